"""Rules that any real substance obeys."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.constants import T_REF, R

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

TRANSLATION = 2.5 * R
_EXCITED_FROM = 3000.0  # K; electronic levels can add their most to Cp from here on


def classical_limit(record: Substance) -> float:
    """Return a gas's Cp with every vibration fully excited, taking a molecule as linear; else infinity."""
    if not (record.is_gas and record.formula):
        return np.inf
    return R * max(2.5, 3 * sum(record.formula.atoms.values()) - 1.5)


def above_ceiling(Cp: Array, T: Array, limit: Array | float) -> Array:
    """Return how far Cp is above a classical limit, as a fraction of it, beyond what electrons can add."""
    electronic = np.where(np.asarray(limit) < 5 * R, 6 * R, 2 * R) * np.clip(T / _EXCITED_FROM, 0.2, 1)
    return np.asarray((Cp - electronic) / limit - 1)


@rule("cp-positive", "error", 0.01, "J/(mol K)", symptom="physical")
def cp_positive(survey: Survey, tolerance: float) -> Faults:
    """Cp is above zero."""
    for record, T, Cp, size in _past(survey, "Cp", -survey.samples.Cp, tolerance):
        yield Fault(record, f"Cp is {Cp:.4g} J/(mol K) at {T:.5g} K; it must be positive.", size, T)


@rule("entropy-positive", "error", 0.01, "J/(mol K)", error_from=1, symptom="physical")
def entropy_positive(survey: Survey, tolerance: float) -> Faults:
    """S is above zero, for gaseous ions too."""
    for record, T, S, size in _past(survey, "S", -survey.samples.S, tolerance):
        if record.is_gas or not record.formula.charge:  # dissolved ions are counted from H+
            yield Fault(record, f"S is {S:.4g} J/(mol K) at {T:.5g} K; it must be positive.", size, T, "S")


@rule("enthalpy-positive", "error", 10, "J/mol", error_from=500)
def enthalpy_positive(survey: Survey, tolerance: float) -> Faults:
    """H − H(0) is above zero, where the source gives H(298.15) − H(0)."""
    zero = np.array([_enthalpy_at_zero(record) for record in survey.records])
    rise = survey.samples.H - zero[survey.samples.owner]
    for record, sample in survey.worst(-rise, tolerance):
        T = float(survey.samples.T[sample])
        if (size := -rise[sample] - survey.rounding(record, T)[1]) > tolerance:
            message = f"H − H(0) is {rise[sample] / 1e3:.4g} kJ/mol at {T:.5g} K; it must be positive."
            yield Fault(record, message, size, T, "H")


@rule("gas-cp-minimum", "error", 0.05, "R", error_from=0.5, symptom="physical")
def gas_cp_minimum(survey: Survey, tolerance: float) -> Faults:
    """A gas has Cp of at least 5R/2."""
    samples = survey.samples
    judged = survey.is_gas.copy()
    judged[samples.owner[samples.Cp < -cp_positive.tolerance]] = False
    deficit = np.where(judged[samples.owner], (TRANSLATION - samples.Cp) / R, 0)
    for record, T, Cp, size in _past(survey, "Cp", deficit, tolerance, R):
        message = f"Cp is {Cp:.4g} J/(mol K) at {T:.5g} K; no gas has less than 5R/2 = {TRANSLATION:.4g}."
        yield Fault(record, message, size, T)


@rule("gas-cp-maximum", "error", 0.25, "of the limit", error_from=1, symptom="physical")
def gas_cp_maximum(survey: Survey, tolerance: float) -> Faults:
    """A gas's Cp is not far above its classical limit, with an allowance for electronic levels."""
    samples = survey.samples
    limits = np.array([classical_limit(record) for record in survey.records])
    excess = above_ceiling(samples.Cp, samples.T, limits[samples.owner])
    for record, sample in survey.worst(excess, tolerance):
        T, Cp, limit = float(samples.T[sample]), samples.Cp[sample], classical_limit(record)
        if (size := excess[sample] - survey.rounding(record, T)[0] / limit) > tolerance:
            message = f"Cp is {Cp:.4g} J/(mol K) at {T:.5g} K, far above the classical limit of {limit:.4g}."
            yield Fault(record, message, size, T)


def _past(
    survey: Survey, quantity: str, excess: Array, tolerance: float, unit: float = 1.0
) -> Iterator[tuple[Substance, float, float, float]]:
    """Yield record, T, value and size wherever rounding cannot explain an excess, given in `unit`."""
    for record, sample in survey.worst(excess, tolerance):
        T = float(survey.samples.T[sample])
        size = excess[sample] - survey.rounding(record, T)[("Cp", "H", "S").index(quantity)] / unit
        if size > tolerance:
            yield record, T, getattr(survey.samples, quantity)[sample], size


def _enthalpy_at_zero(record: Substance) -> float:
    if record.H298_H0 is None or not record.spans:
        return np.nan
    if record.relative_enthalpy:
        return -record.H298_H0
    H298 = record.require_curve().at(T_REF)[1] if record.covers(T_REF) else record.dfH298
    return np.nan if H298 is None else H298 - record.H298_H0
