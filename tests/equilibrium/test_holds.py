"""Pairs other than T and P."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from thermoterm import InputError, RangeError, equilibrate
from thermoterm.engine.constants import R
from thermoterm.engine.store.store import open_store

MIXTURE = {"CH4": 1, "O2": 2, "N2": 7.52}


def H(name, T):
    return open_store().material(name).state(T).H


@pytest.mark.parametrize("hold", ["HP", "SP", "TV", "UV", "SV"])
@pytest.mark.parametrize("feed", [MIXTURE, {"CaCO3": 1, "C": 0.5, "Ar": 0.1}])
def test_each_pair_finds_the_state_that_gave_it(hold, feed):
    state = equilibrate(feed, [330, 1100, 2600], [1e5, 3e4, 5e6])
    given = {key: getattr(state, key) for key in hold}
    found = equilibrate(feed, hold=hold, **given)
    assert found.converged.all()
    assert_allclose(found.T, state.T, rtol=1e-7)
    assert_allclose(found.P, state.P, rtol=1e-6)


def test_explosion_agrees_with_cantera():
    ct = pytest.importorskip("cantera")
    gas = ct.Solution("gri30.yaml")
    gas.TPX = 300, 1e5, MIXTURE
    gas.equilibrate("UV")
    r = equilibrate(MIXTURE, 300, 1e5, hold="UV")
    assert (r.T[0], r.P[0]) == approx((gas.T, gas.P), rel=1.5e-3)  # GRI-Mech's data are not NASA's


def test_argon_follows_its_isentrope():
    r = equilibrate({"Ar": 2}, 1000, 1e5, hold="SP", feed_P=8e5)
    assert r.T[0] == approx(1000 * 8**-0.4, rel=1e-5)
    r = equilibrate({"Ar": 2}, 300, 1e5, hold="SV", V=2 * R * 300 / 1e5 / 8)
    assert (r.T[0], r.P[0]) == approx((1200, 32e5), rel=1e-4)


def test_dissociation_at_constant_volume():
    r = equilibrate({"H2": 1}, 4000, 1e5, hold="TV")
    assert r.P[0] == approx(1e5 * r.moles.sum()) and r.P[0] > 1.3e5


def test_each_substance_has_its_own_temperature():
    r = equilibrate({"Ar": 3, "He": 1}, 400, hold="HP", feed_T={"He": 800})
    assert r.T[0] == approx(500)


def test_boiling_plateau(amount):
    r = equilibrate({"H2O": 1}, P=1e5, hold="HP", H=[-270e3, -250e3])
    T = r.T[0]
    liquid, gas = (open_store().material(name).state(T) for name in ("H2O(l)", "H2O(g)"))
    assert r.T[1] == approx(T) and approx(gas.G, abs=1e-3) == liquid.G
    assert amount(r, "H2O(g)") == approx((np.array([-270e3, -250e3]) - liquid.H) / (gas.H - liquid.H))
    assert np.isinf(r.Cp).all()
    assert any("lie on a transition" in note for note in r.notes)


def test_water_in_a_closed_vessel(amount):
    r = equilibrate({"H2O": 1}, 400, hold="TV", V=1e-3)
    liquid, gas = (open_store().material(name).state(400) for name in ("H2O(l)", "H2O(g)"))
    saturation = 1e5 * np.exp((liquid.G - gas.G) / (R * 400))
    assert r.P[0] == approx(saturation)
    assert amount(r, "H2O(g)")[0] == approx(saturation * 1e-3 / (R * 400))
    assert equilibrate({"H2O": 1}, hold="UV", U=r.U, V=1e-3).T[0] == approx(400)


def test_a_step_within_one_record_is_a_plateau():
    below, above = (open_store().material("Ni(cr)").state(T).H for T in (630, 632))
    assert equilibrate({"Ni": 1}, hold="HP", H=(below + above) / 2).T[0] == approx(631, abs=1)


def test_a_feed_that_does_not_react_keeps_its_temperature():
    assert equilibrate({"CaCO3": 1}, 298.15, hold="HP").T[0] == approx(298.15)


def test_a_reactant_defined_on_the_spot_equals_its_record():
    own = equilibrate({"fuel": 1, "Air": 9.5}, hold="HP", reactants={"fuel": ("CH4(g)", H("CH4", 298.15))})
    assert own.T[0] == approx(equilibrate({"CH4": 1, "Air": 9.5}, hold="HP").T[0])
    assert "Air(g)" not in own.species and 2200 < own.T[0] < 2250


def test_cryogenic_reactants_keep_their_own_temperature():
    r = equilibrate({"H2(L)": 2, "O2(L)": 1}, P=7e6, hold="HP")
    assert r.H[0] == approx(2 * -9012 - 12979, abs=1)  # as thermo.inp states them
    assert any("H2(L) at 20.27 K" in note for note in r.notes)
    with pytest.raises(InputError, match=r"20\.27 K only"):
        equilibrate({"H2(L)": 2, "O2(L)": 1}, hold="HP", feed_T={"H2(L)": 300})


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"feed": {"C17H19NO3": 1}, "hold": "HP"}, InputError, "enthalpy of C17H19NO3 is not known"),
        ({"elements": {"H": 1}, "hold": "HP"}, InputError, "feed of elements"),
        ({"feed": {"RP-1": 1, "O2": 2}, "hold": "SP"}, InputError, "no entropy"),
        ({"feed": {"Fe": 1}, "hold": "UV"}, InputError, "no gas"),
        ({"feed": {"H2O(l)": 1}, "T": 900, "hold": "HP"}, RangeError, "not for 900 K"),
        ({"feed": {"Ar": 1}, "hold": "HP", "H": 1e9}, RangeError, "above 20000 K"),
        ({"feed": {"Ar": 1}, "hold": "HP", "H": -5e3}, RangeError, "below 200 K"),
        ({"feed": {"H2O": 1}, "P": 5e7, "hold": "HP", "H": -245e3}, RangeError, r"gap at 600 K.*H2O\(L\)"),
        ({"feed": {"Fe": 1}, "T": 500, "hold": "TV", "V": 1, "omit": ["gas"]}, InputError, "No pressure"),
        ({"feed": {"Ar": 1}, "T": 300, "H": 0}, InputError, "H is given, but TP is held"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        equilibrate(**arguments)


def test_one_unreachable_target_spoils_only_its_own_point():
    r = equilibrate({"Ar": 1}, hold="HP", H=[2.5 * R * 100, 1e9])
    assert r.converged.tolist() == [True, False]
    assert r.T[0] == approx(398.15, abs=0.01) and np.isnan(r.T[1])
