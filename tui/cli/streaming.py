"""Sending a stream of blocks to a file that can be resumed, or to standard output."""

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
from thermoterm.tui.cli.emit import tell
from thermoterm.tui.cli.progress import progress_bar
from thermoterm.tui.output.documents import Inputs


def stream_to_output(stream: Stream, form: Csv, plain: bool) -> Report:
    def write(data: bytes) -> None:
        sys.stdout.write(data.decode())
        sys.stdout.flush()

    with _termination_as_interrupt():
        return _stream_to(write, stream, form, plain, with_bar=not sys.stdout.isatty())


def stream_to_file(stream: Stream, form: Csv | Parquet, path: Path, inputs: Inputs, plain: bool) -> Report:
    with _termination_as_interrupt():
        if path.exists() and not path.is_file():
            if not isinstance(form, Csv) or path.is_dir():
                raise DataError(f"Cannot write {path}: it is not a plain file.")
            with replacing(path), path.open("wb") as pipe:
                return _stream_to(pipe.write, stream, form, plain)
        target, key = Path(os.path.realpath(path)), f"{stream.key()} {form}"
        with checkpoint(target, key, form.heading(stream.pattern)) as saved:
            _fill(saved, stream, form, plain)
            try:
                report = stream.summary(saved.tally)
            except InputError:
                saved.forget()
                raise
            if isinstance(form, Csv):
                saved.move_to(target)
            else:
                about = {"inputs": inputs, "notes": report.notes, "warnings": report.warnings}
                with replacing(target) as scratch:
                    form.assemble(saved.blocks(), about, scratch)
            saved.forget()
            return report


def _fill(saved: Checkpoint, stream: Stream, form: Csv | Parquet, plain: bool) -> None:
    def share() -> str:
        return f"{saved.tally.points:,} of {stream.blocks.sweep.size:,} points"

    if saved.replaced:
        tell(f"note: {saved.folder.name} was left by another case or other data, so this run starts afresh.")
    elif saved.sizes:
        tell(f"note: Resuming after {share()}.")
    try:
        with (
            progress_bar(plain) as progress,
            closing(stream.encoded(form.encode, progress, len(saved.sizes))) as blocks,
        ):
            for data, tally in blocks:
                saved.add(data, tally)
    except BaseException:
        if saved.sizes:
            tell(f"Not finished. {share()} are kept in {saved.folder.name}; the same command resumes there.")
        raise


def _stream_to(
    write: Callable[[bytes], object], stream: Stream, form: Csv, plain: bool, with_bar: bool = True
) -> Report:
    """What has been sent cannot be taken back, so a last line says if it is not all."""
    whole = StreamSummary()
    try:
        with (
            progress_bar(plain) if with_bar else nullcontext(no_progress) as progress,
            closing(stream.encoded(form.encode, progress)) as blocks,
        ):
            for data, tally in blocks:
                heading = b"" if whole.points else form.heading(stream.pattern)
                whole.add(tally)
                write(heading + data)
    except BaseException:
        if whole.points:
            with suppress(OSError):
                write(b"\n# INCOMPLETE: the run stopped before its last point\n")
        raise
    return stream.summary(whole)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Stop in good order when Slurm's time is up, or the connection drops."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    signals = [getattr(signal, name) for name in names if hasattr(signal, name)]
    signals = [
        number for number in signals if signal.getsignal(number) == signal.SIG_DFL
    ]  # nohup ignores one
    for number in signals:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)
