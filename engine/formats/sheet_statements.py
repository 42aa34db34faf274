"""What is stated about a table of data outside its headings: by the user, or in titles and footnotes."""

import re
from collections.abc import Sequence

from thermoterm.engine.errors import quoted
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.headings import molar_unit
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_columns import ENTHALPY_KEYS, TEMPERATURE_KEYS, Layout
from thermoterm.engine.formats.sheet_species import Table
from thermoterm.engine.formats.table_choices import stated_units
from thermoterm.engine.formats.titles import temperature_units_in, units_in
from thermoterm.engine.units.quantities import PRESSURE, TEMPERATURE

_ABOUT_THE_NUMBERS = re.compile(
    r"(?:\w+\.? )?(?:units?|form|equation|eqn?\.?|ед\. ?изм\.?|уравнение)", re.IGNORECASE
)
_NAMES = {
    "Cp": re.compile(r"(?i)(?<![a-z])c_?p(?![a-z])|heat capacit|specific heat|coeff|тепло[её]мк|\bс[рp]\b"),
    "S": re.compile(r"\bS(?![a-zA-Z])|(?i:entrop|энтроп)"),
}
_PRESSURE = re.compile(
    r"(?i)(?:(?:standard|reference)[ -](?:state )?pressure ?(?:[:=]|is|of)?"
    r"|\bp ?(?:[°º0]|ref) ?=|\bat(?= 1 ?(?:atm|bar)\b))"
    r"[ ;]*(?=[0-9])"
)
_CALORIES = re.compile(r"k?cal|к?кал|calories")


def text_of(rows: Sequence[Row], separator: str) -> str:
    between = " " if separator == " " else "; "
    return "\n".join(between.join(filter(None, row.cells)) for row in rows)


def with_pressure_statements(text: str) -> str:
    """Put each way of stating the standard pressure as `pressure.standard_pressure` looks for it."""
    return _PRESSURE.sub("\nStandard pressure: ", text.replace("; ", " "))


def said_in_columns(layout: Layout, rows: Sequence[Row]) -> str:
    """Return what unused headings say, and columns such as Units or Equation. Refuse one that varies."""
    said = []
    for at, heading in layout.unused.items():
        if "=" in heading:
            said.append(heading)
        elif _ABOUT_THE_NUMBERS.fullmatch(heading):
            cells = {row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]}
            if len(cells) > 1:
                cause = f"the column {quoted(heading)} differs from row to row; make a table for each value"
                raise LineError(
                    layout.line, f"{cause}, or set it aside with --column {quoted(heading + '=ignore')}"
                )
            said += [
                f"Cp = {cell}" if "+" in cell and "=" not in cell else f"{heading} in {cell}"
                for cell in cells
            ]
    return "\n".join(said)


def take_stated_units(table: Table) -> None:
    """Give each column that has no unit the one that the user or the text states for its quantity."""
    layout = table.layout
    for units in (_units_of_user(table), *map(_units_of_text, table.texts)):
        for kind, candidates in units.items():
            if candidates and kind not in table.stated_units:
                table.stated_units[kind] = candidates
    kinds = dict.fromkeys(TEMPERATURE_KEYS, "T") | dict.fromkeys(ENTHALPY_KEYS, "H")
    for key, kind in (kinds | {"Cp": "Cp", "S": "S", "S298": "S", "gef": "S", "P0": "P"}).items():
        if key in layout and not layout.columns[key].unit and (unit := stated_unit(table, kind)):
            layout.columns[key] = layout.columns[key]._replace(unit=unit)
            table.reading.note(
                f"The column {quoted(layout.columns[key].heading)} is read in {unit}, as stated."
            )


def stated_unit(table: Table, kind: str) -> str:
    """Return the unit that is stated for T, P, Cp, S or H, if any; refuse two."""
    units = list({molar_unit(unit) or unit: unit for unit in table.stated_units.get(kind, ())}.values())
    if len(units) > 1:
        cause = f"the title gives {kind} in both {units[0]} and {units[1]}; choose with --table-units"
        raise LineError(table.layout.line, cause)
    return units[0] if units else ""


def _units_of_user(table: Table) -> dict[str, list[str]]:
    units: dict[str, list[str]] = {"T": [], "P": [], "Cp": [], "S": [], "H": []}
    energies: list[str] = []
    for unit in stated_units(table.options.table):
        molar = molar_unit(unit)
        if unit == "Cp/R":
            units["Cp"].append("R")
        elif molar and molar.per_kelvin:
            units["Cp"].append(unit)
            units["S"].append(unit)
        elif molar:
            (units["H"] if "/" in unit or " " in unit else energies).append(unit)
        elif TEMPERATURE.unit(unit) or PRESSURE.unit(unit):
            units["T" if TEMPERATURE.unit(unit) else "P"].append(unit)
        else:
            raise LineError(table.layout.line, f"{quoted(unit)} is no unit of T, P, Cp, S or H")
    # As in --units, kJ and kcal are for H, while Cp and S stay in J and cal.
    small = [f"{unit.lstrip('kк')}/(mol K)" for unit in energies]
    large = [unit for unit in energies if unit[0] in "kк"] or energies
    return units | {"Cp": units["Cp"] or small, "S": units["S"] or small, "H": units["H"] or large}


def _units_of_text(text: str) -> dict[str, list[str]]:
    """A unit per kelvin that follows the name of Cp or S is its own; any other is for both."""
    units: dict[str, list[str]] = {"T": temperature_units_in(text), "Cp": [], "S": [], "H": []}
    shared, calories = [], []
    for before, unit in units_in(text, lambda words: molar_unit(words) or words == "calories"):
        molar = molar_unit(unit)
        if _CALORIES.fullmatch(unit):
            calories = [] if re.search(r"H|(?i:enthalp)", before[-25:]) else ["cal/(mol K)"]
            units["H"] += [] if calories else [unit]
        elif molar and molar.per_kelvin:
            owners = [kind for kind, name in _NAMES.items() if name.search(before)]
            shared += [] if owners else [unit]
            for kind in owners:
                units[kind].append(unit)
        elif molar and len(unit) > 1:
            units["H"].append(unit)
    return units | {kind: units[kind] or shared or calories for kind in _NAMES}
