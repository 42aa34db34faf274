"""Narrowing down, on many grid edges at once, where one field ends.

Many boundaries run along an axis, as an invariant temperature does. So in a row of parallel edges between
the same two fields, only the first, middle and last are searched, for as long as those three agree.
"""

from collections.abc import Callable

import numpy as np

from thermoterm.engine.arrays import Floats, Indices

PRECISION = 2e-5  # of an axis, for a bracket; its middle is then within 0.01 K in 1000
_POINTS_PER_ROUND = 500  # a call of the solver has a fixed cost of about so many points
_FEWEST_CUTS, _MOST_CUTS = 2, 10  # of a bracket, in one round
_NEAR_GUESS = 0.01  # of an edge: the first round cuts so far to each side of a guess


def field_ends(
    labels_at: Callable[[Floats], Indices], starts: Floats, ends: Floats, labels: Indices, guesses: Floats
) -> Floats:
    """Return the share of the way from each start to its end at which the start's label stops.

    Starts and ends are points of the unit square, and `labels` has the two labels of each edge.
    A guess, unless it is NaN, is a share to look near first.
    """
    low, high = np.zeros(len(labels)), np.ones(len(labels))
    lengths, leaders = np.abs(ends - starts).max(axis=1), _leaders(starts, ends, labels)
    while True:
        is_searched = (leaders == np.arange(len(labels))[:, None]).any(axis=1)
        is_searched |= low[leaders].max(axis=1) > high[leaders].min(axis=1)
        wide = np.flatnonzero(is_searched & ((high - low) * lengths > PRECISION))
        if not len(wide):
            middles = (low + high) / 2
            return np.where(is_searched, middles, middles[leaders[:, 1]])
        count = min(max(_POINTS_PER_ROUND // len(wide), _FEWEST_CUTS), _MOST_CUTS)
        shares = np.linspace(low[wide], high[wide], count + 2, axis=1)[:, 1:-1]
        guessed = (high - low == 1)[wide] & ~np.isnan(guesses[wide])
        shares[guessed] = (guesses[wide[guessed], None] + np.linspace(-1, 1, count) * _NEAR_GUESS).clip(0, 1)
        points = starts[wide, None] + shares[..., None] * (ends - starts)[wide, None]
        same = labels_at(points.reshape(-1, 2)).reshape(shares.shape) == labels[wide, :1]
        passed = np.logical_and.accumulate(same, axis=1).sum(axis=1)
        bounds, rows = np.column_stack([low[wide], shares, high[wide]]), np.arange(len(wide))
        low[wide], high[wide] = bounds[rows, passed], bounds[rows, passed + 1]


def _leaders(starts: Floats, ends: Floats, labels: Indices) -> Indices:
    """Return, for each edge, the first, middle and last of its row of parallel edges."""
    rows: dict[tuple[float, ...], list[int]] = {}
    for edge in np.argsort(starts.sum(axis=1)).tolist():
        along = int(starts[edge, 0] == ends[edge, 0])
        rows.setdefault((along, starts[edge, along], ends[edge, along], *labels[edge]), []).append(edge)
    leaders = np.zeros((len(labels), 3), np.intp)
    for row in rows.values():
        leaders[row] = row[0], row[len(row) // 2], row[-1]
    return leaders
