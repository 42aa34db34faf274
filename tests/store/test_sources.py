import pytest

import thermoterm
from thermoterm.engine.store import cache, catalog
from thermoterm.engine.store.settings import change_settings, read_settings
from thermoterm.engine.store.store import open_store

HEAD = 'format = "thermoterm-source"\nversion = 1\n'


def record(name, formula, phase, h):
    return (
        f'[[substance]]\nname = "{name}"\nformula = "{formula}"\nphase = "{phase}"\nexponents = [0]\n'
        f"[[substance.interval]]\nT = [200, 1184]\ncp = [10]\nh = {h}\ns = 0\n"
    )


@pytest.fixture
def write(home):
    def write(name, text):
        (home / "sources").mkdir(exist_ok=True)
        (home / "sources" / f"{name}.toml").write_text(text)

    return write


def test_a_later_source_adds_only_what_is_lacking(write):
    write("mine", HEAD + record("steam(g)", "H2O", "gas", 1))
    found = {s.name for s in open_store(["mine", "nasa"]).candidates({"H", "O"})}
    assert {"steam(g)", "H2O(L)", "H2(g)"} <= found
    assert "H2O(g)" not in found


def test_an_edit_replaces_only_its_own_record(write):
    write("user", HEAD + record("Fe(a)", "Fe", "solid", 1))
    found = {s.name: s.source for s in open_store().candidates({"Fe"})}
    assert (found["Fe(a)"], found["Fe(c)"]) == ("user", "nasa")
    assert thermoterm.props("Fe(a)@nasa").H[0] == pytest.approx(0, abs=0.01)


def test_imports_can_be_looked_up_but_stay_out_of_equilibria(write):
    write("mine", HEAD + record("UC(cr)", "UC", "solid", 7))
    assert thermoterm.props("UC", 300).H[0] == 3007
    assert "mine" not in {s.source for s in open_store().candidates({"U", "C"})}


def test_a_damaged_record_is_reported_and_the_rest_opens(write, cli):
    write("user", HEAD + record("UC(cr)", "UC", "solid", "oops") + record("U2C3(cr)", "U2C3", "solid", 1))
    done = cli("props", "U2C3", "-T", "300")
    assert done.status == 0
    assert "user.toml:11: skipped UC(cr)" in done.err


def test_a_newer_version_is_refused(write, cli):
    write("mine", "version = 99\n")
    assert "format version 99" in cli("find", "--source", "mine").err


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b.replace(b"10.0", b"11.0")])
def test_the_cache_is_disposable(write, home, damage):
    write("cached", HEAD + record("UC(cr)", "UC", "solid", 7))
    path = catalog.stored_paths()["cached"]
    before = set((home / "cache").iterdir())
    cache.stored_source("cached", path)
    (index,) = set((home / "cache").iterdir()) - before
    index.write_bytes(damage(index.read_bytes()))
    assert cache.stored_source("cached", path).substances()[0].state(300).H == 3007


def test_a_hand_edit_is_seen_at_once(write):
    for h in (1, 2):
        write("user", HEAD + record("UC(cr)", "UC", "solid", h))
        assert thermoterm.props("UC", 300).H[0] == 3000 + h


def test_a_home_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("THERMOTERM_HOME", str(tmp_path / "file" / "home"))
    source = cache.stored_source("supplement", catalog.stored_paths()["supplement"])
    assert source.substances()[0].formation_enthalpy == pytest.approx(-290300, abs=0.1)


def test_a_damaged_line_of_the_cache_is_read_again_from_the_source(write, home):
    write("torn", HEAD + record("UC(cr)", "UC", "solid", 7) + record("U2C3(cr)", "U2C3", "solid", 8))
    path = catalog.stored_paths()["torn"]
    cache.stored_source("torn", path)
    (index,) = (home / "cache").glob("torn-*")
    index.write_bytes(index.read_bytes().replace(b"8.0", b"9.0"))
    assert [s.state(300).H for s in cache.stored_source("torn", path).substances()] == [3007, 3008]
    assert not index.exists()


def test_a_source_that_cannot_be_opened_is_named_and_the_rest_serve(write, cli):
    write("user", "version = 99\n")
    write("other", "version = 99\n")
    done = cli("props", "benzene", "-T", "400")
    assert done.status == 0
    assert "The source user was left out" in done.err
    assert "The source other was left out" in cli("find", "benzene").err


def test_two_files_of_one_name_are_refused(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "x.toml").write_text(HEAD + record("UC(cr)", "UC", "solid", 7))
    with pytest.raises(thermoterm.InputError, match="Two sources are called x"):
        open_store([tmp_path / "a/x.toml", tmp_path / "b/x.toml"])


def test_settings_keep_their_comments_and_a_wrong_one_is_explained(home):
    (home / "settings.toml").write_text("version = 1\n# mine\nplain = true\n")
    change_settings(sources=("chemsep",))
    assert "# mine" in (home / "settings.toml").read_text()
    assert (open_store().source_names, read_settings().plain) == (["chemsep"], True)
    (home / "settings.toml").write_text("version = 1\nsources = 5\n")
    with pytest.raises(thermoterm.DataError, match="sources has the wrong kind of value"):
        change_settings(plain=False)
    assert (home / "settings.toml").read_text() == "version = 1\nsources = 5\n"


def test_formation_values_are_blank_where_an_element_has_no_data(write, cli):
    write("user", HEAD + record("PuC(cr)", "PuC", "solid", 7))
    report = cli("props", "PuC", "-T", "300", "--format", "json").json
    assert report["rows"][0]["dfG"] is None
    assert "no reference state for Pu" in report["notes"][-1]
