"""Spreadsheets of thermodynamic data: finding each table in a sheet, and each species in a table."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, filterfalse, islice, zip_longest
from pathlib import PurePath

from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.chemistry.states import phase_of_word
from thermoterm.engine.errors import DataError, InputError, quoted
from thermoterm.engine.formats import janaf, sheet_coefficients, sheet_statements, sheet_table
from thermoterm.engine.formats.cells import Row, Sheet, sheets, summary_kind, text_sheet
from thermoterm.engine.formats.reading import LineError, Reading, ReadOptions
from thermoterm.engine.formats.sheet_columns import Layout, find_columns
from thermoterm.engine.formats.sheet_forms import has_coefficients
from thermoterm.engine.formats.sheet_meaning import choose_meaning
from thermoterm.engine.formats.sheet_species import Species, Table, learn_letter_case
from thermoterm.engine.formats.sheet_turned import upright
from thermoterm.engine.formats.table_choices import IGNORED, chosen_sheets, restate_columns
from thermoterm.engine.formats.titles import formula_in, phase_in, temperature_units_in
from thermoterm.engine.units.numbers import try_number

_NO_HEADINGS = "no headings such as T (K), Cp, S or Tmin, Tmax, a1; --column states them"
_MOST_ROWS_ABOVE = 60  # how far down the first headings may stand


@dataclass
class _FoundTable:
    """A row of headings, with the titles above it and the rows below it."""

    layout: Layout
    above: list[Row]
    rows: list[Row] = field(default_factory=list)
    footnotes: list[Row] = field(default_factory=list)


def recognise(text: str) -> bool:
    try:
        sheet = text_sheet("\n".join(text[:100_000].split("\n")[: 4 * _MOST_ROWS_ABOVE]), "")
    except DataError:  # a quote left open; the headings above it still tell
        return recognise(text[:100_000].replace('"', "")) if '"' in text[:100_000] else False
    rows = upright(islice(sheet.rows, _MOST_ROWS_ABOVE), sheet.separator)
    return any(_layout(sheet, row) for row in rows if row.cells[0][:1] != "!")


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("spreadsheet")
    if not _read_sheet(text_sheet(text, file), file, options, reading):
        reading.report("warning", file, 0, "", f"it has {_NO_HEADINGS}")
    return reading


def read_workbook(data: bytes, file: str, options: ReadOptions) -> Reading:
    reading = Reading("spreadsheet")
    for at, sheet in enumerate(chosen_sheets(sheets(data, file), options.table.sheet, file, reading.notes)):
        place = f"{file}[{sheet.name}]" if at else file
        head = list(islice(sheet.rows, 5))
        sheet.rows = chain(head, sheet.rows)
        if janaf.recognise("\n".join("\t".join(row.cells) for row in head)):
            janaf.read_rows(sheet, place, options, reading)
        elif head and not _read_sheet(sheet, place, options, reading):
            cause = f"the sheet {quoted(sheet.name)} has {_NO_HEADINGS}"
            reading.report("warning", place, 0, "", cause)
    return reading


def _read_sheet(sheet: Sheet, file: str, options: ReadOptions, reading: Reading) -> bool:
    """Read every table in the sheet; tell whether there was one."""
    earlier, count = "", 0
    missing = restate_columns(sheet, options.table)
    for found in _tables(sheet):
        count += 1
        own = sheet_statements.text_of([*found.above, *found.footnotes], sheet.separator)[-20_000:]
        try:
            own += "\n" + sheet_statements.said_in_columns(found.layout, found.rows)
            preamble = sheet_statements.with_pressure_statements(f"{own}\n{earlier}")
            table = Table(found.layout, file, (own, earlier), preamble, options, reading)
            _read_table(table, found.rows, _subject(found, table, PurePath(file).name.partition(".")[0]))
        except InputError as error:
            reading.skip(file, found.layout.line, "the table", error)
        earlier = f"{own}\n{earlier}"[:20_000]
    if count:
        for cause in [*sheet.doubts(), *(f"there is no column {quoted(name)}" for name in sorted(missing))]:
            reading.report("warning", file, 0, "", cause)
    return count > 0


def _subject(found: _FoundTable, table: Table, file_name: str) -> Species:
    """Say what the rows with no name of their own are of: what the user states, or else what a title does."""
    if stated := table.options.table.species.strip():
        return Species(stated, [])
    titles = [" ".join(filter(None, row.cells)) for row in found.above]
    texts = [*reversed(titles), table.layout.sheet.name, file_name]
    phase = phase_in(" ".join(titles))
    if formula := formula_in(texts):
        return Species(formula, [], titled_phase=phase)
    label = next((" ".join(text.split())[:60] for text in texts if text.strip()), "table")
    return Species(label, [], is_named=False, titled_phase=phase)


def _read_table(table: Table, rows: list[Row], subject: Species) -> None:
    """Read each species of one table."""
    layout = table.layout
    if units := temperature_units_in(table.options.table.cp_form):
        table.stated_units["variable"] = units
    sheet_statements.take_stated_units(table)
    if not has_coefficients(layout.columns):
        sheet_table.require_columns(table)
    if not rows:
        table.report("warning", layout.line, "", "there are headings here, but no rows under them")
    _refuse_unread_names(table, rows)
    if unused := [heading for heading in layout.unused.values() if not heading.startswith(IGNORED)]:
        table.reading.note(f"These columns are not used: {quoted(', '.join(unused), 200)}.")
    listed = _species(rows, table, subject)
    learn_letter_case([species.label for species in listed if species.is_named], table)
    meaning = choose_meaning(table, listed) if has_coefficients(layout.columns) else None
    for species in listed:
        try:
            if meaning:
                sheet_coefficients.read_species(species, table, meaning)
            else:
                sheet_table.read_species(species, table)
        except InputError as error:
            table.reading.skip(table.file, species.rows[0].line, species.label, error)


def _refuse_unread_names(table: Table, rows: list[Row]) -> None:
    """Refuse a table that has no column of names, if some unused column may hold them."""
    layout = table.layout
    if "species" in layout or "formula" in layout:
        return
    rows = [row for row in rows if not _is_text(row, layout.sheet)]
    key = next((key for key in ("Tmin", "Trange", "T") if key in layout), "")
    starts = [layout.text(row, key) for row in rows]
    known = {column.at for column in layout.columns.values()}
    for at in (at for at in range(layout.width) if at not in known):
        heading = layout.unused.get(at, "")
        texts = {row.cells[at] for row in rows if at < len(row.cells)} - {""}
        if heading.startswith(IGNORED) or not texts or _count_numbers(list(texts)):
            continue
        starts_again = len(texts) > 1 and (key != "T" or starts[0] in starts[2:]) and starts[0] in starts[1:]
        if starts_again or all(formula_in([text]) == text for text in texts):
            cure = f"head it 'species', or state it: --column '{at + 1}=species' or '{at + 1}=ignore'"
            raise LineError(layout.line, f"column {at + 1}, {quoted(heading)}, may hold the names; {cure}")


def _layout(sheet: Sheet, row: Row) -> Layout | None:
    """Return the layout if this row is the headings of a table."""
    if not 2 <= len(row.cells) <= 200 or _count_numbers(row.cells[:12]) > 1:
        return None
    columns = find_columns(row.cells)
    if sheet.separator == " " and (3 * len(columns) < len(row.cells) or "=" in row.cells):  # a sentence
        return None
    return Layout(sheet, row, columns) if _are_of_values(columns) or _are_of_coefficients(columns) else None


def _are_of_values(keys: Collection[str]) -> bool:
    return "T" in keys and ("Cp" in keys or ("S" in keys and len(keys) > 2))


def _are_of_coefficients(keys: Collection[str]) -> bool:
    """Incomplete headings count too, so that the user is told what they lack."""
    has_range = "Tmax" in keys or "Trange" in keys
    if has_coefficients(keys):
        return has_range or len(keys) > 5 or (len(keys) > 3 and "species" in keys)
    return has_range and "a1" in keys


def _count_numbers(cells: list[str]) -> int:
    return sum(try_number(cell.replace(",", "")) is not None for cell in cells)


def _tables(sheet: Sheet) -> Iterator[_FoundTable]:
    """Yield each table of a sheet. Rows of text are titles if headings follow, else part of the table."""
    table: _FoundTable | None = None
    texts: list[Row] = []
    for row in upright(sheet.rows, sheet.separator):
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
        table.footnotes = texts
        yield table


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#")


def _is_text(row: Row, sheet: Sheet) -> bool:
    """Tell a title or remark from data. Split at spaces, a title may have a number among its words."""
    numbers = _count_numbers(row.cells)
    return not numbers or (sheet.separator == " " and 2 * numbers < len(row.cells))


def _species(rows: list[Row], table: Table, subject: Species) -> list[Species]:
    """Gather each species' rows. An empty name, phase or formula, as in a merged cell, is the one above."""
    layout, label, phase, formula = table.layout, "", "", ""
    groups: dict[tuple[str, str, str], Species] = {}
    for row, following in zip_longest(rows, rows[1:]):
        name = _name(row, layout)
        if row.line in layout.sheet.summary_lines or summary_kind(name) or summary_kind(row.cells[0]):
            table.report("warning", row.line, "", "this row is taken as a summary and left out")
            continue
        if _is_text(row, layout.sheet):
            if subheading := _subheading(row, following, table):
                label, phase, formula = subheading, layout.text(row, "phase"), ""
            continue
        if name and name != label:
            label, phase, formula = name, "", ""
        phase, formula = layout.text(row, "phase") or phase, layout.text(row, "formula") or formula
        if _spills_over(row, layout):
            cause = f"it has {len(row.cells)} cells under {layout.width} headings; is there a stray comma?"
            table.report("skipped", row.line, label or subject.label, cause)
            continue
        key = (label, phase_of_word(phase) or phase, formula)
        groups.setdefault(key, Species(label, []) if label else subject._replace(rows=[])).rows.append(row)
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
    if "=" not in text:  # an equation has been read
        table.report("warning", row.line, "", f"{quoted(text, 40)} is not a row of data")
    return ""


def _name(row: Row, layout: Layout) -> str:
    return " ".join(layout.text(row, "species" if "species" in layout else "formula").split())


def _spills_over(row: Row, layout: Layout) -> bool:
    """Tell whether a row's cells have slipped past the last heading. A remark there is harmless."""
    beyond = row.cells[layout.width :]
    return bool(beyond) and (layout.sheet.separator in (",", " ") or _count_numbers(beyond) > 0)
