"""The temperatures that a table and its plots are given at."""

from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.units.quantities import TEMPERATURE
from thermoterm.engine.units.ranges import parse_range, round_grid

_USUAL_TOP = 3000.0  # K; data often run to 6000 or 20,000 K, far past what most users want first
_PLOT_STEPS = 200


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


def usual_temperatures(low: float, high: float) -> Temperatures:
    """Return round temperatures for data from `low` to `high`, within 298.15-3000 K where that suits."""
    start = T_REF if low < T_REF < high else low
    stop = _USUAL_TOP if start < _USUAL_TOP / 1.5 and high > _USUAL_TOP else high
    values = round_grid(start, stop, 30)
    if start == T_REF and 300 in values:
        values.remove(300)  # its row would nearly repeat the first
    return Temperatures(values, continuous=True)


def smooth(low: float, high: float) -> list[float]:
    """Return evenly spaced temperatures, enough to draw a smooth curve."""
    return [low + (high - low) * i / _PLOT_STEPS for i in range(_PLOT_STEPS)] + [high]
