"""Notes, warnings and errors, on standard error so that they stay out of piped results."""

import os
import sys

from thermoterm.engine.errors import InputError, RangeError, ThermotermError
from thermoterm.engine.report import Report
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units, message_of
from thermoterm.tui.output.text import excerpt_with_caret, safe, to_ascii, wrapped

_STDOUT, _STDERR = 1, 2
_NARROWEST = 20  # columns


def print_message(text: str, plain: bool = False) -> None:
    text = to_ascii(safe(text)) if plain else safe(text)
    for line in wrapped(text, _terminal_width(_STDERR), "  "):
        print(line, file=sys.stderr)


def print_notes_and_warnings(report: Report, units: Units, plain: bool) -> None:
    for kind, texts in (("note", report.notes), ("warning", report.warnings)):
        for text in dict.fromkeys(texts):
            print_message(f"{kind}: {in_units(text, units)}", plain)


def print_error(error: ThermotermError, units: Units, plain: bool = False) -> None:
    message = f"error: {in_units(message_of(error), units)}"
    if isinstance(error, RangeError):
        message += " Add --extrapolate to go beyond the data, holding Cp."
    for line in message.split("\n"):
        print_message(line, plain)
    if isinstance(error, InputError) and error.text and error.position is not None:
        for line in excerpt_with_caret(error.text, error.position, 76):
            print(f"  {line}", file=sys.stderr)


def output_width() -> int | None:
    """Return the width to fit results to. In a pipe it is None, for whole lines, unless COLUMNS is set."""
    if os.environ.get("COLUMNS", "").isdecimal():
        return max(int(os.environ["COLUMNS"]), _NARROWEST)
    return _terminal_width(_STDOUT)


def _terminal_width(descriptor: int) -> int | None:
    try:
        return max(os.get_terminal_size(descriptor).columns or 80, _NARROWEST)
    except OSError:
        return None
