"""What a chemist measures in the solution. Each is NaN at a point that has no liquid water."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.constants import FARADAY, R
from thermoterm.engine.equilibrium.aqueous.choice import PROTON
from thermoterm.engine.equilibrium.aqueous.davies import LN10, Strength, davies_d, slope_of
from thermoterm.engine.equilibrium.point_states import PointStates
from thermoterm.engine.equilibrium.species import MERE_FILM
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.thermo import water


class SolutionResults:
    def __init__(self, system: System, states: PointStates) -> None:
        self._system, self._states = system, states
        self._model, self._columns = system.water
        moles = states.moles[:, self._columns]
        self.wet: Flags = moles[:, 0] > MERE_FILM * states.moles.sum(axis=1)
        self._moles = np.where(self.wet[:, None], moles, np.nan)
        self._T = np.where(self.wet, states.T, np.nan)

    @cached_property
    def strength(self) -> Strength:
        return self._model.strength(self._moles)

    @property
    def water_mass(self) -> Floats:
        return np.asarray(self._states.moles[:, self._columns.start] * water.MOLAR_MASS)

    @cached_property
    def molality(self) -> Floats:
        return self._of_solutes(self._model.molalities(self._moles))

    @cached_property
    def activity_coefficients(self) -> Floats:
        log_gamma = np.outer(-slope_of(self._T) * davies_d(self.strength.ionic), self._model.z**2)
        return self._of_solutes(np.exp(log_gamma.clip(max=700)))

    @property
    def water_activity(self) -> Floats:
        x = self._moles[:, 0] / self._moles.sum(axis=1)
        return np.asarray(x * np.exp(self._states.log_gamma[:, self._columns.start]))

    @cached_property
    def pH(self) -> Floats:
        column = self._columns.start + [one.formula for one in self._model.members].index(PROTON)
        with np.errstate(divide="ignore"):
            log_gamma = -slope_of(self._T) * davies_d(self.strength.ionic)
            return np.asarray(-np.log10(self.molality[:, column]) - log_gamma / LN10)

    @cached_property
    def Eh(self) -> Floats:
        """The electron of the hydrogen electrode has G(H2)/2, as G of H+ is zero."""
        if self._model.hydrogen is None:
            return np.full(len(self._T), np.nan)
        T = np.nan_to_num(self._T, nan=water.T_MIN)
        _, H, S, _ = self._model.hydrogen.states(T)
        electron = R * self._T * self._states.potentials[:, self._system.elements.index(ELECTRON)]
        return np.asarray(((H - T * S) / 2 - electron) / FARADAY)

    @cached_property
    def dissolved(self) -> dict[str, Floats]:
        solutes = slice(self._columns.start + 1, self._columns.stop)
        return {
            symbol: self.molality[:, solutes] @ self._system.A[row, solutes]
            for row, symbol in enumerate(self._system.elements)
            if symbol not in ("H", "O", ELECTRON)
        }

    def _of_solutes(self, values: Floats) -> Floats:
        """Spread values of the solution's members over all the species, with NaN for the others."""
        spread = np.full(self._states.moles.shape, np.nan)
        spread[:, self._columns.start + 1 : self._columns.stop] = values[:, 1:]
        return spread
