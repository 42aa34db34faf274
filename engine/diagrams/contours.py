"""The outlines of labelled areas of the unit square, from where labels change along the lines of a grid."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.diagrams.polygons import area
from thermoterm.engine.report import Point

OUTSIDE = -1
Edge = tuple[int, int, int]  # from the node (i, j), along x (0) or y (1)
Cell = tuple[int, int, int]  # its lower left node, and its size
_TRUSTED = 30  # the weight at a junction of a boundary whose place is known exactly
_SMOOTHING = 3  # passes
_BASELINE = 2.0  # steps of the fine grid over which a boundary's direction is judged


class LabelChange(NamedTuple):
    share: float  # of the way along its edge
    slack: float  # by how much that may be out
    before: int
    after: int


class Outlines:
    """Marching squares for many labels. Within a cell, changes that match are joined, and the rest meet."""

    def __init__(self, labels: Indices, changes: dict[Edge, LabelChange], step: int, crowded: Flags) -> None:
        """Cells are `step` nodes across, but the `crowded` ones are split into single steps."""
        self._size, self._changes = len(labels) - 1, changes
        self._points: list[Point] = []  # in steps of the fine grid
        self._known: dict[Edge, int] = {}
        self._links: list[tuple[int, int, int, int]] = []  # from, to, the labels on its left and right
        self._junctions: dict[int, Cell] = {}
        touched = {node for i, j, along in changes for node in ((i, j), (i - along, j - 1 + along))}
        cells = {
            (i, j, 1) if crowded[i // step, j // step] else (i - i % step, j - j % step, step)
            for i, j in touched
            if min(i, j) >= 0 and max(i, j) < self._size
        }
        for cell in sorted(cells):
            self._cross(cell)
        self._beside = defaultdict(list)
        for start, end, _, _ in self._links:
            self._beside[start].append(end)
            self._beside[end].append(start)
        self._smooth()
        self._sharpen()
        self._frame(labels)

    def boundaries(self) -> list[tuple[int, int, list[Point]]]:
        """Return the two labels of each boundary, and its course."""
        steps: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for start, end, left, right in self._links:
            if right != OUTSIDE:
                steps[min(left, right), max(left, right)].append(
                    (start, end) if left < right else (end, start)
                )
        return [(*pair, self._course(path)) for pair, own in steps.items() for path in _paths(own)]

    def loops(self) -> dict[int, list[list[Point]]]:
        """Return each label's outlines: anticlockwise, or clockwise round a hole."""
        steps: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for start, end, left, right in self._links:
            steps[left].append((start, end))
            steps[right].append((end, start))
        del steps[OUTSIDE]
        loops = {label: [self._course(path[:-1]) for path in _paths(own)] for label, own in steps.items()}
        return {label: sorted(own, key=area, reverse=True) for label, own in loops.items()}

    def _course(self, path: list[int]) -> list[Point]:
        return [(x / self._size, y / self._size) for x, y in map(self._points.__getitem__, path)]

    def _added(self, x: float, y: float) -> int:
        self._points.append((x, y))
        return len(self._points) - 1

    def _walk(self, cell: Cell) -> list[list[tuple[int, int, int]]]:
        """Return each side's changes, anticlockwise: the point, and the labels before and after it."""
        i, j, size = cell
        sides = []
        for x, y, along, forwards in (
            (i, j, 0, True),
            (i + size, j, 1, True),
            (i, j + size, 0, False),
            (i, j, 1, False),
        ):
            met = []
            for edge in [(x, y + k, 1) if along else (x + k, y, 0) for k in range(size)]:
                if change := self._changes.get(edge):
                    if edge not in self._known:
                        share = change.share
                        self._known[edge] = self._added(
                            edge[0] + share * (1 - along), edge[1] + share * along
                        )
                    met.append((self._known[edge], change.before, change.after))
            sides.append(
                met if forwards else [(point, after, before) for point, before, after in reversed(met)]
            )
        return sides

    def _cross(self, cell: Cell) -> None:
        ring = [change for side in self._walk(cell) for change in side]
        while pairs := [(ring[k - 1], ring[k]) for k in range(len(ring)) if ring[k - 1][1] == ring[k][2]]:
            first, second = min(pairs, key=lambda pair: self._distance(pair[0][0], pair[1][0]))
            self._links.append((first[0], second[0], first[1], first[2]))
            ring = [change for change in ring if change is not first and change is not second]
        if ring:
            junction = self._added(*np.mean([self._points[point] for point, _, _ in ring], axis=0).tolist())
            self._junctions[junction] = cell
            self._links += [(point, junction, before, after) for point, before, after in ring]

    def _distance(self, a: int, b: int) -> float:
        return math.dist(self._points[a], self._points[b])

    def _smooth(self) -> None:
        """Take the jitter out: slide each point towards its neighbours' chord, as far as is not known."""
        movable = [
            (point, edge[2], self._points[point][edge[2]], slack, self._beside[point])
            for edge, point in self._known.items()
            if (slack := self._changes[edge].slack)
            and len(self._beside[point]) == 2
            and self._junctions.keys().isdisjoint(self._beside[point])
        ]
        for point, along, middle, slack, beside in movable * _SMOOTHING:
            a, b, level = *map(self._points.__getitem__, beside), self._points[point][1 - along]
            if (a[1 - along] - level) * (b[1 - along] - level) < 0:
                on_chord = a[along] + (b[along] - a[along]) * (level - a[1 - along]) / (
                    b[1 - along] - a[1 - along]
                )
                moved = min(max((on_chord + self._points[point][along]) / 2, middle - slack), middle + slack)
                self._points[point] = (level, moved) if along else (moved, level)

    def _sharpen(self) -> None:
        """Move each junction to where the boundaries that reach it are heading."""
        slacks = {point: self._changes[edge].slack for edge, point in self._known.items()}
        for junction, (i, j, size) in self._junctions.items():
            ends = [(near, far) for near in self._beside[junction] for far in self._further(junction, near)]
            lines = np.array([[self._points[point] for point in pair] for pair in ends]).reshape(-1, 2, 2)
            weights = np.array([1 if slacks[near] or slacks[far] else _TRUSTED for near, far in ends])
            meeting = _meeting(lines, weights, np.array(self._points[junction]))
            x, y = meeting.clip((i, j), (i + size, j + size)).tolist()
            self._points[junction] = x, y

    def _further(self, junction: int, near: int) -> list[int]:
        """Return a point of the same boundary that is far enough from `near` to give a direction, if any."""
        last, here = junction, near
        while self._distance(near, here) < _BASELINE:
            onward = [point for point in self._beside[here] if point != last and point not in self._junctions]
            if not onward:
                break
            last, here = here, onward[0]
        return [here] * (self._distance(near, here) > _BASELINE / 4)

    def _frame(self, labels: Indices) -> None:
        n, stops = self._size, []
        for (i, j), side in zip(((0, 0), (n, 0), (n, n), (0, n)), self._walk((0, 0, n)), strict=True):
            stops += [(self._added(i, j), int(labels[i, j])), *((point, after) for point, _, after in side)]
        self._links += [(a, b, label, OUTSIDE) for (a, label), (b, _) in pairwise([*stops, stops[0]])]


def _meeting(lines: Floats, weights: Floats, guess: Floats) -> Floats:
    """Return the point nearest to all the lines; the guess settles only what they leave open."""
    along = lines[:, 1] - lines[:, 0]
    normals = along[:, ::-1] * [1, -1] * (weights / np.hypot(*along.T))[:, None]
    offsets = (normals * (lines[:, 0] - guess)).sum(axis=1)
    return guess + np.linalg.solve(normals.T @ normals + 1e-2 * np.eye(2), normals.T @ offsets)


def _paths(steps: list[tuple[int, int]]) -> list[list[int]]:
    """Chain steps from point to point; a closed path ends with its first point."""
    onward: dict[int, list[int]] = defaultdict(list)
    for start, end in steps:
        onward[start].append(end)
    reached = {end for _, end in steps}
    paths = []
    for start in sorted(onward, key=reached.__contains__):
        while onward[start]:
            path = [start]
            while onward.get(path[-1]):
                path.append(onward[path[-1]].pop())
            paths.append(path)
    return paths
