"""Thermodynamic functions of a whole equilibrium mixture. Condensed phases are given no volume."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Rows
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.point_states import PointStates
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
