"""What every reader is given and gives back."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.thermo.substance import Substance

Kind = Literal["skipped", "duplicate", "repaired", "warning"]
_MOST_NOTES = 100


@dataclass(frozen=True)
class ReadOptions:
    P0: float | None = None  # Pa; the standard pressure, where the file states none
    transport: str | None = None  # path of a CHEMKIN transport file


class ReadIssue(NamedTuple):
    """A record that was dropped, or kept with a repair or a doubt."""

    kind: Kind
    file: str
    line: int
    name: str
    cause: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        what = self.name if self.kind == "warning" else f"{self.kind} {self.name}".rstrip()
        return ": ".join(filter(None, [place, what, self.cause]))


class NoDataError(DataError):
    """The file holds no thermodynamic data that we know of, which in a folder is no fault."""


class LineError(InputError):
    """A fault that costs one record, with the line that it is on."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(str(cause))
        self.line = line


@dataclass
class Reading:
    format: str
    records: list[Substance] = field(default_factory=list)  # in file order, without the duplicates
    problems: list[ReadIssue] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # assumptions, such as the standard pressure
    about: dict[str, str] = field(default_factory=dict)  # title, origin, licence
    transport: dict[str, tuple[float, float]] = field(default_factory=dict)  # Lennard-Jones pairs by label

    def keep(self, record: Substance) -> None:
        self.records.append(record)
        self.require_within_limits(record.file)

    def report(self, kind: Kind, file: str, line: int, name: str, cause: object) -> None:
        self.problems.append(ReadIssue(kind, file, line, name[:60], str(cause)))
        self.require_within_limits(file)

    def skip(self, file: str, line: int, name: str, error: InputError) -> None:
        """Report a record as dropped, at the line of its fault if that is known."""
        self.report("skipped", file, error.line if isinstance(error, LineError) else line, name, error)

    def note(self, text: str) -> None:
        if text not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(text)

    def require_within_limits(self, file: str) -> None:
        if max(len(self.records), len(self.problems)) > limits.RECORDS:
            raise DataError(f"Too many records in {file}: the limit is {limits.RECORDS:,}. Split the source.")

    def count(self, kind: str) -> int:
        return sum(problem.kind == kind for problem in self.problems)

    @property
    def summary(self) -> str:
        return (
            f"{len(self.records)} read, {self.count('duplicate')} duplicate, {self.count('skipped')} skipped"
        )
