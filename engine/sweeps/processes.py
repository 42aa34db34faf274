"""Worker processes on this machine. Run as a program, this module is one of them.

They are plain child processes on pipes, because multiprocessing cannot start under the app's
redirected streams, imports the caller's script again, and leaves orphans if its parent is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock
from typing import Any

from thermoterm.engine.sweeps.workers import POLL_SECONDS, WorkerError

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "MKL", "BLIS")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}
_TRIES = 3  # of one call, each in a new process if the last one died
Child = subprocess.Popen[bytes]


class Processes:
    """A `Pool` of child processes. A thread for each job sends it calls and waits for the answers."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._threads = jobs, ThreadPoolExecutor(jobs)
        self._idle = SimpleQueue[Child]()
        self._children: list[Child] = []
        self._lock, self._closed = Lock(), False

    def capacity(self) -> int:
        return 2 * self._jobs + 1

    def submit(self, call: bytes) -> Future[Any]:
        return self._threads.submit(self._run, call)

    def answer(self, future: Future[Any], waiting: Callable[[], None]) -> Any:
        while not wait([future], POLL_SECONDS).done:
            waiting()
        return future.result()

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for child in self._children:
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children:
            with suppress(OSError), child:
                pass  # leaving the block closes its pipes and waits for it

    def _run(self, call: bytes) -> Any:
        for _ in range(_TRIES):
            child = self._idle_child()
            assert child.stdin and child.stdout
            try:
                pickle.dump(call, child.stdin)
                child.stdin.flush()
                answer = pickle.load(child.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                child.kill()
                continue
            self._idle.put(child)
            if isinstance(answer, Exception):
                raise answer
            return answer
        raise WorkerError("Worker processes keep stopping, perhaps for lack of memory. Use fewer jobs.")

    def _idle_child(self) -> Child:
        """Return a process that has nothing to do, starting one if need be."""
        with self._lock:
            if self._closed:
                raise WorkerError("The run has ended.")
            if not self._idle.empty():
                return self._idle.get()
            try:
                child = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | _ONE_THREAD,
                )
            except OSError as error:
                raise WorkerError(f"Cannot start a worker: {error.strerror}. Use fewer jobs.") from error
            self._children.append(child)
            return child


def _serve() -> None:
    """Answer calls until the parent closes the pipe or dies."""
    calls, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    while calls.peek():  # type: ignore[union-attr]
        call = pickle.load(calls)
        try:
            answer = pickle.loads(call)()
        except Exception as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
