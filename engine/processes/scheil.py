"""Scheil-Gulliver solidification: the liquid stays mixed, and what has frozen never changes again.

At each step the liquid that is left comes to equilibrium a little colder, and its new solids are set aside.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.minimiser import LEAST_SHARE, STABLE, minimise, minimise_at
from thermoterm.engine.calphad.sets import Sets, converge
from thermoterm.engine.calphad.stability import search_phases
from thermoterm.engine.calphad.system import AlloySystem, Conditions
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.units.notes import Note, kelvin

LAST_LIQUID = 1e-4  # of the atoms; when less is left, it freezes as the last step did
_COLDEST, _HOTTEST = 200.0, 6000.0  # K
_LOCATED = 0.005  # K; the liquidus, the start of each solid, and the end
_LARGEST_SHARE = 0.03  # of the alloy, that may freeze in one step before the step is cut
_STEPS_AHEAD = 64  # for which the database's functions are worked out at once


class Solid(NamedTuple):
    phase: str
    amount: float  # of all the atoms
    x: Floats


class Step(NamedTuple):
    T: float
    solid: float  # the share of the atoms that has frozen
    liquid: Floats  # the mole fractions of what is left
    formed: list[Solid]  # in this step


@dataclass
class Solidification:
    steps: list[Step] = field(default_factory=list)  # the first is at the liquidus
    problem: str = ""  # why it stopped before the last liquid

    @property
    def amounts(self) -> dict[str, float]:
        """The share of the atoms in each solid, in the order in which they start to form."""
        totals: dict[str, float] = defaultdict(float)
        for step in self.steps:
            for solid in step.formed:
                totals[solid.phase] += solid.amount
        return dict(totals)


class _Split(NamedTuple):
    """The equilibrium of one mole of liquid."""

    sets: Sets
    liquid: Floats  # the moles of each element that stay liquid
    solids: list[Solid]

    @property
    def names(self) -> set[str]:
        return {solid.phase for solid in self.solids}

    @property
    def left(self) -> float:
        return float(self.liquid.sum())


def solidify(
    system: AlloySystem, x: Floats, P: float, step: float, progress: Progress = no_progress
) -> Solidification:
    """Steps end on multiples of `step`. They are shorter where a solid starts, or much freezes at once."""
    T = liquidus(system, x, P)
    path, freezer = Solidification([Step(T, 0.0, x, [])]), _Freezer(system, P, step)
    left, last = 1.0, None
    while left > LAST_LIQUID:
        progress(int(100 * (1 - left)), 100)
        colder = step * (np.ceil(T / step - 1e-6) - 1)
        if colder < _COLDEST:
            path.problem = Note(
                "There is still liquid at {}, far below the database's range.", kelvin(T, ".0f")
            )
            return path
        found = freezer.next_step(x, T, float(colder), last, left)
        if found is None:
            path.problem = Note("The equilibrium of the liquid was not solved below {}.", kelvin(T, ".2f"))
            return path
        T, last = found
        formed = [solid._replace(amount=solid.amount * left) for solid in last.solids]
        left *= last.left
        if left <= LAST_LIQUID:
            formed = [solid._replace(amount=solid.amount / (1 - last.left)) for solid in formed]
            path.steps.append(Step(T, 1.0, last.liquid / last.left if last.left else x, formed))
        else:
            x = np.maximum(last.liquid / last.left, LEAST_SHARE)
            path.steps.append(Step(T, 1 - left, x, formed))
    return path


def liquidus(system: AlloySystem, x: Floats, P: float) -> float:
    """Return the lowest T at which the alloy is all liquid."""
    is_liquid = np.array([phase.is_liquid for phase in system.phases])
    if not is_liquid.any():
        raise InputError("None of the chosen phases is a liquid, so nothing can solidify.")
    T = np.arange(_COLDEST, _HOTTEST + 1, 200.0)
    while True:
        found = minimise(system, np.tile(x, (len(T), 1)), T, np.full(len(T), P))
        other = (found.phase >= 0) & ~is_liquid[found.phase] & (found.amounts > 1e-10)
        molten = found.converged & ~other.any(axis=1)
        if not molten.any():
            raise InputError("This alloy is never all liquid. If a gas forms first, omit it.")
        first = int(molten.argmax())
        if not first and T[0] == _COLDEST:
            raise InputError(Note("This alloy is still all liquid at {}.", kelvin(_COLDEST)))
        if not first or T[first] - T[first - 1] < _LOCATED:
            return float(T[first])
        T = np.linspace(T[first - 1], T[first], 16)


class _Freezer:
    def __init__(self, system: AlloySystem, P: float, step: float) -> None:
        self._system, self._P, self._step = system, P, step
        self._places: dict[float, tuple[Conditions, int]] = {}

    def next_step(
        self, x: Floats, T: float, colder: float, last: _Split | None, left: float
    ) -> tuple[float, _Split] | None:
        """Cool to `colder`, or only to just before a new solid starts or the liquid ends, or just after."""

        def is_smooth(split: _Split) -> bool:
            is_same = last is None or split.names <= last.names
            return is_same and split.left > 0 and left * (1 - split.left) <= _LARGEST_SHARE

        split = self._split(x, colder, last, on_grid=True)
        if split and is_smooth(split):
            return colder, split
        warm, reached = T, None
        while warm - colder > _LOCATED:
            middle = (warm + colder) / 2
            trial = self._split(x, middle, last)
            if trial and is_smooth(trial):
                warm, reached = middle, trial
                if split and left * (1 - trial.left) > _LARGEST_SHARE / 3:
                    break
            elif trial or not split:
                colder, split = middle, trial
            else:
                break
        if reached and T - warm > _LOCATED:
            return warm, reached
        return (colder, split) if split else None

    def _split(self, x: Floats, T: float, last: _Split | None, on_grid: bool = False) -> _Split | None:
        conditions, place = self._conditions(T, on_grid)
        with np.errstate(all="ignore"):
            sets = self._from_last(conditions, place, x, last) if last else None
            sets = sets or minimise_at(self._conditions(T, False)[0], x[None])
        if not sets.converged[0]:
            return None
        liquid, solids = np.zeros(len(x)), []
        for slot in np.flatnonzero((sets.phase[0] >= 0) & (sets.amounts[0] > 1e-12)):
            phase, amount = self._system.phases[sets.phase[0, slot]], float(sets.amounts[0, slot])
            if phase.is_liquid:
                liquid += amount * sets.x[0, slot]
            else:
                y = sets.y[0, slot]
                solids.append(
                    Solid(
                        phase.name_at(y) + ("#2" if phase.is_carbide(y) else ""),
                        amount,
                        sets.x[0, slot].copy(),
                    )
                )
        return _Split(sets, liquid, solids)

    def _from_last(self, conditions: Conditions, place: int, x: Floats, last: _Split) -> Sets | None:
        """Return the equilibrium among the sets of the last step, unless another phase would then form."""
        rows = np.zeros(1, np.intp)
        sets = last.sets.take(rows)
        sets.place[:], sets.b[:] = place, x
        converge(conditions, sets, rows)
        if not sets.converged[0]:
            return None
        minima = search_phases(conditions, sets.place, sets.potentials, STABLE, sets)
        return sets if minima.driving_force.max() <= STABLE else None

    def _conditions(self, T: float, on_grid: bool) -> tuple[Conditions, int]:
        if not on_grid:
            return Conditions(self._system, np.array([T]), np.array([self._P])), 0
        if round(T, 6) not in self._places:
            ahead = np.maximum(T - self._step * np.arange(_STEPS_AHEAD), _COLDEST / 2)
            conditions = Conditions(self._system, ahead, np.full(len(ahead), self._P))
            pairs = zip(ahead.tolist(), conditions.place.tolist(), strict=True)
            self._places = {round(own, 6): (conditions, place) for own, place in pairs}
        return self._places[round(T, 6)]
