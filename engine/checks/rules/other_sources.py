"""The rule that compares each record with the same substance in another source."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.checks import misprints
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.overlap import comparison_temperatures, functions_at_1_bar
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.standard_functions import FUNCTIONS, PRESSURE_STEP, is_pressure_step, measure
from thermoterm.engine.constants import ATM, BAR, T_REF
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.units.notes import Note, kelvin
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.substance import Substance

_Functions = tuple[float, float, float]  # Cp, H and S
_MOST_PRESSURE_FAULTS = 5  # with more, the whole file has the wrong standard pressure: one finding says so
_LARGE_ENTHALPY = 2e4  # J/mol; the ratio of two smaller enthalpies says nothing about their units or signs


class _Difference(NamedTuple):
    size: float  # J/mol: |ΔH|, T|ΔCp| or T|ΔS|
    point: int  # 0 at the low temperature, 1 at the high one
    function: int  # an index into FUNCTIONS


class _Comparison(NamedTuple):
    """A record and its counterpart in another source, at a low and a high temperature."""

    record: Substance
    other: Substance
    T: Sequence[float]
    ours: Sequence[_Functions]
    theirs: Sequence[_Functions]

    @classmethod
    def of(cls, record: Substance, other: Substance) -> _Comparison:
        temperatures = comparison_temperatures(record, other)
        ours = [functions_at_1_bar(record, T) for T in temperatures]
        theirs = [functions_at_1_bar(other, T) for T in temperatures]
        if record.relative_enthalpy or other.relative_enthalpy:
            ours, theirs = _with_enthalpy_rise(ours), _with_enthalpy_rise(theirs)
        return cls(record, other, temperatures, ours, theirs)

    def largest_difference(self, factor: float = 1.0) -> _Difference:
        """Return the largest difference that remains if our values are multiplied by `factor`."""
        differences = []
        for point, T in enumerate(self.T):
            for index, function in enumerate(FUNCTIONS):
                if function == "Cp" and point == 1 and not self.other.is_gas:
                    continue  # a solid's Cp may peak near the end of its range
                apart = abs(factor * self.ours[point][index] - self.theirs[point][index])
                differences.append(_Difference(apart if function == "H" else apart * T, point, index))
        return max(differences)

    def fault(self, difference: _Difference, diagnosis: Diagnosis | None) -> Fault:
        size, point, index = difference
        function, T, other = FUNCTIONS[index], self.T[point], self.other
        ours = measure(function, self.ours[point][index], ".6g")
        theirs = measure(function, self.theirs[point][index], ".6g")
        template = "{} is {} at {}, but {} for {} in {}."
        message = Note(template, function, ours, kelvin(T, ".5g"), theirs, other.name, other.source)
        return Fault(self.record, message, size, T, function, (other,), diagnosis)


@rule("other-source", "warning", 30_000, "J/mol")
def other_source(survey: Survey, tolerance: float) -> Faults:
    """H, T·S and T·Cp agree with the same substance in another source, and no unit is confused."""
    faults = [fault for record in survey.not_estimated if (fault := _fault(survey, record, tolerance))]
    wrong_pressure = list(filter(_has_wrong_pressure, faults))
    if len(wrong_pressure) <= _MOST_PRESSURE_FAULTS:
        yield from faults
        return
    yield from (fault for fault in faults if not _has_wrong_pressure(fault))
    first, *rest = wrong_pressure
    names = listed((fault.subject.name for fault in rest), most=3)
    yield first._replace(message=Note("{} The same holds for {}.", first.message, names))


def _has_wrong_pressure(fault: Fault) -> bool:
    return fault.diagnosis is not None and fault.diagnosis.wrong_pressure


def _with_enthalpy_rise(values: Sequence[_Functions]) -> list[_Functions]:
    """Count H from the first temperature, for records that have no enthalpy of formation."""
    start = values[0][1]
    return [(Cp, H - start, S) for Cp, H, S in values]


def _fault(survey: Survey, record: Substance, tolerance: float) -> Fault | None:
    """Compare a record with the nearest of its counterparts, which may be several polymorphs."""
    if not (counterparts := survey.counterparts.same_substance(record)):
        return None
    if not record.spans:  # its enthalpy is all that such a record has, so it is held to more
        return _enthalpy_fault(record, counterparts, tolerance / 3)
    comparisons = [_Comparison.of(record, other) for other in counterparts]
    nearest = min(comparisons, key=_Comparison.largest_difference)
    difference = nearest.largest_difference()
    diagnosis = _wrong_unit(survey, nearest, difference) or _wrong_sign(nearest) or _wrong_pressure(nearest)
    if diagnosis and diagnosis.wrong_pressure:
        difference = _Difference(T_REF * PRESSURE_STEP, 0, FUNCTIONS.index("S"))
    if diagnosis or difference.size > tolerance:
        return nearest.fault(difference, diagnosis)
    return None


def _enthalpy_fault(record: Substance, counterparts: Sequence[Substance], tolerance: float) -> Fault | None:
    """Compare a record that has one enthalpy and no curve."""
    T, H = record.assigned_T or T_REF, record.dfH298
    theirs = {other: other.state(T).H for other in counterparts if not other.relative_enthalpy}
    if H is None or not theirs:
        return None
    other = min(theirs, key=lambda other: abs(theirs[other] - H))
    comparison = _Comparison(record, other, [T], [(0.0, H, 0.0)], [(0.0, theirs[other], 0.0)])
    difference = comparison.largest_difference()
    return comparison.fault(difference, _wrong_sign(comparison)) if difference.size > tolerance else None


def _wrong_unit(survey: Survey, comparison: _Comparison, difference: _Difference) -> Diagnosis | None:
    """Recognise calories taken for joules or the reverse, in the whole record or in its enthalpy alone."""
    (Cp, H, S), (their_Cp, their_H, their_S) = comparison.ours[0], comparison.theirs[0]
    for factor, misprint in misprints.UNIT_FACTORS:
        if abs(factor * Cp - their_Cp) < 0.05 * their_Cp and abs(factor * S - their_S) < 0.05 * their_S:
            if comparison.largest_difference(factor).size < 0.1 * difference.size:
                return _rescaling(survey, comparison.record, factor, misprint)
            return Diagnosis(misprint.cause)
        if abs(their_H) > _LARGE_ENTHALPY and abs(factor * H - their_H) < 0.02 * abs(their_H):
            return Diagnosis(f"{misprint.cause} in the formation enthalpy")
    return None


def _rescaling(survey: Survey, record: Substance, factor: float, misprint: misprints.Misprint) -> Diagnosis:
    """Offer to multiply every coefficient by `factor`, if the coefficients are all that the record has."""
    if not isinstance(record.curve, Polynomial) or survey.coefficients(record).enthalpy_offset:
        return Diagnosis(misprint.cause)
    coefficients = survey.coefficients(record)
    edits = [coefficients.edit(k, factor * old) for k, old in enumerate(coefficients.values.tolist()) if old]
    fix = f"{misprints.unit_operation(misprint)} every coefficient by 4.184"
    return Diagnosis(misprint.cause, fix, tuple(edits))


def _wrong_sign(comparison: _Comparison) -> Diagnosis | None:
    H, their_H = comparison.ours[0][1], comparison.theirs[0][1]
    if abs(their_H) > _LARGE_ENTHALPY and abs(H + their_H) < 0.05 * abs(their_H):
        return Diagnosis(f"{misprints.sign_candidate(H).misprint.cause} in the enthalpy")
    return None


def _wrong_pressure(comparison: _Comparison) -> Diagnosis | None:
    """Recognise a gas whose Cp agrees at 298.15 K, and whose S would too at the other standard pressure."""
    record = comparison.record
    (Cp, _, S), (their_Cp, _, their_S) = comparison.ours[0], comparison.theirs[0]
    if not (record.is_gas and comparison.T[0] == T_REF):
        return None
    if not (abs(Cp - their_Cp) < 0.02 and is_pressure_step(S - their_S)):
        return None
    if their_S < S and record.P0 == ATM:
        remark = "It was read as 1 atm data; with a standard pressure of 1 bar the two agree."
    elif their_S > S and record.P0 == BAR:
        remark = "It was read as 1 bar data; with a standard pressure of 1 atm the two agree."
    else:
        return None
    return Diagnosis(misprints.ATMOSPHERE, remark=remark, wrong_pressure=True)
