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
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import janaf_signs, tables
from thermoterm.engine.formats.cells import Row, Sheet, text_sheet
from thermoterm.engine.formats.phases import is_gaseous_element
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import Kind, LineError, Reading, ReadOptions
from thermoterm.engine.formats.tables import TableRow
from thermoterm.engine.thermo.substance import Phase, Substance
from thermoterm.engine.units.numbers import try_number

CITATION = "NIST-JANAF Thermochemical Tables (NIST Standard Reference Database 13)"
_HEADINGS = re.compile(
    r"^[\s\"#]{0,9}T ?[(/]K\)?[\s\",;]{1,30}Cp[\s\",;]{1,30}S[\s\",;]{1,30}[-−–]\[G[-−–]H\(Tr\)\]/T",
    re.IGNORECASE | re.MULTILINE,
)
_TITLE = re.compile(r"(.*?)\s*(\S+)\((cr|l|g|ref|fl|cr, ?l|l, ?g)\)", re.IGNORECASE)
_TOUCHING = re.compile(r"([0-9]+[.,][0-9]{3})([0-9]+[.,][0-9]{3})")
_FORMATION = ("dfH", "dfG", "logKf")
_FACTORS = (1, 1, 1, 1, 1e3, 1e3, 1e3, 1)
_PHASES: dict[str, Phase] = {"g": "gas", "l": "liquid", "cr": "solid"}
Reporter = Callable[[Kind, int, str], None]


def recognise(text: str) -> bool:
    return bool(_HEADINGS.search(text, 0, 5000))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("janaf")
    read_rows(text_sheet(text, file), file, options, reading)
    return reading


def read_rows(sheet: Sheet, file: str, options: ReadOptions, reading: Reading) -> None:
    P0 = standard_pressure("", BAR, options, reading)
    for title, rows in _tables(sheet):
        text = " ".join(title.cells)
        try:
            record = _identity(text, " ".join(cell for row in rows for cell in row.cells[5:]).upper())
            reading.keep(_with_data(replace(record, P0=P0, file=file, line=title.line), rows, reading))
        except InputError as error:
            reading.skip(file, title.line, text, error)


def mark_combined(reading: Reading) -> None:
    """A table that runs through several phases steps back where the source has them one by one."""
    single = {(r.formula, r.phase) for r in reading.records if r.citation == CITATION}
    for at, record in enumerate(reading.records):
        has_parts = {(record.formula, "solid"), (record.formula, "liquid")} <= single
        if record.citation == CITATION and record.phase == "condensed" and has_parts:
            reading.records[at] = replace(record, combined=True, reactant_only=True)


def _tables(sheet: Sheet) -> Iterator[tuple[Row, list[Row]]]:
    """Tables may follow one another in a file."""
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
    """Look upwards from the headings, as far as the last row of the table before."""
    texts = takewhile(lambda row: len(row.cells) < 5 or not row.cells[0][:1].isdigit(), reversed(rows))
    return next((row for row in texts if _TITLE.fullmatch(" ".join(row.cells)[:300])), None)


def _identity(title: str, remarks: str) -> Substance:
    """Read `Aluminum Oxide, Alpha (Al2O3)  Al2O3(cr)`."""
    found = _TITLE.fullmatch(title[:300].strip("# "))
    formula = _formula(found[2]) if found else None
    if not found or formula is None:
        raise InputError("the line above the headings should end in a formula and phase, such as H2O1(g)")
    state = found[3].lower().replace(" ", "")
    words, _, spelt = found[1].rpartition(" (")
    stem = shown_name(spelt[:-1], formula, is_gas=False)
    stem = stem if words and try_formula(stem) == formula else str(formula)
    common, *kinds = (part.strip() for part in (words or found[1]).split(","))
    kind = "-".join(
        k.replace(" ", "") if re.fullmatch("[IV]+", k) else k.lower().replace(" ", "")
        for k in kinds
        if k.lower() != "ion"
    )
    phase = _PHASES.get(state, "condensed")
    if state == "ref" and "<-->" not in remarks:
        phase = "gas" if is_gaseous_element(formula) else "solid"
    is_mixed = phase == "condensed" and (state in ("l,g", "fl") or (state == "ref" and "GAS" in remarks))
    return Substance(
        name=_name(stem, kind, state, phase),
        formula=formula,
        phase=phase,
        label=f"{found[2]}({state})",
        citation=CITATION,
        aliases=_aliases(common, kinds, formula),
        reactant_only=is_mixed,
        combined=is_mixed,
        notes=("The table runs on into the gas at one pressure, so it takes no part in an equilibrium.",)
        * is_mixed,
    )


def _formula(text: str) -> Formula | None:
    """Each element has its count here, so letter case is never in doubt."""
    plain = re.sub("(?<![A-Za-z])[a-z]", lambda letter: letter[0].upper(), plain_text(text))
    return try_formula("e-" if plain == "E1-" else plain)


def _name(stem: str, kind: str, state: str, phase: Phase) -> str:
    if phase == "gas":
        return f"{stem},{kind}(g)" if kind else f"{stem}(g)"
    if state == "cr":
        return f"{stem}({kind or 'cr'})"
    return (
        f"{stem}(L)"
        if state == "l"
        else f"{stem}({state},{kind})"
        if kind.endswith("bar")
        else f"{stem}({state})"
    )


def _aliases(common: str, kinds: Sequence[str], formula: Formula) -> tuple[str, ...]:
    whole = ", ".join([common, *kinds])
    minerals = [kind for kind in kinds if kind.lower().endswith(("ite", "quartz", "ase", "ile"))]
    return tuple(filter(None, dict.fromkeys([whole, *([] if formula.charge else [common]), *minerals])))


def _with_data(record: Substance, lines: list[Row], reading: Reading) -> Substance:
    def report(kind: Kind, line: int, cause: str) -> None:
        reading.report(kind, record.file, line, record.name, cause)

    printed = list(_rows(lines, report))
    if line := next((high.line for low, high in pairwise(printed) if high.T < low.T), None):
        raise LineError(line, "T falls from the row above to this one")
    rows, restored = _with_signs(printed, report)
    room = tables.at_room_temperature(rows)
    dfH298 = room.dfH if room and not math.isnan(room.dfH) else None
    if dfH298 is None:
        report(
            "warning",
            room.line if room else record.line,
            "it has no sure ΔfH at 298.15 K, so it can be viewed but cannot react",
        )
    return replace(
        record,
        curve=tables.tabulated(rows, dfH298 or 0.0),
        dfH298=dfH298,
        H298_H0=-rows[0].H if rows[0].T == 0 and rows[0].H else None,
        relative_enthalpy=dfH298 is None,
        extra={"columns": tables.printed_columns(printed)} | ({"restored": restored} if restored else {}),
    )


def _rows(lines: list[Row], report: Reporter) -> Iterator[TableRow]:
    for number, cells in lines:
        if touching := _TOUCHING.fullmatch(cells[0]):
            cells = [*touching.groups(), *cells[1:]]
            report("repaired", number, f"T and Cp touch; read as {cells[0]} K and {cells[1]}")
        if len(cells) == 6 and cells[5][:1] in "0123456789.-−":
            cells = [*cells[:5], *cells[5].split()]
        cells = _with_points(cells)
        values = [_number(cell, factor) for cell, factor in zip(cells, _FACTORS, strict=False)]
        T, Cp, S, gef, H, dfH, dfG, logKf = values + [math.nan] * (8 - len(values))
        if not math.isnan(T + H) and T >= 0 and (T == 0 or not math.isnan(Cp + S)):
            is_words = len(cells) > 5 and cells[5][:1].isalpha()
            yield TableRow(number, T, Cp, S, H, gef, *([math.nan] * 3 if is_words else (dfH, dfG, logKf)))
        elif len(cells) > 2 or (math.isnan(T) and cells != ["+"]):  # a bare T has no data; "+" joins two rows
            report(
                "warning",
                number,
                f"{quoted(' '.join(cells), 50)} is not a row of T, Cp, S and H, and is left out",
            )


def _with_points(cells: list[str]) -> list[str]:
    """Cp always has decimals, so it shows what a comma means in its row."""
    if "," not in "".join(cells[:5]):
        return cells
    if "," in "".join(cells[1:2]) or not any("." in cell.rstrip(".") for cell in cells):
        return [cell.replace(".", "").replace(",", ".") if "," in cell else cell for cell in cells]
    return [cell.replace(",", "") for cell in cells]


def _number(cell: str, factor: float) -> float:
    value = try_number(cell) if cell else None
    return math.nan if value is None else value if factor == 1 else round(value * factor, 6)


def _with_signs(printed: list[TableRow], report: Reporter) -> tuple[list[TableRow], list[list[object]]]:
    """Return the rows with their proved signs, and NaN for a number whose sign stays in doubt."""
    sound = [row for row in printed if not math.isnan(row.dfH + row.dfG) and not janaf_signs.is_unsigned(row)]
    lines = [row.line for row in sound]
    rows, restored = [], list[list[object]]()
    for row in printed:
        if janaf_signs.is_unsigned(row):
            at = bisect(lines, row.line)
            signs = janaf_signs.proved_signs(row, sound[max(at - 1, 0) : at + 1])
            if negative := [key for key, sign in signs.items() if sign < 0]:
                restored += [[row.line, key] for key in negative]
                report(
                    "repaired",
                    row.line,
                    f"restored the minus sign of {' and '.join(negative)} at {row.T:g} K, "
                    "as the other columns prove",
                )
            if not row.logKf and row.T != T_REF:  # so near zero, a sound row has no minus either
                signs = dict.fromkeys(_FORMATION, 1) | signs
            if doubtful := [key for key in _FORMATION if key not in signs]:
                report(
                    "warning",
                    row.line,
                    f"the row at {row.T:g} K may have lost the sign of {' and '.join(doubtful)}; "
                    "the other columns do not tell",
                )
            row = row._replace(**{key: getattr(row, key) * signs.get(key, math.nan) for key in _FORMATION})
        rows.append(row)
    return rows, restored
