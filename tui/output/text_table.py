"""A report as plain text that fits the terminal's width."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from thermoterm.engine.report import Fact, Table
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.cells import EXTRAPOLATED, ShownColumn, fact_text, shown_columns
from thermoterm.tui.output.text import padded, shown_text, width_of

_GAP = "  "
_PROSE = 30  # a text column wider than this is wrapped before any column is moved down


class _Cells(NamedTuple):
    lines: list[str]  # the name, the unit, then a cell for each row
    width: int
    right: bool


def wrapped(text: str, width: int | None, indent: str = "") -> list[str]:
    if width is None or width_of(text) <= width:
        return [text]
    return textwrap.wrap(text, max(width, len(indent) + 1), subsequent_indent=indent, break_on_hyphens=False)


def fact_lines(facts: Sequence[Fact], units: Units, width: int | None) -> Iterator[str]:
    label_width = max((width_of(shown_text(fact.label, units)) for fact in facts), default=0) + len(_GAP)
    for fact in facts:
        line = padded(shown_text(fact.label, units), label_width) + fact_text(fact, units)
        yield from wrapped(line, width, " " * min(label_width, 20))


def table_lines(table: Table, units: Units, width: int | None) -> Iterator[str]:
    """Columns that do not fit go to further blocks, each led by the first column."""
    if not len(table):
        return
    shown = shown_columns(table, units)
    columns = [_cells(column) for column in shown]
    if width is not None and len(table) == 1 and _total(columns) > width:
        facts = [Fact(column.name, column.text(0).strip(), column.unit) for column in shown]
        yield from fact_lines(facts, units, width)
    else:
        for index, block in enumerate([columns] if width is None else _blocks(columns, width)):
            yield from [""] * bool(index)
            yield from _block_lines(block)
    if any(column.flags is not None for column in shown):
        yield f"{EXTRAPOLATED} extrapolated"


def _cells(column: ShownColumn) -> _Cells:
    margin = " " * (column.flags is not None)
    lines = [column.name + margin, column.unit and column.unit + margin, *column.texts()]
    return _Cells(lines, max(map(width_of, lines)), column.is_number)


def _total(columns: Sequence[_Cells]) -> int:
    return sum(column.width + len(_GAP) for column in columns) - len(_GAP)


def _blocks(columns: list[_Cells], width: int) -> list[list[_Cells]]:
    while _total(columns) > width:
        widest = max(range(len(columns)), key=lambda i: 0 if columns[i].right else columns[i].width)
        if columns[widest].right or columns[widest].width <= _PROSE:
            break
        columns[widest] = columns[widest]._replace(width=columns[widest].width - 1)
    key, *rest = (c if c.right else c._replace(width=min(c.width, max(width // 2 - 1, 8))) for c in columns)
    if _total(columns) <= width:
        return [columns]
    blocks = [[key]]
    for column in rest:
        if len(blocks[-1]) > 1 and _total([*blocks[-1], column]) > width:
            blocks.append([key])
        blocks[-1].append(column)
    return blocks


def _block_lines(block: list[_Cells]) -> Iterator[str]:
    form = _GAP.join(f"%{'' if column.right else '-'}{column.width}s" for column in block)
    full = _total(block)
    for row, texts in enumerate(zip(*(column.lines for column in block), strict=True)):
        if row != 1 or any(texts):
            line = form % texts
            yield from [line.rstrip()] if len(line) == full and line.isascii() else _fitted(texts, block)
        if row == 1:
            yield _GAP.join("-" * column.width for column in block)


def _fitted(texts: Sequence[str], block: list[_Cells]) -> Iterator[str]:
    """Lay out a row that has a cell to wrap, or characters that may not be one cell wide."""
    parts = [wrapped(text, column.width) for text, column in zip(texts, block, strict=True)]
    for line in zip_longest(*parts, fillvalue=""):
        cells = zip(line, block, strict=True)
        yield _GAP.join(padded(text, column.width, column.right) for text, column in cells).rstrip()
