"""The entry point: every way that a command can end becomes a message and an exit status."""

import codecs
import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from thermoterm.engine.errors import InputError, RangeError, ThermotermError
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units, message_of
from thermoterm.tui.output.text import excerpt_with_caret, safe, to_ascii

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    _tolerate_any_locale()
    gc.set_threshold(50_000)  # or the collector walks every module and record loaded so far, again and again
    # Our matrices are small: more BLAS threads only cost start-up time and other users' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except ThermotermError as error:
        _explain(error, Units())
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return INTERRUPTED
    except MemoryError:
        print("error: Out of memory. Ask for fewer points or a smaller file.", file=sys.stderr)
    except OSError as error:
        if not error.filename:  # the output is what failed; keep Python from trying it again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        print(safe(f"error: {error.filename or 'Cannot write'}: {error.strerror or error}."), file=sys.stderr)
    return BAD_INPUT


def _run(words: list[str]) -> int:
    from thermoterm.tui.cli.commands import open_app
    from thermoterm.tui.cli.parser import build_parser

    try:
        args = build_parser(words).parse_args(words)
    except SystemExit:  # --help
        return 0
    try:
        status: int = (args.handler or open_app)(args)
    except ThermotermError as error:
        _explain(error, _units_for_errors(args))
        return BAD_INPUT
    sys.stdout.flush()
    return status


def _units_for_errors(args: Namespace) -> Units:
    from thermoterm.tui.cli.emit import chosen_units

    try:
        return chosen_units(args)
    except ThermotermError:  # the error being reported may be in the units or the settings
        return Units()


def _explain(error: ThermotermError, units: Units) -> None:
    from thermoterm.tui.cli.emit import tell

    advice = " Add --extrapolate to go beyond the data, holding Cp." * isinstance(error, RangeError)
    for index, line in enumerate(f"{in_units(message_of(error), units)}{advice}".split("\n")):
        tell(line if index else f"error: {line}")
    if isinstance(error, InputError) and error.text and error.position is not None:
        for line in excerpt_with_caret(error.text, error.position, 76):
            print(f"  {line}", file=sys.stderr)


def _tolerate_any_locale() -> None:
    def transliterate(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return to_ascii(error.object[error.start : error.end]), error.end

    codecs.register_error("transliterate", transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="transliterate")
