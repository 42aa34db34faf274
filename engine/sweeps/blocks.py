"""A sweep in blocks. They are cut the same way wherever they run, so the answers are the same too."""

from __future__ import annotations

import gc
import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.equilibrium.problem import EquilibriumProblem
from thermoterm.engine.equilibrium.result import Equilibrium, joined
from thermoterm.engine.progress import Progress
from thermoterm.engine.sweeps.grid import Sweep
from thermoterm.engine.sweeps.rows import RowSweep
from thermoterm.engine.sweeps.workers import Answer, Workers

BLOCK_VALUES = 1_200_000  # points × species; keeps a worker near 150 MB
MOST_POINTS = 20_000
_HELD_COST = 4  # a point whose T or P must be found takes as much memory as this many others
_DIRECT_POINTS = 16  # in a block, for the slow methods that cross-check


@dataclass(frozen=True)
class Blocks:
    """A sweep cut into `count` nearly equal runs of points. A checkpoint resumes only with the same count."""

    sweep: RowSweep
    count: int

    @classmethod
    def of(cls, sweep: Sweep) -> Blocks:
        limits.require_within(sweep.size, limits.SWEEP_POINTS, "points", "Use larger steps.")
        return cls(RowSweep.of(sweep), math.ceil(sweep.size / _points_in_a_block(sweep.problem)))

    def start(self, block: int) -> int:
        """Return the first point of a block."""
        return self.sweep.size * block // self.count

    def answers(
        self, work: Callable[[RowSweep], Answer], workers: Workers, progress: Progress, first: int = 0
    ) -> Generator[Answer, None, None]:
        """Yield what `work` returns for each block from the `first`, in order. `work` must pickle."""

        def report() -> None:
            progress(self.start(done), self.sweep.size)

        done = first
        calls = (
            partial(work, self.sweep.take(np.arange(self.start(block), self.start(block + 1))))
            for block in range(first, self.count)
        )
        with closing(workers.answers(calls, self.count - first, report)) as answers:
            for answer in answers:
                yield answer
                done += 1
                report()


def _points_in_a_block(problem: EquilibriumProblem) -> int:
    if problem.definition.method != "default":
        return _DIRECT_POINTS
    cost = 1 if problem.definition.hold == "TP" else _HELD_COST
    points = BLOCK_VALUES // (len(problem.species) * cost)
    return max(min(points, MOST_POINTS), 1)


def solve_block(sweep: Sweep) -> Equilibrium:
    """Solve all the points of a sweep in this process."""
    # Reference cycles can hold the last block's arrays, and are too few to start the collector themselves.
    gc.collect(1)
    return sweep.problem.solve(sweep.conditions())


def solve_in_memory(sweep: Sweep, workers: Workers, progress: Progress) -> Equilibrium:
    """Solve a sweep on the workers, and return one result for all its points."""
    blocks = Blocks.of(sweep)
    sweep.problem.require_room(sweep.size)
    if blocks.count == 1 and not workers.scheduler:
        return sweep.problem.solve(sweep.conditions(), progress)
    return joined(list(blocks.answers(solve_block, workers, progress)))
