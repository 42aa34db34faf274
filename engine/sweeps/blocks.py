"""A sweep in blocks. They are cut the same way wherever they run, so the answers are the same too."""

from __future__ import annotations

import gc
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.equilibrium.result import Equilibrium, joined
from thermoterm.engine.progress import Progress
from thermoterm.engine.sweeps.grid import Sweep
from thermoterm.engine.sweeps.rows import RowSweep
from thermoterm.engine.sweeps.workers import Answer, Workers

BLOCK_VALUES = 1_200_000  # points × species; keeps a worker near 150 MB
MOST_POINTS = 20_000
_HELD_COST = 4  # of a point whose T or P must be found
_DIRECT_POINTS = 16  # the methods that cross-check take a point at a time


@dataclass(frozen=True)
class Blocks:
    sweep: RowSweep
    count: int

    @classmethod
    def of(cls, sweep: Sweep) -> Blocks:
        limits.require_within(sweep.size, limits.SWEEP_POINTS, "points", "Use larger steps.")
        definition, width = sweep.problem.definition, len(sweep.problem.system.species)
        points = BLOCK_VALUES // (width * (1 if definition.hold == "TP" else _HELD_COST))
        points = max(min(points, MOST_POINTS), 1) if definition.method == "default" else _DIRECT_POINTS
        return cls(RowSweep.of(sweep), -(-sweep.size // points))

    def start(self, block: int) -> int:
        return self.sweep.size * block // self.count

    def answers(
        self, work: Callable[[RowSweep], Answer], workers: Workers, progress: Progress, first: int = 0
    ) -> Generator[Answer, None, None]:
        """Yield `work` of each block from the `first`, in order. It must pickle."""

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


def solve(sweep: Sweep) -> Equilibrium:
    gc.collect(1)  # the solver's cycles hold the last block's arrays, but are too few to set this off
    return sweep.problem.solve(sweep.conditions())


def solve_in_memory(sweep: Sweep, workers: Workers, progress: Progress) -> Equilibrium:
    blocks = Blocks.of(sweep)
    sweep.problem.require_room(sweep.size)
    if blocks.count == 1 and not workers.scheduler:
        return sweep.problem.solve(sweep.conditions(), progress)
    parts = list(blocks.answers(solve, workers, progress))
    whole = joined(parts)
    if searched := [part.method_moles for part in parts if part.method_moles is not None]:
        whole.method_moles = np.concatenate(searched)
    return whole
