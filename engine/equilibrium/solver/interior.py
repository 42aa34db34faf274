"""A primal-dual interior point method: slower than Newton's on the phases present, but needs no guess.

Each phase has an amount n and a slack s = −f, both kept positive, and n s follows a barrier to zero.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Indices, Rows, solve_each
from thermoterm.engine.equilibrium.solver.components import Components
from thermoterm.engine.equilibrium.solver.dual import (
    EMPTY,
    Iterate,
    PhaseLayout,
    PointInputs,
    evaluate,
    member_moles,
    step_limit,
)
from thermoterm.engine.equilibrium.solver.simplex import PENALTY

LEAST_SLACK = 1e-9  # the slack of a phase that is present stays here while the barrier goes on falling
LONGEST_STEP = 100.0  # in the potential of a component


@dataclass
class _Unfinished(Rows):
    """The points that are still being iterated."""

    index: Indices  # of each point's row in the result
    g: Floats
    b: Floats
    potentials: Floats
    amounts: Floats
    slacks: Floats
    capacity: Floats  # the most of each phase that b allows, which scales its barrier
    barrier: Floats
    goal: Floats  # the barrier at which the point is finished


def interior_point(
    layout: PhaseLayout, points: PointInputs, guess: Floats, components: Components, cut: float, limit: int
) -> tuple[Iterate, Indices]:
    """Follow the central path from near the potentials `guess`. Return its end and the iterations taken.

    The barrier is multiplied by `cut` each time that a point is centred.
    """
    active = _start(layout, points, guess)
    result = Iterate(guess.copy(), np.zeros_like(active.amounts))
    iterations = np.full(len(guess), limit)
    for iteration in range(1, limit + 1):
        error = _take_step(layout, active, components)
        centred = error < 0.5
        leaving = (centred & (active.barrier <= active.goal)) | ~np.isfinite(error) | (iteration == limit)
        active.barrier[centred] *= np.where(active.barrier[centred] < 1e-5, cut * cut, cut)
        if leaving.any():
            done = active.take(leaving)
            amounts = np.where(done.slacks < 30 * LEAST_SLACK, done.amounts, 0.0)
            result.put(done.index, Iterate(done.potentials, amounts))
            iterations[done.index] = iteration
            if leaving.all():
                break
            active, components = active.take(~leaving), components.take(~leaving)
    return result, iterations


def _start(layout: PhaseLayout, points: PointInputs, guess: Floats) -> _Unfinished:
    """Return a strictly feasible start: `guess`, lowered until every phase is well below saturation."""
    atoms = layout.A[layout.unsigned]
    fed = points.b[:, layout.unsigned]
    most = np.where(atoms > 0, fed[:, :, None] / atoms, 1.0).min(axis=1, initial=1.0)
    most *= np.where((points.g < PENALTY) & atoms.any(axis=0), 1.0, 1e-100)
    starts = np.searchsorted(layout.phase_of, np.arange(layout.phases))
    capacity = np.maximum.reduceat(most, starts, axis=1)
    sizes = atoms.sum(axis=0)
    excess = guess @ layout.A - points.g + 2.0
    drop = np.where(sizes > 0, excess / sizes, 0.0).max(axis=1, initial=0.0)
    potentials = guess - drop[:, None] * layout.unsigned
    slacks = np.maximum(-evaluate(layout, points.g, potentials)[2], 1.0)
    n = len(guess)
    goal = 1e-22 * fed.min(axis=1, initial=1.0)
    return _Unfinished(
        np.arange(n), points.g, points.b, potentials, capacity / slacks, slacks, capacity, np.ones(n), goal
    )


def _take_step(layout: PhaseLayout, active: _Unfinished, components: Components) -> Floats:
    """Take one damped Newton step towards the central path. Return how far from it the point was."""
    count = len(layout.mixtures)
    log_x, x, f = evaluate(layout, active.g, active.potentials)
    n = active.amounts
    s = np.maximum(np.abs(f), 0.5 * active.slacks)
    members, stiffness = member_moles(layout, x, n), n / s
    components.update_basis(layout, np.hstack([members, stiffness[:, count:]]), active.b)
    J, hessian = _derivatives(layout, components, x, members)
    # Eliminating dn and ds from the Newton equations of n s = target leaves a system in dλ alone.
    target = np.maximum(active.barrier[:, None] * active.capacity, LEAST_SLACK * n)
    pull = target / s + stiffness * (f + s)
    step = _damped_solve(
        hessian + (J * stiffness[:, None, :]) @ J.transpose(0, 2, 1),
        components.b - (J @ pull[:, :, None])[:, :, 0],
    )
    rise = (step[:, None, :] @ J)[:, 0]
    dn, ds = pull - n + stiffness * rise, -(f + s) - rise
    step = components.to_elements(step)
    length = np.minimum(step_limit(layout, log_x, x, f, n > 0, step), _to_boundary(s, ds))
    length = np.minimum(length, _to_boundary(n, dn))
    active.potentials += length[:, None] * step
    active.slacks, active.amounts = s + length[:, None] * ds, n + length[:, None] * dn
    held = (np.hstack([members, n[:, count:]]) @ layout.A.T)[:, layout.unsigned]
    imbalance = np.abs(held / active.b[:, layout.unsigned] - 1).max(axis=1, initial=0.0)
    return np.asarray(np.maximum(10 * (1 - length), imbalance))


def _derivatives(
    layout: PhaseLayout, components: Components, x: Floats, members: Floats
) -> tuple[Floats, Floats]:
    """Return the gradient of each f, as columns, and the sum of their Hessians weighted by amount."""
    gradients = []
    hessian = np.zeros_like(components.inverse)
    for phase in layout.mixtures:
        gradients.append(components.A[:, :, phase] @ x[:, phase, None])
        spread = components.A[:, :, phase] - gradients[-1]
        hessian += (spread * members[:, None, phase]) @ spread.transpose(0, 2, 1)
    return np.concatenate([*gradients, components.A[:, :, layout.members :]], axis=2), hessian


def _damped_solve(matrix: Floats, right: Floats) -> Floats:
    """Solve with the diagonal raised so that a balance far from met cannot take the whole step."""
    diagonal = np.einsum("nkk->nk", matrix)
    diagonal += 1e-15 * diagonal + np.abs(right) / LONGEST_STEP + EMPTY
    scale = 1 / np.sqrt(diagonal)
    step = solve_each(matrix * scale[:, :, None] * scale[:, None, :], (right * scale)[:, :, None])
    return np.asarray(step[:, :, 0] * scale)


def _to_boundary(values: Floats, change: Floats) -> Floats:
    """Return the longest step, up to 1, that leaves every value at least a hundredth of its size."""
    return np.asarray(1 / np.maximum((-change / values).max(axis=1) / 0.99, 1.0))
