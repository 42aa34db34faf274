"""A record's coefficients as its file printed them: their names, digits and effects on Cp, H and S."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.checks.finding import Edit
from thermoterm.engine.constants import R
from thermoterm.engine.formats.polynomial_forms import FORMS
from thermoterm.engine.thermo.curves import Interval, Polynomial

if TYPE_CHECKING:
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

_FEWEST_DIGITS = 3


class Slot(NamedTuple):
    name: str
    interval: int
    position: int


class Coefficients:
    """Cp, H and S are linear in `values`, the numbers of all usable intervals in a row."""

    def __init__(self, record: Substance) -> None:
        assert isinstance(record.curve, Polynomial)
        self.curve, self.intervals = record.curve, record.curve.usable
        self.forms = [_form_name(record, interval, self.curve.scale) for interval in self.intervals]
        # Gurvich's coefficients count enthalpy from 0 K, and the record adds the rest.
        self.enthalpy_offset = (record.dfH298 or 0) - (record.H298_H0 or 0) if "gurvich" in self.forms else 0
        pairs = list(zip(self.intervals, self.forms, strict=True))
        self.rows = [_numbers(interval, form, self.enthalpy_offset) for interval, form in pairs]
        self.slots = [
            Slot(name, index, position)
            for index, (interval, form) in enumerate(pairs)
            for position, name in enumerate(FORMS[form].names if form else _plain_names(interval))
        ]
        values = [value for row in self.rows for value in row]
        self.values = np.array(values)
        self.digits = np.array(printed_digits(values))
        self._half_last_places = half_last_place(self.values, self.digits)

    def index_at(self, T: float, above: bool = False) -> int:
        return self.intervals.index(self.curve.interval_at(T, above))

    def span(self, index: int) -> slice:
        """Return where an interval's numbers stand in `values`."""
        start = sum(map(len, self.rows[:index]))
        return slice(start, start + len(self.rows[index]))

    def effects(self, index: int, T: Array | float, width: int = 0) -> Array:
        """Return what each of `values` adds, per unit, to an interval's Cp, H and S at T (the last axis)."""
        exponents, form = self.intervals[index].exponents, self.forms[index]
        terms = _terms_at(exponents, T) if isinstance(T, float) else _terms_last(exponents, T)
        out = np.zeros((*terms.shape[:-1], width or len(self.values)))
        out[..., self.span(index)] = self.curve.scale * (terms @ _form_matrix(form) if form else terms)
        return out

    def rounding(self, T: float, above: bool = False) -> Array:
        """Return how far the printed digits alone can move Cp, H and S at T."""
        return np.asarray(abs(self.effects(self.index_at(T, above), float(T))) @ self._half_last_places)

    def edit(self, k: int, new: float) -> Edit:
        name, index, position = self.slots[k]
        interval, row = self.intervals[index], self.rows[index]
        what = f"{name} of {interval.Tmin:g}-{interval.Tmax:g} K"
        return Edit(what, row[position], new, f".{self.digits[k] - 1}E", row, position)


def term_values(exponents: tuple[float, ...], T: Array | float) -> Array:
    """Return Cp, H and S (the second axis) of each term by itself, then of the two constants."""
    units = [Interval(0, 0, (p,), (1.0,), 0, 0) for p in exponents]
    units += [Interval(0, 0, (), (), 1, 0), Interval(0, 0, (), (), 0, 1)]
    T = np.asarray(T, dtype=float)
    log_T = np.log(T)
    return np.array([unit.values(T, log_T) for unit in units])


def significant_digits(value: float) -> int:
    """Count digits up to the last that is not zero.

    >>> significant_digits(-3.030e4), significant_digits(0.1 + 0.2)
    (3, 1)
    """
    return len(f"{abs(value):.11e}"[:13].rstrip("0")) - 1


def printed_digits(values: Iterable[float]) -> list[int]:
    """Give each number the digits of its record, since trailing zeros are lost in reading.

    The longest number sets no standard: it may have been pasted in from elsewhere.
    """
    own = [significant_digits(value) for value in values]
    usual = max([_FEWEST_DIGITS, *sorted(own)[:-1]])
    return [max(digits, usual) for digits in own]


def half_last_place(values: Array, digits: Array) -> Array:
    """Return the most that rounding can have moved each value; a zero is exact."""
    size = abs(values)
    decade = np.floor(np.log10(np.where(size > 0, size, 1)) + 1e-12)
    return np.where(size > 0, 0.5 * 10.0 ** (decade + 1 - digits), 0)


def _form_name(record: Substance, interval: Interval, scale: float) -> str:
    """Name the layout that the numbers were printed in, or return nothing for our own."""
    in_units_of_R = math.isclose(scale, R, rel_tol=1e-3)
    for name in ("nasa7", "nasa9") if in_units_of_R else (str(record.extra.get("form")),):
        if name in FORMS and tuple(FORMS[name].exponents) == interval.exponents:
            return name
    return ""


def _numbers(interval: Interval, form: str, H0: float) -> tuple[float, ...]:
    if form in ("", "nasa7", "nasa9"):
        return _parameters(interval)
    return tuple(float(f"{number:.11g}") for number in FORMS[form].numbers(interval, H0))


def _parameters(interval: Interval) -> tuple[float, ...]:
    return (*interval.coefficients, interval.h, interval.s)


def _plain_names(interval: Interval) -> list[str]:
    return [*(f"the T^{p:g} term" for p in interval.exponents), "h", "s"]


@cache
def _form_matrix(name: str) -> Array:
    """Return the matrix that turns a form's printed numbers into an interval's."""
    units = np.eye(len(FORMS[name].names)).tolist()
    return np.array([_parameters(FORMS[name].interval(unit, 1.0, 2.0)) for unit in units]).T


def _terms_last(exponents: tuple[float, ...], T: Array | float) -> Array:
    return np.moveaxis(term_values(exponents, T), 0, -1)


_terms_at = lru_cache(maxsize=512)(_terms_last)
