"""The derivatives of an equilibrium with phase models, by solving it again at a slightly other T and P."""

from __future__ import annotations

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.derivatives import Derivatives
from thermoterm.engine.equilibrium.phases.activities import solve_with_models
from thermoterm.engine.equilibrium.point_states import PointStates, Status
from thermoterm.engine.equilibrium.solver.stages import StoppingRule
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.equilibrium.totals import Totals, totals

STEP = 1e-5  # in ln T and ln P, and about the relative error


def by_differences(system: System, b: Floats, states: PointStates) -> Derivatives:
    found = np.full((5, len(b)), np.nan)
    found[0, states.status == Status.PLATEAU] = np.inf
    rows = np.flatnonzero(states.status == Status.SOLVED)
    if not len(rows):
        return Derivatives(*found)
    b, states = b[rows], states.take(rows)
    T, P, available = states.T, states.P, system.functions.available

    def solved_at(T: Floats, P: Floats) -> Totals:
        near = PointStates.blank(system, T, P)
        if system.alloy:
            system.alloy.solve(b, near)
        else:
            solve_with_models(system, b, near, StoppingRule(), states)
        return totals(system, near)

    # Step to the side on which no data end.
    step = np.where((available(T) & ~available(T * (1 + STEP))).any(axis=1), -STEP, STEP)
    here, warmer = totals(system, states), solved_at(T * np.exp(step), P)
    denser = solved_at(T, P * np.exp(STEP)) if here.V.any() else here
    with np.errstate(all="ignore"):
        Cp = (warmer.H - here.H) / (T * np.expm1(step))
        V_T, V_P = np.log(warmer.V / here.V) / step, np.log(denser.V / here.V) / STEP
        found[:, rows] = Cp, V_T, V_P, -1 / (V_P + P * here.V * V_T**2 / (T * Cp)), here.frozen_Cp
    return Derivatives(*found)
