"""Water and its solutes as a phase model, on the molality scale with the Davies equation.

    log10 γ = −A z² d,   d = √I/(1 + √I) − 0.3 I
    ln a(H2O) = −M [Σ m − 2 A ln 10 (I d − D)],   D = ∫ d dI

Both are derivatives of one Gibbs energy. The solver's mixture is in mole fractions, and m = x/(M x_water):
the constant M is in each solute's `Species.a`, and x_water in its ln γ here. Water is the first species.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.phases.model import STABLE, Excess
from thermoterm.engine.equilibrium.species import AQUEOUS
from thermoterm.engine.thermo import water
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.system import System

LN10 = np.log(10.0)
MOST_MOLALITY = 1e4  # mol/kg; a trial with next to no water is held to this
_LARGEST_I_SLOPE = 0.0565  # the maximum of I dd/dI, near I = 0.17
_TRIAL_D = np.linspace(-0.3, 0.3, 25)  # d never exceeds 0.3
_T_STEP = 0.01  # K


class Strength(NamedTuple):
    """All that the activity coefficients depend on, in mol/kg."""

    ionic: Floats
    total: Floats  # the sum of the molalities


def davies_d(I: Floats) -> Floats:  # noqa: E741
    root = np.sqrt(I)
    return np.asarray(root / (1 + root) - 0.3 * I)


def _integral_of_d(I: Floats) -> Floats:  # noqa: E741
    root = np.sqrt(I)
    return np.asarray(I - 2 * root + 2 * np.log1p(root) - 0.15 * I**2)


def log_water_activity(slope: Floats, strength: Strength) -> Floats:
    ionic, total = strength
    return np.asarray(
        -water.MOLAR_MASS * (total - 2 * slope * (ionic * davies_d(ionic) - _integral_of_d(ionic)))
    )


def slope_of(T: Floats) -> Floats:
    """Return A ln 10, the slope of the limiting law in natural logarithms."""
    if len(T) > 1 and T.min() == T.max():
        return np.full(len(T), LN10 * water.debye_huckel_A(float(T[0])))
    return np.asarray(LN10 * water.debye_huckel_A(T))


class AqueousSolution:
    """With `counter_ion`, a net charge is balanced by an inert ion that adds to the ionic strength."""

    phase = AQUEOUS
    assumption = "aqueous solution by the Davies equation"
    T_limits = (water.T_MIN, water.T_MAX)
    P_limit = water.P_MAX

    def __init__(self, members: Sequence[Substance], hydrogen: Substance | None, counter_ion: bool) -> None:
        self.members, self.hydrogen, self.counter_ion = list(members), hydrogen, counter_ion
        self.left_out: System | None = None  # the solids whose G is only an estimate
        self.z = np.array([member.formula.charge for member in members], float)
        # The ideal terms outweigh the concave part of the excess G wherever 1 > A ln 10 z² I dd/dI.
        steepest = LN10 * water.debye_huckel_A(water.T_MAX)
        self.convex = not counter_ion and steepest * (self.z**2).max() * _LARGEST_I_SLOPE < 1

    def molalities(self, amounts: Floats) -> Floats:
        """Return mol/kg from moles or mole fractions, with 0 in the column of water."""
        solvent = water.MOLAR_MASS * amounts[:, :1]
        m = amounts / np.maximum(solvent, amounts.sum(axis=1, keepdims=True) / MOST_MOLALITY)
        m[:, 0] = 0.0
        return np.asarray(m)

    def strength(self, amounts: Floats) -> Strength:
        m = self.molalities(amounts)
        ionic = m @ self.z**2 / 2
        if self.counter_ion:
            ionic += np.abs(m @ self.z) / 2
        return Strength(ionic, m @ np.ones(len(self.z)))

    def log_gamma_at(self, slope: Floats, strength: Strength) -> Floats:
        """Return ln γ on the scale of mole fractions."""
        ionic, total = strength
        d = davies_d(ionic)
        found = np.outer(-slope * d, self.z**2)
        found[:, 0] = log_water_activity(slope, strength)
        found += np.log1p(water.MOLAR_MASS * total)[:, None]
        return found

    def log_gamma(self, T: Floats, P: Floats, x: Floats, present: Flags) -> Floats:
        return self.log_gamma_at(slope_of(T), self.strength(x))

    def first_drop(self, slope: Floats, log_activities: Floats) -> Strength:
        """Return the strength of the solution in which the solutes have these ln(γ x)."""
        log_m = log_activities[:, 1:]
        squares = self.z[1:] ** 2

        def molalities(ionic: Floats) -> Floats:
            exponent = log_m + np.outer(slope * davies_d(ionic), squares) - np.log(water.MOLAR_MASS)
            return np.asarray(np.exp(np.minimum(exponent, 50.0)))

        low, high = np.full((2, len(slope)), [[-40.0], [np.log(MOST_MOLALITY)]])
        for _ in range(45):
            middle = (low + high) / 2
            is_above = molalities(np.exp(middle)) @ squares / 2 > np.exp(middle)
            low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
        ionic = np.exp(high)
        return Strength(ionic, np.minimum(molalities(ionic).sum(axis=1), MOST_MOLALITY))

    def excess(self, T: Floats, P: Floats, x: Floats) -> Excess:
        """The solution is given no volume, like every condensed phase."""
        strength = self.strength(x)
        G = R * T * np.einsum("ns,ns->n", x, self.log_gamma_at(slope_of(T), strength))
        rise = (slope_of(T + _T_STEP) - slope_of(T - _T_STEP)) / (2 * _T_STEP)
        H = 2 * R * T**2 * rise * water.MOLAR_MASS * x[:, 0] * _integral_of_d(strength.ionic)
        return Excess(H, (H - G) / T, np.zeros(len(T)))

    def instability(self, T: Floats, P: Floats, x: Floats) -> Indices:
        """Search for a neutral solution below the tangent plane of G.

        Every stationary composition is m exp(t z² + ψ z) for some t and ψ, so the search is along t.
        """
        charges, kind = np.unique(self.z, return_inverse=True)
        m = self.molalities(x) @ (kind[:, None] == np.arange(len(charges)))
        slope, leading = slope_of(T), np.full(len(T), STABLE)
        # Ions whose charge breaks the bound on convexity matter only if they could become plentiful.
        risky = slope[:, None] * charges**2 * _LARGEST_I_SLOPE >= 1
        reach = (m * risky * np.exp(np.minimum(0.3 * slope[:, None] * charges**2, 50.0))) @ charges**2
        rows = np.flatnonzero(reach > 1e-3)
        if len(rows):
            lowest = _lowest_tangent_distance(m[rows], charges, slope[rows])
            leading[rows[lowest < -1e-7]] = np.abs(self.z).argmax()
        return leading

    def why_unstable(self, species: str) -> str:
        return (
            f"With ions as highly charged as {species}, the Davies equation splits this solution in two, "
            "which is a fault of the equation. Dilute the solution, or omit those ions."
        )

    def warnings(self, T: Floats, P: Floats, x: Floats) -> list[str]:
        return []  # they need the feed too: see `aqueous.messages`


def _lowest_tangent_distance(m: Floats, charges: Floats, slope: Floats) -> Floats:
    """Return the least G/RT above the tangent plane, per kg of water. `m` has a column for each charge."""
    ionic, net = m @ charges**2 / 2, (m @ charges)[:, None]
    change = _TRIAL_D - davies_d(ionic)[:, None].clip(-0.3)
    exponent = (slope[:, None] * change)[:, :, None] * charges**2
    positive, negative = np.maximum(charges, 0.0), np.maximum(-charges, 0.0)
    for _ in range(12):  # Newton's method on the logarithm of the ratio of the charges
        trial = m[:, None, :] * np.exp(exponent)
        plus, minus = trial @ positive + np.maximum(-net, 0.0), trial @ negative + np.maximum(net, 0.0)
        step = np.log(minus / plus) / (trial @ positive**2 / plus + trial @ negative**2 / minus)
        exponent += step[:, :, None] * charges
    trial = m[:, None, :] * np.exp(exponent)
    there, here = trial @ charges**2 / 2, ionic[:, None]
    excess = _integral_of_d(there) - _integral_of_d(here) - davies_d(here) * (there - here)
    distance = (trial * (exponent - 1) + m[:, None, :]).sum(axis=2) - 2 * slope[:, None] * excess
    return np.asarray(np.nan_to_num(distance).min(axis=1))
