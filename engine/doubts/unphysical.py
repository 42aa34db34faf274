"""The physical checks of an import, made without NumPy on a user's record wherever it is used.

Only what `check` would call an error is reported, and a Cp that no solid or liquid has.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.thermo import bounds
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Measure, Note, kelvin

_STEPS = 6  # in each interval
_COLDEST = 50.0  # K; a fit that is printed as starting at 0 K is not meant for it
_MOST_CONDENSED = 20 * bounds.DULONG_PETIT  # per atom; the peak of a λ-transition stays below it
_LEAST_JUMP = 0.5  # of RT


class Violation(NamedTuple):
    text: str
    low: float  # the temperatures at which it bears on a result
    high: float


def violations(record: Substance) -> list[Violation]:
    """Return the first impossible value in each interval of a record, and any large jump in G."""
    if not record.spans or record.is_solute:
        return []
    found = []
    for low, high, temperatures in _pieces(record):
        faults = (_fault_at(record, T, above=high > T) for T in temperatures)
        if fault := next(filter(None, faults), ""):
            found.append(Violation(fault, low, high))
    return [*found, *_jumps(record)]


def _pieces(record: Substance) -> Iterator[tuple[float, float, list[float]]]:
    curve = record.require_curve()
    if not isinstance(curve, Polynomial):
        yield *record.spans[0], list(curve.T)
        return
    for interval in curve.usable:
        low, high = min(max(interval.Tmin, _COLDEST), interval.Tmax), interval.Tmax
        yield (
            min(interval.Tmin, T_REF) if low <= 300 else low,
            high,
            [low + (high - low) * i / _STEPS for i in range(_STEPS + 1)],
        )


def _fault_at(record: Substance, T: float, above: bool) -> str:
    Cp, _, S = record.require_curve().at(T, above)
    is_dissolved_ion = record.formula.charge and not record.is_gas
    if cause := _why_impossible(record, Cp, T):
        return Note("Cp is {} at {}, {}.", Measure(Cp, "J/(mol K)", ".4g"), kelvin(T, ".5g"), cause)
    if S < -1 and not is_dissolved_ion:
        return Note("S is {} at {}, but must be positive.", Measure(S, "J/(mol K)", ".4g"), kelvin(T, ".5g"))
    return ""


def _why_impossible(record: Substance, Cp: float, T: float) -> str:
    formula = record.formula
    if Cp < -0.01:
        return "but must be positive"
    if not (formula.is_real and formula.atoms):
        return "" if Cp < bounds.ABSURD_CP else "far more than any substance has"
    if not record.is_gas:
        is_too_high = Cp > _MOST_CONDENSED * bounds.atom_count(formula)
        return "far more than any solid or liquid of this formula has" if is_too_high else ""
    if Cp < bounds.MONATOMIC_CP - 0.5 * R:
        return "but no gas has less than 5R/2"
    is_too_high = Cp > 1.25 * bounds.classical_gas_cp(formula) + bounds.electronic_cp(formula, T)
    return (
        "far above the classical limit of this gas"
        if (is_too_high and T <= 6000) or Cp > bounds.ABSURD_CP
        else ""
    )


def _jumps(record: Substance) -> Iterator[Violation]:
    curve = record.curve
    for below, above in pairwise(curve.usable if isinstance(curve, Polynomial) else ()):
        T = above.Tmin
        if T > 0 and math.isclose(below.Tmax, T):
            (_, H1, S1), (_, H2, S2) = (record.require_curve().at(T, side) for side in (False, True))
            if abs(jump := H2 - H1 - T * (S2 - S1)) > _LEAST_JUMP * R * T:
                text = Note("G jumps by {} at {}.", Measure(jump, "J/mol", ".4g"), kelvin(T, ".5g"))
                yield Violation(text, 0.0, math.inf)
