"""Running work off the UI thread or after a pause, and reaching the app from a widget."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar, cast

from textual.dom import DOMNode
from textual.worker import get_current_worker

from thermoterm.engine.cases.temperatures import round_in
from thermoterm.engine.errors import Cancelled, ThermotermError

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

Result = TypeVar("Result")


def app_of(node: DOMNode) -> Thermoterm:
    """Return `node.app`, typed as our own app."""
    return cast("Thermoterm", node.app)


def as_error(error: Exception) -> ThermotermError:
    """Turn any exception into an error to show, so that a bug does not close the app and lose the inputs."""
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
    """Run `work` in a thread, then `done` or `failed` on the UI thread.

    Newer work of the same node and group cancels it, and then neither is called.
    """
    app = app_of(node)

    def run() -> None:
        worker = get_current_worker()

        def deliver(callback: Callable[[], object]) -> None:
            def unless_outdated() -> object:
                return callback() if node.is_attached and not worker.is_cancelled else None

            if not worker.is_cancelled:
                app.call_from_thread(unless_outdated)

        try:
            with round_in(app.units):
                result = work()
        except Exception as raised:
            error = as_error(raised)
            if not (isinstance(error, Cancelled) and worker.is_cancelled):
                deliver(lambda: (failed or app.show_error)(error))
        else:
            deliver(lambda: done(result))

    node.run_worker(run, group=group, exclusive=True, thread=True)


class DelayedCall:
    """A callback after a pause, which starting again postpones. It costs far less than a Textual timer."""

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
