"""Spreadsheets of thermodynamic data: finding each table in a sheet, and each species in a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import PurePath

from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats import janaf, sheet_coefficients, sheet_table
from thermoterm.engine.formats.cells import Row, Sheet, sheets, text_sheet
from thermoterm.engine.formats.phases import phase_of_word
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.formats.sheet_columns import Layout, find_columns
from thermoterm.engine.formats.sheet_species import Species, Table, name_in, survey_names
from thermoterm.engine.units.numbers import try_number

_SUMMARIES = ("total", "sum", "mean", "average", "итого", "всего")
_ROWS_ABOVE = 60  # how far down the first headings may stand


@dataclass
class _Found:
    layout: Layout
    above: list[Row]
    rows: list[Row] = field(default_factory=list)


def recognise(text: str) -> bool:
    try:
        sheet = text_sheet("\n".join(text[:100_000].split("\n")[: 4 * _ROWS_ABOVE]), "")
    except DataError:  # a quote left open; the headings above it still tell
        return recognise(text[:100_000].replace('"', "")) if '"' in text[:100_000] else False
    return any(_layout(sheet, row) for row in islice(sheet.rows, _ROWS_ABOVE) if row.cells[0][:1] != "!")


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
    """`label` names the rows that have no name of their own."""
    if spelling := sheet_coefficients.find_spelling(table.layout.columns):
        sheet_coefficients.require_columns(table, spelling)
    else:
        sheet_table.require_columns(table)
    if not rows:
        table.report("warning", table.layout.line, "", "there are headings here, but no rows under them")
    if table.layout.unused:
        table.reading.note(f"These columns are not used: {quoted(', '.join(table.layout.unused), 200)}.")
    listed = _species(rows, table, label)
    survey_names([species.label for species in listed], table)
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
    has_range, has_form = "Tmax" in columns or "Trange" in columns, sheet_coefficients.find_spelling(columns)
    is_table = "T" in columns and ("Cp" in columns or ("S" in columns and len(columns) > 2))
    is_fit = (has_range and (has_form or "a1" in columns)) or (has_form and len(columns) > 5)
    return Layout(sheet, row, columns) if is_table or is_fit else None


def _count_numbers(cells: list[str]) -> int:
    return sum(try_number(cell.replace(",", "")) is not None for cell in cells)


def _tables(sheet: Sheet) -> Iterator[_Found]:
    """A sheet may hold several tables, each under its own title and headings."""
    found: _Found | None = None
    texts: list[Row] = []
    for row in sheet.rows:
        if layout := _layout(sheet, row):
            if found:
                yield found
            found, texts = _Found(layout, texts), []
        elif not found or row.cells[0].startswith("#") or _is_text(row, sheet):
            if not (found and not found.rows and found.layout.take_units(row)):
                texts.append(row)
        else:
            found.rows += [*(text for text in texts if not text.cells[0].startswith("#")), row]
            texts = []
    if found:
        found.rows += [text for text in texts if not text.cells[0].startswith("#")]
        yield found


def _is_text(row: Row, sheet: Sheet) -> bool:
    """A title may hold a number, but data hold several."""
    numbers = _count_numbers(row.cells)
    return not numbers or (sheet.separator == " " and 2 * numbers < len(row.cells))


def _species(rows: list[Row], table: Table, label: str) -> list[Species]:
    """Gather each species' rows. An empty name, as under a merged cell, is the one above."""
    layout, phase, formula = table.layout, "", ""
    groups: dict[tuple[str, str, str], Species] = {}
    for row, following in zip_longest(rows, rows[1:]):
        named, text = _name(row, layout), " ".join(filter(None, row.cells))
        if named.lower().rstrip(":") in _SUMMARIES or _is_text(row, layout.sheet):
            heads_rows = following and not _is_text(following, layout.sheet) and not _name(following, layout)
            if heads_rows and (named or try_formula(text)):
                label, phase, formula = named or text, layout.text(row, "phase"), ""
            else:
                table.report("warning", row.line, "", f"{quoted(text, 40)} is not a row of data")
            continue
        if named and named != label:
            label, phase, formula = named, "", ""
        phase, formula = layout.text(row, "phase") or phase, layout.text(row, "formula") or formula
        if _spills_over(row, layout):
            cause = f"it has {len(row.cells)} cells under {layout.width} headings; is there a stray comma?"
            table.report("skipped", row.line, label, cause)
            continue
        key = (label, phase_of_word(phase) or phase, formula)
        groups.setdefault(key, Species(label, [])).rows.append(row)
    return list(groups.values())


def _name(row: Row, layout: Layout) -> str:
    return " ".join(layout.text(row, "species" if "species" in layout else "formula").split())


def _spills_over(row: Row, layout: Layout) -> bool:
    """A remark beside the table is harmless; more numbers mean that the cells have slipped."""
    beyond = row.cells[layout.width :]
    return bool(beyond) and (layout.sheet.separator in (",", " ") or _count_numbers(beyond) > 0)
