"""Answers from NASA RP-1311, CEA 3.3.4, Cantera 3.2 and hand calculations."""

import numpy as np
import pytest
from pytest import approx

from thermoterm import equilibrate

ATM = 101325.0
ASH = {"C": 4, "H": 6, "O": 9, "N": 20, "S": 0.05, "Cl": 0.02}
ASH |= {"Na": 0.03, "K": 0.05, "Ca": 0.1, "Si": 0.3, "Al": 0.1, "Fe": 0.05}


def test_uranium_nitride(amount):
    r = equilibrate({"UO2": 1, "C": 2, "N2": 1}, [1500, 1800, 2000, 2100, 2200, 2500], ATM)
    assert amount(r, "UN(cr)").round(4).tolist() == [0.0005, 0.0213, 0.1492, 0.3799, 0.9595, 0.9999]
    assert amount(r, "CO(g)").round(4).tolist() == [0.0010, 0.0426, 0.2985, 0.7598, 1.9189, 1.9998]


def test_condensation(amount):
    r = equilibrate({"H2": 100, "O2": 60}, [305, 304.3, 304, 300], 0.05 * ATM)
    share = amount(r, "H2O(L)") / r.moles.sum(axis=1)
    # RP-1311 divides by R = 8.31451. Next to the dew point those 6 ppm are amplified 150 times.
    assert share == approx([0, 0.14152, 0.24884, 0.69949], rel=1e-3, abs=0)


def test_flame():
    r = equilibrate({"CH4": 1, "O2": 2, "N2": 7.52}, 298.15, ATM, hold="HP")
    assert r.T[0] == approx(2223.96, abs=0.01)


def test_graphite(amount):
    r = equilibrate(elements={"C": 20, "H": 50, "O": 30}, T=923, P=ATM)
    expected = {
        "C(gr)": 1.689,
        "H2(g)": 16.03,
        "CO(g)": 9.557,
        "CO2(g)": 7.245,
        "H2O(g)": 5.954,
        "CH4(g)": 1.510,
    }
    assert {name: float(f"{amount(r, name)[0]:.4g}") for name in expected} == expected


def test_absent_element(amount):
    r = equilibrate(elements={"C": 0, "H": 95, "O": 5}, T=600, P=ATM)
    assert (amount(r, "H2(g)")[0], amount(r, "H2O(g)")[0]) == approx((42.5, 5))
    assert amount(r, "CH4(g)")[0] == 0
    assert r.potentials[0, r.elements.index("C")] == -np.inf


def test_dependent_balances(amount):
    r = equilibrate({"C2H5": 0.5, "isobutane": 0.5}, 300, ATM, only=["C2H5", "isobutane"])
    assert amount(r, "C4H10,isobutane(g)")[0] == approx(0.75)


def test_exact_stoichiometry(amount):
    gases = ["H2", "H", "O", "O2", "OH", "H2O(g)", "HO2", "H2O2", "O3", "N2"]
    r = equilibrate({"H2O": 2, "N2": 0.7}, 550, 2 * ATM, only=gases)
    assert amount(r, "H2(g)")[0] / 2.7 == approx(1.6e-14, abs=0.05e-14)
    assert amount(r, "H2(g)")[0] / amount(r, "O2(g)")[0] == approx(2, rel=2e-3)


def test_solid_out_of_range(amount):
    r = equilibrate({"Ar": 0.6, "H2O": 0.4}, 1000, ATM)
    assert amount(r, "H2O(g)")[0] == approx(0.4, rel=1e-5)
    assert amount(r, "H2O(cr)")[0] == amount(r, "H2O(L)")[0] == 0


def test_no_gas(amount):
    r = equilibrate({"H2O": 1}, 300, ATM)
    assert amount(r, "H2O(L)")[0] == approx(1, rel=1e-12)
    assert np.count_nonzero(r.moles) == 1


def test_evaporation(amount):
    feed = {"H2O(l)": 2, "O2": 1 / 5.26, "N2": 3.76 / 5.26, "CH4": 0.5 / 5.26}
    r = equilibrate(feed, 300, ATM, hold="HP")
    assert r.T[0] == approx(363.2, abs=0.05)
    assert amount(r, "H2O(L)")[0] == approx(0.431, abs=5e-4)


def test_melting_plateau(amount):
    r = equilibrate({"H2": 0.04, "O2": 0.02, "Ar": 0.94, "H2O(s)": 4}, 270, ATM, hold="HP")
    assert r.T[0] == 273.15
    assert (amount(r, "H2O(L)")[0], amount(r, "H2O(cr)")[0]) == approx((1.81, 2.22), abs=0.01)
    assert r.heat[0] == approx(0, abs=1e-3)


def test_plasma():
    r = equilibrate({"Ar": 0.75, "N2": 0.10, "H2": 0.15}, [6610, 10000], ATM, ions=True)
    assert r.mole_fractions[:, r.species.index("e-(g)")] == approx([1.569e-4, 0.02107], rel=5e-4)
    assert r.elements[-1] == "E"


def test_eutectic():
    r = equilibrate({"NaCl": 0.6, "NaF": 0.4}, [947.85, 947.95], ATM, solutions={"melt": ["NaCl", "NaF"]})
    melt = r.phase_moles[:, r.phases.index("melt")]
    assert melt[0] == 0 and melt[1] > 0.9
    assert r.mole_fractions[1, r.species.index("NaF(L) in melt")] == approx(0.342, abs=5e-4)


@pytest.mark.parametrize("T", [300, 500, 923, 2000])
def test_grid(T, prove):
    m, n = np.tril_indices(100, -1)
    r = equilibrate(elements={"C": n, "H": 100 - m, "O": m - n}, T=T, P=ATM)
    assert r.converged.all()
    rows = np.arange(0, len(m), 171)
    prove(r[rows], {"C": n[rows], "H": 100 - m[rows], "O": (m - n)[rows]})


def test_ash(prove):
    r = equilibrate(elements=ASH, T=np.linspace(500, 2500, 2000), P=1e5)
    assert r.converged.all()
    prove(r[::117], ASH)


def test_methane_air_agrees_with_cea():
    cea = pytest.importorskip("cea")
    names = ["CH4", "O2", "N2"]
    reactants = cea.Mixture(names)
    solver = cea.EqSolver(cea.Mixture(names, products_from_reactants=True), reactants=reactants)
    solution = cea.EqSolution(solver)
    fuel, T = np.linspace(0.5, 2, 50).repeat(200), np.tile(np.linspace(1000, 4000, 200), 50)
    r = equilibrate({"CH4": fuel, "O2": 2, "N2": 7.52}, T, 1e5)
    assert r.converged.all()
    for row in range(0, len(T), 37):
        solver.solve(
            solution, cea.TP, T[row], 1.0, reactants.moles_to_weights(np.array([fuel[row], 2, 7.52]))
        )
        theirs = {name: x for name, x in solution.mole_fractions.items() if x > 1e-6}
        ours = {name.removesuffix("(g)"): n for name, n in zip(r.species, r.moles[row], strict=True)}
        assert solution.converged
        assert {name: ours[name] / r.moles[row].sum() for name in theirs} == approx(theirs, rel=1e-3)
