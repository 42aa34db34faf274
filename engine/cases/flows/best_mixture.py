"""The mixture at which a rocket performs best, on each line of a sweep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats, Indices
from thermoterm.engine.cases.flows.grid import FlowGrid, in_words
from thermoterm.engine.constants import GRAVITY
from thermoterm.engine.equilibrium.fuels.ratios import RATIOS
from thermoterm.engine.processes.flows.peaks import Peaks, locate_peaks
from thermoterm.engine.processes.flows.rockets import Rocket
from thermoterm.engine.report import Column, Fact, Mark, Table
from thermoterm.engine.sweeps.grid import Variable
from thermoterm.engine.units.notes import Note


class Merit(NamedTuple):
    """What is to be greatest: c*, or the Isp or Ivac of a station."""

    key: str
    station: int | None
    label: str

    def read(self, rocket: Rocket) -> Floats:
        values: Floats = getattr(rocket, self.key)
        return values if self.station is None else values[:, self.station]


def mixture_variable(grid: FlowGrid) -> Variable | None:
    """Return the mixture ratio if it is swept, or else the amount that the plots run along."""
    ratio = next((variable for variable in grid.sweep.varied if variable.field in RATIOS), None)
    return ratio or (grid.along if grid.along and grid.along.field == "amounts" else None)


class BestMixtures:
    """The peak of each merit on each line along `variable`. The merits change fastest."""

    def __init__(
        self,
        grid: FlowGrid,
        variable: Variable,
        merits: Sequence[Merit],
        rocket: Rocket,
        solve: Callable[[Floats], Rocket],
    ) -> None:
        self.grid, self.variable = grid, variable
        x, first = np.unique(np.sort(variable.values), return_index=True)
        lines = grid.lines(variable)[:, first]
        self.merits, self.cases = list(merits) * len(lines), np.repeat(lines[:, 0], len(merits))
        self.lines = np.repeat(np.arange(len(lines)), len(merits))

        def evaluate(curves: Indices, values: Floats) -> Floats:
            inputs = grid.inputs[self.cases[curves]]
            inputs[:, grid.place(variable)] = values
            trial = solve(inputs)
            return np.array([one.read(trial) for one in merits])[curves % len(merits), np.arange(len(curves))]

        sampled = np.stack([merit.read(rocket)[lines] for merit in merits], axis=1)
        self.peaks: Peaks = locate_peaks(x, sampled.reshape(-1, len(x)), evaluate)
        self.located: list[int] = np.flatnonzero(self.peaks.inside).tolist()

    def facts(self) -> list[Fact]:
        """Give the peaks of a sweep that has one line."""
        if self.lines[-1]:
            return [Fact(f"Best {self.variable.name}", "in the table 'best'")]
        facts = []
        for merit, x, y, inside in zip(self.merits, *self.peaks, strict=True):
            where = in_words(float(x), self.variable.unit, ".4g")
            value = f"{y:.1f} m/s" if merit.station is None else f"{y / GRAVITY:.1f} s, {y:.1f} m/s"
            text = Note("{} ({})", where, value) if inside else Note("beyond {}: widen the range", where)
            if np.isfinite(y):
                facts.append(Fact(f"Best {self.variable.name} for {merit.label}", text))
        return facts

    def marks(self) -> dict[int, list[Mark]]:
        marks: dict[int, list[Mark]] = {}
        for curve in self.located:
            mark = Mark(float(self.peaks.x[curve]), f"Best {self.merits[curve].label}")
            marks.setdefault(int(self.lines[curve]), []).append(mark)
        return marks

    def table(self) -> Table:
        grid, peaks = self.grid, self.peaks
        x, y = np.where(peaks.inside, [peaks.x, peaks.y], np.nan)
        seconds = np.where([merit.station is None for merit in self.merits], np.nan, y / GRAVITY)
        return Table(
            [
                *(
                    Column(one.name, grid.inputs[self.cases, grid.place(one)], one.unit)
                    for one in grid.others(self.variable)
                ),
                Column("Greatest", [merit.label for merit in self.merits]),
                Column(f"Best {self.variable.name}", x, self.variable.unit, ".4g"),
                Column("Value", y, "m/s", ".1f"),
                Column("Impulse", seconds, "s", ".2f"),
                Column("Remark", ["" if inside else "no peak in the range" for inside in peaks.inside]),
            ]
        )

    def as_json(self) -> list[dict[str, Any]]:
        grid = self.grid
        return [
            {
                "variable": self.variable.short_name,
                "at": float(self.peaks.x[curve]),
                "quantity": self.merits[curve].key,
                "station": self.merits[curve].station,
                "value": float(self.peaks.y[curve]),
                "held": {
                    one.short_name: float(grid.inputs[self.cases[curve], grid.place(one)])
                    for one in grid.others(self.variable)
                },
            }
            for curve in self.located
        ]
