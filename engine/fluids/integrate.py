"""Fitting any Cp(T) with power series. It is plain Python, so that reading a record needs no NumPy."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.units.notes import Note, kelvin_span

TOLERANCE = 2e-5  # of Cp; below the five digits that correlations are printed with

_EXPONENTS = (-2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0)
# Chebyshev-Lobatto nodes on [0, 1]. They include both ends, so Cp is continuous from piece to piece.
_NODES = [(1 - math.cos(math.pi * i / 6)) / 2 for i in range(7)]
_NARROWEST = 1.1  # Tmax/Tmin; in a narrower piece, rounding error outweighs what a further split gains
_INSIDE = 1e-10  # relative; a piece is sampled just inside its ends, as Cp may step there


def curve_from_cp(
    Cp: Callable[[float], float], edges: Sequence[float], H298: float, S298: float
) -> Polynomial:
    """Return the curve through H and S at 298.15 K whose Cp is smooth between `edges`.

    It is exact where Cp is a sum of powers from -2 to 4, and otherwise split until within TOLERANCE.
    """
    return anchored([piece for low, high in pairwise(edges) for piece in _pieces(Cp, low, high)], H298, S298)


def anchored(pieces: Sequence[Interval], H298: float, S298: float) -> Polynomial:
    """Set the integration constants, so that H and S are continuous and have these values at 298.15 K."""
    joined = [pieces[0]]
    for piece in pieces[1:]:
        T = piece.Tmin
        (Cp0, H0, S0), (Cp1, H1, S1) = (side.values(T, math.log(T)) for side in (joined[-1], piece))
        steps = not math.isclose(Cp0, Cp1, rel_tol=1e-3)
        joined.append(replace(piece, h=piece.h + H0 - H1, s=piece.s + S0 - S1, transition=steps))
    _, H, S = Polynomial(tuple(joined)).at(T_REF)
    return Polynomial(tuple(replace(i, h=i.h + H298 - H, s=i.s + S298 - S) for i in joined))


def _pieces(Cp: Callable[[float], float], low: float, high: float) -> Iterator[Interval]:
    """Yield intervals that match Cp from `low` to `high`, halving the range in log T until they do."""
    start, end = low * (1 + _INSIDE), high * (1 - _INSIDE)
    nodes = [start + (end - start) * node for node in _NODES]
    values = [Cp(T) for T in nodes]
    if not all(map(math.isfinite, values)):
        raise InputError(
            Note("the heat capacity has no finite value somewhere in {}", kelvin_span(low, high))
        )
    if high < low * _NARROWEST:
        yield _interpolating(nodes[::2], values[::2], low, high)
        return
    piece = _interpolating(nodes, values, low, high)
    between = ((a + b) / 2 for a, b in pairwise(nodes))
    if high > 1e3 * low or not all(_matches(piece, Cp, T) for T in between):
        middle = float(f"{math.sqrt(low * high):.3g}")
        yield from _pieces(Cp, low, middle)
        yield from _pieces(Cp, middle, high)
    else:
        yield piece


def _matches(piece: Interval, Cp: Callable[[float], float], T: float) -> bool:
    fitted = sum(c * T**p for p, c in zip(piece.exponents, piece.coefficients, strict=True))
    return math.isclose(fitted, Cp(T), rel_tol=TOLERANCE)


def _interpolating(nodes: list[float], values: list[float], low: float, high: float) -> Interval:
    """Interpolate T² Cp by Newton's divided differences, and expand the result in powers of T."""
    differences = [T * T * value for T, value in zip(nodes, values, strict=True)]
    for order in range(1, len(nodes)):
        for i in reversed(range(order, len(nodes))):
            differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - order])
    powers = [0.0] * len(_EXPONENTS)
    for node, difference in zip(reversed(nodes), reversed(differences), strict=True):
        powers = [lower - node * c for lower, c in zip([difference, *powers], powers, strict=False)]
    return Interval(low, high, _EXPONENTS, tuple(powers), 0.0, 0.0)
