"""Naming what happens where the fields of a binary diagram change."""

from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.diagrams.binary import MELT, Band, Join

TRANSITION, MELTING, DATA_END = "transition", "melting", "end of data"
_TOUCHING = 1e-6
_AT_ITS_MELTING_POINT = 0.02  # a melt this near in x to a solid whose data end has merely met it


class Event(NamedTuple):
    T: float
    kind: str
    x: float  # of the melt, if it takes part in a reaction; else of the phase that forms or goes
    phases: list[tuple[int, float]]  # each with its x, from left to right

    @property
    def has_melt(self) -> bool:
        return any(phase == MELT for phase, _ in self.phases)


def events(join: Join, layers: list[list[Band]]) -> list[Event]:
    found = []
    for below, above in pairwise(layers):
        before, after = ({band.phases for band in layer} for layer in (below, above))
        ties = [_tie(band, -1) for band in below if band.phases not in {*after, (MELT, MELT)}]
        ties += [_tie(band, 0) for band in above if band.phases not in {*before, (MELT, MELT)}]
        was, now = ({phase for pair in pairs for phase in pair} for pairs in (before, after))
        for group in _connected(ties):
            found.append(_event(join, float(above[0].T[0]), group, was - now - {MELT}, now - was - {MELT}))
    return found


def _tie(band: Band, end: int) -> list[tuple[int, float]]:
    return [(band.phases[0], float(band.left[end])), (band.phases[1], float(band.right[end]))]


def _connected(ties: list[list[tuple[int, float]]]) -> list[list[tuple[int, float]]]:
    groups: list[list[tuple[int, float]]] = []
    for tie in sorted(ties, key=lambda tie: tie[0][1]):
        if groups and tie[0][1] <= max(x for _, x in groups[-1]) + _TOUCHING:
            groups[-1] += tie
        else:
            groups.append(list(tie))
    return groups


def _event(join: Join, T: float, ends: list[tuple[int, float]], going: set[int], coming: set[int]) -> Event:
    phases: list[tuple[int, float]] = []
    for phase, x in sorted(ends, key=lambda end: (round(end[1], 9), end[0] in coming)):
        if not any(phase == other and abs(x - own) < _AT_ITS_MELTING_POINT for other, own in phases):
            phases.append((phase, x))
    melts = [x for phase, x in phases if phase == MELT]
    gone, new = ([phase for phase, _ in phases if phase in changing] for changing in (going, coming))
    for a, b in ((a, b) for a in gone for b in new if join.x[a] == join.x[b]):
        melted = (join.pure[a].phase, join.pure[b].phase) == ("solid", "liquid")
        return Event(T, MELTING if melted else TRANSITION, float(join.x[a]), phases)
    if not (gone or new):
        liquids = any(phase != MELT and join.pure[phase].phase == "liquid" for phase, _ in phases)
        return Event(T, "monotectic" if liquids else "eutectic", (melts or [phases[0][1]])[0], phases)
    phase = (gone or new)[0]
    x = float(join.x[phase])
    if all(abs(own - x) < _AT_ITS_MELTING_POINT for _, own in phases) and len(phases) == 2 and melts:
        return Event(T, "congruent" if 0 < x < 1 else MELTING, x, [(phase, x), (MELT, x)])
    if any(abs(end - T) < 1e-5 for span in join.pure[phase].spans for end in span):
        if not any(abs(own - x) < _AT_ITS_MELTING_POINT for own in melts):
            return Event(T, DATA_END, x, phases)
        if x in (0, 1):  # the other solid is all but insoluble
            return Event(T, "eutectic", melts[0], phases)
    if melts:
        return Event(T, "peritectic" if gone else "metatectic", melts[0], phases)
    return Event(T, "peritectoid" if gone else "eutectoid", x, phases)
