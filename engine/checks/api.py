"""The plain calls: check sources or files, and screen records before they are stored."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING

from thermoterm.engine.checks import baseline
from thermoterm.engine.checks.catalog import KINDS, RULES, checked_tolerances, named_rules
from thermoterm.engine.checks.finding import Finding, NotApplicable
from thermoterm.engine.checks.run import apply_rules, ranked
from thermoterm.engine.checks.survey import Survey
from thermoterm.engine.errors import DataError, InputError, did_you_mean, quoted
from thermoterm.engine.formats.reading import ReadIssue, ReadOptions
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.store import catalog
from thermoterm.engine.store.store import Sources, open_store

if TYPE_CHECKING:
    from thermoterm.engine.checks.fixes.corrected_copy import Correction
    from thermoterm.engine.store.source import Source
    from thermoterm.engine.thermo.substance import Substance

PathText = str | os.PathLike[str]


@dataclass(frozen=True)
class CheckResult:
    """`findings` are ranked, the worst first, and leave out those accepted as `known`."""

    checked: int  # records
    findings: list[Finding]
    known: list[Finding]
    not_applicable: list[NotApplicable]
    sources: list[str]
    tolerances: dict[str, float] = field(repr=False)
    notes: list[str] = field(repr=False)
    _paths: list[Path] = field(repr=False)
    _options: ReadOptions = field(repr=False)

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    def write_fixed(self, path: PathText) -> Correction:
        """Write a copy of the checked file with the findings' fixes, then read it back and check it."""
        from thermoterm.engine.checks.fixes.corrected_copy import Correction, write_corrected

        if len(self._paths) != 1:
            raise InputError("A corrected copy is made of one source or file. Name the one to fix.")
        output = Path(path).expanduser()
        changes, missed = write_corrected(self._paths[0], self.findings, output)
        warnings = [
            f"The fix of {f.substance} was not made, as its numbers are not in the text: {f.fix}"
            for f in missed
        ]
        if not (output.is_file() or output.is_dir()):  # a pipe cannot be read back
            return Correction(output, changes, len(self.errors), warnings)
        after = check(output.absolute(), tolerances=self.tolerances, standard_pressure=self._options.P0)
        made = {(f.substance, f.rule, f.T) for f in self.findings if f.edits and f not in missed}
        failed = [f.substance for f in after.findings if f.fix and (f.substance, f.rule, f.T) in made]
        warnings += [
            f"The copy still has the fault of {name}; mend it by hand." for name in dict.fromkeys(failed)
        ]
        return Correction(output, changes, len(after.errors), warnings)


def check(
    source: Sources = None,
    *,
    rules: Iterable[str] = (),
    ignore: Iterable[str] = (),
    only: Iterable[str] = (),
    severity: str = "",
    tolerances: Mapping[str, float | str] | None = None,
    known: PathText | None = None,
    against: Sources = None,
    standard_pressure: float | None = None,
    transport: PathText | None = None,
    progress: Progress = no_progress,
) -> CheckResult:
    """Find the errors in sources or files; with none named, in the whole store.

    `rules` and `ignore` take names of rules or of their kinds, and `only` names of substances.
    `known` is a file of accepted findings. `against` replaces the store as what records are compared with.
    `standard_pressure`, in Pa, is that of files that state none.
    """
    if standard_pressure is not None and not 0 < standard_pressure < math.inf:
        raise InputError(f"The standard pressure must be above 0 Pa; got {standard_pressure:g}.")
    options = ReadOptions(standard_pressure, os.fspath(transport) if transport else None)
    if severity not in ("", "error", "warning"):
        raise InputError(f"The severity cannot be {quoted(severity)}. Use error or warning.")
    wanted = (named_rules(_listed(rules)) or set(RULES)) - named_rules(_listed(ignore))
    limits = checked_tolerances(tolerances or {})
    entries = _known_entries(known)
    others, damaged = (open_store(against, options).active, []) if against else _whole_store()
    sources = open_store(source, options).active if source else others
    surveys = [_survey(one, others) for one in sources]
    surveys += [] if source else [Survey([], [problem], name=problem.name) for problem in damaged]
    names = _chosen_names(_listed(only), surveys)
    findings: list[Finding] = []
    excused: list[NotApplicable] = []
    for survey in surveys:
        outcome = apply_rules(survey, list(RULES.values()), limits, progress)
        findings += outcome[0]
        excused += outcome[1]
    new, accepted, unused = baseline.split_known(ranked(findings, RULES), entries)

    def shown(item: Finding | NotApplicable) -> bool:
        return item.rule in wanted and (names is None or item.substance in names)

    source_names = [one.name for one in sources]
    notes = [note for one in sources for note in one.notes]
    notes += [f"Nothing was compared with {problem.name}: {problem.cause}" for problem in damaged if source]
    if stale := [entry for entry in unused if entry.source in source_names]:
        notes.append(f"Known findings that no longer occur as accepted: {_some(stale)}.")
    return CheckResult(
        sum(names is None or record.name in names for survey in surveys for record in survey.records),
        [finding for finding in new if shown(finding) and severity in ("", finding.severity)],
        list(filter(shown, accepted)),
        list(filter(shown, excused)),
        source_names,
        limits,
        notes,
        _paths(source or against),
        options,
    )


def screen(substances: Iterable[Substance]) -> list[Finding]:
    """Apply the physical and structural rules to records that are being imported or edited."""
    rules = [*KINDS["physical"], *KINDS["structure"]]
    return ranked(apply_rules(Survey(list(substances)), rules, checked_tolerances({}))[0], RULES)


def _listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _paths(source: Sources) -> list[Path]:
    stored = catalog.stored_paths()
    names = [
        os.fspath(name) for name in ([source] if isinstance(source, str | os.PathLike) else source or ())
    ]
    return [stored.get(name) or Path(name).expanduser() for name in names]


def _whole_store() -> tuple[list[Source], list[ReadIssue]]:
    sources, damaged = [], []
    for name, path in catalog.stored_paths().items():
        try:
            sources.append(catalog.open_stored(name, path))
        except DataError as error:
            damaged.append(ReadIssue("skipped", str(path), 0, name, str(error)))
    return sources, damaged


def _survey(source: Source, others: Sequence[Source]) -> Survey:
    return Survey(
        source.records(), source.problems, [other for other in others if other is not source], source.name
    )


def _known_entries(path: PathText | None) -> list[baseline.BaselineEntry]:
    if path is not None:
        return baseline.read_known(Path(path))
    return baseline.read_known(baseline.default_path()) if baseline.default_path().is_file() else []


def _chosen_names(patterns: Sequence[str], surveys: Sequence[Survey]) -> set[str] | None:
    """Match by name, formula or common name, in any case; `*` and `?` are wild if nothing is so named."""
    if not patterns:
        return None
    keys: dict[str, set[str]] = {}
    for survey in surveys:
        for record in survey.records:
            plain = record.name.removesuffix("(g)")
            for key in (record.name, plain, record.label, str(record.formula), record.cas, *record.aliases):
                keys.setdefault(key.lower(), set()).add(record.name)
        for problem in survey.problems:
            keys.setdefault(problem.name.lower(), set()).add(problem.name)
    names: set[str] = set()
    for pattern in patterns:
        text = pattern.strip().lower()
        found = [text] if text in keys else [key for key in keys if fnmatchcase(key, text)]
        if not found:
            known = [record.name for survey in surveys for record in survey.records]
            raise InputError(f"No record here is called {quoted(pattern)}.{did_you_mean(pattern, known)}")
        names.update(*(keys[key] for key in found))
    return names


def _some(entries: Sequence[baseline.BaselineEntry]) -> str:
    listed = ", ".join(f"{entry.substance} ({entry.rule})" for entry in entries[:5])
    return listed + (f" and {len(entries) - 5} more" if len(entries) > 5 else "")
