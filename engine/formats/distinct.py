"""One name for one species: duplicates are dropped, and namesakes are told apart."""

from collections import defaultdict
from dataclasses import replace

from thermoterm.engine.chemistry.naming import qualified
from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.thermo.substance import Substance, continues


def same_numbers(first: Substance, second: Substance) -> bool:
    keys = ("formula", "phase", "curve") if first.curve else ("formula", "phase", "curve", "dfH298", "fluid")
    return all(getattr(first, key) == getattr(second, key) for key in keys)


def make_distinct(reading: Reading) -> None:
    """Keep the first of duplicates, and every record that carries a substance on to another range."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, record in enumerate(reading.records):
        places[record.name].append(place)
    kept: dict[int, Substance] = {}
    taken = set(places)
    for group in places.values():
        if len(group) == 1:
            kept[group[0]] = reading.records[group[0]]
        else:
            kept |= _settle(group, reading, taken)
    reading.records = [kept[place] for place in sorted(kept)]


def _settle(group: list[int], reading: Reading, taken: set[str]) -> dict[int, Substance]:
    """Sort out the records of one shown name."""
    records = reading.records
    chain = _chain(group, records)
    kept = dict(zip(sorted(chain), (records[place] for place in chain), strict=True))
    first, name = records[group[0]], records[group[0]].name
    by_label = {records[place].label: records[place] for place in reversed(chain)}
    number = 2
    for place in [place for place in group if place not in kept]:
        record = records[place]
        winner = by_label.get(record.label) or (first if _respelt(first, record) else None)
        if winner:
            reading.report(
                "duplicate", record.file, record.line, record.label or name, _cause(winner, record)
            )
            continue
        while qualified(name, f"#{number}") in taken:
            number += 1
        by_label[record.label] = record
        renamed = replace(record, name=qualified(name, f"#{number}"))
        taken.add(renamed.name)
        kept[place] = renamed
        reading.report(
            "warning",
            record.file,
            record.line,
            record.label,
            f"is shown as {renamed.name}, since {name} is another record",
        )
    return kept


def _chain(group: list[int], records: list[Substance]) -> list[int]:
    """Return the first record and those that adjoin it, each after one that it touches."""
    starts: dict[float, int] = {}
    ends: dict[float, int] = {}
    for place in reversed(group):
        if (edges := _edges(records[place])) is not None:
            starts[edges[0]], ends[edges[1]] = place, place
    chain = [group[0]]
    for table, side in ((starts, 1), (ends, 0)):
        at = group[0]
        while (edges := _edges(records[at])) and (following := table.pop(edges[side], None)) is not None:
            low, high = (at, following) if side else (following, at)
            if following == group[0] or not continues(records[low], records[high]):
                break
            chain.append(at := following)
    return list(dict.fromkeys(chain))


def _edges(record: Substance) -> tuple[float, float] | None:
    return (
        (round(record.curve.limits[0], 2), round(record.curve.limits[1], 2))
        if record.curve and record.spans
        else None
    )


def _respelt(first: Substance, second: Substance) -> bool:
    """Tell whether two labels of one shown name, such as `h2` and `H2`, mean one species."""
    return (
        first.formula == second.formula
        and first.phase == second.phase
        and (
            first.label.lower() == second.label.lower()
            or first.file != second.file
            or same_numbers(first, second)
        )
    )


def _cause(first: Substance, second: Substance) -> str:
    place = f"line {first.line}" if first.file == second.file else f"{first.file}:{first.line}"
    formula = f"has the formula {second.formula}, but " if first.formula != second.formula else ""
    numbers = "the same" if same_numbers(first, second) else "other"
    return f"{formula}the first record of this name is used; this one repeats {place} with {numbers} numbers"
