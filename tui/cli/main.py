"""The entry point: every way that a command can end becomes a message and an exit status."""

import atexit
import codecs
import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress

from thermoterm.engine.errors import ThermotermError
from thermoterm.tui.output.text import safe, to_ascii

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    _tolerate_any_locale()
    # By default the garbage collector would walk the loaded modules and records many times during start-up.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # and again at exit
    # Our matrices are small: more BLAS threads only cost start-up time and other users' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except ThermotermError as error:
        _print_error(error)
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return INTERRUPTED
    except MemoryError:
        print("error: Out of memory. Ask for fewer points or a smaller file.", file=sys.stderr)
    except OSError as error:
        if not error.filename:  # standard output failed; keep Python from flushing it again at exit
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
        _print_error(error, args)
        return BAD_INPUT
    sys.stdout.flush()
    return status


def _print_error(error: ThermotermError, args: Namespace | None = None) -> None:
    from thermoterm.engine.units.display import Units
    from thermoterm.tui.cli.messages import print_error
    from thermoterm.tui.cli.output_flags import chosen_units, is_plain

    units, plain = Units(), False
    if args:
        with suppress(ThermotermError):  # the error may itself be in the units or the settings
            units, plain = chosen_units(args), is_plain(args)
    print_error(error, units, plain)


def _tolerate_any_locale() -> None:
    """Print an ASCII stand-in for any character that the locale cannot encode."""

    def transliterate(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return to_ascii(error.object[error.start : error.end]), error.end

    codecs.register_error("transliterate", transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="transliterate")
