"""Equilibrium at fixed T and P: from a system and amounts of elements to certified moles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, row_max
from thermoterm.engine.equilibrium import certificate
from thermoterm.engine.equilibrium.solver.dual import PointInputs
from thermoterm.engine.equilibrium.solver.newton import NewtonResult
from thermoterm.engine.equilibrium.solver.stages import Batch, StoppingRule, minimise, unmet_balances
from thermoterm.engine.equilibrium.system import Subsystem, System

SET_AMOUNT = 0


class Status(IntEnum):
    """Whether a point is solved, or why not. Some reasons have a number in `PointStates.detail`."""

    SOLVED = 0
    PLATEAU = 1  # solved, part of the way through a transition
    NOT_CONVERGED = 2
    STOPPED_SHORT = 3  # a direct method ended `detail` moles from the certified answer
    # The rest are faults of the input.
    NO_FEED = 4
    CANNOT_HOLD = 5  # no mixture of the species meets the balance in row `detail` of A
    NO_DATA = 6  # the same, but species that have no data at this temperature could meet it
    BELOW_RANGE = 7  # the target needs a temperature below `detail`, the lowest that can be tried
    ABOVE_RANGE = 8
    DATA_GAP = 9  # the target lies in a jump at the temperature `detail`, where some data end
    NO_PRESSURE = 10  # no pressure gives the volume that is held
    NO_TARGET = 11  # the target is the feed's, which is not known at this point
    UNSTABLE = 12  # a phase would split, which its model cannot show; `detail` is a column of it
    BEYOND_WATER = 20  # T or P is outside the aqueous model
    UNLIMITED = 21  # something that is fixed would be taken up without limit
    FILLED = 22  # the fixed gases leave no room for a gas that the feed needs
    SUPPLY_NO_DATA = 23  # a gas that is fixed has no data at this temperature


@dataclass
class PointStates(Rows):
    """The state of each point, solved or not. `Equilibrium` derives everything else from these."""

    T: Floats
    P: Floats
    moles: Floats
    potentials: Floats  # for every row of A
    residuals: Floats  # of the certificate
    iterations: Indices
    stage: Indices  # the solver's Stage that gave the answer
    status: Indices
    detail: Floats
    log_gamma: Floats  # of each species by its phase model; no columns if every phase is ideal
    sets: Floats  # a row for each composition set of an alloy, whose first field is SET_AMOUNT

    @classmethod
    def blank(cls, system: System, T: Floats, P: Floats) -> PointStates:
        """Return unsolved states. Their moles are not yet set: see `clear_unsolved`."""
        n = len(T)
        potentials = np.full((n, len(system.A)), -np.inf)
        potentials[:, system.implied] = 0.0
        return cls(
            T=T.copy(),
            P=P.copy(),
            moles=np.empty((n, len(system.species))),
            potentials=potentials,
            residuals=np.full((n, len(certificate.CONDITIONS)), np.nan),
            iterations=np.zeros(n, np.intp),
            stage=np.zeros(n, np.intp),
            status=np.full(n, Status.NOT_CONVERGED, np.intp),
            detail=np.zeros(n),
            log_gamma=np.zeros((n, len(system.species) if system.has_log_gamma else 0)),
            sets=np.zeros((n, *(system.alloy.set_shape if system.alloy else (0, 0)))),
        )

    @property
    def solved(self) -> Flags:
        return self.status <= Status.PLATEAU

    def clear_unsolved(self) -> None:
        """Set the numbers of unsolved points to NaN, so that none can pass for an answer."""
        unsolved = ~self.solved
        self.moles[unsolved] = self.potentials[unsolved] = np.nan


def states_at(system: System, b: Floats, T: Floats, P: Floats, stopping: StoppingRule) -> PointStates:
    """Return the equilibrium at each T and P, for the amounts `b` of each row of A."""
    states = PointStates.blank(system, T, P)
    solve_states(system, b, states, stopping)
    return states


def solve_states(system: System, b: Floats, states: PointStates, stopping: StoppingRule) -> None:
    """Fill in blank `states` at their T and P. All solving passes through here."""
    if system.alloy:
        system.alloy.solve(b, states)
        return
    if not system.modelled:
        solve_ideal(system, b, states, stopping)
        return
    from thermoterm.engine.equilibrium.phases.activities import (
        solve_with_models,  # which builds on this module
    )

    solve_with_models(system, b, states, stopping)


def solve_ideal(system: System, b: Floats, states: PointStates, stopping: StoppingRule) -> None:
    """Solve with ideal mixing, and with each activity coefficient held at its value in `states`."""
    for rows, subsystem in feed_groups(system, b, states):
        PointGroup(system, subsystem, b, rows, states).solve(stopping)
    states.clear_unsolved()


def feed_groups(system: System, b: Floats, states: PointStates) -> Iterator[tuple[Indices, Subsystem]]:
    """Yield the points that lack the same elements, and mark in `states` those with nothing to solve."""
    not_fed = b == 0
    empty = ~row_max(b[:, : len(system.elements)] > 0)
    states.status[empty] = Status.NO_FEED
    left = np.flatnonzero(~empty)
    while len(left):
        alike = ~row_max(not_fed[left] != not_fed[left[0]])
        rows, subsystem = left[alike], system.subsystem(not_fed[left[0]])
        if len(subsystem.columns):
            yield rows, subsystem
        else:
            states.status[rows], states.detail[rows] = Status.CANNOT_HOLD, b[rows].argmax(axis=1)
        left = left[~alike]


class PointGroup:
    """Points that share a subsystem. Gives the solver their inputs, and certifies and stores its answers."""

    def __init__(
        self, system: System, subsystem: Subsystem, b: Floats, rows: Indices, states: PointStates
    ) -> None:
        self.system, self.subsystem, self.rows, self.states = system, subsystem, rows, states
        self.has_all_species = len(subsystem.columns) == len(system.species)
        self.T, self.P, self.b = states.T[rows], states.P[rows], b[rows][:, subsystem.rows]
        # The solver wants a total near 1. Dividing by a power of 2 changes no digit.
        self.scale = np.exp2(np.ceil(np.log2(np.abs(self.b) @ np.ones(self.b.shape[1]))))
        self.scaled_b = self.b / self.scale[:, None]

    def solve(self, stopping: StoppingRule) -> None:
        places = coordinates(self.T, self.P, self.scaled_b)
        if self.system.has_log_gamma:  # the potential of a fixed gas or pH is the ln γ of a pure phase
            fixed = self.states.log_gamma[self.rows][:, self.system.is_pure]
            places = np.hstack([places, fixed[:, fixed.any(axis=0)] / 2])
        stage, unmet = minimise(self.subsystem.layout, places, self._batch, stopping)
        self.states.stage[self.rows] = stage
        if len(impossible := np.flatnonzero(unmet >= 0)):
            self._mark_impossible(impossible, unmet[impossible])

    def certify(self, result: NewtonResult, margin: float) -> Flags:
        """Store answers that were found elsewhere, for the unscaled feed, and flag the certified ones."""
        points = np.arange(len(self.rows))
        scaled = replace(result, amounts=result.amounts / self.scale[:, None])
        return self._certify(points, self._g(points), scaled, margin)

    def _g(self, points: Indices) -> Floats:
        g = self.system.functions.at("g", self.T[points], self.P[points])
        if self.system.has_log_gamma:
            g += self.states.log_gamma[self.rows[points]]
        return g if self.has_all_species else g[:, self.subsystem.columns]

    def _batch(self, points: Indices) -> Batch:
        g = self._g(points)
        inputs = PointInputs(self.subsystem.layout_g(g), self.scaled_b[points])
        return Batch(inputs, partial(self._certify, points, g))

    def _certify(self, points: Indices, g: Floats, result: NewtonResult, margin: float) -> Flags:
        """Store the answers, and flag those whose certificate holds to `margin` of its tolerances."""
        if 2 * result.converged.sum() < len(points):  # then it is quicker to look at the converged alone
            certified = result.converged.copy()
            if certified.any():
                converged = result.take(certified)
                certified[certified] = self._certify(points[certified], g[certified], converged, margin)
            return certified
        subsystem, states, rows = self.subsystem, self.states, self.rows[points]
        moles = _species_moles(subsystem, g, result, self.scale[points])
        residuals = certificate.residuals(
            subsystem.A, subsystem.layout.mixtures, g, self.b[points], moles, result.potentials
        )
        residuals[~result.converged] = np.nan
        if self.has_all_species:
            states.moles[rows] = moles
        else:
            states.moles[rows] = 0.0
            states.moles[rows[:, None], subsystem.columns] = moles
        states.potentials[rows[:, None], subsystem.rows] = result.potentials
        states.residuals[rows], states.iterations[rows] = residuals, result.iterations
        certified = certificate.holds(residuals / margin)
        states.status[rows[certified]] = Status.SOLVED
        return certified

    def _mark_impossible(self, points: Indices, unmet: Indices) -> None:
        """Record which balance cannot be met, and whether it could be if every species had data here."""
        layout, rows = self.subsystem.layout, self.rows[points]
        all_available = np.zeros((len(points), layout.A.shape[1]))
        never_met = unmet_balances(layout, PointInputs(all_available, self.scaled_b[points]))
        self.states.status[rows] = np.where(never_met < 0, Status.NO_DATA, Status.CANNOT_HOLD)
        self.states.detail[rows] = self.subsystem.rows[np.where(never_met < 0, unmet, never_met)]


def _species_moles(subsystem: Subsystem, g: Floats, result: NewtonResult, scale: Floats) -> Floats:
    """Return the moles of each species, giving each pure phase to its most stable polymorph."""
    layout = subsystem.layout
    amounts = result.amounts * scale[:, None]
    # To save memory, one array holds ln x, then x, and then the moles.
    moles = result.potentials @ subsystem.A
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
    polymorphs = subsystem.polymorphs[phases]
    stable = polymorphs[np.arange(len(polymorphs)), g[points[:, None], polymorphs].argmin(axis=1)]
    moles[points, stable] = pure[points, phases]
    return moles


def coordinates(T: Floats, P: Floats, b: Floats) -> Floats:
    """Place the points for the warm start: a unit step changes the answer about equally in any direction."""
    shares = np.abs(b) / (np.abs(b) @ np.ones(b.shape[1]))[:, None]
    return np.column_stack([8 * np.log(T), 0.5 * np.log(P), 10 * shares, 0.5 * np.log(shares + 1e-30)])
