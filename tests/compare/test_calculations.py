import math

import pytest

from thermoterm.engine.cases.compare.case import CompareCase
from thermoterm.engine.errors import InputError, RangeError

SHIFT = ("CO(g)", "H2O(g)", "H2(g)")


@pytest.fixture
def mine(nasa, source):
    """The water-gas species, with CO2 less stable by 5 kJ and under another name."""
    return source(*map(nasa, SHIFT), nasa("CO2(g)", dH=5000, name="OCO(g)"))


def run(text, *sources, **fields):
    return CompareCase(names=(text,), source=sources, **fields).run()


def test_a_reaction_side_by_side(mine):
    report = run("CO + water = carbon dioxide + H2", "nasa", mine, T="300:1500:300")
    ours, theirs = report.data()["reactions"].values()
    assert [b["dG"] - a["dG"] for a, b in zip(ours["rows"], theirs["rows"], strict=True)] == pytest.approx(
        [5000] * 5
    )
    assert theirs["crossings"][0] < ours["crossings"][0] - 100
    assert any("taken as H2O(g)" in note for note in report.notes)
    assert all(build().series for build in report.plots.values())


def test_a_source_that_lacks_a_substance_is_named_and_can_be_filled(mine):
    with pytest.raises(InputError, match=r"mine\.toml lacks CH4"):
        run("CH4 + CO2 = CO + H2", "nasa", mine)
    ours, filled = run("CH4 + CO2 = CO + H2", "nasa", f"{mine}+nasa", T="1000").data()["reactions"].values()
    assert filled["rows"][0]["dH"] - ours["rows"][0]["dH"] == pytest.approx(-5000)


def test_the_users_edits_are_compared_with_the_originals(nasa, source, home):
    (home / "sources").mkdir()
    source(nasa("CaO(cr)", dH=2000), name=home / "sources/user.toml")
    edited, original = run("CaCO3 = CaO + CO2", T="1000").data()["reactions"].values()
    assert edited["rows"][0]["dG"] - original["rows"][0]["dG"] == pytest.approx(2000)


def test_the_source_that_is_out_of_range_is_named():
    with pytest.raises(RangeError, match="In chemsep"):
        run("CO + H2O = CO2 + H2", T="3000")


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("N2O4=2NO2", "reactions"),
        ("N2O4 = 2 NO2", "reactions"),
        ("N2O4 <=> NO2", "reactions"),
        ("N2O4 == NO2", "reactions"),
        ("N2O4=1", "equilibria"),
        ("N2O4 = 2.5 g", "equilibria"),
        ("N2O4=1:2:1 N2=1", "equilibria"),
    ],
)
def test_equations_and_feeds_are_told_apart(text, key):
    assert list(run(text, T="300").data()) == [key]


def test_an_equilibrium_side_by_side(mine):
    report = run("CO=1 H2O=1", "nasa", mine, T="800:1200:200", only=("CO", "H2O", "H2", "carbon dioxide"))

    def log_K(point):
        n = point["moles"]
        return math.log(n["CO2(g)"] * n["H2(g)"] / (n["CO(g)"] * n["H2O(g)"]))

    ours, theirs = (result["points"] for result in report.data()["equilibria"].values())
    for a, b in zip(ours, theirs, strict=True):
        assert log_K(a) - log_K(b) == pytest.approx(5000 / (8.314463 * a["T"]), rel=1e-5)
    assert all(build().series for build in report.plots.values())
    assert len(report.tables["points"]()) == 3 and len(report.tables["species"]()) == 4


def test_a_species_that_one_source_lacks_is_pointed_out(mine):
    assert any("mine.toml lacks C(gr)" in note for note in run("CO=2 H2=0.1", "nasa", mine, T="800").notes)


def test_flame_temperatures_and_a_feed_that_differs(mine):
    report = run("CO=1 H2O=0.05", "nasa", mine, hold="HP", omit=("C(gr)", "CH4"))
    assert any(fact.label == "Largest difference in T" and fact.value > 1 for fact in report.facts)
    assert any("H2O(L) in nasa" in warning for warning in report.warnings)
