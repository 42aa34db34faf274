"""The published polynomial forms (NASA, Shomate, Gurvich, Maier-Kelley), to and from our `Interval`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from thermoterm.engine import limits
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance

_LEAST_TRANSITION_HEAT = 20.0  # J/mol; a smaller step is rounding
R_NASA = 8.31451  # J/(mol K); NASA's and Burcat's fits were made with this value


@dataclass(frozen=True)
class PolynomialForm:
    """How the numbers that a form prints map to an `Interval`.

    Each of `terms`, times its factor, is a coefficient of Cp. Two more numbers give the constants h and s.
    """

    title: str
    names: tuple[str, ...]
    terms: dict[str, tuple[float, float]]  # name: exponent of T, factor
    h: tuple[str, float]  # name, factor
    s: str
    s_shift: tuple[str, float] | None = None  # name, factor; a form in ln(T/1000) adds this product to s

    @cached_property
    def exponents(self) -> tuple[float, ...]:
        return tuple(exponent for exponent, _ in self.terms.values())

    def interval(self, numbers: Sequence[float], Tmin: float, Tmax: float, H0: float = 0.0) -> Interval:
        """Build an interval from numbers in the order of `names`. H0 is Gurvich's H at 0 K."""
        value = dict(zip(self.names, numbers, strict=True))
        coefficients = tuple([value[name] * factor for name, (_, factor) in self.terms.items()])
        h, s = H0 + value[self.h[0]] * self.h[1], value[self.s] + self._entropy_offset(value)
        return Interval(Tmin, Tmax, self.exponents, coefficients, h, s)

    def numbers(self, interval: Interval, H0: float = 0.0) -> tuple[float, ...]:
        """Return an interval's numbers in the order of `names`; refuse a power of T that the form lacks."""
        by_exponent = {p: c for p, c in zip(interval.exponents, interval.coefficients, strict=True) if c}
        if lacking := set(by_exponent) - set(self.exponents):
            raise InputError(f"The {self.title} form has no term in T^{min(lacking):g}.")
        value = {name: by_exponent.get(p, 0.0) / factor for name, (p, factor) in self.terms.items()}
        h_name, h_factor = self.h
        value[h_name] = (interval.h - H0) / h_factor
        value[self.s] = interval.s - self._entropy_offset(value)
        return tuple(value[name] for name in self.names)

    def _entropy_offset(self, value: dict[str, float]) -> float:
        return value[self.s_shift[0]] * self.s_shift[1] if self.s_shift else 0.0


def _numbered(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{i + 1}" for i in range(count))


def _unscaled_terms(names: Sequence[str], exponents: Sequence[float]) -> dict[str, tuple[float, float]]:
    return {name: (float(p), 1.0) for name, p in zip(names, exponents, strict=True)}


NASA7 = PolynomialForm(
    "NASA-7", _numbered("a", 7), _unscaled_terms(_numbered("a", 5), range(5)), ("a6", 1), "a7"
)
NASA9 = PolynomialForm(
    "NASA-9",
    (*_numbered("a", 7), "b1", "b2"),
    _unscaled_terms(_numbered("a", 7), range(-2, 5)),
    ("b1", 1),
    "b2",
)
# Cp = A + B t + C t² + D t³ + E/t² with t = T/1000; F is in kJ/mol
SHOMATE = PolynomialForm(
    "Shomate",
    tuple("ABCDEFG"),
    {"A": (0, 1), "B": (1, 1e-3), "C": (2, 1e-6), "D": (3, 1e-9), "E": (-2, 1e6)},
    ("F", 1e3),
    "G",
    ("A", math.log(1e-3)),
)
# Φ = f1 + f2 ln X + f3/X² + f4/X + f5 X + f6 X² + f7 X³ with X = T/10000, and G = H0 − TΦ
GURVICH = PolynomialForm(
    "Gurvich",
    _numbered("f", 7),
    {"f3": (-2, 2e8), "f2": (0, 1), "f5": (1, 2e-4), "f6": (2, 6e-8), "f7": (3, 12e-12)},
    ("f4", -1e4),
    "f1",
    ("f2", 1 + math.log(1e-4)),
)
# Cp = a + b T + c/T² + d T² + e/√T
MAIER_KELLEY = PolynomialForm(
    "Maier-Kelley", tuple("abcdehs"), _unscaled_terms("abcde", (0, 1, -2, 2, -0.5)), ("h", 1), "s"
)
FORMS = {"nasa7": NASA7, "nasa9": NASA9, "shomate": SHOMATE, "gurvich": GURVICH, "maier-kelley": MAIER_KELLEY}


def anchored(interval: Interval, H: float, S: float, T: float = T_REF) -> Interval:
    """Set the constants of integration so that the interval has this H and S at T."""
    _, H_now, S_now = interval.values(T, math.log(T))
    return replace(interval, h=interval.h + H - H_now, s=interval.s + S - S_now)


def with_transitions(record: Substance) -> Substance:
    """Mark the phase transitions among the joins of a condensed substance, for formats that do not."""
    if record.is_gas or not isinstance(record.curve, Polynomial):
        return record
    intervals, scale = record.curve.intervals, record.curve.scale
    marked = list(intervals[:1])
    for low, high in pairwise(intervals):
        marked.append(replace(high, transition=True) if _is_transition(low, high, scale) else high)
    return replace(record, curve=Polynomial(tuple(marked), scale))


def _is_transition(low: Interval, high: Interval, scale: float) -> bool:
    """Tell whether H steps up where two intervals meet, while G stays continuous."""
    T = high.Tmin
    if not (1 <= T <= limits.TEMPERATURE and abs(low.Tmax - T) < 1e-3):
        return False
    _, H_low, S_low = low.values(T, math.log(T))
    _, H_high, S_high = high.values(T, math.log(T))
    heat, entropy = float(H_high - H_low), float(S_high - S_low)
    return heat * scale > _LEAST_TRANSITION_HEAT and abs(heat - T * entropy) < 0.05 * heat
