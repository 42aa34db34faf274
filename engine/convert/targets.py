"""What each format can hold."""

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
    """A polynomial form."""

    exponents: tuple[float, ...]
    intervals: int  # the most in one record
    P0: float | None  # None: the source's own
    scale: float = 1.0
    digits: int | None = None
    cuts: tuple[float, ...] = ()  # where other programs expect a refit's intervals to meet
    span: Span = ANY_RANGE  # the widest range of a refit, unless the user gives one
    fixed_span: bool = False  # and of an exact copy
    holds_transitions: bool = True  # otherwise each phase is a record of its own
    pinned: bool = True  # a refit keeps H and S at 298.15 K
    rather: "Target | None" = None  # a simpler form of the same format, for an exact copy


_NASA9 = Target(FORMS["nasa9"].exponents, 9, BAR, R_NASA, digits=10, holds_transitions=False)
_NASA7 = Target(FORMS["nasa7"].exponents, 2, ATM, R, digits=9)
_CANTERA = Target(FORMS["nasa9"].exponents, _MANY, None, R, rather=replace(_NASA7, P0=None, digits=None))
_SHOMATE = Target(tuple(sorted(FORMS["shomate"].exponents)), _MANY, BAR)
_GURVICH = Target(tuple(sorted(FORMS["gurvich"].exponents)), 6, ATM, holds_transitions=False)

# format: (for gases, for condensed phases)
TARGETS = {
    "nasa9": (replace(_NASA9, cuts=(1000.0, 6000.0)), _NASA9),
    "chemkin": (replace(_NASA7, cuts=(1000.0,), span=(200.0, 6000.0)), _NASA7),
    "cantera": (_CANTERA, _CANTERA),
    "shomate": (_SHOMATE, _SHOMATE),
    "gurvich": (_GURVICH, _GURVICH),
    "tti": (
        Target(tti.GAS.exponents, 1, ATM, CALORIE, span=(300.0, 6000.0), fixed_span=True, pinned=False),
        Target(tti.CONDENSED.exponents, 4, ATM, CALORIE, pinned=False),
    ),
}
