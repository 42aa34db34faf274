"""Solving with phase models: the ideal solver is run again with each ln γ, until those stop changing.

That finds a stationary point, which need not be the minimum: a regular solution with L = 2.5 RT passes as
one melt. So `check_stability` then searches each phase that is not convex for a composition of lower G.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, row_max
from thermoterm.engine.equilibrium import certificate
from thermoterm.engine.equilibrium.held.stages import continue_states
from thermoterm.engine.equilibrium.phases.model import STABLE
from thermoterm.engine.equilibrium.point_states import PointStates, Status, feed_groups, solve_ideal
from thermoterm.engine.equilibrium.solver.stages import StoppingRule
from thermoterm.engine.equilibrium.system import System

MOST_PASSES = 80
SETTLED = 1e-10  # the largest change of any ln γ in a last pass
LONGEST_STEP = 3.0  # in ln γ
DAMPED_AFTER = 25  # passes; a point that is still unsettled then takes half steps


def solve_with_models(
    system: System, b: Floats, states: PointStates, stopping: StoppingRule, start: PointStates | None = None
) -> None:
    """Fill in blank `states` at their T and P. `start` may give a solved state near each point.

    A species that is in no model keeps the ln γ that `states` gives it.
    """
    if system.has_water:
        from thermoterm.engine.equilibrium.aqueous.iteration import solve_with_water  # which builds on this

        solve_with_water(system, b, states, stopping, start)
        return
    rows, last, log_gamma = np.arange(len(b)), None, states.log_gamma.copy()
    if start is not None:
        for _, columns in system.modelled:
            log_gamma[:, columns] = start.log_gamma[:, columns]
    with np.errstate(all="ignore"):
        for number in range(MOST_PASSES):
            trial = solve_with_held(
                system, b[rows], states.T[rows], states.P[rows], log_gamma, start, stopping
            )
            fresh, matters = _fresh_log_gamma(system, trial)
            change = fresh - log_gamma
            going = trial.solved & (row_max(np.abs(change) * matters) > SETTLED) & (number < MOST_PASSES - 1)
            trial.log_gamma = fresh
            if not going.all():
                states.put(rows[~going], trial.take(~going))
            if not going.any():
                break
            rows, start, log_gamma, change = rows[going], trial.take(going), log_gamma[going], change[going]
            last = last and (last[0][going], last[1][going])
            step = change / 2 if number % (2 * DAMPED_AFTER) >= DAMPED_AFTER else _secant(change, last)
            step /= np.maximum(row_max(np.abs(step)) / LONGEST_STEP, 1.0)[:, None]
            log_gamma, last = log_gamma + step, (change, step)
        certify_again(system, b, states)


def check_stability(system: System, states: PointStates) -> None:
    """Mark as unsolved the points at which a phase that is present would split."""
    for model, columns in system.modelled:
        if model.convex:
            continue
        for rows, x in _present(states, columns):
            with np.errstate(all="ignore"):
                leading = model.instability(states.T[rows], states.P[rows], x)
            split = leading != STABLE
            states.status[rows[split]] = Status.UNSTABLE
            states.detail[rows[split]] = columns.start + leading[split]
    states.clear_unsolved()


def model_warnings(system: System, states: PointStates) -> list[str]:
    warnings = []
    for model, columns in system.modelled:
        for rows, x in _present(states, columns):
            warnings += model.warnings(states.T[rows], states.P[rows], x)
    return warnings


def _present(states: PointStates, columns: slice) -> Iterator[tuple[Indices, Floats]]:
    """Yield the solved points that have some of a phase, with its composition there; nothing if none has."""
    amount = states.moles[:, columns].sum(axis=1)
    rows = np.flatnonzero(states.solved & (amount > 0))
    if len(rows):
        yield rows, states.moles[rows, columns] / amount[rows, None]


def solve_with_held(
    system: System,
    b: Floats,
    T: Floats,
    P: Floats,
    log_gamma: Floats,
    start: PointStates | None,
    stopping: StoppingRule,
) -> PointStates:
    """Solve with each ln γ held: from `start` where that succeeds, and otherwise cold."""
    states = PointStates.blank(system, T, P)
    states.log_gamma = log_gamma
    if start is not None:
        continue_states(system, b, states, stopping, start)
    left = np.flatnonzero(states.status == Status.NOT_CONVERGED)
    if len(left):
        cold = PointStates.blank(system, T[left], P[left])
        cold.log_gamma = log_gamma[left]
        solve_ideal(system, b[left], cold, stopping)
        states.put(left, cold)
    states.clear_unsolved()
    return states


def _fresh_log_gamma(system: System, states: PointStates) -> tuple[Floats, Flags]:
    """Return ln γ at the compositions that were found, and flag the values that bear on the answer."""
    fresh, matters = states.log_gamma.copy(), np.zeros(states.log_gamma.shape, bool)
    for model, columns in system.modelled:
        x = states.moles[:, columns].copy()
        present = x.sum(axis=1) > 0
        f = np.zeros(len(x))
        if len(absent := np.flatnonzero(~present)):
            z = system.log_activities(states.T[absent], states.P[absent], states.potentials[absent])
            z = (z - states.log_gamma[absent])[:, columns]
            f[absent] = np.logaddexp.reduce(z, axis=1)
            x[absent] = np.exp(z - f[absent, None])
        known = np.isfinite(f)  # false if the point is unsolved, or nothing of the phase can form
        x = x[known] / x[known].sum(axis=1, keepdims=True)
        fresh[:, columns] = 0.0
        fresh[known, columns] = model.log_gamma(states.T[known], states.P[known], x, present[known])
        # A phase that stays far from saturation need not settle.
        rise = row_max((states.log_gamma - fresh)[:, columns])
        matters[:, columns] = (known & (present | (f + 2 * np.maximum(rise, 0.0) > -1e-3)))[:, None]
    return fresh, matters


def _secant(change: Floats, last: tuple[Floats, Floats] | None) -> Floats:
    """Return the step in ln γ, made better by how `change` answered the last step (Anderson's method)."""
    if last is None:
        return change.copy()
    answer = change - last[0]
    share = np.einsum("ns,ns->n", answer, change) / (np.einsum("ns,ns->n", answer, answer) + 1e-300)
    return np.asarray(change - share.clip(-10.0, 0.95)[:, None] * (last[1] + answer))


def certify_again(system: System, b: Floats, states: PointStates) -> None:
    """Work out the certificate again, with ln γ taken from the final amounts."""
    solved = states.solved
    for rows, subsystem in feed_groups(system, b, states):
        rows = rows[solved[rows]]
        if not len(rows):
            continue
        g = system.functions.at("g", states.T[rows], states.P[rows]) + states.log_gamma[rows]
        moles, balances = states.moles[rows][:, subsystem.columns], np.ix_(rows, subsystem.rows)
        states.residuals[rows] = certificate.residuals(
            subsystem.A,
            subsystem.layout.mixtures,
            g[:, subsystem.columns],
            b[balances],
            moles,
            states.potentials[balances],
        )
        states.status[rows[~certificate.holds(states.residuals[rows])]] = Status.NOT_CONVERGED
    states.clear_unsolved()
