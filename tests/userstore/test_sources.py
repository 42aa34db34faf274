import sys

import pytest

from thermoterm.engine.cases.store.report import store_report
from thermoterm.engine.convert.api import convert
from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.store.store import open_store
from thermoterm.engine.userstore import journal, records, sources
from thermoterm.engine.userstore.fields import Fields
from thermoterm.engine.userstore.undo import last_change, undo


@pytest.fixture(scope="module")
def sample_text():
    return convert("nasa", "nasa9", only=["CO2", "Fe(a)", "N2(g)"]).text


@pytest.fixture
def sample(tmp_path, sample_text):
    (tmp_path / "My Data.inp").write_text(sample_text)
    return tmp_path / "My Data.inp"


def files(home):
    return {path.name: path.read_bytes() for path in (home / "sources").glob("*")}


def test_import_counts_and_looks_up(cli, sample):
    counts = cli("import", sample, "--format", "json").json
    assert [counts[key] for key in ("source", "read", "duplicate", "skipped")] == ["my-data", 4, 0, 0]
    sample.unlink()
    row = cli("props", "CO2", "--source", "my-data", "-T", "298.15", "--format", "json").json["rows"][0]
    assert row["H"] == pytest.approx(-393_510, abs=0.01)


def test_a_preview_names_each_problem_and_writes_nothing(sample, home):
    sample.write_text(sample.read_text().replace("4.943650540D+04", "4.9436x0540D+04"))
    report = store_report(sources.import_file(sample, preview=True))
    (problem,) = report.data()["problems"]
    assert (problem["kind"], problem["name"][:3]) == ("skipped", "CO2")
    assert [row["name"] for row in report.data()["substances"]] == ["N2(g)", "Fe(a)"]
    assert not files(home)


def test_a_source_is_replaced_only_when_asked(sample):
    sources.import_file(sample, "mine")
    records.remove("N2(g)@mine")
    with pytest.raises(InputError, match="already has"):
        sources.import_file(sample, "mine")
    sources.import_file(sample, "mine", replace=True)
    assert open_store("mine").knows("N2")
    undo()
    assert not open_store("mine").knows("N2")


def test_a_substance_of_two_records_is_edited_and_removed_as_one(sample):
    sources.import_file(sample, "mine")
    before = open_store("mine").material("Fe").state(1100)
    records.edit("Fe(a)", Fields(dfH="1"), "mine")
    assert pytest.approx(before.H + 1000) == open_store("mine").material("Fe").state(1100).H
    undo()
    records.remove("Fe(a)", "mine")
    assert not open_store("mine").knows("Fe")


@pytest.mark.parametrize(
    "name",
    [
        "../out",
        "a/b",
        "a\\b",
        "/tmp/x",
        "..",
        ".hidden",
        "nasa",
        "NASA",
        "User",
        "nul",
        "a\0",
        "x" * 99,
        "a@b",
    ],
)
def test_a_name_never_becomes_an_unchecked_path(sample, home, add, name):
    for attempt in (
        lambda: sources.import_file(sample, name),
        lambda: sources.copy_source("supplement", name),
        lambda: sources.remove_source(name),
        lambda: add(source=name),
    ):
        with pytest.raises(InputError):
            attempt()
    assert not list(home.glob("*.toml")) and not files(home)


def test_a_file_with_no_records_is_refused(tmp_path, home):
    (tmp_path / "notes.txt").write_text("nothing here\n")
    with pytest.raises(DataError):
        sources.import_file(tmp_path / "notes.txt")
    assert not files(home)


def test_every_kind_of_change_is_undone_in_turn(sample, home, add):
    def snapshot():
        return files(home), open_store().source_names

    history = []
    for change in (
        add,
        lambda: sources.import_file(sample, "mine"),
        lambda: sources.set_order(["mine", "nasa"]),
        lambda: records.edit("CO2", Fields(dfH="-1")),
        lambda: sources.copy_source("mine", "other"),
        lambda: records.remove("CaTiO3"),
        lambda: sources.remove_source("mine"),
    ):
        history.append((snapshot(), change().description))
        assert snapshot() != history[-1][0]
    for before, title in reversed(history):
        assert last_change() == title
        assert undo().description == f"Undone: {title}"
        assert snapshot() == before
    with pytest.raises(InputError, match="nothing to undo"):
        undo()


def test_an_order_keeps_the_users_edits_in_front(add):
    sources.set_order(["supplement"])
    add()
    assert open_store().source_names == ["user", "supplement"]
    with pytest.raises(InputError, match="Did you mean nasa"):
        sources.set_order(["nsa"])


def test_the_history_is_bounded_and_a_damaged_step_stops_only_undo(home, add, monkeypatch):
    monkeypatch.setattr(journal, "STEPS_KEPT", 3)
    for metal in ("Ca", "Sr", "Ba", "Mn"):
        add(f"{metal}TiO3(s)")
    assert len(journal.steps()) == 3
    journal.steps()[0].path.write_bytes(b"\xff{")
    with pytest.raises(DataError, match="damaged"):
        undo()
    add("CoTiO3(s)")
    assert "CoTiO3" in undo().description


def test_the_command_line(cli, monkeypatch, tmp_path):
    assert cli("db", "add", "CaTiO3(s)", "--dfH", "-1000kJ", "--S", "100", "--Cp", "90").status == 0
    assert cli("db", "edit", "CaTiO3", "--note", "x", "--units", "furlongs").status == 2
    assert last_change() == "Added CaTiO3(cr) to user"
    editor = tmp_path / "editor.py"
    editor.write_text(
        "import pathlib, sys; p = pathlib.Path(sys.argv[1])\n"
        "p.write_text(p.read_text().replace('90.0', '91.0'))"
    )
    monkeypatch.setenv("VISUAL", f"{sys.executable} {editor}")
    assert cli("db", "edit", "CaTiO3", "--format", "json").json["substances"][0]["Cp298"] == 91
    assert cli("db", "copy", "user", "spare").status == cli("db", "remove", "user").status == 0
    listed = cli("db", "list", "--format", "json").json
    assert {row["name"]: row["substances"] for row in listed["sources"]}["spare"] == 1
    assert "Removed the source user" in cli("db", "undo").out
    assert "CaTiO3(cr)" in cli("db", "list", "user").out


@pytest.mark.parametrize("action", ["add", "edit", "copy", "remove", "undo", "list", "order"])
def test_each_help_has_an_example(cli, action):
    assert f"thermoterm db {action}" in cli("db", action, "--help").out.partition("example:")[2]


def test_a_large_import_opens_on_its_counts_and_shows_ten_findings(cli, tmp_path):
    """Every record has a negative entropy."""
    record = (
        '[[substance]]\nname = "Ca{0}O(cr)"\nformula = "Ca{0}O"\nphase = "solid"\n'
        "interval = [{{ exponents = [0], T = [298.15, 900], cp = [{1}], h = 0, s = -9000 }}]\n"
    )
    (tmp_path / "many.toml").write_text("".join(record.format(n, 20 * n + 20) for n in range(2, 27)))
    report = store_report(sources.import_file(tmp_path / "many.toml"))
    assert next(iter(report.tables)) == "phases"
    assert report.data()["phases"] == [{"phase": "solid", "substances": 25}]
    findings = report.data()["findings"]
    assert len({finding["substance"] for finding in findings}) == 25
    assert report.warnings[10:] == [f"{len(findings) - 10} more findings; `check many` lists them all."]
