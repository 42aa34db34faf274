"""Which form of one component is stable in an atmosphere whose potentials are given.

For a mole of the component, each form has the height G/RT − Σ ν μ/RT, where it takes up ν of each
gas. That is linear in the logarithms of the pressures, and the lowest form is the stable one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.diagrams.phase_intervals import stretches
from thermoterm.engine.diagrams.polygons import area, clipped, rectangle
from thermoterm.engine.diagrams.potentials import Potential
from thermoterm.engine.diagrams.pure_phases import LN10, PurePhases, ladder, made_of
from thermoterm.engine.report import Point
from thermoterm.engine.thermo.substance import Substance

Window = tuple[Point, Point]


class Field(NamedTuple):
    substance: Substance
    polygon: list[Point]


@dataclass(frozen=True)
class Atmosphere:
    """The plane is that of two potentials at one T, or has T as x and one potential as y."""

    axes: list[Potential]
    T: float | None
    fixed: list[tuple[Potential, float]] = field(default_factory=list)  # with log10 of each value

    @property
    def potentials(self) -> list[Potential]:
        return [*self.axes, *(potential for potential, _ in self.fixed)]

    @property
    def formulas(self) -> list[Formula]:
        return [potential.formula for potential in self.potentials]

    def base(self, T: Floats) -> Floats:
        """Return each μ/RT at the origin of the axes, a row for each T."""
        logs = np.array([0.0] * len(self.axes) + [value for _, value in self.fixed])
        base: Floats = np.column_stack([potential.g(T) for potential in self.potentials]) + LN10 * logs
        return base

    def at(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return T, and the values of the axes' potentials, at points of the plane."""
        return (x, y[:, None]) if self.T is None else (np.full(len(x), self.T), np.column_stack([x, y]))


@dataclass(frozen=True)
class Rivals:
    """The records made of a component and an atmosphere; with no component, of the atmosphere alone."""

    substances: list[Substance]
    size: Floats  # moles of the component in each record
    uptake: Floats  # of each potential, for a mole of the component
    atmosphere: Atmosphere
    extrapolate: bool
    vapour: float  # log10 of the pressure in bar at which a gaseous form counts

    @classmethod
    def among(
        cls,
        records: Sequence[Substance],
        component: Formula | None,
        atmosphere: Atmosphere,
        extrapolate: bool,
        vapour: float = 0.0,
    ) -> Rivals:
        parts = [component, *atmosphere.formulas] if component else atmosphere.formulas
        amounts = {formula: made_of(parts, formula) for formula in {record.formula for record in records}}
        found = {
            record: own if component else np.concatenate([[1.0], own])
            for record in records
            if (own := amounts[record.formula]) is not None and (not component or own[0] > 0)
        }
        table = np.array(list(found.values())).reshape(len(found), 1 + len(atmosphere.potentials))
        return cls(list(found), table[:, 0], table[:, 1:] / table[:, :1], atmosphere, extrapolate, vapour)

    def keeping(self, kept: Sequence[Substance]) -> Rivals:
        rows = [i for i, substance in enumerate(self.substances) if substance in kept]
        substances = [self.substances[i] for i in rows]
        return replace(self, substances=substances, size=self.size[rows], uptake=self.uptake[rows])

    @cached_property
    def forms(self) -> PurePhases:
        return PurePhases(self.substances, self.extrapolate)

    @property
    def slopes(self) -> Floats:
        """How fast each height falls along each axis of a potential."""
        return LN10 * self.uptake[:, : len(self.atmosphere.axes)]

    @property
    def compositions(self) -> int:
        """How many of the records the axes can tell apart."""
        return len(np.unique(self.slopes.round(9) + 0.0, axis=0))

    def origin_heights(self, T: Floats) -> Floats:
        gas = np.array([substance.is_gas for substance in self.substances])
        own: Floats = (self.forms.g(T) + gas * LN10 * self.vapour) / self.size
        return own - self.atmosphere.base(T) @ self.uptake.T

    def heights(self, x: Floats, y: Floats) -> Floats:
        T, values = self.atmosphere.at(x, y)
        return self.origin_heights(T) - values @ self.slopes.T

    def fields(self, window: Window) -> list[Field]:
        return (
            self._curved(*window) if self.atmosphere.T is None else self._straight(window, self.atmosphere.T)
        )

    def _straight(self, window: Window, T: float) -> list[Field]:
        heights = self.origin_heights(np.array([T]))[0]
        lowest: dict[tuple[float, ...], int] = {}
        for i in np.argsort(heights, kind="stable")[: np.isfinite(heights).sum()].tolist():
            lowest.setdefault(tuple(self.slopes[i].round(9)), i)
        planes = np.column_stack([-self.slopes, heights])[list(lowest.values())]
        fields = {}
        for i, plane in zip(lowest.values(), planes, strict=True):
            polygon = rectangle(*window)
            for a, b, c in (plane - planes).tolist():
                if not (polygon := clipped(polygon, a, b, c)):
                    break
            if area(polygon) > 1e-9:
                fields[i] = Field(self.substances[i], polygon)
        return [fields[i] for i in sorted(fields, key=lambda i: self.slopes[i].tolist())]

    def _curved(self, span: Point, limits: Point) -> list[Field]:
        def bounds(T: Floats) -> tuple[Floats, Floats]:
            low, high = ladder(self.origin_heights(T), self.slopes[:, 0])
            return low.clip(*limits), high.clip(*limits)

        def stable(T: Floats) -> Flags:
            return np.less(*bounds(T))

        runs: dict[int, list[list[tuple[float, float, float]]]] = {}
        for stretch in stretches(stable, *span, self.forms.ends):
            T, inner = stretch.samples()
            low, high = bounds(inner)
            for i in np.flatnonzero(stretch.flags).tolist():
                own = runs.setdefault(i, [])
                if not own or own[-1][-1][0] != stretch.low:
                    own.append([])
                rows = np.column_stack([T, low[:, i], high[:, i]])
                own[-1] += map(tuple, rows[low[:, i] <= high[:, i]].tolist())
        return [
            Field(self.substances[i], _outline(run))
            for i in sorted(runs, key=lambda i: self.slopes[i, 0])
            for run in runs[i]
        ]


def _outline(rows: list[tuple[float, float, float]]) -> list[Point]:
    """Go along the bottom and back along the top, without the points that lie on a level side."""
    points = [*((T, low) for T, low, _ in rows), *((T, high) for T, _, high in reversed(rows))]
    return [
        point
        for i, point in enumerate(points)
        if not points[i - 1][1] == point[1] == points[(i + 1) % len(points)][1]
    ]
