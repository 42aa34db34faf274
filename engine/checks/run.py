"""Applying rules to a survey: faults become findings, each with its cause where one can be shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.catalog import KINDS, RULES
from thermoterm.engine.checks.finding import Diagnosis, Finding, NotApplicable, Severity
from thermoterm.engine.checks.fixes.constraints import Constraints
from thermoterm.engine.checks.fixes.diagnosis import RecordDiagnosis, diagnose
from thermoterm.engine.checks.fixes.witnesses import OtherRecords
from thermoterm.engine.checks.rule import CannotJudge, Fault, Rule
from thermoterm.engine.checks.rules.structure import reference_element
from thermoterm.engine.formats.reading import ReadIssue
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.units.notes import joined

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.substance import Substance

_COMPARING_RULES = {rule.name for rule in (*KINDS["between"], *KINDS["correlations"], reference_element)}


def apply_rules(
    survey: Survey, rules: Sequence[Rule], tolerances: Mapping[str, float], progress: Progress = no_progress
) -> tuple[list[Finding], list[NotApplicable]]:
    """Return the findings, unranked, and the records that a rule could not judge."""
    faults: list[tuple[Rule, Fault]] = []
    not_applicable: list[NotApplicable] = []
    steps = len(rules) + 1  # the last step is the search for misprints
    # Misprinted coefficients can overflow. The infinite value then fails a rule; NumPy need not warn of it.
    with np.errstate(all="ignore"):
        for done, rule in enumerate(rules):
            progress(done, steps)
            for outcome in rule.find_faults(survey, tolerances[rule.name]):
                if isinstance(outcome, CannotJudge):
                    record = outcome.subject
                    not_applicable.append(
                        NotApplicable(record.name, rule.name, outcome.reason, record.source)
                    )
                else:
                    faults.append((rule, outcome))
        searches = _Searches(survey, faults)
        findings = []
        for rule, fault in faults:
            progress(len(rules), steps)
            if diagnosis := searches.best_diagnosis(rule, fault):
                findings.append(_finding(survey.name, rule, fault, diagnosis))
    return _without_side_effects(findings), not_applicable


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """Put errors first, then the largest faults for their rule. One record's findings stay together."""

    def relative_size(finding: Finding) -> float:
        rule = RULES[finding.rule]
        return 1.0 if finding.size is None else finding.size / (rule.error_from or rule.tolerance or 1)

    def group(finding: Finding) -> tuple[str, str, str]:
        return finding.severity, finding.source, finding.substance

    by_size = sorted(findings, key=relative_size, reverse=True)
    rank: dict[tuple[str, str, str], int] = {}  # a group ranks by its largest fault
    for finding in by_size:
        rank.setdefault(group(finding), len(rank))
    return sorted(by_size, key=lambda finding: (finding.severity != "error", rank[group(finding)]))


def _without_side_effects(findings: Sequence[Finding]) -> list[Finding]:
    """Drop the comparisons that involve a broken curve: they fail only because the curve is broken.

    A comparison that names a cause is kept, unless the broken curve already has a fix.
    """
    broken, fixable = set(), set()
    for finding in findings:
        if finding.severity == "error" and RULES[finding.rule].symptom in ("jump", "unphysical"):
            broken.add(finding.records[0])
            if finding.fix:
                fixable.add(finding.records[0])

    def is_side_effect(finding: Finding) -> bool:
        explained = fixable if finding.cause else broken
        return finding.rule in _COMPARING_RULES and not explained.isdisjoint(finding.records)

    return [finding for finding in findings if not is_side_effect(finding)]


class _Searches:
    """The searches for misprinted coefficients in a survey: one for a record, however many faults it has."""

    def __init__(self, survey: Survey, faults: Sequence[tuple[Rule, Fault]]) -> None:
        self._survey, self._others = survey, OtherRecords(survey)
        self._surely_faulty = {id(f.subject) for rule, f in faults if rule.symptom and not f.tentative}
        self._results: dict[Substance, RecordDiagnosis] = {}

    def best_diagnosis(self, rule: Rule, fault: Fault) -> Diagnosis | None:
        """Choose between the rule's own diagnosis and the search's. None dismisses a tentative fault."""
        record, own = fault.subject, fault.diagnosis or Diagnosis()
        if not rule.symptom or isinstance(record, ReadIssue) or not isinstance(record.curve, Polynomial):
            return own
        result = self._result(record)
        found = result.of_symptom(rule.symptom, fault.T)
        if fault.tentative:
            return found if result.blames_digit else None
        if found is None:
            return own
        return max(found, own, key=lambda diagnosis: (bool(diagnosis.fix), bool(diagnosis.cause)))

    def _result(self, record: Substance) -> RecordDiagnosis:
        if record not in self._results:
            references = self._survey.counterparts.same_formula(record)
            constraints = Constraints(record, self._survey.coefficients(record), references)
            self._results[record] = diagnose(constraints, self._others, id(record) not in self._surely_faulty)
        return self._results[record]


def _severity(rule: Rule, fault: Fault, diagnosis: Diagnosis) -> Severity:
    if diagnosis.fix and not fault.tentative:
        return "error"
    is_small = fault.size is not None and not fault.size >= rule.error_from
    return "warning" if is_small or fault.doubtful else rule.severity


def _message(fault: Fault, diagnosis: Diagnosis) -> str:
    sentences = [fault.message]
    if diagnosis.cause:
        sentences.append(f"Cause: {diagnosis.cause}.")
    if diagnosis.remark:
        sentences.append(diagnosis.remark)
    return joined(" ", sentences)


def _finding(source: str, rule: Rule, fault: Fault, diagnosis: Diagnosis) -> Finding:
    subject = fault.subject
    return Finding(
        substance=subject.name,
        rule=rule.name,
        severity=_severity(rule, fault, diagnosis),
        message=_message(fault, diagnosis),
        source=source,
        file=subject.file,
        line=fault.line or subject.line,
        T=None if fault.T is None else float(fault.T),
        size=None if fault.size is None else float(fault.size),
        cause=diagnosis.cause or None,
        fix=diagnosis.fix or None,
        edits=diagnosis.edits,
        quantity=fault.quantity,
        records=() if isinstance(subject, ReadIssue) else (subject, *fault.others),
    )
