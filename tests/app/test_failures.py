"""What the app does when something goes wrong, and the help that it then offers."""

from rich.text import Text

from thermoterm.engine.cases.reaction import ReactionCase
from thermoterm.engine.report import Axis, Plot, Report, Series
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import OFFERS_EXTRAPOLATION, Note
from thermoterm.tui.app.completion import complete_path
from thermoterm.tui.app.widgets.lines import cut_short
from thermoterm.tui.app.widgets.summary import messages


def test_a_bug_is_reported_and_the_inputs_stay(drive, monkeypatch):
    plot = Plot(Axis("x"), Axis("y"), [Series("s", [0, 1], [0, 1])], probe=lambda x, y: {}["here"])

    def run(case, progress):
        if case.equation == "A":
            raise ZeroDivisionError("on purpose")
        return Report("drawn", dict, plots={"plot": lambda: plot})

    monkeypatch.setattr(ReactionCase, "run", run)

    @drive
    async def script(user):
        await user.press("f2", "A", "enter")
        assert "error: Internal error; please report it. ZeroDivisionError: on purpose" in user.screen
        assert user.app.pane.case.equation == "A"
        await user.press("e", "y", "enter")
        await user.press("right")
        assert "Internal error; please report it. KeyError: 'here'" in user.screen


def test_a_damaged_file_of_inputs_is_reported_and_left_alone(drive, home):
    (home / "inputs.toml").write_text("not = toml = at all")

    @drive
    async def script(user):
        assert "Your inputs will not be saved" in user.screen
        await user.press("f5", "x")

    assert (home / "inputs.toml").read_text() == "not = toml = at all"


def test_bad_file_names_are_refused_where_they_are_typed(drive):
    @drive
    async def script(user):
        await user.press("f2", *"C + O2 = CO2", "enter", "x", *"none/out.csv", "enter")
        assert "there is no folder none" in user.screen
        await user.press("ctrl+u", *"out.doc", "enter")
        assert "Cannot tell what to write" in user.screen


def test_the_key_to_extrapolate_is_offered_by_a_notes_kind_not_its_words():
    def is_offered(warning, can_extrapolate=True):
        report = Report("", dict, warnings=[warning])
        return "[!: extrapolate]" in messages(report, Units(), can_extrapolate, 80, 2).plain

    advice = Note("Data end here.", kind=OFFERS_EXTRAPOLATION)
    assert is_offered(advice)
    assert is_offered(Note("{}: {}", "nasa", advice))
    assert not is_offered(advice, can_extrapolate=False)
    assert not is_offered("A substance named 'allow extrapolation' was skipped.")


def test_completing_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "natural").mkdir()
    for name in ("natural/.hidden", "natural/gas.dat", "name.thr"):
        (tmp_path / name).touch()
    assert complete_path("na", with_sources=True) == (["nasa", "name.thr", "natural/"], True)
    assert complete_path("natural/", with_sources=False).candidates == ["natural/gas.dat"]
    assert complete_path("natural/.", with_sources=False).candidates == ["natural/.hidden"]
    assert complete_path("name.thr", with_sources=False) == ([], False)
    assert complete_path("missing/", with_sources=False).candidates == []


def test_a_cut_line_never_ends_within_a_number():
    assert cut_short(Text("S 87.404 J/K  Valid 298.15-6000 K"), 34).plain == "S 87.404 J/K ..."
    assert cut_short(Text("The data end at 6000 K"), 22).plain == "The data end at ..."
