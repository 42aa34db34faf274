"""NIST's CSV file of the NBS tables (1982). It has values at 298.15 K only.

`rows` gives the pure, neutral substances as printed. The bundled source `nbs` is built from those, with
estimates for other temperatures.
"""

import csv
import io
import re
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import qualified
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.chemistry.states import RECORD_TAGS, Phase
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.composition import has_molar_mass
from thermoterm.engine.formats.reading import FileError, Reading, ReadOptions
from thermoterm.engine.thermo.curves import Tabulated
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.numbers import try_number

_COLUMNS = 12
_STATE = re.compile(r"(cr|am|vit|l|g)[0-9]?")
_PHASES: dict[str, Phase] = {"cr": "solid", "am": "solid", "vit": "solid", "l": "liquid", "g": "gas"}
# Slips of the digitised text. A correction is taken only if it gives the row's molar mass.
_SLIPS = (("l", "I"), ("CS", "Cs"), ("CO", "Co"), ("N3", "Ni"), ("Crs", "Cr2"), ("ScO3", "SeO3"))


class Row(NamedTuple):
    """One substance at 298.15 K and 1 bar, in J, mol and kg. A value that the table lacks is None."""

    line: int
    written: str  # the formula as printed, or as repaired
    formula: Formula
    state: str  # cr, am, vit, l or g; a digit marks a further form
    name: str
    description: str
    molar_mass: float | None
    dfH: float | None
    dfG: float | None
    S: float | None
    Cp: float | None
    residual_entropy: bool  # S is printed with "+x", for an unknown entropy at 0 K

    @property
    def phase(self) -> Phase:
        return _PHASES[self.state.rstrip("0123456789")]


def recognise(text: str) -> bool:
    return bool(re.search(r"Formula,Solvent,Name,\"?State\s+Description", text[:500]))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    reading = Reading("nbs")
    for row in rows(text, file, reading):
        if row.dfH is not None:
            reading.keep(_record(row, file))
    reading.note(
        "The NBS tables hold 298.15 K only. Ions, solutes and rows with no ΔfH were not read. "
        "The bundled source nbs has these substances with estimates for other temperatures."
    )
    return reading


def rows(text: str, file: str, reading: Reading) -> list[Row]:
    """Return the rows of pure, neutral substances. Those that are unreadable or repaired go in `reading`."""
    table, found = csv.reader(io.StringIO(text, newline="")), []
    try:
        for cells in table:
            if len(cells) < _COLUMNS or not _STATE.fullmatch(cells[4].strip()) or "<sup>" in cells[0]:
                continue
            printed = _bracketed(cells[0].strip(" *"))
            try:
                found.append(_row(table.line_num, printed, [cell.strip() for cell in cells]))
            except InputError as error:
                reading.skip(file, table.line_num, printed, error)
                continue
            if found[-1].written != printed:
                cause = f"read as {found[-1].written}, which has the stated molar mass"
                reading.report("repaired", file, table.line_num, printed, cause)
    except csv.Error as error:
        raise FileError(file, str(error), table.line_num) from None
    return found


def _bracketed(written: str) -> str:
    """Move a leading count behind its part: `3KBr·2SbBr3` becomes `(KBr)3·2SbBr3`."""
    if found := re.fullmatch(r"\(([0-9].*)\)|([0-9].*)", written):
        return re.sub(r"^([0-9.]+)([A-Z][^·]*)", r"(\2)\1", found[1] or found[2])
    return written


def _row(line: int, printed: str, cells: list[str]) -> Row:
    molar_mass = _value(cells[5], 1e-3)
    written = _repaired(printed, molar_mass)
    formula = try_formula(written)
    if formula is None or formula.charge:
        raise InputError("its formula cannot be read")
    dfH, dfG, S, Cp = (_value(cells[at], scale) for at, scale in ((7, 1e3), (8, 1e3), (10, 1), (11, 1)))
    name = cells[2] or cells[1]  # a few names stand in the solvent's column
    return Row(
        line, written, formula, cells[4], name, cells[3], molar_mass, dfH, dfG, S, Cp, "x" in cells[10]
    )


def _value(cell: str, scale: float) -> float | None:
    """Read a number; `-` is no value, and a final `*` marks an erratum."""
    text = cell.rstrip("*").removesuffix("+x")
    if text in ("", "-"):
        return None
    if (value := try_number(text)) is None or not abs(value) < 1e9:
        raise InputError(f"{quoted(cell)} is not a number")
    return round(value * scale, 9)


def _repaired(printed: str, molar_mass: float | None) -> str:
    """Return the formula with one slip mended, if only then it has the stated molar mass."""
    spellings = [printed]
    for wrong, right in _SLIPS:
        places = [found.start() for found in re.finditer(wrong, printed[:100])]
        spellings += [printed[:at] + right + printed[at + len(wrong) :] for at in places]
    for spelling in spellings:
        if molar_mass and (formula := try_formula(spelling)) and has_molar_mass(formula, molar_mass):
            return spelling
    return printed


def _record(row: Row, file: str) -> Substance:
    assert row.dfH is not None
    name = f"{row.written}({RECORD_TAGS[row.phase]})"
    curve = None
    if row.S is not None and row.Cp is not None:
        curve = Tabulated((T_REF,), (row.Cp,), (row.dfH,), (row.S,))
    return Substance(
        name if row.state in ("cr", "l", "g") else qualified(name, row.state),
        row.formula,
        row.phase,
        curve,
        label=f"{row.written}({row.state})",
        citation="; ".join(filter(None, ["NBS tables, 1982", row.name, row.description])),
        dfH298=row.dfH,
        assigned_T=None if curve else T_REF,
        stated_molar_mass=row.molar_mass,
        file=file,
        line=row.line,
    )
