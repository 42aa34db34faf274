"""Hard and random points are solved, and the answer depends on nothing but the problem."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thermoterm import equilibrate
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.equilibrium import certificate
from thermoterm.engine.equilibrium.result import points_by_stage
from thermoterm.engine.equilibrium.solver import stages
from thermoterm.engine.store.store import open_store

COMMON = ["C", "H", "O", "N", "S", "Cl", "Na", "Ca", "Si", "Al", "Fe", "F", "Ti"]


def exact_mixtures(seed, n=12):
    """Feeds made of a few compounds, so that many balances have nothing to spare."""
    random = np.random.default_rng(seed)
    symbols = random.choice(COMMON, random.integers(2, 7), replace=False).tolist()
    A = np.array([[s.formula.get(e, 0) for e in symbols] for s in open_store().candidates(symbols)])
    b = sum(A[random.integers(len(A), size=n)] * 10 ** random.uniform(-9, 0, (n, 1)) for _ in range(3))
    T, P = 300 * 10 ** random.random(n) ** 2, 10 ** random.uniform(-1, 8, n)
    return {"elements": dict(zip(symbols, b.T, strict=True)), "T": T, "P": P}


def test_random_points(prove):
    gases = [record for record in open_store().candidates(elements()) if record.is_gas]  # crystals end sooner
    known = sorted({symbol for gas in gases for symbol in gas.formula if len(gas.formula) == 1})
    random = np.random.default_rng(1)
    for _ in range(50):
        symbols = random.choice(known, random.integers(1, 9), replace=False).tolist()
        fed = dict(zip(symbols, 10 ** random.uniform(-9, 0, (len(symbols), 20)), strict=True))
        result = equilibrate(elements=fed, T=random.uniform(300, 5000, 20), P=10 ** random.uniform(-1, 8, 20))
        assert result.converged.all(), symbols
        prove(result[:2], {symbol: b[:2] for symbol, b in fed.items()})


def test_a_gas_that_could_only_just_form_is_exactly_absent():
    """Both systems leave a potential free, and at one end of its range the gas is saturated."""
    calcite = equilibrate({"CaCO3": 1}, np.linspace(1100, 1159, 30))
    salt = equilibrate(
        {"NaCl": 1, "NaF": 2}, np.linspace(1700, 1850, 30), solutions={"melt": ["NaCl", "NaF"]}
    )
    for result in (calcite, salt):
        assert (np.count_nonzero(result.phase_moles, axis=1) == 1).all()
        assert (result.driving_forces[:, result.phases.index("gas")] < 0).all()


@pytest.mark.parametrize("ions", [False, True])
def test_exact_mixtures(ions, prove):
    for seed in range(15):
        arguments = exact_mixtures(seed)
        prove(equilibrate(**arguments, ions=ions), arguments["elements"])


def test_interior_point_alone_gives_the_same_answers(monkeypatch):
    cases = [exact_mixtures(seed) for seed in range(20, 28)]
    usual = [equilibrate(**case) for case in cases]
    monkeypatch.setattr(stages._Run, "cold_start", lambda run, rows: None)
    for case, expected in zip(cases, usual, strict=True):
        result = equilibrate(**case)
        assert points_by_stage(result)["interior_point"] == len(result)
        assert_allclose(result.moles, expected.moles, rtol=1e-6, atol=1e-100, equal_nan=False)


def test_electrons_with_no_cation_left():
    result = equilibrate({"Th": 1, "O2": [0, 1]}, 1000, ions=True)
    assert result.converged.all() and result.moles[0, result.species.index("e-(g)")] == 0


@pytest.mark.parametrize(("feed", "start"), [({"Fe": 1, "O2": 0.3}, 273.15), ({"Ar": 1}, 200)])
def test_a_neighbour_cannot_carry_a_species_beyond_its_data(feed, start):
    T = np.linspace(150, 600, 600)
    result = equilibrate(feed, T, omit=["Fe(g)"])
    assert (result.converged == (start <= T)).all()


def test_a_lone_point_equals_the_same_point_in_company():
    for seed in range(6):
        arguments = exact_mixtures(seed, n=4) | {"P": np.full(4, 1.0), "T": np.array([300, 800, 2000, 4000])}
        together = equilibrate(**arguments)
        for i in range(4):
            fed = {symbol: b[i] for symbol, b in arguments["elements"].items()}
            alone = equilibrate(elements=fed, T=arguments["T"][i], P=1.0)
            assert_allclose(alone.moles[0], together.moles[i], rtol=1e-6, atol=1e-100, equal_nan=False)


def test_far_traces(prove):
    fed = {"Fe": 1, "O": 1.2, "Ar": 1e-25, "Cl": 1e-18, "Na": 1e-30}
    prove(equilibrate(elements=fed, T=[300, 900, 2000, 4000]), fed)


def test_carriers_order_and_scale_do_not_matter():
    T = [300, 700, 1500, 3000]
    first = equilibrate({"CH4": 0.1, "O2": 0.2, "N2": 0.7}, T)
    for feed, scale in (
        ({"N": 1.4, "H2O": 0.2, "CO2": 0.1}, 1),
        ({"NO": 3e20, "N2": 5.5e20, "CH4O": 1e20}, 1e21),
    ):
        other = equilibrate(feed, T)
        assert other.species == first.species
        assert_allclose(other.moles / scale, first.moles, rtol=1e-7, equal_nan=False)
    names = ["CO", "CO2", "H2O", "H2", "O2", "N2", "OH"]
    one, two = (equilibrate({"CH4": 1, "O2": 2, "N2": 7}, T, only=only) for only in (names, names[::-1]))
    assert_allclose(
        two.moles[:, [two.species.index(name) for name in one.species]], one.moles, rtol=1e-7, equal_nan=False
    )


@pytest.mark.parametrize("feed", [{"CH4": 1, "N2": 7.52}, {"Fe": 1, "C": 0.5}, {"FeS2": 1}])
def test_other_points_do_not_matter(feed):
    O2, T = (a.ravel() for a in np.meshgrid(np.linspace(0, 3, 25), np.linspace(300, 3000, 28)))
    together = equilibrate(feed | {"O2": O2}, T)
    assert points_by_stage(together)["warm_start"] > len(T) / 3  # while those apart are all solved cold
    for rows in np.random.default_rng(0).permutation(len(T)).reshape(-1, 70)[:3]:
        apart = equilibrate(feed | {"O2": O2[rows]}, T[rows])
        assert_allclose(together.moles[rows], apart.moles, rtol=1e-6, atol=1e-100, equal_nan=False)
        assert_allclose(together.potentials[rows], apart.potentials, atol=1e-6)


def test_a_problem_travels_without_its_store():
    sweep = EquilibriumCase(feed="CH4=1 O2=1:3:0.5", T="300,400", hold="HP").sweep()
    sent = pickle.dumps(sweep.problem)
    assert b"engine.store" not in sent
    part = pickle.loads(sent).solve(sweep.conditions(range(4, 7)))
    assert_allclose(part.T, sweep.problem.solve(sweep.conditions()).T[4:7], equal_nan=False)


def test_an_unsolved_point_is_never_an_answer():
    result = equilibrate({"CH4": 1, "O2": 2}, 3000, max_iterations=1)
    assert not result.converged[0] and np.isnan(result.moles).all() and np.isnan(result.potentials).all()
    assert "did not converge" in result.reason(0) and "did not converge" in result.warnings[0]


@pytest.mark.parametrize(
    ("g", "b", "moles", "missed"),
    [
        ([np.log(4), np.log(4 / 3), 1], 1, [0.25, 0.75, 0], None),
        ([np.log(4), np.log(4 / 3), 1], 1 + 1e-8, [0.25, 0.75, 0], "balance"),
        ([np.log(4), np.log(4 / 3), 0], 0.5, [0.25, 0.75, -0.5], "balance"),
        ([np.log(4), np.log(4 / 3), -1e-6], 1, [0.25, 0.75, 0], "stability"),
        ([np.log(4), np.log(4 / 3), 1e-6], 2, [0.25, 0.75, 1], "saturation"),
        ([np.log(8), np.log(8 / 3), 1], 1, [0.25, 0.75, 0], "saturation"),
        ([np.log(4), np.log(4 / 3), 1], 1, [0.250001, 0.749999, 0], "composition"),
        ([np.log(4), np.log(4 / 3), 1], 1, [np.nan, 0.75, 0], "balance"),
    ],
)
def test_the_certificate_catches_each_fault(g, b, moles, missed):
    """Two gaseous isomers and a solid of one element, at a potential of zero."""
    arrays = np.array([g]), np.array([[float(b)]]), np.array([moles], float), np.zeros((1, 1))
    found = certificate.residuals(np.ones((1, 3)), [slice(0, 2)], *arrays)
    assert certificate.holds(found)[0] == (missed is None)
    if missed:
        assert certificate.CONDITIONS[np.argmin(found[0] <= certificate.TOLERANCES)] == missed
