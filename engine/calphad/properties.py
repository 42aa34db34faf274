"""H, S and Cp of a phase, from differences of its G, and the pure elements that activities refer to."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.database import Database
from thermoterm.engine.calphad.phase import Phase
from thermoterm.engine.calphad.system import AlloySystem, Conditions, database_phases
from thermoterm.engine.calphad.values import Values
from thermoterm.engine.constants import BAR

STEP = 2e-5  # of T


def molar_functions(database: Database, phase: Phase, y: Floats, T: Floats, P: Floats) -> Floats:
    """Return H, S and Cp of one mole of atoms, with y held."""
    near = np.concatenate([T * (1 - STEP), T, T * (1 + STEP)])
    with np.errstate(all="ignore"):
        coefficients = phase.coefficients(Values(database, near, np.tile(P, 3), range_T=np.tile(T, 3)))
        G = database.R * near * phase.gibbs(coefficients, np.tile(y, 3))
    below, here, above = G.reshape(3, -1) / phase.moles(y).value.sum(axis=0)
    S = (below - above) / (2 * STEP * T)
    return np.array([here + T * S, S, (2 * here - below - above) / (STEP * STEP * T)])


def pure_element_energies(database: Database, elements: Sequence[str], T: Floats) -> Floats:
    """Return G/RT of each element in its most stable phase at 1 bar; NaN if the database has none."""
    found = np.full((len(T), len(elements)), np.nan)
    rows = np.flatnonzero(np.isfinite(T))
    allowed = [
        name for name, one in database.phases.items() if name not in database.rejected or one.option == "G"
    ]
    for column, symbol in enumerate(elements):
        if len(rows) and (phases := database_phases(database, [symbol], allowed)[0]):
            conditions = Conditions(AlloySystem(database, [symbol], phases), T[rows], np.full(len(rows), BAR))
            found[rows, column] = conditions.g.min(axis=1)[conditions.place]
    return found
