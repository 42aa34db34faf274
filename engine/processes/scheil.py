"""Scheil-Gulliver solidification: the liquid stays mixed, and what has frozen never changes again.

At each step the liquid that is left comes to equilibrium a little colder, and its new solids are set aside.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.minimiser import LEAST_SHARE, STABLE, minimise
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
_PARTS = 15  # into which a step is cut, to find where in it something changes
_STEPS_AHEAD = 24  # that are taken before any search for a new solid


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

    @property
    def liquid_x(self) -> Floats:
        return np.maximum(self.liquid / self.left, LEAST_SHARE)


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
            path.steps.append(Step(T, 1.0, last.liquid_x if last.left else x, formed))
        else:
            x = last.liquid_x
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
        self._ahead: list[tuple[float, _Split]] = []  # the last step, and those that are known to follow it

    def next_step(
        self, x: Floats, T: float, colder: float, last: _Split | None, left: float
    ) -> tuple[float, _Split] | None:
        """Cool to `colder`, or only to just before a new solid starts or the liquid ends, or just after."""

        def is_smooth(split: _Split) -> bool:
            is_same = last is None or split.names <= last.names
            return is_same and split.left > 0 and left * (1 - split.left) <= _LARGEST_SHARE

        split = self._known_step(x, colder, last) or self._splits(x, np.array([colder]))[0]
        if split and is_smooth(split):
            return colder, split
        warm, reached = T, None
        while warm - colder > _LOCATED:
            inside = np.linspace(warm, colder, _PARTS + 1)[1:-1]
            before = warm, colder
            for middle, trial in zip(inside.tolist(), self._splits(x, inside), strict=True):
                if trial and is_smooth(trial):
                    warm, reached = middle, trial
                elif trial:
                    colder, split = middle, trial
                    break
            if (warm, colder) == before or (reached and left * (1 - reached.left) > _LARGEST_SHARE / 3):
                break
        if reached and T - warm > _LOCATED:
            return warm, reached
        return (colder, split) if split else None

    def _splits(self, x: Floats, T: Floats) -> list[_Split | None]:
        found = minimise(self._system, np.tile(x, (len(T), 1)), T, np.full(len(T), self._P))
        sets = Sets(*(getattr(found, one.name) for one in fields(Sets)))
        return [
            self._parted(sets.take(np.array([row]))) if sets.converged[row] else None for row in range(len(T))
        ]

    def _known_step(self, x: Floats, T: float, last: _Split | None) -> _Split | None:
        if last is None:
            return None
        if self._ahead and self._ahead[0][1] is last:
            del self._ahead[0]
        else:
            self._ahead = []
        if not (self._ahead and abs(self._ahead[0][0] - T) < 1e-6):
            with np.errstate(all="ignore"):
                self._ahead = self._steps_with_the_same_sets(x, T, last)
        return self._ahead[0][1] if self._ahead else None

    def _steps_with_the_same_sets(self, x: Floats, T: float, last: _Split) -> list[tuple[float, _Split]]:
        """Take many steps, each from the last. Then search all at once, and keep those that are stable."""
        ahead = np.maximum(T - self._step * np.arange(_STEPS_AHEAD), _COLDEST)
        conditions, row = Conditions(self._system, ahead, np.full(len(ahead), self._P)), np.zeros(1, np.intp)
        splits = []
        for place in conditions.place.tolist():
            sets = last.sets.take(row)
            sets.place[:], sets.b[:] = place, x
            converge(conditions, sets, row)
            if not (sets.converged[0] and (last := self._parted(sets)).left):
                break
            splits.append(last)
            x = last.liquid_x
        if not splits:
            return []
        sets = Sets.joined([one.sets for one in splits])
        forces = search_phases(conditions, sets.place, sets.potentials, STABLE, sets).driving_force.max(
            axis=1
        )
        stable = int(np.append(forces <= STABLE, False).argmin())
        return list(zip(ahead.tolist(), splits[:stable], strict=False))

    def _parted(self, sets: Sets) -> _Split:
        liquid, solids = np.zeros(sets.b.shape[1]), []
        for slot in np.flatnonzero((sets.phase[0] >= 0) & (sets.amounts[0] > 1e-12)):
            phase, amount = self._system.phases[sets.phase[0, slot]], float(sets.amounts[0, slot])
            if phase.is_liquid:
                liquid += amount * sets.x[0, slot]
            else:
                y = sets.y[0, slot]
                name = phase.name_at(y) + ("#2" if phase.is_carbide(y) else "")
                solids.append(Solid(name, amount, sets.x[0, slot].copy()))
        return _Split(sets, liquid, solids)
