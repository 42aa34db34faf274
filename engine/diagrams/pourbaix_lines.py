"""The boundaries of an Eh-pH diagram, each with the two species that it parts."""

import math
from typing import NamedTuple

from thermoterm.engine.diagrams.polygons import Point
from thermoterm.engine.diagrams.pourbaix import PourbaixDiagram
from thermoterm.engine.thermo.substance import Substance

_ASIDE = 1e-7  # how far to each side of a line the stable species is read


class Line(NamedTuple):
    first: Substance  # above the line, or to its left if it is vertical
    second: Substance
    start: Point
    end: Point


def boundary_lines(diagram: PourbaixDiagram) -> list[Line]:
    lines = []
    for start, end in sorted(diagram.boundaries()):
        x, y, step = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2, _ASIDE / math.dist(start, end)
        dx, dy = step * (start[1] - end[1]), step * (end[0] - start[0])
        first, second = (diagram.stable_at(x + sign * dx, y + sign * dy)[0] for sign in (1, -1))
        lines.append(Line(first, second, start, end))
    return lines
