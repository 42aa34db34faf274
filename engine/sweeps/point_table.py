"""Reading a table of points: a heading for each input, then a row for each point."""

from __future__ import annotations

import re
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
from thermoterm.engine.formats.cells import Row, Sheet, read_sheets, summary_kind
from thermoterm.engine.formats.reading import TableChoices
from thermoterm.engine.formats.table_choices import IGNORED, chosen_sheets, restate_columns, stated_units
from thermoterm.engine.formats.text import encoding_doubts
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.sweeps.point_columns import Columns, Names
from thermoterm.engine.sweeps.point_headings import Heading, is_label, is_unit, read_heading
from thermoterm.engine.units.notes import Note, message_of
from thermoterm.engine.units.numbers import LARGEST, plain_signs
from thermoterm.engine.units.quantities import parse_share
from thermoterm.engine.units.ranges import parse_range

_TOP_ROWS = 100  # the headings are looked for in this many rows
_BATCH = 5000  # rows turned into numbers at once
_NUMBER_AND_REST = re.compile(r"([-+]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?) ?(.*)")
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
    above: list[Row]
    below: list[Row]  # the rows under it that have been read already


def read_points(
    path: Path, names: Names, choices: TableChoices, progress: Progress = no_progress
) -> PointTable:
    """Read the first visible sheet that has headings of inputs."""

    @cache
    def meaning(title: str) -> Heading | None:
        if is_label(title) or not title:
            return None
        return read_heading(title, names.is_substance, names.has_record)

    if path.is_dir():
        raise DataError(f"{path} is a folder. Give a CSV or XLSX file of points.")
    if path.is_file():  # reading would reach the limit too, but only after millions of rows
        limits.require_within(read_file(path).count(b"\n"), limits.ROWS, f"rows in {path}", "Split it.")
    notes: list[str] = []
    sheets, hint = chosen_sheets(read_sheets(path), choices.sheet, str(path), notes), ""
    for sheet in sheets:
        missing = restate_columns(sheet, choices)
        rows = list(islice(sheet.rows, _TOP_ROWS))
        candidates = _possible_headers(sheet, rows, meaning)
        head = max(candidates, key=lambda row: _inputs_among(map(meaning, row.titles)), default=None)
        if head and any(map(meaning, head.titles)):
            if missing:
                raise DataError(f"{path} has no column {quoted(min(missing))}.")
            headings = {i: found for i, title in enumerate(head.titles) if (found := meaning(title))}
            place = f"{path}:{head.row.line}"
            columns = Columns(place, head.titles, headings, head.above, stated_units(choices), names)
            table = _Reader(str(path), sheet, head, columns).read(progress)
            if any(next(other.rows, None) for other in sheets):
                notes.append(
                    f"Only the sheet {quoted(sheet.name)} of {path.name} is read; "
                    "--points-sheet chooses another."
                )
            table.notes.extend(notes)
            return table
        if rows and not hint:
            hint = f" Its first row is {quoted(', '.join(rows[0].cells))}."
    wanted = f"headings such as {_EXAMPLE}, with a row of numbers for each point"
    raise DataError(" ".join([f"{path} needs {wanted}; or state them with --points-column.{hint}", *notes]))


def _inputs_among(headings: Iterable[Heading | None]) -> int:
    return sum(heading is not None for heading in headings)


def _possible_headers(
    sheet: Sheet, rows: list[Row], meaning: Callable[[str], Heading | None]
) -> Iterator[_HeaderRow]:
    """Yield each row without numbers that has numbers under it. It may start with #, as a remark does."""
    for index, row in enumerate(rows):
        limits.require_within(len(row.cells), limits.POINT_COLUMNS, "columns in a table of points")
        if any(_is_number(sheet, cell) for cell in row.cells):
            continue
        below = [other for other in rows[index + 1 :] if not _is_remark(sheet, other)]
        titles = [row.cells[0].lstrip("# ") or row.cells[0], *row.cells[1:]]
        if below and _holds_units(below[0], titles):
            titles = _with_units(titles, below.pop(0), meaning)
        if below and any(map(_starts_like_number, below[0].cells)):
            yield _HeaderRow(row, titles, rows[:index], below)


def _starts_like_number(cell: str) -> bool:
    return plain_signs(cell).lstrip("'+-.,")[:1].isdigit() or cell.startswith("=")


def _with_units(titles: list[str], units_row: Row, meaning: Callable[[str], Heading | None]) -> list[str]:
    """Add to each title the unit that stands under it, unless it has a unit already."""
    found = []
    for title, cell in zip_longest(titles, units_row.cells, fillvalue=""):
        unit, heading = _bare_unit(cell), meaning(title)
        has_one = heading and heading.unit and not title.endswith(" (g)")
        is_complete = not unit or cell == title or has_one or is_label(title) or title.endswith(f" ({unit})")
        found.append(title if is_complete else f"{title} ({unit})")
    return found


def _bare_unit(cell: str) -> str:
    """Return the unit in a cell without any brackets around it. A dash stands for no unit."""
    text = cell.strip("- ")
    if text[:1] in ("(", "[") and text[-1:] in (")", "]"):
        text = text[1:-1]
    return text.strip("- ")


def _holds_units(row: Row, titles: list[str]) -> bool:
    """Tell a row of units, even if some are unknown. A heading that is merged with it stands in it too."""
    filled = [_bare_unit(cell) for cell in row.cells if _bare_unit(cell) and cell not in titles]
    has_numbers = any(map(_starts_like_number, filled))
    return not has_numbers and 2 * sum(map(is_unit, filled)) >= len(filled)


def _is_remark(sheet: Sheet, row: Row) -> bool:
    """Tell a # remark from a point whose first cell is a label such as #12, or a spreadsheet's #N/A."""
    first = row.cells[0]
    if first[:1] != "#":
        return first.startswith("```")  # around text that was pasted from Markdown
    return len(row.cells) == 1 or first[1:2] in " #" or not any(_is_number(sheet, c) for c in row.cells[1:])


def _is_number(sheet: Sheet, cell: str) -> bool:
    try:
        sheet.number(cell)
    except InputError:
        return False
    return True


def _looks_like_number_with_unit(cell: str) -> bool:
    if not _starts_like_number(cell) or cell[0] == "=" or "," in cell or ":" in cell:
        return False
    return not cell[-1].isdigit() or _has_known_unit(cell)


def _has_known_unit(cell: str) -> bool:
    found = _NUMBER_AND_REST.fullmatch(plain_signs(cell))
    return bool(found and is_unit(found[2]))


def _with_units_attached(words: list[str]) -> list[str]:
    """Mend a row that was cut at spaces, so that `10 bar` is one cell."""
    cells: list[str] = []
    for word in words:
        if cells and cells[-1][-1:].isdigit() and is_unit(word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


class _Reader:
    """Reads the rows under a header, a batch at a time. Columns are known by their index."""

    def __init__(self, file: str, sheet: Sheet, head: _HeaderRow, columns: Columns) -> None:
        self.file, self.sheet, self.head = file, sheet, head
        self.columns, self.headings = columns, columns.headings
        self.numbers = {i: array("d") for i in self.headings}
        self.labels: dict[int, list[str]] = {i: [] for i in range(len(head.titles)) if i not in self.headings}
        self.summaries: list[Row] = []
        self.extremes: list[Row] = []  # the summaries named Min or Max
        self.blanks: list[int] = []  # the line of each empty amount
        # Columns that are taken for labels only because their heading is not understood.
        self.unchecked_labels = {i for i in self.labels if not is_label(head.titles[i])}
        if not head.titles[0]:  # the row numbers that pandas writes
            self.unchecked_labels.discard(0)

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
        values = {i: np.frombuffer(self.numbers[i]) for i in self.headings}
        self.columns.check_values(values)
        self._check_extremes(values)
        inputs = [(heading, values[i]) for i, heading in self.headings.items()]
        labels = {self._label_name(i): cells for i, cells in self.labels.items() if any(cells)}
        return PointTable(inputs, labels, list(self._notes()))

    def _point_rows(self) -> Iterator[Row]:
        """Yield the rows other than remarks, repeats of the headings, and totals."""
        places = sorted({0, *self.labels})
        names_its_cases = None  # a table that starts with Min or Max has points of those names
        for row in chain(self.head.below, self.sheet.rows):
            if _is_remark(self.sheet, row) or row.cells == self.head.row.cells:
                continue
            kind = self._summary_kind(row, places)
            if names_its_cases is None:
                names_its_cases = kind == "extreme"
            if not kind or (kind == "extreme" and names_its_cases):
                yield row
                continue
            self.summaries.append(row)
            if kind == "extreme":
                self.extremes.append(row)

    def _summary_kind(self, row: Row, places: list[int]) -> str:
        if row.line in self.sheet.summary_lines:
            return "summary"
        for i in places:
            if i < len(row.cells) and row.cells[i][:1] > "9" and (kind := summary_kind(row.cells[i])):
                return kind
        return ""

    def _check_extremes(self, values: dict[int, Floats]) -> None:
        """Refuse a row named Min or Max that does not hold its columns' extremes: it may be a point."""
        for row in self.extremes:
            for i, column in values.items():
                if i < len(row.cells) and _is_number(self.sheet, row.cells[i]):
                    value = self._cell(row, i)
                    if not np.isclose(value, [column.min(), column.max()], rtol=1e-3, atol=0).any():
                        raise DataError(
                            f"{self.file}:{row.line}: a row named Min or Max may be a summary or a point. "
                            "Delete it, or give it another name, such as 'Max load'."
                        )

    def _check_labels(self) -> None:
        """Refuse a column of numbers whose heading is not understood: it was meant as an input."""
        for i in sorted(self.unchecked_labels):
            if cells := list(islice(filter(None, self.labels[i][-_BATCH:]), _TOP_ROWS)):
                self.unchecked_labels.remove(i)
            values = [c for c in cells if _is_number(self.sheet, c) or _has_known_unit(c) or c[0] == "="]
            if 2 * len(values) > len(cells):
                raise DataError(
                    f"{self.file}:{self.head.row.line}: column {i + 1}, {quoted(self.head.titles[i])}, is "
                    f"not T, P or a known substance, or its unit is unknown. Head it as in {_EXAMPLE}, "
                    f"with the capitals of a formula; or state it: --points-column '{i + 1}=HEADING', "
                    f"or '{i + 1}=label' to have it copied to the results."
                )

    def _add(self, batch: list[Row]) -> None:
        width = len(self.head.titles)
        for row in batch:
            if len(row.cells) > width and self.sheet.separator == " ":
                row.cells[:] = _with_units_attached(row.cells)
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
        else:
            self._cell(batch[0], i)  # refuses a plain number where each cell needs its unit
            self.columns.check_bare_pressures(i, values)
        if unit.offset:
            values = values.round(10)  # so that 25 °C meets data that start at 298.15 K
        low = values <= quantity.lowest if quantity.open_below else values < quantity.lowest
        if (out_of_bounds := low | (values > quantity.highest)).any():
            row = batch[out_of_bounds.argmax()]
            typed = row.cells[i].rstrip("% ")
            self._as_typed(row, i, f"{number(typed)!r} {'' if heading.scale else heading.unit}")  # raises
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
        if cell.endswith("%") and (share := parse_share(heading.unit)) and _is_number(self.sheet, cell[:-1]):
            return self.sheet.number(cell[:-1]) / 100 / share.fraction * heading.conversion.factor
        try:
            number = self.sheet.number(cell)
        except InputError as error:
            if not _looks_like_number_with_unit(cell):
                raise self._cell_error(row, i, f"{error}.") from None
            return self._with_own_unit(row, i)
        if heading.needs_unit_in_cells:
            raise self.columns.refusal(i, "has no unit", "P (bar)")
        return number * heading.conversion.factor + heading.conversion.offset

    def _with_own_unit(self, row: Row, i: int) -> float:
        cell, heading = row.cells[i], self.headings[i]
        if cell.endswith("%"):
            raise self._cell_error(row, i, f"{quoted(cell)} needs a heading in mol% or wt%.")
        is_under_gauge = heading.conversion.base == "Pa" and heading.conversion.offset
        if heading.scale or (is_under_gauge and not cell.endswith(heading.unit)):
            raise self._cell_error(row, i, f"write {quoted(cell)} as a plain number, in {heading.unit}.")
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
        title = self.head.titles[i].removeprefix(IGNORED)
        return (
            title
            if title and self.head.titles.count(self.head.titles[i]) == 1
            else f"{title or 'column'} {i + 1}"
        )

    def _notes(self) -> Iterator[str]:
        guessed = [
            f"{self.head.titles[i]} in {heading.unit or next(iter(heading.quantity.units))}"
            for i, heading in self.headings.items()
            if not (heading.unit or heading.needs_unit_in_cells or "" in heading.quantity.units)
            or self.head.titles[i].endswith("(g)")
        ]
        if guessed:
            yield f"The columns are read as: {', '.join(guessed)}."
        yield from self.columns.notes
        yield from self.sheet.doubts()
        yield from encoding_doubts(self.sheet.encoding, chain(*self.labels.values()))
        for row in self.summaries[:10]:
            name = next(filter(summary_kind, row.cells), next(filter(None, row.cells)))
            yield f"Line {row.line}, {quoted(name)}, is taken as a summary and left out."
        if self.blanks:
            yield f"Empty amounts are taken as 0: {len(self.blanks):,}, from line {min(self.blanks)}."
