"""How a rule is declared, and what it yields."""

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
    """What a rule yields for a record that breaks it. `run.py` makes a `Finding` of each fault."""

    subject: Substance | ReadIssue
    message: str
    size: float | None = None  # in the unit of the rule's tolerance; None for a yes-or-no rule
    T: float | None = None
    quantity: str = "Cp"  # the function or column to plot
    others: tuple[Substance, ...] = ()  # the records that the subject was compared with
    diagnosis: Diagnosis | None = None
    line: int = 0  # the line of the faulty number; 0 stands for the record's first line
    doubtful: bool = False  # the fault may have an innocent reason, so it is only a warning
    tentative: bool = False  # the fault is reported only if a misprinted digit explains it


class System(NamedTuple):
    """Some elements of an alloy database, such as Fe-O."""

    name: str
    source: str


class CannotJudge(NamedTuple):
    """What a rule yields for a record that it does not apply to."""

    subject: Substance | System
    reason: str


# The ways in which a misprinted coefficient shows. A rule with a symptom starts a search for the misprint.
Symptom = Literal["", "jump", "stated-enthalpy", "unphysical"]
Faults = Iterator[Fault | CannotJudge]
RuleFunction = Callable[["Survey", float], Faults]


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Severity
    tolerance: float
    unit: str  # of the tolerance, of `error_from` and of a fault's size
    error_from: float  # a smaller fault is only a warning, unless a fix is found for it
    symptom: Symptom
    find_faults: RuleFunction

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.find_faults) or "").partition("\n")[0]


def rule(
    name: str, severity: Severity, tolerance: float, unit: str, error_from: float = 0, symptom: Symptom = ""
) -> Callable[[RuleFunction], Rule]:
    """Declare a function as a rule. The first line of its docstring tells users what the rule requires."""
    return lambda function: Rule(name, severity, tolerance, unit, error_from, symptom, function)
