"""The order in which methods are tried: from a solved neighbour, from a cold start, by interior point."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, chunks
from thermoterm.engine.equilibrium.solver.components import Components
from thermoterm.engine.equilibrium.solver.dual import Estimate, Layout, Points
from thermoterm.engine.equilibrium.solver.interior import interior_point
from thermoterm.engine.equilibrium.solver.neighbours import Anchors, Family, choose_anchors
from thermoterm.engine.equilibrium.solver.newton import Outcome, newton
from thermoterm.engine.equilibrium.solver.simplex import Basis, cheapest_basis, first_estimate, surplus

NEIGHBOUR_ITERATIONS = 8
NEIGHBOUR_ROUNDS = 3  # a point that one family of anchors cannot solve is offered to the next nearest
FAMILY_MARGIN = 0.005  # a family ignores some species, so an answer that only just holds is solved again
FAMILY_COST = 25_000  # setting one up takes as long as cold starts for this many entries of A
FAMILY_VALUES = 180_000  # the size of working arrays, chosen to stay in the cache
COLD_VALUES = 400_000
LONE_ITERATIONS = 16
COLD_ITERATIONS = 40
BARRIER_CUTS = (0.1, 0.4, 0.03)

# Once glibc has freed a block this large, it stops giving the working arrays back to the system after
# every batch, whose page faults would add a fifth to a sweep.
np.empty(2**24, np.uint8)

Judge = Callable[[Outcome, float], Flags]  # tells which answers hold up, to a share of the usual tolerances


class Limits(NamedTuple):
    tolerance: float = 1e-6  # on the last Newton step, which leaves an error of about its square
    iterations: int = 400  # of each stage


class Batch(NamedTuple):
    points: Points
    judge: Judge


def minimise(layout: Layout, places: Floats, pose: Callable[[Indices], Batch], limits: Limits) -> Indices:
    """Offer answers until one is accepted for each point, or there is nothing more to try.

    `places` are coordinates in which near points have near answers, and `pose` gives any rows. Return,
    for each point, the balance that the species cannot meet, or −1.
    """
    run = _Run(layout, len(places), pose, limits)
    with np.errstate(all="ignore"):
        if len(anchors := choose_anchors(len(places))):
            run.from_neighbours(anchors, places)
        for rows in run.batches(run.pending & ~run.tried):
            run.cold(rows)
        for cut in BARRIER_CUTS:
            for rows in run.batches(run.pending):
                run.safe(rows, cut)
    return run.unmet


def unmet_balances(layout: Layout, points: Points) -> Indices:
    """Return, for each point, the balance that the species cannot meet, or −1."""
    with np.errstate(all="ignore"):
        return surplus(layout, points, cheapest_basis(layout, points))


class _Run:
    def __init__(self, layout: Layout, n: int, pose: Callable[[Indices], Batch], limits: Limits) -> None:
        self.layout, self.pose, self.limits = layout, pose, limits
        self.pending = np.ones(n, bool)
        self.tried = np.zeros(n, bool)  # from a cold start
        self.unmet = np.full(n, -1)

    def batches(self, chosen: Flags) -> list[Indices]:
        rows = np.flatnonzero(chosen)
        return [rows[part] for part in chunks(len(rows), self.layout.A.size, COLD_VALUES)]

    def from_neighbours(self, rows: Indices, places: Floats) -> None:
        """Solve `rows` cold, as anchors, and the other points from the nearest of them."""
        points, solved = self.cold(rows)
        useful = (
            ~self.pending[rows] & (self.unmet[rows] < 0) & ~solved.loose & (solved.columns.min(axis=1) >= 0)
        )
        if not useful.any():
            return
        solved = solved.take(useful)
        anchors = Anchors(self.layout, places[rows[useful]], points.take(useful), solved, solved.columns)
        rows = np.flatnonzero(~self.tried)
        excluded: list[Indices] = []
        smallest = min(max(FAMILY_COST // self.layout.A.size, 3), 32)
        while len(rows) and len(excluded) < min(NEIGHBOUR_ROUNDS, anchors.each.family.max() + 1):
            near = anchors.nearest(places[rows], excluded)
            families = anchors.each.family[near]
            for number in np.flatnonzero(np.bincount(families) >= smallest).tolist():
                own = families == number
                self.in_family(anchors.family(number), rows[own], near[own])
            left = self.pending[rows]
            rows, excluded = rows[left], [tried[left] for tried in (*excluded, families)]

    def in_family(self, family: Family, rows: Indices, near: Indices) -> None:
        limit = min(NEIGHBOUR_ITERATIONS, self.limits.iterations)
        for part in chunks(len(rows), self.layout.A.shape[1], FAMILY_VALUES):
            points, judge = self.pose(rows[part])
            self.pending[rows[part]] = ~judge(
                family.solve(points, near[part], self.limits.tolerance, limit), FAMILY_MARGIN
            )

    def cold(self, rows: Indices) -> tuple[Points, Outcome]:
        points, judge = self.pose(rows)
        basis = cheapest_basis(self.layout, points)
        self.tried[rows], self.unmet[rows] = True, surplus(self.layout, points, basis)
        start = first_estimate(self.layout, points, basis)
        if len(self.pending) == 1 and self.alone(points, start, basis, judge):
            return points, Outcome.unsolved(self.layout, 1)
        outcome = self.finish(points, start, basis)
        # Potentials that the phases leave free are put mid-way in their range by the interior point.
        mixtures = outcome.amounts[:, : len(self.layout.mixtures)]
        outcome.converged &= ~outcome.loose | (mixtures.all(axis=1) & bool(self.layout.mixtures))
        proved = judge(outcome, 1.0)
        self.unmet[rows[proved]] = -1
        self.pending[rows] = ~proved & (self.unmet[rows] < 0)
        return points, outcome

    def alone(self, points: Points, start: Estimate, basis: Basis, judge: Judge) -> bool:
        """Try a lone point with no pure phase as a family of its own, whose iterations cost far less."""
        if not 0 <= basis.columns.min() <= basis.columns.max() < self.layout.members:
            return False
        family = Anchors(self.layout, points.b, points, start, basis.columns).family(0)
        limit = min(LONE_ITERATIONS, self.limits.iterations)
        self.pending[:] = ~judge(
            family.solve(points, np.zeros(1, np.intp), self.limits.tolerance, limit), FAMILY_MARGIN
        )
        return not self.pending[0]

    def safe(self, rows: Indices, cut: float) -> None:
        points, judge = self.pose(rows)
        basis = cheapest_basis(self.layout, points)
        guess = first_estimate(self.layout, points, basis).potentials
        frame = Components.of(self.layout, basis, points.b)
        start, iterations = interior_point(self.layout, points, guess, frame, cut, self.limits.iterations)
        outcome = self.finish(points, start, basis)
        outcome.iterations += iterations
        self.pending[rows] = ~judge(outcome, 1.0)

    def finish(self, points: Points, start: Estimate, basis: Basis) -> Outcome:
        frame = Components.of(self.layout, basis, points.b)
        limit = min(COLD_ITERATIONS, self.limits.iterations)
        return newton(self.layout, points, start, frame, self.limits.tolerance, limit)
