"""An isothermal section of three elements.

Equilibria on a grid give exact states: points inside the fields of one phase, and the ends of tie-lines.
The lower hull of those states tiles the triangle, and each tile lies in a field of one, two or three phases.
More equilibria are solved in the tiles whose tie-lines are not yet exact, or are too far apart.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.calphad.minimiser import minimise
from thermoterm.engine.calphad.system import AlloySystem, Conditions
from thermoterm.engine.diagrams.alloy.states import Kind, States, humps, states_at
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress

_DIVISIONS = 30  # of each side, for the first grid
_ROUNDS = 8
_SPACING = 0.012  # in mole fraction, between the points of a boundary
_SAME = 2e-6  # states of one phase this near each other are one
_LEAST_AREA = 1e-7  # of a field, where the whole triangle has 0.5
_NUDGE = 2e-3
_SIDES = np.array([[0, 1], [1, 2], [2, 0]])


class Coexisting(NamedTuple):
    kind: Kind
    x: Floats
    amount: float


class Area(NamedTuple):
    kinds: tuple[Kind, ...]
    outline: Floats  # corner, element; for three phases, the composition of each in turn
    tie_lines: Floats  # line, end, element


class TernarySection:
    def __init__(self, system: AlloySystem, T: float, P: float, progress: Progress = no_progress) -> None:
        if np.linalg.matrix_rank(system.x, 1e-6) < 3:
            raise InputError("The chosen phases all lie on one line, so there is no section.")
        self.system, self.T, self.P = system, float(T), P
        self._conditions = Conditions(system, np.array([self.T]), np.array([P]))
        self.unsolved = 0
        self._states: list[States] = []
        self._index: dict[tuple[int, ...], int] = {}  # of each state, by its phase and rounded composition
        self._coexisting: set[tuple[int, ...]] = set()  # the states of each exact tie-line and tie-triangle
        self._tried: set[tuple[float, ...]] = set()
        steps = range(_DIVISIONS + 1)
        points = (
            np.array([(_DIVISIONS - j - k, j, k) for j in steps for k in steps[: len(steps) - j]])
            / _DIVISIONS
        )
        with np.errstate(all="ignore"):
            for done in range(_ROUNDS):
                progress(done, _ROUNDS)
                self._solve(points)
                states = States.joined(self._states)
                tiles = _lower_hull(states)
                split = self._split_sides(states, tiles)
                if not len(points := self._more_points(states, tiles, split)):
                    break
        self.areas = self._areas(states, tiles, split)

    def phases_at(self, x: Floats) -> list[Coexisting]:
        states, _, amounts = self._equilibria(x[None])
        return [Coexisting(states.kind(i), states.x[i], float(amount)) for i, amount in enumerate(amounts)]

    @property
    def _tie_line_ends(self) -> list[int]:
        return [state for own in self._coexisting for state in own]

    def _equilibria(self, points: Floats) -> tuple[States, Indices, Floats]:
        """Return the sets of some points, with the point and the amount of each."""
        found = minimise(self.system, points, np.full(len(points), self.T), np.full(len(points), self.P))
        if len(again := np.flatnonzero(~found.converged & (found.can_hold > 1 - 1e-9))):
            # Just at a plait point two sets cannot be told apart, and any point beside it serves as well.
            beside = points[again] + _NUDGE * (1 / 3 - points[again])
            found.put(
                again, minimise(self.system, beside, np.full(len(again), self.T), np.full(len(again), self.P))
            )
            self.unsolved += int((~found.converged[again]).sum())
        at = np.nonzero((found.phase >= 0) & (found.amounts > 1e-9) & found.converged[:, None])
        with np.errstate(all="ignore"):
            return (
                states_at(self._conditions, 0 * at[0], found.phase[at], found.y[at]),
                at[0],
                found.amounts[at],
            )

    def _solve(self, points: Floats) -> None:
        states, point_of, _ = self._equilibria(points)
        keys = np.column_stack([states.phase, np.rint(states.x / _SAME).astype(np.intp)]).tolist()
        new, together = [], defaultdict(list)
        for row, (point, key) in enumerate(zip(point_of.tolist(), map(tuple, keys), strict=True)):
            if key not in self._index:
                self._index[key] = len(self._index)
                new.append(row)
            together[point].append(self._index[key])
        self._states.append(states.take(np.array(new, np.intp)))
        for own in map(sorted, together.values()):
            self._coexisting.update(combinations(own, 2), combinations(own, 3))

    def _split_sides(self, states: States, tiles: Indices) -> Flags:
        """Flag each side of each tile that joins two sets: different phases, or the two sides of a gap."""
        first, second = (states.take(tiles[:, ends].ravel()) for ends in _SIDES.T)
        split = first.phase != second.phase
        same = np.flatnonzero(~split & (np.abs(first.x - second.x).max(axis=1) > 1e-3))
        split[same] = humps(self._conditions, first.take(same), second.take(same)) > 1e-8
        # A blend of two states of a phase with inner freedom need not be its best state there.
        pairs = np.sort(tiles[:, _SIDES].reshape(-1, 2), axis=1)
        on_boundary = np.isin(pairs, self._tie_line_ends).all(axis=1)
        gaps = {
            int(states.phase[own[0]]) for own in self._coexisting if len(set(states.phase[list(own)])) == 1
        }
        is_short = np.abs(first.x - second.x).max(axis=1) < 1.5 / _DIVISIONS
        split[same] &= ((on_boundary & np.isin(first.phase, list(gaps))) | ~is_short)[same]
        return np.asarray(split.reshape(-1, 3))

    def _more_points(self, states: States, tiles: Indices, split: Flags) -> Floats:
        corners = states.x[tiles]
        lengths = np.abs(corners[:, _SIDES[:, 0]] - corners[:, _SIDES[:, 1]]).max(axis=2)
        on_boundary = np.isin(tiles, self._tie_line_ends)
        is_coarse = (np.where(split, 0.0, lengths).max(axis=1) > _SPACING) | ~on_boundary.all(axis=1)
        is_triangle = split.all(axis=1)
        for row in np.flatnonzero(is_triangle):
            is_coarse[row] = tuple(sorted(tiles[row].tolist())) not in self._coexisting
        points = [*corners[is_triangle & is_coarse].mean(axis=1)]
        orders = states.order[tiles]
        ordering = (orders[:, _SIDES[:, 0]] != orders[:, _SIDES[:, 1]]) & (lengths > _SPACING / 2)
        for row, side in np.argwhere((split & is_coarse[:, None]) | (ordering & ~split)):
            if tuple(sorted(tiles[row, _SIDES[side]].tolist())) not in self._coexisting:
                points.append(corners[row, _SIDES[side]].mean(axis=0))
        # Where a field fans out from one point, both long sides of a tile are tie-lines already.
        points += [*corners[is_coarse & on_boundary.all(axis=1) & (split.sum(axis=1) == 2)].mean(axis=1)]
        # A gap closes somewhere between its last tie-line and the next state beyond.
        is_one_phase = np.ptp(states.phase[tiles], axis=1) == 0
        for row, side in np.argwhere(
            (is_one_phase & ~on_boundary.all(axis=1))[:, None] & (lengths > _SPACING)
        ):
            if tuple(sorted(tiles[row, _SIDES[side]].tolist())) in self._coexisting:
                middle = corners[row, _SIDES[side]].mean(axis=0)
                points += [middle + share * (corners[row, side - 1] - middle) for share in (0.05, 0.15, 0.3)]
        new = {tuple(point.round(5).tolist()): point for point in points}
        untried = [point for key, point in new.items() if key not in self._tried]
        self._tried.update(new)
        return np.array(untried)

    def _areas(self, states: States, tiles: Indices, split: Flags) -> list[Area]:
        groups: dict[tuple[Kind, ...], list[list[int]]] = defaultdict(list)
        # A tile of one phase lies in a gap only if all its corners are ends of tie-lines.
        on_boundary = np.isin(tiles, self._tie_line_ends).all(axis=1)
        split = split & (on_boundary | (np.ptp(states.phase[tiles], axis=1) > 0))[:, None]
        for tile, sides in zip(tiles.tolist(), split.tolist(), strict=True):
            kinds = [states.kind(corner) for corner in tile]
            if not any(sides):
                kinds = [sorted(kinds)[1]]
            elif not all(sides):
                kinds = [kinds[corner] for corner in _SIDES[sides.index(True)]]
            groups[tuple(sorted(kinds))].append(tile)
        ties = np.array(sorted(own for own in self._coexisting if len(own) == 2), np.intp).reshape(-1, 2)
        areas = []
        for key, own in groups.items():
            for piece in _pieces(own):
                loop = _outline(piece, states.x)
                if len(key) == 3:  # its tiles may have two states for what is one corner
                    largest = max(piece, key=lambda tile: _area(states.x[tile]))
                    loop = sorted(largest, key=states.kind)
                if abs(_area(states.x[loop])) > _LEAST_AREA:
                    inside = ties[np.isin(ties, piece).all(axis=1)] if len(key) == 2 else ties[:0]
                    inside = np.array([sorted(tie, key=states.kind) for tie in inside.tolist()], np.intp)
                    areas.append(Area(key, states.x[loop], states.x[inside.reshape(-1, 2)]))
        return sorted(areas, key=lambda area: (len(area.kinds), area.kinds))


def _lower_hull(states: States) -> Indices:
    """Return the corners of each tile, anticlockwise."""
    from scipy.spatial import ConvexHull

    plane = np.linalg.lstsq(states.x, states.g, rcond=None)[0]
    points = np.column_stack([states.x[:, 1:], states.g - states.x @ plane])
    lid = [*points[:, :2].mean(axis=0), points[:, 2].max() + 10]  # so that even three states make a solid
    hull = ConvexHull(np.vstack([points, lid]))
    tiles = hull.simplices[(hull.equations[:, 2] < -1e-9) & (hull.simplices < len(points)).all(axis=1)]
    a, b = (points[tiles[:, corner], :2] - points[tiles[:, 0], :2] for corner in (1, 2))
    turn = a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
    return np.asarray(np.where(turn[:, None] < 0, tiles[:, ::-1], tiles)[np.abs(turn) > 1e-15], np.intp)


def _area(x: Floats) -> float:
    return float(x[:, 1] @ np.roll(x[:, 2], -1) - x[:, 2] @ np.roll(x[:, 1], -1)) / 2


def _sides(tile: Sequence[int]) -> Iterable[tuple[int, int]]:
    return zip(tile, [*tile[1:], tile[0]], strict=True)


def _pieces(tiles: list[list[int]]) -> list[list[list[int]]]:
    """Group the tiles that share sides."""
    owner = {side: number for number, tile in enumerate(tiles) for side in _sides(tile)}
    left, pieces = set(range(len(tiles))), []
    while left:
        piece = [left.pop()]
        for number in piece:
            beside = {owner.get((end, start), -1) for start, end in _sides(tiles[number])} & left
            left -= beside
            piece += beside
        pieces.append([tiles[number] for number in piece])
    return pieces


def _outline(tiles: list[list[int]], x: Floats) -> list[int]:
    """Return the corners round some tiles. Those of a hole follow, reached and left along one line."""
    sides = {side for tile in tiles for side in _sides(tile)}
    onward = defaultdict(list)
    for start, end in sorted(sides):
        if (end, start) not in sides:
            onward[start].append(end)
    loops = []
    for start in list(onward):
        while onward[start]:
            loop = [start]
            while onward[loop[-1]] and (following := onward[loop[-1]].pop()) != start:
                loop.append(following)
            loops.append(loop)
    outer, *holes = sorted(loops, key=lambda loop: -abs(_area(x[loop])))
    for hole in holes:
        if abs(_area(x[hole])) > _LEAST_AREA:
            outer = [*outer, outer[0], *hole, hole[0]]
    return outer
