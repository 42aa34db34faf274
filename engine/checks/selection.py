"""Which substances the names given to `--only` stand for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from thermoterm.engine.errors import InputError, did_you_mean, quoted

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey


def chosen_names(patterns: Sequence[str], surveys: Sequence[Survey]) -> set[str]:
    """Return the records' names that match by name, formula, CAS number or common name, in any case.

    `*` and `?` are wildcards, unless a record has exactly that name: mechanisms have species such as `CH2*`.
    """
    names_by_key = _names_by_key(surveys)
    chosen: set[str] = set()
    for pattern in patterns:
        text = pattern.strip().lower()
        keys = [text] if text in names_by_key else [key for key in names_by_key if fnmatchcase(key, text)]
        if not keys:
            names = [name for survey in surveys for name in survey.names]
            raise InputError(f"No record here is called {quoted(pattern)}.{did_you_mean(pattern, names)}")
        for key in keys:
            chosen |= names_by_key[key]
    return chosen


def _names_by_key(surveys: Sequence[Survey]) -> dict[str, set[str]]:
    """Map each way to refer to a record, in lower case, to the names that findings have."""
    names = defaultdict(set)
    for survey in surveys:
        for record in survey.records:
            bare = record.name.removesuffix("(g)")
            for key in (record.name, bare, record.label, str(record.formula), record.cas, *record.aliases):
                names[key.lower()].add(record.name)
        for name in (*survey.database.phases, *survey.database.functions) if survey.database else ():
            names[name.lower()].add(name)
        for issue in survey.read_issues:
            names[issue.name.lower()].add(issue.name)
    return dict(names)
