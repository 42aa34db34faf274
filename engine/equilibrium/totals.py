"""Thermodynamic functions of a whole equilibrium mixture. Condensed phases are given no volume."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Indices, Rows
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.phases.model import PhaseModel
from thermoterm.engine.equilibrium.point_states import PointStates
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
    """Sum the functions of the species, with ideal mixing within each phase and any excess of its model."""
    if system.alloy:
        return system.alloy.totals(states)
    n, T, P = states.moles, states.T, states.P
    x = fractions(system, n)
    s = system.functions.at("s", T, P) - np.log(x + (x == 0))
    H = R * T * np.einsum("ns,ns->n", n, system.functions.at("h", T, P))
    work = R * T * (n @ system.is_gas)
    Cp = R * np.einsum("ns,ns->n", n, system.functions.at("cp", T, P))
    sums = Totals(H, R * np.einsum("ns,ns->n", n, s), H - work, work / P, Cp)
    for model, columns in system.modelled:
        amount = n[:, columns].sum(axis=1)
        rows = np.flatnonzero(amount > 0)
        _add_excess(sums, model, rows, amount[rows], T[rows], P[rows], x[rows, columns])
    return sums


def _add_excess(
    sums: Totals, model: PhaseModel, rows: Indices, amount: Floats, T: Floats, P: Floats, x: Floats
) -> None:
    H, S, V = amount * np.array(model.excess(T, P, x))
    sums.H[rows] += H
    sums.S[rows] += S
    sums.U[rows] += H - P * V
    sums.V[rows] += V
    sums.frozen_Cp[rows] += (amount * model.excess(T * (1 + 1e-6), P, x).H - H) / (T * 1e-6)


def driving_forces(system: System, states: PointStates) -> Floats:
    """Return f of each phase: 0 if present, ln of its saturation if absent, −inf if it cannot form."""
    if system.alloy:
        f = system.alloy.driving_forces(states)
    else:
        z = system.log_activities(states.T, states.P, states.potentials)
        if system.modelled:
            z -= states.log_gamma
        with np.errstate(invalid="ignore"):
            f = np.logaddexp.reduceat(z, system.phase_starts, axis=1)
    f[system.phase_totals(states.moles) > 0] = 0.0
    f[~states.solved] = np.nan
    return f
