"""Newton's method for points with the same phases and major species, with ln T as one more unknown.

Each species j of a mixture is made from the major species by a reaction ν, with Δg and Δh over RT:

    ln n_j = ν_j·v + ln N − Δg_j(T)       d ln n_j/d ln T = Δh_j       H/RT = Σ level_k h_k + Σ n_j Δh_j

v is ln x of each major species, N the amount of the mixture, and a level is the feed in terms of one major
species. The pure phases are major species, so they drop out. At a fixed volume the gas has no N: its v is
ln n, its g is taken at the pressure RT/V of one mole, and u takes the place of h. At equilibrium
S/R = H/RT − Σ level_k (v_k + g_k), whose linear form has the same matrix as that of H.

Arrays have a column for each point, so that every operation runs along the points.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.equilibrium.held.goal import Goal
from thermoterm.engine.equilibrium.solver.newton import NewtonResult
from thermoterm.engine.equilibrium.solver.simplex import ROUNDING
from thermoterm.engine.equilibrium.solver.warm_start import (
    LEAST_PIVOT,
    NEGLIGIBLE,
    balance_residuals,
    eliminate,
    in_terms_of,
    triangle,
)
from thermoterm.engine.equilibrium.system import Subsystem, System

LONGEST_STEP = 2.0  # in ln n of a major species
T_WEIGHT = 6.0  # a step in ln T counts as this many times one in ln n
MOST_REVERSALS = 2  # T swings to and fro across a plateau so many times
MOST_PUSHES = 4  # of T against a limit
_INSIDE = 1e-14  # keeps ln T within its limits, as exp(ln 200) is just below 200, where there are no data


@dataclass
class Start(Rows):
    """Solved states to start from, scaled as the goal is."""

    T: Floats
    b: Floats
    moles: Floats  # of each column of the layout


@dataclass
class Ending(NewtonResult):
    """Where Newton's method ended, whether or not it converged."""

    T: Floats
    P: Floats
    turns: Floats  # the last T at which it turned upwards, and the last at which it turned downwards

    @classmethod
    def at(cls, subsystem: Subsystem, T: Floats, P: Floats) -> Ending:
        unsolved = NewtonResult.unsolved(subsystem.layout, len(T))
        return cls(**vars(unsolved), T=T.copy(), P=P.copy(), turns=np.full((len(T), 2), np.nan))


class Limits(NamedTuple):
    tolerance: float
    iterations: int
    lowest_T: Floats  # for each point
    highest_T: float


class _State(NamedTuple):
    """The species at one iterate. `major` has g, h and Cp of the major species."""

    moles: Floats
    major: Floats
    dh: Floats
    cp: Floats


# The rows of the array that holds what is fixed for each point. The levels follow them, and then any ln γ.
_TARGET, _LOG_P, _LOWEST, _LEVELS = range(4)


class HeldFamily:
    """The small matrices that points with these major species share.

    `majors` are columns of the layout, in order, and `moles` are those of the states that they came from.
    With `drop_traces`, species that are negligible in all those states are left out.
    """

    def __init__(
        self,
        system: System,
        subsystem: Subsystem,
        hold: str,
        majors: Indices,
        moles: Floats,
        drop_traces: bool,
    ) -> None:
        layout = subsystem.layout
        self.subsystem, self.hold, self.majors = subsystem, hold, majors
        self.free = int((majors < layout.members).sum())
        self.inverse, nu = in_terms_of(layout, majors)
        phase_of = layout.phase_of[: layout.members]
        gas = system.is_gas[subsystem.columns[: layout.members]]
        in_volume = gas & (hold[1] == "V")
        self.mixtures = np.unique(phase_of[(moles[0, : layout.members] > 0) & ~in_volume])
        belongs = phase_of == self.mixtures[:, None]
        wanted = belongs.any(axis=0) | in_volume
        if drop_traces:
            members = moles[:, : layout.members]
            flows = members @ np.abs(nu).T + moles[:, majors]
            wanted &= (members * ((1 / flows) @ np.abs(nu))).max(axis=0) > NEGLIGIBLE / 100
        self.kept = np.flatnonzero(wanted)
        self.nu, self.gas = nu[:, self.kept], gas[self.kept].astype(float)
        self.members_of = belongs.astype(float)
        self.A = np.vstack([self.nu[: self.free], belongs[:, self.kept]])
        self.exponents = np.concatenate([self.A, self.nu]).T
        rows, columns, self.spread = triangle(len(self.A))
        self.moments = np.vstack([self.A[rows] * self.A[columns], self.A])
        self.polymorphs = subsystem.polymorphs[majors[self.free :] - layout.members]
        needed = np.concatenate([self.kept, majors[: self.free], self.polymorphs.ravel()])
        self.columns, self.levels = subsystem.columns[needed], slice(_LEVELS, _LEVELS + len(majors))
        self.functions = system.functions.of_columns(self.columns, hold[1] == "V")

    def at_fixed_T(self) -> HeldFamily:
        """Return the same family, holding T in place of H, S or U."""
        family = copy(self)
        family.hold = "T" + self.hold[1]
        return family

    def solve(self, goal: Goal, start: Start, limits: Limits, log_gamma: Floats | None = None) -> Ending:
        """Solve each point from its own row of `start`, assuming that these are the stable phases.

        `log_gamma` has a held value for each of the system's species.
        """
        levels = self.inverse @ goal.b.T
        levels *= np.abs(levels) > ROUNDING * (np.abs(self.inverse) @ np.abs(goal.b.T))
        log_P = np.log(R / goal.V / BAR) if self.hold[1] == "V" else np.log(goal.P / BAR)
        held = [] if log_gamma is None else [log_gamma.T[self.columns]]
        fixed = np.vstack([goal.target / R, log_P, np.log(limits.lowest_T) + _INSIDE, levels, *held])
        log_T = np.log(goal.T if self.hold[0] == "T" else start.T)
        unknowns = np.vstack([*self._first_unknowns(levels[: self.free], start), log_T])
        ending = Ending.at(self.subsystem, goal.T, goal.P)
        self._iterate(unknowns, fixed, ending, limits)
        if self.hold[0] != "T":
            ending.T[:] = np.exp(unknowns[-1])
        self._finish(unknowns, fixed, ending)
        return ending

    def _first_unknowns(self, levels: Floats, start: Start) -> tuple[Floats, Floats]:
        """Return v and ln N: those of the start, with the major species taking up the change in feed."""
        majors = self.majors[: self.free]
        before = start.moles.T[majors]
        moles = np.maximum(before + levels - self.inverse[: self.free] @ start.b.T, 0.2 * before)
        belongs = self.members_of[:, majors]
        amounts = self.members_of @ start.moles.T[: self.members_of.shape[1]] + belongs @ (moles - before)
        log_amounts = np.log(amounts)
        return np.log(moles) - belongs.T @ log_amounts, log_amounts

    def _state(self, unknowns: Floats, fixed: Floats, T: Floats) -> _State:
        values = self.functions(T, fixed[_LOG_P])
        if len(fixed) > self.levels.stop:
            values[0] += fixed[self.levels.stop :]
        kept, first_pure = len(self.kept), len(self.kept) + self.free
        major = values[:, kept:first_pure]
        if len(self.polymorphs):
            forms = values[:, first_pure:].reshape(3, *self.polymorphs.shape, len(T))
            stable = np.take_along_axis(forms, forms[:1].argmin(axis=2, keepdims=True), axis=2)
            major = np.concatenate([major, stable[:, :, 0]], axis=1)
        g, h, cp = values[:, :kept]
        moles = self.exponents @ np.concatenate([unknowns[:-1], major[0]])
        moles -= g
        h -= self.nu.T @ major[1]
        return _State(np.exp(moles, out=moles), major, h, cp)

    def _iterate(self, final: Floats, fixed: Floats, ending: Ending, limits: Limits) -> None:
        """Improve the unknowns in place, and record where they converged."""
        active, unknowns = np.arange(final.shape[1]), final.copy()
        reversals, pushes, last_move = np.zeros((3, len(active)))
        highest = np.log(limits.highest_T) - _INSIDE
        unknowns[-1] = np.minimum(np.maximum(unknowns[-1], fixed[_LOWEST]), highest)
        for iteration in range(1, limits.iterations + 1):
            T = ending.T[active] if self.hold[0] == "T" else np.exp(unknowns[-1])
            state = self._state(unknowns, fixed, T)
            step, well_conditioned = self._newton_step(state, unknowns, fixed, T)
            longest = np.maximum(np.abs(step[:-1]).max(axis=0, initial=0.0), T_WEIGHT * np.abs(step[-1]))
            step /= np.maximum(longest / LONGEST_STEP, 1.0)
            if len(self.polymorphs) and (np.abs(step[-1]) > 0.02).any():
                step /= self._overshoot(state, step)
            log_T = unknowns[-1] - np.where(np.isfinite(step[-1]), step[-1], 0.0)
            unknowns -= step
            unknowns[-1] = np.minimum(np.maximum(log_T, fixed[_LOWEST]), highest)
            if len(self.polymorphs):
                turned = step[-1] * last_move < 0
                ending.turns[active[turned], (step[-1, turned] > 0).astype(np.intp)] = T[turned]
                reversals += turned & (np.abs(step[-1]) > 0.7 * np.abs(last_move))
            pushes += unknowns[-1] != log_T
            last_move = step[-1]
            going = (longest >= limits.tolerance) & (reversals < MOST_REVERSALS) & (pushes < MOST_PUSHES)
            # Dropping finished points costs a copy, so wait until half of them are.
            if 2 * going.sum() <= len(going) or iteration == limits.iterations:
                final[:, active], ending.iterations[active] = unknowns, iteration
                ending.converged[active] = (longest < limits.tolerance) & well_conditioned
                if not going.any():
                    break
                active, unknowns, fixed, reversals, pushes, last_move = (
                    a.compress(going, axis=-1)
                    for a in (active, unknowns, fixed, reversals, pushes, last_move)
                )

    def _overshoot(self, state: _State, step: Floats) -> Floats:
        """Return by how much to shorten a step, so that the vapour of a pure phase cannot leap to major."""
        rise = -(self.A.T @ step[:-1]) - state.dh * step[-1]
        room = np.maximum(np.log(state.moles.sum(axis=0) / (state.moles + 1e-300)) - 4.0, 1.0)
        return np.asarray((rise / room).max(axis=0, initial=1.0))

    def _newton_step(self, state: _State, unknowns: Floats, fixed: Floats, T: Floats) -> tuple[Floats, Flags]:
        """Return what to subtract from the unknowns, and where the major species still suit the point."""
        free, size, n = self.free, len(self.A), len(T)
        amounts = np.exp(unknowns[free:-1])
        sums = (self.moments @ state.moles)[self.spread]
        system = np.zeros((size + 1, size + 2, n))
        system[:size, :size] = sums[:, :size]
        diagonal = system.reshape((size + 1) * (size + 2), n)[:: size + 3]
        diagonal[free:size] -= amounts
        levels = fixed[self.levels][:free]
        system[:free, -1] = balance_residuals(sums[:free, size], levels, diagonal[:free])
        system[free:size, -1] = sums[free:, size] - amounts
        if self.hold[0] == "T":
            diagonal[size] = 1.0
        else:
            self._add_energy_row(system, state, unknowns, fixed, T)
        before = diagonal[:free].copy()
        step = eliminate(system)
        return step, np.asarray((diagonal[:free] > LEAST_PIVOT * before).all(axis=0))

    def _add_energy_row(
        self, system: Floats, state: _State, unknowns: Floats, fixed: Floats, T: Floats
    ) -> None:
        """Fill in the last row and column: the held H, U or S, and the unknown ln T."""
        free, size, levels = self.free, len(self.A), fixed[self.levels]
        g, h, cp = state.major
        heats = state.moles * state.dh
        system[size, :size] = system[:size, size] = self.A @ heats
        frozen = np.einsum("sn,sn->n", state.moles, state.cp)
        if len(self.polymorphs):
            frozen += (np.maximum(levels[free:] - self.nu[free:] @ state.moles, 0.0) * cp[free:]).sum(axis=0)
        system[size, size] = np.einsum("sn,sn->n", heats, state.dh) + frozen
        held = np.einsum("kn,kn->n", levels, h) + heats.sum(axis=0)
        if self.hold[0] != "S":
            system[size, -1] = held - fixed[_TARGET] / T
            return
        held -= np.einsum("kn,kn->n", levels, g) + np.einsum("kn,kn->n", levels[:free], unknowns[:free])
        held += system[free:size, -1].sum(axis=0)
        if self.hold[1] == "V":
            held += self.gas @ state.moles
        system[size, -1] = held - fixed[_TARGET]

    def _finish(self, unknowns: Floats, fixed: Floats, ending: Ending) -> None:
        """Turn the unknowns into the potentials of the elements, the amounts of the phases, and P."""
        free, state = self.free, self._state(unknowns, fixed, ending.T)
        potentials = state.major[0].copy()
        potentials[:free] += unknowns[:free]
        ending.potentials[:] = potentials.T @ self.inverse
        ending.amounts[:, self.mixtures] = np.exp(unknowns[free:-1]).T
        if self.hold[1] == "V":
            ending.amounts[:, 0] = gas = self.gas @ state.moles
            ending.P[:] = gas * ending.T * np.exp(fixed[_LOG_P]) * BAR
        if len(self.polymorphs):
            pure = fixed[self.levels][free:] - self.nu[free:] @ state.moles
            ending.amounts[:, self.subsystem.layout.phase_of[self.majors[free:]]] = pure.T
            ending.converged &= pure.min(axis=0) > 0
