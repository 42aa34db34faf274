"""NASA CEA and Cantera on the same NASA data, each as a loop over points given as amounts of elements."""

import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import Substance


class Points(NamedTuple):
    elements: list[str]
    b: Floats
    T: Floats
    P: Floats

    def take(self, rows: slice | Flags) -> "Points":
        return Points(self.elements, self.b[rows], self.T[rows], self.P[rows])

    @property
    def arguments(self) -> dict[str, object]:
        """What `equilibrate` takes."""
        amounts = dict(zip(self.elements, self.b.T, strict=True))
        return {"elements": amounts, "T": self.T, "P": self.P, "sources": ["nasa"]}


class Run(NamedTuple):
    seconds: Floats  # CPU time of each point, in the solver's own calls
    converged: Flags
    fractions: list[dict[str, float]]  # of all the moles, by the names of thermo.inp

    @property
    def solved_warm(self) -> Flags:
        """The points that converged when started from the converged point before them."""
        return self.converged & np.concatenate([[False], self.converged[:-1]])


def points(b: dict[str, object], T: object, P: object) -> Points:
    *amounts, T, P = (np.ravel(array).astype(float) for array in np.broadcast_arrays(*b.values(), T, P))
    return Points(list(b), np.column_stack(amounts), T, P)


def methane_air(n: int = 10_000) -> Points:
    """Return up to 200 temperatures for each of as many amounts of fuel as make n points."""
    fuel = np.linspace(0.5, 2, n // 200)[:, None] if n > 200 else np.array([[1.1]])
    return points({"C": fuel, "H": 4 * fuel, "O": 4, "N": 15.04}, np.linspace(1000, 4000, min(n, 200)), BAR)


def cho_grid(T: float = 923, M: int = 200) -> Points:
    m, n = np.tril_indices(M, -1)
    return points({"C": n, "H": M - m, "O": m - n}, T, 101325)


def ash() -> Points:
    volatile = {"C": 4, "H": 6, "O": 9, "N": 20, "S": 0.05, "Cl": 0.02}
    mineral = {"Na": 0.03, "K": 0.05, "Ca": 0.1, "Si": 0.3, "Al": 0.1, "Fe": 0.05}
    return points(volatile | mineral, np.linspace(500, 2500, 2000), BAR)


def atom(element: str) -> str | None:
    """Return NASA's name for the gaseous atom, as which the peers are fed the element."""
    found = (s for s in open_store(["nasa"]).candidates([element]) if s.is_gas and s.formula[element] == 1)
    return next((s.label for s in found), None)


@cache
def can_take(element: str) -> bool:
    """Cantera has no atomic weight for radon."""
    return atom(element) is not None and element != "Rn"


@contextmanager
def quiet() -> Iterator[None]:
    """Both peers write to standard output from compiled code."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as null, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        os.dup2(null.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(saved, 1)
            os.close(saved)


def run_cea(given: Points, warm: bool = True, keep: bool = False) -> Run:
    """Start each point from the last, if `warm`, and afresh after a failure."""
    import cea

    cea.set_log_level(cea.LOG_NONE)
    atoms = [atom(element) for element in given.elements]
    converged, fractions, seconds = np.zeros(len(given.T), bool), [], np.zeros(len(given.T))
    with quiet():
        reactants = cea.Mixture(atoms)
        solver = cea.EqSolver(cea.Mixture(atoms, products_from_reactants=True), reactants=reactants)
        solution = cea.EqSolution(solver)
        for i, (b, T, P) in enumerate(zip(given.b, given.T.tolist(), given.P.tolist(), strict=True)):
            weights = reactants.moles_to_weights(b.copy())
            start = time.thread_time()
            try:
                solver.solve(solution, cea.TP, T, P / BAR, weights)
                converged[i] = solution.converged
            except RuntimeError:
                pass
            seconds[i] = time.thread_time() - start
            # CEA sometimes reports convergence with NaN for every amount.
            converged[i] = converged[i] and np.isfinite(solution.nj).all()
            fractions.append(dict(solution.mole_fractions) if keep and converged[i] else {})
            if not (warm and converged[i]):
                solution = cea.EqSolution(solver)
    return Run(seconds, converged, fractions)


def run_cantera(given: Points, solver: str) -> Run:
    """Cantera's multiphase call: each point starts from its atoms, with the phases that have data there."""
    import cantera as ct

    substances = open_store(["nasa"]).candidates(given.elements)
    converged, seconds = np.zeros(len(given.T), bool), np.zeros(len(given.T))
    with quiet():
        gas = ct.Solution(thermo="ideal-gas", species=[cantera_species(s) for s in substances if s.is_gas])
        pure = {
            s: ct.Solution(thermo="fixed-stoichiometry", species=[cantera_species(s)])
            for s in substances
            if not s.is_gas
        }
        atoms = [gas.species_index(f"{element}(g)") for element in given.elements]
        for i, (b, T, P) in enumerate(zip(given.b, given.T.tolist(), given.P.tolist(), strict=True)):
            mixture = ct.Mixture([(gas, 1.0), *((phase, 0.0) for s, phase in pure.items() if s.covers(T))])
            moles = np.zeros(mixture.n_species)
            moles[atoms] = b
            mixture.T, mixture.P, mixture.species_moles = T, P, moles
            start = time.thread_time()
            try:
                mixture.equilibrate("TP", solver=solver, max_steps=1000)
                converged[i] = True
            except ct.CanteraError:
                pass
            seconds[i] = time.thread_time() - start
    return Run(seconds, converged, [])


def run_cantera_gas(given: Points) -> Run:
    """Cantera's usual call for a gas alone, with each point starting from the one before."""
    import cantera as ct

    gases = [s for s in open_store(["nasa"]).candidates(given.elements) if s.is_gas]
    converged, seconds = np.zeros(len(given.T), bool), np.zeros(len(given.T))
    with quiet():
        gas = ct.Solution(thermo="ideal-gas", species=[cantera_species(s) for s in gases])
        for i, (b, T, P) in enumerate(zip(given.b, given.T.tolist(), given.P.tolist(), strict=True)):
            if i == 0 or (b != given.b[i - 1]).any():
                gas.X = {f"{element}(g)": amount for element, amount in zip(given.elements, b, strict=True)}
            start = time.thread_time()
            try:
                gas.TP = T, P
                gas.equilibrate("TP")
                converged[i] = True
            except ct.CanteraError:
                pass
            seconds[i] = time.thread_time() - start
    return Run(seconds, converged, [])


def cantera_species(substance: Substance) -> object:
    """Cantera assumes 1 atm for NASA data unless it is told 1 bar."""
    import cantera as ct

    intervals, scale = substance.curve.usable, substance.curve.scale / R
    thermo = {
        "model": "NASA9",
        "reference-pressure": BAR,
        "temperature-ranges": [intervals[0].Tmin, *(interval.Tmax for interval in intervals)],
        "data": [[scale * c for c in (*i.coefficients[:7], i.h, i.s)] for i in intervals],
    }
    described = {"name": substance.name, "composition": dict(substance.formula), "thermo": thermo}
    if not substance.is_gas:
        described["equation-of-state"] = {"model": "constant-volume", "molar-volume": 1e-9}
    return ct.Species.from_dict(described)
