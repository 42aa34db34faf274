"""A Dask cluster as a pool. Each call carries its data, so a lost worker loses nothing."""

import asyncio
import json
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from thermoterm.engine.errors import ThermotermError, quoted
from thermoterm.engine.sweeps.extra import require_extra
from thermoterm.engine.sweeps.workers import POLL_SECONDS, WorkerError

CONNECT_SECONDS = 3.0
EMPTY_SECONDS = 60.0  # how long a cluster may be without workers
_LOOK_EVERY = 2.0  # s between counts of the workers
_MOST_PENDING = 256


class Cluster:
    """A `Pool` on the workers of a Dask scheduler."""

    def __init__(self, address: str) -> None:
        require_extra("distributed", "A scheduler")
        from distributed import Client

        self._name, self._exits = f"the scheduler at {quoted(address)}", ExitStack()
        self._exits.enter_context(_without_dask_logs())
        try:
            if address.endswith(".json"):  # a scheduler file
                address = json.loads(Path(address).expanduser().read_bytes())["address"]
            with warnings.catch_warnings(action="ignore"):  # `_run` checks the one version that matters
                asyncio.run(_check_scheduler(address))
                self._client = Client(address, set_as_default=False)
        except Exception as error:  # Dask has no family of errors
            self._exits.close()
            reason = "" if isinstance(error, OSError) else f" ({quoted(error, 100)})"
            raise WorkerError(
                f"Cannot reach {self._name}{reason}. Check that it is running, and give its address "
                "as tcp://HOST:PORT; or leave the scheduler out to use this machine."
            ) from error
        self._threads = 0
        self._counted_at = -_LOOK_EVERY
        self._had_workers_at = time.monotonic()

    def capacity(self) -> int:
        with self._as_worker_errors():
            self._count_threads()
        return min(2 * self._threads + 1, _MOST_PENDING)

    def submit(self, call: bytes) -> Any:
        with self._as_worker_errors():
            return self._client.submit(_run, call, _version(), pure=False)

    def answer(self, future: Any, waiting: Callable[[], None]) -> Any:
        while True:
            with self._as_worker_errors():
                with suppress(TimeoutError):
                    return future.result(POLL_SECONDS)
                self._count_threads()
            waiting()

    def close(self) -> None:
        with self._exits, suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def _count_threads(self) -> None:
        """Count the workers' threads again, as a cluster can grow or shrink. Give up if it stays empty."""
        now = time.monotonic()
        if now - self._counted_at < _LOOK_EVERY:
            return
        asked = self._client.sync(self._client.scheduler.ncores, callback_timeout=EMPTY_SECONDS)
        self._threads, self._counted_at = sum(asked.values()), now
        if self._threads:
            self._had_workers_at = now
        elif now - self._had_workers_at > EMPTY_SECONDS:
            raise WorkerError(f"No worker has joined {self._name} for {EMPTY_SECONDS:g} s. Start some.")

    @contextmanager
    def _as_worker_errors(self) -> Iterator[None]:
        """Turn whatever Dask raises into an error that says what to do."""
        try:
            yield
        except ThermotermError:
            raise
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError | CancelledError):
                raise WorkerError(f"The connection to {self._name} was lost.") from error
            raise WorkerError(
                f"A block failed on {self._name}: {type(error).__name__} {quoted(error, 200)}. The scheduler "
                f"and every worker need thermoterm {_version()}, and each thread about 200 MB."
            ) from error


async def _check_scheduler(address: str) -> None:
    """Raise unless a scheduler answers at this address in time.

    A Client would wait for ever on a port that accepts the connection and then says nothing.
    """
    from distributed import Security, rpc

    settings = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS), rpc(address, connection_args=settings) as scheduler:
        if (await scheduler.identity())["type"] != "Scheduler":
            raise ValueError("this is a worker's address")


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Silence Dask, which logs tracebacks for failures that we report in a sentence."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


@cache
def _version() -> str:
    """Return the version of thermoterm in this process."""
    return metadata.version("thermoterm")


def _run(call: bytes, version: str) -> Any:
    """Make a pickled call on a worker, with one BLAS thread."""
    from threadpoolctl import threadpool_limits

    if version != _version():
        raise WorkerError(f"A worker has thermoterm {_version()}, but this is {version}.")
    work = pickle.loads(call)
    with threadpool_limits(1):
        return work()
