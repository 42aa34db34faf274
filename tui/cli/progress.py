"""A progress bar on standard error, once work has lasted long enough to need one."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from thermoterm.engine.progress import Progress

_DELAY = 0.7  # s before the bar appears
_LOG_INTERVAL = 10.0  # s between lines when standard error is a file, as in a batch job


@contextmanager
def progress_bar(plain: bool = False) -> Iterator[Progress]:
    due = time.monotonic() + (_DELAY if sys.stderr.isatty() else _LOG_INTERVAL)
    update: Progress | None = None

    def report(done: int, total: int) -> None:
        nonlocal due, update
        if time.monotonic() < due:
            return
        if sys.stderr.isatty():
            update = update or _start_bar(stack, plain)
            update(done, total)
        else:
            print(f"progress: {done:,} of {total:,}", file=sys.stderr)
            due = time.monotonic() + _LOG_INTERVAL

    with ExitStack() as stack:
        yield report


def _start_bar(stack: ExitStack, plain: bool) -> Progress:
    from rich import progress
    from rich.console import Console

    bar = [] if plain else [progress.BarColumn()]
    columns = (*bar, progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    display = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=4, redirect_stdout=False
    )
    task = stack.enter_context(display).add_task("", total=None)
    return lambda done, total: display.update(task, completed=done, total=total)
