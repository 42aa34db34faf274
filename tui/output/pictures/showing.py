"""Showing a report's figure in the terminal. Each function returns False if the terminal cannot."""

import math
import random
import time
from typing import TextIO

from thermoterm.tui.output.export import ReportView
from thermoterm.tui.output.pictures.terminal import Graphics, Terminal, terminal_of, through_tmux, tmux_values

_OTHER_SCREEN, _OWN_SCREEN = "\x1b[?1049h\x1b[?25l", "\x1b[?25h\x1b[?1049l"
_CLEAR, _SAVE, _RESTORE = "\x1b[2J\x1b[H", "\x1b7", "\x1b8"
_SMALLEST = 120  # pixels
_TMUX_REDRAW = 0.2  # s; tmux repaints a cleared pane a little later, which would wipe the picture


def print_picture(shown: ReportView, file: TextIO) -> bool:
    """Print the figure among the lines of text. Past tmux, which could not scroll it, show it until a key."""
    if not file.isatty():
        return False
    with terminal_of(file.fileno()) as terminal:
        if not (terminal and (graphics := terminal.graphics())):
            return False
        if graphics.past_tmux:
            return _show_until_key(terminal, graphics, shown)
        # The notes and warnings follow, and must not push the figure's top off the screen.
        after = 2 * (1 + len(shown.report.notes) + len(shown.report.warnings))
        if not (png := _png(terminal, graphics, shown, max(min(after, terminal.size().lines // 4), 2))):
            return False
        from thermoterm.tui.output.pictures.protocols import png_size

        # Terminals differ in where a picture leaves the cursor. So make room first, and then step over it.
        rows = math.ceil(png_size(png)[1] / graphics.cell[1])
        picture = "".join(_commands(png, graphics, _new_number()))
        terminal.write("\n" * rows + f"\x1b[{rows}A{_SAVE}{picture}{_RESTORE}\x1b[{rows}B")
    return True


def view_picture(shown: ReportView, file: TextIO) -> bool:
    """Fill the screen with the figure until a key is pressed."""
    with terminal_of(file.fileno()) as terminal:
        graphics = terminal.graphics() if terminal else None
        return bool(terminal and graphics and _show_until_key(terminal, graphics, shown))


def _show_until_key(terminal: Terminal, graphics: Graphics, shown: ReportView) -> bool:
    terminal.write(f"{_OTHER_SCREEN}{_CLEAR}Drawing...")
    passed, number = through_tmux if graphics.past_tmux else str, _new_number()
    try:
        if not (png := _png(terminal, graphics, shown, spare_lines=2)):
            return False
        terminal.write(f"{_CLEAR}\x1b[{terminal.size().lines}HPress any key to go back.\x1b[H")
        commands = _commands(png, graphics, number)
        if graphics.past_tmux:
            time.sleep(_TMUX_REDRAW)
            place = _SAVE + _top_left_of_pane()
            commands = [place + command + _RESTORE for command in commands]
        terminal.write("".join(map(passed, commands)))
        terminal.wait_for_key()
    finally:
        if graphics.protocol == "kitty":
            from thermoterm.tui.output.pictures.protocols import kitty_deletion

            terminal.write(passed(kitty_deletion(number)))
        terminal.write(_CLEAR + _OWN_SCREEN)
    return True


def _png(terminal: Terminal, graphics: Graphics, shown: ReportView, spare_lines: int) -> bytes | None:
    from thermoterm.tui.output.figure import figure_png

    columns, lines = terminal.size()
    width = min(columns * graphics.cell[0], graphics.largest[0])
    height = min((lines - spare_lines) * graphics.cell[1], graphics.largest[1])
    return figure_png(shown, width, height) if min(width, height) >= _SMALLEST else None


def _commands(png: bytes, graphics: Graphics, number: int) -> list[str]:
    from thermoterm.tui.output.pictures.protocols import kitty, sixel

    return kitty(png, number) if graphics.protocol == "kitty" else [sixel(png, graphics.colours)]


def _new_number() -> int:
    """A kitty picture replaces an earlier one of the same number, even one from another run."""
    return random.randrange(1 << 8, 1 << 24)


def _top_left_of_pane() -> str:
    """Return the command that moves the outer terminal's cursor there."""
    top, left, position, status = tmux_values("pane_top", "pane_left", "status-position", "status")
    above = int({"on": "1", "off": "0"}.get(status, status or "0")) if position == "top" else 0
    return f"\x1b[{int(top or 0) + above + 1};{int(left or 0) + 1}H"
