import math
from dataclasses import replace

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
    assert list(report.plots) == ["dG", "logK", "dH", "dS", "dCp"]
    first, second = report.plots["dH"]().series
    assert [b - a for a, b in zip(first.y, second.y, strict=True)] == pytest.approx([5000] * len(first.x))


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
    less_CO2 = [b["moles"]["CO2(g)"] - a["moles"]["CO2(g)"] for a, b in zip(ours, theirs, strict=True)]
    lines = {line.name: list(line.y) for plot in report.plots.values() for line in plot().series}
    assert lines["CO2(g) mine.toml - nasa"] == less_CO2 and max(less_CO2) < 0
    assert lines["CO(g) nasa"] == [point["moles"]["CO(g)"] for point in ours]
    assert len(report.tables["points"]()) == 3 and len(report.tables["species"]()) == 4


def test_a_species_that_one_source_lacks_is_pointed_out(mine):
    assert any("mine.toml lacks C(gr)" in note for note in run("CO=2 H2=0.1", "nasa", mine, T="800").notes)


def test_flame_temperatures_and_a_feed_that_differs(mine):
    report = run("CO=1 H2O=0.05", "nasa", mine, hold="HP", omit=("C(gr)", "CH4"))
    assert any(fact.label == "Largest difference in T" and fact.value > 1 for fact in report.facts)
    assert any("H2O(L) in nasa" in warning for warning in report.warnings)


def test_the_reaction_table_gives_each_source_and_the_differences(mine, nasa, source):
    third = source(*map(nasa, SHIFT), nasa("CO2(g)", dS=-2), name="third.toml")
    table = run("CO + H2O = CO2 + H2", "nasa", mine, third, T="500,1000").tables["all"]()
    columns = {column.name: column.values for column in table.columns}
    assert columns["ΔG mine.toml - nasa"] == pytest.approx([5000, 5000])
    assert columns["ΔG third.toml - nasa"] == pytest.approx([1000, 2000])
    assert columns["ΔS third.toml - nasa"] == pytest.approx([-2, -2])
    expected = [-5000 / (8.314463 * T * math.log(10)) for T in (500, 1000)]
    assert columns["log K mine.toml - nasa"] == pytest.approx(expected)


def test_by_default_a_reaction_is_compared_where_all_sources_have_data():
    rows = run("CO + H2O = CO2 + H2").data()["reactions"]["nasa"]["rows"]
    assert (rows[0]["T"], rows[-1]["T"]) == (298.15, 1500)  # ChemSep's heat capacities end there


def test_a_curve_ends_with_its_sources_data():
    nasa, chemsep = run("CO + H2O = CO2 + H2", T="1400").plots["dG"]().series
    assert [math.isnan(y) for y in chemsep.y] == [T > 1500 for T in chemsep.x]
    assert max(nasa.x) > 1500 and not any(map(math.isnan, nasa.y))


def test_sources_with_no_common_temperature_are_refused(nasa, source):
    def part(name, index):
        record = nasa(name)
        return replace(record, curve=replace(record.curve, intervals=(record.curve.intervals[index],)))

    cold = source(part("N2(g)", 0), part("N(g)", 0), name="cold.toml")
    hot = source(part("N2(g)", 2), part("N(g)", 2), name="hot.toml")
    with pytest.raises(RangeError, match=r"cold\.toml 200-1000 K, hot\.toml 6000-20000 K"):
        run("N2 = N", cold, hot)


def test_liquid_water_is_never_compared_with_steam(nasa, source):
    gases = [nasa("H2(g)"), nasa("O2(g)")]
    wet, dry = (
        source(*gases, nasa("H2O(L)"), name="wet.toml"),
        source(*gases, nasa("H2O(g)"), name="dry.toml"),
    )
    with pytest.raises(InputError, match=r"no common form: wet\.toml has H2O\(L\); dry\.toml has H2O\(g\)"):
        run("H2 + O2 = H2O", wet, dry, T="300")


def test_a_guessed_isomer_is_named_in_a_reaction_and_an_equilibrium(nasa, source):
    mine = source(nasa("C2H4(g)"), nasa("H2(g)"), nasa("C2H2,acetylene(g)", dH=100, name="C2H2(g)"))
    guess = "nearest values: C2H2,acetylene(g) = C2H2(g)."
    assert any(guess in note for note in run("C2H4 = C2H2 + H2", "nasa", mine, T="1500").notes)
    assert any(guess in note for note in run("C2H4=1", "nasa", mine, T="1500", omit=("C(gr)",)).notes)


def test_a_source_that_cannot_solve_is_left_out_with_its_reason(mine):
    report = run("CO=1 H2O=1", "nasa", mine, "supplement", T="1000")
    assert report.sources == ["nasa", "mine.toml"]
    assert any(warning.startswith("supplement is left out: ") for warning in report.warnings)
    with pytest.raises(InputError, match=r"In mine\.toml: It has none of the species.* Only nasa gives"):
        run("CH4=1", "nasa", mine, T="1000", only=("CH4",))
    with pytest.raises(InputError, match=r"\bU\b"):
        run("U=1", "chemsep", mine, T="1000")


def test_the_flame_temperature_of_each_source_is_tabulated_and_plotted(mine):
    report = run("CO=1 H2O(g)=0.5,1", "nasa", mine, hold="HP", only=("CO", "H2O(g)", "H2", "carbon dioxide"))
    columns = {column.name: column.values for column in report.tables["points"]().columns}
    assert all(columns["T nasa"] > columns["T mine.toml"] + 10)  # the shift gives 5 kJ/mol less heat there
    lines = {line.name: list(line.y) for line in report.plots["T"]().series}
    assert lines == {"nasa": list(columns["T nasa"]), "mine.toml": list(columns["T mine.toml"])}
