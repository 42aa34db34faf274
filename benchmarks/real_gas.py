"""A real gas: failures on random points, and the speed of an ammonia sweep beside Cantera."""

import time
from collections import Counter

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.equilibrium import best_time
from thermoterm import equilibrate
from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.equilibrium.phases.cubic import EQUATIONS
from thermoterm.engine.store.fluid_lookup import critical_constants
from thermoterm.engine.store.store import open_store

FEEDS = (
    "H2",
    "N2",
    "O2",
    "Ar",
    "CO",
    "CO2",
    "H2O",
    "CH4",
    "NH3",
    "C2H6",
    "C3H8",
    "CH3OH",
    "H2S",
    "SO2",
    "HCl",
)
SYSTEMS, POINTS_EACH = 200, 100
AMMONIA = ["N2(g)", "H2(g)", "NH3(g)"]


def random_system(seed: int) -> Counter[str]:
    """1 to 5 fluids, amounts of 1e-4 to 1, 300 to 1500 K and 1 to 1000 bar, with all species allowed."""
    random = np.random.default_rng(seed)
    names = random.choice(FEEDS, random.integers(1, 6), replace=False).tolist()
    feed = {name: 10 ** random.uniform(-4, 0, POINTS_EACH) for name in names}
    T, P = 300 * 5 ** random.uniform(0, 1, POINTS_EACH), BAR * 10 ** random.uniform(0, 3, POINTS_EACH)
    result = equilibrate(feed, T, P, gas=("pr", "srk")[seed % 2])
    reasons = [result.reason(row) for row in np.flatnonzero(~result.converged)]
    liquid = sum("A liquid rich in" in reason for reason in reasons)
    return Counter(points=POINTS_EACH, liquid=liquid, failures=len(reasons) - liquid)


def run_cantera(T: Floats, P: Floats) -> tuple[float, Floats]:
    """Return the time of Cantera's Peng-Robinson phase, each point started from the last, and x of NH3."""
    import cantera as ct

    store, species, equation = open_store(), [], EQUATIONS["pr"]
    for name in AMMONIA:
        record = store.material(name).substances[0]
        Tc, Pc, omega = critical_constants(record, store)
        a, b = equation.omega_a * (1000 * R * Tc) ** 2 / Pc, equation.omega_b * 1000 * R * Tc / Pc
        state = {"model": "Peng-Robinson", "a": a, "b": b, "acentric-factor": omega}
        species.append(
            ct.Species.from_dict(peers.cantera_species(record).input_data | {"equation-of-state": state})
        )
    gas, found = ct.Solution(thermo="Peng-Robinson", species=species), np.empty(len(T))
    gas.TPX = T[0], P[0], [1, 3, 0]
    start = time.process_time()
    for i, point in enumerate(zip(T.tolist(), P.tolist(), strict=True)):
        gas.TP = point
        gas.equilibrate("TP", solver="gibbs")
        found[i] = gas.X[2]
    return time.process_time() - start, found


def speed(pressures: int) -> str:
    P, T = (
        a.ravel()
        for a in np.meshgrid(np.linspace(50, 300, pressures) * BAR, np.linspace(600, 900, 100), indexing="ij")
    )
    arguments = {"feed": {"N2": 1, "H2": 3}, "T": T, "P": P, "gas": "pr", "only": AMMONIA}
    result, ours, theirs = equilibrate(**arguments), [], []
    for _ in range(3):
        ours.append(best_time(lambda: equilibrate(**arguments)) / len(T))
        seconds, x = run_cantera(T, P)
        theirs.append(seconds / len(T))
    off = np.abs(result.mole_fractions[:, result.species.index("NH3(g)")] - x).max()
    times = f"{min(ours) * 1e6:.1f} | {min(theirs) * 1e6:.0f} | {min(theirs) / min(ours):.1f}×"
    return f"| {len(T):,} | {times} | 2× | {off:.0e} |"


def main() -> None:
    with threadpool_limits(1):
        print("| Ammonia points | Ours, µs a point | Cantera | Our speed | Target | x differs by |")
        print("|--:|--:|--:|--:|--:|--:|", speed(2), speed(10), speed(100), sep="\n", flush=True)
        counts = sum(map(random_system, range(SYSTEMS)), Counter[str]())
    print("\n| Random points | Failures | Reported as forming a liquid |\n|--:|--:|--:|")
    print(f"| {counts['points']:,} | {counts['failures']} | {counts['liquid']} |")


if __name__ == "__main__":
    main()
