import pytest

import thermoterm
from thermoterm.engine.cases.files import examples, read_case
from thermoterm.engine.store import alloys
from thermoterm.engine.store.store import open_store


def test_diagrams(drive):
    @drive
    async def script(user):
        await user.choose("eutectic", *"NaCl", "enter", *"NaF", "enter")
        user.matches_snapshot("diagrams")
        await user.press("right", *["up"] * 20)
        assert "melt" in user.screen.split("T = ")[-1]


def test_checks(drive):
    @drive
    async def script(user):
        await user.press("f5", *"nasa", "tab", "space", "enter")
        user.matches_snapshot("checks")
        await user.press("/", *"Ca(a)", "enter", "enter")
        assert "against T [K]" in user.screen
        await user.press("escape")
        assert user.app.pane.results.table.count > 0
        await user.press("space")
        assert user.app.pane.results.table.count == 0

    assert "Ca(a)" not in [f.substance for f in thermoterm.check("nasa").findings if f.severity == "error"]


def test_findings_get_the_whole_width_of_a_large_screen(drive):
    async def script(user):
        await user.press("f5", *"nasa", "enter")
        await user.press("/", *"ADN", "enter")
        row = next(line for line in user.screen.splitlines() if line[2:].startswith("error"))
        assert "weighs 124.056" in row
        assert "nothing to plot" in user.screen
        await user.press("/", "ctrl+u", *"SnCl2", "enter")
        assert "against T [K]" in user.screen

    drive(script, size=(160, 50))


def test_compare(drive):
    @drive
    async def script(user):
        await user.press("f6", *"phenol", "enter")
        assert "chemsep" in user.app.pane.results.plot.render().plain
        user.matches_snapshot("compare")


def test_convert_import_and_order(drive, tmp_path):
    @drive
    async def script(user):
        await user.press("f7")
        await user.choose("convert this", *"chemkin", "tab", *"H2O(g) CO2", "tab", *"two.dat", "enter")
        assert (tmp_path / "two.dat").exists()
        user.matches_snapshot("data")
        await user.press("escape")
        await user.press("a", *"two.dat", "enter")
        assert "Would import two.dat as two" in user.screen
        await user.press("o")
        assert {"cp_form", "table_units", "column"} <= set(user.app.screen.form.fields)
        await user.press("enter")
        await user.press("enter")
        await user.press("G", *["up"] * len(alloys.NAMES), "space")  # the alloy databases come last
        assert open_store().source_names == ["nasa", "supplement", "minerals", "nbs", "two"]
        await user.press("<")
        assert open_store().source_names == ["nasa", "supplement", "minerals", "two", "nbs"]


@pytest.mark.parametrize("name", list(examples()))
def test_every_example_opens_in_plain_mode(drive, name):
    async def script(user):
        assert user.app.pane.results.current.case == read_case(name).case
        assert "Internal error" not in user.screen
        assert user.screen.isascii()

    drive(script, saved=read_case(name), plain=True)
