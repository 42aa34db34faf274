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
from thermoterm.engine.units.numbers import LARGEST
from thermoterm.engine.units.ranges import parse_range

_TOP_ROWS = 100  # among which the headings are sought
_BATCH = 5000  # rows turned into numbers at once
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "итого"}
_EXAMPLE = "T (K), P (bar), CH4 (mol)"


class PointTable(NamedTuple):
    inputs: list[tuple[Heading, Floats]]  # in SI
    labels: dict[str, list[str]]
    notes: list[str]


class _Top(NamedTuple):
    header: Row
    titles: list[str]  # with the units of a second row, if there is one
    below: list[Row]


def read_points(
    path: Path, is_substance: Callable[[str], bool], progress: Progress = no_progress
) -> PointTable:
    """Read the first sheet that has headings of inputs."""

    @cache
    def meaning(title: str) -> Heading | None:
        return None if is_label(title) or not title else read_heading(title, is_substance)

    if path.is_dir():
        raise DataError(f"{path} is a folder. Give a CSV or XLSX file of points.")
    if path.is_file():  # reading would find this too, but only after millions of rows
        limits.require_within(read_file(path).count(b"\n"), limits.ROWS, f"rows in {path}", "Split it.")
    sheets, seen = read_sheets(path), ""
    for sheet in sheets:
        rows = list(islice(sheet.rows, _TOP_ROWS))
        tops = list(_tops(sheet, rows))
        top = max(tops, key=lambda top: _score(map(meaning, top.titles)), default=None)
        if top and any(map(meaning, top.titles)):
            table = _Reader(str(path), sheet, top, meaning).read(progress)
            if any(next(other.rows, None) for other in sheets):
                table.notes.append(f"Only the sheet {quoted(sheet.name)} of {path.name} is read.")
            return table
        seen = seen or (f" Its first row is {quoted(', '.join(rows[0].cells))}." if rows else "")
    raise DataError(f"{path} needs headings such as {_EXAMPLE}, with a row of numbers for each point.{seen}")


def _score(headings: Iterable[Heading | None]) -> int:
    return sum(heading is not None for heading in headings)


def _tops(sheet: Sheet, rows: list[Row]) -> Iterator[_Top]:
    """Yield each row without numbers that has numbers under it; it may be marked as a remark."""
    for index, row in enumerate(rows):
        limits.require_within(len(row.cells), limits.POINT_COLUMNS, "columns in a table of points")
        if any(_is_number(sheet, cell) for cell in row.cells):
            continue
        below = [other for other in rows[index + 1 :] if not _is_remark(sheet, other)]
        titles = [row.cells[0].lstrip("# ") or row.cells[0], *row.cells[1:]]
        if below and _holds_units(below[0]):
            units = (cell.strip("()[]- ") for cell in below.pop(0).cells)
            titles = [_with_unit(*pair) for pair in zip_longest(titles, units, fillvalue="")]
        if below and any(char.isdigit() for cell in below[0].cells for char in cell.lstrip("'+-−.,")[:1]):
            yield _Top(row, titles, below)


def _with_unit(title: str, unit: str) -> str:
    return title if not unit or title.endswith((f" ({unit})", f"[{unit}]")) else f"{title} ({unit})"


def _holds_units(row: Row) -> bool:
    return all(is_unit(cell) or not cell.strip("()[]- ") for cell in row.cells) and any(
        map(is_unit, row.cells)
    )


def _is_remark(sheet: Sheet, row: Row) -> bool:
    """A row may also start with a label such as #12, or a spreadsheet's #N/A."""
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


class _Reader:
    def __init__(self, file: str, sheet: Sheet, top: _Top, meaning: Callable[[str], Heading | None]) -> None:
        self.file, self.sheet, self.top = file, sheet, top
        self.headings = {i: found for i, title in enumerate(top.titles) if (found := meaning(title))}
        self.numbers = {i: array("d") for i in self.headings}
        self.labels: dict[int, list[str]] = {i: [] for i in range(len(top.titles)) if i not in self.headings}
        self.summaries: list[Row] = []
        self.blanks: list[int] = []  # the line of each empty amount
        self.unjudged = {
            i for i in self.labels if not (is_label(top.titles[i]) or (i, top.titles[i]) == (0, ""))
        }
        self._check_headings()

    def read(self, progress: Progress) -> PointTable:
        header, count = self.top.header.cells, 0
        rows = (
            row
            for row in chain(self.top.below, self.sheet.rows)
            if not _is_remark(self.sheet, row) and row.cells != header and not self._is_summary(row)
        )
        while batch := list(islice(rows, _BATCH)):
            count += len(batch)
            limits.require_within(
                count * len(header), limits.POINT_CELLS, f"cells in {self.file}", "Split it."
            )
            self._add(batch)
            self._check_labels()
            progress(0, count)
        if not count:
            raise DataError(f"{self.file} has no points under its headings.")
        inputs = [(heading, np.frombuffer(self.numbers[i])) for i, heading in self.headings.items()]
        labels = {self._label_name(i): cells for i, cells in self.labels.items() if any(cells)}
        return PointTable(inputs, labels, list(self._notes()))

    def _is_summary(self, row: Row) -> bool:
        if found := row.cells[0].lower().rstrip(":") in _SUMMARIES:
            self.summaries.append(row)
        return found

    def _check_headings(self) -> None:
        place, titles = f"{self.file}:{self.top.header.line}", self.top.titles
        first: dict[tuple[str, str], int] = {}
        for i, heading in self.headings.items():
            if (other := first.setdefault((heading.key, heading.substance), i)) != i:
                raise DataError(
                    f"{place}: {quoted(titles[other])} and {quoted(titles[i])} give the same input."
                )

    def _check_labels(self) -> None:
        """Numbers under a heading that is not understood were meant as an input."""
        for i in sorted(self.unjudged):
            if cells := list(islice(filter(None, self.labels[i][-_BATCH:]), _TOP_ROWS)):
                self.unjudged.remove(i)
            if 2 * sum(_is_number(self.sheet, cell) for cell in cells) > len(cells):
                raise DataError(
                    f"{self.file}:{self.top.header.line}: column {i + 1}, {quoted(self.top.titles[i])}, is "
                    f"not T, P or a known substance, or its unit is unknown. Head it as in {_EXAMPLE}, "
                    "with the capitals of a formula; or call it ID to have it copied to the results."
                )

    def _add(self, batch: list[Row]) -> None:
        width = len(self.top.titles)
        for row in batch:
            if len(row.cells) > width:
                raise DataError(
                    f"{self.file}:{row.line}: {len(row.cells)} cells, but only {width} headings. "
                    "Give each column a heading; if commas part the cells, write decimals with a point."
                )
            row.cells.extend([""] * (width - len(row.cells)))
        for i, cells in self.labels.items():
            cells.extend(row.cells[i] for row in batch)
        for i in self.headings:
            self.numbers[i].frombytes(self._column(batch, i).tobytes())

    def _column(self, batch: list[Row], i: int) -> Floats:
        heading, number = self.headings[i], self.sheet.number
        quantity, unit = heading.quantity, heading.conversion
        try:
            values = self._numbers([row.cells[i] for row in batch]) * unit.factor + unit.offset
        except InputError:
            values = np.array([self._cell(row, i) for row in batch])
        if unit.offset:
            values = values.round(10)  # so that 25 °C meets data that start at 298.15 K
        low = values <= quantity.lowest if quantity.open_below else values < quantity.lowest
        for at in np.flatnonzero(low | (values > quantity.highest))[:1]:
            self._typed(batch[at], i, f"{number(batch[at].cells[i])!r} {heading.unit}")
        return np.asarray(values)

    def _numbers(self, cells: list[str]) -> Floats:
        if _is_number(self.sheet, "1.234") and "_" not in "".join(cells):  # so a point is a decimal mark
            with suppress(ValueError):
                if (np.abs(values := np.array(cells, float)) < LARGEST).all():
                    return values
        return np.array([self.sheet.number(cell) for cell in cells])

    def _cell(self, row: Row, i: int) -> float:
        cell, heading = row.cells[i], self.headings[i]
        if not cell and heading.key == "amounts":
            self.blanks.append(row.line)
            return 0.0
        try:
            return self.sheet.number(cell) * heading.conversion.factor + heading.conversion.offset
        except InputError as error:
            if "," in cell or ":" in cell or not (cell[-1:].isalpha() and cell.lstrip("+-.")[:1].isdigit()):
                raise self._fault(row, i, f"{error}.") from None
        return self._typed(row, i, cell)

    def _typed(self, row: Row, i: int, text: str) -> float:
        """Read a value as if it were typed, which also refuses one that is out of bounds."""
        heading = self.headings[i]
        try:
            typed = parse_range(text, heading.quantity)
        except InputError as error:
            raise self._fault(row, i, str(error)) from None
        if typed.unit != heading.conversion.base:
            raise self._fault(row, i, f"{quoted(text)} is in another kind of unit than its heading.")
        return typed.values[0]

    def _fault(self, row: Row, i: int, message: str) -> DataError:
        return DataError(f"{self.file}:{row.line}, under {quoted(self.top.titles[i])}: {message}")

    def _label_name(self, i: int) -> str:
        title = self.top.titles[i]
        return title if title and self.top.titles.count(title) == 1 else f"{title or 'column'} {i + 1}"

    def _notes(self) -> Iterator[str]:
        guessed = [
            f"{self.top.titles[i]} in {heading.unit or next(iter(heading.quantity.units))}"
            for i, heading in self.headings.items()
            if not heading.unit or self.top.titles[i].endswith("(g)")
        ]
        if guessed:
            yield f"The columns are read as: {', '.join(guessed)}."
        yield from encoding_doubts(self.sheet.encoding, chain(*self.labels.values()))
        for row in self.summaries[:3]:
            yield f"Line {row.line}, {quoted(row.cells[0])}, is taken as a summary and left out."
        if self.blanks:
            yield f"Empty amounts are taken as 0: {len(self.blanks):,}, from line {min(self.blanks)}."
