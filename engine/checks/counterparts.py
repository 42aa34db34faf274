"""A record's counterparts: the records of other sources that it can be compared with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from thermoterm.engine.checks.overlap import shared_range
from thermoterm.engine.store import identity

if TYPE_CHECKING:
    from thermoterm.engine.store.source import Source
    from thermoterm.engine.thermo.substance import Substance


def same_formula(record: Substance, sources: Sequence[Source]) -> list[Substance]:
    """Return the records of this formula and state, isomers included, in the first source that has any."""
    return next(_candidates_by_source(record, sources), [])


def same_substance(record: Substance, sources: Sequence[Source]) -> list[Substance]:
    """Return the records of which one is surely this substance, in the first source that has any."""
    for candidates in _candidates_by_source(record, sources):
        if matches := identity.same_substance(record, candidates):
            return matches
    return []


def _candidates_by_source(record: Substance, sources: Sequence[Source]) -> Iterator[list[Substance]]:
    """Yield each source's records that have this formula and state, and share some temperatures with it."""
    if not (record.formula and record.spans):
        return
    for source in sources:
        source.prepare_keys()  # every record of a survey is looked up
        candidates = identity.same_formula(record, source)
        if overlapping := [other for other in candidates if shared_range(record, other) > 0]:
            yield overlapping
