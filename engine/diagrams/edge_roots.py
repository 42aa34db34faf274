"""Locating a phase boundary between two nodes of a solved grid, without solving more points.

Towards a boundary, the amount of a phase that is about to vanish falls smoothly to zero. So does the
undersaturation of a phase that is about to form. Each is extrapolated from the nodes on its side.
"""

from collections.abc import Collection, Sequence

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.species import CandidatePhase
from thermoterm.engine.thermo.substance import Substance

TOLERANCE = 0.04  # of an edge's length; estimates that differ by more leave the edge in doubt
_DEPTH = 4  # nodes used on each side of an edge


def extrapolated_roots(
    phases: Sequence[CandidatePhase], result: Equilibrium, labels: Indices, edges: Indices
) -> Floats:
    """Return how far along each edge (i, j, direction) its label changes; NaN where that is in doubt.

    `result` has a row for each node of the square grid `labels`.
    """
    rows, usable = _nodes_behind(labels, edges)
    at_ends = result.phases_present[rows[..., 0]]  # by edge, side and phase
    edge, phase = np.nonzero(at_ends[:, 0] != at_ends[:, 1])  # each phase that changes, and where
    needed, index = np.unique(rows, return_inverse=True)
    margins = _margins(phases, result[needed], result.phases_present[needed])
    values = margins[index.reshape(rows.shape)[edge], phase[:, None, None]]
    # A field ends where the first of its phases changes, so each side keeps its nearest root.
    reach = np.full((len(edges), 2), np.nan)
    np.fmin.at(reach, edge, _root_ahead(np.where(usable[edge], values, np.nan)))
    from_start, from_end = reach[:, 0], 1 - reach[:, 1]
    agreed = np.where(np.abs(from_start - from_end) < TOLERANCE, (from_start + from_end) / 2, np.nan)

    # An estimate from one side is enough where no third field can hide on the edge: where only one phase
    # changes, or one pure phase takes up the whole feed.
    one_change = np.bincount(edge, minlength=len(edges)) == 1
    is_pure = np.array([one.is_pure for one in phases])
    one_pure_phase = (at_ends.sum(axis=2) == 1) & (at_ends & is_pure).any(axis=2)
    one_sided = (one_change | one_pure_phase.any(axis=1)) & np.isnan(from_start + from_end)
    return np.where(one_sided, np.fmin(from_start, from_end), agreed)


def _nodes_behind(labels: Indices, edges: Indices) -> tuple[Indices, Flags]:
    """Return the rows of the nodes in line with each edge, and which are still in the field of its end.

    Both are indexed by the edge, its side, and the distance from it.
    """
    size = len(labels)
    offsets = np.array([-np.arange(_DEPTH), 1 + np.arange(_DEPTH)])
    directions = np.eye(2, dtype=int)[edges[:, 2]]
    nodes = edges[:, None, None, :2] + offsets[..., None] * directions[:, None, None]
    rows = nodes.clip(0, size - 1) @ (size, 1)
    on_grid = ((nodes >= 0) & (nodes < size)).all(axis=3)
    same_field = labels.flat[rows] == labels.flat[rows[..., :1]]
    return rows, np.logical_and.accumulate(on_grid & same_field, axis=2)


def _margins(phases: Sequence[CandidatePhase], result: Equilibrium, present: Flags) -> Floats:
    """Return how far each phase is from a boundary: its amount if present, else its undersaturation."""
    # Without a gas some element potentials may be undetermined, and an undersaturation then says little.
    has_gas = present[:, np.array([phase.is_gas for phase in phases])].any(axis=1, keepdims=True)
    return np.where(present, result.phase_moles, np.where(has_gas, -result.driving_forces, np.nan))


def _root_ahead(values: Floats) -> Floats:
    """Return where values at the nodes 0, −1, −2, ... would reach zero, by Neville's inverse interpolation.

    A root counts only if it lies between 0 and 1, and the two highest orders that have nodes agree on it.
    """
    estimates = np.broadcast_to(-np.arange(_DEPTH, dtype=float), values.shape)
    root = np.full(values.shape[:-1], np.nan)
    with np.errstate(all="ignore"):
        for order in range(1, _DEPTH):
            near, far, previous = values[..., :-order], values[..., order:], estimates[..., 0]
            estimates = (far * estimates[..., :-1] - near * estimates[..., 1:]) / (far - near)
            if order > 1:
                agrees = np.abs(estimates[..., 0] - previous) < TOLERANCE / 2
                root = np.where(np.isfinite(far[..., 0]), np.where(agrees, estimates[..., 0], np.nan), root)
    return np.where((root > 0) & (root < 1), root, np.nan)


def transition_temperature(
    phases: Sequence[CandidatePhase], below: Collection[str], above: Collection[str]
) -> float:
    """Return where one polymorph's data give way to the next's, if two assemblages differ only in that.

    Otherwise return NaN.
    """
    cold = _lone_pure_phase(phases, set(below) - set(above))
    hot = _lone_pure_phase(phases, set(above) - set(below))
    if cold is None or hot is None:
        return np.nan
    T = hot.spans[0][0]
    return T if cold.formula == hot.formula and cold.spans[-1][1] == T else np.nan


def _lone_pure_phase(phases: Sequence[CandidatePhase], names: set[str]) -> Substance | None:
    """Return the record, if these names are those of just one phase and it is pure."""
    named = [phase for phase in phases if phase.name in names]
    return named[0].species[0].substance if len(named) == 1 and named[0].is_pure else None
