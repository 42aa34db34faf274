"""The sheets of an XLSX workbook as their owner sees them: merged cells, percentages and formulas."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import repeat
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string, get_column_letter

from thermoterm.engine import limits
from thermoterm.engine.errors import DataError, quoted
from thermoterm.engine.formats.archives import LimitError
from thermoterm.engine.formats.reading import FileError

_MOST_COLUMNS = 2000
# openpyxl does not show these when it streams a sheet, so they are found in the XML.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) [^>]*hidden="(?:1|true)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_PERCENT_STYLE = re.compile(rb'numFmtId="(?:9|10)"|formatCode="[^"]*%')
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.')
_OF_A_COLUMN = re.compile(
    r"=(?:SUM|AVERAGE|MEDIAN|MIN|MAX|STDEV[.\w]*|COUNT)\(\$?([A-Z]+)\$?[0-9]+:\$?\1\$?[0-9]+\)", re.IGNORECASE
)


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.data, self.file = data, file
        try:
            self.archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(item.file_size for item in self.archive.infolist()) > limits.UNPACKED_BYTES:
                size = limits.UNPACKED_BYTES / 2**20
                raise LimitError(f"{file} unpacks to more than {size:g} MiB. Save it as CSV.")
            self.values = self._load(data_only=True)
            self.has_percentages = bool(_PERCENT_STYLE.search(self._part("xl/styles.xml")))
        except DataError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parts raise
            raise self.damaged(error) from error
        # Programs that write formulas without computing them store 0, and ask for a calculation on opening.
        self.is_uncalculated = bool(self.values.calculation and self.values.calculation.fullCalcOnLoad) and (
            b"fullCalcOnLoad" in self._part("xl/workbook.xml")
        )

    @cached_property
    def formulas(self) -> Any:
        return self._load(data_only=False)

    def pages(self) -> list["Page"]:
        return [Page(self, page) for page in self.values.worksheets]

    def damaged(self, error: Exception) -> FileError:
        cause = f"cannot be opened as a workbook; it is damaged or cut short ({quoted(error, 80)})."
        return FileError(self.file, cause)

    def _part(self, name: str) -> bytes:
        return self.archive.read(name) if name in self.archive.namelist() else b""

    def _load(self, data_only: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not use
            file = io.BytesIO(self.data)
            return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)


class Page:
    """One sheet. `summary_lines` and `hidden_parts` fill as its rows are read."""

    def __init__(self, book: Workbook, page: Any) -> None:
        self._book, self._page = book, page
        self.name: str = page.title
        self.is_hidden: bool = page.sheet_state != "visible"
        self.summary_lines: set[int] = set()  # rows with a formula that sums up its own column
        self.hidden_parts: set[str] = set()  # "rows", "columns"

    def rows(self) -> Iterator[list[str]]:
        """Yield the text of every row. A formula with no saved value is given as written, with its `=`."""
        try:
            yield from self._rows()
        except Exception as error:
            raise self._book.damaged(error) from error

    def _rows(self) -> Iterator[list[str]]:
        xml = self._book.archive.read(self._page._worksheet_path)
        if b"hidden=" in xml:
            self.hidden_parts.update("rows" if tag == b"row" else "columns" for tag in _HIDDEN.findall(xml))
        merges = _Merges(xml)
        formula_rows: Any = repeat(())
        if _FORMULA.search(xml):
            formula_rows = _streamed(self._book.formulas[self.name])
        for line, (cells, formulas) in enumerate(zip(_streamed(self._page), formula_rows, strict=False), 1):
            texts = [self._text(cell) for cell in cells[:_MOST_COLUMNS]]
            for at, formula in enumerate(formulas[:_MOST_COLUMNS]):
                if formula.data_type == "f":
                    written = formula.value if isinstance(formula.value, str) else "=…"
                    self._note_summary(written, line, at)
                    if self._lacks_value(cells[at]):
                        texts[at] = written
            yield merges.filled(texts, line)

    def _lacks_value(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # a formula may give empty text
        return self._book.is_uncalculated and cell.value == 0

    def _note_summary(self, formula: str, line: int, at: int) -> None:
        found = _OF_A_COLUMN.fullmatch(formula)
        if found and found[1].upper() == get_column_letter(at + 1):
            self.summary_lines.add(line)

    def _text(self, cell: Any) -> str:
        value = cell.value
        if value is None:
            return ""
        may_be_percentage = self._book.has_percentages and type(value) in (int, float)
        if may_be_percentage and "%" in _LITERAL_IN_FORMAT.sub("", cell.number_format):
            return f"{_decimal(float(f'{value * 100:.15g}'))}%"
        return _decimal(value) if isinstance(value, float) else str(value)


def _decimal(value: float) -> str:
    """Write a number so that it cannot be taken for one with a thousands separator, as 1.234 can."""
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def _streamed(page: Any) -> Any:
    page.reset_dimensions()  # some programs state them wrongly
    return page.iter_rows()


class _Merges:
    """Repeats a merged cell in each of its rows, and a merged number in each of its columns too."""

    def __init__(self, xml: bytes) -> None:
        self._starting: dict[int, list[tuple[int, int, int]]] = {}
        self._open: dict[int, tuple[str, int]] = {}  # by column: the text and its last line
        for left, top, right, bottom in _MERGED.findall(xml):
            first, last = (min(column_index_from_string(x.decode()), _MOST_COLUMNS) for x in (left, right))
            self._starting.setdefault(int(top), []).append((first - 1, last, int(bottom)))

    def filled(self, texts: list[str], line: int) -> list[str]:
        for first, past, bottom in self._starting.get(line, ()):
            text = texts[first] if first < len(texts) else ""
            is_number = re.fullmatch(r"=.*|[-+.0-9e]+%?", text)
            self._open |= dict.fromkeys(range(first, past) if is_number else [first], (text, bottom))
        if self._open:
            self._open = {at: merged for at, merged in self._open.items() if merged[1] >= line}
        for at, (text, _) in self._open.items():
            texts += [""] * (at + 1 - len(texts))
            texts[at] = text
        return texts
