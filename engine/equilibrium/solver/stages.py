"""The order in which methods are tried: from a solved neighbour, from a cold start, by interior point."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from thermoterm.engine.equilibrium.arrays import Flags, Floats, Indices, chunks
from thermoterm.engine.equilibrium.solver.dual import Estimate, Layout, Points
from thermoterm.engine.equilibrium.solver.frames import Components
from thermoterm.engine.equilibrium.solver.interior import interior_point
from thermoterm.engine.equilibrium.solver.neighbours import choose_anchors, estimate_from, nearest
from thermoterm.engine.equilibrium.solver.newton import Outcome, newton
from thermoterm.engine.equilibrium.solver.simplex import Basis, cheapest_basis, first_estimate, surplus

# Given some rows and answers for them, tells which hold up. Those that do not go on to the next stage.
Judge = Callable[[Indices, Outcome], Flags]

WARM_ITERATIONS = 12
COLD_ITERATIONS = 40
BARRIER_CUTS = (0.1, 0.4, 0.03)


class Limits(NamedTuple):
    tolerance: float = 1e-6  # on the last Newton step, which leaves an error of about its square
    iterations: int = 400  # of each stage


def minimise(layout: Layout, points: Points, places: Floats, limits: Limits, judge: Judge) -> Indices:
    """Hand `judge` answers until it accepts one for each point, or there is nothing more to try.

    `places` are coordinates in which near points have near answers. Return, for each point, the
    balance that the species cannot meet, or −1.
    """
    run = _Run(layout, points, limits, judge)
    with np.errstate(all="ignore"):
        anchors = choose_anchors(len(places))
        if len(anchors):
            run.warm(anchors, places)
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
    def __init__(self, layout: Layout, points: Points, limits: Limits, judge: Judge) -> None:
        self.layout, self.points, self.limits, self.judge = layout, points, limits, judge
        n = len(points.b)
        self.pending = np.ones(n, bool)
        self.tried = np.zeros(n, bool)  # from a cold start
        self.unmet = np.full(n, -1)

    def batches(self, chosen: Flags) -> Iterator[Indices]:
        rows = np.flatnonzero(chosen)
        return (rows[part] for part in chunks(len(rows), self.layout.A.size, 400_000))

    def warm(self, anchors: Indices, places: Floats) -> None:
        """Solve the anchors cold, and every other point from the nearest of them."""
        solved, basis = self.cold(anchors)
        useful = solved.converged & ~solved.loose
        if not useful.any():
            return
        anchors, solved, basis = anchors[useful], solved.take(useful), basis.take(useful)
        others = np.flatnonzero(~self.tried)
        limit = min(WARM_ITERATIONS, self.limits.iterations)
        known = self.points.take(anchors)
        for part in chunks(len(others), self.layout.A.shape[1], 150_000):
            rows = others[part]
            points = self.points.take(rows)
            near = nearest(places[rows], places[anchors])
            start = estimate_from(self.layout, known, solved, basis, near, points)
            outcome = newton(self.layout, points, start, None, self.limits.tolerance, limit)
            outcome.converged &= ~outcome.loose
            self.offer(rows, outcome)

    def cold(self, rows: Indices) -> tuple[Outcome, Basis]:
        points = self.points.take(rows)
        basis = cheapest_basis(self.layout, points)
        self.tried[rows] = True
        self.unmet[rows] = surplus(self.layout, points, basis)
        self.pending[rows] = self.unmet[rows] < 0
        outcome = self.finish(points, first_estimate(self.layout, points, basis), basis)
        # Potentials that the phases leave free are put mid-way in their range by the interior point.
        outcome.converged &= self.pending[rows] & ~(outcome.loose & (outcome.amounts[:, 0] == 0))
        self.offer(rows, outcome)
        return outcome, basis

    def safe(self, rows: Indices, cut: float) -> None:
        points = self.points.take(rows)
        basis = cheapest_basis(self.layout, points)
        guess = first_estimate(self.layout, points, basis).potentials
        frame = Components.of(self.layout, basis, points.b)
        start, iterations = interior_point(self.layout, points, guess, frame, cut, self.limits.iterations)
        outcome = self.finish(points, start, basis)
        outcome.iterations += iterations
        self.offer(rows, outcome)

    def finish(self, points: Points, start: Estimate, basis: Basis) -> Outcome:
        frame = Components.of(self.layout, basis, points.b)
        limit = min(COLD_ITERATIONS, self.limits.iterations)
        return newton(self.layout, points, start, frame, self.limits.tolerance, limit)

    def offer(self, rows: Indices, outcome: Outcome) -> None:
        if not outcome.converged.all():
            rows, outcome = rows[outcome.converged], outcome.take(outcome.converged)
        if len(rows):
            self.pending[rows] = ~self.judge(rows, outcome)
