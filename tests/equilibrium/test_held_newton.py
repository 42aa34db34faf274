"""Held pairs by Newton's method: that it does the work, agrees with the search, and gives the derivatives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from thermoterm import equilibrate
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.held import search, stages
from thermoterm.engine.equilibrium.result import points_by_stage, volume_derivatives

FLAMES = {"CH4": np.linspace(0.5, 2, 400), "O2": 2, "N2": 7.52}
PROPELLANT = {"Al": 0.6, "H2O": 1.5, "HCl": 0.5, "CO": 0.8, "N2": 0.3}
NASA = {"sources": ["nasa"]}


@pytest.fixture
def no_search(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("a point went to the search")

    monkeypatch.setattr(search, "solve_by_search", refuse)


@pytest.mark.parametrize("hold", ["HP", "SP", "TV", "UV", "SV"])
def test_a_sweep_is_solved_from_neighbours_in_few_iterations(hold, no_search):
    state = equilibrate(FLAMES, np.linspace(1500, 3200, 400), 5e5)
    found = equilibrate(FLAMES, hold=hold, **{key: getattr(state, key) for key in hold})
    assert_allclose([found.T, found.P], [state.T, state.P], rtol=1e-8)
    assert_allclose(found.moles, state.moles, rtol=1e-6, atol=1e-30)
    assert points_by_stage(found)["warm_start"] >= 380 and found.iterations.mean() < 6
    assert max(residual.max() for residual in found.certificate.values()) < 1e-9


@pytest.mark.parametrize("hold", ["SP", "SV"])
def test_alumina_freezes_on_a_plateau_as_the_search_finds(hold, monkeypatch):
    sides = equilibrate(PROPELLANT, [2200, 2450], 1e5, **NASA)
    held = {"S": np.linspace(*sides.S, 60), hold[1]: getattr(sides, hold[1])[0]}
    with monkeypatch.context() as patch:
        patch.setattr(search, "solve_by_search", None)
        found = equilibrate(PROPELLANT, hold=hold, **held, **NASA)
    monkeypatch.setattr(stages, "COLD_ROUNDS", 0)
    searched = equilibrate(PROPELLANT, hold=hold, **held, **NASA)
    assert 5 < (found.T == 2327).sum() < 55  # thermo.inp's melting point
    assert_allclose(found.T, searched.T, rtol=1e-8)
    assert_allclose(found.moles, searched.moles, rtol=1e-5, atol=1e-9)


def test_a_start_saves_the_cold_states_and_changes_no_answer(no_search):
    flame = equilibrate(FLAMES, hold="HP", P=7e6)
    cold = equilibrate(FLAMES, hold="SP", S=flame.S, P=2e6)
    warm = cold._problem.solve(cold._conditions, start=flame)
    assert points_by_stage(warm)["warm_start"] >= 395
    assert_allclose(warm.T, cold.T, rtol=1e-9)


def test_points_that_lack_an_element_are_solved_too():
    found = equilibrate({"Ar": [1, 0, 1], "He": [0, 1, 1]}, hold="HP", H=2.5 * R * 100)
    assert_allclose(found.T, [398.15, 398.15, 348.15], atol=0.01)


def test_a_point_with_no_target_fails_alone():
    boiled = equilibrate({"H2O(l)": 1, "Ar": 1}, [350, 900], hold="HP")
    assert boiled.converged.tolist() == [True, False] and "not for 900 K" in boiled.reason(1)
    no_gas = equilibrate({"Fe": 1, "Ar": [1, 0]}, 400, hold="UV")
    assert no_gas.converged.tolist() == [True, False] and "no gas" in no_gas.reason(1)
    no_room = equilibrate({"Ar": 1}, 400, hold="TV", V=[1, 0])
    assert no_room.converged.tolist() == [True, False] and "No pressure" in no_room.reason(1)
    assert not any("no target" in text for text in [*boiled.warnings, *boiled.notes])


def test_the_sound_speed_of_argon():
    argon = equilibrate({"Ar": 2}, 300)
    assert argon.gamma_s[0] == approx(5 / 3, rel=1e-5)  # NASA's R is 6 ppm above the SI value
    assert argon.sound_speed[0] == approx(np.sqrt(5 / 3 * R * 300 / 0.039948), rel=1e-4)


@pytest.mark.parametrize(
    ("feed", "held"),
    [
        ({"H2": 2, "O2": 1}, {"T": 3500}),
        (PROPELLANT, {"T": 3000}),
        ({"Ar": 1, "N2": 0.1}, {"T": 12000, "ions": True}),
        ({"H2O": 1}, {"hold": "HP", "H": -255e3}),  # boiling
        ({"Al2O3": 1, "Ar": 3}, {"hold": "HP", "H": -1.24e6}),  # melting
    ],
)
def test_gamma_s_is_the_slope_of_the_isentrope(feed, held):
    state = equilibrate(feed, **held, **NASA)
    assert np.isinf(state.Cp[0]) == ("H" in held)
    near = equilibrate(feed, P=[0.999e5, 1.001e5], hold="SP", S=state.S, ions="ions" in held, **NASA)
    assert state.gamma_s[0] == approx(-np.diff(np.log(near.P))[0] / np.diff(np.log(near.V))[0], rel=1e-4)


def test_the_derivatives_of_the_volume():
    state = equilibrate(
        PROPELLANT, 3000 * np.exp([0, -1e-5, 1e-5, 0, 0]), 1e5 * np.exp([0, 0, 0, -1e-5, 1e-5])
    )
    by_T, by_P = volume_derivatives(state)
    slopes = np.diff(np.log(state.V))[[1, 3]] / 2e-5
    assert [by_T[0], by_P[0]] == approx(slopes, rel=1e-5)


def test_a_state_with_no_gas_has_no_sound_speed():
    assert np.isnan(equilibrate({"Fe": 1}, 500).sound_speed[0])
