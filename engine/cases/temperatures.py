"""The temperatures that a table and its plots are given at."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import kelvin
from thermoterm.engine.units.quantities import TEMPERATURE
from thermoterm.engine.units.ranges import parse_range, round_grid

_USUAL_TOP = 3000.0  # K; data often run to 6000 or 20,000 K, far past what most users want first
_PLOT_STEPS = 200
_ROUND_IN = ContextVar("the unit in which default temperatures are round", default="K")
ROOM_TEMPERATURE = kelvin(T_REF)  # for help texts


class Temperatures(NamedTuple):
    values: list[float]
    continuous: bool  # a range, not a list

    @property
    def span(self) -> Span:
        return min(self.values), max(self.values)


def typed_temperatures(text: str) -> Temperatures:
    typed = parse_range(text, TEMPERATURE)
    limits.require_within(len(typed.values), limits.TABLE_TEMPERATURES, "temperatures", "Use a larger step.")
    return Temperatures(typed.values, typed.continuous)


@contextmanager
def round_in(units: Units) -> Iterator[None]:
    """Within this, default temperatures are round numbers in the user's unit. Typed ones are unaffected."""
    token = _ROUND_IN.set(units.temperature)
    try:
        yield
    finally:
        _ROUND_IN.reset(token)


def round_temperatures(low: float, high: float, steps: int) -> list[float]:
    """Return `low`, `high` and about `steps` temperatures between them that are round in the user's unit."""
    shown = Units(_ROUND_IN.get()).conversion("K")
    inner = (round(shown.undo(T), 9) for T in round_grid(shown.apply(low), shown.apply(high), steps)[1:-1])
    return sorted({low, max(low, high), *(T for T in inner if low + 1e-6 < T < high - 1e-6)})


def round_top(T: float) -> float:
    """Lower the top of a default range to a whole hundred of the user's unit."""
    shown = Units(_ROUND_IN.get()).conversion("K")
    return round(shown.undo(100 * math.floor(shown.apply(T) / 100 + 1e-9)), 9) if shown.offset else T


def round_up(T: float) -> float:
    """Raise a temperature to a whole hundred of the user's unit."""
    shown = Units(_ROUND_IN.get()).conversion("K")
    return round(shown.undo(100 * math.ceil(shown.apply(T) / 100)), 9)


def usual_temperatures(low: float, high: float) -> Temperatures:
    """Return round temperatures for data from `low` to `high`, within 298.15-3000 K where that suits."""
    start = T_REF if low < T_REF < high else low
    stop = round_top(_USUAL_TOP) if start < _USUAL_TOP / 1.5 and high > _USUAL_TOP else high
    values = round_temperatures(start, stop, 30)
    if start == T_REF and 300 in values:
        values.remove(300)  # its row would nearly repeat the first
    return Temperatures(values, continuous=True)


def smooth(low: float, high: float) -> list[float]:
    """Return evenly spaced temperatures, enough to draw a smooth curve."""
    return [low + (high - low) * i / _PLOT_STEPS for i in range(_PLOT_STEPS)] + [high]
