"""The order in which a held pair is tried: from a neighbour, from a cold state, as a plateau, by search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, chunks
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.held import search
from thermoterm.engine.equilibrium.held.families import families
from thermoterm.engine.equilibrium.held.goal import TOLERANCE, Goal, temperature_limits
from thermoterm.engine.equilibrium.held.newton import Ending, HeldFamily, Limits, Start
from thermoterm.engine.equilibrium.point_states import (
    PointGroup,
    PointStates,
    Status,
    coordinates,
    feed_groups,
    states_at,
)
from thermoterm.engine.equilibrium.solver.components import OUTWEIGHED
from thermoterm.engine.equilibrium.solver.stages import FAMILY_MARGIN, FAMILY_VALUES, Stage, StoppingRule
from thermoterm.engine.equilibrium.solver.warm_start import choose_anchors, nearest
from thermoterm.engine.equilibrium.system import Subsystem, System

FEWEST_POINTS = 24  # fewer are all solved from cold states
FIRST_T = 2000.0  # K; the first cold state, unless the feed is hotter
OTHER_FIRST_T = (4000.0, 1500.0, 600.0)  # K
OUTWEIGHED_AT_ANCHOR = 10.0
COLD_ROUNDS = 5  # each takes its phases from a cold TP state where the last round ended
WARM_ITERATIONS = 12
COLD_ITERATIONS = 30
SEARCH_VALUES = 400_000  # points × species searched together; a search holds about eight copies of each


def solve_held(
    system: System,
    hold: str,
    goal: Goal,
    states: PointStates,
    stopping: StoppingRule,
    start: PointStates | None,
    thorough: bool = True,
) -> None:
    """Fill in blank `states` for any held pair. `start` may give a solved state near each point.

    Unless `thorough`, a point whose target lies beyond its state at a limit of the data is not searched for.
    """
    if hold[1] == "V":
        states.status[goal.V == 0] = Status.NO_PRESSURE
        states.status[np.isnan(goal.V)] = Status.NO_TARGET
    if hold[0] != "T":
        states.status[np.isnan(goal.target)] = Status.NO_TARGET
    if system.has_water:
        pass  # the search starts from the feed's T, which is near the answer
    elif system.modelled:
        goal = _with_ideal_guess(system, hold, goal, stopping)
    elif system.is_ideal:
        _solve_by_newton(system, hold, goal, states, stopping, start)
    rows = np.flatnonzero(states.status == Status.NOT_CONVERGED)
    if len(rows) and not thorough:
        limits = temperature_limits(system, goal.b[rows])
        for limit, status in zip(limits, (Status.BELOW_RANGE, Status.ABOVE_RANGE), strict=True):
            beyond = rows[np.abs(states.T[rows] / limit - 1) < 1e-12]
            if len(beyond):
                excess = search.excess_at(
                    system, hold, goal.take(beyond), states.T[beyond].round(9), stopping
                )
                beyond = beyond[excess > 0 if status == Status.BELOW_RANGE else excess < 0]
            states.status[beyond], states.detail[beyond] = status, states.T[beyond]
        rows = rows[states.status[rows] == Status.NOT_CONVERGED]
    for part in chunks(len(rows), len(system.species), SEARCH_VALUES):
        states.put(rows[part], _searched(system, hold, goal.take(rows[part]), stopping))
    states.clear_unsolved()


def _searched(system: System, hold: str, goal: Goal, stopping: StoppingRule) -> PointStates:
    """Search from the goal's own guess, and then from others. A point that fails keeps its first reason.

    Where data end, the held quantity can fall as T rises, and a cold trial can have too little gas to solve.
    """
    states = search.solve_by_search(system, hold, goal, stopping)
    for T in OTHER_FIRST_T if hold[0] != "T" else ():
        rows = np.flatnonzero(~states.solved & (states.status != Status.CANNOT_HOLD))
        if not len(rows):
            break
        again = search.solve_by_search(
            system, hold, replace(goal.take(rows), T=np.full(len(rows), T)), stopping
        )
        states.put(rows[again.solved], again.take(again.solved))
    return states


def continue_states(
    system: System, b: Floats, states: PointStates, stopping: StoppingRule, start: PointStates
) -> None:
    """Solve what can be solved from `start` without a change of phases, at the T, P and ln γ of `states`."""
    unused = np.full(len(b), np.nan)
    goal = Goal(b, states.T.copy(), states.P.copy(), unused, unused)
    for rows, subsystem in feed_groups(system, b, states):
        _Run(system, subsystem, "TP", goal, states, stopping).from_start(rows, start)


def _solve_by_newton(
    system: System,
    hold: str,
    goal: Goal,
    states: PointStates,
    stopping: StoppingRule,
    start: PointStates | None,
) -> None:
    with np.errstate(all="ignore"):
        for rows, subsystem in feed_groups(system, goal.b, states):
            rows = rows[states.status[rows] == Status.NOT_CONVERGED]
            if len(rows) and (hold[1] != "V" or system.is_gas[subsystem.columns].any()):
                _Run(system, subsystem, hold, goal, states, stopping).solve(rows, start)


def _with_ideal_guess(system: System, hold: str, goal: Goal, stopping: StoppingRule) -> Goal:
    """Phase models are solved by the search, which starts from the answer for ideal phases."""
    system = system.with_models([])
    ideal = PointStates.blank(system, goal.T, goal.P)
    _solve_by_newton(system, hold, goal, ideal, stopping, None)
    return replace(goal, T=np.where(ideal.solved, ideal.T, goal.T), P=np.where(ideal.solved, ideal.P, goal.P))


class _Run:
    """The stages for points that share a subsystem. The T and P of an unsolved state are its latest guess."""

    def __init__(
        self,
        system: System,
        subsystem: Subsystem,
        hold: str,
        goal: Goal,
        states: PointStates,
        stopping: StoppingRule,
    ) -> None:
        self.system, self.subsystem, self.hold, self.stopping = system, subsystem, hold, stopping
        self.goal, self.states = goal, states
        self.lowest, self.highest = 0.0, np.inf  # T

    def solve(self, rows: Indices, start: PointStates | None) -> None:
        self._first_guess(rows)
        if start is not None:
            self.from_start(rows, start)
        elif len(anchors := choose_anchors(len(rows), FEWEST_POINTS)):
            self._from_anchors(rows, anchors)
            rows = np.delete(rows, anchors)
        self._from_cold(rows)

    def from_start(self, rows: Indices, start: PointStates) -> None:
        self._continue(rows, start.take(rows), np.arange(len(rows)), Stage.WARM_START)

    def _first_guess(self, rows: Indices) -> None:
        if self.hold[0] != "T":
            self.lowest, self.highest = temperature_limits(self.system, self.goal.b[rows[:1]])[:, 0].tolist()
            self.states.T[rows] = np.maximum(self.goal.T[rows], FIRST_T).clip(self.lowest, self.highest)
        if self.hold[1] == "V":  # as if the gas had half a mole for each mole of atoms
            gas = self.goal.b[rows, : len(self.system.elements)].sum(axis=1) / 2
            self.states.P[rows] = (gas * R * self.states.T[rows] / self.goal.V[rows]).clip(1e-20, 1e12)

    def _from_anchors(self, rows: Indices, anchors: Indices) -> None:
        """Solve the anchors from cold states, and each other point from the nearest anchor."""
        self._from_cold(rows[anchors])
        anchors = anchors[self.states.status[rows[anchors]] == Status.SOLVED]
        if not len(anchors):
            return
        places, others = self._coordinates(rows), np.flatnonzero(~self.states.solved[rows])
        near = nearest(places[anchors], places[others])
        self._continue(rows[others], self.states.take(rows[anchors]), near, Stage.WARM_START)

    def _coordinates(self, rows: Indices) -> Floats:
        """Place the points as for a TP sweep, with a rough T and P worked out from the targets."""
        b = self.goal.b[rows][:, self.subsystem.rows]
        atoms, T, P = np.abs(b).sum(axis=1), self.goal.T[rows], self.goal.P[rows]
        if self.hold[1] == "V":
            P = atoms / self.goal.V[rows]
        if self.hold[0] == "T":
            return coordinates(T, P, b)
        scale = 3 * R * atoms * (1.0 if self.hold[0] == "S" else FIRST_T)  # about Cp, or Cp T
        return coordinates(np.exp((self.goal.target[rows] / scale).clip(-50, 50)), P, b)

    def _from_cold(self, rows: Indices) -> None:
        for _ in range(COLD_ROUNDS):
            rows = rows[~self.states.solved[rows]]
            if not len(rows):
                return
            T, P = self.states.T[rows], self.states.P[rows]
            cold = states_at(self.system, self.goal.b[rows], T, P, self.stopping)
            if self.hold == "TP":
                self.states.put(rows, cold)
                return
            tried = self._continue(rows, cold, np.arange(len(rows)), Stage.COLD_START)
            moved = np.abs(self.states.T[rows] / T - 1) + np.abs(self.states.P[rows] / P - 1) > 1e-12
            rows = rows[tried & moved]

    def _continue(self, rows: Indices, solved: PointStates, near: Indices, stage: Stage) -> Flags:
        """Solve each of `rows` from its `near` row of `solved`. Flag those that were tried."""
        layout = self.subsystem.layout
        moles = self.subsystem.layout_moles(np.fmax(solved.moles, 0.0))
        b = moles @ layout.A.T
        start = Start(solved.T, b, moles)
        # Points that must move far from an anchor converge sooner in a basis that suits it closely.
        outweighed = OUTWEIGHED if len(near) == len(moles) else OUTWEIGHED_AT_ANCHOR
        tried = np.zeros(len(rows), bool)
        for majors, members in families(layout, moles, outweighed):
            is_member = np.zeros(len(moles), bool)
            is_member[members] = True
            own = np.flatnonzero(is_member[near])
            if not len(own):
                continue
            many = stage == Stage.WARM_START and len(own) > 100
            family = HeldFamily(self.system, self.subsystem, self.hold, majors, moles[members], many)
            for part in chunks(len(own), 3 * len(family.kept) + len(self.system.species), 2 * FAMILY_VALUES):
                self._solve_in(family, rows[own[part]], start.take(near[own[part]]), stage)
            tried[own] = True
        return tried

    def _solve_in(self, family: HeldFamily, rows: Indices, start: Start, stage: Stage) -> None:
        goal, states = self.goal.take(rows), self.states
        ending = self._newton(
            family, goal, start, stage, states.log_gamma[rows] if self.system.has_log_gamma else None
        )
        states.T[rows] = ending.T
        states.P[rows] = np.where((ending.P > 1e-60) & (ending.P < 1e14), ending.P, states.P[rows])
        certified = self._certify(rows, ending, states)
        certified[certified] = self._meets_target(rows[certified])
        states.status[rows[~certified]] = Status.NOT_CONVERGED
        states.stage[rows[certified]] = stage
        swinging = np.flatnonzero(~ending.converged)
        if len(swinging) and len(family.polymorphs) and self.hold[0] != "T":
            self._plateaus(family, rows[swinging], start.take(swinging), ending.take(swinging))

    def _newton(
        self, family: HeldFamily, goal: Goal, start: Start, stage: Stage, log_gamma: Floats | None = None
    ) -> Ending:
        """Run Newton's method, with the start scaled to the size of each feed."""
        b = goal.b[:, self.subsystem.rows]
        size = (np.abs(b).sum(axis=1) / np.abs(start.b).sum(axis=1))[:, None]
        lowest, highest = self.lowest, self.highest
        # Many records start near room temperature, so T falls below that only from a state solved there.
        room = max(lowest, self.system.functions.start_near_room)
        floor = np.where(room * (1 + 1e-9) < start.T, room, lowest)
        if family.hold[0] == "T":
            floor, highest = goal.T, np.inf
        iterations = WARM_ITERATIONS if stage == Stage.WARM_START else COLD_ITERATIONS
        limits = Limits(self.stopping.tolerance, min(iterations, self.stopping.iterations), floor, highest)
        ending = family.solve(
            replace(goal, b=b), Start(start.T, start.b * size, start.moles * size), limits, log_gamma
        )
        if family.hold[0] != "T":
            ending.T[:] = ending.T.clip(floor, highest)
        return ending

    def _certify(self, rows: Indices, ending: Ending, states: PointStates, b: Floats | None = None) -> Flags:
        group = PointGroup(self.system, self.subsystem, self.goal.b if b is None else b, rows, states)
        return group.certify(ending, FAMILY_MARGIN)

    def _meets_target(self, rows: Indices) -> Flags:
        """Check the held quantities against the stored amounts, apart from Newton's own sums."""
        states, goal = self.states, self.goal
        moles, T, P = states.moles[rows], states.T[rows], states.P[rows]
        gas, met = moles @ self.system.is_gas, np.ones(len(rows), bool)
        if self.hold[1] == "V":
            met &= np.abs(gas * R * T / P / goal.V[rows] - 1) <= TOLERANCE
        if self.hold[0] == "T" or not len(rows):
            return met
        held = np.einsum("ns,ns->n", moles, self.system.functions.at("h", T, P))
        if self.hold[0] == "S":  # the certificate has shown that G/RT = b·λ
            balances = np.ix_(rows, self.subsystem.rows)
            held -= np.einsum("ne,ne->n", goal.b[balances], states.potentials[balances])
            excess = held - goal.target[rows] / R
        else:
            excess = held - gas * (self.hold[0] == "U") - goal.target[rows] / (R * T)
        met &= np.abs(excess) <= 2.5 * TOLERANCE * moles.sum(axis=1)
        return met

    def _plateaus(self, family: HeldFamily, rows: Indices, start: Start, ending: Ending) -> None:
        """Where T swung across a change of polymorph, solve both sides of it and blend them."""
        ends = family.functions.ends
        low, high = ending.turns.T
        first = np.searchsorted(ends, low, "right")
        across = np.flatnonzero((np.searchsorted(ends, high) > first) & (low < high))
        if not len(across):
            return
        rows, n = rows[across], len(across)
        goal, twice = self.goal.take(rows), np.tile(np.arange(n), 2)
        T = np.outer(1 + np.array([-1, 1]) * search.NARROW / 4, ends[first[across]]).ravel()
        both = replace(goal.take(twice), T=T)
        found = self._newton(family.at_fixed_T(), both, start.take(across[twice]), Stage.COLD_START)
        sides = PointStates.blank(self.system, T, found.P)
        self._certify(np.arange(2 * n), found, sides, both.b)
        sides.clear_unsolved()
        colder, hotter = sides.take(slice(n)), sides.take(slice(n, None))
        blend, between = search.blend_sides(self.system, self.hold, goal, colder, hotter)
        blend.stage[:] = Stage.WARM_START
        self.states.T[rows] = blend.T
        self.states.put(rows[between], blend.take(between))
