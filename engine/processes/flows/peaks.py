"""Locating the peak of a curve between the samples of a sweep."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices

_SAMPLES = 11  # in each round, which narrows the bracket five times
_NARROW = 0.01  # of the variable; a parabola then gives the peak to about four digits
_MOST_ROUNDS = 6


class Peaks(NamedTuple):
    """A value for each curve."""

    x: Floats
    y: Floats  # NaN if no sample of the curve is solved
    inside: Flags  # False if the curve rises to the end of the range, or of what is solved


def locate_peaks(x: Floats, y: Floats, evaluate: Callable[[Indices, Floats], Floats]) -> Peaks:
    """Refine the highest sample of each row of `y`. `evaluate` gives y of some curves, each at its x."""
    curves = np.arange(len(y))
    x3, y3 = _round_highest(np.broadcast_to(x, y.shape), y)
    for _ in range(_MOST_ROUNDS):
        wide = curves[np.isfinite(y3[:, 1]) & (x3[:, 2] - x3[:, 0] > _NARROW * np.abs(x3[:, 1]))]
        if not len(wide):
            break
        trials = np.linspace(x3[wide, 0], x3[wide, 2], _SAMPLES, axis=1)
        found = evaluate(np.repeat(wide, _SAMPLES), trials.ravel()).reshape(trials.shape)
        x3[wide], y3[wide] = _round_highest(trials, found)
    inside = np.asarray(np.isfinite(y3).all(axis=1) & (np.diff(x3) > 0).all(axis=1))
    with np.errstate(all="ignore"):
        left, right = (np.diff(y3) / np.diff(x3)).T
        curvature = (right - left) / (x3[:, 2] - x3[:, 0])
        slope = left + curvature * (x3[:, 1] - x3[:, 0])
        shift = np.where(inside & (curvature < 0), -slope / (2 * curvature), 0.0)
    return Peaks(x3[:, 1] + shift, y3[:, 1] + np.nan_to_num(slope * shift / 2), inside)


def _round_highest(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the highest sample of each row between its neighbours. At an end, it is its own neighbour."""
    highest = np.nan_to_num(y, nan=-np.inf).argmax(axis=1)
    three = (highest[:, None] + np.arange(-1, 2)).clip(0, y.shape[1] - 1)
    return np.take_along_axis(x, three, axis=1), np.take_along_axis(y, three, axis=1)
