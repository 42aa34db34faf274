"""What a check reports: findings, their causes, and the edits that fix them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from thermoterm.engine.units.notes import Note, joined

if TYPE_CHECKING:
    from thermoterm.engine.thermo.substance import Substance

Severity = Literal["error", "warning"]


class Edit(NamedTuple):
    """One number to change in a file.

    One value may occur many times in a file, so the number is found together with its neighbours:
    `among` is the run of numbers to look for, and `position` is the number's index in that run.
    """

    what: str  # the number's name, such as "a6 of 300-1000 K"
    old: float
    new: float
    style: str  # a format specification that shows the printed digits
    among: tuple[float, ...]
    position: int = 0
    line: int = 0  # 0 if unknown; the search then starts at the record's first line
    unit: float = 1.0  # `old` divided by this is the number as printed: 1000 for kJ
    coefficient: int | None = None  # for a coefficient, its index in `Coefficients.values`
    column: str = ""  # for a cell of a table, the key of its column

    @property
    def description(self) -> Note:
        """The name with the old and new numbers. These two stay in the units that the file prints."""
        old, new = format(self.old / self.unit, self.style), format(self.new / self.unit, self.style)
        return Note("{}: {} -> {}", self.what, old, new)

    def __str__(self) -> str:
        return str(self.description)


class Diagnosis(NamedTuple):
    """Why a record is wrong. There is a fix only if one explanation is clearly the best."""

    cause: str = ""
    fix: str = ""
    edits: tuple[Edit, ...] = ()
    remark: str = ""  # a sentence that is added to the finding's message
    wrong_pressure: bool = False  # the numbers are right, but were read at the wrong standard pressure

    @classmethod
    def of_edits(cls, cause: str, edits: Iterable[Edit]) -> Diagnosis:
        """Return a diagnosis whose fix lists the edits one by one."""
        edits = tuple(edits)
        return cls(cause, joined("; ", (edit.description for edit in edits)), edits)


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
    quantity: str = field(default="Cp", repr=False)  # the function or column to plot
    # The faulty record, then the records that it was compared with. Empty if it could not be read.
    records: tuple[Substance, ...] = field(default=(), repr=False, compare=False)

    @property
    def place(self) -> str:
        if self.file and self.line:
            return f"{self.file}:{self.line}"
        return self.file or self.source

    def __str__(self) -> str:
        parts = [self.place, self.severity, self.substance, f"{self.message} [{self.rule}]"]
        text = ": ".join(part for part in parts if part)
        return f"{text} Fix: {self.fix}" if self.fix else text


class NotApplicable(NamedTuple):
    """A rule that can neither pass nor fail for a substance."""

    substance: str
    rule: str
    reason: str
    source: str = ""
