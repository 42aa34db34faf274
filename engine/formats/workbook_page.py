"""The values of one named sheet of a workbook, for databases that are published as one."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing

from thermoterm.engine import limits
from thermoterm.engine.errors import quoted
from thermoterm.engine.formats.reading import FileError

_MOST_COLUMNS = 500


def rows(data: bytes, file: str, title: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and cells of each row that is not empty; nothing if there is no such sheet.

    The sheet may be hidden. Macros are never run.
    """
    if not _has_sheet(data, title):
        return
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not use
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        with closing(book):
            page = book[title]
            page.reset_dimensions()
            for line, values in enumerate(page.iter_rows(values_only=True), 1):
                if line > limits.RECORDS:
                    raise ValueError(f"it has more than {limits.RECORDS:,} rows")
                cells = ["" if value is None else str(value).strip() for value in values[:_MOST_COLUMNS]]
                if any(cells):
                    yield line, cells
    except Exception as error:  # openpyxl lets through whatever its parts raise
        raise FileError(file, f"cannot be read as a workbook ({quoted(error, 80)}).") from error


def _has_sheet(data: bytes, title: str) -> bool:
    """A workbook that is damaged or too large has none; the reader of spreadsheets then says why."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > limits.UNPACKED_BYTES:
                return False
            return f'name="{title}"'.encode() in archive.read("xl/workbook.xml")
    except Exception:
        return False
