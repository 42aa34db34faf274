"""Whether an import joins equilibria, and what happens when the settings name a source that is not there."""

from pathlib import Path

import pytest

import thermoterm
from thermoterm.engine.store.store import open_store

SAMPLES = Path(__file__).parent.parent / "formats/samples"
USUAL = ["nasa", "supplement", "minerals", "nbs"]


@pytest.mark.parametrize(("file", "place"), [("freed.csv", 2), ("obigt.csv", 3), ("thermofun.json", 3)])
def test_a_free_set_joins_above_the_estimates_until_it_is_undone(file, place, cli):
    assert "would join equilibria" in cli("import", SAMPLES / file, "--name", "set", "--preview").err
    assert "set joins equilibria" in cli("import", SAMPLES / file, "--name", "set").err
    assert open_store().source_names == [*USUAL[:place], "set", *USUAL[place:]]
    cli("db", "undo")
    assert open_store().source_names == USUAL and not open_store().warnings


@pytest.mark.parametrize(("file", "order"), [("therm.dat", []), ("freed.csv", ["nasa", "nbs"])])
def test_otherwise_the_command_that_places_it_is_given_and_works(file, order, cli):
    cli("db", "order", *(order or ["--reset"]))
    told = " ".join(cli("import", SAMPLES / file, "--name", "mine").err.split())
    assert "mine does not join equilibria" in told and open_store().source_names == (order or USUAL)
    cli(*told.partition("fill gaps with it: thermoterm ")[2].partition(" note:")[0].split())
    assert open_store().source_names[-2:] == ["mine", "nbs"]


def test_a_free_set_makes_no_answer_worse(cli, tmp_path):
    heading = (SAMPLES / "obigt.csv").read_text().splitlines()[0]
    bare = "bare,NA,LaCl3*7H2O,cr,X,NA,2020,CGL,J,NA,-3178000,NA,NA,NA,0,0,0,0,0,0,0,NA"
    falling = "falling,NA,AuC,cr,X,NA,2020,CGL,J,NA,-900000,60,NA,NA,80,-0.1,0,0,0,0,0,1000"
    (file := tmp_path / "set.csv").write_text("\n".join([heading, bare, falling]))
    told = " ".join(cli("import", file).err.split())
    assert "failing a check: AuC(cr)" in told and "fuller records of nbs: LaCl3·7H2O(cr)" in told
    assert open_store().material("LaCl3·7H2O").substances[0].source == "nbs"
    assert "AuC(cr)" not in thermoterm.equilibrate({"Au": 1, "C": 1}, 500).species


def test_a_misspelt_bundled_source_is_named(cli, home):
    cli("db", "add", "UN(s)", "--dfH", "-290.3", "--S", "62.68", "--Cp", "47.95")
    (home / "settings.toml").write_text('version = 1\nsources = ["user", "nsa"]\n')
    result = cli("equil", "H2O=1", "-T", "3000")
    assert result.status and "settings.toml" in result.err and "Did you mean nasa?" in result.err
    assert cli("db", "order", "--reset").status == cli("equil", "H2O=1", "-T", "3000").status == 0


def test_a_removed_source_is_only_a_warning(cli, home):
    (home / "settings.toml").write_text('version = 1\nsources = ["mine", "nasa"]\n')
    result = cli("props", "H2O", "-T", "300")
    assert result.status == 0 and "'mine', which the store lacks" in result.err


def test_a_hand_edit_of_the_stated_enthalpy_is_warned_of_until_the_curve_is_moved(cli, home):
    cli("db", "add", "UN(s)", "--dfH", "-290.3", "--S", "62.68", "--Cp", "47.95")
    file = home / "sources/user.toml"
    file.write_text(file.read_text().replace("dfH298 = -290300", "dfH298 = -296000"))
    for command in (["props", "UN"], ["reaction", "2U + N2 = 2UN"], ["equil", "UN=1"]):
        warnings = " ".join(cli(*command, "-T", "300", "--format", "json").json["warnings"])
        assert 'db edit "UN(cr)" --dfH "-296 kJ/mol"' in warnings
    cli("db", "edit", "UN(cr)", "--dfH", "-296 kJ/mol")
    (record,) = open_store().select(["UN(cr)"])
    assert record.formation_enthalpy == pytest.approx(-296000) and not record.faults
