"""Thermodynamic functions of a whole equilibrium mixture. Condensed phases are given no volume."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Rows, solve_each
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.point_states import PointStates, Status
from thermoterm.engine.equilibrium.solver.simplex import PENALTY
from thermoterm.engine.equilibrium.system import System


@dataclass
class Totals(Rows):
    H: Floats
    S: Floats
    U: Floats
    V: Floats
    frozen_Cp: Floats  # with the composition held


def fractions(system: System, amounts: Floats) -> Floats:
    """Return each species' share of its own phase; 0 where the phase is absent."""
    whole = system.phase_totals(amounts)[:, system.phase_of]
    return np.asarray(amounts / (whole + (whole == 0)))


def totals(system: System, states: PointStates) -> Totals:
    """Sum the functions of the species, with the entropy of ideal mixing within each phase."""
    n, T, P = states.moles, states.T, states.P
    x = fractions(system, n)
    s = system.functions.at("s", T, P) - np.log(x + (x == 0))
    H = R * T * np.einsum("ns,ns->n", n, system.functions.at("h", T, P))
    work = R * T * (n @ system.is_gas)
    Cp = R * np.einsum("ns,ns->n", n, system.functions.at("cp", T, P))
    return Totals(H, R * np.einsum("ns,ns->n", n, s), H - work, work / P, Cp)


def reaction_heat_capacity(system: System, states: PointStates) -> Floats:
    """Return what shifting the equilibrium adds to Cp; infinite on a plateau.

    With h = H/RT and y = −dλ/d ln T, it is R times the least Σ n (h − a·y)² for which each phase
    that is present stays saturated: Σ x (h − a·y) = 0.
    """
    n = np.nan_to_num(states.moles)
    size = n.sum(axis=1, keepdims=True)
    n /= size + (size == 0)
    h = np.where(n > 0, system.functions.at("h", states.T, states.P), 0.0)
    x, A, m = fractions(system, n), system.A, len(system.A)
    # The least-squares conditions: a row for each balance, and one for each phase that is present.
    present = system.phase_totals(n) > 0
    width = present.sum(axis=1).max(initial=0)
    slots = np.argsort(~present, axis=1, kind="stable")[:, :width]
    means = np.take_along_axis(system.phase_totals(x[:, None, :] * A), slots[:, None, :], axis=2)
    matrix = np.zeros((len(n), m + width, m + width))
    matrix[:, :m, :m] = (n[:, None, :] * A) @ A.T
    matrix[:, :m, m:], matrix[:, m:, :m] = means, means.transpose(0, 2, 1)
    diagonal = np.einsum("nkk->nk", matrix)  # nudged, so that empty balances and absent phases drop out
    diagonal[:, :m] += 1e-13 * diagonal[:, :m] + 1e-100
    diagonal[:, m:] = -1e-13
    right = np.hstack([(n * h) @ A.T, np.take_along_axis(system.phase_totals(x * h), slots, axis=1)])
    y = solve_each(matrix, right[:, :, None])[:, :m, 0]
    added = R * size[:, 0] * np.einsum("ns,ns->n", n, (h - y @ A) ** 2)
    return np.where(states.status == Status.PLATEAU, np.inf, np.where(states.solved, added, np.nan))


def driving_forces(system: System, states: PointStates) -> Floats:
    """Return f of each phase: 0 if present, ln of its saturation if absent, −inf if it cannot form."""
    g = system.functions.at("g", states.T, states.P)
    absent = np.isneginf(states.potentials)
    z = np.where(absent, 0.0, states.potentials) @ system.A - g
    z[(absent @ (system.A != 0)) | (g > PENALTY)] = -np.inf
    with np.errstate(invalid="ignore"):
        f = np.logaddexp.reduceat(z, system.phase_starts, axis=1)
    f[system.phase_totals(states.moles) > 0] = 0.0
    f[~states.solved] = np.nan
    return f
