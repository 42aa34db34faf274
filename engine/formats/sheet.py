"""Spreadsheets of thermodynamic data: finding each table in a sheet, and each species in a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import PurePath

from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats import janaf, sheet_coefficients, sheet_table
from thermoterm.engine.formats.cells import Row, Sheet, sheets, text_sheet
from thermoterm.engine.formats.numbers import try_number
from thermoterm.engine.formats.phases import phase_of_word
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.formats.sheet_columns import Layout, find_columns
from thermoterm.engine.formats.sheet_species import Species, Table, name_in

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
    for count, found in enumerate(_tables(sheet), 1):
        titles = [" ".join(filter(None, row.cells)) for row in found.above]
        preamble = (
            "\n".join([*titles, preamble])[:20_000]
            if count == 1 or "pressure" in "".join(titles).lower()
            else preamble
        )
        table = Table(found.layout, file, preamble, options, reading)
        spelling = sheet_coefficients.find_spelling(found.layout.columns)
        try:
            if spelling:
                sheet_coefficients.require_columns(table, spelling)
            else:
                sheet_table.require_columns(table)
        except InputError as error:
            reading.skip(file, found.layout.line, "the table", error)
            continue
        if not found.rows:
            reading.report(
                "warning", file, found.layout.line, "", "there are headings here, but no rows under them"
            )
        if found.layout.unused:
            reading.note(f"These columns are not used: {quoted(', '.join(found.layout.unused), 200)}.")
        fallback = name_in([*reversed(titles), sheet.name, PurePath(file).name.partition(".")[0]])
        for species in _species(found.rows, table, fallback):
            try:
                if spelling:
                    sheet_coefficients.read_species(species, table, spelling)
                else:
                    sheet_table.read_species(species, table)
            except InputError as error:
                reading.skip(file, species.rows[0].line, species.label, error)
    return count > 0


def _layout(sheet: Sheet, row: Row) -> Layout | None:
    """Return the layout if this row is the headings of a table."""
    if len(row.cells) < 2 or len(row.cells) > 200 or _count_numbers(row.cells[:12]) > 1:
        return None
    columns = find_columns(row.cells)
    is_table = "T" in columns and ("Cp" in columns or ("S" in columns and len(columns) > 2))
    has_range = "Tmax" in columns or "Trange" in columns
    has_coefficients = sheet_coefficients.find_spelling(columns) and (has_range or len(columns) > 5)
    is_known = 3 * sum(map(len, columns.values())) >= len(row.cells) or sheet.separator != " "
    return (
        Layout(sheet, row, columns)
        if is_known and (is_table or has_coefficients or (has_range and "a1" in columns))
        else None
    )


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
    key = "species" if "species" in layout else "formula"
    groups: dict[tuple[str, str, str], Species] = {}
    for row, following in zip(rows, [*rows[1:], None][: len(rows)], strict=True):
        named = " ".join(layout.text(row, key).split())
        if named.lower().rstrip(":") in _SUMMARIES:
            table.reading.report("warning", table.file, row.line, "", f"the row {quoted(named)} is left out")
            continue
        if _is_text(row, layout.sheet):
            text = " ".join(filter(None, row.cells))
            if (
                following
                and not _is_text(following, layout.sheet)
                and not layout.text(following, key)
                and (named or try_formula(text))
            ):
                label, phase, formula = named or text, layout.text(row, "phase"), ""
            else:
                table.reading.report(
                    "warning", table.file, row.line, "", f"{quoted(text, 40)} is not a row of data"
                )
            continue
        if named and named != label:
            label, phase, formula = named, "", ""
        phase, formula = layout.text(row, "phase") or phase, layout.text(row, "formula") or formula
        if len(row.cells) > layout.width and (
            layout.sheet.separator in (",", " ") or _count_numbers(row.cells[layout.width :])
        ):
            cause = f"it has {len(row.cells)} cells under {layout.width} headings; is there a stray comma?"
            table.reading.report("skipped", table.file, row.line, label, cause)
            continue
        groups.setdefault((label, phase_of_word(phase) or phase, formula), Species(label, [])).rows.append(
            row
        )
    return list(groups.values())
