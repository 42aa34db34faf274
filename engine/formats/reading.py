"""What every reader is given (`ReadOptions`) and gives back (`Reading`), and the errors that it may raise."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import joined, message_of
from thermoterm.engine.wording import counted

if TYPE_CHECKING:
    from thermoterm.engine.calphad.database import Database

IssueKind = Literal["skipped", "duplicate", "repaired", "warning"]
RESTORED_SIGN = "restored-sign"  # the `Note.kind` of the cause where a JANAF row got its minus signs back
MISSING_FILE = "missing-file"  # that of a species which another file should have supplied
REPEATED = "repeated"  # that of a database's parameter or function that is stated twice
UNUSABLE = "unusable"  # that of one which cannot be worked out
_MOST_NOTES = 100


@dataclass(frozen=True)
class TableChoices:
    """What the user states about a table, as typed. It overrides what the table says of itself."""

    cp_form: str = ""  # the name of a form, or an equation for Cp
    units: str = ""  # of the columns whose headings have none
    columns: tuple[str, ...] = ()  # each is HEADING=MEANING
    sheet: str = ""  # the one sheet of a workbook to read
    species: str = ""  # what the rows without a name are of


class Table(str):
    """The path of a spreadsheet, with what it leaves unsaid. It serves wherever a source is named.

    `cp_form` is an equation or the name of a form, `units` are those of columns that state none, `columns`
    maps a heading or a column's number to its meaning, and `of` is the substance of rows that name none.
    """

    choices: TableChoices

    def __new__(
        cls,
        path: str | os.PathLike[str],
        *,
        cp_form: str = "",
        units: str = "",
        columns: Mapping[str | int, str] | None = None,
        sheet: str = "",
        of: str = "",
    ) -> "Table":
        table = super().__new__(cls, os.fspath(path))
        meanings = tuple(f"{heading}={meaning}" for heading, meaning in (columns or {}).items())
        table.choices = TableChoices(cp_form, units, meanings, sheet, of)
        return table


def with_choices(path: str | os.PathLike[str], choices: TableChoices) -> Table:
    table = Table(path)
    table.choices = choices
    return table


@dataclass(frozen=True)
class ReadOptions:
    P0: float | None = None  # Pa; the standard pressure, where the file states none
    transport: str | None = None  # path of a CHEMKIN transport file
    table: TableChoices = TableChoices()


class ReadIssue(NamedTuple):
    """A record that was dropped, or kept with a repair or a doubt."""

    kind: IssueKind
    file: str
    line: int
    name: str
    cause: str

    @property
    def message(self) -> str:
        """The line that the user sees: `file:line: kind name: cause`."""
        place = f"{self.file}:{self.line}" if self.line else self.file
        subject = self.name if self.kind == "warning" else f"{self.kind} {self.name}".rstrip()
        return joined(": ", filter(None, [place, subject, self.cause]))

    def __str__(self) -> str:
        return self.message


class FileError(DataError):
    """A fault that costs a whole file. Without a line, `cause` is worded to follow the file's name."""

    def __init__(self, file: str, cause: str, line: int = 0) -> None:
        super().__init__(joined(": ", [f"{file}:{line}", cause]) if line else joined(" ", [file, cause]))
        self.file, self.cause, self.line = file, cause, line

    def __reduce__(self) -> tuple[type["FileError"], tuple[str, str, int]]:
        return type(self), (self.file, self.cause, self.line)


class NoDataError(FileError):
    """The file holds no thermodynamic data in a known format. In a folder, that is only a warning."""


class ForeignError(NoDataError):
    """The file is in a format that we know and do not read."""


class LineError(InputError):
    """A fault that costs one record, with the line that it is on."""

    def __init__(self, line: int, cause: str | Exception) -> None:
        super().__init__(_text_of(cause))
        self.line = line


@dataclass
class Reading:
    """The records of a file or folder, with all that the user must be told about reading them."""

    format: str
    records: list[Substance] = field(default_factory=list)  # in file order, without the duplicates
    problems: list[ReadIssue] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # assumptions, such as the standard pressure
    about: dict[str, str] = field(default_factory=dict)  # title, origin, licence
    transport: dict[str, tuple[float, float]] = field(default_factory=dict)  # Lennard-Jones pairs by label
    is_pressure_assumed: bool = False  # neither the file nor the user stated the standard pressure
    database: "Database | None" = None  # the phases of a CALPHAD file
    content: bytes = field(default=b"", repr=False)  # of that file, unpacked

    def keep(self, record: Substance) -> None:
        self.records.append(record)
        self.require_within_limits(record.file)

    def report(self, kind: IssueKind, file: str, line: int, name: str, cause: str | Exception) -> None:
        self.problems.append(ReadIssue(kind, file, line, name[:60], _text_of(cause)))
        self.require_within_limits(file)

    def skip(self, file: str, line: int, name: str, error: InputError) -> None:
        """Report a record as dropped, at the line of its fault if that is known."""
        self.report("skipped", file, error.line if isinstance(error, LineError) else line, name, error)

    def note(self, text: str) -> None:
        """Add a note about the whole file, unless it is there already."""
        if text not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(text)

    def require_within_limits(self, file: str) -> None:
        if max(len(self.records), len(self.problems)) > limits.RECORDS:
            raise DataError(f"Too many records in {file}: the limit is {limits.RECORDS:,}. Split the source.")

    def count(self, kind: str) -> int:
        return sum(problem.kind == kind for problem in self.problems)

    @property
    def summary(self) -> str:
        if self.database:
            phases, skipped = (
                counted(len(self.database.phases), "phase"),
                counted(self.count("skipped"), "statement"),
            )
            return f"{phases} read, {skipped} skipped"
        return (
            f"{len(self.records)} read, {self.count('duplicate')} duplicate, {self.count('skipped')} skipped"
        )


def _text_of(cause: str | Exception) -> str:
    return cause if isinstance(cause, str) else message_of(cause)
