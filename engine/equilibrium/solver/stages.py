"""The order in which methods are tried: warm start, then cold Newton, then interior point."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, chunks
from thermoterm.engine.equilibrium.solver.components import Components
from thermoterm.engine.equilibrium.solver.dual import Iterate, PhaseLayout, PointInputs
from thermoterm.engine.equilibrium.solver.interior import interior_point
from thermoterm.engine.equilibrium.solver.newton import NewtonResult, newton
from thermoterm.engine.equilibrium.solver.simplex import Basis, cheapest_basis, first_estimate, unmet_balance
from thermoterm.engine.equilibrium.solver.warm_start import Anchors, Family, choose_anchors

WARM_ITERATIONS = 8
WARM_ROUNDS = 3  # a point that one family of anchors cannot solve goes to the next nearest family
# A family ignores some species, so its answers must meet this share of the certificate's tolerances.
FAMILY_MARGIN = 0.005
FAMILY_COST = 25_000  # setting a family up takes as long as cold starts for this many entries of A
FAMILY_VALUES = 180_000  # the size of working arrays, chosen to stay in the processor's cache
COLD_VALUES = 400_000  # the same, for the other stages
LONE_ITERATIONS = 16
COLD_ITERATIONS = 40
BARRIER_CUTS = (0.1, 0.4, 0.03)  # the interior point is tried with each of these rates in turn

# Once glibc has freed a block this large, it stops giving the working arrays back to the system after
# every batch, whose page faults would add a fifth to a sweep.
np.empty(2**24, np.uint8)

# Records the answers, and flags those whose certificate holds to the given share of its tolerances.
Certify = Callable[[NewtonResult, float], Flags]


class Stage(IntEnum):
    """The method whose answer was certified."""

    NONE = 0
    WARM_START = 1
    LONE_POINT = 2  # a cold start, finished by the warm start's cheaper iteration
    COLD_START = 3
    INTERIOR_POINT = 4
    SPECIATION = 5  # the quick method for an aqueous solution with no gas


class StoppingRule(NamedTuple):
    tolerance: float = 1e-6  # on the last Newton step, which leaves an error of about its square
    iterations: int = 400  # of each stage


class Batch(NamedTuple):
    """Some points to solve, and the function that takes their answers."""

    points: PointInputs
    certify: Certify


class Verdicts(NamedTuple):
    """What became of each point."""

    stage: Indices
    unmet: Indices  # the balance that the species cannot meet, or −1


def minimise(
    layout: PhaseLayout, coordinates: Floats, batch_of: Callable[[Indices], Batch], stopping: StoppingRule
) -> Verdicts:
    """Solve each point by warm start, then cold Newton, then interior point, until its certificate holds.

    Points with close `coordinates` have close answers. `batch_of` gives the inputs of any rows, so that
    those of all the points are never in memory at once.
    """
    run = _Run(layout, len(coordinates), batch_of, stopping)
    with np.errstate(all="ignore"):
        if len(anchors := choose_anchors(len(coordinates))):
            run.warm_start(anchors, coordinates)
        for rows in run.batches(run.pending & ~run.tried_cold):
            run.cold_start(rows)
        for cut in BARRIER_CUTS:
            for rows in run.batches(run.pending):
                run.interior_point(rows, cut)
    return Verdicts(run.stage, run.unmet)


def unmet_balances(layout: PhaseLayout, points: PointInputs) -> Indices:
    """Return, for each point, the balance that the species cannot meet, or −1."""
    with np.errstate(all="ignore"):
        return unmet_balance(layout, points, cheapest_basis(layout, points))


class _Run:
    """The stages, and how far each point has come through them."""

    def __init__(
        self, layout: PhaseLayout, n: int, batch_of: Callable[[Indices], Batch], stopping: StoppingRule
    ) -> None:
        self.layout, self.batch_of, self.stopping = layout, batch_of, stopping
        self.pending = np.ones(n, bool)  # neither certified nor proved impossible
        self.tried_cold = np.zeros(n, bool)
        self.unmet = np.full(n, -1)
        self.stage = np.zeros(n, np.intp)

    def batches(self, chosen: Flags) -> list[Indices]:
        rows = np.flatnonzero(chosen)
        return [rows[part] for part in chunks(len(rows), self.layout.A.size, COLD_VALUES)]

    def warm_start(self, anchor_rows: Indices, coordinates: Floats) -> None:
        """Solve the anchors cold, and each other point from the nearest of them."""
        anchors = self._solve_anchors(anchor_rows, coordinates)
        if anchors is None:
            return
        rows = np.flatnonzero(~self.tried_cold)
        families_tried: list[Indices] = []  # for each round, the family that each of `rows` went to
        fewest_points = min(max(FAMILY_COST // self.layout.A.size, 3), 32)  # that repay a family's set-up
        rounds = min(WARM_ROUNDS, anchors.each.family.max() + 1)
        while len(rows) and len(families_tried) < rounds:
            near = anchors.nearest(coordinates[rows], families_tried)
            families = anchors.each.family[near]
            for number in np.flatnonzero(np.bincount(families) >= fewest_points).tolist():
                own = families == number
                self._solve_in_family(anchors.family(number), rows[own], near[own])
            left = self.pending[rows]
            rows = rows[left]
            families_tried = [tried[left] for tried in (*families_tried, families)]

    def cold_start(self, rows: Indices) -> tuple[PointInputs, NewtonResult]:
        """Solve by Newton's method from the linear programme, which also finds the impossible points."""
        points, certify = self.batch_of(rows)
        basis = cheapest_basis(self.layout, points)
        self.tried_cold[rows] = True
        self.unmet[rows] = unmet_balance(self.layout, points, basis)
        start = first_estimate(self.layout, points, basis)
        if len(self.pending) == 1 and self._solve_lone_point(points, start, basis, certify):
            return points, NewtonResult.unsolved(self.layout, 1)
        result = self._newton(points, start, basis)
        # Where the phases leave a potential free, the interior point is wanted: it ends mid-way in the range.
        mixtures = result.amounts[:, : len(self.layout.mixtures)]
        result.converged &= ~result.underdetermined | (mixtures.all(axis=1) & bool(self.layout.mixtures))
        certified = certify(result, 1.0)
        self._record(rows, certified, Stage.COLD_START)
        self.unmet[rows[certified]] = -1
        self.pending[rows] &= self.unmet[rows] < 0
        return points, result

    def interior_point(self, rows: Indices, cut: float) -> None:
        """Follow the central path, and finish by Newton's method."""
        points, certify = self.batch_of(rows)
        basis = cheapest_basis(self.layout, points)
        guess = first_estimate(self.layout, points, basis).potentials
        components = Components.of(self.layout, basis, points.b)
        limit = self.stopping.iterations
        start, iterations = interior_point(self.layout, points, guess, components, cut, limit)
        result = self._newton(points, start, basis)
        result.iterations += iterations
        self._record(rows, certify(result, 1.0), Stage.INTERIOR_POINT)

    def _solve_anchors(self, rows: Indices, coordinates: Floats) -> Anchors | None:
        """Solve `rows` cold, and keep those with a full basis of real species and no free potential."""
        points, result = self.cold_start(rows)
        certified = self.stage[rows] == Stage.COLD_START
        useful = certified & ~result.underdetermined & (result.columns.min(axis=1) >= 0)
        if not useful.any():
            return None
        result = result.take(useful)
        return Anchors(self.layout, coordinates[rows[useful]], points.take(useful), result, result.columns)

    def _solve_in_family(self, family: Family, rows: Indices, near: Indices) -> None:
        limit = min(WARM_ITERATIONS, self.stopping.iterations)
        for part in chunks(len(rows), self.layout.A.shape[1], FAMILY_VALUES):
            points, certify = self.batch_of(rows[part])
            result = family.solve(points, near[part], self.stopping.tolerance, limit)
            self._record(rows[part], certify(result, FAMILY_MARGIN), Stage.WARM_START)

    def _solve_lone_point(self, points: PointInputs, start: Iterate, basis: Basis, certify: Certify) -> bool:
        """Try a lone point with no pure phase as a family of its own, whose iterations cost far less."""
        if not 0 <= basis.columns.min() <= basis.columns.max() < self.layout.members:
            return False
        family = Anchors(self.layout, points.b, points, start, basis.columns).family(0)
        limit = min(LONE_ITERATIONS, self.stopping.iterations)
        only_row = np.zeros(1, np.intp)
        result = family.solve(points, only_row, self.stopping.tolerance, limit)
        self._record(only_row, certify(result, FAMILY_MARGIN), Stage.LONE_POINT)
        return not self.pending[0]

    def _newton(self, points: PointInputs, start: Iterate, basis: Basis) -> NewtonResult:
        components = Components.of(self.layout, basis, points.b)
        limit = min(COLD_ITERATIONS, self.stopping.iterations)
        return newton(self.layout, points, start, components, self.stopping.tolerance, limit)

    def _record(self, rows: Indices, certified: Flags, stage: Stage) -> None:
        done = rows[certified]
        self.pending[done] = False
        self.stage[done] = stage
