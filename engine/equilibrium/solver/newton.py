"""Newton's method on the phases that are present, adding and dropping one phase at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, row_max, solve_each
from thermoterm.engine.equilibrium.solver.components import Components, Linearised
from thermoterm.engine.equilibrium.solver.dual import (
    EMPTY,
    Iterate,
    PhaseLayout,
    PointInputs,
    evaluate,
    member_moles,
    step_limit,
)

SATURATED = 1e-10  # an absent phase enters once its f exceeds this
REGULARISER = 1e-14  # turns a singular step into a long one, which the limits then cut short


@dataclass
class NewtonResult(Iterate):
    """Where Newton's method ended. It is an answer only once the certificate accepts it."""

    converged: Flags
    underdetermined: Flags  # the phases present do not fix every potential
    iterations: Indices
    columns: Indices  # the major species, which were the basis of the last step

    @classmethod
    def unsolved(cls, layout: PhaseLayout, n: int) -> NewtonResult:
        potentials, amounts = np.zeros((n, len(layout.A))), np.zeros((n, layout.phases))
        flags, columns = np.zeros((2, n), bool), np.zeros(potentials.shape, np.intp)
        return cls(potentials, amounts, flags[0], flags[1], np.zeros(n, np.intp), columns)


@dataclass
class _Unfinished(Rows):
    """The points that are still being iterated."""

    index: Indices  # of each point's row in the result
    g: Floats
    b: Floats
    potentials: Floats
    amounts: Floats
    present: Flags
    blocked: Indices  # how many steps in a row were cut short by a phase running out


class _Step(NamedTuple):
    """A full Newton step: the changes in the potentials and in the amounts of some phases."""

    potentials: Floats
    phases: Indices  # the phases that `amounts` are for
    amounts: Floats
    underdetermined: Flags


def newton(
    layout: PhaseLayout,
    points: PointInputs,
    start: Iterate,
    components: Components,
    tolerance: float,
    limit: int,
) -> NewtonResult:
    """Iterate from `start` until a whole step is below `tolerance`, or for `limit` iterations."""
    n = len(points.b)
    amounts = start.amounts.copy()
    active = _Unfinished(
        np.arange(n), points.g, points.b, start.potentials.copy(), amounts, amounts > 0, np.zeros(n, np.intp)
    )
    result = NewtonResult.unsolved(layout, n)
    for iteration in range(1, limit + 1):
        log_x, x, f = evaluate(layout, active.g, active.potentials)
        settled = _admit_phase(active, f)
        step = _newton_step(layout, active, components, x, f)
        size = np.abs(step.potentials) @ layout.largest_counts  # bounds the change in any ln x
        length = np.ones(len(size))
        long = np.flatnonzero(size > 2)
        if len(long):
            length[long] = step_limit(
                layout, log_x[long], x[long], f[long], active.present[long], step.potentials[long]
            )
        change = _take_step(layout, active, step, length)
        done = settled & (size < 3 * tolerance) & (change < tolerance) & (active.blocked == 0)
        leaving = done | ~np.isfinite(size)  # a singular matrix gives NaN, and the point is left unconverged
        result.iterations[active.index] = iteration
        if leaving.any():
            rows = active.index[done]
            result.potentials[rows], result.amounts[rows] = active.potentials[done], active.amounts[done]
            result.converged[rows], result.underdetermined[rows] = True, step.underdetermined[done]
            result.columns[rows] = components.columns[done]
            if leaving.all():
                break
            staying = np.flatnonzero(~leaving)
            active, components = active.take(staying), components.take(staying)
    result.amounts[result.amounts < 1e10 * EMPTY] = 0.0
    return result


def _admit_phase(active: _Unfinished, f: Floats) -> Flags:
    """Add the most supersaturated absent phase at each point. Return where there is none."""
    excess = np.where(active.present, -1.0, f)
    settled: Flags = row_max(excess) <= SATURATED
    rows = np.flatnonzero(~settled & (active.blocked == 0))
    if len(rows):
        active.present[rows, excess[rows].argmax(axis=1)] = True
    return settled


def _phases_to_solve(present: Flags, mixtures: int) -> Indices:
    """Return the phases that get an equation: all mixtures, then pure phases, those present first."""
    pure = present[:, mixtures:]
    width = int(pure.sum(axis=1).max()) if pure.any() else 0
    phases = np.empty((len(present), mixtures + width), np.intp)
    phases[:, :mixtures] = np.arange(mixtures)
    if width:
        phases[:, mixtures:] = mixtures + np.argsort(~pure, axis=1, kind="stable")[:, :width]
    return phases


def _newton_step(
    layout: PhaseLayout, active: _Unfinished, components: Components, x: Floats, f: Floats
) -> _Step:
    """Return the step that would close the balances and saturate every phase that is present."""
    count = len(layout.mixtures)
    phases = _phases_to_solve(active.present, count)
    each = np.arange(len(phases))[:, None]
    present, amounts, f = active.present[each, phases], active.amounts[each, phases], f[each, phases]
    # The large weight makes every pure phase that is present a component.
    weights = np.hstack([member_moles(layout, x, active.amounts + 1e-40), 1e10 * active.present[:, count:]])
    components.update_basis(layout, weights, active.b)
    pure = components.A[each, :, phases[:, count:] - count + layout.members]
    balances = components.linearise(layout, x, amounts, np.einsum("np,npk->nk", amounts[:, count:], pure))
    gradients = np.concatenate([balances.means, pure], axis=1) * present[:, :, None]
    potentials, change, underdetermined = _solve_linear_system(
        balances, gradients, amounts, f * present, present
    )
    # The Hessian of f lacks its term −ā āᵀ, which is the same as a shift in the amount of the mixture.
    change[:, :count] -= amounts[:, :count] * f[:, :count].clip(-0.5, 0.5)
    # A phase that has just entered is brought to saturation before its amount is believed.
    change[(amounts == 0) & (change < 0) & (f > 1e-3)] = 0.0
    return _Step(components.to_elements(potentials), phases, change, underdetermined)


def _solve_linear_system(
    balances: Linearised, gradients: Floats, amounts: Floats, f: Floats, present: Flags
) -> tuple[Floats, Floats, Flags]:
    """Solve [H Jᵀ; J 0] [dλ; dn] = [shortfall; −f], with each balance scaled by what passes through it.

    Return dλ, dn, and where some balance is empty, so that its potential is not determined.
    """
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


def _take_step(layout: PhaseLayout, active: _Unfinished, step: _Step, length: Floats) -> Floats:
    """Take the step, up to where a phase runs out. Return the largest relative change of a mixture."""
    count = len(layout.mixtures)
    each = np.arange(len(length))[:, None]
    amounts = active.amounts[each, step.phases]
    moved = amounts + length[:, None] * step.amounts
    rows = np.flatnonzero(row_max(moved < 0)) if moved.size else np.empty(0, np.intp)
    blocked = active.blocked[rows] + 1
    active.blocked[:] = 0
    if len(rows):
        runs_out_at = np.where(moved[rows] < 0, amounts[rows] / -step.amounts[rows], np.inf)
        first = runs_out_at.argmin(axis=1)
        # A mixture that seems to run out usually does so because the step is poor, so it is kept twice.
        spared = (first < count) & (blocked < 3) & (amounts[rows, first] > 0)
        length[rows] = runs_out_at.min(axis=1) * np.where(spared, 0.9, 1.0)
        moved[rows] = np.maximum(amounts[rows] + length[rows, None] * step.amounts[rows], 0.0)
        gone, slot = rows[~spared], first[~spared]
        moved[gone, slot] = 0.0
        active.present[gone, step.phases[gone, slot]] = False
        active.blocked[rows] = blocked
    active.amounts[each, step.phases] = moved
    active.potentials += length[:, None] * step.potentials
    return np.abs(step.amounts[:, :count]) / (moved[:, :count] + EMPTY) @ np.ones(count)
