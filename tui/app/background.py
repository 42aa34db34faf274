"""What every widget of ours needs: the app with its own type, and work off the UI thread."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar, cast

from textual.dom import DOMNode
from textual.worker import get_current_worker

from thermoterm.engine.errors import Cancelled, ThermotermError

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

Result = TypeVar("Result")


def app_of(node: DOMNode) -> Thermoterm:
    return cast("Thermoterm", node.app)


def as_error(error: Exception) -> ThermotermError:
    """A fault of ours is shown like any other error, so that it costs the user nothing that was typed."""
    if isinstance(error, ThermotermError):
        return error
    if isinstance(error, OSError) and error.filename:
        return ThermotermError(f"{error.filename}: {error.strerror}.")
    return ThermotermError(f"Internal error; please report it. {type(error).__name__}: {error}")


def in_background(
    node: DOMNode,
    work: Callable[[], Result],
    done: Callable[[Result], object],
    failed: Callable[[ThermotermError], object] | None = None,
    group: str = "work",
) -> None:
    """Run `work` in a thread. Newer work of the same node and group supersedes it."""
    app = app_of(node)

    def run() -> None:
        worker = get_current_worker()

        def deliver(callback: Callable[[], object]) -> None:
            if not worker.is_cancelled:
                app.call_from_thread(lambda: worker.is_cancelled or not node.is_attached or callback())

        try:
            result = work()
        except Exception as raised:
            error = as_error(raised)
            if not (isinstance(error, Cancelled) and worker.is_cancelled):
                deliver(lambda: (failed or app.complain)(error))
        else:
            deliver(lambda: done(result))

    node.run_worker(run, group=group, exclusive=True, thread=True)


class Delayed:
    """Calls back after a pause; starting again puts the call off. Far cheaper than a Textual timer."""

    def __init__(self, node: DOMNode, callback: Callable[[], object]) -> None:
        self._node, self._callback = node, callback
        self._handle: asyncio.TimerHandle | None = None

    @property
    def pending(self) -> bool:
        return self._handle is not None

    def start(self, seconds: float) -> None:
        def due() -> None:
            if self._handle is handle:
                self._handle = None
                self._callback()

        self.stop()
        self._handle = handle = asyncio.get_running_loop().call_later(seconds, self._node.call_later, due)

    def stop(self) -> None:
        if self._handle:
            self._handle.cancel()
        self._handle = None
