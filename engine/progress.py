"""How long work reports to whoever is waiting for it."""

from collections.abc import Callable

# Called with (done, total) between steps. It may raise Cancelled.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """Ignore progress."""
