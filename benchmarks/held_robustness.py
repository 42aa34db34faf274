"""Failures of every held pair on random points, with the targets taken from solved TP points."""

import itertools
import sys
from collections import Counter

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.robustness import random_points
from thermoterm import InputError, equilibrate

HOLDS = ("HP", "SP", "TV", "UV", "SV")
POINTS, POINTS_EACH = 20_000, 50


def trial(hold: str, seed: int) -> Counter[str]:
    """Count one system's points, its failures, and the answers at another T that meets the target."""
    points = random_points(seed, POINTS_EACH)
    elements = dict(zip(points.elements, points.b.T, strict=True))
    state = equilibrate(elements=elements, T=points.T, P=points.P)
    usable = state.V > 0 if "V" in hold else state.converged  # a state with no gas has no volume to hold
    if not usable.any():
        return Counter()
    elements = {symbol: amounts[usable] for symbol, amounts in elements.items()}
    try:
        found = equilibrate(
            elements=elements, hold=hold, **{key: getattr(state, key)[usable] for key in hold}
        )
    except InputError:
        return Counter(points=int(usable.sum()), failures=int(usable.sum()))
    for row in np.flatnonzero(~found.converged):
        print(f"{hold}, seed {seed}, at {state.T[usable][row]:.1f} K: {found.reason(row)}", file=sys.stderr)
    elsewhere = np.abs(found.T / state.T[usable] - 1) > 1e-5
    return Counter(points=len(found), failures=int((~found.converged).sum()), elsewhere=int(elsewhere.sum()))


def main() -> None:
    print("| Held | Points | Failures | Answers at another T that meets the target |\n|---|--:|--:|--:|")
    with threadpool_limits(1):
        for hold in HOLDS:
            counts, seeds = Counter[str](), itertools.count()
            while counts["points"] < POINTS:
                counts += trial(hold, next(seeds))
            print(
                f"| {hold} | {counts['points']:,} | {counts['failures']} | {counts['elsewhere']} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
