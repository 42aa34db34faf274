"""A report as CSV, JSON, Markdown or XLSX. A user's text is never read as a formula or as markup."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from thermoterm.engine import limits
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import Report, Table
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.output.cells import ShownColumn, fact_text, key_to_marks, shown_columns, value_rows
from thermoterm.tui.output.text import safe

Inputs = Mapping[str, Any]
_MARKDOWN_ESCAPES = {ord(char): f"\\{char}" for char in "\\`*_[]<>|&~$#"}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def write_csv(table: Table, units: Units, file: TextIO, delimiter: str = ",") -> None:
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerows(map(csv_cell, row) for row in value_rows(table, units))


def csv_cell(value: Any) -> Any:
    """Return a value as CSV holds it. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"  # adding zero turns -0 into 0
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    text = safe(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_json(report: Report, inputs: Inputs, file: TextIO) -> None:
    """Write SI values; each item of a top-level list gets one line."""
    about = {
        "units": "SI: K, Pa, J, mol, kg",
        "inputs": inputs,
        "sources": report.sources,
        "notes": report.notes,
        "warnings": report.warnings,
    }
    data = report.data()
    for key, value in about.items():
        data.setdefault(key, value)
    for index, (key, value) in enumerate(data.items()):
        file.write(f"{',' if index else '{'}\n  {json.dumps(key)}: ")
        if isinstance(value, list) and value and isinstance(value[0], dict):
            file.writelines(f"{',' if i else '['}\n    {_json(item)}" for i, item in enumerate(value))
            file.write("\n  ]")
        else:
            file.write(_json(value))
    file.write("\n}\n")


def _json(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return json.dumps(_json_ready(value))


def _json_ready(value: Any) -> Any:
    """Turn NumPy values into Python's, and NaN and infinity, which JSON lacks, into null."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _about(report: Report, inputs: Inputs, units: Units) -> Iterator[tuple[str, str]]:
    """Yield what a document says besides its tables, as labels and texts."""
    for fact in report.facts:
        yield in_units(fact.label, units), fact_text(fact, units)
    for key, value in inputs.items():
        yield f"Input {key}", "; ".join(value) if isinstance(value, tuple) else str(value)
    if report.sources:
        yield "Sources", ", ".join(report.sources)
    yield from (("Warning", in_units(text, units)) for text in report.warnings)
    yield from (("Note", in_units(text, units)) for text in report.notes)


def write_markdown(
    report: Report, tables: Mapping[str, Table], inputs: Inputs, units: Units, file: TextIO
) -> None:
    file.write(f"# {_markdown(in_units(report.title, units))}\n\n")
    for label, text in _about(report, inputs, units):
        file.write(f"- {_markdown(label)}: {_markdown(text)}\n")
    for name, table in tables.items():
        file.write(f"\n## {_markdown(name)}\n\n")
        file.writelines(_markdown_table(shown_columns(table, units)))


def _markdown_table(columns: list[ShownColumn]) -> Iterator[str]:
    yield _markdown_row(
        f"{column.name} ({column.unit})" if column.unit else column.name for column in columns
    )
    yield _markdown_row("--:" if column.is_number else "---" for column in columns)
    for cells in zip(*(column.texts() for column in columns), strict=True):
        yield _markdown_row(map(str.strip, cells))
    if key := key_to_marks(columns):
        yield f"\n{_markdown(key)}\n"


def _markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_markdown, cells))} |\n"


def _markdown(text: str) -> str:
    return safe(text).translate(_MARKDOWN_ESCAPES)


def write_xlsx(report: Report, first: Sequence[str], inputs: Inputs, units: Units, path: Path) -> None:
    """Write a sheet for every table of the report, starting with those named in `first`."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    from thermoterm.engine.formats.writers.workbook import workbook_bytes

    tables, left_out = _sheet_tables(report, first)

    def add_sheet(book: Any, name: str, rows: Iterable[Iterable[Any]], widths: list[int]) -> None:
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", safe(name))[:31])
        sheet.freeze_panes = "A2"
        for index, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(index)].width = width

        def cell(value: Any) -> Any:
            is_infinite = isinstance(value, float) and math.isinf(value)  # XLSX has no such number
            if not (isinstance(value, str) or is_infinite):
                return value
            text = WriteOnlyCell(sheet, safe(value))
            text.data_type = "s"  # never a formula
            return text

        for row in rows:
            sheet.append([cell(value) for value in row])

    def fill(book: Any) -> None:
        for name, table in tables.items():
            widths = [max(len(column.heading), 12) + 2 for column in shown_columns(table, units)]
            add_sheet(book, name, value_rows(table, units), widths)
        add_sheet(
            book,
            "about",
            [("Title", in_units(report.title, units)), *_about(report, inputs, units), *left_out],
            [24, 100],
        )

    path.write_bytes(workbook_bytes(fill))


def _sheet_tables(report: Report, first: Sequence[str]) -> tuple[dict[str, Table], list[tuple[str, str]]]:
    """Build the tables, and say why any is left out. One that the user chose is never left out."""
    tables, left_out, cells = {}, [], 0
    for name in dict.fromkeys([*first, *report.tables]):
        try:
            table = report.tables[name]()
            if len(table) >= _SHEET_ROWS or len(table.columns) >= _SHEET_COLUMNS:
                raise InputError("This table is larger than a worksheet can be. Write it as CSV.")
            size = len(table) * len(table.columns)
            if name not in first and cells + size > limits.CELLS_IN_WORKBOOK:
                raise InputError(f"The workbook is full. Write this table alone, with --show {name}.")
            tables[name], cells = table, cells + size
        except InputError as error:
            if name in first:
                raise
            left_out.append((f"Left out: {name}", str(error)))
    return tables, left_out
