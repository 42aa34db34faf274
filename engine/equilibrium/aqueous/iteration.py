"""Solving with an aqueous solution: the solver runs with each ln γ held, until those stop changing.

Every γ depends on two numbers alone, the ionic strength and the total molality. So the passes solve two
equations, by Broyden's method within a trust radius. Plain substitution would swing in a brine.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Rows, row_max
from thermoterm.engine.equilibrium.aqueous.davies import AqueousSolution, Strength, slope_of
from thermoterm.engine.equilibrium.aqueous.speciation import speciate
from thermoterm.engine.equilibrium.phases.activities import certify_again, solve_with_held, solve_with_models
from thermoterm.engine.equilibrium.point_states import PointStates, Status
from thermoterm.engine.equilibrium.solver.stages import StoppingRule
from thermoterm.engine.equilibrium.system import System

MOST_PASSES = 150
SETTLED = 2e-9  # the largest change of any ln γ in a last pass
SETTLED_FROM_START = 1e-10  # derivatives are differences from a start, and need more digits
LOOSELY_SETTLED = 4e-8  # accepted after so many passes, as near boiling, where rounding is magnified
MANY_PASSES = 15
FIRST_RADIUS = 1.2
MOST_FAILURES = 4  # of the solver, each of which moves the next pass


@dataclass
class _Search(Rows):
    """The unknowns of each point are u = ln(1 + 2√I) and ln(1 + Σm/5)."""

    u: Floats
    step: Floats  # that led to u
    residual: Floats  # before that step
    inverse: Floats  # the estimate of −du/d residual
    radius: Floats
    failures: Floats

    @classmethod
    def starting_at(cls, u: Floats) -> _Search:
        n = len(u)
        inverse = np.tile(np.eye(2), (n, 1, 1))
        return cls(u, np.zeros((n, 2)), np.zeros((n, 2)), inverse, np.full(n, FIRST_RADIUS), np.zeros(n))

    def advance(self, found: Floats, solved: Flags) -> None:
        """Move u, given the u that the last pass found. After a failed pass, go half-way back."""
        residual = np.where(solved[:, None], found - self.u, self.residual)
        length = row_max(np.abs(self.step))
        predicted = np.einsum("nij,nj->ni", self.inverse, self.residual - residual)
        along = np.einsum("ni,ni->n", self.step, predicted)
        usable = along > 1e-3 * length**2
        row = np.einsum("ni,nij->nj", self.step, self.inverse) / np.where(usable, along, np.inf)[:, None]
        self.inverse += (self.step - predicted)[:, :, None] * row[:, None, :]
        step = np.einsum("nij,nj->ni", self.inverse, residual)
        misled = np.einsum("ni,ni->n", step, residual) <= 0
        self.inverse[misled], step[misled] = np.eye(2), residual[misled]
        overshot = np.einsum("ni,ni->n", self.step, residual) < 0
        stalled = row_max(np.abs(residual)) > 0.7 * row_max(np.abs(self.residual))
        grown = np.minimum(np.where(length > 0.9 * self.radius, 1.3, 1.0) * self.radius, FIRST_RADIUS)
        self.radius = np.where(overshot & stalled, np.maximum(0.6 * length, 0.1 * self.radius), grown)
        step /= np.maximum(row_max(np.abs(step)) / self.radius, 1.0)[:, None]
        back = np.where(length[:, None] > 0, -self.step / 2, 0.3)
        moved = np.maximum(self.u + np.where(solved[:, None], step, back), 0.0)
        self.step = np.where(solved[:, None], moved - self.u, self.step / 2)
        self.u, self.residual = moved, residual
        self.failures += ~solved


def solve_with_water(
    system: System, b: Floats, states: PointStates, stopping: StoppingRule, start: PointStates | None = None
) -> None:
    """Fill in blank `states` at their T and P. `start` may give a solved state near each point."""
    solution = system.water[0]
    low, high = solution.T_limits
    within = (low - 1e-9 <= states.T) & (high + 1e-9 >= states.T) & (solution.P_limit >= states.P)
    states.status[~within] = Status.BEYOND_WATER
    with np.errstate(all="ignore"):
        if len(system.modelled) == 1:
            speciate(system, b, states, stopping.iterations)
        if len(rows := np.flatnonzero(states.status == Status.NOT_CONVERGED)):
            left = states.take(rows)
            _solve_by_passes(system, b[rows], left, stopping, None if start is None else start.take(rows))
            states.put(rows, left)
    states.clear_unsolved()


def _solve_by_passes(
    system: System, b: Floats, states: PointStates, stopping: StoppingRule, start: PointStates | None
) -> None:
    (solution, columns), rows = system.water, np.arange(len(b))
    others = system.with_models([model for model, _ in system.modelled if model is not solution])
    settled, u = SETTLED, np.zeros((len(rows), 2))
    if start is not None:
        settled = SETTLED_FROM_START
        u = np.nan_to_num(_unknowns(solution.strength(start.moles[:, columns])))
    search, slope = _Search.starting_at(u), slope_of(states.T[rows])
    for number in range(MOST_PASSES):
        log_gamma = states.log_gamma[rows]
        log_gamma[:, columns] = held = solution.log_gamma_at(slope, _strength(search.u))
        trial = _solve_pass(others, b[rows], states.T[rows], states.P[rows], log_gamma, start, stopping)
        strength, stays_absent = _found(system, solution, columns, slope, trial)
        trial.log_gamma[:, columns] = fresh = solution.log_gamma_at(slope, strength)
        change = row_max(np.abs(fresh - held))
        going = trial.solved & ~stays_absent
        going &= change > (settled if number < MANY_PASSES else LOOSELY_SETTLED)
        going |= (trial.status == Status.NOT_CONVERGED) & (search.failures < MOST_FAILURES)
        going &= number < MOST_PASSES - 1
        search.advance(_unknowns(strength), trial.solved)
        if not going.all():
            states.put(rows[~going], trial.take(~going))
            rows, trial, search, slope = rows[going], trial.take(going), search.take(going), slope[going]
        if not len(rows):
            break
        start = trial
    certify_again(system, b, states)


def _solve_pass(
    system: System,
    b: Floats,
    T: Floats,
    P: Floats,
    log_gamma: Floats,
    start: PointStates | None,
    stopping: StoppingRule,
) -> PointStates:
    """Solve with the solution's ln γ held. `system` has the other models, such as a real gas."""
    if not system.modelled:
        return solve_with_held(system, b, T, P, log_gamma, start, stopping)
    states = PointStates.blank(system, T, P)
    states.log_gamma = log_gamma
    solve_with_models(system, b, states, stopping, start)
    return states


def _found(
    system: System, solution: AqueousSolution, columns: slice, slope: Floats, trial: PointStates
) -> tuple[Strength, Flags]:
    """Return the strength of the solution or of its first drop, and flag where that drop would not form."""
    moles = trial.moles[:, columns]
    strength, stays_absent = solution.strength(moles), np.zeros(len(moles), bool)
    if len(dry := np.flatnonzero(moles.sum(axis=1) == 0)):
        z = system.log_activities(trial.T[dry], trial.P[dry], trial.potentials[dry])[:, columns]
        drop = solution.first_drop(slope[dry], z)
        strength.ionic[dry], strength.total[dry] = drop
        stays_absent[dry] = np.logaddexp.reduce(z - solution.log_gamma_at(slope[dry], drop), axis=1) < 1e-8
    return strength, stays_absent


def _unknowns(strength: Strength) -> Floats:
    return np.column_stack([np.log1p(2 * np.sqrt(strength.ionic)), np.log1p(strength.total / 5)])


def _strength(u: Floats) -> Strength:
    return Strength((np.expm1(u[:, 0]) / 2) ** 2, 5 * np.expm1(u[:, 1]))
