"""Pictures in the terminal, with a thread at the other end of a pty playing the terminal."""

import base64
import os
import re
import termios
import threading
from contextlib import suppress
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from thermoterm.engine.report import Axis, Plot, Report, Series
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.export import ReportView
from thermoterm.tui.output.pictures import protocols, showing, terminal

PLOT = Plot(Axis("T", "K"), Axis("y"), [Series("s", [1, 2], [3, 4])])
SHOWN = ReportView(Report("title", dict), Units(), plot=PLOT)
PLAIN = {b"\x1b[c": b"\x1b[?64;1;22;42c"}
SIXEL = {
    b"\x1b[16t": b"\x1b[6;20;10t",
    b"\x1b[?1;1;0S": b"\x1b[?1;0;16S",
    b"\x1b[?2;1;0S": b"\x1b[?2;0;500;500S",
    b"\x1b[c": b"\x1b[?63;1;4c",
}
KITTY = {b"a=q": b"\x1b_Gi=31;OK\x1b\\", b"\x1b[c": b"\x1b[?62;c"}


@pytest.fixture
def session(monkeypatch):
    """Show the figure in a terminal that gives these answers. Return whether it could, and the bytes."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("TMUX", raising=False)

    def run(answers, show=showing.print_picture):
        (master, slave), sent = os.openpty(), []
        termios.tcsetwinsize(slave, (30, 100))
        answers = answers | {b"go back": b"\x1b[A"}

        def play():
            with suppress(OSError):
                while data := os.read(master, 1 << 16):
                    sent.append(data)
                    os.write(master, b"".join(answer for asked, answer in answers.items() if asked in data))

        player, settings = threading.Thread(target=play), termios.tcgetattr(slave)
        player.start()
        with open(slave, "w") as file:
            was_shown = show(SHOWN, file)
            assert termios.tcgetattr(slave) == settings
        player.join()
        os.close(master)
        return was_shown, b"".join(sent).decode()

    return run


def decoded_sixel(text):
    width, height, body = re.search(r'\x1bP[\d;]*q"1;1;(\d+);(\d+)(.*?)\x1b\\', text).groups()
    pixels, palette = np.full((int(height) + 6, int(width), 3), -1.0), {}
    top = left = 0
    for number, colour, count, char in re.findall(r"#(\d+)(;2;\d+;\d+;\d+)?|(?:!(\d+))?([?-~$-])", body):
        if number:
            current = palette.setdefault(number, [2.55 * int(part) for part in colour.split(";")[2:]])
        elif char in "$-":
            top, left = top + 6 * (char == "-"), 0
        else:
            rows = [top + bit for bit in range(6) if (ord(char) - 63) >> bit & 1]
            pixels[rows, left : (left := left + int(count or 1))] = current
    return pixels[: int(height)], palette


def test_sixel_holds_the_picture():
    pixels = np.random.default_rng(0).choice([0, 255], (20, 9, 3)).repeat(5, axis=1).astype(np.uint8)
    Image.fromarray(pixels).save(file := BytesIO(), "png")
    assert decoded_sixel(protocols.sixel(file.getvalue(), 16))[0] == pytest.approx(pixels)


def test_a_sixel_picture_keeps_within_the_terminals_limits(session):
    was_shown, sent = session(SIXEL)
    pixels, palette = decoded_sixel(sent)
    assert was_shown
    assert 490 <= pixels.shape[1] <= 500
    assert len(palette) <= 16
    assert pixels[0, 0] == pytest.approx([255] * 3)


def test_a_kitty_picture_is_a_png_and_is_taken_down_after_a_key(session):
    was_shown, sent = session(KITTY, showing.view_picture)
    chunks = re.findall(r"\x1b_G[^;]*q=2,m=[01];([^\x1b]*)", sent)
    assert was_shown
    assert max(map(len, chunks)) <= 4096
    assert Image.open(BytesIO(base64.b64decode("".join(chunks)))).height <= 28 * 16
    assert "a=d" in sent


@pytest.mark.parametrize("answers", [PLAIN, {}], ids=["no graphics", "no answer"])
def test_another_terminal_is_only_asked(session, monkeypatch, answers):
    monkeypatch.setattr(terminal, "_PATIENCE", 0.2)
    was_shown, sent = session(answers)
    assert not was_shown
    assert re.fullmatch(r"\x1b_G[^\x1b]*\x1b\\\x1b\[c\r\x1b\[K", sent)


@pytest.mark.parametrize("passthrough", ["0", "1"])
def test_tmux_is_passed_only_where_it_allows_that(session, monkeypatch, passthrough):
    monkeypatch.setenv("TMUX", "yes")
    monkeypatch.setattr(terminal, "tmux_values", lambda *names: ["title", passthrough])
    monkeypatch.setattr(showing, "tmux_values", lambda *names: ["10", "40", "top", "on"])
    was_shown, sent = session(SIXEL)
    if passthrough == "1":
        assert "\x1bPtmux;\x1b\x1b7\x1b\x1b[12;41H\x1b\x1bP" in sent
    else:
        assert (was_shown, sent) == (False, "")


def test_into_a_pipe_the_flag_gives_the_text_plot(cli):
    picture, plot = (cli("props", "CO2", flag) for flag in ("--picture", "--plot"))
    assert (picture.out, picture.err) == (plot.out, plot.err)
    assert "against" in picture.out
