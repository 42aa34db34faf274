"""The phase model, with the real gas as its user."""

import csv
import pickle
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from thermoterm import InputError, equilibrate
from thermoterm.engine.constants import ATM, BAR, R
from thermoterm.engine.equilibrium.phases.cubic import EQUATIONS, CubicFluid
from thermoterm.engine.equilibrium.result import problem_of
from thermoterm.engine.store.fluid_lookup import find_fluid
from thermoterm.engine.store.store import open_store

AMMONIA = {"N2": 1, "H2": 3}


def kinds(result):
    return [getattr(warning, "kind", "") for warning in result.warnings]


@pytest.mark.parametrize(("gas", "key"), [("pr", "PR"), ("srk", "SRK")])
def test_the_answers_of_thermo(corpus, gas, key):
    cases = tomllib.loads((corpus / "aqueous/reference/realgas.toml").read_text())["case"]
    assert len(cases) == 20
    for case in cases:
        names, expected = [f"{name}(g)" for name in case["species"]], case[key]
        arguments = {"feed": case["feed"], "T": case["T"], "P": case["P_bar"] * BAR, "only": names}
        real = equilibrate(**arguments, gas=gas)
        assert real.converged[0] == expected["one_phase"], case
        if expected["one_phase"]:
            columns = [real.species.index(name) for name in names]
            assert real.mole_fractions[0, columns] == approx(expected["y"], abs=1e-5)
            assert real.fugacity_coefficients[0, columns] == approx(expected["phi"], abs=1e-5)
            assert real.Z[0] == approx(expected["Z"], abs=1e-5)
            frozen = dict(zip(names, real.moles[0, columns], strict=True))
            ideal_H = sum(n * open_store().material(name).state(case["T"]).H for name, n in frozen.items())
            departure = (real.H[0] - ideal_H) / real.moles.sum()
            assert departure == approx(expected["H_departure_J_per_mol"], abs=0.1)


def test_ammonia_against_measurement_and_with_kij(corpus):
    lines = (corpus / "aqueous/reference/ammonia-measured.csv").read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    T, P, measured, with_kij = (
        np.array([float(row[key]) for row in rows]) for key in ("T_C", "P_atm", "measured", "PR_kij")
    )
    for kij, expected, within, points in (
        (None, measured, 1.2, P <= 300),
        ({("H2", "N2"): 0.0711, ("N2", "NH3"): 0.2193}, with_kij, 0.003, P > 0),
    ):
        result = equilibrate(AMMONIA, T + 273.15, P * ATM, gas="pr", kij=kij)
        percent = 100 * result.mole_fractions[:, result.species.index("NH3(g)")]
        assert_allclose(percent[points], expected[points], atol=within)


@pytest.mark.parametrize("gas", ["pr", "srk"])
def test_the_departures_obey_thermodynamics(gas):
    """At equilibrium dG = −S dT + V dP, and Cp = dH/dT."""
    T, P = 650 + np.array([0, -0.01, 0.01, 0, 0]), 250e5 + np.array([0, 0, 0, -1e3, 1e3])
    r = equilibrate(AMMONIA, T, P, gas=gas, kij={("N2", "NH3"): 0.2})
    assert -(r.G[2] - r.G[1]) / 0.02 == approx(r.S[0], rel=1e-6)
    assert (r.G[4] - r.G[3]) / 2e3 == approx(r.V[0], rel=1e-6)
    assert (r.H[2] - r.H[1]) / 0.02 == approx(r.Cp[0], rel=2e-4)
    assert r.U[0] == approx(r.H[0] - r.P[0] * r.V[0])
    near = equilibrate(AMMONIA, P=[249.9e5, 250.1e5], hold="SP", S=r.S[0], gas=gas, kij={("N2", "NH3"): 0.2})
    assert r.gamma_s[0] == approx(-np.diff(np.log(near.P))[0] / np.diff(np.log(near.V))[0], rel=2e-4)


@pytest.mark.parametrize("name", EQUATIONS)
def test_the_critical_point_of_the_equation(name):
    fluid = CubicFluid(EQUATIONS[name], np.array([[300.0, 5e6, 0.2]]), np.zeros((1, 1)))
    Z = fluid.state(np.array([300.0]), np.array([5e6]), np.ones((1, 1))).Z[0]
    assert approx({"pr": 0.3074, "srk": 1 / 3}[name], abs=3e-3) == Z


@pytest.mark.parametrize("hold", ["HP", "SP", "TV", "UV", "SV"])
def test_each_pair_finds_the_state_that_gave_it(hold):
    state = equilibrate(AMMONIA, [600, 800], [200e5, 400e5], gas="pr")
    found = equilibrate(AMMONIA, hold=hold, gas="pr", **{key: getattr(state, key) for key in hold})
    assert_allclose([found.T, found.P], [state.T, state.P], rtol=1e-6)


def test_the_feed_is_a_real_gas_too():
    for hold in ("HP", "UV"):
        same = equilibrate({"N2": 1, "Ar": 1}, 310, 200e5, hold=hold, gas="pr")
        assert (same.T[0], same.P[0]) == approx((310, 200e5), rel=1e-6)
    # Below its inversion temperature nitrogen cools in a throttle, and above its own hydrogen warms.
    nitrogen, hydrogen = (
        equilibrate({g: 1}, 300, 1e5, feed_P=200e5, hold="HP", gas="pr") for g in ("N2", "H2")
    )
    assert nitrogen.T[0] < 280 and hydrogen.T[0] > 300


def test_a_gas_is_the_answer_only_up_to_its_vapour_pressure():
    saturated = find_fluid("CO2", open_store()).vapour_pressure(260.0)
    r = equilibrate({"CO2": 1}, 260, saturated * np.array([0.9, 1.1, 5]), gas="pr")
    assert r.converged.tolist() == [True, False, False] and r.proof == ["checked", "", ""]
    assert np.isnan(r.moles[1:]).all() and "A liquid rich in CO2 would form" in r.reason(1)


def test_a_liquid_forms_from_a_mixture_above_its_dew_point(cli):
    done = cli("equil", "N2=1 H2=3", "-T", "300", "-P", "200", "--gas", "pr")
    assert done.status == 1 and "A liquid rich in NH3 would form" in done.err


def test_water_with_a_record_condenses_as_usual():
    r = equilibrate({"H2O": 1, "N2": [1, 0]}, 320, 100e5, gas="pr")
    assert r.converged.all() and (r.moles[:, r.species.index("H2O(L)")] > 0.99).all()


def test_species_without_constants_are_ideal_and_named():
    r = equilibrate({"H2": 1}, 4000, 20e5, gas="pr")
    assert r.fugacity_coefficients[0, r.species.index("H(g)")] == 1
    assert any("H(g)" in note and "ideal" in note for note in r.notes)
    assert any("H(g)" in warning for warning in r.warnings)


def test_an_ideal_run_warns_only_where_the_answer_changes():
    assert "not ideal" in kinds(equilibrate(AMMONIA, [700, 1200], 300 * ATM))
    assert "not ideal" in kinds(equilibrate({"N2": 1}, 300, hold="TV", V=R * 300 / 500e5))
    assert "not ideal" not in kinds(equilibrate(AMMONIA, 723, 20 * ATM))
    assert "not ideal" not in kinds(equilibrate({"H2": 2, "O2": 1}, P=200e5, hold="HP"))
    assert equilibrate(AMMONIA, 723).proof == ["proved"]


def test_sweeps_maps_and_workers_need_no_code_of_their_own(cli):
    arguments = ("equil", "N2=1 H2=3", "-T", "650:800:0.25", "-P", "300", "--gas", "srk", "--format", "json")
    points = cli(*arguments).json["points"]
    alone = equilibrate(AMMONIA, 700, 300e5, gas="srk")
    assert points[200]["Z"] == approx(alone.Z[0]) and points[200]["proof"] == "checked"
    assert points[200]["fugacity_coefficients"]["NH3(g)"] == approx(
        alone.fugacity_coefficients[0, alone.species.index("NH3(g)")]
    )
    assert approx(alone.Z) == pickle.loads(pickle.dumps(problem_of(alone))).solve(alone._conditions).Z
    mapped = cli(
        "diagram", "map", "H2O=1 N2=1", "-T", "400:590", "-P", "5:100", "--gas", "pr", "--cells", "6"
    )
    assert mapped.status == 0 and "H2O(L)" in mapped.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gas": "vdw"}, "Unknown gas model"),
        ({"kij": {("N2", "H2"): 0.1}}, "ideal gas has no kij"),
        ({"gas": "pr", "kij": {("N2", "CO2"): 0.1}}, "not among the gases"),
        ({"gas": "pr", "kij": {("N2", "NH2"): 0.1}}, "no critical constants"),
        ({"gas": "pr", "kij": {("N2", "N2"): 0.1}}, "two different gases"),
        ({"gas": "pr", "kij": {("N2", "H2"): 7}}, "between -1 and 1"),
        ({"gas": "pr", "kij": 0.1}, "must be a dict"),
        ({"gas": "pr", "method": "gradient"}, "ideal phases only"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        equilibrate(AMMONIA, 700, 1e7, **arguments)
