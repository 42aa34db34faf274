"""The parts of G/RT that are not polynomials: magnetism, the Einstein term and the two-state liquid.

Each is a function of one or two sums of parameters, such as Tc and β, and comes with its first and second
derivatives by them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.database import Magnetism

# Of a sum and T: a function and its first two derivatives by the sum. Without `slopes` those may be 0.
Factor = Callable[[Floats, Floats, bool], tuple[Floats, Floats | float, Floats | float]]


class Contribution(NamedTuple):
    """`scale` times a product of factors, each a function of the sum of one kind of parameter."""

    factors: dict[str, Factor]
    scale: float = 1.0
    per_atom: bool = False
    peaks: tuple[float, ...] = ()  # the sizes of a sum, over T, at which a second derivative may peak


def magnetic(magnetism: Magnetism, curie: str, scale: float) -> Contribution:
    """ln(1 + β) f(τ): Inden, Hillert and Jarl's series, or Xiong's. `curie` is TC, or Xiong's NT."""
    excess = 1 / magnetism.p - 1
    if magnetism.factor:
        A = 518 / 1125 + 11692 / 15975 * excess
        first, rest = 79 / (140 * magnetism.p), 474 / 497 * excess
        hot, cold = {5: 10, 15: 315, 25: 1500}, {-3: 6, -9: 135, -15: 600}
    else:
        A = 0.33471979 + 0.49649686 * excess
        first, rest = 0.38438376 / magnetism.p, 0.63570895 * excess
        hot, cold = {7: 21, 21: 630, 35: 2975, 49: 8232}, {-3: 6, -9: 135, -15: 600, -21: 1617}
    # Each side is a series in 1/τ = Tc/T.
    below = {0: 1.0, 1: -first / A} | {power: -rest / (A * divisor) for power, divisor in cold.items()}
    above = {power: -1 / (A * divisor) for power, divisor in hot.items()}
    negative = 1 / magnetism.factor if magnetism.factor else 0.0
    peaks = tuple(size * side for size in (1.0, abs(magnetism.factor)) for side in (1 - 1e-9, 1 + 1e-9))
    return Contribution(
        {curie: partial(_order, below, above, negative), "BMAGN": partial(_moment, negative)},
        scale,
        peaks=peaks,
    )


def einstein(theta: str, weight: str | None) -> Contribution:
    """1.5 θ/T + 3 ln(1 − e^(−θ/T)) for each atom, times any weight. The sum `theta` is ln θ."""
    factors: dict[str, Factor] = {theta: _einstein}
    return Contribution(factors | {weight: _itself} if weight else factors, per_atom=True)


def two_state(R: float, scale: float) -> Contribution:
    return Contribution({"GD": partial(_two_state, R)}, scale)


def _moment(negative: float, beta: Floats, T: Floats, slopes: bool) -> tuple[Floats, Floats, Floats]:
    sign = np.where(beta < 0, negative, 1.0)
    slope = sign / (1 + sign * beta)
    return np.log1p(sign * beta), slope, -slope * slope


def _order(
    below: dict[int, float], above: dict[int, float], negative: float, Tc: Floats, T: Floats, slopes: bool
) -> tuple[Floats, Floats, Floats]:
    per_Tc = np.where(Tc < 0, negative, 1.0) / T
    u = np.maximum(Tc * per_Tc, 1e-5)  # the series is below 1e-25 there
    found = np.zeros((3, *u.shape))
    for series, side in ((below, u > 1), (above, u <= 1)):
        if side.any():
            powers, coefficients = np.array([*series], float), np.array([*series.values()])
            weights = coefficients * np.array([powers**0, powers, powers * (powers - 1)])
            terms = np.exp(powers[:, None] * np.log(u[side]))
            found[: 3 if slopes else 1, side] = weights[: 3 if slopes else 1] @ terms
    step = per_Tc / u
    return found[0], found[1] * step, found[2] * step * step


def _einstein(log_theta: Floats, T: Floats, slopes: bool) -> tuple[Floats, Floats, Floats]:
    x = np.exp(log_theta) / T
    occupied = 1 / np.expm1(np.minimum(x, 600))
    slope = x * (1.5 + 3 * occupied)
    return 1.5 * x + 3 * np.log(-np.expm1(-x)), slope, slope - 3 * x * x * occupied * (1 + occupied)


def _two_state(R: float, difference: Floats, T: Floats, slopes: bool) -> tuple[Floats, Floats, Floats]:
    value = -np.logaddexp(0.0, -difference / (R * T))
    excited = -np.expm1(value)
    return value, excited / (R * T), -excited * (1 - excited) / (R * T) ** 2


def _itself(weight: Floats, T: Floats, slopes: bool) -> tuple[Floats, float, float]:
    return weight, 1.0, 0.0
