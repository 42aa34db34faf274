"""Speed of rockets on 1,000 mixture ratios, beside a CEA loop: chamber, throat and an area ratio of 40."""

import time
import warnings
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.equilibrium import best_time
from thermoterm import rocket
from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import BAR, R

CASES, CHAMBER_BAR, AREA_RATIO = 1000, 70.0, 40.0
# The binder of example 5 in NASA RP-1311.
BINDER, BINDER_FORMULA = "CHOS-Binder", {"C": 1.0, "H": 1.86955, "O": 0.031256, "S": 0.008415}
BINDER_ENTHALPY = -12548.159  # J/mol


class Propellant(NamedTuple):
    title: str
    fuel: dict[str, tuple[float, float]]  # the mass and temperature of each ingredient
    oxidiser: tuple[str, float]
    of: tuple[float, float]
    target: int


PROPELLANTS = (
    Propellant("LOX/LH2", {"H2(L)": (1, 20.27)}, ("O2(L)", 90.17), (1, 16), 1),
    Propellant("LOX/RP-1", {"RP-1": (1, 298.15)}, ("O2(L)", 90.17), (0.5, 5), 5),
    Propellant(
        "Aluminised AP", {"AL(cr)": (16, 300), BINDER: (14, 298.15)}, ("NH4CLO4(I)", 298.15), (1, 6), 10
    ),
)


def run_ours(propellant: Propellant, of: Floats) -> Floats:
    """Return the vacuum impulse of each case."""
    formula = "".join(f"{symbol}{count}" for symbol, count in BINDER_FORMULA.items())
    return rocket(
        fuel={name: f"{mass}kg@{T}" for name, (mass, T) in propellant.fuel.items()},
        oxidiser="{}@{}".format(*propellant.oxidiser),
        of=of,
        P=CHAMBER_BAR * BAR,
        area_ratio=[AREA_RATIO],
        reactants={BINDER: (formula, BINDER_ENTHALPY)} if BINDER in propellant.fuel else None,
        sources=["nasa"],
    ).Ivac[:, -1]


def run_cea(propellant: Propellant, of: Floats) -> tuple[peers.Run, Floats]:
    """Return CEA's run, with one solver and a new solution for each case, and its vacuum impulses."""
    import cea

    cea.set_log_level(cea.LOG_NONE)
    binder = cea.Reactant(
        BINDER,
        formula=BINDER_FORMULA,
        enthalpy=BINDER_ENTHALPY / 1e3,
        enthalpy_units="kJ/mol",
        temperature=298.15,
    )
    names = [*(binder if name == BINDER else name for name in propellant.fuel), propellant.oxidiser[0]]
    masses, T = np.array(list(propellant.fuel.values()), float).T
    T = np.append(T, propellant.oxidiser[1])
    converged, seconds, impulse = np.zeros(len(of), bool), np.zeros(len(of)), np.zeros(len(of))
    with peers.quiet(), warnings.catch_warnings(action="ignore"):
        reactants = cea.Mixture(names)
        solver = cea.RocketSolver(cea.Mixture(names, products_from_reactants=True), reactants=reactants)
        for i, ratio in enumerate(of):
            weights = np.append(masses / masses.sum(), ratio) / (1 + ratio)
            enthalpy = reactants.calc_property(cea.ENTHALPY, weights, T) / (1e3 * R)
            start = time.thread_time()
            solution = cea.RocketSolution(solver)
            solver.solve(solution, weights, CHAMBER_BAR, supar=[AREA_RATIO], hc=enthalpy, iac=True)
            seconds[i] = time.thread_time() - start
            converged[i], impulse[i] = solution.converged, solution.Isp_vacuum[-1]
    return peers.Run(seconds, converged, []), impulse


def row(propellant: Propellant) -> str:
    of = np.linspace(*propellant.of, CASES)
    run, impulse = run_cea(propellant, of)
    solved, found = run.converged, run_ours(propellant, of)
    difference = np.nanmax(np.abs(found[solved] / impulse[solved] - 1))
    ours, theirs = [], [run.seconds[solved].mean()]
    for _ in range(5 if run.seconds.sum() < 1 else 1):
        ours.append(best_time(lambda: run_ours(propellant, of[solved])) / solved.sum())
        theirs.append(run_cea(propellant, of)[0].seconds[solved].mean())
    counts = f"{np.isfinite(found).sum():,} | {solved.sum():,}"
    times = f"{min(ours) * 1e6:.0f} | {min(theirs) * 1e6:,.0f} | {min(theirs) / min(ours):.1f}×"
    return f"| {propellant.title} | {counts} | {times} | {propellant.target}× | {difference:.3%} |"


def main() -> None:
    print(
        "| Propellant | We solve | CEA solves | Ours, µs a case | CEA | Our speed | Target | Ivac differs |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with threadpool_limits(1):
        for propellant in PROPELLANTS:
            print(row(propellant), flush=True)


if __name__ == "__main__":
    main()
