"""Failures of `equilibrate` on random points, C-H-O grids and an ash, beside those of CEA and Cantera."""

import sys
from collections.abc import Iterable
from functools import cache

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import peers
from thermoterm import equilibrate
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.constants import BAR
from thermoterm.engine.store.store import open_store

SYSTEMS, POINTS_EACH = 4000, 25


@cache
def all_elements(source: str | None) -> list[str]:
    """Return a source's elements. Of the default order's, take those that have a gas, for high T."""
    records = open_store(source).candidates(elements())
    return sorted(
        {symbol for s in records for symbol in s.formula if source or (s.is_gas and len(s.formula) == 1)}
    )


def random_points(seed: int, n: int = POINTS_EACH, source: str | None = "nasa") -> peers.Points:
    """Return points of 1 to 8 elements: amounts 1e-9 to 1, 300 to 5000 K, 1e-6 to 1e3 bar."""
    random = np.random.default_rng(seed)
    chosen = random.choice(all_elements(source), random.integers(1, 9), replace=False).tolist()
    b = 10 ** random.uniform(-9, 0, (n, len(chosen)))
    return peers.Points(chosen, b, random.uniform(300, 5000, n), BAR * 10 ** random.uniform(-6, 3, n))


def _ours(points: peers.Points) -> np.ndarray:
    return equilibrate(**points.arguments).converged


def _failures(flags: Iterable[np.ndarray]) -> str:
    converged = np.concatenate(list(flags))
    return f"{(~converged).sum():,} of {len(converged):,}"


def _row(
    name: str, sets: list[peers.Points], for_cea: list[peers.Points], for_cantera: list[peers.Points]
) -> None:
    counts = [
        _failures(map(_ours, sets)),
        _failures(peers.run_cea(points, warm=False).converged for points in for_cea),
        *(
            _failures(peers.run_cantera(p, solver).converged for p in for_cantera)
            for solver in ("vcs", "gibbs")
        ),
    ]
    print(f"| {name} | {' | '.join(counts)} | 0 |", flush=True)


def _default_order_row(systems: int) -> None:
    """The peers cannot take these data. A failure is printed with its seed, to reproduce it."""
    flags = []
    for seed in range(systems):
        points = random_points(seed, source=None)
        flags.append(equilibrate(**points.arguments | {"sources": None}).converged)
        if not flags[-1].all():
            print(f"seed {seed}, points {np.flatnonzero(~flags[-1])}, {points.elements}", file=sys.stderr)
    print(f"| Random, in the default order | {_failures(flags)} | | | | 0 |", flush=True)


def _thinned(sets: list[peers.Points], step: int) -> list[peers.Points]:
    return [points.take(slice(None, None, step)) for points in sets]


def main() -> None:
    """The peers start each point cold, and get an even sample of the same points where they are slow."""
    print(
        "| Points | Our failures | CEA | Cantera, vcs | Cantera, gibbs | Target |\n|---|--:|--:|--:|--:|--:|"
    )
    with threadpool_limits(1):
        random = [random_points(seed) for seed in range(SYSTEMS)]
        fed = [points for points in random if all(map(peers.can_take, points.elements))]
        _row("Random", random, _thinned(fed[:600], 5), _thinned(fed[:100], 5))
        _default_order_row(SYSTEMS // 5)
        grids = [peers.cho_grid(T) for T in (923, *range(300, 2001, 100))]
        _row("C-H-O grid, M = 200, 300-2000 K", grids, _thinned(grids, 37), _thinned(grids, 797))
        _row("Ash", [peers.ash()], _thinned([peers.ash()], 5), _thinned([peers.ash()], 100))


if __name__ == "__main__":
    main()
