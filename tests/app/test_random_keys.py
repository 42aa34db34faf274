import os
import random

import pytest

from thermoterm.tui.app.panes import PANES

# In a longer run, this sets the count and the seed.
COUNT = int(os.environ.get("THERMOTERM_RANDOM_KEYS", 60))
# Not q or Ctrl+C, which quit, nor a slash, which in a field would lead out of the test's folder.
KEYS = [
    *"abcdefghijklmnoprstuvwxyzABCDEFGHKLMPRSUXY0+-*:,.!?$<>[]= ",
    *["escape", "enter", "tab"] * 6,
    *[
        "up",
        "down",
        "left",
        "right",
        "pageup",
        "pagedown",
        "backspace",
        "ctrl+o",
        "ctrl+r",
        "ctrl+z",
        "ctrl+y",
        "ctrl+u",
        "ctrl+p",
    ],
]
STARTS = dict(
    zip(PANES, ["Fe", "C + O2 = CO2", "H2O=1\t300:500:50", "Fe C", "supplement", "CH4", ""], strict=True)
)


@pytest.mark.parametrize("pane", list(PANES))
def test_no_key_or_size_breaks_a_pane(drive, pane, monkeypatch):
    monkeypatch.setenv("VISUAL", "true")
    chance, home = random.Random(f"{pane}{COUNT}"), f"f{list(PANES).index(pane) + 1}"

    @drive
    async def script(user):
        await user.press(home, *(char if char != "\t" else "tab" for char in STARTS[pane]), "enter")
        for _ in range(COUNT // 10):
            if user.app.pane.results.table.has_focus and chance.random() < 0.2:
                await user.press("/")
            await user.press(*(keys := chance.choices(KEYS, k=10)))
            assert "Internal error" not in user.screen, keys
            if chance.random() < 0.3:
                await user.pilot.resize_terminal(chance.randint(10, 170), chance.randint(3, 55))
            await user.press(*["escape"] * 3, *[home] * (user.app.pane.id != pane))
        assert user.app.is_running


@pytest.mark.parametrize("pane", list(PANES)[:6])
def test_no_key_changes_the_inputs_until_the_user_is_told_that_letters_type(drive, pane):
    """Every key is pressed on a result. Those that open a field or a dialog are followed by Esc."""
    keys = [
        key
        for key in dict.fromkeys([*KEYS, *"1234567/"])
        if key not in ("!", "ctrl+z", "ctrl+y", "space", " ")
    ]
    home = f"f{list(PANES).index(pane) + 1}"
    random.Random(f"{pane}{COUNT}").shuffle(keys)

    @drive
    async def script(user):
        await user.press(home, *(char if char != "\t" else "tab" for char in STARTS[pane]), "enter")
        form = user.app.pane.form
        typed = form.values
        for key in keys[: COUNT // 3]:
            await user.press(key, "escape", home)
            assert form.values == typed, key
            assert user.screen.splitlines()[-1].startswith(" KEYS "), key
