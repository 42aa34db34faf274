"""Rockets, shocks and detonations in the app."""

import pytest


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("rocket", "2.756"),
        ("monoprop", "940.1"),
        ("shock", "Shock in N2=79% O2=21%"),
        ("detonation", "Detonation of H2"),
    ],
)
def test_the_example_of_each_task_runs(drive, words, shown):
    async def script(user):
        await user.choose(words, "enter")
        assert shown in user.screen

    drive(script)
