"""What happens between two isotherms a moment apart: the tie-lines that end or begin name the reaction."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.diagrams.alloy.isotherms import NARROWEST_GAP, Isotherm
from thermoterm.engine.diagrams.alloy.states import Kind
from thermoterm.engine.diagrams.invariants import MELTING, TRANSITION

CRITICAL, ORDERING, BOILING = "critical", "ordering", "boiling"
_SAME_TIE = 0.03  # in x; a tie-line's ends move less than this between the two isotherms
_SAME_X = 1e-3
# By whether the middle phase is the one that is stable above, whether it is fluid, and the fluids beside it.
_THREE_PHASES = {
    (True, True, 0): "eutectic",
    (True, True, 1): "monotectic",
    (True, False, 0): "eutectoid",
    (True, False, 1): "metatectic",
    (False, False, 0): "peritectoid",
    (False, False, 1): "peritectic",
    (False, False, 2): "syntectic",
}


class End(NamedTuple):
    kind: Kind
    x: float


Tie = tuple[End, End]
StateOf = Callable[[Kind], str]  # solid, liquid or gas


class Reaction(NamedTuple):
    T: float
    name: str
    x: float  # of the liquid, if it takes part; else of the phase that appears or vanishes
    phases: list[End]  # from left to right; at one composition, the colder first
    freezes: bool = False  # a liquid turns solid on heating, which no real alloy does

    @property
    def is_invariant(self) -> bool:
        """False for the change of a pure component, and for the changes that have no latent heat."""
        return self.name not in (MELTING, BOILING, TRANSITION, CRITICAL, ORDERING)


def ties_of(isotherm: Isotherm) -> list[Tie]:
    return [(End(a.kind, a.right), End(b.kind, b.left)) for a, b in pairwise(isotherm.stretches)]


def is_continuous(tie: Tie) -> bool:
    """Whether this is no tie-line but the place where a phase orders with no jump in composition."""
    return tie[0].kind.phase == tie[1].kind.phase and tie[1].x - tie[0].x < NARROWEST_GAP


def continuations(below: Sequence[Tie], above: Sequence[Tie]) -> dict[int, int]:
    """Return, for each tie-line above that goes on from one below, the number of that one."""
    pairs = sorted(
        (abs(a[0].x - b[0].x) + abs(a[1].x - b[1].x), i, j)
        for i, a in enumerate(below)
        for j, b in enumerate(above)
        if (a[0].kind, a[1].kind) == (b[0].kind, b[1].kind)
    )
    found: dict[int, int] = {}
    for distance, i, j in pairs:
        if distance < _SAME_TIE and j not in found and i not in found.values():
            found[j] = i
    return found


def reactions_between(below: Isotherm, above: Isotherm, state_of: StateOf) -> list[Reaction]:
    old, new = ties_of(below), ties_of(above)
    going_on = continuations(old, new)
    changed = [(tie, False) for i, tie in enumerate(old) if i not in going_on.values()]
    changed += [(tie, True) for j, tie in enumerate(new) if j not in going_on]
    groups: list[list[tuple[Tie, bool]]] = []
    for tie, is_new in sorted(changed, key=lambda item: item[0][0].x):
        if groups and tie[0].x <= max(other[1].x for other, _ in groups[-1]) + _SAME_TIE:
            groups[-1].append((tie, is_new))
        else:
            groups.append([(tie, is_new)])
    T = (below.T + above.T) / 2
    return [
        _named(
            T,
            [tie for tie, is_new in group if not is_new],
            [tie for tie, is_new in group if is_new],
            state_of,
        )
        for group in groups
    ]


def _named(T: float, ending: list[Tie], starting: list[Tie], state_of: StateOf) -> Reaction:
    fewer, more = sorted((ending, starting), key=len)
    left, right = more[0][0], more[-1][1]
    inner = End(more[0][1].kind, (more[0][1].x + more[-1][0].x) / 2)
    if continuous := [tie for tie in (*ending, *starting) if is_continuous(tie)]:
        return Reaction(T, ORDERING, continuous[0][0].x, list(continuous[0]))
    if (len(fewer), len(more)) == (1, 2):
        return _of_three_phases(T, [left, inner, right], more is starting, state_of)
    if not fewer and len(more) == 2:
        cold, hot = (left.kind, inner.kind) if more is starting else (inner.kind, left.kind)
        freezes = (state_of(cold), state_of(hot)) == ("liquid", "solid")
        return Reaction(T, "congruent", inner.x, [End(cold, inner.x), End(hot, inner.x)], freezes)
    if not fewer and left.kind == right.kind:
        return Reaction(T, CRITICAL, (left.x + right.x) / 2, [End(left.kind, (left.x + right.x) / 2)])
    if not fewer and left.kind.phase == right.kind.phase and _SAME_X < left.x < 1 - _SAME_X:
        return Reaction(T, ORDERING, left.x, [left, right])
    if not fewer:
        x = float(round(left.x)) if min(left.x, 1 - right.x) < _SAME_TIE else left.x
        # The pure element is in the outer phase for as long as this tie-line lasts.
        outer, other = (left.kind, right.kind) if x < 0.5 else (right.kind, left.kind)
        cold, hot = (other, outer) if more is starting else (outer, other)
        return Reaction(T, _change([left, right], state_of), x, [End(cold, x), End(hot, x)])
    # One phase gives way to another of its own composition, beside neighbours that stay.
    before, after = ({end.kind: end for tie in ties for end in tie} for ties in (ending, starting))
    changing = [end for kind, end in (before | after).items() if (kind in before) != (kind in after)]
    phases = sorted((before | after).values(), key=lambda end: round(end.x, 6))
    if (
        len(before) == len(after) == 2
        and len(changing) == 2
        and changing[0].kind.phase == changing[1].kind.phase
    ):
        return Reaction(T, ORDERING, changing[0].x, changing)
    return Reaction(T, _change(changing, state_of), (changing or phases)[0].x, phases)


def _change(phases: Sequence[End], state_of: StateOf) -> str:
    states = {state_of(end.kind) for end in phases}
    return BOILING if "gas" in states else MELTING if states == {"solid", "liquid"} else TRANSITION


def _of_three_phases(T: float, phases: list[End], forms_on_heating: bool, state_of: StateOf) -> Reaction:
    left, middle, right = phases
    states = [state_of(end.kind) for end in phases]
    fluid = [state != "solid" for state in states]
    name = _THREE_PHASES.get((forms_on_heating, fluid[1], fluid[0] + fluid[2]), "three-phase")
    if "gas" in states:
        name = "three-phase"
    elif name == "eutectoid" and middle.kind in (left.kind, right.kind):
        name = "monotectoid"
    liquids = [end for end in (middle, left, right) if state_of(end.kind) == "liquid"]
    return Reaction(T, name, (liquids or [middle])[0].x, phases)
