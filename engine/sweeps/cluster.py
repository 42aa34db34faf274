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
from pathlib import Path
from typing import Any

import thermoterm
from thermoterm.engine.errors import ThermotermError, quoted
from thermoterm.engine.sweeps.extra import require_extra
from thermoterm.engine.sweeps.workers import PATIENCE, WorkerError

CONNECT_SECONDS = 3.0
EMPTY_SECONDS = 60.0  # that a cluster may be without workers
_LOOK_EVERY = 2.0  # s
_MOST_UNDER_WAY = 256


class Cluster:
    def __init__(self, address: str) -> None:
        require_extra("distributed", "A scheduler")
        from distributed import Client

        self._name, self._exits = f"the scheduler at {quoted(address)}", ExitStack()
        self._exits.enter_context(_quiet())
        try:
            if address.endswith(".json"):  # a scheduler file
                address = json.loads(Path(address).expanduser().read_bytes())["address"]
            with warnings.catch_warnings(action="ignore"):  # `_run` checks the one version that matters
                asyncio.run(_greet(address))
                self._client = Client(address, set_as_default=False)
        except Exception as error:  # Dask has no family of errors
            self._exits.close()
            reason = "" if isinstance(error, OSError) else f" ({quoted(error, 100)})"
            raise WorkerError(
                f"Cannot reach {self._name}{reason}. Check that it is running, and give its address "
                "as tcp://HOST:PORT; or leave the scheduler out to use this machine."
            ) from error
        self._threads, self._looked, self._staffed = 0, -_LOOK_EVERY, time.monotonic()

    def room(self) -> int:
        with self._explained():
            self._look()
        return min(2 * self._threads + 1, _MOST_UNDER_WAY)

    def submit(self, call: bytes) -> Any:
        with self._explained():
            return self._client.submit(_run, call, thermoterm.__version__, pure=False)

    def answer(self, future: Any, waiting: Callable[[], None]) -> Any:
        while True:
            with self._explained():
                with suppress(TimeoutError):
                    return future.result(PATIENCE)
                self._look()
            waiting()

    def close(self) -> None:
        with self._exits, suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def _look(self) -> None:
        """Follow a cluster that grows or shrinks."""
        now = time.monotonic()
        if now - self._looked < _LOOK_EVERY:
            return
        asked = self._client.sync(self._client.scheduler.ncores, callback_timeout=EMPTY_SECONDS)
        self._threads, self._looked = sum(asked.values()), now
        if self._threads:
            self._staffed = now
        elif now - self._staffed > EMPTY_SECONDS:
            raise WorkerError(f"No worker has joined {self._name} for {EMPTY_SECONDS:g} s. Start some.")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except ThermotermError:
            raise
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError | CancelledError):
                raise WorkerError(f"The connection to {self._name} was lost.") from error
            raise WorkerError(
                f"A block failed on {self._name}: {type(error).__name__} {quoted(error, 200)}. The scheduler "
                f"and every worker need thermoterm {thermoterm.__version__}, and each thread about 200 MB."
            ) from error


async def _greet(address: str) -> None:
    """A Client would wait for ever on a port that accepts the connection and then says nothing."""
    from distributed import Security, rpc

    settings = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS), rpc(address, connection_args=settings) as scheduler:
        if (await scheduler.identity())["type"] != "Scheduler":
            raise ValueError("this is a worker's address")


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what we report in a sentence."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _run(call: bytes, version: str) -> Any:
    from threadpoolctl import threadpool_limits

    if version != thermoterm.__version__:
        raise WorkerError(f"A worker has thermoterm {thermoterm.__version__}, but this is {version}.")
    work = pickle.loads(call)
    with threadpool_limits(1):
        return work()
