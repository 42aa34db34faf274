"""Giving each species of a source one name: duplicates are dropped, and other namesakes get a number."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from thermoterm.engine.chemistry.naming import qualified
from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.thermo.substance import Substance, continues


def same_numbers(first: Substance, second: Substance) -> bool:
    """Tell whether two records hold the same data, whatever their names and citations."""
    keys = ("formula", "phase", "curve") if first.curve else ("formula", "phase", "curve", "dfH298", "fluid")
    return all(getattr(first, key) == getattr(second, key) for key in keys)


def resolve_duplicates(reading: Reading) -> None:
    """Keep the first record of each name, and those that continue it over another range of temperature."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, record in enumerate(reading.records):
        places[record.name].append(place)
    kept: dict[int, Substance] = {}
    taken = set(places)
    for group in places.values():
        if len(group) == 1:
            kept[group[0]] = reading.records[group[0]]
        else:
            kept |= _resolve_namesakes(group, reading, taken)
    reading.records = [kept[place] for place in sorted(kept)]


def _resolve_namesakes(group: list[int], reading: Reading, taken: set[str]) -> dict[int, Substance]:
    """Return the records to keep, by their places in the reading, of a group that shares one shown name."""
    records = reading.records
    chain = _adjoining(group, records)
    # The chain takes its places in its own order, so that each record follows one that it touches.
    kept = dict(zip(sorted(chain), (records[place] for place in chain), strict=True))
    first = records[group[0]]
    by_label = {records[place].label: records[place] for place in reversed(chain)}
    free_names = (name for n in count(2) if (name := qualified(first.name, f"#{n}")) not in taken)
    for place in group:
        if place in kept:
            continue
        record = records[place]
        original = by_label.get(record.label) or (first if _is_same_species(first, record) else None)
        if original:
            cause = _duplicate_cause(original, record)
            reading.report("duplicate", record.file, record.line, record.label or first.name, cause)
            continue
        by_label[record.label] = record
        kept[place] = renamed = replace(record, name=next(free_names))
        taken.add(renamed.name)
        cause = f"is shown as {renamed.name}, since {first.name} is another record"
        reading.report("warning", record.file, record.line, record.label, cause)
    return kept


def _adjoining(group: list[int], records: list[Substance]) -> list[int]:
    """Return the place of the first record, then those that continue it upwards, then downwards."""
    by_start: dict[float, int] = {}
    by_end: dict[float, int] = {}
    for place in reversed(group):
        if limits := _rounded_limits(records[place]):
            by_start[limits[0]], by_end[limits[1]] = place, place
    above = _follow(group[0], records, by_start, upwards=True)
    below = _follow(group[0], records, by_end, upwards=False)
    return list(dict.fromkeys([group[0], *above, *below]))


def _follow(first: int, records: list[Substance], by_limit: dict[float, int], upwards: bool) -> Iterator[int]:
    """Yield the places of the records that continue `first` in one direction, using up `by_limit`."""
    at = first
    while limits := _rounded_limits(records[at]):
        neighbour = by_limit.pop(limits[1] if upwards else limits[0], None)
        if neighbour is None or neighbour == first:
            return
        low, high = (at, neighbour) if upwards else (neighbour, at)
        if not continues(records[low], records[high]):
            return
        yield neighbour
        at = neighbour


def _rounded_limits(record: Substance) -> tuple[float, float] | None:
    if not (record.curve and record.spans):
        return None
    low, high = record.curve.limits
    return round(low, 2), round(high, 2)


def _is_same_species(first: Substance, second: Substance) -> bool:
    """Tell whether two labels of one shown name, such as `h2` and `H2`, mean one species."""
    if first.formula != second.formula or first.phase != second.phase:
        return False
    same_label = first.label.lower() == second.label.lower()
    return same_label or first.file != second.file or same_numbers(first, second)


def _duplicate_cause(first: Substance, second: Substance) -> str:
    place = f"line {first.line}" if first.file == second.file else f"{first.file}:{first.line}"
    formula = f"has the formula {second.formula}, but " if first.formula != second.formula else ""
    numbers = "the same" if same_numbers(first, second) else "other"
    return f"{formula}the first record of this name is used; this one repeats {place} with {numbers} numbers"
