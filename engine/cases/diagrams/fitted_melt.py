"""A melt with Redlich-Kister terms, and the pure solids on its join, as the phases of an alloy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermoterm.engine.calphad.database import Database
from thermoterm.engine.calphad.system import AlloySystem
from thermoterm.engine.cases.alloy_inputs import Alloy
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import R
from thermoterm.engine.diagrams.stoichiometry import elements_of
from thermoterm.engine.equilibrium.alloy.records import record_phases
from thermoterm.engine.equilibrium.definition import Solution
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.thermo.substance import Substance


def melt_as_alloy(
    names: Sequence[str],
    formulas: Sequence[Formula],
    solids: Sequence[Substance],
    members: Sequence[Species],
    melt: Solution,
    extrapolate: bool,
) -> Alloy:
    """The two components take the place of elements, so that amounts are in moles of them."""
    elements = elements_of(formulas)
    species = [*members, *map(Species, solids)]
    phases = [phase for phase, _ in record_phases(species, elements, extrapolate, R, [melt])]
    atoms = np.array([[formula.get(symbol, 0.0) for formula in formulas] for symbol in elements])
    for phase in phases:
        phase.atoms = np.linalg.lstsq(atoms, phase.atoms, rcond=None)[0].round(12) + 0.0
    terms = ", ".join(f"L{term.order}({term.first},{term.second}) = {term.L}" for term in melt.excess)
    model = f"Redlich-Kister melt with {terms}; pure solids"
    system = AlloySystem(Database(model, R, fitted_T=(0.0, np.inf)), names, phases)
    masses = [formula.molar_mass for formula in formulas]
    return Alloy(list(names), masses, system, [], [], [one.substance for one in species])
