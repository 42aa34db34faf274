"""The report of a check."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.check.plots import fault_plot
from thermoterm.engine.checks import baseline
from thermoterm.engine.checks.catalog import KINDS
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import Column, Fact, Plot, Report, Table

if TYPE_CHECKING:
    from pathlib import Path

    from thermoterm.engine.checks.api import CheckResult
    from thermoterm.engine.checks.finding import Finding
    from thermoterm.engine.checks.fixes.corrected_copy import Correction

_FIELDS = ("substance", "rule", "severity", "message", "cause", "fix", "source", "file", "line", "T", "size")


@dataclass(frozen=True, kw_only=True)
class CheckReport(Report):
    findings: Sequence[Finding]  # the rows of the first table
    known_file: Path

    def accept(self, row: int) -> str:
        """Accept one finding as known, and return a sentence that says so."""
        if not 0 <= row < len(self.findings):
            raise InputError("There is no finding here to accept.")
        finding = self.findings[row]
        baseline.accept([finding], self.known_file)
        return f"Accepted {finding.rule} of {finding.substance} as known, in {self.known_file}."


def check_report(
    result: CheckResult, known_file: Path, correction: Correction | None, notes: Sequence[str], strict: bool
) -> CheckReport:
    findings = result.findings
    tables: dict[str, Callable[[], Table]] = {
        "findings": partial(_findings_table, findings),
        "data": partial(_data_table, findings),
        "rules": partial(_rules_table, result),
    }
    if correction:
        tables["changes"] = partial(_changes_table, correction)
    if result.known:
        tables["known"] = partial(_findings_table, result.known)
    if result.not_applicable:
        tables["not-applicable"] = partial(_excused_table, result)
    return CheckReport(
        title=f"Check of {', '.join(result.sources)}",
        data=partial(_json, result, correction),
        facts=_facts(result, correction),
        tables=tables,
        plots=_worst_plot(findings),
        notes=[*result.notes, *notes],
        warnings=correction.warnings if correction else (),
        sources=result.sources,
        failed=bool(findings if strict else result.errors),
        findings=findings,
        known_file=known_file,
    )


def _counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _facts(result: CheckResult, correction: Correction | None) -> list[Fact]:
    errors = len(result.errors)
    parts = [_counted(errors, "error"), _counted(len(result.findings) - errors, "warning")]
    if fixes := len({(f.file, f.records[0].line, f.fix) for f in result.findings if f.fix}):
        parts.append(_counted(fixes, "fix", "fixes") + " offered")
    parts += [f"{len(result.known):,} known"] * bool(result.known)
    parts += [f"{len(result.not_applicable):,} not applicable"] * bool(result.not_applicable)
    facts = [Fact("Checked", f"{_counted(result.checked, 'record')}: {', '.join(parts)}")]
    if correction:
        left = f"; it has {_counted(correction.errors_left, 'error')} left"
        changed = _counted(len(correction.changes), "number")
        facts.append(Fact("Copy", f"{correction.path}, with {changed} changed{left}"))
    return facts


def _worst_plot(findings: Sequence[Finding]) -> dict[str, Callable[[], Plot]]:
    plot = next(filter(None, map(fault_plot, findings)), None)
    return {"fault": lambda: plot} if plot else {}


def _findings_table(findings: Sequence[Finding]) -> Table:
    """Few columns, so that the sentence has room on a narrow screen."""
    several_files = len({finding.file for finding in findings}) > 1
    texts, told = [], set()
    for finding in findings:
        fix = (finding.file, finding.substance, finding.fix)
        place = f" ({os.path.basename(finding.file)})" * several_files
        advice = "" if not finding.fix else " Same fix." if fix in told else f" Fix: {finding.fix}"
        texts.append(f"{finding.rule}{place}: {finding.message}{advice}")
        told.add(fix)
    columns = [
        Column("Severity", [finding.severity for finding in findings]),
        Column("Substance", [finding.substance for finding in findings]),
        Column("Line", [finding.line or None for finding in findings], digits=".0f"),
        Column("Finding", texts),
    ]
    return Table(columns, lambda row: fault_plot(findings[row]))


def _data_table(findings: Sequence[Finding]) -> Table:
    columns = [
        Column(key.capitalize(), [getattr(f, key) for f in findings], "K" * (key == "T"), ".7g")
        for key in _FIELDS
    ]
    return Table(columns, lambda row: fault_plot(findings[row]))


def _rules_table(result: CheckResult) -> Table:
    rules = [rule for rules in KINDS.values() for rule in rules]
    counts = Counter(finding.rule for finding in result.findings)
    texts = [f"{rule.summary} Tolerance: {result.tolerances[rule.name]:g} {rule.unit}." for rule in rules]
    found = Column("Found", [counts[rule.name] for rule in rules], digits=".0f")
    return Table([Column("Rule", [rule.name for rule in rules]), found, Column("Requires", texts)])


def _excused_table(result: CheckResult) -> Table:
    names = ("substance", "rule", "reason")
    return Table(
        [Column(n.capitalize(), [getattr(item, n) for item in result.not_applicable]) for n in names]
    )


def _changes_table(correction: Correction) -> Table:
    names = {"substance": "Substance", "line": "Line", "what": "Number", "old": "Old", "new": "New"}
    names |= {"file": "File"} if len({change.file for change in correction.changes}) > 1 else {}
    changes = correction.changes
    return Table(
        [Column(name, [getattr(c, key) for c in changes], digits=".0f") for key, name in names.items()]
    )


def _finding_json(finding: Finding) -> dict[str, Any]:
    edits = [{"number": edit.what, "old": edit.old, "new": edit.new} for edit in finding.edits]
    return {key: getattr(finding, key) for key in _FIELDS} | {"edits": edits}


def _json(result: CheckResult, correction: Correction | None) -> dict[str, Any]:
    data: dict[str, Any] = {
        "checked": result.checked,
        "findings": list(map(_finding_json, result.findings)),
        "known": list(map(_finding_json, result.known)),
        "not_applicable": [item._asdict() for item in result.not_applicable],
    }
    if correction:
        data["changes"] = [change._asdict() for change in correction.changes]
    return data
