"""Newton's method on the phases that are present, adding and dropping one phase at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, row_max, solve_each
from thermoterm.engine.equilibrium.solver.components import Components, Linearised
from thermoterm.engine.equilibrium.solver.dual import (
    EMPTY,
    Estimate,
    Layout,
    Points,
    evaluate,
    member_moles,
    step_limit,
)

SATURATED = 1e-10  # an absent phase enters once its f exceeds this
REGULARISER = 1e-14  # turns a singular step into a long one, which the limits then cut short


@dataclass
class Outcome(Estimate):
    converged: Flags
    loose: Flags  # the phases present do not fix every potential
    iterations: Indices
    columns: Indices  # the major species

    @classmethod
    def unsolved(cls, layout: Layout, n: int) -> Outcome:
        potentials, amounts = np.zeros((n, len(layout.A))), np.zeros((n, layout.phases))
        flags, columns = np.zeros((2, n), bool), np.zeros(potentials.shape, np.intp)
        return cls(potentials, amounts, flags[0], flags[1], np.zeros(n, np.intp), columns)


@dataclass
class _Live(Rows):
    index: Indices
    g: Floats
    b: Floats
    potentials: Floats
    amounts: Floats
    present: Flags
    blocked: Indices  # how many steps in a row were cut short by a phase running out


class _Step(NamedTuple):
    potentials: Floats
    slots: Indices  # the phases that `amounts` are for
    amounts: Floats
    loose: Flags


def newton(
    layout: Layout, points: Points, start: Estimate, frame: Components, tolerance: float, limit: int
) -> Outcome:
    """Iterate from `start` until a whole step is below `tolerance`."""
    n = len(points.b)
    amounts = start.amounts.copy()
    live = _Live(
        np.arange(n), points.g, points.b, start.potentials.copy(), amounts, amounts > 0, np.zeros(n, np.intp)
    )
    outcome = Outcome.unsolved(layout, n)
    for iteration in range(1, limit + 1):
        log_x, x, f = evaluate(layout, live.g, live.potentials)
        settled = _admit(live, f)
        step = _direction(layout, live, frame, x, f)
        size = np.abs(step.potentials) @ layout.reach
        length = np.ones(len(size))
        long = np.flatnonzero(size > 2)
        if len(long):
            length[long] = step_limit(
                layout, log_x[long], x[long], f[long], live.present[long], step.potentials[long]
            )
        change = _advance(layout, live, step, length)
        done = settled & (size < 3 * tolerance) & (change < tolerance) & (live.blocked == 0)
        leaving = done | ~np.isfinite(size)
        outcome.iterations[live.index] = iteration
        if leaving.any():
            rows = live.index[done]
            outcome.potentials[rows], outcome.amounts[rows] = live.potentials[done], live.amounts[done]
            outcome.converged[rows], outcome.loose[rows] = True, step.loose[done]
            outcome.columns[rows] = frame.columns[done]
            if leaving.all():
                break
            staying = np.flatnonzero(~leaving)
            live, frame = live.take(staying), frame.take(staying)
    outcome.amounts[outcome.amounts < 1e10 * EMPTY] = 0.0
    return outcome


def _admit(live: _Live, f: Floats) -> Flags:
    """Add the most supersaturated absent phase at each point. Return where there is none."""
    excess = np.where(live.present, -1.0, f)
    settled: Flags = row_max(excess) <= SATURATED
    rows = np.flatnonzero(~settled & (live.blocked == 0))
    if len(rows):
        live.present[rows, excess[rows].argmax(axis=1)] = True
    return settled


def _slots(present: Flags, mixtures: int) -> Indices:
    """Return the phases that get an equation: all mixtures, then pure phases, those present first."""
    pure = present[:, mixtures:]
    width = int(pure.sum(axis=1).max()) if pure.any() else 0
    slots = np.empty((len(present), mixtures + width), np.intp)
    slots[:, :mixtures] = np.arange(mixtures)
    if width:
        slots[:, mixtures:] = mixtures + np.argsort(~pure, axis=1, kind="stable")[:, :width]
    return slots


def _direction(layout: Layout, live: _Live, frame: Components, x: Floats, f: Floats) -> _Step:
    count = len(layout.mixtures)
    slots = _slots(live.present, count)
    each = np.arange(len(slots))[:, None]
    present, amounts, f = live.present[each, slots], live.amounts[each, slots], f[each, slots]
    weights = np.hstack([member_moles(layout, x, live.amounts + 1e-40), 1e10 * live.present[:, count:]])
    frame.follow(layout, weights, live.b)
    pure = frame.A[each, :, slots[:, count:] - count + layout.members]
    balances = frame.linearise(layout, x, amounts, np.einsum("np,npk->nk", amounts[:, count:], pure))
    gradients = np.concatenate([balances.means, pure], axis=1) * present[:, :, None]
    potentials, change, loose = _solve(balances, gradients, amounts, f * present, present)
    # The Hessian of f lacks its term −ā āᵀ, which is the same as a shift in the amount of the mixture.
    change[:, :count] -= amounts[:, :count] * f[:, :count].clip(-0.5, 0.5)
    # A phase that has just entered is brought to saturation before its amount is believed.
    change[(amounts == 0) & (change < 0) & (f > 1e-3)] = 0.0
    return _Step(frame.to_elements(potentials), slots, change, loose)


def _solve(
    balances: Linearised, gradients: Floats, amounts: Floats, f: Floats, present: Flags
) -> tuple[Floats, Floats, Flags]:
    """Solve [H Jᵀ; J 0] [dλ; dn] = [shortfall; −f], with each balance scaled by what passes through it."""
    n, width, m = gradients.shape
    magnitudes = np.abs(gradients)
    flow = np.einsum("nkk->nk", balances.hessian) + np.abs(balances.shortfall)
    flow += np.einsum("np,npk->nk", amounts, magnitudes)
    weight = 1 / (flow + EMPTY)
    unit = 1 / (np.einsum("npk,nk->np", magnitudes, weight) + ~present)
    matrix = np.zeros((n, m + width, m + width))
    matrix[:, :m, :m] = balances.hessian * weight[:, :, None]
    matrix[:, :m, m:] = gradients.transpose(0, 2, 1) * weight[:, :, None] * unit[:, None, :]
    matrix[:, m:, :m] = gradients
    diagonal = np.einsum("nkk->nk", matrix)
    diagonal[:, :m] += REGULARISER
    diagonal[:, m:] = np.where(present, -REGULARISER, 1.0)
    solution = solve_each(matrix, np.hstack([balances.shortfall * weight, -f])[:, :, None])[:, :, 0]
    return solution[:, :m], solution[:, m:] * unit, row_max(flow < EMPTY)


def _advance(layout: Layout, live: _Live, step: _Step, length: Floats) -> Floats:
    """Take the step, up to where a phase runs out. Return the largest relative change of a mixture."""
    count = len(layout.mixtures)
    each = np.arange(len(length))[:, None]
    amounts = live.amounts[each, step.slots]
    moved = amounts + length[:, None] * step.amounts
    rows = np.flatnonzero(row_max(moved < 0)) if moved.size else each[:0, 0]
    blocked = live.blocked[rows] + 1
    live.blocked[:] = 0
    if len(rows):
        reach = np.where(moved[rows] < 0, amounts[rows] / -step.amounts[rows], np.inf)
        first = reach.argmin(axis=1)
        # A mixture that seems to run out is more often the victim of a poor step, so it gets more chances.
        spared = (first < count) & (blocked < 3) & (amounts[rows, first] > 0)
        length[rows] = reach.min(axis=1) * np.where(spared, 0.9, 1.0)
        moved[rows] = np.maximum(amounts[rows] + length[rows, None] * step.amounts[rows], 0.0)
        gone, slot = rows[~spared], first[~spared]
        moved[gone, slot] = 0.0
        live.present[gone, step.slots[gone, slot]] = False
        live.blocked[rows] = blocked
    live.amounts[each, step.slots] = moved
    live.potentials += length[:, None] * step.potentials
    return np.abs(step.amounts[:, :count]) / (moved[:, :count] + EMPTY) @ np.ones(count)
