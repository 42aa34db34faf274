"""The temperatures that a table and its plots are given at."""

from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.units.ranges import TEMPERATURE, parse_range, round_grid

_USUAL_TOP = 3000.0  # K; data often run to 6000 or 20,000 K, far past what most users want first
_PLOT_STEPS = 200


class Temperatures(NamedTuple):
    values: list[float]
    continuous: bool

    @property
    def span(self) -> Span:
        return min(self.values), max(self.values)


def typed_temperatures(text: str) -> Temperatures:
    typed = parse_range(text, TEMPERATURE)
    limits.require_within(len(typed.values), limits.TABLE_TEMPERATURES, "temperatures", "Use a larger step.")
    return Temperatures(typed.values, typed.continuous)


def usual_temperatures(low: float, high: float) -> Temperatures:
    """Round temperatures within the data: from 298.15 K if they reach it, to 3000 K if they pass it."""
    start = T_REF if low < T_REF < high else low
    stop = _USUAL_TOP if start < _USUAL_TOP / 1.5 and high > _USUAL_TOP else high
    return Temperatures([T for T in round_grid(start, stop, 30) if T != 300 or start != T_REF], True)


def smooth(low: float, high: float) -> list[float]:
    """Enough temperatures for a curve."""
    return [low + (high - low) * i / _PLOT_STEPS for i in range(_PLOT_STEPS)] + [high]
