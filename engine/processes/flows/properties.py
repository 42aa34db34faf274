"""The properties of a flow at one place, or at several stations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.equilibrium.flow import FlowState
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.transport.mixture import Transport


class FlowProperties:
    """In SI and per kilogram, with a row for each case, and a column for each station if there are stations.

    What was not solved is NaN.
    """

    def __init__(self, records: Sequence[Substance], states: FlowState | Sequence[FlowState]) -> None:
        self._records, self._states = records, states
        self.species: list[str] = [record.name for record in records]

    def _each(self, read: Callable[[FlowState], NDArray[Any]]) -> NDArray[Any]:
        if isinstance(self._states, FlowState):
            return read(self._states)
        return np.stack([read(state) for state in self._states], axis=1)

    @cached_property
    def T(self) -> Floats:
        return self._each(lambda state: state.T)

    @cached_property
    def P(self) -> Floats:
        return self._each(lambda state: state.P)

    @property
    def density(self) -> Floats:
        return self._each(lambda state: 1 / state.v)

    @property
    def h(self) -> Floats:
        return self._each(lambda state: state.h)

    @property
    def s(self) -> Floats:
        return self._each(lambda state: state.s)

    @property
    def molar_mass(self) -> Floats:
        """The mass of everything over the moles of gas, in kg/mol."""
        return self._each(lambda state: state.molar_mass)

    @property
    def cp(self) -> Floats:
        """With the composition shifting, unless it is frozen; infinite while a phase melts or freezes."""
        return self._each(lambda state: state.cp)

    @property
    def frozen_cp(self) -> Floats:
        return self._each(lambda state: state.frozen_cp)

    @property
    def gamma_s(self) -> Floats:
        return self._each(lambda state: state.gamma_s)

    @property
    def sound_speed(self) -> Floats:
        return self._each(lambda state: state.sound_speed)

    @property
    def frozen(self) -> Flags:
        return self._each(lambda state: state.frozen)

    @property
    def extrapolated(self) -> Flags:
        """Where a species that matters is beyond its data."""
        return self._each(lambda state: state.extrapolated)

    @cached_property
    def mole_fractions(self) -> Floats:
        """Of the whole flow, condensed species included. The last axis runs over `species`."""
        return self._each(lambda state: state.moles / state.moles.sum(axis=1, keepdims=True))

    @cached_property
    def mass_fractions(self) -> Floats:
        molar_masses = np.array([record.molar_mass for record in self._records])
        return self._each(lambda state: state.moles * molar_masses)

    @property
    def viscosity(self) -> Floats:
        """Of the gas, in Pa s."""
        return self._shaped(self.transport.viscosity)

    @property
    def conductivity(self) -> Floats:
        """Of the gas, in W/(m K). Unless the flow is frozen, it includes the heat that reactions carry."""
        return np.where(self.frozen, self.conductivity_frozen, self._shaped(self.transport.conductivity))

    @property
    def conductivity_frozen(self) -> Floats:
        return self._shaped(self.transport.conductivity_frozen)

    @property
    def prandtl(self) -> Floats:
        return np.where(self.frozen, self.prandtl_frozen, self._shaped(self.transport.prandtl))

    @property
    def prandtl_frozen(self) -> Floats:
        return self._shaped(self.transport.prandtl_frozen)

    @cached_property
    def transport(self) -> Transport:
        """Its `notes` and `warnings` say which gases have only estimates."""
        from thermoterm.engine.equilibrium.transport.mixture import transport_properties

        moles = self._each(lambda state: state.moles).reshape(-1, len(self._records))
        return transport_properties(self._records, self.T.ravel(), moles)

    def _shaped(self, values: Floats) -> Floats:
        return values.reshape(self.T.shape)
