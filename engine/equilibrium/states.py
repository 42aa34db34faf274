"""Equilibrium at fixed T and P: from a system and amounts of elements to certified moles."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, row_max
from thermoterm.engine.equilibrium import certificate
from thermoterm.engine.equilibrium.solver.dual import Points
from thermoterm.engine.equilibrium.solver.newton import Outcome
from thermoterm.engine.equilibrium.solver.stages import Batch, Limits, minimise, unmet_balances
from thermoterm.engine.equilibrium.system import Part, System


class Status(IntEnum):
    SOLVED = 0
    PLATEAU = 1  # solved, part of the way through a transition
    NOT_CONVERGED = 2
    STOPPED_SHORT = 3  # a direct method did; `detail` is by how many moles
    # The rest are faults of the input.
    NO_FEED = 4
    CANNOT_HOLD = 5  # `detail` is the row of A
    NO_DATA = 6  # the same, but species that are out of range could hold it
    BELOW_RANGE = 7  # `detail` is the last temperature tried
    ABOVE_RANGE = 8
    DATA_GAP = 9  # `detail` is its temperature
    NO_PRESSURE = 10  # gives the volume


@dataclass
class States(Rows):
    T: Floats
    P: Floats
    moles: Floats
    potentials: Floats  # for every row of A
    residuals: Floats  # of the certificate
    iterations: Indices
    status: Indices
    detail: Floats

    @classmethod
    def blank(cls, system: System, T: Floats, P: Floats) -> States:
        """Return unsolved states. Their moles are not yet set: see `clear_unsolved`."""
        n = len(T)
        return cls(
            T.copy(),
            P.copy(),
            np.empty((n, len(system.species))),
            np.full((n, len(system.A)), -np.inf),
            np.full((n, len(certificate.CONDITIONS)), np.nan),
            np.zeros(n, np.intp),
            np.full(n, Status.NOT_CONVERGED, np.intp),
            np.zeros(n),
        )

    @property
    def solved(self) -> Flags:
        return self.status <= Status.PLATEAU

    def clear_unsolved(self) -> None:
        unsolved = ~self.solved
        self.moles[unsolved] = self.potentials[unsolved] = np.nan


def solve_states(system: System, b: Floats, states: States, limits: Limits) -> None:
    """Fill in blank `states` at their T and P, for the amounts `b` of each row of A."""
    zero = b == 0
    empty = ~row_max(b[:, : len(system.elements)] > 0)
    states.status[empty] = Status.NO_FEED
    left = np.flatnonzero(~empty)
    while len(left):
        same = ~row_max(zero[left] != zero[left[0]])
        _solve_part(system, system.part(zero[left[0]]), b, left[same], states, limits)
        left = left[~same]
    states.clear_unsolved()


def _solve_part(system: System, part: Part, b: Floats, rows: Indices, states: States, limits: Limits) -> None:
    if not len(part.columns):
        states.status[rows], states.detail[rows] = Status.CANNOT_HOLD, b[rows].argmax(axis=1)
        return
    T, P, b = states.T[rows], states.P[rows], b[rows][:, part.rows]
    scale = np.exp2(np.ceil(np.log2(np.abs(b) @ np.ones(b.shape[1]))))  # a power of 2 changes no digit
    scaled, whole = b / scale[:, None], len(part.columns) == len(system.species)

    def pose(chosen: Indices) -> Batch:
        g = system.functions.at("g", T[chosen], P[chosen])
        g = g if whole else g[:, part.columns]
        return Batch(Points(part.merged(g), scaled[chosen]), partial(judge, chosen, g))

    def judge(chosen: Indices, g: Floats, outcome: Outcome, margin: float) -> Flags:
        if 2 * outcome.converged.sum() < len(chosen):
            proved = outcome.converged.copy()
            if proved.any():
                proved[proved] = judge(chosen[proved], g[proved], outcome.take(proved), margin)
            return proved
        at, moles = rows[chosen], _moles(part, g, outcome, scale[chosen])
        found = certificate.residuals(part.A, part.layout.mixtures, g, b[chosen], moles, outcome.potentials)
        found[~outcome.converged] = np.nan
        if whole:
            states.moles[at] = moles
        else:
            states.moles[at] = 0.0
            states.moles[at[:, None], part.columns] = moles
        states.potentials[at[:, None], part.rows] = outcome.potentials
        states.residuals[at], states.iterations[at] = found, outcome.iterations
        proved = certificate.holds(found / margin)
        states.status[at[proved]] = Status.SOLVED
        return proved

    unmet = minimise(part.layout, _places(T, P, scaled), pose, limits)
    if len(refused := np.flatnonzero(unmet >= 0)):
        at, free = rows[refused], np.zeros((len(refused), part.layout.A.shape[1]))
        anyhow = unmet_balances(part.layout, Points(free, scaled[refused]))
        states.status[at] = np.where(anyhow < 0, Status.NO_DATA, Status.CANNOT_HOLD)
        states.detail[at] = part.rows[np.where(anyhow < 0, unmet[refused], anyhow)]


def _moles(part: Part, g: Floats, outcome: Outcome, scale: Floats) -> Floats:
    """Return the moles of each species, giving each pure phase to its most stable form."""
    layout = part.layout
    amounts = outcome.amounts * scale[:, None]
    moles = outcome.potentials @ part.A
    moles -= g
    moles[:, layout.members :] = 0.0
    if not moles.min() > certificate.LOG_NEGLIGIBLE:
        np.copyto(moles, -np.inf, where=moles < certificate.LOG_NEGLIGIBLE)
    np.exp(moles, out=moles)
    for phase, members in enumerate(layout.mixtures):
        moles[:, members] *= amounts[:, phase, None]
    moles[:, layout.members :] = 0.0
    pure = amounts[:, len(layout.mixtures) :]
    points, phases = np.nonzero(pure)
    forms = part.forms[phases]
    stable = forms[np.arange(len(forms)), g[points[:, None], forms].argmin(axis=1)]
    moles[points, stable] = pure[points, phases]
    return moles


def _places(T: Floats, P: Floats, b: Floats) -> Floats:
    """Return coordinates in which a unit step changes the answer about as much in any direction."""
    shares = np.abs(b) / (np.abs(b) @ np.ones(b.shape[1]))[:, None]
    return np.column_stack([8 * np.log(T), 0.5 * np.log(P), 10 * shares, 0.5 * np.log(shares + 1e-30)])
