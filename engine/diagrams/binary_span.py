"""The range of temperature of a binary diagram: what the data allow, and what is worth showing."""

import math

from thermoterm.engine.diagrams.binary_system import BinarySystem, FieldRow, has_melt
from thermoterm.engine.diagrams.invariants import DATA_END, TRANSITION, find_events
from thermoterm.engine.errors import RangeError
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin

_HOTTEST = 6000.0  # K

# The condensed records of the first component, and of the second.
ComponentRecords = tuple[list[Substance], list[Substance]]


def require_data(system: BinarySystem, records: ComponentRecords, span: Span) -> None:
    """Refuse a range over which a component would have no phase, unless extrapolating."""
    low, high = span
    coldest = _limiting_when_cold(records)
    if low < _start(coldest):
        coldest.state(low, system.extrapolate)
    for hottest in _limiting_when_hot(system, records):
        if high > _end(hottest):
            hottest.state(high, system.extrapolate)


def default_span(system: BinarySystem, records: ComponentRecords) -> Span:
    """Return a range, within the data, from below the lowest invariant point to above the liquidus."""
    coldest = _limiting_when_cold(records)
    low = _start(coldest)
    high = min([_HOTTEST, *map(_end, _limiting_when_hot(system, records))])
    if system.extrapolate:
        low = min(low, 0.5 * min(_start(member.substance) for member in system.members))
    if low >= high:
        raise RangeError(
            Note(
                "The data for {} start at {}, above the end of the other component's data.",
                coldest.name,
                kelvin(low),
            )
        )
    return _span_of_events(system, low, high)


def _start(record: Substance) -> float:
    return record.spans[0][0]


def _end(record: Substance) -> float:
    return record.spans[-1][1]


def _limiting_when_cold(records: ComponentRecords) -> Substance:
    """Return the coldest record of the component whose data start later."""
    return max((min(own, key=_start) for own in records), key=_start)


def _limiting_when_hot(system: BinarySystem, records: ComponentRecords) -> list[Substance]:
    """Return the hottest record of each component that is not in the melt, which has no upper limit."""
    return [max(own, key=_end) for x, own in enumerate(records) if x not in system.member_x]


def _span_of_events(system: BinarySystem, low: float, high: float) -> Span:
    all_rows = system.rows((low, high))
    rows = _above_false_melt(all_rows)
    # The extra kelvin keeps the top of a false melt out of view.
    lowest = rows[0][0].span[0] + (1.0 if len(rows) < len(all_rows) else 0.0)
    rows = _up_to_liquidus(system, rows)

    first, last = rows[0][0].span[0], high
    if temperatures := _temperatures_to_show(system, rows):
        last = temperatures[-1]
        if not all(map(has_melt, all_rows)):  # if the melt never freezes, start where the data do
            first = temperatures[0]
    bottom, top = _with_margins(first, last)
    return max(bottom, lowest), min(top, high)


def _above_false_melt(rows: list[FieldRow]) -> list[FieldRow]:
    """Drop the cold rows in which liquids, extrapolated far below their data, seem to be stable again."""
    frozen = [i for i, row in enumerate(rows) if not has_melt(row)]
    false_melt = [i for i in range(max(frozen, default=0)) if has_melt(rows[i])]
    return rows[false_melt[-1] + 1 :] if false_melt else rows


def _up_to_liquidus(system: BinarySystem, rows: list[FieldRow]) -> list[FieldRow]:
    """Keep the rows up to the first above every solid."""
    last_with_solid = 0
    for i, row in enumerate(rows):
        if any(not system.is_pure_liquid(phase) for field in row for phase in field.pure_phases):
            last_with_solid = i
    return rows[: last_with_solid + 2]


def _temperatures_to_show(system: BinarySystem, rows: list[FieldRow]) -> list[float]:
    """Return those of the reactions and melting points, and of ends of data that meet the melt."""
    events = [event for event in find_events(system, rows) if event.kind != TRANSITION]
    return [event.T for event in events if event.has_melt or event.kind != DATA_END]


def _with_margins(first: float, last: float) -> Span:
    """Widen a range, more below than above, and round it outwards."""
    margin = max(min(0.2 * (last - first), 100.0), 0.03 * last)
    step = 10.0 if margin < 40 else 50.0
    return step * math.floor((first - margin) / step), step * math.ceil((last + margin / 2) / step)
