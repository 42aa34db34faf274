"""Where blocks are solved: in this process, in several, or on a cluster. Answers come back in order."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple, Protocol, TypeVar

from thermoterm.engine import limits
from thermoterm.engine.errors import InputError, ThermotermError, quoted
from thermoterm.engine.sweeps.cores import allowed_cores, default_cores

Answer = TypeVar("Answer")
_FEWEST_CALLS_FOR_A_PROCESS = 4  # with fewer, starting it takes longer than it saves
POLL_SECONDS = 0.2  # between chances to cancel while waiting for a worker


class WorkerError(ThermotermError):
    """The workers cannot be started or reached, or were lost."""


class Pool(Protocol):
    """Processes, here or on a cluster, that run pickled calls."""

    def capacity(self) -> int:
        """Return how many calls should be submitted and unanswered at once."""

    def submit(self, call: bytes) -> Any: ...

    def answer(self, future: Any, waiting: Callable[[], None]) -> Any:
        """Return what a call returned, or raise what it raised; call `waiting` now and then."""

    def close(self) -> None: ...


class Workers(NamedTuple):
    """The user's choice of where to solve."""

    jobs: int | None = None  # None: as many as are allowed and worth starting
    scheduler: str = ""

    @classmethod
    def typed(cls, jobs: str, scheduler: str) -> Workers:
        """Read the text of `--jobs` and `--scheduler`."""
        jobs, scheduler = jobs.strip().lower(), scheduler.strip()
        if jobs in ("", "all"):
            return cls(allowed_cores() if jobs else None, scheduler)
        if not (jobs.isdecimal() and len(jobs) < 15 and int(jobs)):
            raise InputError(f"Jobs must be a whole number from 1, or all; got {quoted(jobs)}.")
        limits.require_within(int(jobs), limits.JOBS, "jobs")
        return cls(int(jobs), scheduler)

    @property
    def notes(self) -> list[str]:
        if self.jobs and self.scheduler:
            return ["The cluster's own workers are used, so the number of jobs has no effect."]
        if self.jobs and self.jobs > (cores := allowed_cores()):
            return [
                f"There are more jobs ({self.jobs}) than cores allowed here ({cores}), which is no faster."
            ]
        return []

    def answers(
        self, calls: Iterable[Callable[[], Answer]], count: int, waiting: Callable[[], None]
    ) -> Generator[Answer, None, None]:
        """Yield the answers to `count` calls in order, running only a few ahead of the caller.

        `waiting` is called now and then, and may raise to cancel. Closing the generator stops the workers.
        """
        waiting()
        pool = self._pool(count)
        if pool is None:
            yield from (call() for call in calls)
            return
        left, pending = iter(calls), deque[Any]()
        with closing(pool):
            while True:
                more = islice(left, max(pool.capacity() - len(pending), 0))
                pending.extend(pool.submit(pickle.dumps(call)) for call in more)
                if not pending:
                    return
                yield pool.answer(pending.popleft(), waiting)

    def _pool(self, count: int) -> Pool | None:
        """Start the workers for so many calls; or return None if this process should make them itself."""
        if self.scheduler:
            from thermoterm.engine.sweeps.cluster import Cluster

            return Cluster(self.scheduler)
        jobs = (
            min(self.jobs, count) if self.jobs else min(default_cores(), count // _FEWEST_CALLS_FOR_A_PROCESS)
        )
        if jobs < 2:
            return None
        from thermoterm.engine.sweeps.processes import Processes

        return Processes(jobs)
