"""The transport properties of a gas mixture. They are those of a dilute gas, and so do not depend on P.

    η = Σ x_i η_i/Σ_j x_j φ_ij        φ_ij = 2 M_j η_i/(η_ij (M_i + M_j))
    λ = Σ x_i λ_i/Σ_j x_j ψ_ij        ψ_ij = φ_ij [1 + 2.41 (M_i − M_j)(M_i − 0.142 M_j)/(M_i + M_j)²]

In equilibrium, species also diffuse down the temperature gradient and react, which carries heat (Butler and
Brokaw). That part is 0.6 R max(2 h·ν − ν·Qν) over the fluxes ν that carry no element, with h = H/RT and Q the
friction between species. Written in ν/√x, it needs no list of reactions, and traces do it no harm.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, chunks, solve_each
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.species import MOST_NAMES
from thermoterm.engine.equilibrium.transport.species import Gases
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.wording import listed

_NEGLIGIBLE = 1e-10  # mole fraction
_WORTH_NAMING = 1e-6
_MATTERS = 1e-3
_ROUGH = 0.05  # a larger estimated share of the gas gets a warning
_PAIRS_AT_ONCE = 500_000


@dataclass
class Transport:
    """A value for each point, in SI, for the gas alone. They are NaN where there is no gas."""

    viscosity: Floats
    conductivity: Floats  # with the equilibrium shifting
    conductivity_frozen: Floats
    cp: Floats  # per kilogram of gas, with only the gas reacting
    cp_frozen: Floats
    estimated: list[str]  # the gases that have no fit, the most plentiful first
    estimated_share: Floats  # their mole fraction
    extrapolated: list[str]  # the gases that matter at a T beyond their fit
    is_dense: bool = False  # a real gas is far from ideal at some point

    @property
    def prandtl(self) -> Floats:
        return self.viscosity * self.cp / self.conductivity

    @property
    def prandtl_frozen(self) -> Floats:
        return self.viscosity * self.cp_frozen / self.conductivity_frozen

    @property
    def notes(self) -> list[str]:
        notes = ["Transport properties are those of the gas alone, taken as dilute, from NASA's trans.inp."]
        return notes if self._is_rough else [*notes, *self._estimates()]

    @property
    def warnings(self) -> list[str]:
        warnings = self._estimates() if self._is_rough else []
        if self.extrapolated:
            names = listed(self.extrapolated, MOST_NAMES)
            warnings.append(f"The fits of viscosity and conductivity are extrapolated for {names}.")
        if self.is_dense:
            warnings.append("The gas is dense, so its true viscosity and conductivity are higher than given.")
        return warnings

    @property
    def _is_rough(self) -> bool:
        return bool((self.estimated_share > _ROUGH).any())

    def _estimates(self) -> list[str]:
        if not self.estimated:
            return []
        names, percent = listed(self.estimated, MOST_NAMES), 100 * float(self.estimated_share.max())
        share = f"{percent:.0f}" if percent >= 10 else f"{percent:.2g}"
        return [f"Viscosity and conductivity are rough estimates for {names}: up to {share}% of the gas."]


def transport_properties(records: Sequence[Substance], T: Floats, moles: Floats) -> Transport:
    """`moles` has a row for each T and a column for each record, on any scale. NaN rows give NaN."""
    gas = np.where([record.is_gas for record in records], np.nan_to_num(moles), 0.0)
    gas[gas < _NEGLIGIBLE * gas.sum(axis=1, keepdims=True)] = 0.0
    points = np.flatnonzero(gas.any(axis=1) & np.isfinite(T))
    values, estimated_share = np.full((5, len(T)), np.nan), np.zeros(len(T))
    most_estimated, most_extrapolated = np.zeros((2, len(records)))
    for block in chunks(len(points), max(int(gas.any(axis=0).sum()), 1) ** 2, _PAIRS_AT_ONCE):
        rows = points[block]
        columns = np.flatnonzero(gas[rows].any(axis=0))
        present = [records[column] for column in columns.tolist()]
        x = gas[np.ix_(rows, columns)] / gas[rows].sum(axis=1, keepdims=True)
        gases = Gases(present, T[rows], x)
        values[:, rows] = _mixed(gases, x, _element_counts(present))
        estimated_share[rows] = x @ gases.estimated
        for most, flags in ((most_estimated, gases.estimated), (most_extrapolated, gases.extrapolated)):
            most[columns] = np.maximum(most[columns], (x * flags).max(axis=0))
    viscosity, conductivity, conductivity_frozen, cp, cp_frozen = values
    estimated = _names(records, most_estimated, most_estimated > _WORTH_NAMING)
    extrapolated = _names(records, most_extrapolated, most_extrapolated > _MATTERS)
    return Transport(
        viscosity, conductivity, conductivity_frozen, cp, cp_frozen, estimated, estimated_share, extrapolated
    )


def _mixed(gases: Gases, x: Floats, A: Floats) -> list[Floats]:
    """Return the first five fields of `Transport`."""
    M_i, M_j = gases.M[:, None], gases.M
    drag = M_j / (M_i + M_j) / gases.pair_viscosities()  # φ_ij/(2 η_i)
    psi_over_phi = 1 + 2.41 * (M_i - M_j) * (M_i - 0.142 * M_j) / (M_i + M_j) ** 2
    viscosity = (x / (2 * np.einsum("nij,nj->ni", drag, x))).sum(axis=1)
    psi_sums = 2 * gases.viscosity * np.einsum("nij,nj->ni", drag * psi_over_phi, x)
    frozen = (x * gases.conductivity / psi_sums).sum(axis=1)

    root, friction = np.sqrt(x), 1e-3 * M_i * drag / 1.1
    Q = -friction * root[:, :, None] * root[:, None, :]
    np.einsum("nii->ni", Q)[:] += np.einsum("nij,nj->ni", friction, x)
    heats, balances = gases.h * root, A * root[:, None, :]
    reacting = 0.6 * R * _greatest(Q, heats, balances)

    molar_mass, Cp = 1e-3 * (x @ gases.M), (x * gases.Cp).sum(axis=1)
    shifting = R * _greatest(np.eye(len(M_j)) - root[:, :, None] * root[:, None, :], heats, balances)
    return [viscosity, frozen + reacting, frozen, (Cp + shifting) / molar_mass, Cp / molar_mass]


def _greatest(Q: Floats, g: Floats, B: Floats) -> Floats:
    """Return the greatest 2 g·y − y·Qy with By = 0, at each point."""
    n, m, k = B.shape
    diagonal = np.einsum("nii->ni", Q)
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    B = B * scale[:, None, :]
    B /= np.linalg.norm(B, axis=2, keepdims=True).clip(min=1e-100)
    matrix, right = np.zeros((n, k + m, k + m)), np.zeros((n, k + m, 1))
    matrix[:, :k, :k], right[:, :k, 0] = Q * scale[:, :, None] * scale[:, None, :], g * scale
    matrix[:, k:, :k], matrix[:, :k, k:] = B, B.transpose(0, 2, 1)
    np.einsum("nii->ni", matrix)[:, k:] = -1e-14  # balances may depend on each other, as in pure steam
    return np.asarray((right * solve_each(matrix, right)).sum(axis=(1, 2)).clip(min=0))


def _element_counts(records: Sequence[Substance]) -> Floats:
    symbols = dict.fromkeys(symbol for record in records for symbol in record.formula)
    return np.array([[record.formula.get(symbol, 0.0) for record in records] for symbol in symbols])


def _names(records: Sequence[Substance], shares: Floats, flags: Flags) -> list[str]:
    return [records[column].name for column in np.argsort(-shares, kind="stable") if flags[column]]
