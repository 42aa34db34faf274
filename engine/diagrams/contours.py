"""The outlines of labelled areas of the unit square, traced from where labels change along a grid's lines.

This is marching squares for many labels. Within a cell, two changes between the same labels are joined,
and any that are left meet at a junction. The junctions are then moved to where the boundaries point.
A boundary that runs along one axis, such as an invariant temperature, is given one value throughout.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.diagrams.edge_search import PRECISION
from thermoterm.engine.diagrams.polygons import Point, area

_OUTSIDE = -1  # the label beyond the frame
_DIRECTION_LENGTH = 2.0  # grid steps over which a boundary's direction is judged

Edge = tuple[int, int, int]  # from the node (i, j) to the next along x (0) or y (1)
Cell = tuple[int, int, int]  # its lower left node (i, j), and its size in grid steps


class LabelChange(NamedTuple):
    """Where a boundary crosses an edge of the grid."""

    share: float  # of the way along the edge
    before: int
    after: int


class _Crossing(NamedTuple):
    """A change of label that is met on going anticlockwise round a cell."""

    point: int
    before: int
    after: int


class _Segment(NamedTuple):
    """A straight part of a boundary between two numbered points, with the label on each side."""

    start: int
    end: int
    left: int
    right: int


class Outlines:
    def __init__(self, labels: Indices, changes: dict[Edge, LabelChange], step: int, split: Flags) -> None:
        """Trace a grid of `labels` whose cells are `step` nodes across, or single steps where `split`."""
        self._size, self._changes = len(labels) - 1, changes
        self._points: list[Point] = []  # in grid steps
        self._point_on: dict[Edge, int] = {}
        self._segments: list[_Segment] = []
        self._junctions: dict[int, Cell] = {}
        for cell in self._crossed_cells(step, split):
            self._trace_cell(cell)
        self._neighbours: dict[int, list[int]] = defaultdict(list)
        for start, end, _, _ in self._segments:
            self._neighbours[start].append(end)
            self._neighbours[end].append(start)
        self._place_junctions()
        self._straighten()
        self._add_frame(labels)

    def boundaries(self) -> list[tuple[int, int, list[Point]]]:
        """Return the two labels of each boundary, and its points."""
        return [(first, second, self._coordinates(path)) for first, second, path in self._paths()]

    def stretch(self, insets: Sequence[tuple[float, float]]) -> None:
        """Carry the outlines out to the frame, where the grid stopped short of each end by these shares."""
        size, margins = self._size, np.array(insets)
        traced = np.array(self._points)
        inside = margins[:, 0] * size + traced * (1 - margins.sum(axis=1))
        points = inside.copy()
        for point, axis in np.argwhere((traced == 0) | (traced == size)).tolist():
            gap = traced[point, axis] - inside[point, axis]
            for neighbour in self._neighbours.get(point, ()):  # a boundary keeps its direction
                along = inside[point] - inside[neighbour]
                if abs(along[axis]) > abs(gap):
                    points[point] = inside[point] + along * gap / along[axis]
            points[point, axis] = traced[point, axis]
        self._points = [(x, y) for x, y in points.clip(0, size).tolist()]

    def _paths(self) -> list[tuple[int, int, list[int]]]:
        links: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for start, end, left, right in self._segments:
            if right == _OUTSIDE:
                continue
            if left < right:
                links[left, right].append((start, end))
            else:
                links[right, left].append((end, start))
        return [(*pair, path) for pair in links for path in _chained(links[pair])]

    def loops(self) -> dict[int, list[list[Point]]]:
        """Return each label's outlines, largest first: anticlockwise, or clockwise round a hole."""
        links: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for start, end, left, right in self._segments:
            links[left].append((start, end))
            links[right].append((end, start))
        del links[_OUTSIDE]
        loops = {}
        for label in links:
            polygons = [self._coordinates(path[:-1]) for path in _chained(links[label])]
            loops[label] = sorted(polygons, key=area, reverse=True)
        return loops

    def _coordinates(self, path: list[int]) -> list[Point]:
        """Return numbered points as places in the unit square."""
        points = [self._points[point] for point in path]
        return [(x / self._size, y / self._size) for x, y in points]

    def _add_point(self, x: float, y: float) -> int:
        self._points.append((x, y))
        return len(self._points) - 1

    def _distance(self, a: int, b: int) -> float:
        return math.dist(self._points[a], self._points[b])

    def _crossed_cells(self, step: int, split: Flags) -> list[Cell]:
        """Return the cells on both sides of each edge that a boundary crosses."""
        cells = set()
        for i0, j0, along in self._changes:
            for i, j in ((i0, j0), (i0 - 1, j0) if along else (i0, j0 - 1)):
                if not (0 <= i < self._size and 0 <= j < self._size):
                    continue
                cells.add((i, j, 1) if split[i // step, j // step] else (i - i % step, j - j % step, step))
        return sorted(cells)

    def _crossings_by_side(self, cell: Cell) -> list[list[_Crossing]]:
        """Return the crossings on the bottom, right, top and left of a cell, going anticlockwise."""
        i, j, size = cell
        bottom = self._crossings_on([(i + k, j, 0) for k in range(size)])
        right = self._crossings_on([(i + size, j + k, 1) for k in range(size)])
        top = self._crossings_on([(i + k, j + size, 0) for k in range(size)])
        left = self._crossings_on([(i, j + k, 1) for k in range(size)])
        return [bottom, right, _backwards(top), _backwards(left)]

    def _crossings_on(self, edges: list[Edge]) -> list[_Crossing]:
        crossings = []
        for edge in edges:
            if change := self._changes.get(edge):
                if edge not in self._point_on:
                    i, j, along = edge
                    self._point_on[edge] = self._add_point(
                        i + change.share * (1 - along), j + change.share * along
                    )
                crossings.append(_Crossing(self._point_on[edge], change.before, change.after))
        return crossings

    def _trace_cell(self, cell: Cell) -> None:
        """Join the crossings round a cell in pairs, nearest first, and lead the rest to a junction."""
        ring = [crossing for side in self._crossings_by_side(cell) for crossing in side]
        while pairs := _matching_neighbours(ring):
            first, second = min(pairs, key=lambda pair: self._distance(pair[0].point, pair[1].point))
            self._segments.append(_Segment(first.point, second.point, first.before, first.after))
            ring.remove(first)
            ring.remove(second)
        if ring:
            centre = np.mean([self._points[crossing.point] for crossing in ring], axis=0)
            junction = self._add_point(*centre.tolist())
            self._junctions[junction] = cell
            self._segments += [_Segment(point, junction, before, after) for point, before, after in ring]

    def _straighten(self) -> None:
        """Give one value to all the boundaries that lie on the same line along an axis, junctions too."""
        tolerance = 2 * PRECISION * self._size
        for axis in (0, 1):
            straight = []
            for _, _, path in self._paths():
                crossings = [point for point in path if point not in self._junctions]
                places = np.array([self._points[point] for point in crossings]).reshape(-1, 2)
                if len(places) > 1 and np.ptp(places[:, axis]) <= tolerance < np.ptp(places[:, 1 - axis]):
                    straight.append((float(np.median(places[:, axis])), path))
            value = -math.inf
            for place, path in sorted(straight):
                value = value if place - value <= tolerance else place
                for point in path:
                    x, y = self._points[point]
                    self._points[point] = (x, value) if axis else (value, y)

    def _place_junctions(self) -> None:
        """Move each junction, within its cell, to where the boundaries that reach it are heading."""
        for junction, (i, j, size) in self._junctions.items():
            lines = []
            for near in self._neighbours[junction]:
                far = self._point_behind(near, junction)
                if far is not None:
                    lines.append((self._points[near], self._points[far]))
            guess = np.array(self._points[junction])
            meeting = _nearest_to_lines(np.array(lines).reshape(-1, 2, 2), guess)
            x, y = meeting.clip((i, j), (i + size, j + size)).tolist()
            self._points[junction] = x, y

    def _point_behind(self, near: int, junction: int) -> int | None:
        """Follow a boundary away from a junction, far enough past `near` to give a direction, if it can."""
        last, here = junction, near
        while self._distance(near, here) < _DIRECTION_LENGTH:
            onward = [
                point for point in self._neighbours[here] if point != last and point not in self._junctions
            ]
            if not onward:
                break
            last, here = here, onward[0]
        return here if self._distance(near, here) > _DIRECTION_LENGTH / 4 else None

    def _add_frame(self, labels: Indices) -> None:
        """Close the outlines along the four sides of the square."""
        n = self._size
        corners = ((0, 0), (n, 0), (n, n), (0, n))
        stops = []  # each point on the frame, with the label that follows it
        for (i, j), side in zip(corners, self._crossings_by_side((0, 0, n)), strict=True):
            stops.append((self._add_point(i, j), int(labels[i, j])))
            stops += [(crossing.point, crossing.after) for crossing in side]
        for (start, label), (end, _) in pairwise([*stops, stops[0]]):
            self._segments.append(_Segment(start, end, label, _OUTSIDE))


def _backwards(crossings: list[_Crossing]) -> list[_Crossing]:
    return [_Crossing(point, after, before) for point, before, after in reversed(crossings)]


def _matching_neighbours(ring: list[_Crossing]) -> list[tuple[_Crossing, _Crossing]]:
    """Return the pairs of successive crossings that leave a label and come back to it."""
    return [(ring[k - 1], ring[k]) for k in range(len(ring)) if ring[k - 1].before == ring[k].after]


def _nearest_to_lines(lines: Floats, guess: Floats) -> Floats:
    """Return the point nearest to some lines, each given by two points, by least squares.

    A weak pull towards the guess decides the answer where the lines are too few, or parallel.
    """
    along = lines[:, 1] - lines[:, 0]
    normals = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
    offsets = (normals * (lines[:, 0] - guess)).sum(axis=1)
    return guess + np.linalg.solve(normals.T @ normals + 1e-5 * np.eye(2), normals.T @ offsets)


def _chained(links: list[tuple[int, int]]) -> list[list[int]]:
    """Chain links from point to point into paths. A closed path ends with its first point."""
    onward: dict[int, list[int]] = defaultdict(list)
    for start, end in links:
        onward[start].append(end)
    reached = {end for _, end in links}
    paths = []
    # Points that no link reaches come first, so that an open path is followed from its beginning.
    for start in sorted(onward, key=lambda point: point in reached):
        while onward[start]:
            path = [start]
            while onward.get(path[-1]):
                path.append(onward[path[-1]].pop())
            paths.append(path)
    return paths
