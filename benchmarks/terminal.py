"""A program in a pseudo-terminal, for timing."""

import os
import sys
import time
from pathlib import Path

import pexpect

THERMOTERM = str(Path(sys.executable).with_name("thermoterm"))
BARE_APP = """
from textual.app import App
from textual.widgets import Input

class Bare(App):
    def compose(self):
        field = Input(placeholder="Search")
        field.cursor_blink = False
        yield field

Bare().run()
"""


class Running:
    def __init__(self, command: list[str], home: Path | None = None) -> None:
        environment = (
            os.environ | {"TERM": "xterm-256color"} | ({"THERMOTERM_HOME": str(home)} if home else {})
        )
        self.started = time.perf_counter()
        self.child = pexpect.spawn(command[0], command[1:], env=environment, dimensions=(24, 80), timeout=300)
        self.child.delaybeforesend = self.child.delayafterread = None

    def __enter__(self) -> "Running":
        return self

    def __exit__(self, *_: object) -> None:
        self.child.close(force=True)

    def wait_for(self, text: str) -> float:
        """Return the seconds from the start until `text` is sent."""
        self.child.expect_exact(text)
        return time.perf_counter() - self.started

    def drain(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        while (left := end - time.perf_counter()) > 0:
            try:
                self.child.read_nonblocking(65536, left)
            except pexpect.TIMEOUT:
                return

    def processor_time(self) -> float:
        """In seconds, over all threads; Linux only."""
        tasks = Path(f"/proc/{self.child.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9

    def cost_of(self, keys: list[str], interval: float) -> float:
        """Return the processor seconds that a key takes, with the keys `interval` apart."""
        before = self.processor_time()
        for key in keys:
            self.child.send(key)
            self.drain(interval)
        return (self.processor_time() - before) / len(keys)
