"""Rules on the places where intervals, or phases, meet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.checks.coefficients import term_values
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.misprints import ATMOSPHERE
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.constants import ATM, BAR, R

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.curves import Array, Interval
    from thermoterm.engine.thermo.substance import Substance

QUANTITIES = ("Cp", "H", "S")
PRESSURE_STEP = R * float(np.log(ATM / BAR))  # J/(mol K), between the entropies at 1 bar and 1 atm
MEETING = 0.01  # K; ends this close are one temperature
_COMMON_SLIPS = np.array([-1, 10, 0.1, 100, 0.01])


class Transition(NamedTuple):
    below: Substance
    above: Substance
    T: float
    heat: float
    entropy: float

    @property
    def name(self) -> str:
        same = self.below is self.above
        return f"at {self.T:g} K" if same else f"from {self.below.name} at {self.T:g} K"

    def rounding(self, survey: Survey) -> Array:
        return survey.rounding(self.below, self.T) + survey.rounding(self.above, self.T, above=True)


class Joins(NamedTuple):
    """Where the intervals of a survey meet. `steps` and `units` have rows for Cp, H and S."""

    rows: NDArray[np.intp]  # the lower interval's, in the survey
    T: Array
    steps: Array
    units: Array  # Cp itself, RT and R

    @classmethod
    def of(cls, survey: Survey) -> Joins:
        grid, owner = survey.grid, survey.interval_owner
        rows = np.flatnonzero((owner[1:] == owner[:-1]) & (abs(grid[0, 1:, 0] - grid[0, :-1, -1]) <= MEETING))
        below, above = grid[:, rows, -1], grid[:, rows + 1, 0]
        units = natural_units(above[0])
        units[0] = np.maximum(np.minimum(abs(below[1]), abs(above[1])), R)
        return cls(rows, above[0], above[1:] - below[1:], units)

    @property
    def sizes(self) -> Array:
        return np.asarray(abs(self.steps / self.units).max(axis=0, initial=0))

    def fault(self, survey: Survey, n: int, tolerance: float) -> Fault | None:
        """Describe join `n` if it jumps by more than the tolerance and the printed digits allow."""
        owner, above = survey.intervals[self.rows[n] + 1]
        record, T, step = survey.records[owner], float(self.T[n]), self.steps[:, n]
        if is_transition(record, above, step):
            return None
        rounding = survey.rounding(record, T) + survey.rounding(record, T, above=True)
        sizes = (abs(step) - rounding) / self.units[:, n] * [record.is_gas, 1, 1]  # a solid's Cp may step
        if not sizes.max() > tolerance:
            return None
        # With few digits printed, a modest jump may come from earlier rounding as well.
        grave = (sizes >= jump.error_from) & (abs(step) > 20 * rounding)
        return _jump_fault(record, T, step, sizes, sizes > tolerance)._replace(doubtful=not grave.any())


@rule("jump", "error", 0.01, "of Cp, RT or R", error_from=0.05, symptom="join")
def jump(survey: Survey, tolerance: float) -> Faults:
    """Cp, H and S do not jump where intervals meet, beyond what the printed digits allow."""
    joins = Joins.of(survey)
    suspects = np.flatnonzero(joins.sizes > tolerance).tolist()
    yield from filter(None, (joins.fault(survey, n, tolerance) for n in suspects))


@rule("misprint", "warning", 1e-6, "of Cp, RT or R", error_from=jump.tolerance, symptom="join")
def misprint(survey: Survey, tolerance: float) -> Faults:
    """No jump, too small to matter by itself, vanishes when one sign or exponent is changed."""
    joins = Joins.of(survey)
    groups = defaultdict(list)
    for n in np.flatnonzero((joins.sizes > tolerance) & (joins.sizes <= jump.tolerance)).tolist():
        (_, below), (_, above) = survey.intervals[joins.rows[n] : joins.rows[n] + 2]
        groups[below.exponents, above.exponents].append(n)
    for like in groups.values():
        rows, T, steps = joins.rows[like], joins.T[like], joins.steps[:, like]
        terms = np.concatenate([-_terms(survey, rows, T), _terms(survey, rows + 1, T)])
        after = (steps + (_COMMON_SLIPS - 1)[:, None, None, None] * terms) / natural_units(T)
        vanishes = 10 * abs(after).max(axis=2).min(axis=(0, 1)) < abs(steps / natural_units(T)).max(axis=0)
        faults = (joins.fault(survey, n, tolerance) for n in np.array(like)[vanishes].tolist())
        why = Diagnosis("", remark="Another sign or exponent in one coefficient would remove most of it.")
        yield from (fault._replace(diagnosis=fault.diagnosis or why) for fault in faults if fault)


@rule("transition-heat", "error", 10, "J/mol", error_from=500)
def transition_heat(survey: Survey, tolerance: float) -> Faults:
    """A transition on heating takes up heat."""
    for change in _transitions(survey):
        if -change.heat > tolerance and (size := -change.heat - change.rounding(survey)[1]) > tolerance:
            message = f"The heat of transition {change.name} is {change.heat / 1e3:.4g} kJ/mol, below zero."
            yield _transition_fault(change, message, size, "H")


@rule("transition-gibbs", "error", 0.01, "RT", error_from=0.25)
def transition_gibbs(survey: Survey, tolerance: float) -> Faults:
    """G is continuous at a transition."""
    for change in _transitions(survey):
        step, RT = change.heat - change.T * change.entropy, R * change.T
        if abs(step) > tolerance * RT:
            _, H, S = change.rounding(survey)
            if (size := (abs(step) - H - change.T * S) / RT) > tolerance:
                message = f"G jumps by {step / 1e3:.4g} kJ/mol in the transition {change.name}."
                yield _transition_fault(change, message, size, "G")


def natural_units(T: Array | float) -> Array:
    """Return R, RT and R, which make Cp, H and S comparable."""
    return np.array([R * T**0, R * T, R * T**0])


def is_transition(record: Substance, above: Interval, step: Array) -> bool:
    """Many formats cannot mark a transition, so a condensed phase's step counts if G is about level."""
    heat, entropy = step[1], step[2]
    return above.transition or (not record.is_gas and abs(heat - above.Tmin * entropy) < 0.2 * abs(heat))


def _terms(survey: Survey, rows: NDArray[np.intp], T: Array) -> Array:
    """Return what each number of like intervals adds to Cp, H and S, by number, quantity and interval."""
    pairs = [survey.intervals[row] for row in rows.tolist()]
    numbers = np.array([(*interval.coefficients, interval.h, interval.s) for _, interval in pairs]).T
    scales = survey.scales[survey.interval_owner[rows]]
    return np.asarray(term_values(pairs[0][1].exponents, T) * (numbers * scales)[:, None])


def _jump_fault(record: Substance, T: float, step: Array, sizes: Array, shown: NDArray[np.bool_]) -> Fault:
    parts = [
        f"Cp by {step[0]:.4g} J/(mol K)",
        f"H by {step[1] / 1e3:.4g} kJ/mol",
        f"S by {step[2]:.4g} J/(mol K)",
    ]
    listed = ", ".join(part for part, wanted in zip(parts, shown, strict=True) if wanted)
    only_S = record.is_gas and shown.tolist() == [False, False, True]
    why = Diagnosis(f"{ATMOSPHERE} in one interval") if only_S and is_pressure_step(step[2]) else None
    message = f"At {T:g} K, {listed.replace(' by', ' jumps by', 1)}."
    return Fault(record, message, sizes.max(), T, QUANTITIES[sizes.argmax()], diagnosis=why)


def is_pressure_step(entropy: float) -> bool:
    return abs(abs(entropy) - PRESSURE_STEP) < 0.006


def _transition_fault(change: Transition, message: str, size: float, quantity: str) -> Fault:
    below, above = change.below, change.above
    # Ranges of two records may meet by chance, at a round number or between isomers.
    chance = below is not above and (
        change.T % 100 == 0 or change.T < 301 or {"C", "H"} <= set(above.formula)
    )
    return Fault(
        above, message, size, change.T, quantity, () if below is above else (below,), doubtful=chance
    )


def _transitions(survey: Survey) -> Iterator[Transition]:
    rows, T, steps, _ = Joins.of(survey)
    marked = np.array([survey.intervals[row + 1][1].transition for row in rows.tolist()], dtype=bool)
    for n in np.flatnonzero(marked | ~survey.is_gas[survey.interval_owner[rows]]).tolist():
        owner, above = survey.intervals[rows[n] + 1]
        if is_transition(record := survey.records[owner], above, steps[:, n]):
            yield Transition(record, record, float(T[n]), steps[1, n], steps[2, n])
    for owner, table in survey.tables:
        for at in table.transitions:
            yield _between(survey.records[owner], survey.records[owner], at)
    for records in survey.by_formula.values():
        yield from _between_records([r for r in records if not (r.is_gas or r.relative_enthalpy)])


def _between_records(phases: list[Substance]) -> Iterator[Transition]:
    """Pair each record with the one that ends where it starts; of several, the nearest in G."""
    for above in phases if len(phases) > 1 else ():
        T = above.spans[0][0]
        ending = [r for r in phases if r is not above and abs(r.spans[-1][1] - T) <= MEETING]
        if changes := [_between(below, above, T) for below in ending]:
            yield min(changes, key=lambda change: abs(change.heat - T * change.entropy))


def _between(below: Substance, above: Substance, T: float) -> Transition:
    (_, H1, S1), (_, H2, S2) = below.require_curve().at(T), above.require_curve().at(T, above=True)
    return Transition(below, above, T, H2 - H1, S2 - S1)
