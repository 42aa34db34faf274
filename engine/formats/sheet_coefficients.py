"""Spreadsheets of coefficients, a row for each range: NASA-7, NASA-9, Shomate, Maier-Kelley or Gurvich."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.constants import ATM, BAR, CALORIE, T_REF, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.headings import energy_factor, molar_unit
from thermoterm.engine.formats.polynomial_forms import FORMS, R_NASA, anchored, with_transitions
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_columns import SUPERSCRIPTS, Layout
from thermoterm.engine.formats.sheet_species import (
    Species,
    Table,
    first_value,
    formula_of,
    identified,
    mass_of,
)
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span


class Spelling(NamedTuple):
    """One way in which people name the coefficients of a form, in the form's own order."""

    form: str
    keys: Sequence[str]


_A = [f"a{i}" for i in range(10)]
_SPELLINGS = (
    Spelling("nasa9", [*_A[1:8], "b1", "b2"]),
    Spelling("nasa9", _A[1:10]),
    Spelling("nasa9", _A[:9]),
    Spelling("nasa7", _A[1:8]),
    Spelling("nasa7", _A[:7]),
    Spelling("gurvich", FORMS["gurvich"].names),
    Spelling("gurvich", ["f0", "fln", "f-2", "f-1", "f1", "f2", "f3"]),
    Spelling("shomate", "abcdefg"),
    Spelling("maier-kelley", "abc"),
    Spelling("maier-kelley", "ab"),
)
# Beside a form's own columns, these show that the table is of a larger form and lacks a column.
_FOREIGN_KEYS = {"nasa7": ["a0", "a7", "a8", "a9", "b1", "b2"], "maier-kelley": ["f", "g"]}
_GAS_CONSTANTS = {"nasa7": R, "nasa9": R_NASA}
_UNIT_POWER = re.compile(r"(?:10\^?\(?|1e)([+-]?[0-9]{1,2})", re.IGNORECASE)
_POWER_SIGNS = {"b": -1, "c": 1, "d": -1}  # of Maier-Kelley terms; people write b×10³ and b×10⁻³ alike


def find_spelling(keys: Collection[str]) -> Spelling | None:
    return next((spelling for spelling in _SPELLINGS if all(key in keys for key in spelling.keys)), None)


def require_columns(table: Table, spelling: Spelling) -> None:
    """Refuse a table of coefficients whose headings are incomplete or ambiguous, and note what is assumed."""
    layout, form = table.layout, spelling.form
    keys = _keys(spelling)
    for key in _FOREIGN_KEYS.get(form, ()):
        if key in layout and key not in keys:
            heading = quoted(layout.columns[key].heading)
            cause = f"the column {heading} is no part of the {FORMS[form].title} form; is another missing?"
            raise LineError(layout.line, cause)
    has_Tmin = "Tmin" in layout or form == "maier-kelley"  # which may start at 298.15 K
    if "Trange" not in layout and not (has_Tmin and "Tmax" in layout):
        raise LineError(layout.line, "coefficients need the columns 'Tmin (K)' and 'Tmax (K)'")
    if form == "maier-kelley":
        _require_maier_kelley_columns(table)
    layout.require_unambiguous([*keys, "Tmin", "Tmax", "Trange", "dfH298", "S298", "H298-H0", "dHtr", "P0"])
    if form not in _GAS_CONSTANTS:
        _check_energy_units(table, spelling)


def _keys(spelling: Spelling) -> Sequence[str]:
    """Return the keys of all the coefficients, with Maier-Kelley's optional ones."""
    return list("abcde" if spelling.form == "maier-kelley" else spelling.keys)


def _require_maier_kelley_columns(table: Table) -> None:
    """With no T column, a plain S, ΔfH or H can only be the value at 298.15 K."""
    layout = table.layout
    for plain, at_298 in (("S", "S298"), ("H", "dfH298"), ("dfH", "dfH298")):
        if plain in layout and at_298 not in layout:
            layout.columns[at_298] = layout.columns[plain]
    if "S298" not in layout:
        raise LineError(layout.line, "Maier-Kelley coefficients need a column such as 'S298 (J/mol/K)'")
    table.reading.note("Maier-Kelley coefficients are read as Cp = a + b T + c/T² + d T² + e/√T.")


def _check_energy_units(table: Table, spelling: Spelling) -> None:
    """Refuse coefficients per mass, and note the unit that is taken where the headings have none."""
    layout = table.layout
    columns = [layout.columns[key] for key in spelling.keys]
    for column in columns:
        if (unit := molar_unit(column.unit)) and unit.per_mass:
            raise LineError(layout.line, f"{quoted(column.heading)} is per mass; give coefficients per mole")
    if not any(energy_factor(column.unit) for column in columns):
        taken = "cal/(mol K)" if _default_energy_factor(layout, spelling) > 1 else "J/(mol K)"
        table.reading.note(f"The {FORMS[spelling.form].title} headings have no unit; Cp is taken in {taken}.")


def read_species(species: Species, table: Table, spelling: Spelling) -> None:
    """Add the record of one species to the reading; two records if its rows are there twice."""
    formula = formula_of(species, table)
    usual_P0 = ATM if spelling.form == "gurvich" else BAR
    for listing in _listings(species, table, spelling):
        own = Species(species.label, [row for row, _ in listing])
        draft = _draft([interval for _, interval in listing], own, table, formula, spelling.form)
        table.reading.keep(with_transitions(identified(draft, own, table, usual_P0)))


def _listings(species: Species, table: Table, spelling: Spelling) -> list[list[tuple[Row, Interval]]]:
    """Read the rows, and split them where a range comes again, as the species is then listed twice."""
    listings: list[list[tuple[Row, Interval]]] = []
    ranges: set[tuple[float, float]] = set()
    for row in species.rows:
        try:
            interval = _interval(row, table.layout, spelling)
        except InputError as error:
            table.reading.skip(table.file, row.line, species.label, error)
            continue
        if not listings or (interval.Tmin, interval.Tmax) in ranges:
            listings.append([])
            ranges.clear()
        listings[-1].append((row, interval))
        ranges.add((interval.Tmin, interval.Tmax))
    return listings


def _interval(row: Row, layout: Layout, spelling: Spelling) -> Interval:
    numbers = [_coefficient(row, layout, key, spelling) for key in _keys(spelling)]
    if spelling.form == "maier-kelley":
        numbers += [0.0, 0.0]  # h and s, which `_with_constants` sets
    interval = FORMS[spelling.form].interval(numbers, *_limits(row, layout))
    is_transition = layout.text(row, "transition").lower() in ("yes", "y", "true", "1", "x")
    return replace(interval, transition=is_transition)


def _limits(row: Row, layout: Layout) -> tuple[float, float]:
    if "Tmax" in layout:
        low = layout.required(row, "Tmin") if "Tmin" in layout else T_REF
        high = layout.required(row, "Tmax")
    else:
        ends = re.split(r" ?- ?| to |\.\.\.?", plain_text(layout.text(row, "Trange")))
        if len(ends) != 2:
            raise InputError(f"{quoted(layout.text(row, 'Trange'))} is not a range such as 298-1000")
        low, high = (layout.in_si(layout.sheet.number(end), row, "Trange", None) for end in ends)
    if not (0 <= low <= limits.TEMPERATURE and 0 < high <= limits.TEMPERATURE):
        raise InputError(Note("its range is {}", kelvin_span(low, high)))
    return low, high


def _coefficient(row: Row, layout: Layout, key: str, spelling: Spelling) -> float:
    """Return a coefficient in its form's own unit, without any power of ten that the heading scales it by."""
    value = layout.raw(row, key) if key in layout else None
    if value is None:
        if spelling.form == "maier-kelley" and key != "a":
            return 0.0
        heading = quoted(layout.columns[key].heading)
        raise LineError(row.line, f"the number under {heading} is missing; write 0 if it is zero")
    value *= 10.0 ** _power_of_ten(layout, key, spelling.form)
    if spelling.form in _GAS_CONSTANTS:  # NASA's coefficients have no unit
        return value
    factor = energy_factor(layout.columns[key].unit)
    if factor is None:
        return value * _default_energy_factor(layout, spelling)
    is_in_kJ = (spelling.form, key) == ("shomate", "f")
    return value * (factor / 1e3 if is_in_kJ else factor)


def _power_of_ten(layout: Layout, key: str, form: str) -> int:
    """Return n where the coefficient is its cell times 10^n: `b (10^-3 J)` and `b×10^3` both give -3."""
    column = layout.columns[key]
    in_unit = _UNIT_POWER.search(column.unit.translate(SUPERSCRIPTS))
    power = int(in_unit[1]) if in_unit else -column.power
    if form == "maier-kelley" and key in _POWER_SIGNS:
        return _POWER_SIGNS[key] * abs(power)
    return power


def _default_energy_factor(layout: Layout, spelling: Spelling) -> float:
    """Coefficients with no unit share the first one's. Failing that, they are in calories if S298 is."""
    if first := energy_factor(layout.columns[spelling.keys[0]].unit):
        return first
    is_in_calories = "S298" in layout and energy_factor(layout.columns["S298"].unit) == CALORIE
    return CALORIE if is_in_calories else 1.0


def _draft(
    intervals: list[Interval], species: Species, table: Table, formula: Formula, form: str
) -> Substance:
    """Make a record, as yet unnamed. Maier-Kelley and Gurvich coefficients need ΔfH from other columns."""
    dfH298, H298_H0 = (first_value(species, table, key, formula) for key in ("dfH298", "H298-H0"))
    if form == "maier-kelley":
        intervals = _with_constants(intervals, species, table, formula)
    elif form == "gurvich":
        H0 = (dfH298 or 0.0) - (H298_H0 if H298_H0 is not None else _H298_H0(intervals))
        intervals = [replace(interval, h=interval.h + H0) for interval in intervals]
    return Substance(
        name="",
        formula=formula,
        phase="gas",
        curve=Polynomial(tuple(intervals), _GAS_CONSTANTS.get(form, 1.0)),
        dfH298=dfH298,
        H298_H0=H298_H0,
        relative_enthalpy=dfH298 is None and form in ("maier-kelley", "gurvich"),
        extra={} if form in _GAS_CONSTANTS else {"form": form},
    )


def _H298_H0(intervals: list[Interval]) -> float:
    curve = Polynomial(tuple(intervals))
    if not any(low <= T_REF <= high for low, high in curve.spans):
        raise InputError(
            Note("its ranges do not reach {}, so it needs a column 'H298-H0 (kJ/mol)'", kelvin(T_REF))
        )
    return curve.at(T_REF)[1]


def _with_constants(
    intervals: list[Interval], species: Species, table: Table, formula: Formula
) -> list[Interval]:
    """Set h and s of Maier-Kelley intervals: from a row's own ΔfH and S298, or else from the row before."""
    layout, mass = table.layout, mass_of(formula)
    done: list[Interval] = []
    last_stated = None
    for row, interval in sorted(zip(species.rows, intervals, strict=True), key=lambda pair: pair[1].Tmin):
        H, S = (layout.value(row, key, mass) for key in ("dfH298", "S298"))
        if not done or (S is not None and last_stated != (H, S)):
            S = layout.required(row, "S298", mass)
            last_stated = H, S
            done.append(anchored(interval, H or 0.0, S))
        else:
            done.append(_continued(done[-1], interval, layout.value(row, "dHtr", mass) or 0.0, row.line))
    return done


def _continued(below: Interval, interval: Interval, heat: float, line: int) -> Interval:
    """Make H and S carry on from the interval below, through any `heat` of transition."""
    T = interval.Tmin
    if T <= 0 or abs(T - below.Tmax) > 1:
        template = "this range starts at {}, not where the last ends; give it its own dfH298 and S298"
        raise LineError(line, Note(template, kelvin(T)))
    _, H, S = below.values(T, math.log(T))
    return replace(
        anchored(interval, H + heat, S + heat / T, T), transition=interval.transition or bool(heat)
    )
