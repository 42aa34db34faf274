"""A rule: a function over a survey, with its name, severity and tolerance."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Diagnosis, Severity
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.formats.reading import ReadIssue
    from thermoterm.engine.thermo.substance import Substance


class Fault(NamedTuple):
    """What a rule yields. `size` is in the unit of its tolerance, and None for a yes-or-no rule."""

    subject: Substance | ReadIssue
    message: str
    size: float | None = None
    T: float | None = None
    quantity: str = "Cp"
    others: tuple[Substance, ...] = ()  # the records that it was compared with
    diagnosis: Diagnosis | None = None
    line: int = 0  # if more exact than the record's
    doubtful: bool = False  # may have an innocent reason, so no more than a warning


class Excused(NamedTuple):
    """What a rule yields for a record that it cannot judge."""

    subject: Substance
    reason: str


Symptom = Literal["", "join", "stated", "physical"]
Faults = Iterator[Fault | Excused]
Test = Callable[["Survey", float], Faults]


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Severity
    tolerance: float
    unit: str
    error_from: float  # a smaller fault is a warning, unless a misprint is shown to cause it
    symptom: Symptom  # which part of the search for a misprint bears on its faults
    test: Test

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.test) or "").partition("\n")[0]


def rule(
    name: str, severity: Severity, tolerance: float, unit: str, error_from: float = 0, symptom: Symptom = ""
) -> Callable[[Test], Rule]:
    """Make a rule of a function, whose first line of documentation is shown to users."""
    return lambda test: Rule(name, severity, tolerance, unit, error_from, symptom, test)
