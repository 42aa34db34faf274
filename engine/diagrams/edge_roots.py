"""Locating a boundary between two nodes of a solved grid, without solving more points.

Towards a boundary, the amount of a phase that is about to vanish falls smoothly to zero, and so does
the shortfall from saturation of one that is about to form. Each is extrapolated from the nodes behind.
"""

from collections.abc import Collection

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.system import System

TOLERANCE = 0.04  # of an edge; estimates must agree to this, or the edge is left for solving
_DEPTH = 4  # nodes used on each side


def extrapolated_roots(
    system: System, result: Equilibrium, present: Flags, labels: Indices, edges: Indices
) -> Floats:
    """Return how far along each edge (i, j, direction) its label changes; NaN where that is in doubt."""
    size = len(labels)
    offsets = np.array([-np.arange(_DEPTH), 1 + np.arange(_DEPTH)])  # going away from the edge on each side
    nodes = edges[:, None, None, :2] + offsets[..., None] * np.eye(2, dtype=int)[edges[:, 2]][:, None, None]
    rows = nodes.clip(0, size - 1) @ (size, 1)
    alike = ((nodes >= 0) & (nodes < size)).all(axis=3) & (labels.flat[rows] == labels.flat[rows[..., :1]])
    usable = np.logical_and.accumulate(alike, axis=2)
    edge, phase = np.nonzero(present[rows[:, 0, 0]] != present[rows[:, 1, 0]])
    needed, index = np.unique(rows, return_inverse=True)
    some = result[needed]
    # Without a gas some potentials may be free, and a shortfall then says little.
    has_gas = present[needed][:, system.is_gas[system.phase_starts]].any(axis=1, keepdims=True)
    distances = np.where(present[needed], some.phase_moles, np.where(has_gas, -some.driving_forces, np.nan))
    values = distances[index.reshape(rows.shape)[edge], phase[:, None, None]]
    # A field ends with the first of its changes, so each side keeps its nearest root.
    reach = np.full((len(edges), 2), np.nan)
    np.fmin.at(reach, edge, _ahead(np.where(usable[edge], values, np.nan)))
    first, second = reach[:, 0], 1 - reach[:, 1]
    # One side is enough where no field can hide: one phase changes, or a pure one takes the whole feed.
    sides = present[rows[..., 0]]
    whole_feed = (sides.sum(axis=2) == 1) & (sides & system.is_pure[system.phase_starts]).any(axis=2)
    simple = (np.bincount(edge, minlength=len(edges)) == 1) | whole_feed.any(axis=1)
    one_sided = simple & np.isnan(first + second)
    agreed = np.where(np.abs(first - second) < TOLERANCE, (first + second) / 2, np.nan)
    return np.where(one_sided, np.fmin(first, second), agreed)


def _ahead(values: Floats) -> Floats:
    """Return where values at 0, −1, −2, ... would reach zero, by Neville's inverse interpolation.

    A root counts only if it lies on the edge and the last two orders agree.
    """
    table = np.broadcast_to(-np.arange(_DEPTH, dtype=float), values.shape)
    root = np.full(values.shape[:-1], np.nan)
    with np.errstate(all="ignore"):
        for order in range(1, _DEPTH):
            near, far, before = values[..., :-order], values[..., order:], table[..., 0]
            table = (far * table[..., :-1] - near * table[..., 1:]) / (far - near)
            settled = np.where(np.abs(table[..., 0] - before) < TOLERANCE / 2, table[..., 0], np.nan)
            root = np.where(np.isfinite(far[..., 0]) & (order > 1), settled, root)
    return np.where((root > 0) & (root < 1), root, np.nan)


def transition_temperature(system: System, below: Collection[str], above: Collection[str]) -> float:
    """Return where one form's data give way to the next's, if two sets of phases differ only in that."""
    going, coming = (
        [system.species[system.phase_starts[system.phases.index(name)]] for name in own if name not in other]
        for own, other in ((below, above), (above, below))
    )
    if len(going) != 1 or len(coming) != 1 or not (going[0].is_pure and coming[0].is_pure):
        return np.nan
    first, second = going[0].substance, coming[0].substance
    meet = first.formula == second.formula and first.spans[-1][1] == second.spans[0][0]
    return second.spans[0][0] if meet else np.nan
