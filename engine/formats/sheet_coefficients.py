"""From the rows of a spreadsheet of coefficients to records, with H and S carried from range to range."""

import math
from dataclasses import replace

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import ATM, BAR, T_REF, R
from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.polynomial_forms import FORMS, anchored, with_transitions
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_forms import Series
from thermoterm.engine.formats.sheet_rows import GAS_CONSTANTS, Meaning, intervals_of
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
from thermoterm.engine.units.notes import Measure, Note, kelvin

_Listing = list[tuple[Row, Interval]]
_MOST_JUMP = 0.5  # of RT, in G, between two ranges that each have their own ΔfH and S


def read_species(species: Species, table: Table, meaning: Meaning) -> None:
    """Add the record of one species to the reading; two records if its rows are there twice."""
    formula = formula_of(species, table)
    usual_P0 = ATM if meaning.form.name == "gurvich" else BAR
    for listing in _listings(species, table, meaning, formula):
        own = species._replace(rows=[row for row, _ in listing])
        draft = _draft(listing, own, table, formula, meaning)
        table.reading.keep(with_transitions(identified(draft, own, table, usual_P0)))


def _listings(species: Species, table: Table, meaning: Meaning, formula: Formula) -> list[_Listing]:
    """Read the rows, and split them where a range comes again, as the species is then listed twice."""
    listings: list[_Listing] = []
    ranges: set[tuple[float, float]] = set()
    for row in species.rows:
        try:
            intervals = intervals_of(row, table.layout, meaning, mass_of(formula))
        except InputError as error:
            table.reading.skip(table.file, row.line, species.label, error)
            continue
        for interval in intervals:
            if not listings or (interval.Tmin, interval.Tmax) in ranges:
                listings.append([])
                ranges.clear()
            listings[-1].append((row, interval))
            ranges.add((interval.Tmin, interval.Tmax))
    return listings


def _draft(
    listing: _Listing, species: Species, table: Table, formula: Formula, meaning: Meaning
) -> Substance:
    """Make a record, as yet unnamed. Gurvich's coefficients, and those of Cp alone, need a column of ΔfH."""
    dfH298, H298_H0 = (first_value(species, table, key, formula) for key in ("dfH298", "H298-H0"))
    form, intervals = meaning.form, [interval for _, interval in listing]
    is_relative = dfH298 is None and (isinstance(form, Series) or form.name == "gurvich")
    if isinstance(form, Series):
        intervals, is_continued = _with_constants(listing, table, formula)
        dfH298 = None if is_continued else dfH298
    elif form.name == "gurvich":
        H0 = (dfH298 or 0.0) - (H298_H0 if H298_H0 is not None else _H298_H0(intervals))
        intervals = [replace(interval, h=interval.h + H0) for interval in intervals]
    return Substance(
        name="",
        formula=formula,
        phase="gas",
        curve=Polynomial(tuple(intervals), meaning.gas_constant),
        dfH298=dfH298,
        H298_H0=H298_H0,
        relative_enthalpy=is_relative,
        extra={"form": form.name} if form.name in FORMS and form.name not in GAS_CONSTANTS else {},
    )


def _H298_H0(intervals: list[Interval]) -> float:
    curve = Polynomial(tuple(intervals))
    if not any(low <= T_REF <= high for low, high in curve.spans):
        raise InputError(
            Note("its ranges do not reach {}, so it needs a column 'H298-H0 (kJ/mol)'", kelvin(T_REF))
        )
    return curve.at(T_REF)[1]


def _with_constants(listing: _Listing, table: Table, formula: Formula) -> tuple[list[Interval], bool]:
    """Set h and s from a row's own ΔfH and S298, or else from the range below.

    Also tell whether the first row carries on from the phase listed before it.
    """
    layout, mass = table.layout, mass_of(formula)
    done: list[Interval] = []
    last_stated, is_continued = None, False
    for row, interval in sorted(listing, key=lambda pair: pair[1].Tmin):
        H, S = stated = layout.value(row, "dfH298", mass), layout.value(row, "S298", mass)
        below = done[-1] if done else table.last_intervals.get(str(formula))
        if _is_step(H, S, interval.Tmin) and (done or interval.Tmin > T_REF + 2):
            is_continued |= not done
            heat = H or layout.value(row, "dHtr", mass) or 0.0
            done.append(_continued(below, interval, heat, row.line))
        elif done and (stated == last_stated or (S is None and last_stated and last_stated[0] == H)):
            done.append(_continued(below, interval, layout.value(row, "dHtr", mass) or 0.0, row.line))
        else:
            last_stated = stated
            own = anchored(interval, H or 0.0, layout.required(row, "S298", mass))
            if done:
                _require_joined(done[-1], own, row.line)
            done.append(own)
    table.last_intervals[str(formula)] = done[-1]
    return done, is_continued


def _is_step(H: float | None, S: float | None, T: float) -> bool:
    """Tell whether a range's H and S are those of a transition at its start: nothing, or H = T S."""
    if not H:
        return not S
    return H > 0 and S is not None and abs(H - T * S) < 0.02 * H + 0.006 * T


def _require_joined(below: Interval, interval: Interval, line: int) -> None:
    T = interval.Tmin
    if T <= 0 or abs(T - below.Tmax) > 1:
        return
    (_, H1, S1), (_, H2, S2) = (each.values(T, math.log(T)) for each in (below, interval))
    if abs(jump := H2 - H1 - T * (S2 - S1)) > _MOST_JUMP * R * T:
        template = (
            "taken as values at {}, this row's H and S make G jump by {} at {}; "
            "leave them empty to carry on from the range below, "
            "with any heat of transition under 'dHtr (kJ/mol)'"
        )
        raise LineError(line, Note(template, kelvin(T_REF), Measure(jump, "J/mol", ".4g"), kelvin(T)))


def _continued(below: Interval | None, interval: Interval, heat: float, line: int) -> Interval:
    """Make H and S carry on from the interval below, through any `heat` of transition."""
    T = interval.Tmin
    if below is None or T <= 0 or abs(T - below.Tmax) > 1:
        template = "this range starts at {}, not where the last ends; give it its own dfH298 and S298"
        raise LineError(line, Note(template, kelvin(T)))
    _, H, S = below.values(T, math.log(T))
    return replace(
        anchored(interval, H + heat, S + heat / T, T), transition=interval.transition or bool(heat)
    )
