"""FREED's workbook (A. E. Morris; mostly U.S. Bureau of Mines data), or its sheet `Database` saved as CSV.

This module chooses and names the records; `freed_rows` reads the numbers.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.states import RECORD_TAGS, Phase
from thermoterm.engine.constants import ATM
from thermoterm.engine.errors import InputError
from thermoterm.engine.formats import workbook_page
from thermoterm.engine.formats.cells import text_sheet
from thermoterm.engine.formats.freed_rows import FreedRow, descriptor_words, read_row, usual_spelling
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.reading import Reading, ReadOptions
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import FAULT, Substance
from thermoterm.engine.units.notes import Measure, Note
from thermoterm.engine.units.numbers import parse_number

Rows = Iterable[tuple[int, list[str]]]
Part = tuple[FreedRow, Polynomial]  # one phase of a row
_HEADINGS = re.compile(r"Formula\W+Descr\W+Name\W+Mineral Name\W+GFW\W.{0,200}# Ht Eq")
_ABOUT = {
    "title": "FREED, mostly U.S. Bureau of Mines data",
    "origin": "A. E. Morris, FREED",
    "licence": "Copyright A. E. Morris; provided free, all rights reserved",
}
_BULLETINS = {"1": 672, "2": 674, "3": 689, "4": 696}
_OTHER_REFERENCES = {"J": "JANAF", "B": "Barin", "USGS": "USGS Bulletin 2131"}
_NOT_MINERALS = ("liquid", "glass", "water (superhtd)", "water, steam", "silica, glass", "silica, vitreous")
# ΔfH(298.15 K) in J/mol from the NBS tables, for crystals that FREED 11.0 has with a wrong digit
_MISPRINTED = {"Be(OH)2": -902.5e3, "Ca3B2O6": -3429.08e3}
_MISPRINT = 100e3  # J/mol
_SAME_LIQUID = 200.0  # J/mol, in H and in T S


def recognise(text: str) -> bool:
    return bool(_HEADINGS.search(text, 0, 5000))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    sheet = text_sheet(text, file)
    rows = ((row.line, row.cells) for row in sheet.rows)
    return _read_rows(rows, file, options, has_decimal_commas=sheet.separator != ",")


def read_workbook(data: bytes, file: str, options: ReadOptions) -> Reading | None:
    """Return None for any other workbook. FREED's other sheets are worked examples, and are not read."""
    rows = workbook_page.rows(data, file, "Database")
    if not any(recognise("\t".join(cells)) for _, cells in islice(rows, 5)):
        return None
    return _read_rows(rows, file, options)


def _read_rows(lines: Rows, file: str, options: ReadOptions, has_decimal_commas: bool = False) -> Reading:
    def number(cell: str) -> float:
        return parse_number(cell.replace(",", ".") if has_decimal_commas else cell)

    reading = Reading("freed", about=dict(_ABOUT))
    P0 = standard_pressure("", ATM, options, reading)
    rows: dict[Formula, list[FreedRow]] = defaultdict(list)
    left_out: dict[str, list[str]] = defaultdict(list)
    for line, cells in lines:
        if (
            not cells[0]
            or len(cells) < 3
            or cells[:2] == ["Formula", "Descr."]
            or cells[0].startswith("Notice")
        ):
            continue
        cells = [*cells, *[""] * 12]
        if kind := _not_a_pure_substance(cells):
            left_out[kind].append(cells[0])
            continue
        try:
            row = read_row(line, cells, number)
        except InputError as error:
            reading.skip(file, line, cells[0] + cells[1], error)
            continue
        _flag_misprint(row)
        _keep_unless_repeated(row, rows[row.formula], file, reading)
    for record in sorted(_all_records(rows, file, P0), key=lambda record: record.line):
        reading.keep(record)
    _add_notes(reading, left_out)
    return reading


def _not_a_pure_substance(cells: list[str]) -> str:
    """Return the kind of a row that is left out, in the plural; "" for a pure substance."""
    formula, descriptor, name, mineral, comment = *cells[:4], cells[9]
    if formula == "E" or re.search(r"(?:Zy|J)(?![a-z])", formula):
        return "practice species and the electron"
    if comment.startswith("Solute") or "issolved" in name + mineral:
        return "solutes in metal, matte or slag"
    if name == "Air" or descriptor == "(alloy)" or comment.startswith("Mixture of"):
        return "mixtures"
    return ""


def _flag_misprint(row: FreedRow) -> None:
    expected = _MISPRINTED.get(row.spelling)
    if expected and row.curves[0][0] == "solid" and abs(row.dfH298 - expected) > _MISPRINT:
        values = (Measure(value, "J/mol", ".1f") for value in (row.dfH298, expected))
        row.fault = Note("its ΔfH(298.15 K) is {}, where the NBS tables have {}", *values)


def _keep_unless_repeated(row: FreedRow, earlier: list[FreedRow], file: str, reading: Reading) -> None:
    if first := next((each for each in earlier if each.label == row.label), None):
        numbers = "the same" if first.curves == row.curves else "other"
        cause = f"the first row of this name is used; this repeats line {first.line} with {numbers} numbers"
        reading.report("duplicate", file, row.line, row.label, cause)
        return
    earlier.append(row)
    for repair in row.repairs:
        reading.report("repaired", file, row.line, row.label, repair)
    if row.fault:
        reading.report("warning", file, row.line, row.label, Note("{}. It joins no equilibrium", row.fault))


def _all_records(rows: dict[Formula, list[FreedRow]], file: str, P0: float) -> Iterable[Substance]:
    for namesakes in rows.values():
        by_phase: dict[Phase, list[Part]] = {
            "solid": _parts(namesakes, "solid"),
            "liquid": _liquids(namesakes),
            "gas": _gases(namesakes),
        }
        for phase, parts in by_phase.items():
            yield from (_record(row, phase, curve, parts, file, P0) for row, curve in parts)


def _parts(rows: list[FreedRow], phase: Phase) -> list[Part]:
    return [(row, curve) for row in rows for own_phase, curve in row.curves if own_phase == phase]


def _gases(rows: list[FreedRow]) -> list[Part]:
    """Prefer the gas's own rows. The end of a run may be a fraction of a larger molecule, as S is of S2."""
    parts = _parts(rows, "gas")
    return [part for part in parts if len(part[0].curves) == 1] or parts[:1]


def _liquids(rows: list[FreedRow]) -> list[Part]:
    """Return the liquid from its melting point, and after it any row that extends it down to 298.15 K."""
    parts = sorted(_parts(rows, "liquid"), key=lambda part: (len(part[0].curves) == 1, bool(part[0].fault)))
    extended = [part for part in parts[1:] if len(part[0].curves) == 1]
    if not extended:
        return parts[:1]
    (row, curve), (_, longer) = parts[0], extended[0]
    curve = _continued(curve, longer)
    return [(row, curve)] if curve.limits == longer.limits else [(row, curve), extended[0]]


def _continued(curve: Polynomial, longer: Polynomial) -> Polynomial:
    """Carry a liquid past its normal boiling point, as equilibria under pressure need, if the rows agree."""
    T = curve.limits[1]
    (_, H, S), (_, other_H, other_S) = curve.at(T), longer.at(T, above=True)
    if max(abs(H - other_H), T * abs(S - other_S)) > _SAME_LIQUID:
        return curve
    more = [
        replace(each, Tmin=max(each.Tmin, T), h=each.h + H - other_H, s=each.s + S - other_S)
        for each in longer.intervals
        if each.Tmax > T
    ]
    return Polynomial((*curve.intervals, *more))


def _record(
    row: FreedRow, phase: Phase, curve: Polynomial, parts: list[Part], file: str, P0: float
) -> Substance:
    is_supercooled = phase == "liquid" and row is not parts[0][0]
    is_first_phase = phase == row.curves[0][0]
    name = _name(row, phase, [each for each, _ in parts])
    notes = [f"FREED's row {row.label}: {repair}." for repair in row.repairs]
    if row.fault:
        notes.append(f"{FAULT} {row.fault}.")
    if is_supercooled:
        notes.append("The liquid, extrapolated below its melting point.")
    return Substance(
        name=name,
        formula=row.formula,
        phase=phase,
        curve=curve,
        citation=_citation(row.reference),
        P0=P0,
        dfH298=row.dfH298 if is_first_phase else None,
        reactant_only=bool(row.fault) or is_supercooled or row.name.startswith(("Coal", "Fuel Oil")),
        combined=is_supercooled,
        aliases=()
        if is_supercooled
        else (*filter(None, [row.name.strip(". ")]), *_minerals(row) * is_first_phase),
        notes=tuple(notes),
        label=name,
        file=file,
        line=row.line,
    )


def _name(row: FreedRow, phase: Phase, namesakes: list[FreedRow]) -> str:
    """Name a record by its formula and state, and by its form where the formula has several."""
    stem, tag = usual_spelling(row.spelling), RECORD_TAGS[phase]
    if phase == "liquid":
        return f"{stem}({tag})" if row is namesakes[0] else f"{stem},supercooled({tag})"
    forms = [word for word in descriptor_words(row.descriptor) if word not in ("c", "s", "l", "g")]
    if phase == "gas":
        return f"{stem},{forms[0]}(g)" if forms and len(namesakes) > 1 else f"{stem}(g)"
    if forms and re.fullmatch("gl|glass|vitr?|amorph", forms[0]):
        return f"{stem}({ {'gl': 'glass', 'vitr': 'vit', 'amorph': 'am'}.get(forms[0], forms[0]) })"
    if len(namesakes) == 1:
        return f"{stem}({tag})"
    mineral = _minerals(row)[:1]
    if mineral and mineral[0].isalpha() and sum(_minerals(each)[:1] == mineral for each in namesakes) == 1:
        return f"{stem}({mineral[0].lower()})"
    return f"{stem}({'-'.join(forms) or tag})"


def _minerals(row: FreedRow) -> tuple[str, ...]:
    if row.mineral.lower() in _NOT_MINERALS:
        return ()
    return tuple(filter(None, (name.strip(". ") for name in row.mineral.split("/"))))


def _citation(reference: str) -> str:
    sources = []
    for key in (part.strip(". *") for part in reference.split(",")):
        if key in _BULLETINS:
            sources.append(f"U.S. Bureau of Mines Bulletin {_BULLETINS[key]}")
        elif key not in ("", "0", "X"):
            sources.append(_OTHER_REFERENCES.get(key, key))
    return f"FREED, from {', '.join(sources)}" if sources else "FREED"


def _add_notes(reading: Reading, left_out: dict[str, list[str]]) -> None:
    reading.note("Calories were converted to joules, and rows that run through several phases were split.")
    if left_out:
        kinds = "; ".join(f"{kind} ({len(names)})" for kind, names in left_out.items())
        reading.note(f"Rows that are not pure substances were left out: {kinds}.")
