"""How far a converted curve is from its source, in kelvin: |ΔH|/Cp and T|ΔS|/Cp."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.curves import ROUND_START, Polynomial
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.thermo.curves import Array

INSIDE = 1e-9  # how far within its ends a piece is sampled, as the curve may step there
_LEAST_CP = 0.1  # J/(mol K); a faulty source may have none
_EVEN_POINTS, _LOG_POINTS = 400, 100


class Errors(NamedTuple):
    """Converted minus source."""

    T: Array
    H: Array
    S: Array

    @property
    def mean(self) -> float:
        """The larger of the two means over temperature."""
        if len(self.T) < 2:
            return self.worst
        return float(np.trapezoid(np.abs([self.H, self.S]), self.T).max() / (self.T[-1] - self.T[0]))

    @property
    def size(self) -> Array:
        return np.maximum(np.abs(self.H), np.abs(self.S))

    @property
    def worst(self) -> float:
        return float(self.size.max())


class Yardstick:
    """The source's values over one span, to measure any number of trial curves against."""

    def __init__(self, source: Substance, low: float, high: float) -> None:
        curve = source.require_curve()
        joins = [i.Tmin for i in curve.usable] if isinstance(curve, Polynomial) else curve.transitions
        sides = [T * (1 + side * INSIDE) for T in joins if low < T < high for side in (-1, 1)]
        low = (
            T_REF if T_REF < low <= ROUND_START and source.covers(T_REF) else low
        )  # it will serve from there
        start, end = low * (1 + INSIDE), high * (1 - INSIDE)
        grids = np.linspace(start, end, _EVEN_POINTS), np.geomspace(start, end, _LOG_POINTS), sides
        self.T = np.unique(np.concatenate(grids))
        Cp, self._H, self._S, _ = source.states(self.T)
        self._Cp = usable_cp(Cp)

    def errors(self, converted: Substance) -> Errors:
        _, H, S, _ = converted.states(self.T)
        return Errors(self.T, (H - self._H) / self._Cp, self.T * (S - self._S) / self._Cp)


def usable_cp(Cp: Array) -> Array:
    return np.maximum(np.abs(Cp), _LEAST_CP)
