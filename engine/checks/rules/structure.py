"""Rules on how a record is put together, and on what its reader had to say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from thermoterm.engine.checks.coefficients import significant_digits
from thermoterm.engine.checks.counterparts import is_excited
from thermoterm.engine.checks.misprints import decade, diagnose_number
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.rules.table_columns import restored_signs
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.curves import Interval, Polynomial

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.substance import Substance

_ISOTOPES = 0.03  # relative; how far their masses lie apart
_DIATOMIC_GASES = ("H", "D", "T", "N", "O", "F", "Cl")
_ATOMIC_GASES = ("He", "Ne", "Ar", "Kr", "Xe", "Rn", "E")


@rule("interval-inverted", "error", 0, "K")
def interval_inverted(survey: Survey, tolerance: float) -> Faults:
    """Each interval ends above where it starts."""
    for record in survey.records:
        for interval in record.curve.intervals if isinstance(record.curve, Polynomial) else ():
            low, high = interval.Tmin, interval.Tmax
            if low < 0:
                yield Fault(record, f"The interval {low:g} to {high:g} K starts below 0 K.", None, low)
            elif low - high >= tolerance:
                fault = "empty" if low == high else "inverted"
                message = f"The interval {low:g} to {high:g} K is {fault}, so its coefficients are unused."
                yield Fault(record, message, low - high, low)


@rule("interval-overlap", "error", 0.01, "K", error_from=2)
def interval_overlap(survey: Survey, tolerance: float) -> Faults:
    """The intervals of a record do not overlap."""
    for record, below, above in _neighbours(survey):
        end = min(below.Tmax, above.Tmax)
        if end - above.Tmin > tolerance:
            message = f"Two intervals both cover {above.Tmin:g} to {end:g} K."
            yield Fault(record, message, end - above.Tmin, above.Tmin)


@rule("interval-gap", "error", 0.01, "K", error_from=2)
def interval_gap(survey: Survey, tolerance: float) -> Faults:
    """The intervals of a record leave no gap."""
    for record, below, above in _neighbours(survey):
        if above.Tmin - below.Tmax > tolerance and not record.covers((below.Tmax + above.Tmin) / 2):
            message = f"No interval covers {below.Tmax:g} to {above.Tmin:g} K."
            yield Fault(record, message, above.Tmin - below.Tmax, below.Tmax)


@rule("duplicate", "warning", 0.01, "K")
def duplicate(survey: Survey, tolerance: float) -> Faults:
    """No name is defined twice over the same temperatures."""
    yield from _problems(survey, "duplicate", "Left out as a duplicate")
    by_name: dict[tuple[str, str], list[Substance]] = defaultdict(list)
    for record in survey.records:
        earlier = by_name[record.name, record.phase]
        for first in earlier[-8:]:
            if shared_range(first, record) > tolerance:
                message = f"The record at line {first.line} has this name too, over the same temperatures."
                yield Fault(record, message, others=(first,))
                break
        earlier.append(record)


@rule("molar-mass", "error", 0.002, "relative", error_from=0.02)
def molar_mass(survey: Survey, tolerance: float) -> Faults:
    """The stated molar mass is that of the formula."""
    for record in survey.records:
        if record.stated_molar_mass and record.formula.is_real:
            stated, computed = record.stated_molar_mass * 1e3, record.formula.molar_mass * 1e3
            if computed > 0 and (size := abs(stated / computed - 1)) > tolerance:
                rounding = min(0.5, 0.5 * 10.0 ** (decade(stated) + 1 - max(significant_digits(stated), 2)))
                isotopes = size < _ISOTOPES and any(map(_has_no_standard_weight, record.formula.atoms))
                if isotopes or abs(stated - computed) <= rounding:
                    continue
                message = f"The molar mass is given as {stated:.7g} g/mol, but {record.formula} weighs"
                digits = max(significant_digits(stated), 4)
                why = diagnose_number("molar mass", stated, computed, 1e-4 * computed, f".{digits}g")
                yield Fault(record, f"{message} {computed:.6g}.", size, quantity="", diagnosis=why)


@rule("formation-enthalpy", "error", 100, "J/mol", error_from=2000, symptom="stated")
def formation_enthalpy(survey: Survey, tolerance: float) -> Faults:
    """The stated ΔfH(298.15 K) is what the curve gives."""
    for record in survey.records:
        if states_own_enthalpy(record):
            stated, H = record.dfH298 or 0.0, record.require_curve().at(T_REF)[1]
            if abs(H - stated) > tolerance + _rounded(stated):
                size = abs(H - stated) - _rounded(stated) - survey.rounding(record, T_REF)[1]
                message = f"ΔfH(298.15 K) is stated as {stated / 1e3:.6g} kJ/mol, but the curve gives"
                if size > tolerance:
                    message = f"{message} {H / 1e3:.6g}."
                    yield Fault(
                        record, message, size, T_REF, "H", doubtful=_may_be_metastable(survey, record)
                    )


@rule("reference-element", "error", 100, "J/mol", error_from=1000)
def reference_element(survey: Survey, tolerance: float) -> Faults:
    """An element in its reference state has H(298.15 K) = 0."""
    for formula, records in survey.by_formula.items():
        if len(formula) != 1:
            continue
        forms = [r for r in records if _may_be_reference(r) and r.covers(T_REF) and not r.relative_enthalpy]
        if forms:
            lowest = min(forms, key=lambda record: abs(record.state(T_REF).H))
            H = lowest.state(T_REF).H
            if abs(H) > tolerance and (size := abs(H) - survey.rounding(lowest, T_REF)[1]) > tolerance:
                # A file may hold only diamond, or only singlet oxygen.
                plain = lowest.name.upper() == f"{formula}(G)".upper() or lowest.dfH298 == 0
                message = f"H(298.15 K) is {H / 1e3:.4g} kJ/mol, and no other form of {formula} has zero."
                yield Fault(lowest, message, size, T_REF, "H", doubtful=not plain)


@rule("unreadable", "error", 0, "records")
def unreadable(survey: Survey, tolerance: float) -> Faults:
    """Every record can be read."""
    faults = _problems(survey, "skipped", "Could not be read")
    yield from faults if len(faults) > tolerance else ()


@rule("repaired", "warning", 0, "records")
def repaired(survey: Survey, tolerance: float) -> Faults:
    """No record needed a repair or left a doubt in reading."""
    signs = {
        (r.file, columns["line"][row]) for r, columns in survey.columns for row in restored_signs(r, columns)
    }
    repairs = _problems(survey, "repaired", "Repaired in reading")
    faults = [f for f in repairs if not ("sign" in f.message and (f.subject.file, f.subject.line) in signs)]
    faults += _problems(survey, "warning", "In doubt")
    yield from faults if len(faults) > tolerance else ()


def states_own_enthalpy(record: Substance) -> bool:
    return record.dfH298 is not None and not record.relative_enthalpy and record.covers(T_REF)


def shared_range(first: Substance, second: Substance) -> float:
    """Return the width in K over which both have data; it is negative if they are apart."""
    if not (first.spans and second.spans):
        return -1.0
    return min(first.spans[-1][1], second.spans[-1][1]) - max(first.spans[0][0], second.spans[0][0])


def _neighbours(survey: Survey) -> Iterator[tuple[Substance, Interval, Interval]]:
    for (owner, below), (next_owner, above) in pairwise(survey.intervals):
        if owner == next_owner and below.Tmax != above.Tmin:
            yield survey.records[owner], below, above


def _problems(survey: Survey, kind: str, opening: str) -> list[Fault]:
    chosen = [problem for problem in survey.problems if problem.kind == kind]
    return [Fault(problem, f"{opening}: {problem.cause.rstrip('.')}.") for problem in chosen]


def _has_no_standard_weight(symbol: str) -> bool:
    """For technetium, promethium and most elements past bismuth, each source picks an isotope."""
    return symbol in ("Tc", "Pm") or (elements()[symbol].number > 83 and symbol not in ("Th", "U"))


def _rounded(stated: float) -> float:
    """Allow for an enthalpy that was stated in whole kJ."""
    return 500.0 if stated and stated % 1000 == 0 else 0.0


def _may_be_metastable(survey: Survey, record: Substance) -> bool:
    """Some sources repeat, in every condensed phase, the enthalpy of the one stable at room temperature."""
    others = (other for other in survey.by_formula.get(record.formula, ()) if other is not record)
    return not record.is_gas and any(other.dfH298 == record.dfH298 for other in others)


def _may_be_reference(record: Substance) -> bool:
    [(symbol, count)] = record.formula.items()
    if symbol in _DIATOMIC_GASES or symbol in _ATOMIC_GASES:
        return record.is_gas and count == (2 if symbol in _DIATOMIC_GASES else 1) and not is_excited(record)
    at_room_temperature = ("liquid" if symbol in ("Br", "Hg") else "solid", "condensed")
    return record.formula.is_real and record.phase in at_room_temperature and count <= 2
