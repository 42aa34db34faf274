"""The Gibbs energies of species in their standard states, for diagrams that need no minimisation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.constants import BAR
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.equilibrium.standard_functions import StandardFunctions
from thermoterm.engine.thermo.substance import Substance


class StandardStates:
    """Species that are available at the same temperatures as they would be in an equilibrium.

    Arrays have a row for each temperature and a column for each species.
    """

    def __init__(self, records: Sequence[Substance | Species], extrapolate: bool) -> None:
        species = [one if isinstance(one, Species) else Species(one) for one in records]
        self._functions = StandardFunctions(species, extrapolate, ambient=False)

    @property
    def ends(self) -> Floats:
        """The temperatures, in order, at which an interval of some species' data starts or stops."""
        return self._functions.ends

    def g(self, T: Floats) -> Floats:
        """Return G/RT at 1 bar, plus ln γ for a member of a solution; infinite where it is not available."""
        available = self._functions.available(T)
        return np.where(available, self._functions.at("g", T, np.full(len(T), BAR)), np.inf)

    def extrapolated(self, T: Floats) -> Flags:
        """Flag the species that are available only by extrapolation."""
        return self._functions.extrapolated(T)
