"""The slips by which one number becomes another, and how likely each is."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.checks.finding import Diagnosis, Edit
from thermoterm.engine.constants import CALORIE


class Slip(NamedTuple):
    cause: str
    cost: float  # minus the logarithm of its chance, for one number
    sharpness: float  # how many times smaller than itself the misfit that remains must be


LOST_SIGN = Slip("a lost sign", 1.0, 8)
STRAY_SIGN = Slip("a wrong sign", 1.3, 8)
EXPONENT = Slip("a wrong exponent", 2.5, 8)
FAR_EXPONENT = Slip(EXPONENT.cause, 5.0, 8)
TRANSPOSED = Slip("two transposed digits", 4.0, 100)
DIGIT = Slip("a wrong digit", 6.0, 300)
CALORIES = Slip("calories for joules", 3.0, 100)
JOULES = Slip("joules for calories", 4.0, 100)
ATMOSPHERE = "1 atm for 1 bar"

Variant = tuple[float, Slip]


def scalings(value: float, reach: int, near: float = 0) -> Iterator[Variant]:
    """Yield what `value` may have been before its sign, or its exponent by up to `reach`, went wrong.

    The exponents that bring it `near` another value are tried too, however far they are.
    """
    yield -value, LOST_SIGN if value > 0 else STRAY_SIGN
    power = decade(value)
    mirrored = (-2 * power, -2 * power - 2)  # the exponent's own sign, in 1.2E+03 and in 0.12E+04
    aimed = [decade(near) - power + miss for miss in (-1, 0, 1)] if near and math.isfinite(near) else []
    for shift in sorted({*range(-reach, reach + 1), *mirrored, *aimed} - {0}):
        if abs(power + shift) < 100 and abs(shift) < 300:
            yield value * 10.0**shift, EXPONENT if abs(shift) <= 2 or shift in mirrored else FAR_EXPONENT


def transpositions(value: float, digits: int) -> list[Variant]:
    """Return what `value` may have been before two neighbouring digits changed places."""
    pairs = pairwise(_figures(value, digits))
    return [(value + (b - a) * 0.9 * place, TRANSPOSED) for (a, place), (b, _) in pairs if a != b]


def garblings(value: float, digits: int, near: float) -> Iterator[Variant]:
    """Yield the transpositions, and for each place the mistyped digit that brings `value` nearest."""
    yield from transpositions(value, digits)
    for figure, place in _figures(value, digits):
        other = figure + round((near - value) / place)
        if other != figure and 0 <= other <= 9:
            yield value + (other - figure) * place, DIGIT


def unit_slips(value: float) -> list[Variant]:
    return [(value * CALORIE, CALORIES), (value / CALORIE, JOULES)]


def likeliest_slip(value: float, expected: float, within: float, digits: int) -> Variant | None:
    """Return the one misprint that turns `expected`, known to ± `within`, into `value`."""
    if not value or not math.isfinite(value + expected):
        return None
    if abs(value + expected) <= within < abs(value) / LOST_SIGN.sharpness:
        return next(scalings(value, 0))
    variants = [*scalings(value, 0, expected), *unit_slips(value), *garblings(value, digits, expected)]
    fitting = sorted((v for v in variants if abs(v[0] - expected) <= within), key=lambda v: v[1].cost)
    if not fitting or (len(fitting) > 1 and fitting[1][1].cost == fitting[0][1].cost):
        return None
    new, slip = fitting[0]
    return fitting[0] if min(abs(new), abs(new - value)) >= slip.sharpness * within else None


def diagnose_number(
    what: str, value: float, expected: float, within: float, style: str, place: Edit | None = None
) -> Diagnosis | None:
    """Explain a number that other numbers predict. `place` says where it stands, if not by itself."""
    place = place or Edit(what, value, value, style, (value,))
    digits = sum(figure.isdigit() for figure in format(abs(value) / place.unit, style).lstrip("0."))
    if not (found := likeliest_slip(value, expected, within, max(digits, 1))):
        return None
    edit = place._replace(new=found[0])
    return Diagnosis(found[1].cause, str(edit), (edit,))


def _figures(value: float, digits: int) -> list[tuple[int, float]]:
    """Return each digit with what a unit of it is worth, sign included."""
    mantissa, _, power = f"{abs(value):.{digits - 1}e}".partition("e")
    figures = enumerate(mantissa.replace(".", ""))
    return [(int(f), math.copysign(10.0 ** max(int(power) - n, -300), value)) for n, f in figures]


def decade(value: float) -> int:
    return int(f"{value:.11e}".partition("e")[2])
