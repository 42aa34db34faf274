"""A predominance diagram within its window: fields, triple points, and the limits of the atmosphere."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.diagrams.competing_phases import CompetingPhases, StabilityField, Window
from thermoterm.engine.diagrams.polygons import Point, sides, transposed
from thermoterm.engine.diagrams.potentials import Atmosphere
from thermoterm.engine.diagrams.records import GAS_FORMERS, lacks_data
from thermoterm.engine.diagrams.stability import LN10
from thermoterm.engine.errors import RangeError
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance

_SURVEY_POINTS = 60  # along each axis, in the search for where the atmosphere condenses
_SATURATION_POINTS = 200


class SaturationLine(NamedTuple):
    """Beyond this line the atmosphere would itself condense, as sulfur does."""

    substance: Substance
    x: Floats
    y: Floats


class Reading(NamedTuple):
    """What holds at one point of the diagram."""

    stable: Substance
    condensing: list[Substance]  # from the atmosphere alone
    log_total_pressure: float  # log10 of the sum, in bar, of all the gases that the atmosphere forms


@dataclass(frozen=True)
class PredominanceDiagram:
    """It is computed with T, if that is an axis, as x. Points go in and out as they are drawn."""

    phases: CompetingPhases
    atmosphere_products: CompetingPhases  # what the atmosphere can form without the component
    window: Window  # as computed
    T_is_y: bool

    @property
    def atmosphere(self) -> Atmosphere:
        return self.phases.atmosphere

    @cached_property
    def fields(self) -> list[StabilityField]:
        fields = self.phases.fields(self.window)
        if self.T_is_y:
            return [StabilityField(substance, transposed(polygon)) for substance, polygon in fields]
        return fields

    def boundaries(self) -> list[list[Point]]:
        """Return the sides of the fields that do not lie on the frame, chained into lines."""
        lines: list[list[Point]] = []
        for field in self.fields:
            for start, end in sides(field.polygon):
                if self._is_on_frame(start, end):
                    continue
                if lines and lines[-1][-1] == start:
                    lines[-1].append(end)
                else:
                    lines.append([start, end])
        return lines

    def triple_points(self) -> dict[Point, list[str]]:
        """Return each point where three or more fields meet, with their names."""
        meeting: dict[Point, list[str]] = {}
        for substance, polygon in self.fields:
            for x, y in polygon:
                meeting.setdefault((round(x, 6), round(y, 6)), []).append(substance.name)
        return {point: meeting[point] for point in sorted(meeting) if len(meeting[point]) > 2}

    def saturation_lines(self) -> list[SaturationLine]:
        condensed, lines = self.atmosphere_products.condensed, []
        for formula in dict.fromkeys(substance.formula for substance in condensed):
            polymorphs = self.atmosphere_products.only([one for one in condensed if one.formula == formula])
            if self._saturates_in_view(polymorphs) and (line := self._saturation_line(polymorphs)):
                x, y = reversed(line) if self.T_is_y else line
                lines.append(SaturationLine(polymorphs.substances[0], x, y))
        return lines

    def reading_at(self, x: float, y: float) -> Reading | None:
        """Return what is stable at a point, or None if there are no data."""
        point = np.array([[y], [x]] if self.T_is_y else [[x], [y]])
        try:
            omega = self.phases.grand_potentials(*point)[0]
        except RangeError:
            return None
        if np.isinf(omega.min()):
            return None
        stable = self.phases.substances[int(omega.argmin())]
        products = self.atmosphere_products.substances
        if not products:
            return Reading(stable, [], -np.inf)
        ln_activities = -self.atmosphere_products.grand_potentials(*point)[0]
        is_gas = np.array([product.is_gas for product in products])
        condensing = [products[i] for i in np.flatnonzero(~is_gas & (ln_activities > 0))]
        return Reading(stable, condensing, float(np.logaddexp.reduce(ln_activities[is_gas]) / LN10))

    def beyond_data(self) -> list[Substance]:
        """Return the records that are needed outside their data: phases that would be stable, and gases."""
        held_T, found = self.atmosphere.T, []
        for substance, polygon in replace(self.phases, extrapolate=True).fields(self.window):
            if lacks_data(substance, [T for T, _ in polygon] if held_T is None else [held_T]):
                found.append(substance)
        extremes = self.window[0] if held_T is None else [held_T]
        for material in self.atmosphere.materials:
            found += [material.substance_at(T) for T in extremes if material.state(T).extrapolated]
        return found

    def _is_on_frame(self, start: Point, end: Point) -> bool:
        for axis, limits in enumerate(reversed(self.window) if self.T_is_y else self.window):
            if any(abs(start[axis] - limit) + abs(end[axis] - limit) < 1e-9 for limit in limits):
                return True
        return False

    def _saturates_in_view(self, polymorphs: CompetingPhases) -> bool:
        """Tell whether a substance condenses in one part of the window and not in another."""
        x, y = np.meshgrid(*(np.linspace(*limits, _SURVEY_POINTS) for limits in self.window))
        omega = polymorphs.grand_potentials(x.ravel(), y.ravel()).min(axis=1)
        return bool(omega.min() < 0 < omega[np.isfinite(omega)].max(initial=0))

    def _saturation_line(self, polymorphs: CompetingPhases) -> tuple[Floats, Floats] | None:
        """Return x and y along the line where a substance's Ω is zero."""
        x = np.linspace(*self.window[0], _SATURATION_POINTS)
        omega_at_zero_y = polymorphs.grand_potentials(x, np.zeros(len(x))).min(axis=1)
        if y_slope := polymorphs.slopes[0, -1]:
            return x, np.where(np.isfinite(omega_at_zero_y), omega_at_zero_y / y_slope, np.nan)
        if self.atmosphere.T is None:
            return None
        # Ω depends on x alone, so the line is vertical.
        return np.full(2, x[0] + omega_at_zero_y[0] / polymorphs.slopes[0, 0]), np.array(self.window[1])


def reactive_compounds(
    element: str, records: list[Substance], atmosphere: Atmosphere, extrapolate: bool
) -> list[Substance]:
    """Return the simplest member of each set of an element's compounds that the axes turn into each other.

    CO2 cannot react with Ca alone, but it turns CaO into CaCO3, so CaO is returned.
    """
    remaining = [record for record in records if not record.is_gas and element in record.formula]
    simplest = []
    while remaining:
        related = CompetingPhases.among(remaining, remaining[0].formula, atmosphere, extrapolate)
        if related.can_have_boundary:
            simplest.append(
                min(related.substances, key=lambda r: sum(r.formula.values()) / r.formula[element])
            )
        remaining = [record for record in remaining[1:] if record not in related.substances]
    return simplest


def systems_without_condensed_phase(component: Formula, elements: list[str], store: Store) -> list[str]:
    """Name a metal's systems, such as Ni-O, in which the sources have no condensed phase."""
    if len(component) > 1 or (metal := next(iter(component))) in GAS_FORMERS:
        return []
    known = {frozenset(record.formula) for record in store.candidates(elements) if not record.is_gas}
    systems = [(metal,), *((metal, other) for other in elements if other != metal)]
    return ["-".join(system) for system in systems if frozenset(system) not in known]
