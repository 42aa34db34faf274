"""Finding the same substance in other sources."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import T_REF

if TYPE_CHECKING:
    from thermoterm.engine.store.entry import Entry
    from thermoterm.engine.store.source import Source
    from thermoterm.engine.thermo.substance import Substance

_EXCITED = re.compile("excit|singl|trip", re.IGNORECASE)
_HOT = 1500.0  # K; above this, good sources part for reasons of method


def same_formula(record: Substance, sources: Sequence[Source]) -> list[Substance]:
    """Return the records of this formula and state in the first source that has any; isomers too."""
    for source, entries in _entries(record, sources):
        return [source.substance(entry) for entry in entries]
    return []


def same_substance(record: Substance, sources: Sequence[Source]) -> list[Substance]:
    """Return the records of which one should be this substance; none if an isomer could be meant."""
    for source, entries in () if is_excited(record) else _entries(record, sources):
        name = record.name.lower()
        if not record.is_gas and "C" not in record.formula:
            chosen = entries
        elif not (chosen := [e for e in entries if e.name.lower() == name or record.cas in e.aliases]):
            plain = split_name(record.name)[:2] == (entries[0].formula, "")
            small = "C" not in record.formula or sum(record.formula.atoms.values()) <= 2
            chosen = entries if plain and small else []
        if chosen:
            return [source.substance(entry) for entry in chosen]
    return []


def is_excited(record: Substance) -> bool:
    """Such a record may have the name and CAS number of the ground state."""
    return bool(_EXCITED.search(f"{record.name} {record.label} {record.citation[:30]}"))


def comparison_temperatures(first: Substance, second: Substance) -> tuple[float, float]:
    """Return a cool and a hot temperature inside the range that two records share."""
    low, high = max(first.spans[0][0], second.spans[0][0]), min(first.spans[-1][1], second.spans[-1][1])
    margin = min(1.0, (high - low) / 4)  # keeps clear of a transition that sources put a little apart
    cool = T_REF if low <= T_REF < high else low + margin
    return cool, max(cool, min(high - margin, _HOT + 1))


def _entries(record: Substance, sources: Sequence[Source]) -> Iterator[tuple[Source, list[Entry]]]:
    formula = str(record.formula) if record.formula and record.spans else None
    for source in sources:
        if formula and (entries := [e for e in _index(source).get(formula, ()) if _comparable(record, e)]):
            yield source, entries


def _comparable(record: Substance, entry: Entry) -> bool:
    phases = {record.phase, entry.phase}
    if len(phases) > 1 and ("gas" in phases or "condensed" not in phases):
        return False
    return max(entry.Tmin or 0, record.spans[0][0]) < min(entry.Tmax or 0, record.spans[-1][1])


@lru_cache(maxsize=16)
def _index(source: Source) -> dict[str, list[Entry]]:
    index = defaultdict(list)
    for entry in source.entries:
        index[entry.formula].append(entry)
    return dict(index)
