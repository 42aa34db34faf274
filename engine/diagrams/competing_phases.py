"""Which phase of one component is stable in an atmosphere whose chemical potentials are imposed.

For a mole of the component, a phase that takes up ν moles from each potential has the grand potential
Ω = G/RT − Σ ν μ/RT. Ω is linear in the logarithms of the pressures, and the phase with the least is stable.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.diagrams.phase_intervals import phase_intervals
from thermoterm.engine.diagrams.polygons import Limits, Point, area, clipped, rectangle
from thermoterm.engine.diagrams.potentials import Atmosphere
from thermoterm.engine.diagrams.stability import LN10, stability_ranges
from thermoterm.engine.diagrams.stoichiometry import amounts_in
from thermoterm.engine.equilibrium.standard_states import StandardStates
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance

Window = tuple[Limits, Limits]  # of x, and of y
_Section = tuple[float, float, float]  # a temperature, and the bottom and top of a field there


class StabilityField(NamedTuple):
    substance: Substance
    polygon: list[Point]


@dataclass(frozen=True)
class CompetingPhases:
    """The records that can be made from a component and an atmosphere."""

    substances: list[Substance]
    component_moles: Floats  # in a mole of each record
    uptake: Floats  # ν: a row for each record and a column for each potential
    atmosphere: Atmosphere
    extrapolate: bool
    log_vapour_pressure: float  # log10 of the pressure in bar at which a gas counts as stable

    @classmethod
    def among(
        cls,
        records: Sequence[Substance],
        component: Formula | None,
        atmosphere: Atmosphere,
        extrapolate: bool,
        log_vapour_pressure: float = 0.0,
    ) -> CompetingPhases:
        """Pick the records that hold the component; without one, those that the atmosphere forms alone."""
        recipes = {
            formula: _recipe(formula, component, atmosphere) for formula in {r.formula for r in records}
        }
        substances = [record for record in dict.fromkeys(records) if recipes[record.formula] is not None]
        table = np.array([recipes[substance.formula] for substance in substances])
        table = table.reshape(len(substances), 1 + len(atmosphere.potentials))
        uptake = table[:, 1:] / table[:, :1]
        return cls(substances, table[:, 0], uptake, atmosphere, extrapolate, log_vapour_pressure)

    def only(self, kept: Sequence[Substance]) -> CompetingPhases:
        rows = [i for i, substance in enumerate(self.substances) if substance in kept]
        return replace(
            self,
            substances=[self.substances[i] for i in rows],
            component_moles=self.component_moles[rows],
            uptake=self.uptake[rows],
        )

    @property
    def condensed(self) -> list[Substance]:
        return [substance for substance in self.substances if not substance.is_gas]

    @property
    def slopes(self) -> Floats:
        """How fast each record's Ω falls along each log axis."""
        return LN10 * self.uptake[:, : len(self.atmosphere.axes)]

    @property
    def can_have_boundary(self) -> bool:
        """Whether any two of the records differ in what they take up along the axes."""
        return len(np.unique(self.slopes.round(9) + 0.0, axis=0)) > 1

    def grand_potentials(self, x: Floats, y: Floats) -> Floats:
        """Return Ω with a row for each point and a column for each record; infinite without data."""
        T, logs = self.atmosphere.conditions_at(x, y)
        return self._grand_potentials_at_origin(T) - logs @ self.slopes.T

    def fields(self, window: Window) -> list[StabilityField]:
        """Return the area in which each record is stable, in order of uptake."""
        if self.atmosphere.T is None:
            return self._fields_over_temperature(*window)
        return self._isothermal_fields(window, self.atmosphere.T)

    @cached_property
    def _states(self) -> StandardStates:
        return StandardStates(self.substances, self.extrapolate)

    def _grand_potentials_at_origin(self, T: Floats) -> Floats:
        is_gas = np.array([substance.is_gas for substance in self.substances])
        g: Floats = self._states.g(T) + np.where(is_gas, LN10 * self.log_vapour_pressure, 0.0)
        return g / self.component_moles - self.atmosphere.potentials_at_origin(T) @ self.uptake.T

    def _isothermal_fields(self, window: Window, T: float) -> list[StabilityField]:
        """Each Ω is a plane, so a field is the window cut by a straight line for each other record."""
        omega = self._grand_potentials_at_origin(np.array([T]))[0]
        # Of records with parallel planes, only the lowest can be stable.
        lowest: dict[tuple[float, ...], int] = {}
        for i in np.argsort(omega, kind="stable").tolist():
            if np.isfinite(omega[i]):
                lowest.setdefault(tuple(self.slopes[i].round(9)), i)
        planes = np.column_stack([-self.slopes, omega])[list(lowest.values())]
        fields = {}
        for i, plane in zip(lowest.values(), planes, strict=True):
            polygon = rectangle(*window)
            for a, b, c in (plane - planes).tolist():
                if not (polygon := clipped(polygon, a, b, c)):
                    break
            if area(polygon) > 1e-9:
                fields[i] = StabilityField(self.substances[i], polygon)
        return [fields[i] for i in sorted(fields, key=lambda i: self.slopes[i].tolist())]

    def _fields_over_temperature(self, span: Span, limits: Limits) -> list[StabilityField]:
        def bottoms_and_tops(T: Floats) -> tuple[Floats, Floats]:
            bottom, top = stability_ranges(self._grand_potentials_at_origin(T), self.slopes[:, 0])
            return bottom.clip(*limits), top.clip(*limits)

        def stable(T: Floats) -> Flags:
            return np.less(*bottoms_and_tops(T))

        # A record has more than one field if it is stable over separate ranges of temperature.
        fields_of: dict[int, list[list[_Section]]] = {}
        for interval in phase_intervals(stable, span, self._states.ends):
            T, computed_at = interval.samples()
            bottom, top = bottoms_and_tops(computed_at)
            for i in np.flatnonzero(interval.flags).tolist():
                fields = fields_of.setdefault(i, [])
                continues = fields and fields[-1][-1][0] == interval.low
                if not continues:
                    fields.append([])
                sections = np.column_stack([T, bottom[:, i], top[:, i]])
                fields[-1] += map(tuple, sections[bottom[:, i] <= top[:, i]].tolist())
        return [
            StabilityField(self.substances[i], _outline(sections))
            for i in sorted(fields_of, key=lambda i: self.slopes[i, 0])
            for sections in fields_of[i]
        ]


def _recipe(formula: Formula, component: Formula | None, atmosphere: Atmosphere) -> Floats | None:
    """Return the moles of the component, and then of each potential, in a formula that holds some."""
    if not component:
        amounts = amounts_in(formula, atmosphere.formulas)
        return None if amounts is None else np.concatenate([[1.0], amounts])
    amounts = amounts_in(formula, [component, *atmosphere.formulas])
    return amounts if amounts is not None and amounts[0] > 0 else None


def _outline(sections: list[_Section]) -> list[Point]:
    """Go along the bottom of a field and back along its top, keeping only the ends of a level side."""
    points = [(T, bottom) for T, bottom, _ in sections] + [(T, top) for T, _, top in reversed(sections)]
    outline = []
    for i, point in enumerate(points):
        before, after = points[i - 1], points[(i + 1) % len(points)]
        if not before[1] == point[1] == after[1]:
            outline.append(point)
    return outline
