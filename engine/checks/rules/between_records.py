"""Rules that hold one record against another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.checks import misprints
from thermoterm.engine.checks.counterparts import comparison_temperatures, same_substance
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.rules.joins import MEETING, PRESSURE_STEP, QUANTITIES, is_pressure_step
from thermoterm.engine.checks.rules.structure import shared_range
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import ATM, BAR, T_REF
from thermoterm.engine.thermo.curves import Polynomial

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.substance import Substance

Values = tuple[float, float, float]  # Cp, H and S
_MOST_RIVALS = 12
_WHOLE_FILE = 5  # more records than this with the wrong pressure are one fault, of their file


class Comparison(NamedTuple):
    """A record and its counterpart at a cool and at a hot temperature."""

    other: Substance
    T: Sequence[float]
    ours: Sequence[Values]
    theirs: Sequence[Values]

    def largest(self, factor: float = 1.0) -> tuple[float, int, int]:
        """Return the largest of |ΔH|, T|ΔCp| and T|ΔS| with ours times `factor`, its point and quantity."""
        return max(
            (abs(factor * ours[q] - theirs[q]) * (1 if q == 1 else T), point, q)
            for point, (T, ours, theirs) in enumerate(zip(self.T, self.ours, self.theirs, strict=True))
            for q in range(bool(point) and not self.other.is_gas, 3)  # a solid's Cp peaks near its end
        )


@rule("phase-entropy", "error", 0.5, "J/(mol K)", error_from=5)
def phase_entropy(survey: Survey, tolerance: float) -> Faults:
    """For one formula, S(gas) > S(liquid) > S(solid)."""
    for formula, records in survey.by_formula.items():
        condensed = [record for record in records if not record.is_gas]
        for record in condensed if len(records) > 1 else ():
            for phase in ("gas", "liquid") if record.phase == "solid" else ("gas",):
                freer = [other for other in records if other.phase == phase]
                if fault := _entropy_order(record, freer, tolerance):
                    yield fault._replace(doubtful={"C", "H"} <= set(formula))


@rule("cluster-entropy", "error", 0.5, "J/(mol K)", error_from=20)
def cluster_entropy(survey: Survey, tolerance: float) -> Faults:
    """A gaseous cluster A_n has more entropy than the atom or molecule A."""
    gases = {_counts(records[0]): records for records in survey.by_formula.values()}
    for counts, records in gases.items():
        smallest = min(abs(count) for _, count in counts)
        for n in range(2, min(int(smallest), 12) + 1):
            units = [r for r in gases.get(tuple((s, count / n) for s, count in counts), ()) if r.is_gas]
            clusters = [record for record in records if record.is_gas] if units else []
            for cluster in clusters:
                if fault := _entropy_order(cluster, units, tolerance, larger=True):
                    yield fault._replace(doubtful={"C", "H"} <= set(cluster.formula))


@rule("ion-enthalpy", "error", 1000, "J/mol", error_from=20_000)
def ion_enthalpy(survey: Survey, tolerance: float) -> Faults:
    """A gaseous cation has more enthalpy than the neutral species."""
    for formula, records in survey.by_formula.items():
        parents = survey.by_formula.get(Formula(formula.atoms), ()) if formula.charge > 0 else ()
        if neutrals := list(filter(_has_room_enthalpy, parents)):
            neutral = min(neutrals, key=lambda record: record.state(T_REF).H)
            for ion in filter(_has_room_enthalpy, records):
                ours, theirs = ion.state(T_REF).H, neutral.state(T_REF).H
                if theirs - ours > tolerance:
                    message = f"H is {ours / 1e3:.6g} kJ/mol at 298.15 K, below the {theirs / 1e3:.6g} of"
                    yield Fault(ion, f"{message} {neutral.name}.", theirs - ours, T_REF, "H", (neutral,))


@rule("other-source", "warning", 30_000, "J/mol")
def other_source(survey: Survey, tolerance: float) -> Faults:
    """H, T·S and T·Cp agree with the same substance in another source, and no unit is confused."""
    faults = list(_differences(survey, tolerance))
    pressures = [f for f in faults if f.diagnosis and f.diagnosis.cause == misprints.ATMOSPHERE]
    if len(pressures) <= _WHOLE_FILE:
        yield from faults
        return
    told = {fault.subject for fault in pressures}
    yield from (fault for fault in faults if fault.subject not in told)
    names = ", ".join(fault.subject.name for fault in pressures[1:4])
    first = pressures[0]
    yield first._replace(message=f"{first.message} So it is with {len(pressures) - 1} more, such as {names}.")


def _differences(survey: Survey, tolerance: float) -> Iterator[Fault]:
    for record in survey.records:
        others = [other for other in same_substance(record, survey.others) if shared_range(record, other) > 0]
        if others:
            nearest = min((_compare(record, other) for other in others), key=Comparison.largest)
            size, point, q = nearest.largest()
            why = _confusion(survey, record, nearest, size)
            if why and why.cause.startswith(misprints.ATMOSPHERE):
                yield _difference(record, nearest, 0, 2, T_REF * PRESSURE_STEP)._replace(diagnosis=why)
            elif why or size > tolerance:
                yield _difference(record, nearest, point, q, size)._replace(diagnosis=why)


def _has_room_enthalpy(record: Substance) -> bool:
    return record.is_gas and record.covers(T_REF) and not record.relative_enthalpy


def _counts(record: Substance) -> tuple[tuple[str, float], ...]:
    return tuple(sorted(record.formula.items()))


def _values(record: Substance, T: float) -> Values:
    Cp, H, S = record.require_curve().at(T)
    return Cp, H, S + record.entropy_shift


def _entropy_order(
    record: Substance, others: Sequence[Substance], tolerance: float, larger: bool = False
) -> Fault | None:
    """Find a fault only if the order is wrong against every isomer, and at both ends of the shared range.

    A supercooled liquid or a superheated solid may break it at one end.
    """
    sign, faults = -1 if larger else 1, []
    for other in [other for other in others if shared_range(record, other) >= -MEETING][:_MOST_RIVALS]:
        wrong = []
        for T in comparison_temperatures(record, other):
            ours, theirs = _values(record, T)[2], _values(other, T)[2]
            if not sign * (ours - theirs) > tolerance:
                return None
            wrong.append((sign * (ours - theirs), T, ours, theirs))
        size, T, ours, theirs = wrong[0]
        message = (
            f"S is {ours:.5g} J/(mol K) at {T:.5g} K, {'below' if larger else 'above'} "
            f"the {theirs:.5g} of {other.name}."
        )
        faults.append(Fault(record, message, size, T, "S", (other,)))
    return min(faults, key=lambda fault: fault.size or 0, default=None)


def _compare(record: Substance, other: Substance) -> Comparison:
    T = comparison_temperatures(record, other)
    ours, theirs = [_values(record, at) for at in T], [_values(other, at) for at in T]
    if record.relative_enthalpy or other.relative_enthalpy:
        ours, theirs = ([(Cp, H - side[0][1], S) for Cp, H, S in side] for side in (ours, theirs))
    return Comparison(other, T, ours, theirs)


def _difference(record: Substance, comparison: Comparison, point: int, q: int, size: float) -> Fault:
    other, T = comparison.other, comparison.T[point]
    unit, scale = ("kJ/mol", 1e3) if q == 1 else ("J/(mol K)", 1)
    ours, theirs = comparison.ours[point][q] / scale, comparison.theirs[point][q] / scale
    message = f"{QUANTITIES[q]} is {ours:.6g} {unit} at {T:.5g} K, but {theirs:.6g} for {other.name}"
    return Fault(record, f"{message} in {other.source}.", size, T, QUANTITIES[q], (other,))


def _confusion(survey: Survey, record: Substance, comparison: Comparison, size: float) -> Diagnosis | None:
    """Recognise a difference that is exactly a unit, a sign or a standard pressure."""
    (Cp, H, S), (their_Cp, their_H, their_S) = comparison.ours[0], comparison.theirs[0]
    for factor, slip in misprints.unit_slips(1.0):
        if abs(factor * Cp - their_Cp) < 0.05 * their_Cp and abs(factor * S - their_S) < 0.05 * their_S:
            whole = comparison.largest(factor)[0] < 0.1 * size and isinstance(record.curve, Polynomial)
            return _rescaled(survey, record, factor, slip.cause) if whole else Diagnosis(slip.cause)
        if abs(their_H) > 2e4 and abs(factor * H - their_H) < 0.02 * abs(their_H):
            return Diagnosis(f"{slip.cause} in the formation enthalpy")
    if abs(their_H) > 2e4 and abs(H + their_H) < 0.05 * abs(their_H):
        return Diagnosis(f"{(misprints.LOST_SIGN if H > 0 else misprints.STRAY_SIGN).cause} in the enthalpy")
    if record.is_gas and abs(Cp - their_Cp) < 0.02 and is_pressure_step(S - their_S):
        return _pressure(record, comparison, their_S < S)
    return None


def _pressure(record: Substance, comparison: Comparison, too_high: bool) -> Diagnosis | None:
    if comparison.T[0] != T_REF or (ATM if too_high else BAR) != record.P0:
        return None
    taken, meant = ("1 atm", "1 bar") if too_high else ("1 bar", "1 atm")
    remark = f"It was read as {taken} data; with a standard pressure of {meant} the two agree."
    return Diagnosis(misprints.ATMOSPHERE, remark=remark)


def _rescaled(survey: Survey, record: Substance, factor: float, cause: str) -> Diagnosis:
    printed = survey.printed(record)
    if printed.enthalpy_offset:
        return Diagnosis(cause)
    edits = tuple(printed.edit(k, factor * old) for k, old in enumerate(printed.values.tolist()) if old)
    return Diagnosis(cause, f"{'multiply' if factor > 1 else 'divide'} every coefficient by 4.184", edits)
