"""The warm start: most points of a sweep are solved from a few that were solved cold, the anchors.

Anchors with the same phases and the same major species form a family. The points near them share one
small matrix: the pure phases drop out, and so do the species that are negligible at every anchor.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, chunks
from thermoterm.engine.equilibrium.solver.dual import (
    Iterate,
    PhaseLayout,
    PointInputs,
    evaluate,
    member_moles,
)
from thermoterm.engine.equilibrium.solver.newton import NewtonResult
from thermoterm.engine.equilibrium.solver.simplex import ROUNDING, ZERO

FEWEST_POINTS = 256  # in a smaller block, a warm start costs more than it saves
NEGLIGIBLE = 1e-14  # a family drops a species that has less than this share of every balance at its anchors
LEAST_PIVOT = 1e-6  # relative to its diagonal; below it the family's major species are not this point's


def choose_anchors(n: int, fewest: int = FEWEST_POINTS) -> Indices:
    """Spread anchors over the rows, unevenly so that they do not fall in step with a grid."""
    if n < fewest:
        return np.empty(0, np.intp)
    count = int(np.sqrt(n / 2))
    steps = np.arange(count)
    return np.unique(((steps + steps * 0.618034 % 1) * n / count).astype(np.intp))


def nearest(
    anchors: Floats, points: Floats, family: Indices | None = None, excluded: Sequence[Indices] = ()
) -> Indices:
    """Return the nearest anchor to each point, among those whose `family` is none of its `excluded` ones."""
    centre = anchors.mean(axis=0)
    own = anchors - centre
    # The nearest anchor a has the largest p·a − a·a/2, which is one product with a column of ones.
    weights = np.vstack([own.T, -0.5 * np.einsum("ad,ad->a", own, own)])
    near = np.empty(len(points), np.intp)
    for part in chunks(len(points), len(own), 60_000):
        closeness = np.hstack([points[part] - centre, np.ones((part.stop - part.start, 1))]) @ weights
        for families in excluded:
            closeness[families[part, None] == family] = -np.inf
        near[part] = closeness.argmax(axis=1)
    return near


def in_terms_of(layout: PhaseLayout, majors: Indices) -> tuple[Floats, Floats]:
    """Return the matrix from elements to these major species, and the members of mixtures in their terms."""
    inverse = np.asarray(np.linalg.inv(layout.A[:, majors]), float)
    inverse *= np.abs(inverse) > ZERO
    A = inverse @ layout.A[:, : layout.members]
    A *= np.abs(A) > ZERO
    return inverse, A


def balance_residuals(held: Floats, levels: Floats, diagonal: Floats) -> Floats:
    """Return what the mixtures hold beyond the feed.

    Where one term dominates a balance, it is nearly an exponential, so the step follows its logarithm.
    """
    ratio = held / levels
    simple = (ratio > 0.2) & (ratio < 1e3) & (held > 0.5 * diagonal)
    return np.where(simple, held * np.log(ratio), held - levels)


@dataclass
class _Anchor(Rows):
    coordinates: Floats
    b: Floats
    amounts: Floats  # of each phase
    columns: Indices  # of the major species, in order
    moles: Floats  # of the members of mixtures
    family: Indices  # its number


class Anchors:
    """The points that were solved cold, sorted into families."""

    def __init__(
        self, layout: PhaseLayout, coordinates: Floats, points: PointInputs, solved: Iterate, majors: Indices
    ) -> None:
        self.layout = layout
        moles = member_moles(layout, evaluate(layout, points.g, solved.potentials)[1], solved.amounts)
        columns = np.sort(majors, axis=1)
        keys = np.hstack([columns, solved.amounts[:, : len(layout.mixtures)] > 0])
        numbers: dict[bytes, int] = {}
        family = np.array([numbers.setdefault(key.tobytes(), len(numbers)) for key in keys], np.intp)
        self.each = _Anchor(coordinates, points.b, solved.amounts, columns, moles, family)
        self._families: dict[int, Family] = {}

    def nearest(self, coordinates: Floats, excluded: list[Indices]) -> Indices:
        """Return the nearest anchor to each point, among families other than its `excluded` ones."""
        return nearest(self.each.coordinates, coordinates, self.each.family, excluded)

    def family(self, number: int) -> Family:
        if number not in self._families:
            self._families[number] = Family(self.layout, self.each, self.each.family == number)
        return self._families[number]


class Family:
    """Newton's method in ln n, with the potential of each major species and ln N of each mixture unknown.

    Small arrays have a column for each point, so that every operation runs along the points.
    """

    def __init__(self, layout: PhaseLayout, anchors: _Anchor, own: Flags) -> None:
        self.layout, self.anchors = layout, anchors
        first = int(own.argmax())
        self.columns = anchors.columns[first]
        # The first `free` major species are in mixtures. The rest are pure, so their potentials are known.
        self.free = int((self.columns < layout.members).sum())
        self.inverse, A = in_terms_of(layout, self.columns)
        self.mixtures = np.flatnonzero(anchors.amounts[first, : len(layout.mixtures)])
        belongs = layout.phase_of[: layout.members] == self.mixtures[:, None]
        # Keep the species that have a share in some balance at some anchor.
        moles = anchors.moles[own]
        flows = moles @ np.abs(A).T
        flows[:, self.free :] += anchors.amounts[own][:, layout.phase_of[self.columns[self.free :]]]
        weight = moles * ((1 / flows) @ np.abs(A))
        self.kept = np.flatnonzero(weight.max(axis=0) > NEGLIGIBLE)
        self.A = np.vstack([A[: self.free], belongs]).take(self.kept, axis=1)
        self.pure_A = A[self.free :].take(self.kept, axis=1)
        self.belongs = belongs[:, self.columns[: self.free]].astype(float)
        # One product of `moments` with the moles gives every entry of the matrix and its right side.
        rows, columns, self.spread = triangle(len(self.A))
        self.moments = np.vstack([self.A[rows] * self.A[columns], self.A])

    def solve(self, points: PointInputs, near: Indices, tolerance: float, limit: int) -> NewtonResult:
        """Solve each point from its `near` anchor, assuming this family's phases.

        If those are not the stable phases, the certificate will reject the answer.
        """
        layout, free, n = self.layout, self.free, len(near)
        levels = self.inverse @ points.b.T  # the feed in terms of the major species
        levels *= np.abs(levels) > ROUNDING * (np.abs(self.inverse) @ np.abs(points.b.T))
        own_g, g = points.g.T[self.columns], points.g.T[self.kept]
        if len(self.pure_A):
            g -= self.pure_A.T @ own_g[free:]
        unknowns = self._start(levels[:free], own_g[:free], near)
        result = NewtonResult.unsolved(layout, n)
        result.converged[:] = self._iterate(unknowns, g, levels[:free], result.iterations, tolerance, limit)
        result.potentials[:] = np.vstack([unknowns[:free], own_g[free:]]).T @ self.inverse
        result.amounts[:, self.mixtures] = np.exp(unknowns[free:]).T
        if len(self.pure_A):
            pure = levels[free:] - self.pure_A @ np.exp(self.A.T @ unknowns - g)
            result.amounts[:, layout.phase_of[self.columns[free:]]] = pure.T
            result.converged &= pure.min(axis=0) > 0
        return result

    def _start(self, levels: Floats, g: Floats, near: Indices) -> Floats:
        """Return the first unknowns: the anchor's, with the major species taking up the change in feed."""
        anchors = self.anchors
        before = anchors.moles.T[self.columns[: self.free]].take(near, axis=1)
        added = levels - (self.inverse[: self.free] @ anchors.b.T).take(near, axis=1)
        moles = np.maximum(before + added, 0.2 * before)
        amounts = anchors.amounts.T[self.mixtures].take(near, axis=1) + self.belongs @ (moles - before)
        return np.vstack([g + np.log(moles / (self.belongs.T @ amounts)), np.log(amounts)])

    def _iterate(
        self, final: Floats, g: Floats, levels: Floats, iterations: Indices, tolerance: float, limit: int
    ) -> Flags:
        """Improve the unknowns in place, and return where they converged."""
        free, size = self.free, len(self.A)
        converged, active, unknowns = np.zeros(len(iterations), bool), np.arange(len(iterations)), final
        for iteration in range(1, limit + 1):
            moles = self.A.T @ unknowns
            moles -= g
            system = (self.moments @ np.exp(moles, out=moles))[self.spread]
            amounts = np.exp(unknowns[free:])
            diagonal = system.reshape(size * (size + 1), len(active))[:: size + 2]
            diagonal[free:] -= amounts
            system[:free, size] = balance_residuals(system[:free, size], levels, diagonal[:free])
            system[free:, size] -= amounts
            before = diagonal[:free].copy()
            step = eliminate(system)
            longest = np.abs(step).max(axis=0, initial=0.0)
            unknowns = unknowns - step / np.maximum(longest / 1.5, 1.0)
            going = longest >= tolerance
            # Dropping finished points costs a copy, so wait until half of them are.
            if 2 * going.sum() <= len(going) or iteration == limit:
                final[:, active], iterations[active] = unknowns, iteration
                well_conditioned = (diagonal[:free] > LEAST_PIVOT * before).all(axis=0)
                converged[active] = (longest < tolerance) & well_conditioned
                if not going.any():
                    break
                active, unknowns, g, levels = (
                    a.compress(going, axis=-1) for a in (active, unknowns, g, levels)
                )
        return converged


@cache
def triangle(size: int) -> tuple[Indices, Indices, Indices]:
    """Return the rows and columns of a symmetric matrix's upper triangle, and a table to unpack it.

    The table gives, for each entry of [matrix | right side], its place in the list of the triangle's
    entries followed by those of the right side.
    """
    rows, columns = np.triu_indices(size)
    spread = np.empty((size, size + 1), np.intp)
    spread[rows, columns] = spread[columns, rows] = np.arange(len(rows))
    spread[:, size] = len(rows) + np.arange(size)
    return rows, columns, spread


def eliminate(system: Floats) -> Floats:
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
