"""When a stage breaks down, the next takes over; when all do, the point is unsolved and says why.

Real inputs almost never come this way, so these tests put faults into the solver.
"""

import math

import numpy as np
import pytest
from pytest import approx

from thermoterm import InputError, RangeError, equilibrate
from thermoterm.engine import arrays
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium import point_states
from thermoterm.engine.equilibrium.held import search
from thermoterm.engine.equilibrium.held import stages as held_stages
from thermoterm.engine.equilibrium.result import points_by_stage
from thermoterm.engine.equilibrium.solver import components, interior, newton, stages, warm_start
from thermoterm.engine.equilibrium.solver.dual import PhaseLayout
from thermoterm.engine.equilibrium.solver.simplex import Basis
from thermoterm.engine.store.store import open_store

T = [300, 330, 360]
DIMER = {"feed": {"N2O4": 1}, "T": T, "only": ["N2O4(g)", "NO2"]}


def moles_of_NO2(T):
    """At 1 bar, a share α of N2O4 dissociates, where K = 4α²/(1 − α²)."""
    NO2, N2O4 = (open_store().material(name).state(T).G for name in ("NO2(g)", "N2O4(g)"))
    K = math.exp((N2O4 - 2 * NO2) / (R * T))
    return 2 * math.sqrt(K / (4 + K))


def make_first_matrix_singular(monkeypatch, module, times):
    calls = []

    def solve_each(matrices, right):
        if len(calls) < times:
            calls.append(1)
            matrices[0] = 0.0
        return arrays.solve_each(matrices, right)

    monkeypatch.setattr(module, "solve_each", solve_each)


def test_a_singular_newton_matrix_sends_only_its_own_point_to_the_interior_point(monkeypatch, amount):
    make_first_matrix_singular(monkeypatch, newton, times=1)
    result = equilibrate(**DIMER)
    assert amount(result, "NO2(g)") == approx(list(map(moles_of_NO2, T)), rel=1e-7)
    assert points_by_stage(result) == {"warm_start": 0, "lone_point": 0, "cold_start": 2, "interior_point": 1}


def test_the_interior_point_is_tried_again_with_another_barrier(monkeypatch, amount):
    cuts = []

    def recorded(layout, points, guess, basis, cut, limit):
        cuts.append((cut, len(guess)))
        return interior.interior_point(layout, points, guess, basis, cut, limit)

    make_first_matrix_singular(monkeypatch, newton, times=1)
    make_first_matrix_singular(monkeypatch, interior, times=2)
    monkeypatch.setattr(stages, "interior_point", recorded)
    result = equilibrate(**DIMER)
    assert cuts == [(0.1, 1), (0.4, 1), (0.03, 1)]
    assert amount(result, "NO2(g)") == approx(list(map(moles_of_NO2, T)), rel=1e-7)


def test_a_point_that_is_singular_in_every_stage_is_unsolved(monkeypatch):
    make_first_matrix_singular(monkeypatch, newton, times=math.inf)
    result = equilibrate(**DIMER | {"T": 300, "only": ["N2O4", "NO2"], "P": 5e5})
    assert not result.converged[0] and np.isnan(result.moles).all()
    assert "did not converge" in result.reason(0)


def test_wrong_answers_of_the_warm_start_are_rejected_and_solved_cold(monkeypatch, amount):
    solve = warm_start.Family.solve

    def slightly_wrong(*arguments):
        result = solve(*arguments)
        result.amounts *= 1 + 1e-10  # within the certificate's 1e-9, but not the warm start's margin
        return result

    monkeypatch.setattr(warm_start.Family, "solve", slightly_wrong)
    many = np.linspace(2000, 3000, 300)
    arguments = {"feed": {"H2": 1}, "T": many, "only": ["H2", "H"]}
    result = equilibrate(**arguments)
    assert points_by_stage(result)["cold_start"] == 300
    assert 2 * amount(result, "H2(g)") + amount(result, "H(g)") == approx(2, rel=1e-11)
    monkeypatch.undo()
    assert points_by_stage(equilibrate(**arguments))["warm_start"] > 250


def with_more_of_everything(moles):
    return moles * 1.001


def with_traces_exchanged(moles):
    """Turn a little of the first species, NO2, into N2O4. The elements still balance."""
    return moles + 1e-4 * np.array([-2, 1])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (with_more_of_everything, "an element does not balance (off by 1.0e-03; 1e-09 is allowed)."),
        (with_traces_exchanged, "a mixture does not have its equilibrium composition (off by"),
    ],
)
def test_an_answer_that_fails_its_certificate_is_never_shown(monkeypatch, cli, spoil, message):
    species_moles = point_states._species_moles
    monkeypatch.setattr(point_states, "_species_moles", lambda *given: spoil(species_moles(*given)))
    done = cli("equil", "N2O4=1", "-T", "330", "--only", "NO2", "N2O4(g)", "--format", "json")
    (point,) = done.json["points"]
    assert (done.status, point["converged"], point["moles"]) == (1, False, {"NO2(g)": None, "N2O4(g)": None})
    assert point["reason"].startswith(f"The answer failed its certificate: {message}")
    assert f"Not solved. The answer failed its certificate: {message}" in done.err


@pytest.mark.parametrize(
    ("shift", "message"),
    [
        (0.01, "an absent phase would form (off by 1.0e-02; 1e-07 is allowed)"),
        (-0.01, "a phase that is present is not saturated (off by 1.0e-02; 1e-07 is allowed)"),
    ],
)
def test_wrong_potentials_fail_the_certificate(monkeypatch, shift, message):
    def shifted(*arguments):
        result = newton.newton(*arguments)
        result.potentials += shift
        return result

    monkeypatch.setattr(stages, "newton", shifted)
    result = equilibrate({"Fe": 1}, 1000)
    assert result.reason(0) == f"The answer failed its certificate: {message}."
    assert np.isnan([result.G[0], result.Cp[0], *result.driving_forces[0]]).all()


def test_a_search_that_runs_out_of_trials_is_unsolved(monkeypatch):
    monkeypatch.setattr(held_stages, "COLD_ROUNDS", 0)
    monkeypatch.setattr(search, "MOST_TRIALS", 2)
    result = equilibrate({"CH4": 1, "O2": 2}, hold="HP")
    assert not result.converged[0] and np.isnan(result.T[0]) and np.isnan(result.moles).all()
    assert "did not converge" in result.reason(0) and result.left_out == []


def test_a_search_whose_first_trial_has_no_data():
    """Only liquid water could hold the oxygen that CO2 does not, and it has no data at the first guess."""
    with pytest.raises(RangeError, match="cannot hold all the O of the feed for want of data"):
        equilibrate({"H2O": 1, "CO2": 1}, 1000, hold="HP", only=["H2O(L)", "H2", "CO2"])


def test_a_direct_method_is_not_run_where_there_is_nothing_to_compare_with():
    result = equilibrate(**DIMER | {"T": [100, 330]}, method="gradient")
    assert result.converged.tolist() == [False, True] and "at 100 K" in result.reason(0)
    assert np.isnan(result.method_moles[0]).all()
    assert result.method_moles[1, result.species.index("NO2(g)")] == approx(moles_of_NO2(330), rel=1e-4)


@pytest.mark.parametrize(
    ("inverse", "oxygen", "O2"),
    [
        ([[0.5 + 1e-10, 0], [-0.25, 0.5]], 1, 0),  # pure steam must keep exactly no O2
        ([[0.5, 0], [-0.25 * (1 + 1e-9), 0.5]], 1 + 1e-9, 0.5e-9),  # the error hides a true trace of O2
    ],
)
def test_rounding_in_a_basis_is_refined_away(inverse, oxygen, O2):
    """The basis is H2O and O2, and its inverse is a little wrong."""
    layout = PhaseLayout(np.array([[2.0, 0.0], [1.0, 2.0]]), [2])
    basis = Basis(np.array([[0, 1]]), np.array([inverse]))
    found = components.Components.of(layout, basis, np.array([[2.0, oxygen]]))
    assert found.b[0, 0] == approx(1, abs=1e-12)
    assert found.b[0, 1] == approx(O2, rel=1e-5, abs=0)


def test_reactions_that_cannot_take_the_feed():
    """Above 600 K the liquid has no data, and no reaction turns it into anything else."""
    with pytest.raises(InputError, match="The chosen reactions cannot start from this feed at 900 K"):
        equilibrate({"H2O(L)": 1, "H2": 1, "O2": 1}, 900, reactions=["H2 = 2 H", "O2 = 2 O"])
