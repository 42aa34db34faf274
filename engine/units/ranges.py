"""Numbers and ranges with units, as typed: `25C`, `300,500,800`, `0.1:10:log20 MPa`."""

import math
import re
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.units.notes import Measure, Note, kelvin, pascal
from thermoterm.engine.units.numbers import FIELD_NUMBER, plain_signs, to_float
from thermoterm.engine.units.quantities import Quantity, Unit

_VALUE = rf"(?s)\s*({FIELD_NUMBER})(.*)$"  # compiled on first use
_COUNT = r"(?is)\s*(log|lin)\s*([0-9]{1,15})(.*)$"
_DEFAULT_STEPS = 50  # of a range that gives only start:stop


class Range(NamedTuple):
    """The values that a typed number, list or range stands for."""

    values: list[float]  # SI
    unit: str  # the SI unit: an amount may be "mol" or "kg"
    continuous: bool  # start:stop:step, not a list
    logarithmic: bool = False


class _Part(NamedTuple):
    """One item of a list, or the start, stop or step of a range."""

    number: float
    unit: Unit  # its own, or else the one that it shares with the other parts
    position: int
    spacing: str = ""  # "log" or "lin" where the number counts points
    has_own_unit: bool = False


def parse_range(text: str, quantity: Quantity) -> Range:
    """Read one value, a list, or start:stop:step with the stop included.

    A unit at the end applies to all; `logN` or `linN` in place of the step gives N points.

    >>> from thermoterm.engine.units.quantities import TEMPERATURE
    >>> parse_range("0:100:50 C", TEMPERATURE).values
    [273.15, 323.15, 373.15]
    """
    if ":" not in text:
        parts = _parts(text, ",", quantity)
        values = [_si(part, text, quantity) for part in parts]
        return Range(values, parts[0].unit.base, continuous=False)
    parts = _parts(text, ":", quantity)
    if len(parts) > 3:
        raise InputError("A range is start:stop:step; remove this part.", text, parts[3].position)
    start, stop = (_si(part, text, quantity) for part in parts[:2])
    step = parts[2] if len(parts) == 3 else _Part(_DEFAULT_STEPS + 1, quantity.default, 0, "lin")
    values = _by_count(start, stop, step, text) if step.spacing else _by_step(start, stop, step, text)
    return Range(values, parts[0].unit.base, continuous=True, logarithmic=step.spacing == "log")


def parse_value(text: str, quantity: Quantity) -> float:
    """Read exactly one value, in SI."""
    values = parse_range(text, quantity).values
    if len(values) != 1:
        raise InputError(f"Give one {quantity.name} here, not a list or range: {quoted(text)}.")
    return values[0]


def parse_molar(text: str, quantity: Quantity, molar_mass: float | None = None) -> float:
    """Read one value of a substance, in SI per mole. A value per mass needs the `molar_mass`, in kg/mol."""
    value = parse_value(text, quantity)
    if "kg" not in parse_range(text, quantity).unit:
        return value
    if not molar_mass or not math.isfinite(molar_mass):
        raise InputError(f"Give the {quantity.name} per mole, as in {quantity.example}, not {quoted(text)}.")
    return value * molar_mass


def require_temperature(T: float) -> float:
    if not 0 < T <= limits.TEMPERATURE:
        template = "A temperature must be above {} and at most {}; got {}."
        raise InputError(Note(template, kelvin(0), kelvin(limits.TEMPERATURE), kelvin(T)))
    return T


def round_grid(low: float, high: float, steps: int) -> list[float]:
    """Return `low`, `high` and about `steps` round values between them."""
    if high <= low:
        return [low]
    rough = (high - low) / steps
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= rough)
    inner = (_tidy(i * step) for i in range(math.ceil(low / step), math.floor(high / step) + 1))
    return sorted({low, high, *(x for x in inner if low < x < high)})


def _parts(text: str, separator: str, quantity: Quantity) -> list[_Part]:
    """Cut the text into its numbers. Those without a unit take the last unit given, or the default."""
    parts, position = [], 0
    for index, piece in enumerate(plain_signs(text).split(separator)):
        is_step = separator == ":" and index == 2
        parts.append(_part(piece, position, is_step, text, quantity))
        position += len(piece) + 1
    given = [part.unit for part in parts if part.has_own_unit]
    if len({unit.base for unit in given}) > 1:
        raise InputError(f"The {quantity.name} {quoted(text)} mixes kinds of unit; use one.")
    shared = given[-1] if given else quantity.default
    return [part if part.has_own_unit else part._replace(unit=shared) for part in parts]


def _part(piece: str, position: int, is_step: bool, text: str, quantity: Quantity) -> _Part:
    if is_step and (count := re.match(_COUNT, piece)):
        spacing, number, suffix = count.groups()
    elif value := re.match(_VALUE, piece):
        spacing, (number, suffix) = "", value.groups()
    else:
        message = f"Expected a number in the {quantity.name} {quoted(text)}. Write it as {quantity.example}."
        raise InputError(message, text, position)
    if not suffix.strip():
        return _Part(to_float(number), quantity.default, position, spacing.lower())
    unit = quantity.unit(suffix)
    if unit is None:
        raise InputError(_bad_unit(suffix.strip(), quantity), text, position + len(piece) - len(suffix))
    return _Part(to_float(number), unit, position, spacing.lower(), has_own_unit=True)


def _bad_unit(suffix: str, quantity: Quantity) -> str:
    if re.match(r"(?:-|to\b)\s*[0-9]", suffix):
        return f"Write a range with colons, as start:stop or start:stop:step, in the {quantity.name}."
    if not (suffix[0].isalpha() or suffix[0] == "°"):
        return f"Unexpected {quoted(suffix)} in the {quantity.name}. Write it as {quantity.example}."
    known = ", ".join(filter(None, quantity.units))
    advice = f"Use {known}." if known else "Give none."
    return f"Unknown {quantity.name} unit {quoted(suffix)}. {advice}"


def _si(part: _Part, text: str, quantity: Quantity) -> float:
    """Convert a part to SI, and refuse it if it is outside the quantity's bounds."""
    unit = part.unit
    value = _tidy(part.number * unit.factor + unit.offset) if unit.offset else part.number * unit.factor
    if value < quantity.lowest or (quantity.open_below and value == quantity.lowest):
        relation, bound = "above" if quantity.open_below else "at least", quantity.lowest
    elif 0 < value < quantity.smallest:
        relation, bound = "at least", quantity.smallest
    elif abs(value) > quantity.highest:
        relation, bound = "at most", quantity.highest
    else:
        return value
    values = quantity.name, relation, _in_message(bound, quantity, unit), _in_message(value, quantity, unit)
    raise InputError(Note("The {} must be {} {}; got {}.", *values), text, part.position)


def _in_message(value: float, quantity: Quantity, unit: Unit) -> Measure | str:
    """Temperatures and pressures follow the user's units. Other bounds are given in SI."""
    if any(known.offset for known in quantity.units.values()) and unit.base == "K":
        return kelvin(value)
    return pascal(value) if unit.base == "Pa" else f"{value:g} {unit.base}".strip()


def _by_count(start: float, stop: float, count: _Part, text: str) -> list[float]:
    limits.require_within(count.number, limits.RANGE_POINTS, "points in a range")
    steps = int(count.number) - 1
    if steps < 1:
        raise InputError("A range needs at least 2 points.", text, count.position)
    if count.spacing == "lin":
        inner = (start + (stop - start) * i / steps for i in range(1, steps))
    elif min(start, stop) <= 0:
        raise InputError("A log-spaced range needs both ends above zero.", text, count.position)
    else:
        low, high = math.log10(start), math.log10(stop)
        inner = (10 ** (low + (high - low) * i / steps) for i in range(1, steps))
    return [start, *map(_tidy, inner), stop]


def _by_step(start: float, stop: float, step: _Part, text: str) -> list[float]:
    size = step.number * step.unit.factor
    if not size or not math.isfinite(size) or (size < 0 and stop > start):
        raise InputError("The step must be above zero.", text, step.position)
    size = math.copysign(size, stop - start)
    steps = (stop - start) / size
    limits.require_within(steps + 1, limits.RANGE_POINTS, "points in a range", "Use a larger step.")
    count = max(math.ceil(steps - 1e-7), int(stop != start))
    return [*(_tidy(start + i * size) for i in range(count)), stop]


def _tidy(value: float) -> float:
    """Drop binary noise, so that 0.1 × 3 is 0.3 and meets a range's end exactly."""
    return float(f"{value:.14g}")
