"""The stable assemblage over two variables: a coarse grid, and then points only where it changes.

Each call of the solver has a large fixed cost, so there are two at most. Most of a boundary is located
from the first; the second takes the edges that are in doubt, and the cells where three fields meet.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.diagrams.contours import LabelChange, Outlines
from thermoterm.engine.diagrams.edge_roots import TOLERANCE, extrapolated_roots, transition_temperature
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.species import MERE_TRACE
from thermoterm.engine.progress import Progress
from thermoterm.engine.sweeps.grid import Sweep, Variable

Assemblage = tuple[str, ...]  # empty where the point was not solved
_UNKNOWN, _WANTED = -1, -2  # in place of a label
_STEPS = range(4, 9)  # the second grid is this many times as fine as the first
_POINTS_A_CELL = 0.25  # what it may spend, for each cell of the first
# Points keep this far inside the frame, unevenly, so that none falls on an exact ratio or a zero amount:
# those have assemblages of their own, which fill no area.
_INSETS = ((1.3e-4, 2.9e-4), (2.3e-4, 1.1e-4))


@dataclass
class PhaseMap:
    sweep: Sweep
    axes: tuple[Variable, Variable]
    assemblages: list[Assemblage] = field(default_factory=list)
    results: list[Equilibrium] = field(default_factory=list)
    precision: float = 0.0  # as a share of an axis; a boundary crosses each grid line to within this

    def values(self, axis: int, shares: Floats) -> Floats:
        """Return the values at shares of the way along an axis."""
        variable = self.axes[axis]
        low, high = variable.values.min(), variable.values.max()
        values: Floats = low * (high / low) ** shares if variable.logarithmic else low + (high - low) * shares
        return values.clip(low, high)

    def solve(self, x: Floats, y: Floats) -> Equilibrium:
        conditions, other = (
            self._line(axis, own).conditions() for axis, own in zip(self.axes, (x, y), strict=True)
        )
        second = self.axes[1]
        place = (slice(None), second.column) if second.column is not None else slice(None)
        getattr(conditions, second.field)[place] = getattr(other, second.field)[place]
        return self.sweep.problem.solve(conditions)

    def trace(self, cells: int, progress: Progress) -> Outlines:
        progress(0, 2)
        coarse = self._labels(np.argwhere(np.ones((cells + 1, cells + 1))) / cells).reshape(cells + 1, -1)
        crowded, edges = _crowded(coarse), _mixed_edges(coarse)
        shares = self._located(coarse, edges, crowded)
        doubtful = np.isnan(shares)
        step = _finest_step(_POINTS_A_CELL * cells**2, int(doubtful.sum()), int(crowded.sum()))
        progress(1, 2)
        labels = _plan(coarse, step, edges[doubtful], crowded)
        labels[labels == _WANTED] = self._labels(np.argwhere(labels == _WANTED) / (cells * step))
        changes = {}
        fine = _mixed_edges(labels)
        for (i, j, along, *ends), share in zip(
            fine.tolist(), self._transitions(fine, cells * step), strict=True
        ):
            changes[i, j, along] = (
                LabelChange(0.5, 0.5, *ends) if math.isnan(share) else LabelChange(share, 0.0, *ends)
            )
        for (i, j, along, *ends), share in zip(
            edges[~doubtful].tolist(), shares[~doubtful].tolist(), strict=True
        ):
            whole, part = divmod(share * step, 1)
            edge = (i * step + int(whole) * (1 - along), j * step + int(whole) * along, along)
            changes[edge] = LabelChange(part, 0.0, *ends)
        self.precision = (1 / step if doubtful.any() else TOLERANCE) / cells + max(map(max, _INSETS))
        return Outlines(labels, changes, step, crowded)

    def _located(self, coarse: Indices, edges: Indices, crowded: Flags) -> Floats:
        """Return how far along each edge its boundary lies; NaN where more points must tell."""
        if not len(edges):
            return np.empty(0)
        result = self.results[0]
        shares = np.array(self._transitions(edges, len(coarse) - 1))
        roots = extrapolated_roots(
            self.sweep.problem.system, result, phases_present(result), coarse, edges[:, :3]
        )
        # An edge has a cell on each side of it; those outside the map are padding.
        (i, j, along, _, _), padded = edges.T, np.pad(crowded, 1)
        beside_crowd = padded[i + 1, j + 1] | padded[i + 1 - along, j + along]
        return np.where(beside_crowd, np.nan, np.where(np.isnan(shares), roots, shares))

    def _transitions(self, edges: Indices, cells: int) -> list[float]:
        """Return how far along each edge a phase changes form, which the data say exactly; else NaN."""
        places: dict[tuple[int, ...], float] = {}
        for along, below, above in set(map(tuple, edges[:, 2:].tolist())):
            if (variable := self.axes[along]).field == "T":
                T = transition_temperature(
                    self.sweep.problem.system, self.assemblages[below], self.assemblages[above]
                )
                values = np.array([variable.values.min(), T, variable.values.max()])
                low, middle, high = np.log(values) if variable.logarithmic else values
                places[along, below, above] = float(cells * (middle - low) / (high - low))
        shares = (places.get(tuple(edge[2:]), math.nan) - edge[edge[2]] for edge in edges.tolist())
        return [share if 0 < share < 1 else math.nan for share in shares]

    def _line(self, along: Variable, values: Floats) -> Sweep:
        variables = [replace(v, values=values if v is along else v.values[:1]) for v in self.sweep.variables]
        return Sweep(self.sweep.problem, variables)

    def _labels(self, shares: Floats) -> Indices:
        if not len(shares):
            return np.empty(0, np.intp)
        x, y = (
            self.values(k, low + shares[:, k] * (1 - low - high)) for k, (low, high) in enumerate(_INSETS)
        )
        result = self.solve(x, y)
        self.results.append(result)
        present = phases_present(result)
        packed = np.ascontiguousarray(np.packbits(present, axis=1))
        _, first, kinds = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], True, True)
        found = [tuple(result.phases[i] for i in np.flatnonzero(present[row])) for row in first]
        self.assemblages += [assemblage for assemblage in found if assemblage not in self.assemblages]
        return np.array([self.assemblages.index(assemblage) for assemblage in found])[kinds]


def phases_present(result: Equilibrium) -> Flags:
    present: Flags = result.phase_moles > MERE_TRACE * result.phase_moles.sum(axis=1, keepdims=True)
    return present


def _mixed_edges(labels: Indices) -> Indices:
    """Return (i, j, direction, first label, second label) for each pair of known neighbours that differ."""
    found = []
    for along, (start, end) in enumerate(((labels[:-1], labels[1:]), (labels[:, :-1], labels[:, 1:]))):
        differ = (start != end) & (start >= 0) & (end >= 0)
        found.append(
            np.column_stack([np.argwhere(differ), np.full(differ.sum(), along), start[differ], end[differ]])
        )
    return np.vstack(found)


def _crowded(labels: Indices) -> Flags:
    """Flag the cells that have three or more labels at their corners."""
    corners = np.sort([labels[:-1, :-1], labels[1:, :-1], labels[:-1, 1:], labels[1:, 1:]], axis=0)
    crowded: Flags = np.count_nonzero(np.diff(corners, axis=0), axis=0) > 1
    return crowded


def _finest_step(budget: float, edges: int, cells: int) -> int:
    affordable = [step for step in _STEPS if edges * (step - 1) + cells * (step - 1) ** 2 <= budget]
    return max(affordable, default=_STEPS[0])


def _plan(coarse: Indices, step: int, edges: Indices, crowded: Flags) -> Indices:
    """Return a grid `step` times as fine, in which these edges and the whole of these cells are wanted."""
    labels = np.full(((len(coarse) - 1) * step + 1,) * 2, _UNKNOWN)
    boxes = [(i, j, 1 - along, along) for i, j, along, _, _ in edges.tolist()]
    for i, j, wide, tall in boxes + [(i, j, 1, 1) for i, j in np.argwhere(crowded).tolist()]:
        labels[i * step : (i + wide) * step + 1, j * step : (j + tall) * step + 1] = _WANTED
    labels[::step, ::step] = coarse
    return labels
