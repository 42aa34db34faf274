import sys

import pytest

import thermoterm


def test_a_look_up_takes_only_its_formula(drive):
    @drive
    async def script(user):
        await user.type("CaCO3")
        assert "ΔfH(298.15 K) -1206.600 kJ/mol" in user.screen
        user.matches_snapshot("species")
        await user.press("down", "down")
        assert user.app.pane.results.current.report.title == "CaCO3(L)"
        await user.type("xyz")
        assert "Nothing matches" in user.screen
        assert "kJ" not in user.screen


def test_filter_mark_overlay_and_send(drive):
    @drive
    async def script(user):
        await user.press("1", "ctrl+o", *"nasa", "tab", *"Fe,O", "tab", "space", "space", "space", "enter")
        await user.type("Fe")
        names = [entry.name for entry in user.app.pane.matches.entries]
        assert set(names) == {"Fe(a)", "Fe(c)", "Fe(d)", "Fe.947O(cr)", "Fe2O3(cr)", "Fe3O4(cr)"}
        await user.press("escape", "space", "G")
        assert [series.name for series in user.app.pane.results.plot.plot.series] == [names[-1], "Fe(a)"]
        await user.choose("start a feed")
        assert user.app.pane.case.feed == f"Fe(a)=1 {names[-1]}=1"
        await user.press("f1", "g")
        await user.choose("start a reaction")
        assert user.app.pane.case.equation == "Fe(a)"


def test_add_edit_and_undo(drive):
    @drive
    async def script(user):
        await user.press(
            "1", "escape", "a", *"XeO3(s)", "tab", "tab", "tab", *"12", "tab", *"much", "tab", *"50", "enter"
        )
        assert "error:" in user.screen
        assert "XeO3(s)" in user.screen
        await user.press("shift+tab", "ctrl+u", *"100", "enter")
        assert thermoterm.props("XeO3(s)").H[0] == pytest.approx(12000)
        assert "─ XeO3(cr) ─" in user.screen
        await user.choose("change record form")
        await user.press("tab", "tab", "tab", "ctrl+u", *"15", "enter")
        assert thermoterm.props("XeO3(s)").H[0] == pytest.approx(15000)
        await user.choose("undo store", "enter")
        assert "ΔfH(298.15 K) 12.000 kJ/mol" in user.screen


def test_editing_in_an_editor(drive, monkeypatch, tmp_path):
    from contextlib import nullcontext

    editor = tmp_path / "editor.py"
    editor.write_text(
        "import sys, pathlib; p = pathlib.Path(sys.argv[1])\n"
        "p.write_text(p.read_text().replace('Gurvich', '[bold]Mine'))"
    )
    monkeypatch.setenv("VISUAL", f"{sys.executable} {editor}")

    @drive
    async def script(user):
        monkeypatch.setattr(user.app, "suspend", nullcontext)
        await user.type("CO2(g)", "escape")
        await user.choose("$EDITOR")
        await user.press("g", "n")
        assert "user: [bold]Mine" in user.screen


def test_an_edited_phase_still_joins_the_others(drive, cli):
    assert cli("db", "edit", "CaCO3(cr)", "--note", "mine").status == 0

    @drive
    async def script(user):
        await user.type("CaCO3")
        assert "CaCO3 as CaCO3(cr), CaCO3(L)" in user.screen


def test_units(drive):
    @drive
    async def script(user):
        await user.type("CO2(g)", "escape")
        await user.choose("units", "space", "tab", *"kcal", "enter")
        assert "-94.051 kcal/mol" in user.screen
        assert "T [°C]" in user.screen
        await user.press("n")
        assert "-73.15 to 19726.8 °C" in user.screen

    assert 'units = "C,kcal,mol,bar"' in (thermoterm.engine.store.places.home() / "settings.toml").read_text()
