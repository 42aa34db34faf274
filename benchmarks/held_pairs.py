"""Speed of methane-air flames at fixed H and P, and at fixed U and V, beside a warm-started CEA loop."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.equilibrium import best_time
from thermoterm import equilibrate
from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import BAR, T_REF, R

SIZES = (200, 5000)
O2, N2 = 2.0, 7.52


def run_cea(fuel: Floats, hold: str) -> tuple[peers.Run, Floats]:
    """Return CEA's run and its flame temperatures, for a feed at 298.15 K and 1 bar."""
    import cea

    cea.set_log_level(cea.LOG_NONE)
    names = ["CH4", "O2", "N2"]
    converged, seconds, T = np.zeros(len(fuel), bool), np.zeros(len(fuel)), np.zeros(len(fuel))
    with peers.quiet():
        reactants = cea.Mixture(names)
        solver = cea.EqSolver(cea.Mixture(names, products_from_reactants=True), reactants=reactants)
        solution = cea.EqSolution(solver)
        for i, methane in enumerate(fuel):
            moles = np.array([methane, O2, N2])
            grams = reactants.moles_to_weights(moles.copy())
            weights = grams / grams.sum()
            energy = reactants.calc_property(cea.ENTHALPY if hold == "HP" else cea.ENERGY, weights, T_REF)
            volume = moles.sum() * R * T_REF / BAR / (grams.sum() / 1000)  # m3/kg
            kind, second = (cea.HP, 1.0) if hold == "HP" else (cea.UV, volume)
            start = time.thread_time()
            solver.solve(solution, kind, energy / cea.R, second, weights)
            seconds[i] = time.thread_time() - start
            converged[i], T[i] = solution.converged, solution.T
    return peers.Run(seconds, converged, []), T


def row(hold: str, n: int) -> str:
    fuel = np.linspace(0.5, 2, n)
    run, T = run_cea(fuel, hold)
    solved = run.solved_warm
    arguments = {"feed": {"CH4": fuel[solved], "O2": O2, "N2": N2}, "hold": hold, "sources": ["nasa"]}
    difference = np.abs(equilibrate(**arguments).T - T[solved]).max()
    ours = best_time(lambda: equilibrate(**arguments), repeats=2) / solved.sum()
    theirs = run.seconds[solved].mean()
    times = f"{ours * 1e6:.0f} | {theirs * 1e6:.0f} | {theirs / ours:.2f}×"
    return f"| {hold} | {solved.sum():,} of {n:,} | {times} | {difference:.2f} K |"


def main() -> None:
    print("| Held | Points that CEA solves warm | Ours, µs a point | CEA | Our speed | Largest difference |")
    print("|---|--:|--:|--:|--:|--:|")
    with threadpool_limits(1):
        for hold in ("HP", "UV"):
            for n in SIZES:
                print(row(hold, n), flush=True)


if __name__ == "__main__":
    main()
