"""Rules that compare related records of one source: phases, clusters and ions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from thermoterm.engine.checks.overlap import (
    SAME_TEMPERATURE,
    comparison_temperatures,
    functions_at_1_bar,
    shared_range,
)
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.standard_functions import measure
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.units.notes import Note, kelvin

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.substance import Substance

_MOST_ISOMERS = 12  # to compare one record with; a mechanism may have hundreds of one formula
_LARGEST_CLUSTER = 12  # monomers


@rule("phase-entropy", "error", 0.5, "J/(mol K)", error_from=5)
def phase_entropy(survey: Survey, tolerance: float) -> Faults:
    """For one formula, S(gas) > S(liquid) > S(solid)."""
    for records in survey.by_formula.values():
        for record in records:
            if record.is_gas:
                continue
            less_ordered_phases = ("gas", "liquid") if record.phase == "solid" else ("gas",)
            for phase in less_ordered_phases:
                others = [other for other in records if other.phase == phase]
                if fault := _entropy_order_fault(record, others, tolerance, should_be_higher=False):
                    yield fault


@rule("cluster-entropy", "error", 0.5, "J/(mol K)", error_from=20)
def cluster_entropy(survey: Survey, tolerance: float) -> Faults:
    """A gaseous cluster A_n has more entropy than the atom or molecule A."""
    for cluster, monomers in _clusters_and_monomers(survey):
        if fault := _entropy_order_fault(cluster, monomers, tolerance, should_be_higher=True):
            yield fault


@rule("ion-enthalpy", "error", 1000, "J/mol", error_from=20_000)
def ion_enthalpy(survey: Survey, tolerance: float) -> Faults:
    """A gaseous cation has more enthalpy than the neutral species."""
    for formula, records in survey.by_formula.items():
        if formula.charge <= 0:
            continue
        neutrals = list(filter(_is_gas_with_enthalpy, survey.by_formula.get(Formula(formula.atoms), ())))
        if not neutrals:
            continue
        neutral = min(neutrals, key=lambda record: record.state(T_REF).H)
        H_neutral = neutral.state(T_REF).H
        for ion in filter(_is_gas_with_enthalpy, records):
            H_ion = ion.state(T_REF).H
            if H_neutral - H_ion > tolerance:
                ours, theirs = measure("H", H_ion, ".6g"), measure("H", H_neutral, ".6g")
                message = Note(
                    "H is {} at {}, below the {} of {}.", ours, kelvin(T_REF), theirs, neutral.name
                )
                yield Fault(ion, message, H_neutral - H_ion, T_REF, "H", (neutral,))


def is_organic(record: Substance) -> bool:
    """Two records with one organic formula may well be isomers, so a fault between them is doubtful."""
    return "C" in record.formula and "H" in record.formula


def _is_gas_with_enthalpy(record: Substance) -> bool:
    return record.is_gas and record.covers(T_REF) and not record.relative_enthalpy


def _clusters_and_monomers(survey: Survey) -> Iterator[tuple[Substance, list[Substance]]]:
    """Yield each gas whose formula is a whole multiple of another gas's, with the records of that gas."""
    gases = {}
    for formula, records in survey.by_formula.items():
        gases[tuple(sorted(formula.items()))] = [record for record in records if record.is_gas]
    for counts, clusters in gases.items():
        fewest_atoms = int(min(abs(count) for _, count in counts))
        for n in range(2, min(fewest_atoms, _LARGEST_CLUSTER) + 1):
            if monomers := gases.get(tuple((symbol, count / n) for symbol, count in counts)):
                for cluster in clusters:
                    yield cluster, monomers


def _entropy_order_fault(
    record: Substance, isomers: Sequence[Substance], tolerance: float, should_be_higher: bool
) -> Fault | None:
    """Return the smallest fault if the entropy is on the wrong side of every one of `isomers`."""
    comparable = [other for other in isomers if shared_range(record, other) >= -SAME_TEMPERATURE]
    faults = []
    for other in comparable[:_MOST_ISOMERS]:
        fault = _entropy_pair_fault(record, other, tolerance, should_be_higher)
        if fault is None:
            return None
        faults.append(fault)
    return min(faults, key=lambda fault: fault.size or 0, default=None)


def _entropy_pair_fault(
    record: Substance, other: Substance, tolerance: float, should_be_higher: bool
) -> Fault | None:
    """Return a fault if the order is wrong at both ends of the shared range.

    One end is not enough, because a supercooled liquid or a superheated solid may break the order there.
    """
    cool, hot = comparison_temperatures(record, other)
    sign = -1 if should_be_higher else 1

    def violation(T: float) -> float:
        return sign * (functions_at_1_bar(record, T)[2] - functions_at_1_bar(other, T)[2])

    if not (violation(cool) > tolerance and violation(hot) > tolerance):
        return None
    ours, theirs = (measure("S", functions_at_1_bar(one, cool)[2], ".5g") for one in (record, other))
    side = "below" if should_be_higher else "above"
    message = Note("S is {} at {}, {} the {} of {}.", ours, kelvin(cool, ".5g"), side, theirs, other.name)
    return Fault(record, message, violation(cool), cool, "S", (other,), doubtful=is_organic(record))
