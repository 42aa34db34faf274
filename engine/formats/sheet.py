"""Spreadsheets of thermodynamic data: finding each table in a sheet, and each species in a table."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, filterfalse, islice, zip_longest
from pathlib import PurePath

from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.chemistry.states import phase_of_word
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats import janaf, sheet_coefficients, sheet_table
from thermoterm.engine.formats.cells import Row, Sheet, sheets, text_sheet
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.formats.sheet_columns import Layout, find_columns
from thermoterm.engine.formats.sheet_species import Species, Table, learn_letter_case, name_in
from thermoterm.engine.units.numbers import try_number

_SUMMARIES = ("total", "sum", "mean", "average", "итого", "всего")
_MOST_ROWS_ABOVE = 60  # how far down the first headings may stand


@dataclass
class _FoundTable:
    """A row of headings, with the titles above it and the rows below it."""

    layout: Layout
    above: list[Row]
    rows: list[Row] = field(default_factory=list)


def recognise(text: str) -> bool:
    try:
        sheet = text_sheet("\n".join(text[:100_000].split("\n")[: 4 * _MOST_ROWS_ABOVE]), "")
    except DataError:  # a quote left open; the headings above it still tell
        return recognise(text[:100_000].replace('"', "")) if '"' in text[:100_000] else False
    return any(_layout(sheet, row) for row in islice(sheet.rows, _MOST_ROWS_ABOVE) if row.cells[0][:1] != "!")


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("spreadsheet")
    _read_sheet(text_sheet(text, file), file, options, reading)
    return reading


def read_workbook(data: bytes, file: str, options: ReadOptions) -> Reading:
    reading = Reading("spreadsheet")
    for at, sheet in enumerate(sheets(data, file)):
        place = f"{file}[{sheet.name}]" if at else file
        head = list(islice(sheet.rows, 5))
        sheet.rows = chain(head, sheet.rows)
        if janaf.recognise("\n".join("\t".join(row.cells) for row in head)):
            janaf.read_rows(sheet, place, options, reading)
        elif head and not _read_sheet(sheet, place, options, reading):
            cause = f"the sheet {quoted(sheet.name)} has no headings such as T (K), Cp, S or Tmin, Tmax, a1"
            reading.report("warning", place, 0, "", cause)
    return reading


def _read_sheet(sheet: Sheet, file: str, options: ReadOptions, reading: Reading) -> bool:
    """Read every table in the sheet; tell whether there was one."""
    preamble, count = "", 0
    for found in _tables(sheet):
        titles = [" ".join(filter(None, row.cells)) for row in found.above]
        preamble, count = "\n".join([*titles, preamble])[:20_000], count + 1
        label = name_in([*reversed(titles), sheet.name, PurePath(file).name.partition(".")[0]])
        try:
            _read_table(Table(found.layout, file, preamble, options, reading), found.rows, label)
        except InputError as error:
            reading.skip(file, found.layout.line, "the table", error)
    return count > 0


def _read_table(table: Table, rows: list[Row], label: str) -> None:
    """Read each species of one table. `label` names the rows that have no name of their own."""
    if spelling := sheet_coefficients.find_spelling(table.layout.columns):
        sheet_coefficients.require_columns(table, spelling)
    else:
        sheet_table.require_columns(table)
    if not rows:
        table.report("warning", table.layout.line, "", "there are headings here, but no rows under them")
    if table.layout.unused:
        table.reading.note(f"These columns are not used: {quoted(', '.join(table.layout.unused), 200)}.")
    listed = _species(rows, table, label)
    learn_letter_case([species.label for species in listed], table)
    for species in listed:
        try:
            if spelling:
                sheet_coefficients.read_species(species, table, spelling)
            else:
                sheet_table.read_species(species, table)
        except InputError as error:
            table.reading.skip(table.file, species.rows[0].line, species.label, error)


def _layout(sheet: Sheet, row: Row) -> Layout | None:
    """Return the layout if this row is the headings of a table."""
    if not 2 <= len(row.cells) <= 200 or _count_numbers(row.cells[:12]) > 1:
        return None
    columns = find_columns(row.cells)
    if sheet.separator == " " and 3 * len(columns) < len(row.cells):  # a sentence
        return None
    return Layout(sheet, row, columns) if _are_of_values(columns) or _are_of_coefficients(columns) else None


def _are_of_values(keys: Collection[str]) -> bool:
    return "T" in keys and ("Cp" in keys or ("S" in keys and len(keys) > 2))


def _are_of_coefficients(keys: Collection[str]) -> bool:
    """Incomplete headings count too, so that the user is told what they lack."""
    has_range = "Tmax" in keys or "Trange" in keys
    if sheet_coefficients.find_spelling(keys):
        return has_range or len(keys) > 5
    return has_range and "a1" in keys


def _count_numbers(cells: list[str]) -> int:
    return sum(try_number(cell.replace(",", "")) is not None for cell in cells)


def _tables(sheet: Sheet) -> Iterator[_FoundTable]:
    """Yield each table of a sheet. Rows of text are titles if headings follow, else part of the table."""
    table: _FoundTable | None = None
    texts: list[Row] = []
    for row in sheet.rows:
        if layout := _layout(sheet, row):
            if table:
                yield table
            table, texts = _FoundTable(layout, texts), []
        elif not table:
            texts.append(row)
        elif _is_comment(row) or _is_text(row, sheet):
            is_units = not table.rows and table.layout.take_units(row)
            if not is_units:
                texts.append(row)
        else:
            table.rows += [*filterfalse(_is_comment, texts), row]
            texts = []
    if table:
        table.rows += filterfalse(_is_comment, texts)
        yield table


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#")


def _is_text(row: Row, sheet: Sheet) -> bool:
    """Tell a title or remark from data. Split at spaces, a title may have a number among its words."""
    numbers = _count_numbers(row.cells)
    return not numbers or (sheet.separator == " " and 2 * numbers < len(row.cells))


def _species(rows: list[Row], table: Table, label: str) -> list[Species]:
    """Gather each species' rows. An empty name, phase or formula, as in a merged cell, is the one above."""
    layout, phase, formula = table.layout, "", ""
    groups: dict[tuple[str, str, str], Species] = {}
    for row, following in zip_longest(rows, rows[1:]):
        name = _name(row, layout)
        if name.lower().rstrip(":") in _SUMMARIES or _is_text(row, layout.sheet):
            if subheading := _subheading(row, following, table):
                label, phase, formula = subheading, layout.text(row, "phase"), ""
            continue
        if name and name != label:
            label, phase, formula = name, "", ""
        phase, formula = layout.text(row, "phase") or phase, layout.text(row, "formula") or formula
        if _spills_over(row, layout):
            cause = f"it has {len(row.cells)} cells under {layout.width} headings; is there a stray comma?"
            table.report("skipped", row.line, label, cause)
            continue
        key = (label, phase_of_word(phase) or phase, formula)
        groups.setdefault(key, Species(label, [])).rows.append(row)
    return list(groups.values())


def _subheading(row: Row, following: Row | None, table: Table) -> str:
    """Return the name that a row of text gives to the unnamed rows below it; else warn, and return ""."""
    layout = table.layout
    name, text = _name(row, layout), " ".join(filter(None, row.cells))
    is_above_unnamed_data = (
        following and not _is_text(following, layout.sheet) and not _name(following, layout)
    )
    if is_above_unnamed_data and (name or try_formula(text)):
        return name or text
    table.report("warning", row.line, "", f"{quoted(text, 40)} is not a row of data")
    return ""


def _name(row: Row, layout: Layout) -> str:
    return " ".join(layout.text(row, "species" if "species" in layout else "formula").split())


def _spills_over(row: Row, layout: Layout) -> bool:
    """Tell whether a row's cells have slipped past the last heading. A remark there is harmless."""
    beyond = row.cells[layout.width :]
    return bool(beyond) and (layout.sheet.separator in (",", " ") or _count_numbers(beyond) > 0)
