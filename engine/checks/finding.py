"""What a check reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from thermoterm.engine.thermo.substance import Substance

Severity = Literal["error", "warning"]


class Edit(NamedTuple):
    """One number to change. A file is searched for `among`, in which the number stands at `position`."""

    what: str  # "a6 of 300-1000 K"
    old: float
    new: float
    style: str  # a format specification that shows the printed digits
    among: tuple[float, ...]
    position: int = 0
    line: int = 0  # where it is known; else the search starts at the record's first line
    unit: float = 1.0  # of the printed number, in the units of `old`

    def __str__(self) -> str:
        return f"{self.what}: {self.old / self.unit:{self.style}} -> {self.new / self.unit:{self.style}}"


class Diagnosis(NamedTuple):
    """Why a record is wrong. There is a fix only if one explanation is clearly the best."""

    cause: str
    fix: str = ""
    edits: tuple[Edit, ...] = ()
    remark: str = ""  # what can be said where there is no fix


@dataclass(frozen=True)
class Finding:
    """A fault in one record. `size` is in the unit of the rule's tolerance."""

    substance: str
    rule: str
    severity: Severity
    message: str
    source: str = ""
    file: str = ""
    line: int = 0
    T: float | None = None
    size: float | None = None
    cause: str | None = None
    fix: str | None = None
    edits: tuple[Edit, ...] = field(default=(), repr=False)
    quantity: str = field(default="Cp", repr=False)  # which function shows the fault
    records: tuple[Substance, ...] = field(default=(), repr=False, compare=False)  # its own, then others

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.file and self.line else self.file or self.source

    def __str__(self) -> str:
        parts = [self.place, self.severity, self.substance, f"{self.message} [{self.rule}]"]
        return ": ".join(filter(None, parts)) + (f" Fix: {self.fix}" if self.fix else "")


class NotApplicable(NamedTuple):
    """A rule that can neither pass nor fail for a substance."""

    substance: str
    rule: str
    reason: str
    source: str = ""
