"""Joining polygons that meet along their sides. All corners run anticlockwise."""

import math
from collections.abc import Sequence
from itertools import pairwise

from thermoterm.engine.diagrams.polygons import Point, area, sides

Side = tuple[Point, Point]
_SAME_POINT = 1e-7


def outer_sides(polygons: Sequence[Sequence[Point]]) -> list[Side]:
    """Return the sides, or parts of sides, that no two of the polygons share."""
    corners: list[Point] = []

    def known(point: Point) -> Point:
        if same := next((corner for corner in corners if math.dist(corner, point) < _SAME_POINT), None):
            return same
        corners.append(point)
        return point

    whole = [side for polygon in polygons for side in sides([known(point) for point in polygon])]
    pieces = [piece for side in whole if side[0] != side[1] for piece in _split(side, corners)]
    present = set(pieces)
    return [(start, end) for start, end in pieces if (end, start) not in present]


def united(polygons: Sequence[Sequence[Point]]) -> list[list[Point]]:
    """Return the outline of each connected area. If one has a hole, return the polygons as they are."""
    following: dict[Point, list[Point]] = {}
    for start, end in outer_sides(polygons):
        following.setdefault(start, []).append(end)
    outlines = []
    for start, ends in following.items():
        while ends:
            outline = [start]
            while (point := following[outline[-1]].pop()) != start:
                outline.append(point)
            outlines.append(_without_straight_corners(outline))
    if all(area(outline) > 0 for outline in outlines):
        return outlines
    return [list(polygon) for polygon in polygons]


def _split(side: Side, corners: Sequence[Point]) -> list[Side]:
    """Cut a side at the corners of other polygons that lie on it."""
    between = [corner for corner in corners if corner not in side and _lies_on(corner, side)]
    between.sort(key=lambda corner: math.dist(corner, side[0]))
    return list(pairwise([side[0], *between, side[1]]))


def _lies_on(point: Point, side: Side) -> bool:
    length = math.dist(*side)
    is_within = max(math.dist(point, end) for end in side) < length
    return is_within and 2 * abs(area([*side, point])) < _SAME_POINT * length


def _without_straight_corners(outline: list[Point]) -> list[Point]:
    neighbours = zip(outline[-1:] + outline[:-1], outline[1:] + outline[:1], strict=True)
    return [point for point, side in zip(outline, neighbours, strict=True) if not _lies_on(point, side)]
