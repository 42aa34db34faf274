import asyncio
import os
import time
from pathlib import Path

import pytest
from textual.events import Key
from textual.keys import _character_to_key

from thermoterm.tui.app.app import Thermoterm

SNAPSHOTS = Path(__file__).parent / "snapshots"


class User:
    """Drives the app by keys alone, and reads its screen."""

    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    def send(self, *keys):
        """All at once, as a slow link delivers them."""
        for key in keys:
            self.app.post_message(Key(_character_to_key(key), key) if len(key) == 1 else Key(key, None))

    async def press(self, *keys):
        self.send(*keys)
        await self.wait()

    async def type(self, text, *keys):
        await self.press(*text, *keys)

    async def choose(self, words, *keys):
        """Find a calculation or an action by its words, and take the best match."""
        await self.press("ctrl+p", *words, "enter")
        await self.press(*keys)

    async def wait(self):
        """Until the keys are handled, and no timer or worker is left."""
        for _ in range(2):
            await self.pilot.pause(0)
            while self.app.message_queue_size or self._pending():
                if not self.app.message_queue_size:
                    self._skip_pauses()
                await asyncio.sleep(0.01)
            await self.pilot.pause(0.01)

    def _skip_pauses(self):
        """No more keys are coming, so a pane need not wait for one before it recomputes."""
        for pane in self.app.panes.values():
            if pane.pending_run.pending and pane.pending_run._handle.when() > time.monotonic() + 0.02:
                pane.pending_run.start(0)

    def _pending(self):
        waiting = any(pane.pending_run.pending for pane in self.app.panes.values())
        return waiting or any(not worker.is_finished for worker in self.app.workers)

    @property
    def screen(self):
        return "\n".join(strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()) + "\n"

    def matches_snapshot(self, name):
        """UPDATE_SNAPSHOTS=1 rewrites the stored screens; read the difference before committing it."""
        path = SNAPSHOTS / f"{name}.txt"
        if os.environ.get("UPDATE_SNAPSHOTS"):
            path.write_text(self.screen, encoding="utf-8")
        assert self.screen == path.read_text(encoding="utf-8")


@pytest.fixture
def drive(tmp_path, monkeypatch):
    """Run `async def script(user)` against a fresh app, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(script, size=(80, 24), **settings):
        async def session():
            async with Thermoterm(**settings).run_test(size=size) as pilot, asyncio.timeout(200):
                user = User(pilot)
                await user.wait()
                await script(user)

        asyncio.run(session())

    return run
