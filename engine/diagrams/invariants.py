"""Finding and naming the invariant points of a binary diagram.

Between two rows of fields, some tie lines end and others begin. Those that touch belong to one reaction,
which is named from the phases that take part and from which of them appears or vanishes on heating.
"""

from itertools import pairwise, product
from typing import NamedTuple

from thermoterm.engine.diagrams.binary_system import MELT, BinarySystem, FieldRow

# The kinds of event that are no reaction between phases of different composition.
TRANSITION, MELTING, DATA_END = "transition", "melting", "end of data"
_TOUCHING = 1e-6  # in x, between the ends of two tie lines
_SAME_COMPOSITION = 0.02  # in x; a solid this near to the melt is at its own melting point
_AT_DATA_END = 1e-5  # K


class PhaseAt(NamedTuple):
    phase: int
    x: float

    def is_near(self, x: float) -> bool:
        return abs(self.x - x) < _SAME_COMPOSITION


TieLine = tuple[PhaseAt, PhaseAt]  # its left and right end


class BinaryEvent(NamedTuple):
    """A horizontal line of the diagram: an invariant reaction, a transition, or the end of a phase's data."""

    T: float
    kind: str
    x: float  # of the melt, if it takes part in a reaction; else of the phase that appears or vanishes
    phases: list[PhaseAt]  # from left to right

    @property
    def has_melt(self) -> bool:
        return any(phase == MELT for phase, _ in self.phases)

    @property
    def is_reaction(self) -> bool:
        return self.kind not in (TRANSITION, MELTING, DATA_END)


def find_events(system: BinarySystem, rows: list[FieldRow]) -> list[BinaryEvent]:
    """Return what happens between each row of fields and the next, from low to high temperature."""
    events = []
    for below, above in pairwise(rows):
        T = above[0].span[0]
        vanishing = _pure_phases(below) - _pure_phases(above)
        appearing = _pure_phases(above) - _pure_phases(below)
        tie_lines = _unmatched_tie_lines(below, above, at=-1) + _unmatched_tie_lines(above, below, at=0)
        for ends in _touching_groups(tie_lines):
            events.append(classify(system, T, _distinct_phases(ends, appearing), vanishing, appearing))
    return events


def classify(
    system: BinarySystem, T: float, phases: list[PhaseAt], vanishing: set[int], appearing: set[int]
) -> BinaryEvent:
    """Name the event among `phases`, given the pure phases that vanish and appear on heating through T."""
    gone = [phase for phase, _ in phases if phase in vanishing]
    new = [phase for phase, _ in phases if phase in appearing]
    for before, after in product(gone, new):
        if system.x[before] == system.x[after]:
            melts = system.pure[before].phase == "solid" and system.is_pure_liquid(after)
            return BinaryEvent(T, MELTING if melts else TRANSITION, float(system.x[before]), phases)
    if gone or new:
        return _event_of_pure_phase(system, T, phases, (gone or new)[0], vanishes=bool(gone))
    return _event_of_melt(system, T, phases)


def _event_of_melt(system: BinarySystem, T: float, phases: list[PhaseAt]) -> BinaryEvent:
    """Name an event in which the melt forms between pure phases that all remain."""
    has_second_liquid = any(system.is_pure_liquid(phase) for phase, _ in phases)
    x = (_melts(phases) or phases)[0].x
    return BinaryEvent(T, "monotectic" if has_second_liquid else "eutectic", x, phases)


def _event_of_pure_phase(
    system: BinarySystem, T: float, phases: list[PhaseAt], phase: int, vanishes: bool
) -> BinaryEvent:
    """Name an event in which one pure phase vanishes on heating, or appears."""
    x, melts = float(system.x[phase]), _melts(phases)
    is_component = x in (0, 1)
    melt_is_alike = any(melt.is_near(x) for melt in melts)
    if melt_is_alike and len(phases) == 2 and all(one.is_near(x) for one in phases):
        kind = MELTING if is_component else "congruent"
        return BinaryEvent(T, kind, x, [PhaseAt(phase, x), PhaseAt(MELT, x)])
    if _data_end_at(system, phase, T):
        if not melt_is_alike:
            return BinaryEvent(T, DATA_END, x, phases)
        if is_component:
            # The other solid hardly dissolves, so the eutectic falls on this component's melting point.
            return BinaryEvent(T, "eutectic", melts[0].x, phases)
    if melts:
        return BinaryEvent(T, "peritectic" if vanishes else "metatectic", melts[0].x, phases)
    return BinaryEvent(T, "peritectoid" if vanishes else "eutectoid", x, phases)


def _melts(phases: list[PhaseAt]) -> list[PhaseAt]:
    return [one for one in phases if one.phase == MELT]


def _data_end_at(system: BinarySystem, phase: int, T: float) -> bool:
    return any(abs(end - T) < _AT_DATA_END for span in system.pure[phase].spans for end in span)


def _pure_phases(row: FieldRow) -> set[int]:
    return {phase for field in row for phase in field.pure_phases}


def _unmatched_tie_lines(row: FieldRow, neighbour: FieldRow, at: int) -> list[TieLine]:
    """Return the tie line at one end of each two-phase field that does not go on in the neighbouring row."""
    continued = {field.phases for field in neighbour}
    tie_lines = []
    for field in row:
        if field.phases not in continued and not field.is_melt_alone:
            left, right = field.phases
            tie_lines.append((PhaseAt(left, float(field.left[at])), PhaseAt(right, float(field.right[at]))))
    return tie_lines


def _touching_groups(tie_lines: list[TieLine]) -> list[list[PhaseAt]]:
    """Group the tie lines that touch or overlap, and return the ends of each group."""
    groups: list[list[PhaseAt]] = []
    for left, right in sorted(tie_lines, key=lambda tie_line: tie_line[0].x):
        if groups and left.x <= max(end.x for end in groups[-1]) + _TOUCHING:
            groups[-1] += [left, right]
        else:
            groups.append([left, right])
    return groups


def _distinct_phases(ends: list[PhaseAt], appearing: set[int]) -> list[PhaseAt]:
    """List each phase once, from left to right. Of two at the same x, the one that appears comes second."""
    phases: list[PhaseAt] = []
    for end in sorted(ends, key=lambda end: (round(end.x, 9), end.phase in appearing)):
        if not any(end.phase == known.phase and end.is_near(known.x) for known in phases):
            phases.append(end)
    return phases
