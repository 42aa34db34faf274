"""`check`: find the errors in data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from thermoterm.engine.cases.base import ReadingCase, option
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.progress import Progress, no_progress

if TYPE_CHECKING:
    from pathlib import Path

    from thermoterm.engine.cases.check.report import CheckReport
    from thermoterm.engine.checks.api import CheckResult


@dataclass(frozen=True, kw_only=True)
class CheckCase(ReadingCase):
    command = "check"
    example = "therm.dat --fix -o fixed.dat"

    sources: tuple[str, ...] = option(
        (), "sources or data files to check; by default, the whole store", positional=True, holds="source"
    )
    severity: str = option("", "show only findings of this severity", choices=("error", "warning"), main=True)
    only: tuple[str, ...] = option(
        (), "show only these substances; * is a wildcard", several=True, main=True, holds="substance"
    )
    rule: tuple[str, ...] = option(
        (), "show only these rules, or kinds of rule", several=True, example="jump"
    )
    ignore: tuple[str, ...] = option((), "leave out these rules, or kinds of rule", several=True)
    tolerance: tuple[str, ...] = option((), "a rule's tolerance, as RULE=NUMBER", example="jump=0.001")
    known: str = option("", "file of findings accepted as known; by default, one in the store", holds="path")
    accept: bool = option(False, "accept the findings shown as known")
    strict: bool = option(False, "fail on warnings too")
    fix: bool = option(False, "write a corrected copy to the output file")
    output: str = option("", "file for the report; with --fix, for the corrected copy", holds="output")
    source: tuple[str, ...] = option(
        (),
        "compare records with this source or file, not with the store; may repeat",
        holds="source",
        label="Compare with",
    )

    def claim_output(self, paths: list[str]) -> tuple[Self, list[str]]:
        """With --fix the output file is the corrected copy; otherwise it is left for the report."""
        return super().claim_output(paths) if self.fix else (self, paths)

    def run(self, progress: Progress = no_progress) -> CheckReport:
        from thermoterm.engine.cases.check.report import check_report
        from thermoterm.engine.checks import baseline

        if self.fix and not self.output:
            raise InputError("Name the corrected copy with -o FILE. The original is never changed.")
        path, notes = self._known_path(), []
        if self.accept and not path.exists():
            baseline.accept([], path)  # the check refuses a file of known findings that does not exist
        result = self._check(progress)
        correction = result.write_fixed(self.output) if self.fix else None
        if self.accept:
            baseline.accept(result.findings, path)
            notes.append(f"Accepted {len(result.findings)} more as known, in {path}.")
            result = self._check(progress)
        return check_report(result, path, correction, notes, self.strict)

    def _known_path(self) -> Path:
        from pathlib import Path

        from thermoterm.engine.checks.baseline import default_path

        return Path(self.known).expanduser() if self.known else default_path()

    def _check(self, progress: Progress) -> CheckResult:
        from thermoterm.engine.checks.api import check
        from thermoterm.engine.formats.reading import with_choices

        return check(
            [with_choices(name, self.read_options().table) for name in self.sources],
            rules=self.rule,
            ignore=self.ignore,
            only=self.only,
            severity=self.severity,
            tolerances=self._tolerances(),
            known=self._known_path() if self.known else None,
            against=self.source,
            standard_pressure=self.read_options().P0,
            transport=self.transport,
            progress=progress,
        )

    def _tolerances(self) -> dict[str, str]:
        tolerances = {}
        for item in " ".join(self.tolerance).replace(";", " ").split():
            name, equals, value = item.partition("=")
            if not equals:
                raise InputError(f"Write a tolerance as RULE=NUMBER, such as jump=0.001, not {quoted(item)}.")
            tolerances[name] = value
        return tolerances
