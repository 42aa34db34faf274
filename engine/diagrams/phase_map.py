"""The stable assemblage over two variables: a coarse grid, and then points only where it changes.

Each call of the solver has a fixed cost, so the boundaries are narrowed in two rounds of many points.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from thermoterm.engine.diagrams.contours import Change, Edge, Outlines
from thermoterm.engine.equilibrium.arrays import Flags, Floats, Indices
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.sweep import Sweep, Variable
from thermoterm.engine.progress import Progress

Assemblage = tuple[str, ...]  # empty where the point was not solved
_UNKNOWN, _WANTED = -1, -2  # in place of a label
_MOST_CUTS = 8
_ROUNDING = 1e-15  # of all the moles; less of a phase is lost in the rounding of the balances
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
        progress(0, 3)
        coarse = self._labels(np.argwhere(np.ones((cells + 1, cells + 1))) / cells).reshape(cells + 1, -1)
        mixed = sum(int(np.count_nonzero(np.diff(coarse, axis=along))) for along in (0, 1))
        step = _cuts(cells**2, mixed, fewest=4)
        progress(1, 3)
        labels, crowded = _plan(coarse, step)
        wanted = np.argwhere(labels == _WANTED)
        labels[labels == _WANTED] = self._labels(wanted / (cells * step))
        progress(2, 3)
        changes, width = self._narrowed(labels, budget=cells**2)
        self.precision = width / (cells * step) + max(map(max, _INSETS))
        return Outlines(labels, changes, width, step, crowded)

    def _narrowed(self, labels: Indices, budget: int) -> tuple[dict[Edge, list[Change]], float]:
        """Cut each edge of the fine grid whose ends differ; return the changes, and the width of a cut."""
        found = []
        for along, (start, end) in enumerate(((labels[:-1], labels[1:]), (labels[:, :-1], labels[:, 1:]))):
            differ = (start != end) & (start >= 0) & (end >= 0)
            found.append(
                np.column_stack(
                    [np.argwhere(differ), np.full(differ.sum(), along), start[differ], end[differ]]
                )
            )
        edges = np.vstack(found)
        cuts = _cuts(budget, len(edges), fewest=2)
        points = edges[:, None, :2] + np.arange(1, cuts)[:, None] / cuts * np.eye(2)[edges[:, 2]][:, None, :]
        inner = self._labels(points.reshape(-1, 2) / (len(labels) - 1)).reshape(len(edges), cuts - 1)
        rows = np.column_stack([edges[:, 3], inner, edges[:, 4]])
        changes: dict[Edge, list[Change]] = defaultdict(list)
        for k, cut in np.argwhere(np.diff(rows, axis=1)).tolist():
            i, j, along = edges[k, :3].tolist()
            changes[i, j, along].append(Change((cut + 0.5) / cuts, *rows[k, cut : cut + 2].tolist()))
        return changes, 1 / cuts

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
    present: Flags = result.phase_moles > _ROUNDING * result.phase_moles.sum(axis=1, keepdims=True)
    return present


def _cuts(budget: int, edges: int, fewest: int) -> int:
    return min(max(budget // max(edges, 1) + 1, fewest), _MOST_CUTS)


def _plan(coarse: Indices, step: int) -> tuple[Indices, Flags]:
    """Return a finer grid that wants the edges whose ends differ, and the cells where three fields meet."""
    labels = np.full(((len(coarse) - 1) * step + 1,) * 2, _UNKNOWN)
    corners = np.sort([coarse[:-1, :-1], coarse[1:, :-1], coarse[:-1, 1:], coarse[1:, 1:]], axis=0)
    crowded: Flags = np.count_nonzero(np.diff(corners, axis=0), axis=0) > 1
    for (wide, tall), chosen in (
        ((1, 0), np.diff(coarse, axis=0)),
        ((0, 1), np.diff(coarse, axis=1)),
        ((1, 1), crowded),
    ):
        for i, j in np.argwhere(chosen).tolist():
            labels[i * step : (i + wide) * step + 1, j * step : (j + tall) * step + 1] = _WANTED
    labels[::step, ::step] = coarse
    return labels, crowded
