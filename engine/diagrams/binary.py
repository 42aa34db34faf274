"""A binary T-x diagram over a range of temperature: its fields, invariant points and liquidus."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.diagrams.binary_system import MELT, BinaryField, BinarySystem, FieldRow, has_melt
from thermoterm.engine.diagrams.invariants import DATA_END, find_events
from thermoterm.engine.diagrams.polygons import Point
from thermoterm.engine.diagrams.records import lacks_data
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_CONTINUOUS = 1e-2  # in x; a field whose boundaries move less than this between two rows is one field


class Liquidus(NamedTuple):
    """The composition of the melt that is saturated with one solid."""

    solid: str
    x: list[float]
    T: list[float]


class PhaseShare(NamedTuple):
    phase: int
    x: float
    share: float  # of the moles of the two components


class BinaryDiagram:
    def __init__(self, system: BinarySystem, span: Span) -> None:
        self.system, self.span = system, span
        self._rows = system.rows(span)
        self.fields = _whole_fields(self._rows)
        self.events = find_events(system, self._rows)

    @property
    def substances(self) -> list[Substance]:
        """The records that the diagram shows: the stable pure phases, then the members of the melt."""
        pure = [self.system.pure[phase] for field in self.fields for phase in field.pure_phases]
        return pure + [member.substance for member in self.system.members]

    def field_name(self, field: BinaryField) -> str:
        phases = sorted(set(field.phases), key=lambda phase: -1 if phase == MELT else self.system.x[phase])
        return " + ".join(map(self.system.name, phases))

    def outline(self, field: BinaryField) -> list[Point]:
        """Return a field's polygon, anticlockwise."""
        return _boundary(field.right, field.T) + _boundary(field.left, field.T)[::-1]

    def boundaries(self) -> list[list[Point]]:
        """Return the lines to draw: the sides of two-phase fields within the frame, and the events."""
        lines = []
        for field in self.fields:
            if not field.is_melt_alone:
                lines += [
                    _boundary(x, field.T) for x in (field.left, field.right) if x.max() > 0 and x.min() < 1
                ]
        for event in self.events:
            lines.append([(event.phases[0].x, event.T), (event.phases[-1].x, event.T)])
        return lines

    def liquidus(self) -> list[Liquidus]:
        curves = []
        for field in self.fields:
            if len(field.pure_phases) == 1:
                x = field.left if field.phases[0] == MELT else field.right
                curves.append(Liquidus(self.system.name(field.pure_phases[0]), x.tolist(), field.T.tolist()))
        return curves

    def phases_at(self, x: float, T: float) -> list[PhaseShare]:
        """Return the stable phases at a point, with their shares by the lever rule; none without data."""
        if T <= 0:
            return []
        for field in self.system.row_at(T):
            left, right = float(field.left[0]), float(field.right[0])
            if not left - 1e-9 <= x <= right + 1e-9:
                continue
            if field.is_melt_alone:
                return [PhaseShare(MELT, x, 1.0)]
            share = min(max((x - left) / (right - left or 1.0), 0.0), 1.0)
            return [PhaseShare(field.phases[0], left, 1 - share), PhaseShare(field.phases[1], right, share)]
        return []

    def extrapolated_liquids(self) -> list[Substance]:
        """Return the members of the melt that are used outside the range of their own data."""
        molten = [T for field in self.fields if MELT in field.phases for T in field.span]
        liquids = [member.substance for member in self.system.members]
        return [liquid for liquid in liquids if not all(map(liquid.covers, molten))]

    def beyond_data(self) -> list[Substance]:
        """Return the pure phases that are drawn outside their data, or are still stable where those end."""
        pure, found = self.system.pure, []
        for field in self.fields:
            found += [pure[phase] for phase in field.pure_phases if lacks_data(pure[phase], field.span)]
        for event in self.events:
            if event.kind == DATA_END:
                found += [pure[phase] for phase, x in event.phases if phase != MELT and x == event.x]
        return found

    @property
    def freezes_on_heating(self) -> bool:
        """Whether a melt gives way to solids alone as T rises, which shows that its model fails."""
        return any(has_melt(below) and not has_melt(above) for below, above in pairwise(self._rows))

    @property
    def is_molten_where_data_start(self) -> bool:
        """Whether the diagram starts where a component's data do, and the melt has not yet frozen there."""
        starts = []
        for x in (0, 1):
            records = [self.system.pure[i] for i in np.flatnonzero(self.system.x == x)]
            starts.append(min(record.spans[0][0] for record in records))
        return has_melt(self._rows[0]) and self.span[0] == max(starts)


def boiling_point(component: Formula, store: Store) -> float:
    """Return where a component boils or sublimes at 1 bar; infinite if its data do not say."""
    records = [record for record in store.candidates(list(component)) if record.formula == component]
    segments = Material(records[0].name, records).segments if records else []
    return next((segment.Tmin for segment in segments[1:] if segment.substance.is_gas), math.inf)


def _whole_fields(rows: list[FieldRow]) -> list[BinaryField]:
    """Join each field to its continuation in the next row."""
    whole: list[BinaryField] = []
    for row in rows:
        for field in row:
            for i, below in enumerate(whole):
                if _continues(below, field):
                    whole[i] = _stacked(below, field)
                    break
            else:
                whole.append(field)
    return whole


def _continues(below: BinaryField, above: BinaryField) -> bool:
    jump = abs(below.left[-1] - above.left[0]) + abs(below.right[-1] - above.right[0])
    return bool(below.phases == above.phases and below.T[-1] == above.T[0] and jump < _CONTINUOUS)


def _stacked(below: BinaryField, above: BinaryField) -> BinaryField:
    return BinaryField(
        below.phases,
        np.concatenate([below.T, above.T]),
        np.concatenate([below.left, above.left]),
        np.concatenate([below.right, above.right]),
    )


def _boundary(x: Floats, T: Floats) -> list[Point]:
    """Return the points of a boundary; a vertical one needs only its ends."""
    points = list(zip(x.tolist(), T.tolist(), strict=True))
    return [points[0], points[-1]] if np.ptp(x) == 0 else points
