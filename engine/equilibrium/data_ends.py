"""Finding the species that are missing from an answer only because their data stop."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Floats, Indices
from thermoterm.engine.equilibrium.solver.stages import Limits
from thermoterm.engine.equilibrium.species import MERE_TRACE
from thermoterm.engine.equilibrium.states import States, solve_states

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.problem import Conditions, Problem

SAMPLES = 12  # of the points beyond each end
MAJOR = 1e-3  # a gas matters if it holds this share of some element


def data_end_warnings(problem: Problem, conditions: Conditions, states: States) -> list[str]:
    """Warn of each species that is still present at the end of its data, if points lie beyond it.

    Some of those points are solved again at that very temperature.
    """
    system = problem.system
    ends = _ends(problem)
    rows, at, owners = _probes(problem, states, ends)
    if not len(rows):
        return []
    probes = States.blank(system, at, states.P[rows])
    b = problem.balances(conditions.take(rows))
    solve_states(system, b, probes, Limits())
    warnings = []
    for index, ((T, side), columns) in enumerate(ends.items()):
        own = owners == index
        held = probes.moles[own][:, None, columns] * system.A[:, columns]
        shares = held / np.where(b[own] > 0, b[own], np.inf)[:, :, None]
        present = (shares > np.where(system.is_gas[columns], MAJOR, MERE_TRACE)).any(axis=(0, 1))
        for column in np.array(columns)[present]:
            reach, past = ("up to", "above") if side > 0 else ("down to", "below")
            warnings.append(
                f"{system.names[column]} is present {reach} {T:g} K, where its data end. It is left "
                f"out {past} that, where it may still be stable; allow extrapolation to keep it."
            )
    return warnings


def _ends(problem: Problem) -> dict[tuple[float, int], list[int]]:
    """Return the species whose data stop, with no other form to take over, by temperature and side."""
    system = problem.system
    reaches = system.functions.reaches
    rivals = {int(i): forms for forms in system.forms for i in forms}
    ends: dict[tuple[float, int], list[int]] = {}
    for column, reach in enumerate(reaches):
        others = [span for i in rivals.get(column, ()) for span in reaches[i]]
        for low, high in reach:
            for T, side in ((low, -1), (high, 1)):
                if 0 < T < np.inf and not any(a <= T + 0.01 * side <= b for a, b in others):
                    ends.setdefault((T, side), []).append(column)
    return ends


def _probes(
    problem: Problem, states: States, ends: dict[tuple[float, int], list[int]]
) -> tuple[Indices, Floats, Indices]:
    """Return the points to solve again, at which temperature, and for which end."""
    solved = np.flatnonzero(states.solved)
    ordered = solved[np.argsort(states.T[solved], kind="stable")]
    T = states.T[ordered]
    rows: list[int] = []
    owners: list[int] = []
    for index, (end, side) in enumerate(ends):
        beyond = (
            ordered[np.searchsorted(T, end, "right") :] if side > 0 else ordered[: np.searchsorted(T, end)]
        )
        picks = np.linspace(0, len(beyond) - 1, min(SAMPLES, len(beyond))).astype(int)
        rows += beyond[picks].tolist()
        owners += [index] * len(picks)
    return np.array(rows, np.intp), np.array([end for end, _ in ends])[owners], np.array(owners, np.intp)
