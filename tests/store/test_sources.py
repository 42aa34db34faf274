import pytest

import thermoterm
from thermoterm.engine.store import cache, catalog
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
    assert "UC(cr)" not in {s.name for s in open_store().candidates({"U", "C"})}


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
