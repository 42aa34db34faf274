"""Polynomials in site fractions: as symbols while a phase is built, and then as matrices.

Arrays have a column for each point, so that every operation runs along the points.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats

# Each monomial, as the sorted indices of its variables with repeats, and its coefficient.
# The index ~i divides by the variable i.
Terms = dict[tuple[int, ...], float]
ONE: Terms = {(): 1.0}


def combined(parts: Iterable[tuple[float, Terms]]) -> Terms:
    """Return the sum of some polynomials, each times a number."""
    total: Terms = defaultdict(float)
    for weight, terms in parts:
        for monomial, coefficient in terms.items():
            total[monomial] += weight * coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def product(factors: Iterable[Terms]) -> Terms:
    found = ONE
    for factor in factors:
        total: Terms = defaultdict(float)
        for first, a in found.items():
            for second, b in factor.items():
                total[tuple(sorted(first + second))] += a * b
        found = total
    return found


class Jet(NamedTuple):
    """A function of the site fractions at some points, with its gradient and Hessian."""

    value: Floats
    gradient: Floats
    hessian: Floats

    def times(self, other: Jet) -> Jet:
        cross = self.gradient[:, None] * other.gradient
        return Jet(
            self.value * other.value,
            self.gradient * other.value + other.gradient * self.value,
            self.hessian * other.value + other.hessian * self.value + cross + cross.transpose(1, 0, 2),
        )


class Polynomial:
    """A sum of some polynomials, each times a factor that differs from point to point.

    With `means`, its variables are those sums of the site fractions, as in the disordered part of a phase.
    """

    def __init__(self, parts: Sequence[Terms], size: int, means: Floats | None = None) -> None:
        self.means = means
        size = size if means is None else len(means)
        rows = {
            monomial: row for row, monomial in enumerate(dict.fromkeys(m for terms in parts for m in terms))
        }
        self.exponents = np.zeros((len(rows), size))
        for monomial, row in rows.items():
            for variable in monomial:
                self.exponents[row, max(variable, ~variable)] += 1 if variable >= 0 else -1
        self.weights = np.zeros((len(rows), len(parts)))  # from the factors to the coefficients
        for column, terms in enumerate(parts):
            for monomial, coefficient in terms.items():
                self.weights[rows[monomial], column] = coefficient
        E = self.exponents.T
        second = E[:, None] * E - np.eye(size)[:, :, None] * E
        # Times the terms, this gives the value, y_i d/dy_i, and y_i y_j d²/dy_i dy_j.
        self._moments = np.vstack([np.ones((1, len(rows))), E, second.reshape(size * size, len(rows))])

    def monomials(self, y: Floats) -> Floats:
        return np.asarray(np.exp(self.exponents @ np.log(y if self.means is None else self.means @ y)))

    def jet(self, coefficients: Floats, y: Floats) -> Jet:
        x = y if self.means is None else self.means @ y
        size, inverse = len(x), 1 / x
        sums = self._moments @ (coefficients * np.exp(self.exponents @ np.log(x)))
        gradient, hessian = sums[1 : size + 1] * inverse, sums[size + 1 :].reshape(size, size, y.shape[1])
        hessian *= inverse
        hessian *= inverse[:, None]
        if self.means is not None:
            gradient = self.means.T @ gradient
            hessian = np.tensordot(self.means.T, self.means.T @ hessian, 1)
        return Jet(sums[0], gradient, hessian)
