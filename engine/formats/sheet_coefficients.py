"""Spreadsheets of coefficients, a row for each range: NASA-7, NASA-9, Shomate, Maier-Kelley or Gurvich."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.constants import ATM, BAR, T_REF, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.headings import energy_factor
from thermoterm.engine.formats.polynomial_forms import FORMS, R_NASA, anchored, with_transitions
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_columns import Layout
from thermoterm.engine.formats.sheet_species import Species, Table, finish, first_value, formula_of, mass_of
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance


class Spelling(NamedTuple):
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
_NOT_IN = {"nasa7": ["a0", "a7", "a8", "a9", "b1", "b2"], "maier-kelley": ["f", "g"]}
_SCALES = {"nasa7": R, "nasa9": R_NASA}
_UNIT_POWER = re.compile(r"(?:10\^?\(?|1e)([+-]?[0-9]{1,2})", re.IGNORECASE)
_POWER_SIGNS = {"b": -1, "c": 1, "d": -1}  # of Maier-Kelley terms; people write b×10³ and b×10⁻³ alike


def find_spelling(keys: Collection[str]) -> Spelling | None:
    return next((spelling for spelling in _SPELLINGS if all(key in keys for key in spelling.keys)), None)


def require_columns(table: Table, spelling: Spelling) -> None:
    layout, form = table.layout, spelling.form
    used = set("abcde" if form == "maier-kelley" else spelling.keys)
    if stray := [key for key in _NOT_IN.get(form, ()) if key in layout and key not in used]:
        raise LineError(
            layout.line,
            f"the column {quoted(layout.columns[stray[0]].heading)} is no part of "
            f"the {FORMS[form].title} form; is another missing?",
        )
    if "Trange" not in layout and not ("Tmax" in layout and ("Tmin" in layout or form == "maier-kelley")):
        raise LineError(layout.line, "coefficients need the columns 'Tmin (K)' and 'Tmax (K)'")
    if form == "maier-kelley":
        layout.columns |= {
            new: layout.columns[old]
            for old, new in (("S", "S298"), ("dfH", "dfH298"), ("H", "dfH298"))
            if old in layout and new not in layout
        }
        if "S298" not in layout:
            raise LineError(layout.line, "Maier-Kelley coefficients need a column such as 'S298 (J/mol/K)'")
        table.reading.note("Maier-Kelley coefficients are read as Cp = a + b T + c/T² + d T² + e/√T.")
    layout.require_clear([*used, "Tmin", "Tmax", "Trange", "dfH298", "S298", "H298-H0", "dHtr", "P0"])
    if form not in _SCALES and not any(energy_factor(layout.columns[key].unit) for key in spelling.keys):
        unit = "cal/(mol K)" if _energy(layout, spelling) > 1 else "J/(mol K)"
        table.reading.note(f"The {FORMS[form].title} headings have no unit; Cp is taken in {unit}.")


def read_species(species: Species, table: Table, spelling: Spelling) -> None:
    formula = formula_of(species, table)
    runs: list[list[tuple[Row, Interval]]] = []
    seen: set[tuple[float, float]] = set()
    for row in species.rows:
        try:
            interval = _interval(row, table.layout, spelling)
        except InputError as error:
            table.reading.skip(table.file, row.line, species.label, error)
            continue
        if (
            not runs or (interval.Tmin, interval.Tmax) in seen
        ):  # the species starts over, so it is there twice
            runs.append([])
            seen.clear()
        runs[-1].append((row, interval))
        seen.add((interval.Tmin, interval.Tmax))
    for run in runs:
        own = Species(species.label, [row for row, _ in run])
        record = finish(
            _draft([i for _, i in run], own, table, formula, spelling.form),
            own,
            table,
            ATM if spelling.form == "gurvich" else BAR,
        )
        table.reading.keep(with_transitions(record))


def _interval(row: Row, layout: Layout, spelling: Spelling) -> Interval:
    if spelling.form == "maier-kelley":
        numbers = [_coefficient(row, layout, key, spelling) for key in "abcde"] + [0.0, 0.0]
    else:
        numbers = [_coefficient(row, layout, key, spelling) for key in spelling.keys]
    interval = FORMS[spelling.form].interval(numbers, *_limits(row, layout))
    return replace(
        interval, transition=layout.text(row, "transition").lower() in ("yes", "y", "true", "1", "x")
    )


def _limits(row: Row, layout: Layout) -> tuple[float, float]:
    if "Tmax" in layout:
        low, high = layout.required(row, "Tmin") if "Tmin" in layout else T_REF, layout.required(row, "Tmax")
    else:
        ends = re.split(r" ?- ?| to |\.\.\.?", plain_text(layout.text(row, "Trange")))
        if len(ends) != 2:
            raise InputError(f"{quoted(layout.text(row, 'Trange'))} is not a range such as 298-1000")
        low, high = (layout.in_si(layout.sheet.number(end), row, "Trange", None) for end in ends)
    if not (0 <= low <= limits.TEMPERATURE and 0 < high <= limits.TEMPERATURE):
        raise InputError(f"its range is {low:g} to {high:g} K")
    return low, high


def _coefficient(row: Row, layout: Layout, key: str, spelling: Spelling) -> float:
    is_maier_kelley = spelling.form == "maier-kelley"
    value = layout.raw(row, key) if key in layout else None
    if value is None:
        if is_maier_kelley and key != "a":
            return 0.0
        raise LineError(
            row.line,
            f"the number under {quoted(layout.columns[key].heading)} is missing; write 0 if it is zero",
        )
    column = layout.columns[key]
    in_unit = _UNIT_POWER.search(column.unit.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")))
    power = int(in_unit[1]) if in_unit else -column.power
    if is_maier_kelley and key in _POWER_SIGNS:
        power = _POWER_SIGNS[key] * abs(power)
    if spelling.form in _SCALES:
        return value * 10.0**power
    own = energy_factor(column.unit)
    factor = (
        _energy(layout, spelling)
        if own is None
        else own / (1e3 if (spelling.form, key) == ("shomate", "f") else 1)
    )
    return value * 10.0**power * factor


def _energy(layout: Layout, spelling: Spelling) -> float:
    """Coefficients with no unit share that of the first one or, failing that, the calories of S298."""
    entropy = energy_factor(layout.columns["S298"].unit) if "S298" in layout else None
    return energy_factor(layout.columns[spelling.keys[0]].unit) or (
        entropy if entropy and 1 < entropy < 5 else 1.0
    )


def _draft(
    intervals: list[Interval], species: Species, table: Table, formula: Formula, form: str
) -> Substance:
    dfH298, H298_H0 = (first_value(species, table, key, formula) for key in ("dfH298", "H298-H0"))
    if form == "maier-kelley":
        intervals = _anchored(intervals, species, table, formula)
    elif form == "gurvich":
        H0 = (dfH298 or 0.0) - (H298_H0 if H298_H0 is not None else _room_increment(intervals))
        intervals = [replace(interval, h=interval.h + H0) for interval in intervals]
    return Substance(
        name="",
        formula=formula,
        phase="gas",
        curve=Polynomial(tuple(intervals), _SCALES.get(form, 1.0)),
        dfH298=dfH298,
        H298_H0=H298_H0,
        relative_enthalpy=dfH298 is None and form in ("maier-kelley", "gurvich"),
        extra={} if form in _SCALES else {"form": form},
    )


def _room_increment(intervals: list[Interval]) -> float:
    curve = Polynomial(tuple(intervals))
    if not any(low <= T_REF <= high for low, high in curve.spans):
        raise InputError("its ranges do not reach 298.15 K, so it needs a column 'H298-H0 (kJ/mol)'")
    return curve.at(T_REF)[1]


def _anchored(intervals: list[Interval], species: Species, table: Table, formula: Formula) -> list[Interval]:
    """A row with its own ΔfH and S starts from 298.15 K; any other goes on from the row before it."""
    layout, mass = table.layout, mass_of(formula)
    done: list[Interval] = []
    anchor = None
    for row, interval in sorted(zip(species.rows, intervals, strict=True), key=lambda pair: pair[1].Tmin):
        H, S = (layout.value(row, key, mass) for key in ("dfH298", "S298"))
        if not done or (S is not None and anchor != (H, S)):
            anchor = H, layout.required(row, "S298", mass)
            done.append(anchored(interval, H or 0.0, anchor[1]))
            continue
        T, heat = interval.Tmin, layout.value(row, "dHtr", mass) or 0.0
        if T <= 0 or abs(T - done[-1].Tmax) > 1:
            raise LineError(
                row.line,
                f"this range starts at {T:g} K, not where the last ends; give it its own dfH298 and S298",
            )
        _, H_low, S_low = done[-1].values(T, math.log(T))
        done.append(
            replace(
                anchored(interval, H_low + heat, S_low + heat / T, T),
                transition=interval.transition or bool(heat),
            )
        )
    return done
