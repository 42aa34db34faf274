"""What users stored with a release opens whole. The typed values are in scripts/release/user_files.py."""

import asyncio
import lzma
import re
import tomllib
from pathlib import Path

import pytest
from textual.widgets import Input

import thermoterm
from release.comparing import differences
from release.running import read_json, run, run_for_json, run_with_editor
from release.saved_cases import case_differences
from release.user_files import ask
from thermoterm.tui.app.app import Thermoterm

pytestmark = pytest.mark.usefixtures("user_files")
TTI_TEMPERATURES = {
    "CO2(g)": [1000, 2000, 5000],
    "H2O(g)": [1000, 2000, 5000],
    "Al(cr)": [400, 900],
    "Al(L)": [1000, 3000],
    "SiO2(a-qz)": [400, 800],
}


def assert_store_answers(state, step):
    for question, released in state.items():
        assert list(differences(released, ask(question))) == [], f"{question}, {step}"


def test_store_gives_back_the_typed_values():
    added = thermoterm.props("XeO(s)", [298.15, 500])
    assert (added.H[0], added.S[0]) == pytest.approx((-100e3, 50))
    assert added.Cp[1] == pytest.approx(44 + 9e-3 * 500 - 8.5e5 / 500**2)
    assert any("made up" in note for note in added.notes)
    assert thermoterm.props("mononitride").H[0] == pytest.approx(-296e3)
    assert thermoterm.props("UN(cr)@supplement").H[0] == pytest.approx(-290.3e3, abs=1)
    assert thermoterm.props("CO2@mine").S[0] == pytest.approx(200)
    assert thermoterm.props("CO2(g)@tables", 500).Cp[0] == pytest.approx(44.624)  # a row of table.csv
    assert "Neumann-Kopp" in " ".join(thermoterm.props("CaTiO3@user").notes)
    assert "adiabatic calorimetry" in run("props 'UN(cr)' --show measured").out


@pytest.mark.parametrize("source", ["user", "mine", "tables", "trial"])
def test_no_key_of_a_record_is_dropped(home, source):
    """Converting to our own format writes back all that was read."""
    stored = tomllib.loads((home / "sources" / f"{source}.toml").read_text("utf-8"))["substance"]
    written = tomllib.loads(thermoterm.convert(source, "toml").text)["substance"]
    by_name = {record["name"]: record for record in written}
    assert list(differences({record["name"]: record for record in stored}, by_name)) == []


def test_opening_the_store_warns_of_nothing():
    assert run_for_json("db list")["warnings"] == []


def test_every_change_can_be_undone(release, home):
    history = read_json(release / "history.json.xz")
    *earlier, last = history["states"]
    assert_store_answers(last, "as stored")
    for change, before in reversed(list(zip(history["changes"], earlier, strict=True))):
        undone = run("db undo")
        assert undone.status == 0, undone.err
        assert_store_answers(before, f"after undoing {change}")
    assert run("db undo").status == 2
    assert any("# A comment added by hand" in path.read_text("utf-8") for path in home.rglob("user*.toml"))


def test_a_new_change_joins_the_old_history(release):
    *_, before_last, last = read_json(release / "history.json.xz")["states"]
    assert run("db edit 'XeO(s)' --S 60").status == 0
    assert thermoterm.props("XeO(s)").S[0] == pytest.approx(60)
    for state in (last, before_last):
        assert run("db undo").status == 0
        assert_store_answers(state, "after an undo")


def test_an_unfinished_draft_comes_back(home):
    assert run_with_editor("db edit 'XeO(s)'", "my draft", '"my draft"').status == 0
    assert 'citation = "my draft"' in (home / "sources" / "user.toml").read_text("utf-8")
    assert not list((home / "drafts").iterdir())


def test_settings_hold():
    heading = run("props CO2 --format csv").out.splitlines()[0]
    assert "°C" in heading
    assert "kcal/mol" in heading
    assert run("props CO2 -T 300:900:100 --plot").out.isascii()
    assert run_for_json("equil UN=1 -T 1000")["sources"] == ["user", "nasa", "supplement"]


@pytest.mark.parametrize(
    ("command", "count"),
    [
        ("check misprinted.dat --source nasa --known known.toml", 2),
        ("check nasa --only AlOCl --rule joins", 1),
    ],
)
def test_accepted_findings_stay_accepted(command, count):
    result = run_for_json(command)
    assert (result["findings"], len(result["known"])) == ([], count)


def test_tti_file_is_read():
    assert {found.name for found in thermoterm.find(sources=["archive.tti"])} == set(TTI_TEMPERATURES)
    for name, temperatures in TTI_TEMPERATURES.items():
        read = thermoterm.props(name, temperatures, sources=["archive.tti"])
        original = thermoterm.props(name, temperatures, sources=["nasa"])
        # The fit is good to about a kelvin; a lost pressure correction alone would be 5 K at 2000 K.
        assert max(abs(read.H - original.H) / original.Cp) < 2, name
        assert max(abs(read.S - original.S) * original.T / original.Cp) < 2, name


@pytest.mark.each("saved_cases.json.xz")
def test_saved_case_gives_the_released_answer(name, recorded):
    assert list(case_differences(recorded, f"cases/{name}"))[:10] == []


def test_every_command_has_a_saved_case(release):
    saved = {tomllib.loads(path.read_text("utf-8"))["command"] for path in Path("cases").glob("*.toml")}
    assert saved == set(read_json(release / "case_fields.json"))


def test_app_starts_with_what_was_typed(release):
    async def field_texts(pilot, key):
        await pilot.press(key)
        await pilot.pause()
        return [field.value.strip() for field in pilot.app.screen.query(Input)]

    async def use_app():
        async with Thermoterm().run_test() as pilot:
            for pane_key, typed in read_json(release / "typed.json")["app"].items():
                last_entry = typed.rpartition("\x15")[2]
                shown = await field_texts(pilot, pane_key)
                assert {text.strip() for text in last_entry.split("\t")} <= set(shown)
            await pilot.press("f2", "e", "ctrl+r", *"2 CO")  # an earlier entry, from the history
            assert "C + CO2 = 2 CO" in await field_texts(pilot, "enter")

    asyncio.run(use_app())


def test_no_file_holds_a_path_of_the_machine_that_wrote_it(release):
    for path in release.rglob("*"):
        if path.is_file():
            content = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
            assert not re.search(rb"""[\s"'=]/(tmp|home|root|Users|var|work|opt|usr)/""", content), path
