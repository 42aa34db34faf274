"""Every text of a report follows the user's units, wherever it is shown. JSON stays in SI."""

import re

import numpy as np
import openpyxl
import pytest

from thermoterm.engine.cases.reaction import ReactionCase
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import (
    Axis,
    Column,
    Fact,
    Label,
    Mark,
    Plot,
    Region,
    Report,
    Series,
    Slices,
    Table,
)
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import Measure, Note, kelvin, pascal
from thermoterm.tui.cli.block_formats import Csv

COMMAND = ("reaction", "C + O2 = CO2", "--units", "C,atm,kcal")
IN_TEXT = {"title", "fact", "value", "heading", "cell", "note", "warning"}
IN_PLOT = {"axis", "curve", "caption", "mark", "label", "region"}


def boiling(place):
    return Note("{} {}", place, kelvin(373.15))


def places_in_celsius(text):
    assert "373" not in text
    return set(re.findall(r"(\w+) 100 °C", text))


def table():
    return Table([Column("n", np.array([1.0])), Column(boiling("heading"), [boiling("cell")])])


def plot(_=0):
    return Plot(
        Axis("x", limits=(0, 1)),
        Axis(boiling("axis"), limits=(0, 1)),
        [Series(boiling("curve"), [0, 1], [0.02, 0.02])],
        boiling("caption"),
        marks=[Mark(0.6, boiling("mark"))],
        labels=[Label(0.8, 0.4, boiling("label"))],
        regions=[Region(boiling("region"), [[(0, 0), (0.5, 0), (0.5, 1), (0, 1)]])],
        probe=lambda x, y: boiling("probe"),
        slices=Slices([boiling("slice"), "another"], plot),
    )


@pytest.fixture(autouse=True)
def wordy_report(monkeypatch, tmp_path):
    report = Report(
        boiling("title"),
        dict,
        [Fact(boiling("fact"), boiling("value"))],
        {"rows": table},
        {"picture": plot},
        notes=[boiling("note")],
        warnings=[boiling("warning")],
    )
    monkeypatch.setattr(ReactionCase, "run", lambda case, progress: report)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusal(monkeypatch):
    def refuse(case, progress):
        raise InputError(Note("No {} at {} for {}.", boiling("error"), pascal(202650), Measure(8368, "J")))

    monkeypatch.setattr(ReactionCase, "run", refuse)


def test_in_the_terminal(cli):
    done = cli(*COMMAND, "--plot", "--format", "table")
    assert places_in_celsius(done.out + done.err) == IN_TEXT | IN_PLOT | {"slice"}


def test_in_files(cli, tmp_path):
    cli(*COMMAND, *(f"--output=out.{kind}" for kind in ("md", "xlsx", "csv", "svg", "json")))
    cells = [list(sheet.values) for sheet in openpyxl.load_workbook("out.xlsx")]
    assert places_in_celsius(str(cells)) == IN_TEXT
    assert places_in_celsius((tmp_path / "out.md").read_text()) == IN_TEXT
    assert places_in_celsius((tmp_path / "out.csv").read_text()) == {"heading", "cell"}
    figure = " ".join(re.findall(r">([^<]+)</text>", (tmp_path / "out.svg").read_text()))
    assert places_in_celsius(figure) == IN_PLOT | {"title", "warning"}
    assert '"notes": ["note 373.15 K"]' in (tmp_path / "out.json").read_text()


def test_in_a_streamed_table():
    encoding = Csv(Units(temperature="C"))
    assert (
        encoding.heading(table()) + encoding.encode(table())
    ).decode() == "n,heading 100 °C\n1,cell 100 °C\n"


def test_an_error_follows_the_flag_and_the_settings(cli, home, refusal):
    assert cli(*COMMAND).err == "error: No error 100 °C at 2 atm for 2 kcal.\n"
    (home / "settings.toml").write_text('version = 1\nunits = "C"\n')
    assert cli(*COMMAND[:2]).err == "error: No error 100 °C at 2.0265 bar for 8.368 kJ.\n"


def test_in_the_app(drive):
    async def script(user):
        await user.press("f2", "C", "enter")
        await user.press("right")
        assert places_in_celsius(user.screen) == IN_TEXT | IN_PLOT | {"slice", "probe"}
        await user.press("n")
        assert places_in_celsius(" ".join(user.app.screen.focused.lines)) == IN_TEXT - {"heading", "cell"}
        await user.press("escape", "t", "enter")
        assert {"heading", "cell"} <= places_in_celsius(user.screen)

    drive(script, size=(120, 50), units=Units(temperature="C"))


def test_an_error_in_the_app_follows_a_change_of_units(drive, refusal):
    @drive
    async def script(user):
        await user.press("f2", "C", "enter")
        assert "error 373.15 K" in user.screen
        await user.choose("units", "space", "enter")
        assert places_in_celsius(user.screen) == {"error"}
