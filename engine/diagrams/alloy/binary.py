"""A binary T-x diagram from its isotherms. They crowd wherever the phases change, until that T is known."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from thermoterm.engine.calphad.system import AlloySystem
from thermoterm.engine.diagrams.alloy.isotherms import Isotherm, IsothermSolver
from thermoterm.engine.diagrams.alloy.reactions import (
    ORDERING,
    End,
    Reaction,
    Tie,
    continuations,
    reactions_between,
    ties_of,
)
from thermoterm.engine.diagrams.alloy.states import Kind
from thermoterm.engine.diagrams.polygons import Limits, Point
from thermoterm.engine.errors import InputError

COLDEST, _HOTTEST = 300.0, 6000.0  # K, of a range that was not given
_FIRST_STEP = 100.0  # K
_PARTS = 10  # into which a step is cut
_LOCATED = 0.0025  # K; the last step round a change of phases
_SMOOTH_X, _SMOOTH_T = 0.02, 0.3  # a boundary that moves further in x gets more isotherms, down to this step
_MOST_ROUNDS, _MOST_ISOTHERMS = 14, 6000


@dataclass
class Field:
    """The area of one phase, or of two. The lists have an entry for each isotherm."""

    kinds: tuple[Kind, ...]
    T: list[float] = field(default_factory=list)
    left: list[float] = field(default_factory=list)
    right: list[float] = field(default_factory=list)

    @property
    def sides(self) -> tuple[list[Point], list[Point]]:
        return _line(self.left, self.T), _line(self.right, self.T)

    @property
    def outline(self) -> list[Point]:
        """The polygon, anticlockwise."""
        left, right = self.sides
        return right + left[::-1]

    @property
    def has_area(self) -> bool:
        return self.T[-1] > self.T[0] and max(np.subtract(self.right, self.left)) > 1e-7


class AlloyBinary:
    """Without a `span`, the diagram shows every reaction within the `window` of x."""

    def __init__(
        self,
        system: AlloySystem,
        P: float,
        span: Limits | None,
        window: Limits = (0.0, 1.0),
        coldest: float = COLDEST,
    ) -> None:
        if np.ptp(system.x[1]) < 1e-6:
            raise InputError("The chosen phases all have the same composition, so there is no diagram.")
        self.system, self.window, self._solver = system, window, IsothermSolver(system, P)
        if span:
            steps = max(math.ceil((span[1] - span[0]) / _FIRST_STEP), 8)
            first = self._solver.solve(np.linspace(*span, min(steps, 80) + 1))
        else:
            first = self._up_to_the_liquid(coldest)
        isotherms = self._refined(first)
        reactions = [
            reaction
            for below, above in pairwise(isotherms)
            if below.kinds != above.kinds
            for reaction in reactions_between(below, above, self.state_of)
            if self._is_in_window(reaction)
        ]
        self.span = span or _span_of(reactions, (isotherms[0].T, isotherms[-1].T))
        low, high = self.span[0] - 1e-6, self.span[1] + 1e-6
        self.isotherms = [one for one in isotherms if low <= one.T <= high]
        self.reactions = _once_each([one for one in reactions if low <= one.T <= high])
        self.fields = _fields(self.isotherms)

    def state_of(self, kind: Kind) -> str:
        phase = self.system.phases[kind.phase]
        return (
            "gas" if phase.is_gas or phase.name.endswith("GAS") else "liquid" if phase.is_liquid else "solid"
        )

    @property
    def unsettled(self) -> list[float]:
        """The temperatures at which the phases, or a change between them, could not be made exact."""
        vague = [a.T for a, b in pairwise(self.isotherms) if a.kinds != b.kinds and b.T - a.T > _LOCATED]
        return sorted([*vague, *(one.T for one in self.isotherms if not one.settled)])

    @property
    def freezes_on_heating(self) -> float | None:
        """The T, if any, at which a solid comes back out of the liquid as it is heated."""
        if found := [one.T for one in self.reactions if one.freezes]:
            return found[0]
        pairs = pairwise(self.isotherms)
        return next((b.T for a, b in pairs if self._has_solid(b) and not self._has_solid(a)), None)

    def boundaries(self) -> list[list[Point]]:
        lines = [side for one in self.fields if len(one.kinds) == 2 for side in one.sides]
        lines = [line for line in lines if any(0 < x < 1 for x, _ in line)]
        return lines + [[(one.phases[0].x, one.T), (one.phases[-1].x, one.T)] for one in self.reactions]

    def phases_at(self, x: float, T: float) -> list[End]:
        """Return the one or two phases at a point, from an isotherm solved at that T."""
        if not self.span[0] - 1e-6 <= T <= self.span[1] + 1e-6:
            return []
        nearest = sorted(self.isotherms, key=lambda one: abs(one.T - T))[:2]
        (isotherm,) = self._solver.solve(np.array([T], float), [nearest])
        for stretch in isotherm.stretches:
            if stretch.left <= x <= stretch.right:
                return [End(stretch.kind, x)]
        return next((list(tie) for tie in ties_of(isotherm) if tie[0].x <= x <= tie[1].x), [])

    def _is_in_window(self, reaction: Reaction) -> bool:
        middle = reaction.phases[len(reaction.phases) // 2].x if len(reaction.phases) == 3 else reaction.x
        return self.window[0] - 1e-4 <= middle <= self.window[1] + 1e-4

    def _has_solid(self, isotherm: Isotherm) -> bool:
        low, high = self.window
        spans = [(one.kind, one.left, one.right) for one in isotherm.stretches]
        spans += [(end.kind, tie[0].x, tie[1].x) for tie in ties_of(isotherm) for end in tie]
        return any(self.state_of(kind) == "solid" and a <= high and b >= low for kind, a, b in spans)

    def _up_to_the_liquid(self, coldest: float) -> list[Isotherm]:
        """Return isotherms up to one step beyond the first that has no solid."""
        found: list[Isotherm] = []
        for T in np.array_split(np.arange(coldest, _HOTTEST + 1, _FIRST_STEP), [9, 19, 28, 40]):
            found += self._solver.solve(T)
            molten = [i for i, one in enumerate(found[:-1]) if not self._has_solid(one)]
            if molten:
                return found[: molten[0] + 2]
        return found

    def _refined(self, isotherms: list[Isotherm]) -> list[Isotherm]:
        """The ends of a step are solved again with its inside, as one may show what the other missed."""
        known = {one.T: one for one in isotherms}
        steps = list(pairwise(isotherms))
        for _ in range(_MOST_ROUNDS):
            wanted: dict[float, list[Isotherm]] = {}
            for below, above in steps:
                for T in np.linspace(below.T, above.T, _PARTS + 1).tolist():
                    wanted.setdefault(T, []).extend((below, above))
            known |= {one.T: one for one in self._solver.solve(np.array(list(wanted)), list(wanted.values()))}
            isotherms = [known[T] for T in sorted(known)]
            steps = [(below, above) for below, above in pairwise(isotherms) if _needs_more(below, above)]
            if not steps or len(known) + _PARTS * len(steps) > _MOST_ISOTHERMS:
                break
        return isotherms


def _needs_more(below: Isotherm, above: Isotherm) -> bool:
    if below.kinds != above.kinds:
        return above.T - below.T > _LOCATED
    pairs = zip(below.stretches, above.stretches, strict=True)
    moved = max(max(abs(a.left - b.left), abs(a.right - b.right)) for a, b in pairs)
    return moved > _SMOOTH_X and above.T - below.T > _SMOOTH_T


def _once_each(reactions: list[Reaction]) -> list[Reaction]:
    """At a critical point a gap is as shallow as the rounding, so it may be lost and found again."""
    kept: list[Reaction] = []
    for one in reactions:
        if not any(
            one.name == old.name
            and one.T - old.T < 0.05
            and abs(one.x - old.x) < 1e-3
            and not one.is_invariant
            for old in kept[-3:]
        ):
            kept.append(one)
    return kept


def _span_of(reactions: list[Reaction], solved: Limits) -> Limits:
    temperatures = [one.T for one in reactions if one.name != ORDERING]
    if not temperatures:
        return solved
    first, last = min(temperatures), max(temperatures)
    low, high = first - max(150.0, 0.15 * (last - first)), last + 0.04 * last
    return max(50.0 * math.floor(low / 50), solved[0]), min(50.0 * math.ceil(high / 50), solved[1])


def _areas(isotherm: Isotherm) -> Iterator[Tie]:
    """Yield each stretch as if it were a tie-line, and then the tie-lines."""
    yield from ((End(one.kind, one.left), End(one.kind, one.right)) for one in isotherm.stretches)
    yield from ties_of(isotherm)


def _fields(isotherms: list[Isotherm]) -> list[Field]:
    fields: list[Field] = []
    growing: list[Field] = []
    for below, here in pairwise([isotherms[0], *isotherms]):
        areas, singles = list(_areas(here)), len(here.stretches)
        T = here.T
        if below.kinds != here.kinds or not growing:
            T = (below.T + here.T) / 2
            for one in growing:
                one.T[-1] = T
            going_on = continuations(list(_areas(below)), areas) if growing else {}
            before, growing = growing, []
            for number, (left, right) in enumerate(areas):
                kinds = (left.kind,) if number < singles else (left.kind, right.kind)
                if number in going_on and before[going_on[number]].kinds == kinds:
                    growing.append(before[going_on[number]])
                else:
                    growing.append(Field(kinds))
                    fields.append(growing[-1])
        for one, (left, right) in zip(growing, areas, strict=True):
            one.T.append(T)
            one.left.append(left.x)
            one.right.append(right.x)
    return fields


def _line(x: list[float], T: list[float]) -> list[Point]:
    """Return a boundary without the points that add nothing to its shape."""
    if max(x) - min(x) < 1e-12:
        return [(x[0], T[0]), (x[-1], T[-1])]
    points = [(x[0], T[0])]
    for point in zip(x[1:-1], T[1:-1], strict=True):
        if abs(point[0] - points[-1][0]) > 5e-4 or point[1] - points[-1][1] > 0.5:
            points.append(point)
    return [*points, (x[-1], T[-1])]
