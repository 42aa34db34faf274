"""Mixture ratios: from a ratio to the amounts of a fuel and an oxidiser, and back.

Stoichiometry counts valences, as NASA RP-1311 does. A mixture is stoichiometric when its
valences sum to zero: carbon burns to CO2, hydrogen to H2O or HCl, sulfur to SO2, and nitrogen stays N2.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.equilibrium.definition import FUEL, OXIDISER
from thermoterm.engine.equilibrium.fuels.valences import VALENCES
from thermoterm.engine.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Each kind of ratio, with its name in headings and messages.
RATIOS = {
    "phi": "φ",  # the stoichiometric O/F over the O/F
    "of": "O/F",  # by mass
    "fa": "F/A",  # 1 over O/F
    "fuel_percent": "% fuel",  # by mass
    "r": "r",  # positive over negative valences, of fuel and oxidiser together
}


class MixtureRatios:
    """The ratios of a feed whose ingredients each have a role: FUEL, OXIDISER, or "" for neither.

    Amounts are in moles, with a row for each point and a column for each ingredient.
    """

    def __init__(self, formulas: Sequence[Formula], roles: Sequence[str]) -> None:
        self._is_fuel = np.array([role == FUEL for role in roles])
        self._is_oxidiser = np.array([role == OXIDISER for role in roles])
        self._molar_masses = np.array([formula.molar_mass for formula in formulas])
        valences = [[VALENCES.get(symbol, 0) * n for symbol, n in one.atoms.items()] for one in formulas]
        self._positive = np.array([sum(v for v in row if v > 0) for row in valences], float)
        self._negative = np.array([-sum(v for v in row if v < 0) for row in valences], float)

    def mixed(self, amounts: Floats, kind: str, values: ArrayLike) -> Floats:
        """Like `mixed_where_possible`, but refuse if no row can have its ratio."""
        amounts = np.atleast_2d(amounts)
        for role, mass in zip((FUEL, OXIDISER), self._totals(amounts, self._molar_masses), strict=True):
            if len(mass) and not mass.any():
                raise InputError(f"The amounts of the {role} are all zero, so no {RATIOS[kind]} can be set.")
        if kind == "phi" and len(amounts):
            self.stoichiometric_of(amounts)
        return self.mixed_where_possible(amounts, kind, values)

    def mixed_where_possible(self, amounts: Floats, kind: str, values: ArrayLike) -> Floats:
        """Scale the oxidiser to each ratio. The fuel keeps its amount, unless the ratio means no fuel.

        One row of `amounts` serves for all the values. A row that cannot have its ratio is all zeros.
        """
        amounts = np.atleast_2d(amounts)
        fuel_mass, oxidiser_mass = self._totals(amounts, self._molar_masses)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            of = self._of(amounts, kind, np.atleast_1d(np.asarray(values, float)))
            no_fuel = np.isinf(of)
            scale = np.where(no_fuel, 1.0, of * fuel_mass / oxidiser_mass)
        possible = np.isfinite(scale) & (fuel_mass > 0)
        factors = np.where(self._is_oxidiser, scale[:, None], ~(no_fuel[:, None] & self._is_fuel))
        return amounts * np.where(possible[:, None], factors, 0.0)

    def ratio(self, amounts: Floats, kind: str) -> Floats:
        """Return a ratio at each point. φ is NaN unless the fuel can burn in the oxidiser."""
        amounts = np.atleast_2d(amounts)
        fuel, oxidiser = self._totals(amounts, self._molar_masses)
        with np.errstate(divide="ignore", invalid="ignore"):
            if kind == "phi":
                demand, supply = self._demand_and_supply(amounts)
                burns = ((demand > 0) | (fuel == 0)) & ((supply > 0) | (oxidiser == 0))
                return np.where(burns, demand / np.abs(supply), np.nan)
            if kind == "r":
                both = amounts * (self._is_fuel | self._is_oxidiser)
                return np.asarray((both @ self._positive) / (both @ self._negative))
            if kind == "fuel_percent":
                return 100 * fuel / (fuel + oxidiser)
            return {"of": oxidiser / fuel, "fa": fuel / oxidiser}[kind]

    def stoichiometric_of(self, amounts: Floats) -> Floats:
        """Return the mass of oxidiser that just burns a unit mass of the fuel. Refuse if no row has one."""
        amounts = np.atleast_2d(amounts)
        demand, supply = self._demand_and_supply(amounts)
        if not (demand > 0).any():
            raise InputError("The fuel needs no oxygen to burn, so it has no φ. Give O/F instead.")
        if not (supply > 0).any():
            raise InputError("The oxidiser has no oxygen to spare, so there is no φ. Give O/F instead.")
        return self._stoichiometric_of(amounts)

    def _stoichiometric_of(self, amounts: Floats) -> Floats:
        demand, supply = self._demand_and_supply(amounts)
        fuel, oxidiser = self._totals(amounts, self._molar_masses)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where((demand > 0) & (supply > 0), (demand / fuel) / (supply / oxidiser), np.nan)

    def _of(self, amounts: Floats, kind: str, ratio: Floats) -> Floats:
        highest = 100 if kind == "fuel_percent" else 1e100
        if not (good := (ratio >= 0) & (ratio <= highest)).all():
            bound = "between 0 and 100" if kind == "fuel_percent" else "a number of 0 or more"
            raise InputError(f"{RATIOS[kind]} must be {bound}; got {ratio[~good][0]:g}.")
        ratio = np.abs(ratio)  # -0 would divide to -inf
        if kind == "phi":
            return self._stoichiometric_of(amounts) / ratio
        if kind == "r":
            return self._of_at_r(amounts, ratio)
        return {"of": ratio, "fa": 1 / ratio, "fuel_percent": (100 - ratio) / ratio}[kind]

    def _of_at_r(self, amounts: Floats, r: Floats) -> Floats:
        masses = np.array(self._totals(amounts, self._molar_masses))
        fuel_plus, oxidiser_plus = self._totals(amounts, self._positive) / masses
        fuel_minus, oxidiser_minus = self._totals(amounts, self._negative) / masses
        of: Floats = (fuel_plus - r * fuel_minus) / (r * oxidiser_minus - oxidiser_plus)
        if not (reached := of >= 0).all():
            missed = np.broadcast_to(r, of.shape)[~reached][0]
            raise InputError(f"No mixture of this fuel and oxidiser has r = {missed:g}.")
        return of

    def _demand_and_supply(self, amounts: Floats) -> tuple[Floats, Floats]:
        """Return the net valence of the fuel, and that of the oxidiser with its sign changed."""
        net = np.array(self._totals(amounts, self._positive - self._negative))
        gross = np.array(self._totals(amounts, self._positive + self._negative))
        net[np.abs(net) < 1e-12 * gross] = 0.0
        return net[0], -net[1]

    def _totals(self, amounts: Floats, per_mole: Floats) -> tuple[Floats, Floats]:
        return amounts @ (per_mole * self._is_fuel), amounts @ (per_mole * self._is_oxidiser)
