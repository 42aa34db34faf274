"""Numbers and ranges with units, as typed: `25C`, `300,500,800`, `0.1:10:log20 MPa`."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.constants import ATM, BAR, CALORIE, ZERO_CELSIUS
from thermoterm.engine.errors import InputError, quoted


class Unit(NamedTuple):
    """SI value = number × factor + offset, in the SI unit `base`."""

    base: str
    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Quantity:
    """A kind of value. A bare number is in the first of its units."""

    name: str
    units: dict[str, Unit]
    example: str
    lowest: float = -math.inf
    open_below: bool = False
    highest: float = 1e100
    smallest: float = 0  # positive values below this would overflow a calculation

    def unit(self, text: str) -> Unit | None:
        """Find a unit by its spelling; letter case matters only for m and M."""
        wanted = "".join(text.split()).replace("°", "").replace("º", "").replace("С", "C").replace("К", "K")
        for name, unit in self.units.items():
            clash = wanted[:1] + name[:1] == "mM" and wanted != wanted.lower()
            if name.lower() == wanted.lower() and not clash:
                return unit
        return None


def units_of(base: str, **factors: float) -> dict[str, Unit]:
    return {name: Unit(base, factor) for name, factor in factors.items()}


ENERGY_FACTORS = {"J": 1.0, "kJ": 1e3, "cal": CALORIE, "kcal": 1e3 * CALORIE}
TEMPERATURE = Quantity(
    "temperature",
    {"K": Unit("K"), "C": Unit("K", 1, ZERO_CELSIUS), "F": Unit("K", 5 / 9, 459.67 * 5 / 9)},
    "1000, 25C, 300,500,800 or 300:2000:100",
    lowest=0,
    open_below=True,
    highest=limits.TEMPERATURE,
    smallest=1e-6,
)
PRESSURE = Quantity(
    "pressure",
    units_of("Pa", bar=BAR, atm=ATM, Pa=1, hPa=100, kPa=1e3, MPa=1e6, GPa=1e9, mbar=100, kbar=1e3 * BAR)
    | units_of("Pa", torr=ATM / 760, psi=0.45359237 * 9.80665 / 0.0254**2),
    "1, 1atm or 0.1:10:log20 MPa",
    lowest=0,
    open_below=True,
    smallest=1e-100,
)
AMOUNT = Quantity(
    "amount",
    units_of("mol", mol=1, mmol=1e-3, kmol=1e3) | units_of("kg", g=1e-3, mg=1e-6, kg=1, t=1e3),
    "2, 100g or 0.5:2:0.1",
    lowest=0,
)

_VALUE = re.compile(r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)(.*)$", re.DOTALL)
_COUNT = re.compile(r"\s*(log|lin)\s*([0-9]{1,15})(.*)$", re.IGNORECASE | re.DOTALL)
_DEFAULT_STEPS = 50


class Range(NamedTuple):
    values: list[float]  # SI
    unit: str  # the SI unit: an amount may be "mol" or "kg"
    continuous: bool  # start:stop:step, not a list
    logarithmic: bool = False


class _Part(NamedTuple):
    number: float
    unit: Unit | None
    position: int
    spacing: str = ""  # "log" or "lin" where the number counts points


def parse_range(text: str, quantity: Quantity) -> Range:
    """Read one value, a list, or start:stop:step with the stop included.

    A unit at the end applies to all; `logN` or `linN` in place of the step gives N points.

    >>> parse_range("0:100:50 C", TEMPERATURE).values
    [273.15, 323.15, 373.15]
    """
    if ":" not in text:
        parts = _parts(text, ",", quantity)
        values = [_si(part, text, quantity) for part in parts]
        return Range(values, _unit(parts[0]).base, continuous=False)
    parts = _parts(text, ":", quantity)
    if len(parts) > 3:
        raise InputError("A range is start:stop:step; remove this part.", text, parts[3].position)
    start, stop = (_si(part, text, quantity) for part in parts[:2])
    step = parts[2] if len(parts) == 3 else _Part(_DEFAULT_STEPS + 1, None, 0, "lin")
    values = _spaced(start, stop, step, text) if step.spacing else _stepped(start, stop, step, text)
    return Range(values, _unit(parts[0]).base, continuous=True, logarithmic=step.spacing == "log")


def parse_value(text: str, quantity: Quantity) -> float:
    """Read exactly one value, in SI."""
    values = parse_range(text, quantity).values
    if len(values) != 1:
        raise InputError(f"Give one {quantity.name} here, not a list or range: {quoted(text)}.")
    return values[0]


def require_temperature(T: float) -> float:
    if not 0 < T <= limits.TEMPERATURE:
        raise InputError(
            f"A temperature must be above 0 K and at most {limits.TEMPERATURE:g} K; got {T:g} K."
        )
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
    parts, position = [], 0
    for index, piece in enumerate(text.replace("−", "-").split(separator)):
        counted = _COUNT.match(piece) if separator == ":" and index == 2 else None
        found = counted or _VALUE.match(piece)
        if not found:
            message = (
                f"Expected a number in the {quantity.name} {quoted(text)}. Write it as {quantity.example}."
            )
            raise InputError(message, text, position)
        *_, number, suffix = found.groups()
        unit = quantity.unit(suffix) if suffix.strip() else None
        if suffix.strip() and not unit:
            raise InputError(_bad_unit(suffix.strip(), quantity), text, position + len(piece) - len(suffix))
        value = float(number.lower().replace("d", "e"))
        parts.append(_Part(value, unit, position, counted[1].lower() if counted else ""))
        position += len(piece) + 1
    given = [part.unit for part in parts if part.unit]
    if len({unit.base for unit in given}) > 1:
        raise InputError(f"The {quantity.name} {quoted(text)} mixes kinds of unit; use one.")
    shared = given[-1] if given else next(iter(quantity.units.values()))
    return [part._replace(unit=part.unit or shared) for part in parts]


def _bad_unit(suffix: str, quantity: Quantity) -> str:
    if suffix[0].isalpha() or suffix[0] == "°":
        known = ", ".join(filter(None, quantity.units))
        return f"Unknown {quantity.name} unit {quoted(suffix)}. " + (
            f"Use {known}." if known else "Give none."
        )
    return f"Unexpected {quoted(suffix)} in the {quantity.name}. Write it as {quantity.example}."


def _unit(part: _Part) -> Unit:
    assert part.unit
    return part.unit


def _si(part: _Part, text: str, quantity: Quantity) -> float:
    unit = _unit(part)
    value = _tidy(part.number * unit.factor + unit.offset) if unit.offset else part.number * unit.factor
    if value < quantity.lowest or (quantity.open_below and value == quantity.lowest):
        bound = f"{'above' if quantity.open_below else 'at least'} {quantity.lowest:g} {unit.base}"
    elif 0 < value < quantity.smallest:
        bound = f"at least {quantity.smallest:g} {unit.base}"
    elif abs(value) > quantity.highest:
        bound = f"at most {quantity.highest:g} {unit.base}"
    else:
        return value
    raise InputError(f"The {quantity.name} must be {bound}; got {value:g} {unit.base}.", text, part.position)


def _spaced(start: float, stop: float, count: _Part, text: str) -> list[float]:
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


def _stepped(start: float, stop: float, step: _Part, text: str) -> list[float]:
    size = step.number * _unit(step).factor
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
