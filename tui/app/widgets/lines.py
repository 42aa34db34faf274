"""Text widgets that never read markup: brackets are common in units and formulas."""

import re

from rich.console import Console
from rich.segment import Segment
from rich.text import Text
from textual.strip import Strip

from thermoterm.engine.errors import InputError, RangeError, ThermotermError
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units, message_of
from thermoterm.tui.app import look
from thermoterm.tui.app.widgets.box import SelfDrawn
from thermoterm.tui.output.text import excerpt_with_caret, safe


class WrappedText(SelfDrawn):
    """Wrapped text that takes no room while it is empty. It is cut after `most` lines, unless that is 0."""

    def __init__(self, text: str = "", most: int = 0) -> None:
        super().__init__()
        self.text, self.most = Text(safe(text)), most
        self.display = bool(text)
        self._laid_out: tuple[int, list[Strip]] | None = None

    def show(self, text: Text, most: int | None = None) -> None:
        most = self.most if most is None else most
        if (text, text.style, most) != (self.text, self.text.style, self.most):
            self.text, self.most, self.display, self._laid_out = text, most, bool(text), None
            self.refresh(layout=True)

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return len(self._wrapped(width))

    def strips(self, lines: range) -> list[Strip]:
        wrapped = self._wrapped(self.size.width)
        return [wrapped[y] if y < len(wrapped) else Strip([]) for y in lines]

    def _wrapped(self, width: int) -> list[Strip]:
        if self._laid_out is None or self._laid_out[0] != width:
            lines = list(self.text.wrap(self.app.console, max(width, 1)))
            if 0 < self.most < len(lines):
                lines = lines[: self.most]
                lines[-1] = cut_short(lines[-1], width)
            self._laid_out = width, [as_strip(line, self.app.console) for line in lines]
        return self._laid_out[1]


class Line(SelfDrawn):
    """One line of styled text."""

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self.text = Text(safe(text))

    def show(self, text: str | Text) -> None:
        text = Text(safe(text)) if isinstance(text, str) else text
        if text != self.text or text.style != self.text.style:
            self.text = text
            self.refresh()

    def line(self) -> Text:
        return self.text

    def strips(self, lines: range) -> list[Strip]:
        return [as_strip(self.line(), self.app.console) for _ in lines]


def cut_short(line: Text, width: int) -> Text:
    """End a line with dots. It is cut between facts or words, so that no number loses digits."""
    line.rstrip()
    if line.cell_len > width - 4:
        kept = line.plain[: max(width - 3, 0)]
        line = line[: max(kept.rfind("  ") if "  " in kept else kept.rfind(" "), 0) or max(width - 4, 0)]
    return line.append(" ...")


def as_strip(text: Text, console: Console) -> Strip:
    base = console.get_style(text.style or "none")
    return Strip(Segment(part.text, base + part.style) for part in text.render(console))


def flag_hint(message: str) -> Text:
    """Return the key that stands for the command line's flag in a message, if it names one."""
    flag = re.search(r"(?<=\s)--([a-z][a-z-]+)", message)
    if not flag:
        return Text()
    return Text("[d: data] " if flag[1] == "source" else "[o: options] ", look.KEY)


def error_text(error: ThermotermError, units: Units, width: int, quiet: bool = False) -> Text:
    """Word an error for the screen. With `quiet`, for input still being typed, it is not labelled as one."""
    message = "\n".join(map(safe, in_units(message_of(error), units).split("\n")))
    text = Text(message) if quiet else Text.assemble(("error: ", look.WARNING), message)
    if isinstance(error, RangeError):
        text.append(" Press ! to extrapolate.", "bold")
    elif hint := flag_hint(message):
        text.append(" ").append(hint)
    if isinstance(error, InputError) and error.text and error.position is not None:
        for line in excerpt_with_caret(error.text, error.position, max(width - 3, 10)):
            text.append(f"\n  {line}")
    return text
