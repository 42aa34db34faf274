"""A sweep whose points are listed row by row: a user's table, or any part of a grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermoterm.engine.arrays import Floats, Indices
from thermoterm.engine.sweeps.grid import Sweep, Variable

LABEL = "label"  # the `field` of a column of text that is no input, and is only copied to the results


@dataclass(frozen=True)
class RowSweep(Sweep):
    """Each row of `columns` in turn, with every combination of the other variables."""

    columns: Sequence[Variable] = ()  # some of `variables`, and any labels
    notes: Sequence[str] = ()
    axis: Variable | None = None  # for plots: if set, it counts as the only thing that is varied

    @classmethod
    def of(cls, sweep: Sweep) -> RowSweep:
        return sweep if isinstance(sweep, RowSweep) else cls(sweep.problem, sweep.variables)

    @property
    def inputs(self) -> list[Variable]:
        """The columns other than labels."""
        return [column for column in self.columns if column.field != LABEL]

    @property
    def labels(self) -> list[Variable]:
        return [column for column in self.columns if column.field == LABEL]

    @property
    def size(self) -> int:
        return (len(self.columns[0].values) if self.columns else 1) * self._grid.size

    @property
    def varied(self) -> list[Variable]:
        return [self.axis] if self.axis else [*self.columns, *self._grid.varied]

    def values(self, variable: Variable, rows: range | None = None) -> Floats:
        return self._at(variable, np.arange(self.size) if rows is None else np.arange(rows.start, rows.stop))

    def take(self, points: Indices) -> RowSweep:
        """Return some of the points, as a sweep of their own that is small enough to send to a worker."""
        taken = {id(v): replace(v, values=self._at(v, points)) for v in self.varied}
        return RowSweep(self.problem, [taken.get(id(v), v) for v in self.variables], list(taken.values()))

    @property
    def _grid(self) -> Sweep:
        """The variables that are not columns, whose grid is run for every row."""
        listed = set(map(id, self.columns))
        return Sweep(self.problem, [v for v in self.variables if id(v) not in listed])

    def _at(self, variable: Variable, points: Indices) -> Floats:
        """Return a variable's value at some points, whose numbers count the rows slowest."""
        for other in reversed(self._grid.variables):
            if other is variable:
                return variable.values[points % len(variable.values)]
            if len(other.values) > 1:
                points = points // len(other.values)
        return variable.values[points]
