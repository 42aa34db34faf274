"""Speed of methane-air at every held pair, beside a warm-started CEA loop."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.equilibrium import COLD_POINT, best_time
from thermoterm import equilibrate
from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import BAR, R

# The pair, the number of points, and the least speed wanted against CEA.
SWEEPS = (("HP", 5000, 5), ("SP", 5000, 5), ("UV", 5000, 4), ("TV", 5000, 4), ("SV", 5000, 4), ("HP", 200, 1))
AIR = {"O2": 2.0, "N2": 7.52}


def targets(fuel: Floats, hold: str) -> dict[str, Floats]:
    """Return what to hold: a flame from 298.15 K and 1 bar, or that flame expanded or compressed."""
    flame = equilibrate({"CH4": fuel, **AIR}, hold="UV" if hold == "UV" else "HP", sources=["nasa"])
    factors = {"SP": 0.3, "TV": 0.5, "SV": 2.0}
    return {hold[0]: getattr(flame, hold[0]), hold[1]: getattr(flame, hold[1]) * factors.get(hold, 1.0)}


def run_cea(fuel: Floats, hold: str, held: dict[str, Floats]) -> tuple[peers.Run, Floats]:
    """Return CEA's run, and the temperature of each point."""
    import cea

    cea.set_log_level(cea.LOG_NONE)
    names = ["CH4", *AIR]
    converged, seconds, T = np.zeros(len(fuel), bool), np.zeros(len(fuel)), np.zeros(len(fuel))
    with peers.quiet():
        reactants = cea.Mixture(names)
        solver = cea.EqSolver(cea.Mixture(names, products_from_reactants=True), reactants=reactants)
        solution = cea.EqSolution(solver)
        for i, methane in enumerate(fuel):
            grams = reactants.moles_to_weights(np.array([methane, *AIR.values()]))
            first = held[hold[0]][i] / (1 if hold[0] == "T" else R * grams.sum())  # kmol K/kg or kmol/kg
            second = held["P"][i] / BAR if hold[1] == "P" else held["V"][i] * 1000 / grams.sum()  # m³/kg
            kind, weights = getattr(cea, hold), grams / grams.sum()
            start = time.thread_time()
            solver.solve(solution, kind, first, second, weights)
            seconds[i] = time.thread_time() - start
            converged[i], T[i] = solution.converged, solution.T
    return peers.Run(seconds, converged, []), T


def row(hold: str, n: int, wanted: int) -> str:
    fuel = np.linspace(0.5, 2, n)
    held = targets(fuel, hold)
    run, T = run_cea(fuel, hold, held)
    solved = run.solved_warm
    arguments = {"feed": {"CH4": fuel[solved], **AIR}, "hold": hold}
    if hold not in ("HP", "UV"):  # those two work out the feed's H or U, as a user's call does
        arguments |= {key: values[solved] for key, values in held.items()}
    difference = np.abs(equilibrate(**arguments).T - T[solved]).max()
    ours, theirs = [], []
    for _ in range(3):
        ours.append(best_time(lambda: equilibrate(**arguments), repeats=2) / solved.sum())
        theirs.append(run_cea(fuel, hold, held)[0].seconds[solved].mean())
    times = f"{min(ours) * 1e6:.1f} | {min(theirs) * 1e6:.0f} | {min(theirs) / min(ours):.1f}× | {wanted}×"
    return f"| {hold} | {solved.sum():,} of {n:,} | {times} | {difference:.2f} K |"


def one_point(hold: str) -> str:
    ratios = []
    for _ in range(9):
        held = best_time(lambda: equilibrate(COLD_POINT["feed"], hold=hold), repeats=5)
        ratios.append(held / best_time(lambda: equilibrate(**COLD_POINT), repeats=5))
    return f"| {hold} | {np.median(ratios):.1f} | 3 or fewer |"


def main() -> None:
    print(
        "| Held | Points that CEA solves warm | Ours, µs a point | CEA | Our speed | Target | T differs by |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    with threadpool_limits(1):
        for sweep in SWEEPS:
            print(row(*sweep), flush=True)
        print("\n| One point | In cold TP points | Target |\n|---|--:|--:|")
        print(one_point("HP"), one_point("UV"), sep="\n")


if __name__ == "__main__":
    main()
