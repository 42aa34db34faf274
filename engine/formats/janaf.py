"""NIST-JANAF tables: a title line, the headings, and rows of T, Cp, S, gef, H − H(Tr), ΔfH, ΔfG, log Kf."""

import math
import re
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import shown_name
from thermoterm.engine.chemistry.notation import plain_text, try_formula
from thermoterm.engine.chemistry.states import GRAPHITE_TAGS, RECORD_TAGS, Phase, phase_of_word
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import janaf_signs, tables
from thermoterm.engine.formats.cells import Row, Sheet, text_sheet
from thermoterm.engine.formats.phases import PHASE_WORD, is_gaseous_element
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import RESTORED_SIGN, IssueKind, LineError, Reading, ReadOptions
from thermoterm.engine.formats.tables import TableRow
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin
from thermoterm.engine.units.numbers import try_number

CITATION = "NIST-JANAF Thermochemical Tables (NIST Standard Reference Database 13)"
_HEADINGS = re.compile(
    r"^[\s\"#]{0,9}T ?[(/]K\)?[\s\",;]{1,30}Cp[\s\",;]{1,30}S[\s\",;]{1,30}[-−–]\[G[-−–]H\(Tr\)\]/T",
    re.IGNORECASE | re.MULTILINE,
)
# Besides one state, a table may be an element's reference state, a real fluid, or two states in turn.
_TITLE = re.compile(rf"(.*?)\s*(\S+)\((ref|fl|cr, ?l|l, ?g|{PHASE_WORD})\)", re.IGNORECASE)
_T_TOUCHING_CP = re.compile(r"([0-9]+[.,][0-9]{3})([0-9]+[.,][0-9]{3})")
_FORMATION = ("dfH", "dfG", "logKf")
_TO_SI = (1, 1, 1, 1, 1e3, 1e3, 1e3, 1)  # by column; enthalpies and ΔfG are printed in kJ/mol
_INTO_GAS = "The table runs on into the gas at one pressure, so it takes no part in an equilibrium."
Reporter = Callable[[IssueKind, int, str], None]


def recognise(text: str) -> bool:
    return bool(_HEADINGS.search(text, 0, 5000))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("janaf")
    read_rows(text_sheet(text, file), file, options, reading)
    return reading


def read_rows(sheet: Sheet, file: str, options: ReadOptions, reading: Reading) -> None:
    """Add the tables of a text file, or of one sheet of a workbook, to `reading`."""
    P0 = standard_pressure("", BAR, options, reading)
    for title, rows in _tables(sheet):
        text = " ".join(title.cells)
        try:
            remarks = " ".join(cell for row in rows for cell in row.cells[5:]).upper()
            record = _record_from_title(text, remarks)
            reading.keep(_with_data(replace(record, P0=P0, file=file, line=title.line), rows, reading))
        except InputError as error:
            reading.skip(file, title.line, text, error)


def mark_combined(reading: Reading) -> None:
    """Mark each table of several phases as `combined` if the source also has the solid and the liquid."""
    single = {(r.formula, r.phase) for r in reading.records if r.citation == CITATION}
    for at, record in enumerate(reading.records):
        has_parts = {(record.formula, "solid"), (record.formula, "liquid")} <= single
        if record.citation == CITATION and record.phase == "condensed" and has_parts:
            reading.records[at] = replace(record, combined=True, reactant_only=True)


def _tables(sheet: Sheet) -> Iterator[tuple[Row, list[Row]]]:
    """Yield the title and the rows of each table; a file may hold several."""
    title, rows = None, list[Row]()
    for row in sheet.rows:
        if row.cells[0][:1] in "Tt#" and _HEADINGS.match(" ".join(row.cells)):
            above = _title_in(rows) or Row(row.line, [""])
            rows = [earlier for earlier in rows if earlier.line < above.line]
            if title:
                yield title, rows
            title, rows = above, []
        else:
            rows.append(row)
    if title:
        yield title, rows


def _title_in(rows: list[Row]) -> Row | None:
    """Find the title by looking upwards from the headings, as far as the last row of the table before."""
    texts = takewhile(lambda row: len(row.cells) < 5 or not row.cells[0][:1].isdigit(), reversed(rows))
    return next((row for row in texts if _TITLE.fullmatch(" ".join(row.cells)[:300])), None)


def _record_from_title(title: str, remarks: str) -> Substance:
    """Make a record with no data yet from a title such as `Aluminum Oxide, Alpha (Al2O3)  Al2O3(cr)`.

    `remarks` are the words among the rows, such as `CRYSTAL <--> LIQUID`.
    """
    found = _TITLE.fullmatch(title[:300].strip("# "))
    formula = _formula(found[2]) if found else None
    if not found or formula is None:
        raise InputError("the line above the headings should end in a formula and phase, such as H2O1(g)")
    state = found[3].lower().replace(", ", ",")
    words, stem = _words_and_stem(found[1], formula)
    common_name, *qualifiers = (part.strip() for part in words.split(","))
    phase = _phase(state, remarks, formula)
    runs_into_gas = phase == "condensed" and (state in ("l,g", "fl") or (state == "ref" and "GAS" in remarks))
    return Substance(
        name=_name(stem, _variety(qualifiers), state, phase),
        formula=formula,
        phase=phase,
        label=f"{found[2]}({state})",
        citation=CITATION,
        aliases=_aliases(common_name, qualifiers, formula),
        reactant_only=runs_into_gas,
        combined=runs_into_gas,
        notes=(_INTO_GAS,) if runs_into_gas else (),
    )


def _words_and_stem(text: str, formula: Formula) -> tuple[str, str]:
    """Split `Aluminum Oxide, Alpha (Al2O3)`. The formula in brackets keeps its spelling if it is right."""
    words, _, in_brackets = text.rpartition(" (")
    stem = shown_name(in_brackets[:-1], formula, is_gas=False)
    if words and try_formula(stem) == formula:
        return words, stem
    return words or text, str(formula)


def _variety(qualifiers: Sequence[str]) -> str:
    """Return the polymorph or isomer as a name shows it: `alpha`, `II`, `cis`."""
    words = [word.replace(" ", "") for word in qualifiers if word.lower() != "ion"]
    return "-".join(word if re.fullmatch("[IV]+", word) else word.lower() for word in words)


def _phase(state: str, remarks: str, formula: Formula) -> Phase:
    """A table of several phases is "condensed"; so is an element's `ref` table if it has a transition."""
    if state == "ref" and "<-->" not in remarks:
        return "gas" if is_gaseous_element(formula) else "solid"
    return phase_of_word(state) or "condensed"


def _formula(text: str) -> Formula | None:
    """Read a formula such as `c1o2`. JANAF gives every count, so letter case can always be restored."""
    plain = re.sub("(?<![A-Za-z])[a-z]", lambda letter: letter[0].upper(), plain_text(text))
    return try_formula("e-" if plain == "E1-" else plain)


def _name(stem: str, variety: str, state: str, phase: Phase) -> str:
    if phase == "gas":
        return f"{stem},{variety}(g)" if variety else f"{stem}(g)"
    if phase_of_word(state) and state not in GRAPHITE_TAGS:
        return f"{stem}({variety if variety and phase == 'solid' else RECORD_TAGS[phase]})"
    if variety.endswith("bar"):  # water has a table for each of several pressures
        return f"{stem}({state},{variety})"
    return f"{stem}({state})"


def _aliases(common_name: str, qualifiers: Sequence[str], formula: Formula) -> tuple[str, ...]:
    """Return the full name, the name without qualifiers (unless it is an ion's), and any mineral name."""
    names = [", ".join([common_name, *qualifiers])]
    if not formula.charge:
        names.append(common_name)
    names += [word for word in qualifiers if word.lower().endswith(("ite", "quartz", "ase", "ile"))]
    return tuple(filter(None, dict.fromkeys(names)))


def _with_data(record: Substance, lines: list[Row], reading: Reading) -> Substance:
    """Give a record its curve and formation enthalpy from the rows of its table."""

    def report(kind: IssueKind, line: int, cause: str) -> None:
        reading.report(kind, record.file, line, record.name, cause)

    printed = list(_rows(lines, report))
    for low, high in pairwise(printed):
        if high.T < low.T:
            raise LineError(high.line, "T falls from the row above to this one")
    rows, restored = _with_signs(printed, report)
    room = tables.at_room_temperature(rows)
    dfH298 = room.dfH if room and not math.isnan(room.dfH) else None
    if dfH298 is None:
        cause = "its ΔfH(298.15 K) is missing or in doubt, so it can be viewed but cannot react"
        report("warning", room.line if room else record.line, cause)
    extra: dict[str, object] = {"columns": tables.printed_columns(printed)}
    if restored:
        extra["restored"] = restored
    return replace(
        record,
        curve=tables.tabulated(rows, dfH298 or 0.0),
        dfH298=dfH298,
        H298_H0=-rows[0].H if rows[0].T == 0 and rows[0].H else None,
        relative_enthalpy=dfH298 is None,
        extra=extra,
    )


def _rows(lines: list[Row], report: Reporter) -> Iterator[TableRow]:
    """Yield the rows that have T, Cp, S and H, and report the lines that should have had them."""
    for number, printed_cells in lines:
        cells = _with_decimal_points(_separated(printed_cells, number, report))
        values = [_number(cell, factor) for cell, factor in zip(cells, _TO_SI, strict=False)]
        T, Cp, S, gef, H, dfH, dfG, logKf = values + [math.nan] * (8 - len(values))
        if not math.isnan(T + H) and T >= 0 and (T == 0 or not math.isnan(Cp + S)):
            if len(cells) > 5 and cells[5][:1].isalpha():  # a remark stands over the formation columns
                dfH = dfG = logKf = math.nan
            yield TableRow(number, T, Cp, S, H, gef, dfH, dfG, logKf)
        elif len(cells) > 2 or (math.isnan(T) and cells != ["+"]):  # a bare T has no data; "+" joins two rows
            text = quoted(" ".join(cells), 50)
            report("warning", number, f"{text} is not a row of T, Cp, S and H, and is left out")


def _separated(cells: list[str], line: int, report: Reporter) -> list[str]:
    """Split the cells that lack a tab between them: T and Cp, or the three formation columns."""
    if touching := _T_TOUCHING_CP.fullmatch(cells[0]):
        cells = [*touching.groups(), *cells[1:]]
        report("repaired", line, f"T and Cp touch; read as T = {cells[0]} and Cp = {cells[1]}")
    if len(cells) == 6 and cells[5][:1] in "0123456789.-−":
        cells = [*cells[:5], *cells[5].split()]
    return cells


def _with_decimal_points(cells: list[str]) -> list[str]:
    """Remove the commas from a row. Cp always has decimals, so it shows whether a comma is the mark."""
    if "," not in "".join(cells[:5]):
        return cells
    if "," in "".join(cells[1:2]) or not any("." in cell.rstrip(".") for cell in cells):
        return [cell.replace(".", "").replace(",", ".") if "," in cell else cell for cell in cells]
    return [cell.replace(",", "") for cell in cells]


def _number(cell: str, factor: float) -> float:
    """Return a cell in SI, or NaN if it holds no number."""
    value = try_number(cell) if cell else None
    if value is None:
        return math.nan
    return value if factor == 1 else round(value * factor, 6)


def _with_signs(printed: list[TableRow], report: Reporter) -> tuple[list[TableRow], list[list[object]]]:
    """Return the rows with lost minus signs restored, and the line and column of each restored sign.

    A number whose sign stays in doubt becomes NaN.
    """
    signed = [r for r in printed if not math.isnan(r.dfH + r.dfG) and not janaf_signs.is_unsigned(r)]
    signed_lines = [row.line for row in signed]
    rows, restored = [], list[list[object]]()
    for row in printed:
        if janaf_signs.is_unsigned(row):
            at = bisect(signed_lines, row.line)
            signs = janaf_signs.proved_signs(row, signed[max(at - 1, 0) : at + 1])
            if not row.logKf and row.T != T_REF:  # with log Kf = 0, a correct row may have no minus
                signs = dict.fromkeys(_FORMATION, 1) | signs
            _report_signs(row, signs, report)
            restored += [[row.line, key] for key, sign in signs.items() if sign < 0]
            row = row._replace(**{key: getattr(row, key) * signs.get(key, math.nan) for key in _FORMATION})
        rows.append(row)
    return rows, restored


def _report_signs(row: TableRow, signs: dict[str, int], report: Reporter) -> None:
    if negative := " and ".join(key for key, sign in signs.items() if sign < 0):
        template = "restored the minus sign of {} at {}, as the other columns prove"
        report("repaired", row.line, Note(template, negative, kelvin(row.T), kind=RESTORED_SIGN))
    if doubtful := " and ".join(key for key in _FORMATION if key not in signs):
        template = "the row at {} may have lost the sign of {}; the other columns do not tell"
        report("warning", row.line, Note(template, kelvin(row.T), doubtful))
