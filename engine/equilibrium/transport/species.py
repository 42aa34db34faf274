"""The viscosity and conductivity of each gas, and the viscosity η_ij that stands for each pair's collisions.

What has no fit is estimated as NASA CEA does. Molar masses are in g/mol here, as in its formulas.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.transport.fits import bundled_fits, name_in_fits
from thermoterm.engine.thermo.substance import Substance

_KINETIC = 26.6958e-7  # Pa s; η = _KINETIC √(M T)/σ², with σ in Å
_BOLTZMANN = 1.380649  # in units of 1e-16 erg/K
_CHARGE = 4.8032  # of the electron, in units of 1e-10 esu


class Gases:
    """Some gases at some temperatures. Arrays have a row for each T, and then an axis or two of gases."""

    def __init__(self, records: Sequence[Substance], T: Floats, x: Floats) -> None:
        self.T = T
        self.M = np.array([1e3 * record.formula.molar_mass for record in records])
        self.is_ion = np.array([bool(record.formula.charge) for record in records])
        self.is_electron = self.M < 0.5
        self._log_cutoff = _coulomb_logarithm(T, x @ self.is_electron)
        Cp, H = np.array([record.states(T)[:2] for record in records]).transpose(1, 2, 0)
        self.Cp, self.h = Cp, H / (R * T[:, None])
        self._names = list(map(name_in_fits, records))
        self.estimated = np.ones(len(records), bool)
        self.extrapolated = np.zeros(x.shape, bool)
        self.viscosity = self._viscosities()
        self.conductivity = self._conductivities()

    def pair_viscosities(self) -> Floats:
        """Return η_ij from a fit, from the cross-section of an ion, or else as for rigid spheres."""
        M_i, M_j = self.M[:, None], self.M
        fluidity = np.sqrt(np.sqrt(self.M) / self.viscosity)
        pairs = np.sqrt(32 * M_i * M_j / (M_i + M_j)) / (fluidity[:, :, None] + fluidity[:, None, :]) ** 2
        for ion in np.flatnonzero(self.is_ion).tolist():
            pairs[:, ion, :] = pairs[:, :, ion] = self._with_ion(ion)
        places = {name: place for place, name in enumerate(self._names)}
        for (first, second), fit in bundled_fits().viscosity.items():
            if first != second and first in places and second in places:
                i, j = places[first], places[second]
                pairs[:, i, j] = pairs[:, j, i] = fit.at(self.T)
        np.einsum("nii->ni", pairs)[:] = self.viscosity
        return np.asarray(pairs)

    def _viscosities(self) -> Floats:
        T = self.T[:, None]
        viscosity: Floats = _KINETIC * np.sqrt(self.M * T) / np.log(50 * self.M**4.6 / T**1.4).clip(min=1)
        for place, name in enumerate(self._names):
            if name and (fit := bundled_fits().viscosity.get((name, name))):
                viscosity[:, place], self.extrapolated[:, place] = fit.at(self.T), fit.is_outside(self.T)
            elif self.is_ion[place]:
                viscosity[:, place] = self._with_ion(place)[:, place]
        return viscosity

    def _conductivities(self) -> Floats:
        """Without a fit, this is Eucken's relation as modified by Hirschfelder."""
        conductivity: Floats = self.viscosity * 1e3 * R / self.M * (3.75 + 1.32 * (self.Cp / R - 2.5))
        for place, name in enumerate(self._names):
            if name and (fit := bundled_fits().conductivity.get(name)):
                conductivity[:, place], self.estimated[place] = fit.at(self.T), False
        return conductivity

    def _with_ion(self, ion: int) -> Floats:
        """Return η_ij of one ion with every gas, from estimates of their cross-sections in Å²."""
        T = self.T[:, None]
        factor = np.where(self.is_electron | self.is_electron[ion], 1.29, 1.36)
        coulomb = factor * 100 * _closest_approach(T) ** 2 * self._log_cutoff[:, None]
        cross_section = np.where(self.is_ion, coulomb, np.exp(6.776) / T**0.4)
        reduced_mass = self.M * self.M[ion] / (self.M + self.M[ion])
        return np.asarray(_KINETIC * np.sqrt(2 * T * reduced_mass) * np.pi / cross_section)


def _closest_approach(T: Floats) -> Floats:
    """Return e²/kT, in nm."""
    return np.asarray(1e3 * _CHARGE**2 / (_BOLTZMANN * T))


def _coulomb_logarithm(T: Floats, electrons: Floats) -> Floats:
    """Return ln Λ for Debye shielding with an ionic cut-off. As in CEA, it takes no account of pressure."""
    room = 100 * _BOLTZMANN * T / electrons.clip(min=1e-12)
    approach = _closest_approach(T)
    debye = 22.5 / np.pi * room / approach**3
    ionic = (810 / (4 * np.pi) * room) ** (2 / 3) / approach**2
    return np.asarray((np.log(debye + ionic) / 2).clip(min=1))
