"""Solving the points of a sweep from a few solved ones, the anchors.

Anchors with the same phases and the same major species form a family. The points near them share one
small matrix: the pure phases drop out, and so do the species that are negligible at every anchor.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, chunks
from thermoterm.engine.equilibrium.solver.dual import Estimate, Layout, Points, evaluate, member_moles
from thermoterm.engine.equilibrium.solver.newton import Outcome
from thermoterm.engine.equilibrium.solver.simplex import ROUNDING, ZERO

FEWEST_POINTS = 256  # below this, a second stage costs more than it saves
NEGLIGIBLE = 1e-14  # of every balance, at every anchor of a family
LEAST_PIVOT = 1e-6  # relative to its diagonal; below it the family's major species are not this point's


def choose_anchors(n: int) -> Indices:
    """Spread anchors over the rows, unevenly so that they do not fall in step with a grid."""
    if n < FEWEST_POINTS:
        return np.empty(0, np.intp)
    count = int(np.sqrt(n / 2))
    steps = np.arange(count)
    return np.unique(((steps + steps * 0.618034 % 1) * n / count).astype(np.intp))


@dataclass
class _Anchor(Rows):
    places: Floats
    b: Floats
    amounts: Floats
    columns: Indices  # of the major species, in order
    moles: Floats  # of the members of mixtures
    family: Indices


class Anchors:
    def __init__(
        self, layout: Layout, places: Floats, points: Points, solved: Estimate, majors: Indices
    ) -> None:
        self.layout = layout
        moles = member_moles(layout, evaluate(layout, points.g, solved.potentials)[1], solved.amounts)
        columns = np.sort(majors, axis=1)
        keys = np.hstack([columns, solved.amounts[:, : len(layout.mixtures)] > 0])
        numbers: dict[bytes, int] = {}
        family = np.array([numbers.setdefault(key.tobytes(), len(numbers)) for key in keys], np.intp)
        self.each = _Anchor(places, points.b, solved.amounts, columns, moles, family)
        self._families: dict[int, Family] = {}

    def nearest(self, places: Floats, excluded: list[Indices]) -> Indices:
        """Return the nearest anchor to each point, among families other than its `excluded` ones."""
        centre = self.each.places.mean(axis=0)
        own = self.each.places - centre
        # The nearest anchor a has the largest p·a − a·a/2, which is one product with a column of ones.
        weights = np.vstack([own.T, -0.5 * np.einsum("ad,ad->a", own, own)])
        near = np.empty(len(places), np.intp)
        for part in chunks(len(places), len(own), 60_000):
            closeness = np.hstack([places[part] - centre, np.ones((part.stop - part.start, 1))]) @ weights
            for families in excluded:
                closeness[families[part, None] == self.each.family] = -np.inf
            near[part] = closeness.argmax(axis=1)
        return near

    def family(self, number: int) -> Family:
        if number not in self._families:
            self._families[number] = Family(self.layout, self.each, self.each.family == number)
        return self._families[number]


class Family:
    """Newton's method in ln n, with the potential of each major species and ln N of each mixture unknown.

    Small arrays have a column for each point, so that every operation runs along the points.
    """

    def __init__(self, layout: Layout, anchors: _Anchor, own: Flags) -> None:
        self.layout, self.anchors = layout, anchors
        first = int(own.argmax())
        self.columns = anchors.columns[first]
        self.free = int((self.columns < layout.members).sum())  # the rest are pure, and fix their potentials
        self.inverse = np.linalg.inv(layout.A[:, self.columns])
        self.inverse *= np.abs(self.inverse) > ZERO
        A = self.inverse @ layout.A[:, : layout.members]
        A *= np.abs(A) > ZERO
        self.mixtures = np.flatnonzero(anchors.amounts[first, : len(layout.mixtures)])
        belongs = layout.phase_of[: layout.members] == self.mixtures[:, None]
        moles = anchors.moles[own]
        flows = moles @ np.abs(A).T
        flows[:, self.free :] += anchors.amounts[own][:, layout.phase_of[self.columns[self.free :]]]
        weight = moles * ((1 / flows) @ np.abs(A))
        self.kept = np.flatnonzero(weight.max(axis=0) > NEGLIGIBLE)
        self.A = np.vstack([A[: self.free], belongs]).take(self.kept, axis=1)
        self.pure_A = A[self.free :].take(self.kept, axis=1)
        self.belongs = belongs[:, self.columns[: self.free]].astype(float)
        rows, columns, self.spread = _triangle(len(self.A))
        self.moments = np.vstack([self.A[rows] * self.A[columns], self.A])

    def solve(self, points: Points, near: Indices, tolerance: float, limit: int) -> Outcome:
        """Solve with this family's phases. Whether those are the right ones is for the certificate to say."""
        layout, free, n = self.layout, self.free, len(near)
        levels = self.inverse @ points.b.T
        levels *= np.abs(levels) > ROUNDING * (np.abs(self.inverse) @ np.abs(points.b.T))
        own_g, g = points.g.T[self.columns], points.g.T[self.kept]
        if len(self.pure_A):
            g -= self.pure_A.T @ own_g[free:]
        unknowns = self._start(levels[:free], own_g[:free], near)
        outcome = Outcome.unsolved(layout, n)
        outcome.converged[:] = self._iterate(unknowns, g, levels[:free], outcome.iterations, tolerance, limit)
        outcome.potentials[:] = np.vstack([unknowns[:free], own_g[free:]]).T @ self.inverse
        outcome.amounts[:, self.mixtures] = np.exp(unknowns[free:]).T
        if len(self.pure_A):
            pure = levels[free:] - self.pure_A @ np.exp(self.A.T @ unknowns - g)
            outcome.amounts[:, layout.phase_of[self.columns[free:]]] = pure.T
            outcome.converged &= pure.min(axis=0) > 0
        return outcome

    def _start(self, levels: Floats, g: Floats, near: Indices) -> Floats:
        """Let the major species take up the difference in feed from the anchor."""
        anchors = self.anchors
        before = anchors.moles.T[self.columns[: self.free]].take(near, axis=1)
        added = levels - (self.inverse[: self.free] @ anchors.b.T).take(near, axis=1)
        moles = np.maximum(before + added, 0.2 * before)
        amounts = anchors.amounts.T[self.mixtures].take(near, axis=1) + self.belongs @ (moles - before)
        return np.vstack([g + np.log(moles / (self.belongs.T @ amounts)), np.log(amounts)])

    def _iterate(
        self, result: Floats, g: Floats, levels: Floats, iterations: Indices, tolerance: float, limit: int
    ) -> Flags:
        """Improve the unknowns in place, and return where they converged."""
        free, size = self.free, len(self.A)
        converged, live, unknowns = np.zeros(len(iterations), bool), np.arange(len(iterations)), result
        for iteration in range(1, limit + 1):
            moles = self.A.T @ unknowns
            moles -= g
            system = (self.moments @ np.exp(moles, out=moles))[self.spread]
            amounts = np.exp(unknowns[free:])
            diagonal = system.reshape(size * (size + 1), len(live))[:: size + 2]
            diagonal[free:] -= amounts
            held = system[:free, size]
            ratio = held / levels  # where a balance is near enough to one exponential, step by its logarithm
            simple = (ratio > 0.2) & (ratio < 1e3) & (held > 0.5 * diagonal[:free])
            held[:] = np.where(simple, held * np.log(ratio), held - levels)
            system[free:, size] -= amounts
            before = diagonal[:free].copy()
            step = _eliminate(system)
            longest = np.abs(step).max(axis=0, initial=0.0)
            unknowns = unknowns - step / np.maximum(longest / 1.5, 1.0)
            going = longest >= tolerance
            if 2 * going.sum() <= len(going) or iteration == limit:
                result[:, live], iterations[live] = unknowns, iteration
                sound = (diagonal[:free] > LEAST_PIVOT * before).all(axis=0)
                converged[live] = (longest < tolerance) & sound
                if not going.any():
                    break
                live, unknowns, g, levels = (a.compress(going, axis=-1) for a in (live, unknowns, g, levels))
        return converged


@cache
def _triangle(size: int) -> tuple[Indices, Indices, Indices]:
    """Return the upper triangle's indices, and where each entry of [matrix | right side] is in its list."""
    rows, columns = np.triu_indices(size)
    spread = np.empty((size, size + 1), np.intp)
    spread[rows, columns] = spread[columns, rows] = np.arange(len(rows))
    spread[:, size] = len(rows) + np.arange(size)
    return rows, columns, spread


def _eliminate(system: Floats) -> Floats:
    """Solve [matrix | right side] for each point, leaving the pivots on the diagonal.

    The positive definite part comes first, so no rows need exchanging.
    """
    size = len(system)
    for k in range(size):
        system[k, k + 1 :] /= system[k, k]
        system[k + 1 :, k + 1 :] -= system[k + 1 :, k, None] * system[k, k + 1 :]
    solution = system[:, size]
    for k in range(size - 1, 0, -1):
        solution[:k] -= system[:k, k] * solution[k]
    return solution
