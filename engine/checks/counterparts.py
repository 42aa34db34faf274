"""A record's counterparts: the records of other sources that it can be compared with.

An estimate is never a counterpart, since it is no evidence against other data.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from thermoterm.engine.checks.overlap import shared_range
from thermoterm.engine.store import identity

if TYPE_CHECKING:
    from thermoterm.engine.store.entry import Entry
    from thermoterm.engine.store.source import Source
    from thermoterm.engine.thermo.substance import Substance

_ByFormula = dict[str, list["Entry"]]
_INDEXES: WeakKeyDictionary[Source, _ByFormula] = WeakKeyDictionary()


class Counterparts:
    """Finds counterparts in `sources`, which are tried in their order."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._indexes = [(source, _index(source)) for source in sources]

    def same_formula(self, record: Substance) -> list[Substance]:
        """Return the records of this formula and state, isomers included, in the first source with any."""
        return next(self._candidates_by_source(record), [])

    def same_substance(self, record: Substance) -> list[Substance]:
        """Return the records of which one is surely this substance, in the first source that has any."""
        for candidates in self._candidates_by_source(record):
            if matches := identity.same_substance(record, candidates):
                return matches
        return []

    def _candidates_by_source(self, record: Substance) -> Iterator[list[Substance]]:
        """Yield each source's records that have this formula and state, and data where it has."""
        if not (record.formula and (record.spans or record.assigned_T)):
            return
        formula = str(record.formula)
        for source, index in self._indexes:
            if formula in index:
                entries = (
                    entry for entry in index[formula] if identity.same_state(record.phase, entry.phase)
                )
                if found := [other for other in map(source.substance, entries) if _overlaps(record, other)]:
                    yield found


def _index(source: Source) -> _ByFormula:
    if source not in _INDEXES:
        index: _ByFormula = {}
        for entry in source.entries:
            if not entry.estimated:
                index.setdefault(entry.formula, []).append(entry)
        _INDEXES[source] = index
    return _INDEXES[source]


def _overlaps(record: Substance, other: Substance) -> bool:
    if record.spans:
        return shared_range(record, other) > 0
    return bool(other.spans) and other.covers(record.assigned_T or 0)
