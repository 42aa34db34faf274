"""The values of a database's functions at many temperatures and pressures."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.database import Database
from thermoterm.engine.calphad.expressions import Call, Expression, Factors, Piecewise
from thermoterm.engine.constants import BAR


class Computed(Protocol):
    """A value that comes from elsewhere than a database, such as the G of a record."""

    def __call__(self, T: Floats, P: Floats) -> Floats: ...


class Values:
    """Each function is worked out once. `range_T` chooses the ranges, so that a difference stays in one."""

    def __init__(self, database: Database, T: Floats, P: Floats, range_T: Floats | None = None) -> None:
        self.database, self.T, self.P = database, T, P
        self._range_T = T if range_T is None else range_T
        self._span = float(self._range_T.min(initial=np.inf)), float(self._range_T.max(initial=0.0))
        self._named: dict[str, Floats | float] = {"T": T, "P": P, "R": database.R}
        self._products: dict[Factors, Floats | float] = {}

    def of(self, value: Piecewise | Computed) -> Floats | float:
        if not isinstance(value, Piecewise):
            return value(self.T, self.P)
        limits, expressions = value.ranges
        starts = [-np.inf, *(limit or 0.0 for limit in limits[1:-1])]
        found: Floats | float | None = None
        for start, stop, expression in zip(starts, [*starts[1:], np.inf], expressions, strict=True):
            if start <= self._span[1] and stop > self._span[0]:
                here = self._sum(expression)
                found = here if found is None else np.where(self._range_T >= start, here, found)
        return 0.0 if found is None else found

    def _sum(self, expression: Expression) -> Floats | float:
        total: Floats | float = 0.0
        for coefficient, factors in expression:
            total = total + (coefficient * self._product(factors) if factors else coefficient)
        return total

    def _product(self, factors: Factors) -> Floats | float:
        if factors not in self._products:
            product: Floats | float = 1.0
            for base, power in factors:
                value = self._called(base) if isinstance(base, Call) else self._function(base)
                product = product * (value if power == 1 else np.float_power(value, power))
            self._products[factors] = product
        return self._products[factors]

    def _called(self, call: Call) -> Floats | float:
        inside = self._sum(call.argument)
        if call.function == "GEIN":  # the Einstein term of one atom
            return self.database.R * (1.5 * inside + 3 * self.T * np.log(-np.expm1(-inside / self.T)))
        return {"LN": np.log, "EXP": np.exp}[call.function](inside) if call.function else inside

    def _function(self, name: str) -> Floats | float:
        if name not in self._named:
            if name in self.database.functions:
                self._named[name] = self.of(self.database.functions[name])
            else:  # RTLNP needs no definition
                self._named[name] = self.database.R * self.T * np.log(self.P / BAR)
        return self._named[name]
