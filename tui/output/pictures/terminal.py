"""Asking a terminal which pictures it can show. Nothing is asked until a picture is wanted.

Every terminal answers the request for its device attributes, and answers in order. So that request goes
last, and its answer shows that no other is still to come.
"""

import os
import re
import select
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple

_ATTRIBUTES = "\x1b[c"
_ATTRIBUTES_ANSWER = re.compile(r"\x1b\[\?([\d;]*)c")
_KITTY_QUERY = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\"
_CELL_SIZE, _SIXEL_LIMITS = "\x1b[16t", "\x1b[?1;1;0S\x1b[?2;1;0S"
_PATIENCE = 2.0  # s; enough for a slow link
_USUAL_CELL = (8, 16)


class Graphics(NamedTuple):
    protocol: Literal["sixel", "kitty"]
    cell: tuple[int, int]  # width and height in pixels
    colours: int = 256
    largest: tuple[int, int] = (4096, 4096)
    past_tmux: bool = False  # tmux only passes the picture on, and does not know that it is there


class Terminal:
    """The terminal of a file descriptor, with echo and line editing off."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def write(self, text: str) -> None:
        data = memoryview(text.encode())
        while data:
            data = data[os.write(self._descriptor, data) :]

    def size(self) -> os.terminal_size:
        return os.get_terminal_size(self._descriptor)

    def wait_for_key(self) -> None:
        with suppress(KeyboardInterrupt):
            os.read(self._descriptor, 1)
        while self._read(0.05):  # the rest of a key that sends several bytes
            pass

    def graphics(self) -> Graphics | None:
        if os.environ.get("TMUX"):
            return self._graphics_in_tmux()
        # These print the kitty query, or take it for a title, and have no such graphics.
        is_unfit = os.environ.get("TERM", "").startswith(("linux", "screen", "tmux"))
        return self._graphics(ask_kitty=not (is_unfit or os.environ.get("TERM_PROGRAM") == "Apple_Terminal"))

    def _graphics_in_tmux(self) -> Graphics | None:
        features, passing = tmux_values("client_termfeatures", "allow-passthrough")
        if "sixel" in features and (own := self._graphics(ask_kitty=False)):
            return own
        return self._graphics(ask_kitty=True, past_tmux=True) if passing in ("1", "on", "all") else None

    def _graphics(self, ask_kitty: bool, past_tmux: bool = False) -> Graphics | None:
        answers = self._ask(_KITTY_QUERY if ask_kitty else "", past_tmux)
        self.write("\r\x1b[K")  # in case the query was printed
        attributes = _ATTRIBUTES_ANSWER.search(answers)
        if "\x1b_Gi=31;OK" in answers:
            return Graphics("kitty", self._cell(past_tmux), past_tmux=past_tmux)
        if not (attributes and "4" in attributes[1].split(";")[1:]):
            return None
        found = Graphics("sixel", self._cell(past_tmux), past_tmux=past_tmux)
        limits = self._ask(_SIXEL_LIMITS, past_tmux)
        if colours := re.search(r"\x1b\[\?1;0;(\d+)S", limits):
            found = found._replace(colours=min(max(int(colours[1]), 2), found.colours))
        if largest := re.search(r"\x1b\[\?2;0;([1-9]\d*);([1-9]\d*)S", limits):
            found = found._replace(largest=(int(largest[1]), int(largest[2])))
        return found

    def _cell(self, past_tmux: bool) -> tuple[int, int]:
        import fcntl
        import struct
        import termios

        size = fcntl.ioctl(self._descriptor, termios.TIOCGWINSZ, bytes(8))
        rows, columns, width, height = struct.unpack("4H", size)
        if 0 < columns <= width and 0 < rows <= height:
            return width // columns, height // rows
        answer = re.search(r"\x1b\[6;([1-9]\d*);([1-9]\d*)t", self._ask(_CELL_SIZE, past_tmux))
        return (int(answer[2]), int(answer[1])) if answer else _USUAL_CELL

    def _ask(self, questions: str, past_tmux: bool) -> str:
        self.write(through_tmux(questions + _ATTRIBUTES) if past_tmux else questions + _ATTRIBUTES)
        answers, deadline = "", time.monotonic() + _PATIENCE
        while not _ATTRIBUTES_ANSWER.search(answers) and (more := self._read(deadline - time.monotonic())):
            answers += more
        return answers

    def _read(self, seconds: float) -> str:
        is_ready = select.select([self._descriptor], [], [], max(seconds, 0))[0]
        return os.read(self._descriptor, 1024).decode("latin-1") if is_ready else ""


@contextmanager
def terminal_of(descriptor: int) -> Iterator[Terminal | None]:
    """Yield None for a file or a pipe, on Windows, and in a background job, which must not read keys."""
    own = _opened(descriptor)
    if own is None:
        yield None
        return
    import termios
    import tty

    settings = termios.tcgetattr(own)
    try:
        tty.setcbreak(own, termios.TCSANOW)
        yield Terminal(own)
    finally:
        termios.tcsetattr(own, termios.TCSADRAIN, settings)
        os.close(own)


def _opened(descriptor: int) -> int | None:
    if os.name != "posix" or os.environ.get("TERM") == "dumb" or not os.isatty(descriptor):
        return None
    with suppress(OSError):  # a terminal that does not control this process has no foreground to be in
        if os.tcgetpgrp(descriptor) != os.getpgrp():
            return None
    for name in (os.ttyname(descriptor), "/dev/tty"):  # after `su`, only the second can be opened
        with suppress(OSError):
            return os.open(name, os.O_RDWR | os.O_NOCTTY)
    return None


def through_tmux(sequence: str) -> str:
    return "\x1bPtmux;" + sequence.replace("\x1b", "\x1b\x1b") + "\x1b\\"


def tmux_values(*names: str) -> list[str]:
    """Return tmux's variables or options for this pane; empty where it has none, or cannot be run."""
    pane = ["-t", os.environ["TMUX_PANE"]] if os.environ.get("TMUX_PANE") else []
    command = ["tmux", "display-message", "-p", *pane, "|".join(f"#{{{name}}}" for name in names)]
    try:
        answer = subprocess.run(
            command, capture_output=True, text=True, timeout=_PATIENCE, check=False
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        answer = ""
    return [*answer.strip().split("|"), *("" for _ in names)][: len(names)]
