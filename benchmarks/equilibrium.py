"""Speed of `equilibrate` beside NASA CEA and Cantera, on one core, and agreement with CEA."""

import time
import tracemalloc
from collections import Counter
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import peers
from thermoterm import Equilibrium, equilibrate
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import Substance

SWEEPS = {"methane-air": peers.methane_air, "C-H-O grid": peers.cho_grid, "ash": peers.ash}
SIZES = (10, 50, 200, 1000, 10_000)
CANTERA_POINTS = 1000
COLD_POINT = {"feed": {"CH4": 1.1, "O2": 2, "N2": 7.52}, "T": 2000, "P": 1e5}


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def differences(points: peers.Points, result: Equilibrium, run: peers.Run) -> tuple[np.ndarray, Counter[str]]:
    """Return each point's largest relative difference in a fraction above 1e-6, and why some pass 0.1%."""
    records = {s.name: s for s in open_store(["nasa"]).candidates(result.elements)}
    species = [records[name] for name in result.species]
    largest, causes = [], Counter[str]()
    for row in np.flatnonzero(run.converged):
        theirs = np.array([run.fractions[row].get(s.label, 0.0) for s in species])
        ours = result.moles[row] / result.moles[row].sum()
        larger = np.maximum(ours, theirs)
        off = np.abs(ours - theirs) / np.where(larger > 1e-6, larger, np.inf)
        largest.append(off.max())
        if off.max() > 1e-3:
            condensed = not any(species[i].is_gas for i in np.flatnonzero(off > 1e-3))
            if misfit(points.take(slice(row, row + 1)), species, theirs) > 3e-4:
                causes["CEA's answer is not an equilibrium"] += 1
            elif condensed:
                gap = 10.0 ** np.ceil(np.log10(np.abs(ours - theirs)[off > 1e-3].max()).clip(min=-6))
                causes[f"a phase at its boundary, by under {gap:.0e} of all moles"] += 1
            else:
                causes["unexplained"] += 1
    return np.array(largest), causes


def misfit(point: peers.Points, species: list[Substance], x: np.ndarray) -> float:
    """Return by how much mole fractions miss the law of mass action (in RT) or an element's balance."""
    T, P, b = point.T[0], point.P[0], point.b[0]
    A = np.array([[s.formula.get(element, 0.0) for element in point.elements] for s in species])
    held = (x @ A)[b > 0] / b[b > 0]
    gas, there = np.array([s.is_gas for s in species]), np.flatnonzero(x > 1e-6)
    mu = np.array([species[i].state(T, extrapolate=True).G / (R * T) for i in there])
    mu += gas[there] * np.log(x[there] / x[gas].sum() * P / BAR)
    return max(np.abs(A[there] @ np.linalg.lstsq(A[there], mu)[0] - mu).max(), np.ptp(held) / held.mean())


def beside_cea(points: peers.Points, repeats: int = 3) -> tuple[int, float, float]:
    """Return how many points CEA solves from a warm start, and our time and CEA's for one of those points."""
    runs = [peers.run_cea(points) for _ in range(repeats)]
    solved = runs[0].solved_warm
    count, arguments = int(solved.sum()), points.take(solved).arguments
    theirs = min(run.seconds[solved].sum() for run in runs)
    return count, best_time(lambda: equilibrate(**arguments), repeats) / count, theirs / count


def _times(ours: float, theirs: float) -> str:
    return f"{ours * 1e6:.1f} | {theirs * 1e6:.0f} | {theirs / ours:.1f}×"


def sweeps() -> None:
    """Print the tables of speed and of agreement."""
    print("| Sweep | Points that CEA solves warm | Ours, µs a point | CEA | Our speed |")
    print("|---|--:|--:|--:|--:|")
    agreement = []
    for name, make in SWEEPS.items():
        points = make()
        result, run = equilibrate(**points.arguments), peers.run_cea(points, keep=True)
        count, ours, theirs = beside_cea(points, repeats=2)
        print(f"| {name} | {count:,} of {len(points.T):,} | {_times(ours, theirs)} |", flush=True)
        off, causes = differences(points, result, run)
        why = "; ".join(f"{count}: {cause}" for cause, count in causes.items()) or "none"
        failures = f"{(~result.converged).sum()} | {(~run.converged).sum()}"
        agreement.append(f"| {name} | {failures} | {np.median(off):.1e} | {why} |")
    print("\n| Sweep | Our failures | CEA's | Median of the largest difference | Points over 0.1% |")
    print("|---|--:|--:|--:|---|", *agreement, sep="\n")


def sizes() -> float:
    """Print the speed at each size of sweep, and return CEA's time for a point of the largest."""
    print(
        "\n| Methane-air points | Ours, µs a point | CEA | Our speed | Cantera's gas call, µs | Our speed |"
    )
    print("|--:|--:|--:|--:|--:|--:|")
    for n in SIZES:
        points = peers.methane_air(n)
        _, ours, theirs = beside_cea(points, repeats=3 if n > 1000 else 10)
        run = peers.run_cantera_gas(points.take(slice(CANTERA_POINTS)))
        cantera = run.seconds[run.solved_warm].mean()
        print(f"| {n:,} | {_times(ours, theirs)} | {cantera * 1e6:.0f} | {cantera / ours:.1f}× |", flush=True)
    return theirs


def growth(n: int) -> tuple[float, float]:
    """Return the time for a point, and the peak memory beyond the result in MB, for n methane-air points."""
    fuel = np.linspace(0.5, 2, n // 200)[:, None]

    def work() -> Equilibrium:
        return equilibrate({"CH4": fuel, "O2": 2, "N2": 7.52}, np.linspace(1000, 4000, 200))

    seconds = best_time(work, repeats=2)
    tracemalloc.start()
    result = work()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds / len(result), (peak - kept) / 1e6


def main() -> None:
    with threadpool_limits(1):
        sweeps()
        cea_point = sizes()
        cold = best_time(lambda: equilibrate(**COLD_POINT), repeats=30)
        (small_time, small_memory), (large_time, large_memory) = growth(20_000), growth(200_000)
    print("\n| Measure | Result | Target |\n|---|--:|--:|")
    print(
        f"| One cold methane-air point ({cold * 1e3:.2f} ms), in CEA points | {cold / cea_point:.1f} | ≤ 30 |"
    )
    print(f"| Time a point, 200,000 against 20,000 points | {large_time / small_time:.2f}× | about 1× |")
    print(f"| Working memory, same ({large_memory:.0f} MB) | {large_memory / small_memory:.2f}× | about 1× |")


if __name__ == "__main__":
    main()
