"""Writing a sweep as it is solved: to a file, with a checkpoint to resume from, or to standard output."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path

from thermoterm.engine.atomic import replacing
from thermoterm.engine.cases.equilibrium.stream import Stream
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.progress import no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.sweeps.checkpoint import Checkpoint, checkpoint
from thermoterm.engine.sweeps.stream_summary import StreamSummary
from thermoterm.tui.cli.block_formats import Csv, Parquet
from thermoterm.tui.cli.messages import print_message
from thermoterm.tui.cli.progress import progress_bar
from thermoterm.tui.output.documents import Inputs


def stream_to_output(stream: Stream, encoding: Csv, plain: bool) -> Report:
    def write(data: bytes) -> None:
        sys.stdout.write(data.decode())
        sys.stdout.flush()

    with _termination_as_interrupt():
        return _write_blocks(write, stream, encoding, plain, with_bar=not sys.stdout.isatty())


def stream_to_file(
    stream: Stream, encoding: Csv | Parquet, path: Path, inputs: Inputs, plain: bool
) -> Report:
    with _termination_as_interrupt():
        if path.exists() and not path.is_file():  # a named pipe or a device has no checkpoint
            if not isinstance(encoding, Csv) or path.is_dir():
                raise DataError(f"Cannot write {path}: it is not a plain file.")
            with replacing(path), path.open("wb") as pipe:
                return _write_blocks(pipe.write, stream, encoding, plain)
        target, key = Path(os.path.realpath(path)), f"{stream.key()} {encoding}"
        with checkpoint(target, key, encoding.heading(stream.pattern)) as saved:
            _solve_remaining(saved, stream, encoding, plain)
            try:
                report = stream.report(saved.summary)
            except InputError:
                saved.forget()
                raise
            if isinstance(encoding, Csv):
                saved.move_to(target)
            else:
                about = {"inputs": inputs, "notes": report.notes, "warnings": report.warnings}
                with replacing(target) as scratch:
                    encoding.assemble(saved.blocks(), about, scratch)
            saved.forget()
            return report


def _solve_remaining(saved: Checkpoint, stream: Stream, encoding: Csv | Parquet, plain: bool) -> None:
    def points_done() -> str:
        return f"{saved.summary.points:,} of {stream.blocks.sweep.size:,} points"

    if saved.set_aside:
        print_message(
            f"note: {saved.folder.name} held an unfinished run with other inputs, sources, data or units, "
            f"which is now kept in {saved.set_aside.name}. To finish that run, repeat its command with the "
            "same sources; to give it up, delete the folder."
        )
    if saved.sizes:
        print_message(f"note: Resuming after {points_done()}.")
    elif saved.set_aside:
        print_message("note: This run starts afresh.")
    try:
        with (
            progress_bar(plain) as progress,
            closing(stream.encoded(encoding.encode, progress, len(saved.sizes))) as blocks,
        ):
            for data, summary in blocks:
                saved.add(data, summary)
    except BaseException:
        if saved.sizes:
            kept = f"{points_done()} are kept in {saved.folder.name}"
            print_message(f"Not finished. {kept}; the same command resumes there.")
        raise


def _write_blocks(
    write: Callable[[bytes], object], stream: Stream, encoding: Csv, plain: bool, with_bar: bool = True
) -> Report:
    """A write to a pipe cannot be undone, so a run that stops early ends with a warning line."""
    whole = StreamSummary()
    try:
        with (
            progress_bar(plain) if with_bar else nullcontext(no_progress) as progress,
            closing(stream.encoded(encoding.encode, progress)) as blocks,
        ):
            for data, summary in blocks:
                heading = b"" if whole.points else encoding.heading(stream.pattern)
                whole.add(summary)
                write(heading + data)
    except BaseException:
        if whole.points:
            with suppress(OSError):
                write(b"\n# INCOMPLETE: the run stopped before its last point\n")
        raise
    return stream.report(whole)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Treat a scheduler's time limit or a dropped connection like Ctrl+C, so that the run stops cleanly."""
    signals = []
    if threading.current_thread() is threading.main_thread():  # no other thread may set a handler
        for name in ("SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)  # Windows has no SIGHUP
            if number and signal.getsignal(number) == signal.SIG_DFL:  # under nohup, SIGHUP stays ignored
                signals.append(number)
    for number in signals:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)
