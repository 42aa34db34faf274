"""Reading CSV, TSV and XLSX as people save them, as a stream of rows of text cells.

>>> (sheet,) = sheets("Runs\\nT (K);P, bar\\n300;1,5\\n".encode(), "runs.csv")
>>> [(row.line, sheet.number(row.cells[1])) for row in sheet.rows if row.cells[0] == "300"]
[(3, 1.5)]
"""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import archives
from thermoterm.engine.formats.reading import FileError
from thermoterm.engine.formats.text import decode, lazy_lines
from thermoterm.engine.units.numbers import parse_number, plain_signs, try_number

_SAMPLE_ROWS = 2000  # what the decimal mark is judged by
_LONGEST_ROW = 1_000_000
_THOUSANDS = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ",."}
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?")
_LOST_SUPERSCRIPT = re.compile(r"(?<=[x×·*]10)(?=[-+][0-9]+$)|(?<=[x×·*] 10)(?=[-+][0-9]+$)")  # 1.2×10-3
_SUMMARY = re.compile(
    r"(?:grand |sub-?)?totals?|sum|mean|average|avg|median|count|variance"
    r"|st(?:d|andard)?\.? ?(?:dev(?:iation)?|error)"
    r"|std|s\.?d|rsd|σ|итого|всего|сумма|среднее|ско|(?P<extreme>min(?:imum)?|max(?:imum)?|мин|макс)",
    re.IGNORECASE,
)
_DATA = re.compile("[0-9,;\t]")
# A cell of a table in spaced columns: quoted text, or a word with any unit in brackets after it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: (?:\([^()]*(?:\([^()]*\))?\)|\[[^\]]*\]))?)')


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, without the empty ones at the end


class Sheet:
    """A text file or one sheet of a workbook. `rows` leaves out empty rows, and can be read only once."""

    def __init__(self, name: str, rows: Iterator[Row], separator: str = "", encoding: str = "") -> None:
        self.name, self.separator, self.encoding = name, separator, encoding
        self.is_hidden = False
        self.summary_lines: set[int] = set()  # see workbook.Page
        self.hidden_parts: set[str] = set()
        self._unread = rows
        self.rows = self._all_rows()

    @cached_property
    def _sample(self) -> list[Row]:
        return list(islice(self._unread, _SAMPLE_ROWS))

    def _all_rows(self) -> Iterator[Row]:
        yield from chain(self._sample, self._unread)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        if not any("," in "".join(row.cells) for row in self._sample):
            return {"."}
        return {mark for row in self._sample for cell in row.cells if (mark := _decimal_mark(cell))}

    def doubts(self) -> list[str]:
        """Say what was read although the sheet's owner does not see it."""
        parts = " and ".join(sorted(self.hidden_parts))
        return [f"The sheet {quoted(self.name)} has hidden {parts}, which are read too."] if parts else []

    def number(self, cell: str) -> float:
        """Read a cell with either decimal mark; raise InputError if it is not a number, or is ambiguous."""
        if "," not in cell and "," not in self._decimal_marks and (value := try_number(cell)) is not None:
            return value
        if cell.startswith("="):
            raise InputError(
                f"the formula {quoted(cell, 30)} has no saved value; "
                "open the file in a spreadsheet program and save it"
            )
        text = _LOST_SUPERSCRIPT.sub("^", plain_signs(cell).strip().lstrip("'"))
        if _SPACED_THOUSANDS.fullmatch(text):
            return parse_number(re.sub("[ '’]", "", text).replace(",", "."))
        value = _number_with_mark(text, _decimal_mark(text) or self._mark_from_sheet(text))
        if value is None:
            raise InputError(f"{quoted(cell, 30)} is not a number" if cell else "a number is missing")
        return value

    def _mark_from_sheet(self, text: str) -> str:
        """Return the decimal mark for a cell such as `1,234` or `1.234`, by the sheet's other numbers."""
        marks = self._decimal_marks
        if _THOUSANDS[","].fullmatch(text):
            if text.count(",") > 1 or (marks == {"."} and self.separator == ","):
                return "."
            if marks == {","} or (not marks and self.separator == ";"):
                return ","
            raise _ambiguous(text)
        if _THOUSANDS["."].fullmatch(text):
            if text.count(".") > 1:
                return ","
            if marks == {","}:
                raise _ambiguous(text)
        return "."


def summary_kind(cell: str) -> str:
    """Return "extreme" for a label such as Min, "summary" for Total, Mean or Std dev, and else ""."""
    found = _SUMMARY.fullmatch(cell.rstrip(":. "))
    if not found:
        return ""
    return "extreme" if found["extreme"] else "summary"


def _number_with_mark(text: str, decimal_mark: str) -> float | None:
    """Read a number in which the other mark, if it occurs, must separate thousands."""
    other = "." if decimal_mark == "," else ","
    whole_part = text.rpartition(decimal_mark)[0] if decimal_mark in text else text
    if other in text and not _THOUSANDS[other].fullmatch(whole_part):
        return None
    return try_number(text.replace(other, "").replace(",", "."))


def _ambiguous(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} could have a decimal mark or a thousands separator; "
        "write all numbers with one decimal mark and no separators"
    )


def read_sheets(path: Path) -> Iterator[Sheet]:
    """Yield the sheets of a workbook, or the one of a text file; either may be compressed."""
    for file, data, fault in archives.members(path):
        if fault:
            raise fault
        yield from sheets(data, file)


def sheets(data: bytes, file: str) -> Iterator[Sheet]:
    if archives.is_workbook(data):
        return _workbook_sheets(data, file)
    text, encoding = decode(data, file)
    return iter([text_sheet(text, file, encoding)])


def text_sheet(text: str, file: str, encoding: str = "") -> Sheet:
    separator = find_separator(text)
    return Sheet("", _within_limit(_text_rows(text, separator, file), file), separator, encoding)


def find_separator(text: str) -> str:
    """Return the first of tab, semicolon, bar and comma that most lines have; else a space."""
    if stated := re.match(r'"?sep=([,;|\t])', text, re.IGNORECASE):
        return stated[1]
    sample = _sample_lines(text)
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;|,"}
    if all(map(_is_spaced_with_decimal_commas, sample[-3:])):
        counts[","] = 0
    most = max(counts.values())
    if 3 * most <= len(sample):
        return " "
    return next(mark for mark, count in counts.items() if 2 * count > most)


def _sample_lines(text: str) -> list[str]:
    """Return lines of data to judge the separator by: past any title, and with quoted text blanked."""
    lines = (line for line in lazy_lines(text[:200_000]) if line[0] != "#" and _DATA.search(line))
    return [re.sub(r'"[^"]*"', "_", line).strip() for line in list(islice(lines, 150))[-75:]]


def _is_spaced_with_decimal_commas(line: str) -> bool:
    has_spaced_numbers = re.search(r"[0-9] +[-0-9]", line) and ", " not in line
    return bool(has_spaced_numbers) and all(cell.count(",") <= 1 for cell in line.split())


def _decimal_mark(cell: str) -> str:
    """Return the decimal mark if this cell alone settles it, as `1,5` does and `1,500` does not; else ""."""
    mark = cell[max(cell.rfind(","), cell.rfind("."))] if "," in cell or "." in cell else ""
    if not mark or len(cell) > 60 or _THOUSANDS[mark].fullmatch(plain_signs(cell)):
        return ""
    return mark if try_number(cell.replace(",", "").replace(".", "")) is not None else ""


def _text_rows(text: str, separator: str, file: str) -> Iterator[Row]:
    return _spaced_rows(text) if separator == " " else _csv_rows(text, separator, file)


def _spaced_rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(lazy_lines(text), 1):
        if line.lstrip().startswith("#"):
            yield Row(number, [line.strip()])
        else:
            yield Row(number, _trimmed(in_quotes or word for in_quotes, word in _WORD.findall(line[:20_000])))


def _csv_rows(text: str, separator: str, file: str) -> Iterator[Row]:
    reader = csv.reader(map(_checked_line, lazy_lines(text)), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quoted cell may span lines, but one that holds further rows comes from a stray quote.
            if reader.line_num > number and any(c.partition("\n")[2].count(separator) > 2 for c in cells):
                raise csv.Error("it swallows the rows below")
            yield Row(number, _trimmed(cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise FileError(file, f"a quote is not closed, or a cell is too long ({error}).", number) from None


def _checked_line(line: str) -> str:
    if len(line) > _LONGEST_ROW:
        raise csv.Error(f"a row of more than {_LONGEST_ROW:,} characters")
    return line.replace('"', "'") if line[0] == "#" else line  # a remark need not close its quotes


def _trimmed(cells: Iterable[str]) -> list[str]:
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def _within_limit(rows: Iterator[Row], file: str) -> Iterator[Row]:
    """Yield the rows that are not empty, up to the limit on rows."""
    for row in rows:
        if row.line > limits.ROWS:
            raise archives.LimitError(f"Too many rows in {file}: the limit is {limits.ROWS:,}. Split it.")
        if row.cells:
            yield row


def _workbook_sheets(data: bytes, file: str) -> Iterator[Sheet]:
    from thermoterm.engine.formats.workbook import Workbook

    for page in Workbook(data, file).pages():
        rows = (Row(line, _trimmed(cells)) for line, cells in enumerate(page.rows(), 1))
        sheet = Sheet(page.name, _within_limit(rows, file))
        sheet.is_hidden = page.is_hidden
        sheet.summary_lines, sheet.hidden_parts = page.summary_lines, page.hidden_parts
        yield sheet
