"""Reading a table of points: a heading for each input, then a row for each point."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.arrays import Floats
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats.archives import read_file
from thermoterm.engine.formats.cells import Row, Sheet, read_sheets
from thermoterm.engine.formats.text import encoding_doubts
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.sweeps.point_headings import Heading, is_label, is_unit, read_heading
from thermoterm.engine.units.notes import Note, message_of
from thermoterm.engine.units.numbers import LARGEST, plain_signs
from thermoterm.engine.units.ranges import parse_range

_TOP_ROWS = 100  # the headings are looked for in this many rows
_BATCH = 5000  # rows turned into numbers at once
# A row that starts with one of these is no point.
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "итого"}
_EXAMPLE = "T (K), P (bar), CH4 (mol)"


class PointTable(NamedTuple):
    """The columns of a user's table, each with a value for every point."""

    inputs: list[tuple[Heading, Floats]]  # in SI
    labels: dict[str, list[str]]
    notes: list[str]


class _HeaderRow(NamedTuple):
    """A row that may hold the headings."""

    row: Row
    titles: list[str]  # with the units of a second row, if there is one
    below: list[Row]  # the rows under it that have been read already


def read_points(
    path: Path, is_substance: Callable[[str], bool], progress: Progress = no_progress
) -> PointTable:
    """Read the first sheet that has headings of inputs."""

    @cache
    def meaning(title: str) -> Heading | None:
        return None if is_label(title) or not title else read_heading(title, is_substance)

    if path.is_dir():
        raise DataError(f"{path} is a folder. Give a CSV or XLSX file of points.")
    if path.is_file():  # reading would reach the limit too, but only after millions of rows
        limits.require_within(read_file(path).count(b"\n"), limits.ROWS, f"rows in {path}", "Split it.")
    sheets, hint = read_sheets(path), ""
    for sheet in sheets:
        rows = list(islice(sheet.rows, _TOP_ROWS))
        candidates = _possible_headers(sheet, rows)
        head = max(candidates, key=lambda row: _inputs_among(map(meaning, row.titles)), default=None)
        if head and any(map(meaning, head.titles)):
            table = _Reader(str(path), sheet, head, meaning).read(progress)
            if any(next(other.rows, None) for other in sheets):
                table.notes.append(f"Only the sheet {quoted(sheet.name)} of {path.name} is read.")
            return table
        if rows and not hint:
            hint = f" Its first row is {quoted(', '.join(rows[0].cells))}."
    raise DataError(f"{path} needs headings such as {_EXAMPLE}, with a row of numbers for each point.{hint}")


def _inputs_among(headings: Iterable[Heading | None]) -> int:
    return sum(heading is not None for heading in headings)


def _possible_headers(sheet: Sheet, rows: list[Row]) -> Iterator[_HeaderRow]:
    """Yield each row without numbers that has numbers under it. It may start with #, as a remark does."""
    for index, row in enumerate(rows):
        limits.require_within(len(row.cells), limits.POINT_COLUMNS, "columns in a table of points")
        if any(_is_number(sheet, cell) for cell in row.cells):
            continue
        below = [other for other in rows[index + 1 :] if not _is_remark(sheet, other)]
        titles = [row.cells[0].lstrip("# ") or row.cells[0], *row.cells[1:]]
        if below and _holds_units(below[0]):
            titles = _with_units(titles, below.pop(0))
        if below and any(map(_starts_like_number, below[0].cells)):
            yield _HeaderRow(row, titles, below)


def _starts_like_number(cell: str) -> bool:
    return plain_signs(cell).lstrip("'+-.,")[:1].isdigit()


def _with_units(titles: list[str], units_row: Row) -> list[str]:
    """Add to each title the unit that stands under it, unless it has that unit already."""
    found = []
    for title, cell in zip_longest(titles, units_row.cells, fillvalue=""):
        unit = _bare_unit(cell)
        has_it = not unit or title.endswith((f" ({unit})", f"[{unit}]"))
        found.append(title if has_it else f"{title} ({unit})")
    return found


def _bare_unit(cell: str) -> str:
    """Return the unit in a cell without any brackets around it. A dash stands for no unit."""
    text = cell.strip("- ")
    if text[:1] in ("(", "[") and text[-1:] in (")", "]"):
        text = text[1:-1]
    return text.strip("- ")


def _holds_units(row: Row) -> bool:
    filled = [cell for cell in row.cells if _bare_unit(cell)]
    return bool(filled) and all(is_unit(_bare_unit(cell)) for cell in filled)


def _is_remark(sheet: Sheet, row: Row) -> bool:
    """Tell a # remark from a point whose first cell is a label such as #12, or a spreadsheet's #N/A."""
    first = row.cells[0]
    if first[:1] != "#":
        return False
    return len(row.cells) == 1 or first[1:2] in " #" or not any(_is_number(sheet, c) for c in row.cells[1:])


def _is_number(sheet: Sheet, cell: str) -> bool:
    try:
        sheet.number(cell)
    except InputError:
        return False
    return True


def _looks_like_number_with_unit(cell: str) -> bool:
    is_list_or_range = "," in cell or ":" in cell
    return _starts_like_number(cell) and not cell[-1].isdigit() and not is_list_or_range


class _Reader:
    """Reads the rows under a header, a batch at a time. Columns are known by their index."""

    def __init__(
        self, file: str, sheet: Sheet, head: _HeaderRow, meaning: Callable[[str], Heading | None]
    ) -> None:
        self.file, self.sheet, self.head = file, sheet, head
        self.headings = {i: found for i, title in enumerate(head.titles) if (found := meaning(title))}
        self.numbers = {i: array("d") for i in self.headings}
        self.labels: dict[int, list[str]] = {i: [] for i in range(len(head.titles)) if i not in self.headings}
        self.summaries: list[Row] = []
        self.blanks: list[int] = []  # the line of each empty amount
        # Columns that are taken for labels only because their heading is not understood.
        self.unchecked_labels = {i for i in self.labels if not is_label(head.titles[i])}
        if not head.titles[0]:  # the row numbers that pandas writes
            self.unchecked_labels.discard(0)
        self._check_headings()

    def read(self, progress: Progress) -> PointTable:
        rows, count = self._point_rows(), 0
        while batch := list(islice(rows, _BATCH)):
            count += len(batch)
            limits.require_within(
                count * len(self.head.row.cells), limits.POINT_CELLS, f"cells in {self.file}", "Split it."
            )
            self._add(batch)
            self._check_labels()
            progress(0, count)
        if not count:
            raise DataError(f"{self.file} has no points under its headings.")
        inputs = [(heading, np.frombuffer(self.numbers[i])) for i, heading in self.headings.items()]
        labels = {self._label_name(i): cells for i, cells in self.labels.items() if any(cells)}
        return PointTable(inputs, labels, list(self._notes()))

    def _point_rows(self) -> Iterator[Row]:
        """Yield the rows other than remarks, repeats of the headings, and totals."""
        for row in chain(self.head.below, self.sheet.rows):
            if _is_remark(self.sheet, row) or row.cells == self.head.row.cells:
                continue
            if row.cells[0].lower().rstrip(":") in _SUMMARIES:
                self.summaries.append(row)
            else:
                yield row

    def _check_headings(self) -> None:
        place, titles = f"{self.file}:{self.head.row.line}", self.head.titles
        first: dict[tuple[str, str], int] = {}
        for i, heading in self.headings.items():
            if (other := first.setdefault((heading.key, heading.substance), i)) != i:
                raise DataError(
                    f"{place}: {quoted(titles[other])} and {quoted(titles[i])} give the same input."
                )

    def _check_labels(self) -> None:
        """Refuse a column of numbers whose heading is not understood: it was meant as an input."""
        for i in sorted(self.unchecked_labels):
            if cells := list(islice(filter(None, self.labels[i][-_BATCH:]), _TOP_ROWS)):
                self.unchecked_labels.remove(i)
            if 2 * sum(_is_number(self.sheet, cell) for cell in cells) > len(cells):
                raise DataError(
                    f"{self.file}:{self.head.row.line}: column {i + 1}, {quoted(self.head.titles[i])}, is "
                    f"not T, P or a known substance, or its unit is unknown. Head it as in {_EXAMPLE}, "
                    "with the capitals of a formula; or call it ID to have it copied to the results."
                )

    def _add(self, batch: list[Row]) -> None:
        width = len(self.head.titles)
        for row in batch:
            if len(row.cells) > width:
                raise DataError(
                    f"{self.file}:{row.line}: {len(row.cells)} cells, but only {width} headings. "
                    "Give each column a heading; if commas separate the cells, write decimals with a point."
                )
            row.cells.extend([""] * (width - len(row.cells)))
        for i, cells in self.labels.items():
            cells.extend(row.cells[i] for row in batch)
        for i in self.headings:
            self.numbers[i].frombytes(self._column(batch, i).tobytes())

    def _column(self, batch: list[Row], i: int) -> Floats:
        """Return one column of a batch in SI. If it is not all plain numbers, it is read cell by cell."""
        heading, number = self.headings[i], self.sheet.number
        quantity, unit = heading.quantity, heading.conversion
        try:
            values = self._numbers([row.cells[i] for row in batch]) * unit.factor + unit.offset
        except InputError:
            values = np.array([self._cell(row, i) for row in batch])
        if unit.offset:
            values = values.round(10)  # so that 25 °C meets data that start at 298.15 K
        low = values <= quantity.lowest if quantity.open_below else values < quantity.lowest
        if (out_of_bounds := low | (values > quantity.highest)).any():
            row = batch[out_of_bounds.argmax()]
            self._as_typed(row, i, f"{number(row.cells[i])!r} {heading.unit}")  # raises, naming the bound
        return np.asarray(values)

    def _numbers(self, cells: list[str]) -> Floats:
        """Convert cells to numbers: all at once by NumPy, where it reads them as the sheet would."""
        has_decimal_points = _is_number(self.sheet, "1.234")
        if has_decimal_points and "_" not in "".join(cells):
            with suppress(ValueError):
                if (np.abs(values := np.array(cells, float)) < LARGEST).all():
                    return values
        return np.array([self.sheet.number(cell) for cell in cells])

    def _cell(self, row: Row, i: int) -> float:
        """Return one value in SI. It may have a unit of its own, and an empty amount is 0."""
        cell, heading = row.cells[i], self.headings[i]
        if not cell and heading.key == "amounts":
            self.blanks.append(row.line)
            return 0.0
        try:
            return self.sheet.number(cell) * heading.conversion.factor + heading.conversion.offset
        except InputError as error:
            if not _looks_like_number_with_unit(cell):
                raise self._cell_error(row, i, f"{error}.") from None
        return self._as_typed(row, i, cell)

    def _as_typed(self, row: Row, i: int, text: str) -> float:
        """Read a value as if it were typed, which also refuses one that is out of bounds."""
        heading = self.headings[i]
        try:
            typed = parse_range(text, heading.quantity)
        except InputError as error:
            raise self._cell_error(row, i, message_of(error)) from None
        if typed.unit != heading.conversion.base:
            raise self._cell_error(row, i, f"{quoted(text)} is in another kind of unit than its heading.")
        return typed.values[0]

    def _cell_error(self, row: Row, i: int, message: str) -> DataError:
        return DataError(
            Note("{}:{}, under {}: {}", self.file, row.line, quoted(self.head.titles[i]), message)
        )

    def _label_name(self, i: int) -> str:
        """Return a label's heading, numbered if it is empty or repeated."""
        title = self.head.titles[i]
        return title if title and self.head.titles.count(title) == 1 else f"{title or 'column'} {i + 1}"

    def _notes(self) -> Iterator[str]:
        guessed = [
            f"{self.head.titles[i]} in {heading.unit or next(iter(heading.quantity.units))}"
            for i, heading in self.headings.items()
            if not heading.unit or self.head.titles[i].endswith("(g)")
        ]
        if guessed:
            yield f"The columns are read as: {', '.join(guessed)}."
        yield from encoding_doubts(self.sheet.encoding, chain(*self.labels.values()))
        for row in self.summaries[:3]:
            yield f"Line {row.line}, {quoted(row.cells[0])}, is taken as a summary and left out."
        if self.blanks:
            yield f"Empty amounts are taken as 0: {len(self.blanks):,}, from line {min(self.blanks)}."
