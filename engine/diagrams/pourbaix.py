"""Eh-pH diagrams of one element in water.

With water at unit activity, the potentials of H, O and the electron are linear in pH and Eh. So each species
has a plane for its Gibbs energy per mole of the element, its field is where that plane is lowest, and every
boundary is an exact line. A ligand has a diagram of its own; within each of its fields its potential is a
plane too, and the element's fields are found there in the same way.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.constants import FARADAY, R
from thermoterm.engine.diagrams.polygon_unions import Side, outer_sides, united
from thermoterm.engine.diagrams.polygons import Limits, Point, area, clipped, rectangle
from thermoterm.engine.thermo.substance import Substance

_SMALLEST_AREA = 1e-9  # in pH times volts


class Plane(NamedTuple):
    """A Gibbs energy in J/mol, as a function of pH and of Eh in volts."""

    per_pH: float
    per_volt: float
    constant: float

    def at(self, pH: float, Eh: float) -> float:
        return self.per_pH * pH + self.per_volt * Eh + self.constant

    def plus(self, factor: float, other: "Plane") -> "Plane":
        return Plane(*(own + factor * theirs for own, theirs in zip(self, other, strict=True)))


Potentials = Mapping[str, Plane]  # by element, with E for the electron


class Component(NamedTuple):
    """An element, the species that compete for it, and the activity of each that is dissolved."""

    element: str
    species: Sequence[Substance]
    activity: float


class Field(NamedTuple):
    substance: Substance
    polygon: list[Point]


class _Cell(NamedTuple):
    """A convex area in which each element so far has one predominant species."""

    polygon: list[Point]
    potentials: Potentials
    species: tuple[Substance, ...]


@dataclass(frozen=True)
class Solvent:
    """Water and its gases at one temperature."""

    T: float
    water: Substance
    hydrogen: Substance
    oxygen: Substance

    def G(self, record: Substance) -> float:
        return record.state(self.T, extrapolate=True).G

    @property
    def RT_ln10(self) -> float:
        return R * self.T * math.log(10)

    @property
    def volts_per_pH(self) -> float:
        """The slope of the two water lines."""
        return -self.RT_ln10 / FARADAY

    @cached_property
    def oxygen_potential(self) -> float:
        """The Eh at pH 0 where O2 reaches 1 bar. That of H2 is 0 by definition."""
        return (self.G(self.oxygen) / 2 + self.G(self.hydrogen) - self.G(self.water)) / (2 * FARADAY)

    @cached_property
    def potentials(self) -> Potentials:
        """From H = H+ + e-, and O = H2O - 2 H."""
        electron = Plane(0.0, -FARADAY, self.G(self.hydrogen) / 2)
        hydrogen = electron._replace(per_pH=-self.RT_ln10)
        return {
            ELECTRON: electron,
            "H": hydrogen,
            "O": Plane(0.0, 0.0, self.G(self.water)).plus(-2, hydrogen),
        }

    def plane(self, record: Substance, component: Component, potentials: Potentials) -> Plane:
        """Return the potential of the element if this species of it is present."""
        dilution = self.RT_ln10 * math.log10(component.activity) if record.is_solute else 0.0
        total = Plane(0.0, 0.0, self.G(record) + dilution)
        for symbol, count in record.formula.items():
            if symbol != component.element:
                total = total.plus(-count, potentials[symbol])
        return Plane(0.0, 0.0, 0.0).plus(1 / record.formula[component.element], total)


@dataclass(frozen=True)
class PourbaixDiagram:
    solvent: Solvent
    subject: Component
    ligands: Sequence[Component]
    pH: Limits
    Eh: Limits

    @cached_property
    def fields(self) -> list[Field]:
        """The element's fields, each joined across the ligands' boundaries."""
        return [Field(one, polygon) for one, parts in self._parts.items() for polygon in united(parts)]

    @property
    def stable(self) -> list[Substance]:
        """Every species that predominates somewhere, the ligands' included."""
        return list(dict.fromkeys(one for cell in self._cells for one in reversed(cell.species)))

    def boundaries(self) -> list[Side]:
        return self._inner_sides(self._parts)

    def ligand_fields(self, position: int) -> list[Field]:
        cells = self._divided([self._whole], self.ligands[position])
        return [Field(cell.species[0], cell.polygon) for cell in cells]

    def ligand_boundaries(self, position: int) -> list[Side]:
        return self._inner_sides({one: [polygon] for one, polygon in self.ligand_fields(position)})

    def water_line(self, Eh_at_pH0: float) -> list[Point]:
        """Return the ends of the part of a water line that lies in the window; none if it misses it."""
        slope = self.solvent.volts_per_pH
        start = max(self.pH[0], (self.Eh[1] - Eh_at_pH0) / slope)
        end = min(self.pH[1], (self.Eh[0] - Eh_at_pH0) / slope)
        return [(pH, Eh_at_pH0 + slope * pH) for pH in (start, end)] if start < end else []

    def stable_at(self, pH: float, Eh: float) -> list[Substance]:
        """Return the element's predominant species at a point, and then each ligand's."""
        potentials, found = dict(self.solvent.potentials), []
        for component in (*self.ligands, self.subject):
            planes = {one: self.solvent.plane(one, component, potentials) for one in component.species}
            lowest, potentials[component.element] = min(planes.items(), key=lambda item: item[1].at(pH, Eh))
            found.append(lowest)
        return [found[-1], *found[:-1]]

    @property
    def _whole(self) -> _Cell:
        return _Cell(rectangle(self.pH, self.Eh), self.solvent.potentials, ())

    @cached_property
    def _cells(self) -> list[_Cell]:
        cells = [self._whole]
        for component in (*self.ligands, self.subject):
            cells = self._divided(cells, component)
        return cells

    def _divided(self, cells: Sequence[_Cell], component: Component) -> list[_Cell]:
        """Divide each cell among the species of one more element."""
        parts = []
        for cell in cells:
            planes: dict[Plane, Substance] = {}  # of two species with one plane, the first is kept
            for record in component.species:
                planes.setdefault(self.solvent.plane(record, component, cell.potentials), record)
            for plane, record in planes.items():
                polygon = cell.polygon
                for other in planes:
                    polygon = polygon and clipped(polygon, *(x / FARADAY for x in plane.plus(-1, other)))
                if area(polygon) > _SMALLEST_AREA:
                    potentials = {**cell.potentials, component.element: plane}
                    parts.append(_Cell(polygon, potentials, (*cell.species, record)))
        return parts

    @cached_property
    def _parts(self) -> dict[Substance, list[list[Point]]]:
        parts: dict[Substance, list[list[Point]]] = {}
        for cell in self._cells:
            parts.setdefault(cell.species[-1], []).append(cell.polygon)
        return parts

    def _inner_sides(self, parts: Mapping[Substance, list[list[Point]]]) -> list[Side]:
        """Return each side between two fields once: its neighbour has it in the other direction."""
        sides = [side for polygons in parts.values() for side in outer_sides(polygons)]
        return [
            side for side in sides if _rounded(side[0]) < _rounded(side[1]) and not self._is_on_frame(side)
        ]

    def _is_on_frame(self, side: Side) -> bool:
        return any(
            abs(side[0][axis] - limit) + abs(side[1][axis] - limit) < 1e-9
            for axis, limits in enumerate((self.pH, self.Eh))
            for limit in limits
        )


def _rounded(point: Point) -> Point:
    return round(point[0], 6), round(point[1], 6)
