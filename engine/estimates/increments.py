"""Additive rules for a solid: an increment per atom of each element, fitted to known compounds.

An increment is a + b ln(atomic mass), as in Latimer's entropy rule, plus a term of the element's own.
Ridge regression keeps those terms small, so an element with few compounds stays near the trend.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from thermoterm.engine.chemistry.elements import atomic_mass
from thermoterm.engine.chemistry.formula import Formula

_RIDGE = 0.1  # a tenth of a compound; the leave-one-out error hardly changes from 0.01 to 0.3
_TREND_RIDGE = 1e-6
_TYPICAL = 20.0  # J/(mol K) per atom, of either Cp or S; it turns relative errors into weights near 1


class Increments:
    """`values` are Cp or S at one temperature, by formula. The relative error is minimised."""

    def __init__(self, values: Mapping[Formula, float]) -> None:
        self._values = values
        self._without: dict[str, Increments] = {}
        self.elements = sorted({symbol for formula in values for symbol in formula})
        self._column = {symbol: 2 + i for i, symbol in enumerate(self.elements)}
        y = np.array(list(values.values()))
        X = np.array([self._features(formula) for formula in values]).reshape(len(y), -1)
        weighted = X * (_TYPICAL / y)[:, None]
        ridge = np.diag([_TREND_RIDGE] * 2 + [_RIDGE] * len(self.elements))
        solver = np.linalg.solve(weighted.T @ weighted + ridge, weighted.T)
        self._fitted = solver.sum(axis=1) * _TYPICAL
        leverage = np.einsum("ij,ji->i", weighted, solver)
        # Dividing a residual by 1 - leverage gives exactly that of a fit without the compound.
        left_out = y - (y - X @ self._fitted) / (1 - leverage)
        self._left_out: dict[Formula, float] = dict(zip(values, left_out.tolist(), strict=True))

    def predict(self, formula: Formula) -> float:
        """A compound of the fit is predicted as if it had been left out."""
        if formula in self._left_out:
            return self._left_out[formula]
        return float(self._features(formula) @ self._fitted)

    def without(self, symbol: str) -> "Increments":
        """Return the fit that has seen no compound of an element."""
        if symbol not in self._without:
            self._without[symbol] = Increments({f: y for f, y in self._values.items() if symbol not in f})
        return self._without[symbol]

    def _features(self, formula: Formula) -> NDArray[np.float64]:
        row = np.zeros(2 + len(self.elements))
        for symbol, count in formula.items():
            row[0] += count
            row[1] += count * math.log(1e3 * atomic_mass(symbol))
            if symbol in self._column:
                row[self._column[symbol]] = count
        return row
