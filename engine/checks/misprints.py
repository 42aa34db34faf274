"""The kinds of misprint, how likely each is, and what a misprinted number may have been."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.checks.digits import decade, significant_digits
from thermoterm.engine.checks.finding import Diagnosis, Edit
from thermoterm.engine.constants import CALORIE


class Misprint(NamedTuple):
    """A kind of misprint.

    A kind with many variants, such as a wrong digit, comes near any value by chance. So it is believed
    only if the correction is `sharpness` times larger than the residual that remains after it.
    """

    cause: str  # as findings name it
    cost: float  # −ln of its probability, for one number
    sharpness: float


LOST_SIGN = Misprint("a lost sign", 1.0, 8)
WRONG_SIGN = Misprint("a wrong sign", 1.3, 8)
EXPONENT = Misprint("a wrong exponent", 2.5, 8)
FAR_EXPONENT = Misprint(EXPONENT.cause, 5.0, 8)  # wrong by more than 2
TRANSPOSED = Misprint("two transposed digits", 4.0, 100)
DIGIT = Misprint("a wrong digit", 6.0, 300)
DROPPED = Misprint("a dropped digit", 4.5, 300)
OF_DIGITS = (TRANSPOSED, DIGIT, DROPPED)
CALORIES = Misprint("calories for joules", 3.0, 100)
JOULES = Misprint("joules for calories", 4.0, 100)
UNIT_FACTORS = ((CALORIE, CALORIES), (1 / CALORIE, JOULES))  # the factor that undoes each
ATMOSPHERE = "1 atm for 1 bar"  # a cause, though no number is misprinted


class Candidate(NamedTuple):
    """A value that may be the true one, and the misprint that would have spoilt it."""

    value: float
    misprint: Misprint


def sign_candidate(printed: float) -> Candidate:
    return Candidate(-printed, LOST_SIGN if printed > 0 else WRONG_SIGN)


def sign_and_exponent_candidates(printed: float, reach: int, target: float = 0) -> list[Candidate]:
    """Change the sign, the exponent's sign, or the exponent by up to `reach`.

    With a `target`, the exponents that bring the number near it are tried too, however far off they are.
    """
    power = decade(printed)
    flipped = (-2 * power, -2 * power - 2)  # the exponent's sign changes, in 1.2E+03 and in 0.12E+04
    shifts = {*range(-reach, reach + 1), *flipped}
    if target and math.isfinite(target):
        distance = decade(target) - power
        shifts.update((distance - 1, distance, distance + 1))
    candidates = [sign_candidate(printed)]
    for shift in sorted(shifts - {0}):
        if abs(power + shift) < 100 and abs(shift) < 300:
            misprint = EXPONENT if abs(shift) <= 2 or shift in flipped else FAR_EXPONENT
            candidates.append(Candidate(printed * 10.0**shift, misprint))
    return candidates


def transposition_candidates(printed: float, digits: int) -> list[Candidate]:
    """Exchange each pair of neighbouring digits, from the left."""
    candidates = []
    for (left, place), (right, _) in pairwise(_digits_and_places(printed, digits)):
        if left != right:
            candidates.append(Candidate(printed + (right - left) * 0.9 * place, TRANSPOSED))
    return candidates


def digit_candidates(printed: float, digits: int, target: float) -> list[Candidate]:
    """Exchange neighbouring digits, or replace one digit by that which comes nearest to `target`."""
    candidates = transposition_candidates(printed, digits)
    for digit, place in _digits_and_places(printed, digits):
        change = round((target - printed) / place)
        if change and 0 <= digit + change <= 9:
            candidates.append(Candidate(printed + change * place, DIGIT))
    return candidates


def short_number_candidates(printed: float, digits: int, target: float) -> list[Candidate]:
    """For a number with fewer than `digits` digits, put back the lost one that comes nearest to `target`.

    A digit may have been dropped, before the point or after it, or a first digit may have become a zero.

    >>> [f"{value:.5g}" for value, _ in short_number_candidates(1.245, 5, 1.2345)][:3]
    ['1.1245', '1.2245', '1.2345']
    """
    if significant_digits(printed) >= digits:
        return []
    text = f"{abs(printed):.{digits - 2}e}".partition("e")[0].replace(".", "")
    unit = math.copysign(10.0 ** max(decade(printed) + 1 - digits, -300), printed)
    candidates = []
    for last_place in (unit, 10 * unit):
        for at in range(len(text)):
            without, place = int(f"{text[:at]}0{text[at:]}"), 10 ** (len(text) - at)
            digit = min(max(round((target / last_place - without) / place), 0 if at else 1), 9)
            candidates.append(Candidate((without + digit * place) * last_place, DROPPED))
    candidates.append(Candidate(int(f"{text[0]}0{text[1:]}") * 10 * unit, TRANSPOSED))  # 0.12 for 1.02
    return candidates


def unit_candidates(printed: float) -> list[Candidate]:
    return [Candidate(printed * CALORIE, CALORIES), Candidate(printed / CALORIE, JOULES)]


def unit_operation(misprint: Misprint) -> str:
    """Return the verb for undoing a confusion of calories and joules."""
    return "multiply" if misprint is CALORIES else "divide"


def diagnose_number(number: Edit, expected: float, uncertainty: float) -> Diagnosis | None:
    """Explain why a number is not `expected` ± `uncertainty`, if just one misprint does so.

    `number` says where the number stands and how it is printed; its `new` value is ignored.
    """
    text = format(abs(number.old) / number.unit, number.style)
    digits = sum(character.isdigit() for character in text.lstrip("0."))
    best = _likeliest_candidate(number.old, expected, uncertainty, max(digits, 1))
    if best is None:
        return None
    return Diagnosis.of_edits(best.misprint.cause, [number._replace(new=best.value)])


def lone_number(what: str, value: float, style: str, unit: float = 1.0) -> Edit:
    """Describe a number that is looked for in its record by itself, with no neighbours."""
    return Edit(what, value, value, style, among=(value,), unit=unit)


def _likeliest_candidate(
    printed: float, expected: float, uncertainty: float, digits: int
) -> Candidate | None:
    if not printed or not math.isfinite(printed + expected):
        return None
    if abs(printed + expected) <= uncertainty < abs(printed) / LOST_SIGN.sharpness:
        return sign_candidate(printed)
    candidates = [
        *sign_and_exponent_candidates(printed, 0, expected),
        *unit_candidates(printed),
        *digit_candidates(printed, digits, expected),
    ]
    fitting = [candidate for candidate in candidates if abs(candidate.value - expected) <= uncertainty]
    if not fitting:
        return None
    best, *others = sorted(fitting, key=lambda candidate: candidate.misprint.cost)
    if others and others[0].misprint.cost == best.misprint.cost:
        return None
    correction = min(abs(best.value), abs(best.value - printed))
    return best if correction >= best.misprint.sharpness * uncertainty else None


@lru_cache(maxsize=8)  # each kind of candidate asks for the same number
def _digits_and_places(value: float, digits: int) -> list[tuple[int, float]]:
    """Return each digit with its place value, which has the number's sign.

    >>> _digits_and_places(-350.0, 2)
    [(3, -100.0), (5, -10.0)]
    """
    mantissa, _, power = f"{abs(value):.{digits - 1}e}".partition("e")
    return [
        (int(digit), math.copysign(10.0 ** max(int(power) - n, -300), value))
        for n, digit in enumerate(mantissa.replace(".", ""))
    ]
