"""Applying what the user states about a table, of data or of points: its sheet, columns and units."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.cells import Row, Sheet
from thermoterm.engine.formats.reading import FileError, TableChoices
from thermoterm.engine.units.numbers import try_number
from thermoterm.engine.units.quantities import parse_share, parse_unit

IGNORED = "ignored: "  # starts the heading of a column that the user has set aside
_TOP_ROWS = 100


def chosen_sheets(sheets: Iterable[Sheet], wanted: str, file: str, notes: list[str]) -> Iterator[Sheet]:
    """Yield the sheet that the user named, or else the visible ones. A note names each hidden one."""
    listed = list(sheets)
    if wanted and any(sheet.name for sheet in listed):
        named = [sheet for sheet in listed if sheet.name.casefold() == wanted.strip().casefold()]
        if not named:
            names = quoted(", ".join(sheet.name for sheet in listed), 200)
            raise FileError(file, f"has no sheet {quoted(wanted)}. It has {names}.")
        return iter(named)
    notes += [f"The hidden sheet {quoted(sheet.name)} is not read." for sheet in listed if sheet.is_hidden]
    return (sheet for sheet in listed if not sheet.is_hidden)


def stated_units(choices: TableChoices) -> list[str]:
    """Return the units in a list such as `C, cal/(mol K)`; refuse one that is unknown."""
    units = [text.strip() for text in re.split("[,;]", choices.units) if text.strip()]
    for unit in units:
        if not (parse_unit(unit) or parse_share(unit) or unit == "Cp/R"):
            raise InputError(f"Unknown unit {quoted(unit)}. List units with commas, as in C,cal/(mol K).")
    return units


def restate_columns(sheet: Sheet, choices: TableChoices) -> set[str]:
    """Replace headings by the meanings that the user gave them. Return those that the sheet lacks."""
    meanings = dict(map(_heading_and_meaning, filter(str.strip, choices.columns)))
    if not meanings:
        return set()
    top = list(islice(sheet.rows, _TOP_ROWS))
    missing = set(meanings) - {cell for row in top for cell in row.cells}
    by_place = {int(key) - 1: meanings.pop(key) for key in list(meanings) if _is_place(key)}
    if by_place and top:
        _restate_places(top, by_place)
        missing = {key for key in missing if not _is_place(key) or int(key) > max(len(r.cells) for r in top)}
    sheet.rows = _restated(chain(top, sheet.rows), meanings)
    return missing


def _is_place(key: str) -> bool:
    return bool(re.fullmatch("[1-9][0-9]{0,2}", key))


def _heading_and_meaning(text: str) -> tuple[str, str]:
    heading, _, meaning = (part.strip() for part in text.rpartition("="))
    if not (heading and meaning):
        raise InputError(
            f"Write a column as HEADING=MEANING, such as 'Temp=T (C)' or '3=ignore', not {quoted(text)}."
        )
    return heading, meaning


def _new_heading(old: str, meaning: str) -> str:
    return IGNORED + old if meaning.lower() in ("ignore", "label") else meaning


def _has_numbers(row: Row) -> bool:
    return 2 * sum(try_number(cell.replace(",", "")) is not None for cell in row.cells) >= len(row.cells) - 1


def _restate_places(top: list[Row], by_place: dict[int, str]) -> None:
    """Change the fullest row above the numbers. A table with no headings gets a row of them."""
    first = next((at for at, row in enumerate(top) if len(row.cells) > 1 and _has_numbers(row)), 0)
    width = len(top[first].cells)
    header = max(top[:first], key=lambda row: len(row.cells), default=None)
    if header is None or 2 * len(header.cells) <= width:
        header = Row(top[first].line, [])
        top.insert(first, header)
    header.cells.extend([""] * (width - len(header.cells)))
    for at, meaning in by_place.items():
        if at < len(header.cells):
            header.cells[at] = _new_heading(header.cells[at] or str(at + 1), meaning)


def _restated(rows: Iterable[Row], meanings: dict[str, str]) -> Iterator[Row]:
    for row in rows:
        if not meanings.keys().isdisjoint(row.cells) and not any(try_number(cell) for cell in row.cells):
            row.cells[:] = [_new_heading(c, meanings[c]) if c in meanings else c for c in row.cells]
        yield row
