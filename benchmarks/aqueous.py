"""Aqueous equilibria: failures at random points, and the time of a titration beside PHREEQC.

python -m benchmarks.aqueous [--points 20000]
"""

from __future__ import annotations

import argparse
import math
import time
from collections import Counter
from collections.abc import Callable

import numpy as np

import thermoterm
from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.store.solutes import beside_solutes
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo import water

REAGENTS = (
    *("HCl", "H2SO4", "HNO3", "H3PO4", "HF", "CO2", "H2S", "CH3COOH", "H3BO3"),
    *("NaOH", "KOH", "NH3", "Ca(OH)2", "Mg(OH)2", "Ba(OH)2", "LiOH"),
    *("NaCl", "KCl", "CaCl2", "MgCl2", "BaCl2", "FeCl2", "FeCl3", "AlCl3", "ZnCl2", "NH4Cl", "KBr", "KI"),
    *("Na2SO4", "MgSO4", "CaSO4", "CuSO4", "FeSO4", "NiSO4", "MnSO4", "NaHCO3", "Na2CO3", "CaCO3"),
    *("NaNO3", "AgNO3", "Pb(NO3)2", "NH4NO3", "Na3PO4", "NaF", "Na2S", "Na2SiO3"),
)
POINTS_PER_FEED = 100
WATER = 1 / water.MOLAR_MASS
# The titration's solutes, each with the reaction that makes it from H+, Na+, PO4-3, H2O and e-.
SOLUTES = {
    "OH-": "H2O = OH- + H+",
    "H2": "2 H+ + 2 e- = H2",
    "O2": "2 H2O = O2 + 4 H+ + 4 e-",
    "NaOH": "Na+ + H2O = NaOH + H+",
    "HPO4-2": "PO4-3 + H+ = HPO4-2",
    "H2PO4-": "PO4-3 + 2 H+ = H2PO4-",
    "H3PO4": "PO4-3 + 3 H+ = H3PO4",
    "P2O7-4": "2 PO4-3 + 2 H+ = P2O7-4 + H2O",
    "HP2O7-3": "2 PO4-3 + 3 H+ = HP2O7-3 + H2O",
    "H2P2O7-2": "2 PO4-3 + 4 H+ = H2P2O7-2 + H2O",
    "H3P2O7-": "2 PO4-3 + 5 H+ = H3P2O7- + H2O",
    "H4P2O7": "2 PO4-3 + 6 H+ = H4P2O7 + H2O",
}
MASTERS = ("H+", "Na+", "PO4-3")
STEPS, BASE = 1000, 0.04  # mol of NaOH in all


def random_points(points: int, seed: int) -> None:
    """Each feed has 1 to 5 reagents at 1e-8 to 1 mol/kg, from 0 to 300 °C, just above boiling pressure."""
    rng, reasons, start = np.random.default_rng(seed), Counter[str](), time.process_time()
    for _ in range(points // POINTS_PER_FEED):
        names = rng.choice(REAGENTS, rng.integers(1, 6), replace=False).tolist()
        feed = {name: 10 ** rng.uniform(-8, 0, POINTS_PER_FEED) for name in names}
        T = rng.uniform(water.T_MIN, water.T_MAX, POINTS_PER_FEED)
        P = 1.1 * water.standard_pressure(T)
        result = thermoterm.equilibrate({"H2O": WATER, **feed}, T, P, aqueous=True)
        for row in np.flatnonzero(~np.isfinite(result.pH)).tolist():
            reasons[f"{' '.join(names)}: {result.reason(row)[:60] or 'no liquid'}"] += 1
    each = (time.process_time() - start) / points
    print(f"Random points: {reasons.total()} failures in {points:,}; {each * 1e3:.1f} ms each")
    for reason, count in reasons.most_common():
        print(f"  {count} of {reason}")


def _database() -> str:
    """Write the same species and data for PHREEQC, which gives ions the Davies equation by default."""
    store = beside_solutes(open_store())

    def G(name: str) -> float:
        if name == "e-":
            return G("H2(g)") / 2
        tagged = {"H2O": "H2O(L)", "H2(g)": "H2(g)"}.get(name, f"{name}(aq)")
        return store.material(tagged).state(T_REF).G

    def total(side: str) -> float:
        terms = (term.rpartition(" ") for term in side.split(" + "))
        return sum(float(count or 1) * G(name) for count, _, name in terms)

    lines = ["SOLUTION_MASTER_SPECIES", "H H+ -1 H 1.008", "H(0) H2 0 H", "H(1) H+ -1 0", "E e- 0 0 0"]
    lines += ["O H2O 0 O 15.999", "O(0) O2 0 O", "O(-2) H2O 0 0", "Na Na+ 0 Na 22.99", "P PO4-3 2 P 30.974"]
    lines += ["SOLUTION_SPECIES", *(f"{name} = {name}\nlog_k 0" for name in (*MASTERS, "e-", "H2O"))]
    for name, equation in SOLUTES.items():
        left, right = map(total, equation.split(" = "))
        lines.append(f"{equation}\nlog_k {(left - right) / (R * T_REF * math.log(10))}")
        if "-" not in name:
            lines.append("-gamma 0 0")
    return "\n".join([*lines, "END"])


def _phreeqc_titration(incremental: bool) -> Callable[[], Floats]:
    from phreeqc import Phreeqc

    peer = Phreeqc()
    if peer.LoadDatabaseString(_database()):
        raise RuntimeError(peer.GetErrorString())
    script = (
        "SOLUTION 1\nunits mol/kgw\npH 2 charge\nP 0.01\n"
        f"REACTION 1\nNaOH 1\n{BASE} moles in {STEPS} steps\nINCREMENTAL_REACTIONS {incremental}\n"
        "SELECTED_OUTPUT\n-reset false\n-pH true\nEND"
    )

    def run() -> Floats:
        if peer.RunString(script):
            raise RuntimeError(peer.GetErrorString())
        return np.array(peer.GetSelectedOutput()["pH"][1:])

    return run


def titration() -> None:
    feed = {"H2O": WATER, "H3PO4": 0.01, "NaOH": np.linspace(BASE / STEPS, BASE, STEPS)}
    same = [f"{name}(aq)" for name in (*MASTERS, *SOLUTES)]
    runs: dict[str, Callable[[], Floats]] = {
        "PHREEQC": _phreeqc_titration(incremental=True),
        "PHREEQC, each step from the start": _phreeqc_titration(incremental=False),
        "thermoterm": lambda: thermoterm.equilibrate(feed, T_REF, aqueous=True, only=same).pH,
        "thermoterm, with every solid and gas": lambda: thermoterm.equilibrate(feed, T_REF, aqueous=True).pH,
    }
    best, found = dict.fromkeys(runs, math.inf), {}
    for _ in range(7):
        for name, run in runs.items():
            start = time.process_time()
            found[name] = run()
            best[name] = min(best[name], time.process_time() - start)
    for name, seconds in best.items():
        gap, ratio = np.abs(found[name] - found["PHREEQC"]).max(), best["PHREEQC"] / seconds
        print(f"{name}: {seconds * 1e3:.1f} ms, {ratio:.2f} times PHREEQC's speed; pH within {gap:.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    titration()
    if arguments.points:
        random_points(arguments.points, arguments.seed)


if __name__ == "__main__":
    main()
