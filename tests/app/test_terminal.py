"""The real command, in a pseudo-terminal whose screen is emulated."""

import os
import signal
import sys
import time

import pexpect
import pyte
import pytest


class Terminal:
    def __init__(self, *arguments, **environment):
        self.screen = pyte.Screen(80, 24)
        self.stream, self.received = pyte.ByteStream(self.screen), b""
        environment = os.environ | {"TERM": "xterm", "LC_ALL": "C.UTF-8"} | environment
        for name in ("COLUMNS", "LINES"):
            environment.pop(name, None)
        self.child = pexpect.spawn(
            sys.executable, ["-m", "thermoterm", *arguments], env=environment, dimensions=(24, 80)
        )

    def read(self, seconds):
        try:
            data = self.child.read_nonblocking(65536, seconds)
        except pexpect.TIMEOUT:
            return b""
        self.stream.feed(data)
        self.received += data
        return data

    def wait_for(self, text):
        deadline = time.monotonic() + 60
        while text not in "\n".join(self.screen.display):
            assert time.monotonic() < deadline, "\n".join(self.screen.display)
            self.read(0.2)


@pytest.fixture
def terminal():
    opened = []

    def open_one(*arguments, **environment):
        opened.append(Terminal(*arguments, **environment))
        return opened[-1]

    yield open_one
    for one in opened:
        one.child.close(force=True)


def test_the_three_jobs_then_a_kill_then_the_inputs_are_back(terminal, home):
    first = terminal()
    first.wait_for("Search")
    first.child.send("CaCO3")
    first.wait_for("-1206.6")
    first.child.send("\x1b2CaCO3 = CaO + CO2\r")
    first.wait_for("1159.1 K")
    first.child.send("3UO2=1 C=2 N2=1\t1500:2500:20\t1atm\r")
    first.wait_for("UO2(cr) vanishes at")
    first.wait_for("Amount [mol]")
    while first.read(0.7) or "1atm" not in (home / "inputs.toml").read_text():
        pass
    first.child.kill(signal.SIGKILL)

    second = terminal()
    second.wait_for("UO2(cr) vanishes at")
    second.child.send("\x1bOP")  # F1
    second.wait_for("-1206.6")
    while second.read(1):
        pass
    assert second.read(1.2) == b"", "nothing is sent while idle"
    second.child.send("\x1bq")
    second.child.expect(pexpect.EOF)
    assert second.child.wait() == 0


def test_plain_mode_without_colour(terminal):
    one = terminal("open", "uranium-nitride", "--plain", NO_COLOR="1")
    one.wait_for("Amount [mol]")
    one.child.send("?")
    one.wait_for("Help: equilibrium")
    one.child.send("\x1b")
    one.child.setwinsize(20, 60)
    one.wait_for("Amount [mol]")
    assert one.received.isascii()
    assert b"38;2" not in one.received
    assert b"38;5" not in one.received
