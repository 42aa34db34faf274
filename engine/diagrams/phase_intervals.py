"""Cutting a range of temperature wherever the set of stable phases changes."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats

NARROW = 1e-6  # K; a change is located to this
_SAMPLES = 400
_SECTIONS = 12
_CURVE_STEP = 4.0  # K
_MOST_CURVE_STEPS = 150


class PhaseInterval(NamedTuple):
    low: float
    high: float
    flags: Flags

    def samples(self) -> tuple[Floats, Floats]:
        """Return temperatures for a smooth curve, and the same moved clear of the changes at the ends."""
        steps = int(np.clip((self.high - self.low) / _CURVE_STEP, 12, _MOST_CURVE_STEPS))
        # They crowd towards the ends, where a liquidus can level off.
        T = np.interp(-np.cos(np.linspace(0, np.pi, steps + 1)), (-1, 1), (self.low, self.high))
        return T, T.clip(self.low + 2 * NARROW, self.high - 2 * NARROW)


def stretches(
    flags_at: Callable[[Floats], Flags], low: float, high: float, ends: Floats
) -> list[PhaseInterval]:
    """Return the stretches in which a row of flags stays the same. `ends` are where records end."""
    ends = ends[(ends > low) & (ends < high)]
    inner = np.linspace(low + NARROW / 4, high - NARROW / 4, _SAMPLES)
    rows = np.sort(np.concatenate([inner, ends - NARROW / 4, ends + NARROW / 4]))[None, :]
    changes: list[float] = []
    while len(rows):
        flags = flags_at(rows.ravel()).reshape(*rows.shape, -1)
        changed = (flags[:, :-1] != flags[:, 1:]).any(axis=2)
        below, above = rows[:, :-1][changed], rows[:, 1:][changed]
        done = above - below < NARROW
        changes += ((below + above)[done] / 2).tolist()
        rows = np.linspace(below[~done], above[~done], _SECTIONS + 1, axis=1)
    cuts = [low]
    for change in sorted(changes):
        T = next(iter(ends[np.abs(ends - change) < NARROW].tolist()), change)
        cuts += [T] * (cuts[-1] + 10 * NARROW < T < high - 10 * NARROW)
    spans = list(pairwise([*cuts, high]))
    middles = flags_at(np.mean(spans, axis=1))
    return [PhaseInterval(*span, flags) for span, flags in zip(spans, middles, strict=True)]
