"""Plain mode: everything that the app draws passes through this filter on its way to the terminal."""

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from thermoterm.tui.output.text import to_ascii

_LINES = str.maketrans("─│╭╮╰╯━┃┏┓┗┛…→·", "-|++++=#####~>|")


class AsciiFilter(LineFilter):
    """Replaces each character outside ASCII by ASCII of the same width."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [s if s.text.isascii() else Segment("".join(map(_ascii, s.text)), s.style) for s in segments]


def _ascii(char: str) -> str:
    width = cell_len(char)
    return to_ascii(char.translate(_LINES))[:width].ljust(width)
