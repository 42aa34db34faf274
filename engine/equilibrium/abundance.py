"""How much each species or phase matters in a result, measured by the share of an element that it holds.

A mole fraction would be a poor measure: a trace species may hold all of a trace element.
"""

from __future__ import annotations

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.equilibrium.problem import Conditions, EquilibriumProblem
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.species import AQUEOUS

_MOST_POINTS = 20_000  # of a larger result, about this many points are looked at


def largest_shares(problem: EquilibriumProblem, result: Equilibrium) -> Floats:
    """Return, for each species, the largest share of any element that it holds at any point."""
    atoms = _atoms(problem)
    moles = np.nan_to_num(result.moles[:: 1 + len(result) // _MOST_POINTS])
    totals = moles @ atoms.T
    per_mole_of_element = [(moles * (1 / (total + (total == 0)))[:, None]).max(axis=0) for total in totals.T]
    # The electron has no atoms, so it counts as one atom of the most plentiful element.
    has_no_atoms, most_plentiful = ~atoms.any(axis=0), totals.max(axis=0) == totals.max()
    counts = atoms + has_no_atoms * most_plentiful[:, None]
    return np.asarray((np.array(per_mole_of_element) * counts).max(axis=0))


def holds_more_than(share: float, problem: EquilibriumProblem, result: Equilibrium, among: Flags) -> Flags:
    """Flag, in the shape of `moles`, where a species of `among` holds more than a share of some element."""
    atoms = np.abs(_atoms(problem))
    totals = np.nan_to_num(result.moles @ atoms.T)
    least = share * np.where(totals > 0, totals, np.inf)
    could_hold = among & (np.fmax.reduce(result.moles) * atoms.max() > least.min())  # rules out most, quickly
    found = np.zeros(result.moles.shape, bool)
    for column in np.flatnonzero(could_hold):
        found[:, column] = (result.moles[:, column, None] * atoms[:, column] > least).any(axis=1)
    return found


def relative_phase_moles(problem: EquilibriumProblem, conditions: Conditions, result: Equilibrium) -> Floats:
    """Return the moles of each phase, divided by those of the scarcest element in the feed."""
    b = problem.balances(conditions)
    moles = result.phase_moles
    if problem.definition.aqueous:
        moles = moles * ~((np.array(result.phases) == AQUEOUS) & np.isnan(result.pH)[:, None])
    return np.asarray(moles / np.where(b > 0, b, np.inf).min(axis=1)[:, None])


def _atoms(problem: EquilibriumProblem) -> Floats:
    """Return the rows of the formula matrix that are for true elements."""
    return problem.solver_system.A[[row for row, symbol in enumerate(problem.elements) if symbol != ELECTRON]]
