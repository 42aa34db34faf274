"""What stopped a new user: keys that destroyed input, things that could not be found, and units."""

from dataclasses import dataclass

import pytest

from thermoterm.engine import cases
from thermoterm.engine.cases.base import Case, option
from thermoterm.engine.cases.files import read_case
from thermoterm.engine.cases.tasks import THINGS_TO_TRY
from thermoterm.engine.report import Column, Fact, Report, Table
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.quantities import TEMPERATURE
from thermoterm.engine.units.ranges import parse_range

CELSIUS = Units(temperature="C")
LIME = "CaCO3 = CaO + CO2"


def mode(user):
    return user.screen.splitlines()[-1].split()[0]


def test_a_pane_with_input_opens_on_its_result(drive):
    @drive
    async def script(user):
        await user.press("2", *LIME)
        assert mode(user) == "TYPING"
        await user.press("escape", "2", "3")
        assert (user.app.pane.id, user.app.panes["reaction"].case.equation) == ("equilibrium", LIME)
        await user.press("f4", *"Fe C", "enter", "f2", "4")
        assert mode(user) == "KEYS"
        await user.press("n")
        assert "About this result" in user.screen
        assert user.app.pane.case.elements == ("Fe", "C")


def test_a_field_is_never_selected_for_typing_over(drive):
    @drive
    async def script(user):
        await user.press("3", *"H2=1", "tab", *"90", "shift+tab", "5", "tab", "0")
        assert (user.app.pane.case.feed, user.app.pane.case.T) == ("H2=15", "900")
        await user.choose("periodic", "enter", "c")
        assert user.app.pane.case.feed == "H2=15c"


def test_enter_leaves_the_field_on_an_error_too_and_e_returns_to_the_mistake(drive):
    @drive
    async def script(user):
        await user.press("2", *LIME, "tab", *"300:x:100", "up", "enter")
        assert "error: Expected a number" in user.screen
        assert mode(user) == "KEYS"
        await user.press("e", "delete", *"900", "enter")
        assert user.app.pane.case.T == "300:900:100"
        assert mode(user) == "KEYS"


def test_undo_covers_typing_options_examples_and_clearing(drive):
    @drive
    async def script(user):
        await user.press("2", *LIME, "ctrl+u", *"oops", "ctrl+z", "ctrl+z")
        assert user.app.pane.case.equation == LIME
        await user.press("ctrl+y", "ctrl+y")
        assert user.app.pane.case.equation == "oops"
        await user.press("tab", *"500", "!")
        mine = user.app.pane.case
        await user.choose("clear form")
        await user.choose("fill example")
        assert user.app.pane.case.equation == LIME
        await user.press("ctrl+z", "ctrl+z")
        assert (user.app.pane.case, mine.extrapolate) == (mine, True)


def test_what_was_typed_in_a_dialog_outlasts_escape(drive):
    @drive
    async def script(user):
        await user.press("3", "ctrl+o", "tab", *"CO CO2", "escape")
        assert user.app.pane.case.only == ()
        assert "Ctrl+Z" in user.screen
        await user.press("ctrl+o", "ctrl+z", "enter")
        assert user.app.pane.case.only == ("CO", "CO2")


def test_ticked_species_belong_to_their_feed(drive):
    @drive
    async def script(user):
        await user.press("3", *"CH4=1 H2O=1", "tab", *"900", "enter")
        await user.choose("tick species", "?")
        assert "tick or untick" in user.screen
        await user.press("escape", "up", "space", *"CH4(g)", "space", "ctrl+u", *"H2O(g)", "space", "enter")
        ticked = user.app.pane.case.only
        assert {"CH4(g)", "H2O(g)"} <= set(ticked)
        await user.press("e", "up", "backspace", "2")
        assert (user.app.pane.case.feed, user.app.pane.case.only) == ("CH4=1 H2O=2", ticked)
        await user.press("ctrl+u", *"N2=1 O2=1", "enter")
        assert "ticked for another feed do not apply" in user.screen
        assert user.app.pane.results.current.case.only == ()


def test_a_substance_starts_a_new_equation(drive):
    @drive
    async def script(user):
        await user.press("2", *LIME, "f1", *"Fe2O3(cr)", "enter")
        await user.choose("start a reaction")
        assert user.app.pane.case.equation == "Fe2O3(cr)"
        await user.press("ctrl+z")
        assert user.app.pane.case.equation == LIME


def test_the_picker_knows_users_words(drive):
    wanted = {
        "adiabatic flame temperature": "Flame temperature",
        "flame": "Flame temperature",
        "phi": "Flame temperature",
        "equivalence": "Flame temperature",
        "equivalence ratio": "Flame temperature",
        "heating value": "Heating value",
        "roasting": "Predominance diagram",
        "heat balance": "Heat balance",
        "ellingam": "Ellingham diagram",
        "celsius": "Units",
        "q": "Quit",
    }

    @drive
    async def script(user):
        await user.press(":")
        choices = user.app.screen.choices
        for words, name in wanted.items():
            await user.press("ctrl+u", *words)
            assert choices.items[choices.shown[0]].name.startswith(name), words
        await user.press("ctrl+u", *"adiabatic")
        assert "Flame temperature" in user.screen


def test_each_task_keeps_its_own_inputs_and_a_restart_returns_to_the_place(drive):
    @drive
    async def first(user):
        await user.press("3", *"N2=1")
        await user.choose("flame", *"H2=1:3:1 CO=1", "enter")
        await user.press("t", "]")

    @drive
    async def second(user):
        pane = user.app.pane
        assert (pane.calculation.name, pane.case.hold) == ("Flame temperature", "HP")
        assert pane.results.table.has_focus
        assert pane.results.current.table_name == list(pane.results.current.report.tables)[1]
        await user.choose("equilibrium")
        assert (pane.case.feed, pane.case.hold) == ("N2=1", "TP")


def test_the_first_screen_offers_things_to_try(drive):
    @drive
    async def script(user):
        user.matches_snapshot("start")
        for letter, _, task in THINGS_TO_TRY:
            await user.press(letter)
            assert (user.app.pane.calculation.name, user.app.pane.results.plot.has_focus) == (task, True)
            await user.choose("first screen")


@dataclass(frozen=True, kw_only=True)
class KettleCase(Case):
    command = "kettle"
    example = "tea"

    drink: str = option("", "what to brew", positional=True, required=True)
    T: str = option("", "how hot", main=True, quantity="temperature")
    milk: bool = option(False, "with milk")

    def run(self, progress):
        table = Table([Column("T", parse_range(self.T, TEMPERATURE).values, "K")])
        return Report(f"A pot of {self.drink}", dict, [Fact("Milk", str(self.milk))], {"pots": lambda: table})


def test_a_new_command_needs_no_code_in_the_app(drive, monkeypatch):
    monkeypatch.setitem(cases.CASES, "kettle", ("base", "KettleCase", "brew a drink"))
    monkeypatch.setattr(cases.base, "KettleCase", KettleCase, raising=False)

    async def script(user):
        await user.choose("brew", *"tea", "tab", *"80", "ctrl+o", "y", "enter", "enter")
        assert "A pot of tea" in user.screen
        assert "Milk True" in user.screen
        assert user.app.pane.results.current.table.columns[0].values == [353.15]

    drive(script, units=CELSIUS)


def test_views_are_named_and_the_table_follows_the_cursor(drive):
    @drive
    async def script(user):
        await user.press("2", *LIME, "tab", *"300:1500:10", "enter")
        assert "Plots: dG · log10K · dH" in user.screen
        await user.press("right", "right")
        results = user.app.pane.results
        assert results.plot.cursor[0] == pytest.approx(300 + 10 * results.table.cursor, abs=5)
        assert results.table.cursor > 50
        await user.press("t", "g", "ctrl+d", "ctrl+d", "ctrl+u")
        assert results.table.cursor == results.table.page_height
        await user.press("p")
        assert results.plot.cursor[0] == 300 + 10 * results.table.cursor
        await user.press("p", *"log", "enter")
        assert results.current.plot_name == "log10K"


def test_warnings_are_counted_in_the_frame_and_leave_room_for_the_result(drive):
    table = Table([Column("n", range(50))])
    warnings = [f"Fault {n}: {'long ' * 40}" for n in range(9)]

    @drive
    async def script(user):
        await user.press("6")
        user.app.pane.results.run(
            lambda _: Report("R", dict, tables={"t": lambda: table}, warnings=warnings), None
        )
        await user.wait()
        assert " 9 warnings " in user.screen
        assert user.screen.count("warning: Fault") == 2
        assert user.app.pane.results.table.page_height >= 10


def test_sources_complete_and_are_one_key_away(drive):
    @drive
    async def script(user):
        await user.press("5", *"supp", "tab")
        assert user.app.pane.case.sources == ("supplement",)
        await user.press("f3", *"H2O=1", "enter", "d", *"nbs", "space", "enter")
        assert "nasa" in user.app.pane.case.source
        assert "nbs" not in user.app.pane.case.source
        await user.press("d")
        await user.press(*"nbs", "space", "enter")
        assert user.app.pane.case.source == ()


def test_convert_opens_on_the_field_that_is_needed(drive):
    @drive
    async def script(user):
        await user.press("7")
        await user.choose("convert this")
        assert user.app.focused.option.label == "Format"
        await user.press("enter")
        assert "Format is needed" in user.screen


def test_the_edit_form_shows_cp_and_leaves_it_alone(drive, cli):
    cli("db", "add", "XeO3(s)", "--dfH", "12", "--S", "100", "--Cp", "50 + 0.02*T - 1e5/T^2")
    before = cli("props", "XeO3(s)", "--format", "csv").out

    async def script(user):
        await user.press(*"XeO3(s)", "enter")
        await user.choose("change record form")
        assert "50 +0.02*T -100000*T^-2 J/(mol K)" in user.screen
        await user.press(*["tab"] * 7, *"me", "enter")
        assert len(user.app.screen_stack) == 1
        await user.press("e", "ctrl+u", *"CO2(g)", "enter")
        await user.choose("change record form")
        assert "(3 polynomials; 37.135 J/(mol K) at 298.15 K)" in user.screen

    drive(script, units=Units("C", "kcal"))
    assert cli("props", "XeO3(s)", "--format", "csv").out == before


def test_estimated_records_are_marked_in_lists(drive):
    @drive
    async def script(user):
        await user.press(*"ZnSO4")
        assert "~nbs" in user.screen
        assert "~ estimated" in user.screen
        await user.press("f3", *"ZnS=1 O2=2", "enter")
        await user.choose("tick species", *"nbs")
        assert "nbs ~estimated" in user.screen


def test_the_chosen_units_govern_what_is_typed(drive, cli):
    async def script(user):
        await user.press("2", *LIME, "enter")
        rows = user.app.pane.results.current.table.columns[0].values
        assert list(rows[:3]) == pytest.approx([298.15, 373.15, 473.15])
        assert "T [°C]   e.g." in user.screen
        await user.press("e", "tab", *"500:1200:100", "enter")
        assert user.app.pane.results.current.table.columns[0].values[0] == pytest.approx(773.15)
        await user.choose("save", *"lime", "enter")
        await user.choose("shell command", "escape")
        assert "-T 500:1200:100C --units C," in user.app.clipboard
        await user.choose("units", "k", "enter")
        assert user.app.pane.form.fields["T"].value == "500:1200:100C"

    drive(script, units=CELSIUS)
    assert read_case("lime.toml").case.T == "500:1200:100C"


def test_inputs_stored_in_kelvin_keep_their_meaning(drive, home):
    stored = 'reaction = { command = "reaction", equation = "C + O2 = CO2", T = "1000" }'
    (home / "inputs.toml").write_text(f'version = 1\nkinds = {{ diagrams = "heat" }}\n{stored}\n')

    async def script(user):
        await user.press("2")
        assert user.app.pane.form.fields["T"].value == "1000K"
        assert list(user.app.pane.results.current.table.columns[0].values) == [1000]

    drive(script, units=CELSIUS)


def test_enter_on_an_empty_form_runs_the_example(drive):
    @drive
    async def script(user):
        await user.choose("detonation", "enter")
        assert user.app.pane.results.current.case == user.app.pane.calculation.sample()
