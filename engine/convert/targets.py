"""The polynomial form of each output format, and its limits."""

import math
from dataclasses import dataclass, replace

from thermoterm.engine.constants import ATM, BAR, CALORIE, R
from thermoterm.engine.formats import tti
from thermoterm.engine.formats.polynomial_forms import FORMS, R_NASA
from thermoterm.engine.thermo.curves import Span

ANY_RANGE = (0.0, math.inf)
_MANY = 40  # intervals; where a format sets no limit


@dataclass(frozen=True)
class Target:
    """The form that a curve must have in one format."""

    exponents: tuple[float, ...]  # of T in Cp
    most_intervals: int  # in one record
    P0: float | None  # Pa; None keeps the source's standard pressure
    scale: float = 1.0  # J/(mol K) for each unit of a coefficient: R, a calorie, or 1
    digits: int | None = None  # significant digits in the file, if its columns limit them
    usual_joins: tuple[float, ...] = ()  # K; where other programs expect a refit's intervals to meet
    span: Span = ANY_RANGE  # the widest range of a refit, unless the user gives one
    span_limits_copies: bool = False  # `span` also holds for an exact copy
    holds_transitions: bool = True  # otherwise each phase is a record of its own
    exact_at_298: bool = True  # a refit keeps H and S at 298.15 K
    simpler: "Target | None" = None  # another form of the same format, preferred where a copy is exact


_NASA9 = Target(FORMS["nasa9"].exponents, 9, BAR, R_NASA, digits=10, holds_transitions=False)
_NASA7 = Target(FORMS["nasa7"].exponents, 2, ATM, R, digits=9)
_CANTERA = Target(FORMS["nasa9"].exponents, _MANY, None, R, simpler=replace(_NASA7, P0=None, digits=None))
_SHOMATE = Target(tuple(sorted(FORMS["shomate"].exponents)), _MANY, BAR)
_GURVICH = Target(tuple(sorted(FORMS["gurvich"].exponents)), 6, ATM, holds_transitions=False)

# format: (for gases, for condensed phases)
_TARGETS = {
    "nasa9": (replace(_NASA9, usual_joins=(1000.0, 6000.0)), _NASA9),
    "chemkin": (replace(_NASA7, usual_joins=(1000.0,), span=(200.0, 6000.0)), _NASA7),
    "cantera": (_CANTERA, _CANTERA),
    "shomate": (_SHOMATE, _SHOMATE),
    "gurvich": (_GURVICH, _GURVICH),
    "tti": (
        Target(
            tti.GAS.exponents,
            1,
            ATM,
            CALORIE,
            span=(300.0, 6000.0),
            span_limits_copies=True,
            exact_at_298=False,
        ),
        Target(tti.CONDENSED.exponents, 4, ATM, CALORIE, exact_at_298=False),
    ),
}


def target_for(to: str, is_gas: bool) -> Target:
    for_gas, for_condensed = _TARGETS[to]
    return for_gas if is_gas else for_condensed
