"""What the spreadsheet formats share: the columns about the species, and saving as CSV, TSV or XLSX."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from thermoterm.engine.constants import BAR
from thermoterm.engine.formats.writers.common import known_enthalpy, remark
from thermoterm.engine.formats.writers.workbook import workbook_bytes
from thermoterm.engine.thermo.substance import Substance

Cell = str | float | None
_FIRST_HEADINGS = ("species", "formula", "phase")
_LAST_HEADINGS = ("dfH298 (kJ/mol)", "H298-H0 (kJ/mol)", "P0 (bar)", "citation")


def sheet(headings: Sequence[str], blocks: Iterable[tuple[Substance, Iterable[Sequence[Cell]]]]) -> str:
    """Return CSV with each substance's rows; its citation stands on the first."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_FIRST_HEADINGS, *headings, *_LAST_HEADINGS])
    for record, rows in blocks:
        enthalpy = known_enthalpy(record)
        stated = [None if value is None else round(value / 1e3, 9) for value in (enthalpy, record.H298_H0)]
        for at, row in enumerate(rows):
            cells = [record.label, str(record.formula), record.phase, *row, *stated, record.P0 / BAR]
            writer.writerow(map(_cell, [*cells, "" if at else remark(record)]))
    return text.getvalue()


def saved_as(text: str, suffix: str) -> str | bytes:
    """Turn CSV into the kind of file that `suffix` names."""
    rows = csv.reader(io.StringIO(text))
    if suffix == ".xlsx":
        return _workbook(list(rows))
    if suffix != ".tsv":
        return text
    tabbed = io.StringIO()
    csv.writer(tabbed, delimiter="\t", lineterminator="\n").writerows(rows)
    return tabbed.getvalue()


def _cell(value: Cell) -> str:
    if isinstance(value, str):  # an apostrophe keeps a spreadsheet from taking it for a formula or a comment
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "#")) else value
    return "" if value is None else f"{value + 0.0:.15g}"


def _workbook(rows: list[list[str]]) -> bytes:
    headings, *body = rows
    is_text = [heading in (*_FIRST_HEADINGS, "citation", "transition") for heading in headings]

    def fill(book: Any) -> None:
        page = book.create_sheet("data")
        page.append(headings)
        for row in body:
            page.append(list(map(_workbook_cell, row, is_text)))

    return workbook_bytes(fill)


def _workbook_cell(cell: str, is_text: bool) -> Cell:
    if not cell:
        return None
    return cell if is_text else float(cell)
