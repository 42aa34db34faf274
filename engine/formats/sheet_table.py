"""Spreadsheets of values: T, Cp, S and H, with a row for each temperature."""

import math
from contextlib import suppress
from itertools import pairwise
from statistics import median

from thermoterm.engine import limits
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats import tables
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.phases import is_gaseous_element
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_columns import Layout
from thermoterm.engine.formats.sheet_species import (
    Species,
    Table,
    first_value,
    formula_of,
    identified,
    mass_of,
    stated_phase,
)
from thermoterm.engine.formats.tables import TableRow
from thermoterm.engine.thermo.bounds import usual_cp
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, message_of
from thermoterm.engine.units.quantities import ENERGY_FACTORS

_ENTHALPIES = ("H", "H-H298", "H-H0")
_HEAT_FROM_ZERO = (0.25, 1.15)  # H(298.15) − H(0) over Cp T, from hard solids to light gases
_SAME_ENTHALPY = 500.0  # J/mol
_SLOPE_SLACK = 0.08  # more than coarse steps explain, and less than °C for K does below 3000 °C


def require_columns(table: Table) -> None:
    layout = table.layout
    if "T" not in layout:
        forms = "a1-a7, a1-a7 with b1 and b2, A-G, a-e, or f1-f7"
        raise LineError(layout.line, f"a coefficient is missing from the headings; the forms have {forms}")
    if lacking := [key for key in ("Cp", "S") if key not in layout]:
        raise LineError(layout.line, f"a table needs a column such as '{lacking[0]} (J/mol/K)'")
    layout.require_unambiguous(["T", "Cp", "S", *_ENTHALPIES, "dfH298", "H298-H0", "P0", *tables.PRINTED])
    for key, unit in (("T", "K"), ("Cp", "J/mol/K"), ("S", "J/mol/K")):
        if not layout.columns[key].unit:
            table.reading.note(
                f"The heading {quoted(layout.columns[key].heading)} has no unit; {unit} is assumed."
            )


def read_species(species: Species, table: Table) -> None:
    """Add the record of one species to the reading; two records if its table is there twice."""
    formula = formula_of(species, table)
    by_line = {row.line: row for row in species.rows}
    for rows in _split_at_restarts(_rows(species, table, formula)):
        if len(rows) == 1 and not formula:
            raise LineError(rows[0].line, "one row with no formula is not a table")
        if line := next((high.line for low, high in pairwise(rows) if low.T > high.T), None):
            table.report("warning", line, species.label, "T is out of order here; the rows were sorted")
        own = species._replace(rows=[by_line[line] for line in sorted(row.line for row in rows)])
        _confirm_bare_units(sorted(rows, key=lambda row: row.T), own, table, formula)
        draft = _draft(sorted(rows, key=lambda row: row.T), own, table, formula)
        table.reading.keep(identified(draft, own, table, BAR))


def _confirm_bare_units(rows: list[TableRow], species: Species, table: Table, formula: Formula) -> None:
    """Refuse a table whose T, Cp or S has no unit, if its numbers show that it is not in K or J/(mol K)."""
    layout = table.layout
    bare = [quoted(layout.columns[key].heading) for key in ("T", "Cp", "S") if not layout.columns[key].unit]
    steps = [(a, b) for a, b in pairwise(rows) if 0 < a.T < b.T and a.S != b.S]
    if not (bare and steps):
        return
    cure = f"add a unit to {' and '.join(bare)}, or state it with --table-units"
    ratio = median((a.Cp + b.Cp) / 2 * math.log(b.T / a.T) / (b.S - a.S) for a, b in steps)
    if abs(ratio - 1) > _SLOPE_SLACK:
        cause = f"in K and J/(mol K), Cp is {ratio:.3g} times the slope of S against ln T"
        raise LineError(layout.line, f"{cause}; {cure}")
    phase, last = stated_phase(species, table), rows[-1]
    if not layout.columns["Cp"].unit and phase != "aqueous":
        states = [phase == "gas"] if phase else [True, False]
        if last.Cp < min(usual_cp(formula, is_gas, last.T)[0] for is_gas in states):
            raise LineError(layout.line, f"its Cp is too low to be in J/(mol K); {cure}")


def _enthalpy_key(species: Species, layout: Layout) -> str:
    """Return the key of the enthalpy column that this species fills, or "" if it has none."""
    filled = (key for key in _ENTHALPIES if any(layout.text(row, key) for row in species.rows))
    return next(filled, "")


def _rows(species: Species, table: Table, formula: Formula) -> list[TableRow]:
    """Return the species' readable rows in SI; a table in falling T is reversed."""
    layout, rows, mass = table.layout, [], mass_of(formula)
    key = _enthalpy_key(species, layout)
    for row in species.rows:
        try:
            if parsed := _row(row, layout, key, mass):
                rows.append(parsed)
        except LineError as error:
            table.report(
                "skipped", row.line, species.label, Note("{}, so this row is left out", message_of(error))
            )
    is_falling = bool(rows) and rows[0].T > rows[-1].T and all(a.T >= b.T for a, b in pairwise(rows))
    return rows[::-1] if is_falling else rows


def _row(row: Row, layout: Layout, key: str, mass: float | None) -> TableRow | None:
    T = layout.required(row, "T")
    if not 0 <= T <= limits.TEMPERATURE:
        raise LineError(row.line, Note("T is {}", kelvin(T)))
    printed = dict.fromkeys(tables.PRINTED, math.nan)
    for name in (name for name in tables.PRINTED if name in layout):
        with suppress(LineError):  # a word such as TRANSITION may stand here
            printed[name] = math.nan if (value := layout.value(row, name, mass)) is None else value
    if T == 0:
        H = layout.value(row, key, mass) if key else None
        return None if H is None else TableRow(row.line, T, 0.0, 0.0, H, **printed)
    Cp, S = layout.required(row, "Cp", mass), layout.required(row, "S", mass)
    return TableRow(row.line, T, Cp, S, layout.required(row, key, mass) if key else math.nan, **printed)


def _split_at_restarts(rows: list[TableRow]) -> list[list[TableRow]]:
    """Split the rows where T returns to its first value, as the species is then listed twice."""
    runs: list[list[TableRow]] = []
    for row in rows:
        if not runs or (row.T == runs[-1][0].T and row.T < runs[-1][-1].T):
            runs.append([])
        runs[-1].append(row)
    return runs


def _draft(rows: list[TableRow], species: Species, table: Table, formula: Formula) -> Substance:
    """Make a record, as yet unnamed, whose H includes the formation enthalpy if the table gives one."""
    key = _enthalpy_key(species, table.layout)
    rows = _with_enthalpies_in_joules(rows, species, table, key)
    H_room = _room_enthalpy(rows)
    dfH298 = _formation_enthalpy(rows, species, table, formula)
    H298_H0 = first_value(species, table, "H298-H0", formula)
    if H298_H0 is None:
        H298_H0 = _H298_H0_in_rows(rows, key, H_room)
    if key == "H" and _may_count_from_zero(rows, H_room, dfH298):
        if dfH298 is None:
            raise LineError(table.layout.line, _zero_in_doubt(table.layout))
        key, H298_H0 = "H-H0", H298_H0 or H_room
    if key == "H" and not _is_increment(rows, H_room, dfH298, formula):
        shift, is_relative = 0.0, False
    else:
        shift = (dfH298 or 0.0) - _column_at_room_temperature(key, H_room, H298_H0, table)
        is_relative = dfH298 is None
    if is_relative:
        table.reading.note(
            "A table with no formation enthalpy shows H − H(298.15); it can be compared, but cannot react."
        )
    return Substance(
        "",
        formula,
        "gas",
        tables.tabulated(rows, shift),
        dfH298=dfH298,
        H298_H0=H298_H0,
        relative_enthalpy=is_relative,
        extra={"columns": tables.printed_columns(rows)},
    )


def _with_enthalpies_in_joules(
    rows: list[TableRow], species: Species, table: Table, key: str
) -> list[TableRow]:
    """Convert H, ΔfH and ΔfG where their headings have no unit, or integrate H where it is missing."""
    rows, factor = _in_joules(rows, species, table, key) if key else (_integrated(rows, table), None)
    dfH_factor, dfG_factor = (_formation_factor(table, name, factor) for name in ("dfH", "dfG"))
    return [row._replace(dfH=row.dfH * dfH_factor, dfG=row.dfG * dfG_factor) for row in rows]


def _H298_H0_in_rows(rows: list[TableRow], key: str, H_room: float | None) -> float | None:
    if H_room is None:
        return None
    if rows[0].T == 0:
        return H_room - rows[0].H
    return H_room if key == "H-H0" else None


def _column_at_room_temperature(key: str, H_room: float | None, H298_H0: float | None, table: Table) -> float:
    """Return the value of the enthalpy column at 298.15 K, from its heading, its rows or H298-H0."""
    if key == "H-H298":
        return 0.0
    if H_room is not None:
        return H_room
    if key == "H-H0" and H298_H0 is not None:
        return H298_H0
    template = "its H cannot be referred to {}, which the table does not reach; add an H-H298 column"
    raise LineError(table.layout.line, Note(template, kelvin(T_REF)))


def _room_enthalpy(rows: list[TableRow]) -> float | None:
    """Return the rows' H at 298.15 K, or None if they do not reach that temperature."""
    curve = tables.tabulated(rows)
    if room := tables.at_room_temperature(rows):
        if room.H == 0:  # the table's own zero, even if it is printed at 298 K
            return room.H
        return room.H + room.Cp * (T_REF - room.T)
    low, high = curve.spans[0]
    if not low <= T_REF <= high:
        return None
    nearest = max(T_REF, curve.T[0])  # a table that starts at 300 K serves from 298.15 K
    Cp, H, _ = curve.at(nearest)
    return H + Cp * (T_REF - nearest)


def _formation_factor(table: Table, key: str, inferred: float | None) -> float:
    """Return what takes the column dfH or dfG to J/mol; NaN if its unit is unknown.

    A column with no unit shares the unit that was `inferred` for H from Cp.
    """
    if key not in table.layout or table.layout.columns[key].unit:
        return 1.0
    if not inferred:
        table.reading.note(
            f"The column {key} could be in J or kJ and is not used; add its unit to the heading."
        )
    return inferred or math.nan


def _formation_enthalpy(
    rows: list[TableRow], species: Species, table: Table, formula: Formula
) -> float | None:
    """Return ΔfH(298.15 K): from its own column, from dfH at 298.15 K, or from a dfH that never varies."""
    if "dfH298" in table.layout:
        return first_value(species, table, "dfH298", formula)
    room, stated = tables.at_room_temperature(rows), {row.dfH for row in rows if not math.isnan(row.dfH)}
    if room and not math.isnan(room.dfH):
        return room.dfH
    return stated.pop() if len(stated) == 1 and len(rows) > 1 else None


def _may_count_from_zero(rows: list[TableRow], H_room: float | None, dfH298: float | None) -> bool:
    """Tell whether H at 298.15 K is about the heat from 0 K, as in engineers' tables of ideal gases."""
    if H_room is None or rows[0].T == 0 or (dfH298 is not None and abs(H_room - dfH298) < _SAME_ENTHALPY):
        return False
    nearest = min(rows, key=lambda row: abs(row.T - T_REF))
    low, high = _HEAT_FROM_ZERO
    return low * nearest.Cp * T_REF < H_room < high * nearest.Cp * T_REF


def _zero_in_doubt(layout: Layout) -> Note:
    template = (
        "{} may count from {} or include the formation enthalpy; "
        "head it 'H-H0', or add a column such as 'dfH298 (kJ/mol)'"
    )
    return Note(template, quoted(layout.columns["H"].heading), kelvin(0.0))


def _is_increment(rows: list[TableRow], H_room: float | None, dfH298: float | None, formula: Formula) -> bool:
    """Tell whether a column headed just H counts from 0 K or 298.15 K, and so lacks the formation enthalpy.

    Zero at 298.15 K is the true H only for an element in its reference state.
    """
    if rows[0].T == 0 and rows[0].H == 0:
        return True
    if H_room is None or abs(H_room) > 10:
        return False
    return bool(dfH298) or not _may_be_reference_element(formula, tables.at_room_temperature(rows))


def _may_be_reference_element(formula: Formula, room: TableRow | None) -> bool:
    """Rule out compounds, and metal vapours by their entropy. Liquid Br2 has as much entropy as a gas."""
    if len(formula) != 1:
        return False
    has_entropy_of_gas = room is not None and room.S > 120
    return is_gaseous_element(formula) or not has_entropy_of_gas or set(formula) == {"Br"}


def _in_joules(
    rows: list[TableRow], species: Species, table: Table, key: str
) -> tuple[list[TableRow], float | None]:
    """Check the unit of H against dH = Cp dT. If the heading has none, find it so, and return its factor."""
    column = table.layout.columns[key]
    steps = [(a, b) for a, b in pairwise(rows) if 0 < a.T < b.T and a.H != b.H]
    ratio = median((a.Cp + b.Cp) / 2 * (b.T - a.T) / (b.H - a.H) for a, b in steps) if steps else math.nan
    if column.unit:
        if abs(ratio - 1) > 0.5:
            cause = f"Cp is {ratio:.4g} times the slope of H; check the units in the headings"
            if not table.layout.columns["Cp"].unit:
                raise LineError(table.layout.line, f"{cause}, and give Cp one")
            table.report("warning", rows[0].line, species.label, cause)
        return rows, None
    for name, factor in ENERGY_FACTORS.items():
        if abs(ratio / factor - 1) < 0.2:
            table.reading.note(
                f"The heading {quoted(column.heading)} has no unit; its slope against Cp shows {name}/mol."
            )
            return [row._replace(H=row.H * factor) for row in rows], factor
    raise InputError(f"{quoted(column.heading)} could be in J or kJ; add its unit, as in 'H (kJ/mol)'")


def _integrated(rows: list[TableRow], table: Table) -> list[TableRow]:
    """Fill in H: dH = Cp dT by the trapezoid rule, and T dS at a transition."""
    table.reading.note("The table has no H column, so H is integrated from Cp.")
    done = [rows[0]._replace(H=1.0)]  # any start but 0, which would be taken for the table's own zero
    for low, high in pairwise(rows):
        step = (low.Cp + high.Cp) / 2 * (high.T - low.T) if high.T > low.T else high.T * (high.S - low.S)
        done.append(high._replace(H=done[-1].H + step))
    return done
