"""Coefficients with their headings down the side and a column for each range, as in the NIST WebBook."""

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.sheet_columns import find_columns
from thermoterm.engine.formats.sheet_forms import has_coefficients

_SPACED_RANGE = re.compile(r"[0-9.]+ ?(?:to|[-–]) ?[0-9.]+")
_FIRST_KEYS = {"species", "subject", "formula", "T", "Trange", "Tmin"}
_REMARKS = ("comment", "comments")


def upright(rows: Iterable[Row], separator: str) -> Iterator[Row]:
    """Yield a sheet's rows, with each such block turned so that its headings are its first row."""
    block: list[Row] = []
    for row in rows:
        if block and (_keys(row.cells[:1]) or row.cells[0].lower() in _REMARKS) and len(block) < 60:
            block.append(row)
            continue
        yield from _turned(block, separator)
        is_worded = not row.cells[0][:1].isdigit() and len(row.cells) > 1
        starts = is_worded and _keys(row.cells[:1]) & _FIRST_KEYS and len(_keys(row.cells[1:])) < 2
        block = [row] if starts else []
        if not starts:
            yield row
    yield from _turned(block, separator)


def _keys(cells: list[str]) -> set[str]:
    return set(find_columns(cells))


def _turned(block: list[Row], separator: str) -> list[Row]:
    if not has_coefficients(_keys([row.cells[0] for row in block])):
        return block
    lines = []
    for heading, *cells in (row.cells for row in block):
        column = find_columns([heading])
        if not column or (separator == " " and "citation" in column):
            continue
        if "T" in column or "Trange" in column:
            unit = next(iter(column.values()))[0].unit
            heading = f"T range ({unit})" if unit else "T range"
            cells = _SPACED_RANGE.findall(" ".join(cells)) if separator == " " else cells
        lines.append([heading, *cells])
    return [Row(block[0].line, list(cells)) for cells in zip_longest(*lines, fillvalue="")]
