"""Rules on reading a source: records that were duplicated, skipped, repaired or doubted."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from thermoterm.engine.checks.overlap import shared_range
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.rules.table_columns import restored_signs
from thermoterm.engine.formats.reading import REPEATED, RESTORED_SIGN, UNUSABLE
from thermoterm.engine.units.notes import Note, kind_of

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.formats.reading import ReadIssue
    from thermoterm.engine.thermo.substance import Substance

_MOST_NAMESAKES = 8  # earlier records to compare with; bounds the time for a file of one repeated name
_OPENINGS = {
    "duplicate": "Left out as a duplicate",
    "skipped": "Could not be read",
    "repaired": "Repaired in reading",
    "warning": "In doubt",
}


@rule("duplicate", "warning", 0.01, "K")
def duplicate(survey: Survey, tolerance: float) -> Faults:
    """No name is defined twice over the same temperatures."""
    yield from map(_fault, _issues(survey, "duplicate"))
    by_name: dict[tuple[str, str], list[Substance]] = defaultdict(list)
    for record in survey.records:
        namesakes = by_name[record.name, record.phase]
        for earlier in namesakes[-_MOST_NAMESAKES:]:
            if shared_range(earlier, record) > tolerance:
                message = f"The record at line {earlier.line} has this name too, over the same temperatures."
                yield Fault(record, message, others=(earlier,))
                break
        namesakes.append(record)


@rule("unreadable", "error", 0, "records")
def unreadable(survey: Survey, tolerance: float) -> Faults:
    """Every record can be read."""
    issues = _issues(survey, "skipped")
    if len(issues) > tolerance:
        yield from map(_fault, issues)


@rule("repaired", "warning", 0, "records")
def repaired(survey: Survey, tolerance: float) -> Faults:
    """The reader had no record to repair, and none that it doubted."""
    sign_lines = set()  # the rule table-sign reports these, with their fixes
    for record, columns in survey.derived_columns:
        for row in restored_signs(record, columns):
            sign_lines.add((record.file, columns["line"][row]))
    issues = [
        issue
        for issue in _issues(survey, "repaired")
        if not (kind_of(issue.cause) == RESTORED_SIGN and (issue.file, issue.line) in sign_lines)
    ]
    issues += _issues(survey, "warning")
    if len(issues) > tolerance:
        yield from map(_fault, issues)


def _issues(survey: Survey, kind: str) -> list[ReadIssue]:
    """The faults of a database's functions and parameters have rules of their own."""
    issues = [issue for issue in survey.read_issues if issue.kind == kind]
    return [issue for issue in issues if kind_of(issue.cause) not in (REPEATED, UNUSABLE)]


def _fault(issue: ReadIssue) -> Fault:
    full_stop = "" if issue.cause.endswith(".") else "."
    return Fault(issue, Note("{}: {}{}", _OPENINGS[issue.kind], issue.cause, full_stop))
