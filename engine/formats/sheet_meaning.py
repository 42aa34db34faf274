"""Choosing what a table's coefficients mean: what is stated, or else the one reading with a physical Cp."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import CALORIE
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.headings import molar_unit
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_forms import Complete, Form, Series, possible_forms
from thermoterm.engine.formats.sheet_rows import GAS_CONSTANTS, Meaning, intervals_of
from thermoterm.engine.formats.sheet_species import Species, Table, mass_of, quiet_formula, stated_phase
from thermoterm.engine.formats.sheet_statements import stated_unit
from thermoterm.engine.thermo import bounds
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.units.notes import Measure, Note, joined, kelvin

_JOULES, _CALORIES = "J/(mol K)", "cal/(mol K)"
_MOST_ROWS = 40  # that a reading is judged by
_STEPS = 4
# Nobody prints coefficients that add so little to Cp: one column of them, or all but the constant.
_IDLE_COLUMN, _IDLE_TABLE = 1e-5, 5e-3
_CLEARLY_FEWER = 0.8  # of the best reading's physical rows
_DOUBTFUL_SHARE = 0.02  # of Cp at room temperature, in a term c/T² whose sign is not stated
_SAME_CP = 1e-4


class _Sample(NamedTuple):
    row: Row
    formula: Formula
    states: tuple[bool, ...]  # whether it is a gas; both if its phase is not stated
    is_solute: bool


class _Trial(NamedTuple):
    """How a table fares in one reading."""

    meaning: Meaning
    values: list[float]  # Cp at each sampled temperature
    faults: list[tuple[float, float]]  # Cp and T, for each row that is not physical
    physical: int
    idle: int  # signs that the columns are too small for this reading


def choose_meaning(table: Table, listed: Sequence[Species]) -> Meaning:
    """Return how to read a table of coefficients, and say so in a note; refuse if that is in doubt."""
    forms, is_stated = possible_forms(table)
    if not forms:
        raise LineError(table.layout.line, "no known form has these powers of K; state it with --cp-form")
    _require_columns(table, forms[0])
    units = _possible_units(table, forms[0])
    meanings = [Meaning(form, unit) for unit in units for form in forms]
    if len(meanings) == 1 and (isinstance(forms[0], Complete) or table.options.table.cp_form):
        chosen, reason = meanings[0], ""
    else:
        samples = _samples(table, listed)
        chosen = _only_physical([_trial(meaning, samples, table) for meaning in meanings], table)
        is_deduced = len(forms) > 1 or chosen.unit != units[0]
        reason = "; no other known reading gives a physical Cp" if is_deduced and samples else ""
        if not is_stated:
            _require_plain_sign(chosen, samples, table)
    _require_entropy_unit(table, chosen)
    if reason or chosen.form.name not in GAS_CONSTANTS:
        table.reading.note(f"The coefficients are read as {chosen}{reason}.")
    return chosen


def _require_columns(table: Table, form: Form) -> None:
    layout = table.layout
    has_Tmin = "Tmin" in layout or isinstance(form, Series)  # which may start at 298.15 K
    if "Trange" not in layout and not (has_Tmin and "Tmax" in layout):
        raise LineError(layout.line, "coefficients need the columns 'Tmin (K)' and 'Tmax (K)'")
    if isinstance(form, Complete) and len(form.key_sets) > 1 and "Tmid" not in layout:
        raise LineError(layout.line, "two ranges in a row need the column 'Tmid (K)', where they meet")
    if isinstance(form, Series):
        # With no T column, a plain S, ΔfH or H can only be the value at 298.15 K.
        for plain, at_298 in (("S", "S298"), ("dfH", "dfH298"), ("H", "dfH298")):
            if plain in layout and at_298 not in layout:
                layout.columns[at_298] = layout.columns[plain]
        if "S298" not in layout:
            cause = "coefficients of Cp alone need a column such as 'S298 (J/mol/K)'"
            raise LineError(layout.line, f"{cause}, and 'dfH298 (kJ/mol)' to take part in reactions")
    others = ["Tmin", "Tmid", "Tmax", "Trange", "dfH298", "S298", "H298-H0", "dHtr", "P0"]
    layout.require_unambiguous([*form.keys, *others])


def _possible_units(table: Table, form: Form) -> list[str]:
    """Coefficients with no unit share that of the first, of the title, or of S298. Else it is not known."""
    layout = table.layout
    if form.name in GAS_CONSTANTS:
        return ["R"]
    if layout.coefficient_unit(form.keys[0]).factor:
        return [layout.columns[form.keys[0]].unit]
    if stated := stated_unit(table, "Cp"):
        return [stated]
    own = [layout.columns[key].unit for key in form.keys if layout.coefficient_unit(key).factor]
    entropy = molar_unit(layout.columns["S298"].unit) if "S298" in layout else None
    if entropy and entropy.per_mass:
        return [layout.columns["S298"].unit]
    if entropy or own:
        factor = entropy.factor if entropy and not own else layout.coefficient_unit_of(own[0]).factor
        return [_CALORIES if factor == CALORIE else _JOULES, *own[:1]]
    return [_JOULES, _CALORIES, "R"] if isinstance(form, Series) else [_JOULES, _CALORIES]


def _require_entropy_unit(table: Table, meaning: Meaning) -> None:
    layout, unit = table.layout, table.layout.coefficient_unit_of(meaning.unit)
    if isinstance(meaning.form, Series) and not layout.columns["S298"].unit:
        heading = quoted(layout.columns["S298"].heading)
        if unit.factor != 1 or unit.per_mass:
            cause = f"{heading} has no unit, and Cp is not in J/(mol K); head it as in 'S298 (cal/mol/K)'"
            raise LineError(layout.line, cause)
        table.reading.note(f"The heading {heading} has no unit; like Cp, it is taken in J/(mol K).")


def _samples(table: Table, listed: Sequence[Species]) -> list[_Sample]:
    rows = [(species, row) for species in listed for row in species.rows]
    samples = []
    for species, row in rows[:: len(rows) // _MOST_ROWS + 1]:
        phase = stated_phase(species, table)
        states = (phase == "gas",) if phase else (True, False)
        samples.append(_Sample(row, quiet_formula(species, table), states, phase == "aqueous"))
    return samples


def _temperatures(interval: Interval) -> list[float]:
    low = min(max(interval.Tmin, 200.0), interval.Tmax)
    return [low + (interval.Tmax - low) * i / _STEPS for i in range(_STEPS + 1)]


def _trial(meaning: Meaning, samples: Sequence[_Sample], table: Table) -> _Trial:
    values, faults, physical = [], [], 0
    shares: dict[float, float] = {}  # by exponent: the most that a term adds to Cp
    for sample in samples:
        with suppress(InputError):  # the row is reported when it is read
            points = []
            for interval in intervals_of(sample.row, table.layout, meaning, mass_of(sample.formula)):
                for T in _temperatures(interval):
                    Cp = interval.values(T, math.log(T))[0]
                    points.append((Cp * meaning.gas_constant, T))
                    for p, c in zip(interval.exponents, interval.coefficients, strict=True):
                        if c and Cp:
                            shares[p] = max(shares.get(p, 0.0), abs(c * T**p / Cp))
            values += [Cp for Cp, _ in points]
            if fault := _unphysical(points, sample):
                faults.append(fault)
            else:
                physical += 1
    varying = [share for p, share in shares.items() if p] if isinstance(meaning.form, Series) else []
    idle = sum(share < _IDLE_COLUMN for share in varying) + (max(varying, default=1) < _IDLE_TABLE)
    return _Trial(meaning, values, faults, physical, idle)


def _unphysical(points: list[tuple[float, float]], sample: _Sample) -> tuple[float, float] | None:
    """Return a Cp and its T that the substance cannot have, in any of its possible states."""
    if sample.is_solute:
        return next(((Cp, T) for Cp, T in points if abs(Cp) > bounds.ABSURD_CP), None)
    fault = None
    for is_gas in sample.states:
        ranges = ((Cp, T, *bounds.usual_cp(sample.formula, is_gas, T)) for Cp, T in points)
        if not (fault := next(((Cp, T) for Cp, T, low, high in ranges if not low <= Cp <= high), None)):
            break
    return fault


def _only_physical(trials: list[_Trial], table: Table) -> Meaning:
    first, line = trials[0], table.layout.line
    if not first.values:
        return first.meaning
    passing = [trial for trial in trials if trial.physical > len(trial.faults)]
    if not passing:
        form = first.meaning.form
        if isinstance(form, Complete) and len(form.key_sets) == 1:
            return first.meaning  # its record gets a warning wherever it is used
        Cp, T = first.faults[0]
        template = "no known reading gives a physical Cp; {} gives {} at {}. {}"
        cure = "Check the numbers, or state the equation with --cp-form and its unit with --table-units"
        raise LineError(
            line, Note(template, first.meaning, Measure(Cp, "J/(mol K)", ".4g"), kelvin(T, ".5g"), cure)
        )
    if isinstance(first.meaning.form, Complete) and len(first.meaning.form.key_sets) == 1:
        return passing[0].meaning  # the form is published in joules
    most = max(trial.physical for trial in passing)
    passing = [trial for trial in passing if trial.physical > _CLEARLY_FEWER * most]
    fewest = min(trial.idle for trial in passing)
    distinct: list[_Trial] = []
    for trial in passing:
        if trial.idle == fewest and not any(_agree(trial, other) for other in distinct):
            distinct.append(trial)
    if len(distinct) > 1:
        raise LineError(line, _choice_between([trial.meaning for trial in distinct]))
    return distinct[0].meaning


def _agree(one: _Trial, other: _Trial) -> bool:
    pairs = zip(one.values, other.values, strict=False)
    return all(math.isclose(a, b, rel_tol=_SAME_CP) for a, b in pairs)


def _choice_between(meanings: Sequence[Meaning]) -> str:
    form = meanings[0].form
    if len({str(meaning.form) for meaning in meanings}) == 1:
        cure = "state the unit with --table-units"
    elif isinstance(form, Complete):
        cure = "state which with --cp-form nasa7-low-first or nasa7-high-first"
    else:
        cure = f"state the equation in a title, or as in --cp-form {quoted(str(form), 120)}"
    readings = joined("; or ", [str(meaning) for meaning in meanings[:4]])
    return Note("more than one reading gives a physical Cp: {}. To choose, {}", readings, cure)


def _require_plain_sign(meaning: Meaning, samples: Sequence[_Sample], table: Table) -> None:
    """Refuse a table that may follow Maier and Kelley's own a + bT − c/T², in which c is printed positive.

    Three columns confirm the plus only if c is negative and so large that, with a minus, Cp would fall on
    heating. Longer forms are printed with a plus, unless that makes a solid's Cp fall.
    """
    form, doubtful = meaning.form, 0
    if not isinstance(form, Series):
        return
    key = next((key for key, term in form.terms.items() if term.exponent == -2), "")
    for sample in samples if key else ():
        with suppress(InputError):
            (interval,) = intervals_of(sample.row, table.layout, meaning, mass_of(sample.formula))
            c, T = interval.coefficients[interval.exponents.index(-2)], _temperatures(interval)[0]
            Cp, warmer = (interval.values(x, math.log(x))[0] for x in (T, T + 10))
            share = c / T**2 / Cp if Cp > 0 and T < 400 else 0.0
            if len(form.terms) == 3:
                hotter = [x for x in (T * 1.1**i for i in range(12)) if x <= interval.Tmax] or [T]
                with_minus = [interval.values(x, math.log(x))[0] - 2 * c / x**2 for x in hotter]
                is_confirmed = c < 0 and min(with_minus) < (1 - _DOUBTFUL_SHARE) * with_minus[0]
                doubtful += abs(share) > _SAME_CP and not is_confirmed
            else:
                doubtful += share > _DOUBTFUL_SHARE and warmer < Cp and False in sample.states
    if 2 * doubtful > len(samples):
        negated = form._replace(
            terms=form.terms | {key: form.terms[key]._replace(factor=-form.terms[key].factor)}
        )
        raise LineError(table.layout.line, _choice_between([meaning._replace(form=negated), meaning]))
