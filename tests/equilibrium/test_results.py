"""Quantities derived from an equilibrium, against identities and the records."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from thermoterm import equilibrate
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.equilibrium.standard_functions import StandardFunctions
from thermoterm.engine.errors import Cancelled
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.curves import Tabulated
from thermoterm.engine.thermo.substance import Substance

SYSTEMS = [
    ({"CH4": 1, "O2": 2, "N2": 7.52}, [320, 900, 3000], {}),
    ({"UO2": 1, "C": 2, "N2": 1}, [1500, 2150], {}),
    ({"H2O": 1}, [300, 500], {}),
    ({"Ar": 1, "Cs": 0.01}, [4000], {"ions": True}),
    ({"NaCl": 0.1, "NaF": 0.9}, [1100], {"solutions": {"melt": {"NaCl": (0.2, -500), "NaF": 1}}}),
    ({"CO": 1, "H2O": 1, "CH4": 1}, [900], {"reactions": ["CO + H2O = CO2 + H2"]}),
]


@pytest.mark.parametrize(("feed", "T", "options"), SYSTEMS)
def test_derivatives_of_G(feed, T, options):
    T = np.array(T, float)
    here, colder, hotter = (equilibrate(feed, T + dT, 2e5, **options) for dT in (0, -0.01, 0.01))
    lower, higher = (equilibrate(feed, T, 2e5 + dP, **options) for dP in (-20, 20))
    assert all(result.converged.all() for result in (here, colder, hotter, lower, higher))
    assert_allclose(here.S, (colder.G - hotter.G) / 0.02, rtol=1e-4)
    assert_allclose(here.Cp, (hotter.H - colder.H) / 0.02, rtol=1e-4)
    assert_allclose(here.V, (higher.G - lower.G) / 40, rtol=1e-3, atol=1e-7)


def test_heat_of_calcination():
    def H(name, T):
        return open_store().material(name).state(T).H

    r = equilibrate({"CaCO3": "1 kg"}, 1300)
    moles = 1 / 0.1000869
    assert r.heat[0] == approx(moles * (H("CaO", 1300) + H("CO2", 1300) - H("CaCO3", 298.15)), rel=1e-4)
    assert r.mass[0] == approx(1) and r.masses.sum() == approx(1)


def test_fractions_and_shares(amount):
    r = equilibrate(elements={"C": 20, "H": 50, "O": 30}, T=923, P=101325)
    gas = np.array([name.endswith("(g)") for name in r.species])
    assert r.mole_fractions[0, gas].sum() == approx(1) and r.mass_fractions[0, gas].sum() == approx(1)
    assert r.partial_pressures.sum() == approx(101325)
    assert r.element_shares("C")[0, r.phases.index("C(gr)")] == approx(1.689 / 20, rel=1e-3)
    assert r.G[0] == approx(R * 923 * r.potentials[0] @ [20, 50, 30])


def test_the_gas_over_water_is_at_its_vapour_pressure():
    r = equilibrate({"H2O": 1}, 300, 1e5)
    assert np.exp(r.driving_forces[0, r.phases.index("gas")]) == approx(0.0353, rel=2e-3)  # steam tables


def test_shapes():
    r = equilibrate({"H2": [[1], [2]], "O2": 1}, [1000, 2000, 3000])
    assert r.T.tolist() == [1000, 2000, 3000] * 2 and r.P.shape == r.converged.shape == (6,)
    assert r.moles.shape == (6, len(r.species)) and r.potentials.shape == (6, 2)
    empty = equilibrate({"H2": 1}, [])
    assert empty.moles.shape[0] == len(empty.H) == len(empty.warnings) == 0


def test_progress_can_cancel():
    def stop(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        equilibrate({"H2": 1}, 1000, progress=stop)


def test_functions_equal_the_records():
    records = open_store().candidates(["Fe", "O", "Ni"])
    oxygen = next(record for record in records if record.name == "O2(g)")
    rows = [oxygen.state(T) for T in (300, 1000, 2000)]
    curve = Tabulated(*(tuple(getattr(row, key) for row in rows) for key in ("T", "Cp", "H", "S")))
    records.append(Substance("table", oxygen.formula, "gas", curve, P0=101325))
    T = np.array([100, 298.15, 299, 300, 631, 700, 1000, 1042, 1184, 1500, 6000, 6001, 3e4])
    for extrapolate in (False, True):
        functions = StandardFunctions([Species(record) for record in records], extrapolate)
        available = functions.available(T)
        g, h, s, cp = (functions.at(kind, T, np.full(len(T), 1e5)) for kind in ("g", "h", "s", "cp"))
        for (i, k), there in np.ndenumerate(available):
            assert there == records[k].covers(T[i]) or (there and extrapolate)
            if there:
                state = records[k].state(T[i], extrapolate)
                expected = state.G / T[i], state.H / T[i], state.S, state.Cp
                assert R * np.array([g[i, k], h[i, k], s[i, k], cp[i, k]]) == approx(expected, rel=1e-7)
