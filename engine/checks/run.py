"""Applying rules to a survey: faults become findings, each with its cause where one can be shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.catalog import KINDS
from thermoterm.engine.checks.counterparts import same_formula
from thermoterm.engine.checks.finding import Diagnosis, Finding, NotApplicable
from thermoterm.engine.checks.fixes.constraints import Evidence
from thermoterm.engine.checks.fixes.search import Verdict, diagnose
from thermoterm.engine.checks.rule import Excused, Fault, Rule
from thermoterm.engine.formats.reading import ReadIssue
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.thermo.curves import Polynomial

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.substance import Substance

# A record whose own curve is broken would fail these too, and tell nothing new.
_COMPARING = {rule.name for kind in ("between", "correlations") for rule in KINDS[kind]} | {
    "reference-element"
}


def apply_rules(
    survey: Survey, rules: Sequence[Rule], tolerances: Mapping[str, float], progress: Progress = no_progress
) -> tuple[list[Finding], list[NotApplicable]]:
    faults: list[tuple[Rule, Fault]] = []
    excused: list[NotApplicable] = []
    # Misprinted coefficients overflow; an infinite value fails its rule, and that is all it should do.
    with np.errstate(all="ignore"):
        for done, rule in enumerate(rules):
            progress(done, len(rules) + 1)
            for outcome in rule.test(survey, tolerances[rule.name]):
                if isinstance(outcome, Excused):
                    record = outcome.subject
                    excused.append(NotApplicable(record.name, rule.name, outcome.reason, record.source))
                else:
                    faults.append((rule, outcome))
        verdicts: dict[Substance, Verdict] = {}
        findings = []
        for rule, fault in faults:
            progress(len(rules), len(rules) + 1)
            findings.append(_finding(survey, rule, fault, _diagnosis(survey, rule, fault, verdicts)))
    return _without_echoes(findings, {rule.name: rule for rule in rules}), excused


def ranked(findings: Iterable[Finding], rules: Mapping[str, Rule]) -> list[Finding]:
    """Put errors first, then the furthest past its rule's scale; one record's findings stay together."""

    def weight(finding: Finding) -> float:
        rule = rules[finding.rule]
        return 1.0 if finding.size is None else finding.size / (rule.error_from or rule.tolerance or 1)

    def group(finding: Finding) -> tuple[str, str, str]:
        return finding.severity, finding.source, finding.substance

    by_weight = sorted(findings, key=weight, reverse=True)
    position: dict[tuple[str, str, str], int] = {}
    for finding in by_weight:
        position.setdefault(group(finding), len(position))
    return sorted(by_weight, key=lambda finding: (finding.severity != "error", position[group(finding)]))


def _without_echoes(findings: Sequence[Finding], rules: Mapping[str, Rule]) -> list[Finding]:
    """Drop comparisons with a broken curve, unless they name a cause that nothing else has."""
    breaking = [
        f for f in findings if rules[f.rule].symptom in ("join", "physical") and f.severity == "error"
    ]
    broken, mended = {f.records[0] for f in breaking}, {f.records[0] for f in breaking if f.fix}
    return [
        f
        for f in findings
        if f.rule not in _COMPARING or (mended if f.cause else broken).isdisjoint(f.records)
    ]


def _diagnosis(
    survey: Survey, rule: Rule, fault: Fault, verdicts: dict[Substance, Verdict]
) -> Diagnosis | None:
    record = fault.subject
    if not rule.symptom or isinstance(record, ReadIssue) or not isinstance(record.curve, Polynomial):
        return fault.diagnosis
    if record not in verdicts:
        verdicts[record] = diagnose(
            Evidence(record, survey.printed(record), same_formula(record, survey.others))
        )
    found = verdicts[record].on(rule.symptom, fault.T)
    return max(
        filter(None, [found, fault.diagnosis]), key=lambda why: (bool(why.fix), bool(why.cause)), default=None
    )


def _finding(survey: Survey, rule: Rule, fault: Fault, why: Diagnosis | None) -> Finding:
    subject = fault.subject
    large = fault.size is None or fault.size >= rule.error_from
    serious = rule.severity == "error" and large and not fault.doubtful
    finding = Finding(
        substance=subject.name,
        rule=rule.name,
        severity="error" if serious or (why and why.fix) else "warning",
        message=fault.message,
        source=survey.name,
        file=subject.file,
        line=fault.line or subject.line,
        T=None if fault.T is None else float(fault.T),
        size=None if fault.size is None else float(fault.size),
        quantity=fault.quantity,
        records=() if isinstance(subject, ReadIssue) else (subject, *fault.others),
    )
    if not why:
        return finding
    message = " ".join(filter(None, [fault.message, why.cause and f"Cause: {why.cause}.", why.remark]))
    return replace(finding, message=message, cause=why.cause or None, fix=why.fix or None, edits=why.edits)
