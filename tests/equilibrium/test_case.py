"""The `equil` command and its report."""

import math
import re

import pytest
from pytest import approx

from thermoterm import InputError
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.parsing import parse_feed, parse_reactant, parse_solution


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CH4=1 O2=2", {"CH4": [1], "O2": [2]}),
        (" CH4 = 1, O2 = 2; N2=1e-3 ", {"CH4": [1], "O2": [2], "N2": [1e-3]}),
        ("CH4=1,O2=2", {"CH4": [1], "O2": [2]}),
        ("CH4=1 + O2=2 kmol", {"CH4": [1], "O2": [2000]}),
        ("C=1, 2, 3 O2=0:1:0.5 mol", {"C": [1, 2, 3], "O2": [0, 0.5, 1]}),
        ("carbon dioxide=5 g C4H10,isobutane=1", {"carbon dioxide": [0.005], "C4H10,isobutane": [1]}),
        (
            "CH4 GAS=1 1,3-butadiene=2 Na+=1 e-=1",
            {"CH4 GAS": [1], "1,3-butadiene": [2], "Na+": [1], "e-": [1]},
        ),
        ("CH4@nasa=1@25 C C=2", {"CH4@nasa": [1], "C": [2]}),
        ("UO2 + 2 C + 0.5N2", {"UO2": [1], "C": [2], "N2": [0.5]}),
        ("H2O", {"H2O": [1]}),
        (
            "CH4:1, O2: 2 C4H10,n-butane:1e-3,N2:7.52",
            {"CH4": [1], "O2": [2], "C4H10,n-butane": [1e-3], "N2": [7.52]},
        ),
    ],
)
def test_feeds(text, expected):
    assert {item.name: item.amount.values for item in parse_feed(text)} == expected


@pytest.mark.parametrize(
    ("feed", "message", "position"),
    [
        ("CH4=1 O2", "an amount", 6),
        ("CH4=1 O2=", "Expected a number", 9),
        ("CH4=1 O2=two", "Expected a number", 9),
        ("CH4=1 O2=2st", "Unknown amount unit", 10),
        ("CH4=-1", "at least 0", 4),
        ("CH4=1@hot", "Expected a number", 6),
        ("CH4=1 =2", "missing", 6),
        ("CH4=1 Xx2=2", "Xx", 6),
        ("CH4 O2=2", "each substance an amount", 0),
    ],
)
def test_an_error_points_into_the_feed(feed, message, position):
    with pytest.raises(InputError, match=message) as caught:
        EquilibriumCase(feed=feed).run()
    assert (caught.value.text, caught.value.position) == (feed, position)


def test_solutions_and_reactants():
    name, members, excess = parse_solution("melt: NaCl, NaF(L) = 0.5 KCl(L)=exp(0.1 - 500/T) KF=exp(-2e3/T)")
    assert name == "melt" and not excess
    assert members == (("NaCl", 0, 0), ("NaF(L)", math.log(0.5), 0), ("KCl(L)", 0.1, -500), ("KF", 0, -2000))
    with pytest.raises(InputError, match="Start a solution with its name"):
        parse_solution("NaCl NaF")
    for gamma in ("0", "inf", "exp(T)", "1-500/T", "exp(1"):
        with pytest.raises(InputError, match="Write an activity coefficient") as caught:
            parse_solution(f"melt: NaCl={gamma}")
        assert caught.value.position == 11
    assert parse_reactant("oil: C12H26 -350")[:4] == ("oil", "C12H26", -350e3, 298.15)
    assert parse_reactant("C -1 MJ/kg @ 100C")[:4] == ("C", "C", approx(-12011, abs=1), 373.15)


def test_json(cli):
    outcome = cli("equil", "UO2=1 C=2 N2=1", "-T", "1500,2100", "-P", "1atm", "--format", "json")
    point = outcome.json["points"][1]
    assert (outcome.status, point["T"], point["P"], point["converged"]) == (0, 2100, 101325, True)
    assert point["moles"]["UN(cr)"] == approx(0.3799, abs=5e-5)
    assert point["certificate"]["balance"] <= 1e-9


def test_an_unsolved_point_gives_status_1_and_a_refusal_2(cli):
    outcome = cli("equil", "N2=1", "-T", "100,300", "--format", "json")
    first, second = outcome.json["points"]
    assert outcome.status == 1 and "not solved" in outcome.err
    assert not first["converged"] and first["moles"]["N2(g)"] is None and "100 K" in first["reason"]
    assert second["converged"]
    outcome = cli("equil", "N2=1", "-T", "100")
    assert outcome.status == 2 and "--extrapolate" in outcome.err


def test_a_grid_in_mass_and_per_kilogram(cli):
    points = cli(
        "equil", "Ar=1,2kg", "-P", "1,2", "--hold", "HP", "-H", "52.03kJ/kg", "--format", "json"
    ).json["points"]
    assert [(round(p["mass"]), p["P"]) for p in points] == [(1, 1e5), (1, 2e5), (2, 1e5), (2, 2e5)]
    assert [p["T"] for p in points] == approx([398.15] * 4, abs=0.02)  # Cp = 520.3 J/(kg K)


def test_own_temperatures_and_reactants(cli):
    assert cli("equil", "Ar=3 He=1@800", "-T", "400", "--hold", "hp", "--format", "json").json["points"][0][
        "T"
    ] == approx(500)
    arguments = "gas=1 O2=2 N2=7.52", "--reactant", "gas: CH4(g) -74.6", "--hold", "HP", "-P", "1atm"
    assert cli("equil", *arguments, "--format", "json").json["points"][0]["T"] == approx(2223.96, abs=0.01)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"feed": "CaCO3=1", "T": "900:1500:200"}, [(1159.1, ["CaCO3(cr)"], ["gas", "CaO(cr)"])]),
        (
            {"feed": "Na2O=1", "T": "1500,900"},
            [
                (1023, ["Na2O(c)"], ["Na2O(b)"]),
                (1243, ["Na2O(b)"], ["Na2O(a)"]),
                (1405, ["Na2O(a)"], ["Na2O(L)"]),
            ],
        ),
        (
            {"feed": "NaCl=0.7 NaF=0.3", "T": "900,947.95", "solution": ("melt: NaCl NaF",)},
            [(947.9, ["NaF(cr)"], ["melt"])],
        ),
        ({"feed": "Mg=1 O2=0.1:1:0.1", "T": "500"}, [(0.5, ["Mg(cr)"], ["gas"])]),
    ],
)
def test_boundaries(fields, expected):
    found = EquilibriumCase(**fields).run().data()["boundaries"]
    assert [(round(b["value"], 1), b["vanishing"], b["appearing"]) for b in found][
        : len(expected)
    ] == expected


@pytest.mark.parametrize(
    "fields",
    [
        {"feed": "CH4=1 H2O=1", "T": "900"},
        {"feed": "C17H19NO3=1 O2=10", "T": "100,900,1500"},
        {"feed": "H2=0:2:1g O2=1", "P": "0.1:10:log2", "hold": "HP"},
        {"feed": "H=2 O=1", "elements": True, "T": "300,8000", "ions": True},
        {"feed": "Fe=1", "T": "100,1000", "omit": ("gas",), "extrapolate": True},
        {"feed": "N2O4=1", "T": "300,350", "hold": "TV", "only": ("N2O4", "NO2"), "method": "gradient"},
    ],
)
def test_every_table_and_plot_can_be_built(fields):
    report = EquilibriumCase(**fields).run()
    for name, make in report.tables.items():
        assert len({len(column.values) for column in make().columns}) == 1, name
    assert len(report.tables["totals"]()) == len(report.data()["points"])
    assert bool(report.plots) == (len(report.data()["points"]) > 1)
    for name, make in report.plots.items():
        plot = make()
        lengths = [len(values) for series in plot.series for values in (series.x, series.y)]
        assert len({*lengths, *(len(values) for _, values in plot.other_x)}) == 1, name


@pytest.mark.parametrize(
    ("feed", "T", "label"),
    [
        ("Fe=1", "1100,1200", "Fe(a) → Fe(c) at"),
        ("CaCO3=1 CaO=1", "1100,1200", "CaCO3(cr) vanishes, gas appears at"),
        ("CaCO3=1", "1100,1200", "CaCO3(cr) vanishes, gas and CaO(cr) appear at"),
        ("UN=1 N2=1", "2600,2700", "End of data: UN(cr) vanishes, U(L) appears at"),
    ],
)
def test_a_change_is_called_what_it_is(feed, T, label):
    assert EquilibriumCase(feed=feed, T=T).run().facts[-1].label == label


def test_stepping_through_a_grid():
    case = EquilibriumCase(feed="CaCO3=1", T="900:1500:100", P="0.1,1", along="T")
    slices = case.run().plots["moles"]().slices
    assert slices.labels == ["P = 0.1 bar", "P = 1 bar"]
    assert slices.plot(1).marks[0].x == approx(1159.1, abs=0.05) and slices.plot(0).marks[0].x < 1050
    plot = EquilibriumCase(feed="CaCO3=1", T="900:1500:100", P="0.1,1", along="P").run().plots["G"]()
    assert plot.x.name == "P" and len(plot.slices.labels) == 7


def test_the_checklist_round_trips():
    case = EquilibriumCase(feed="NaCl=1 NaF=1", solution=("melt: NaCl NaF",), omit=("Na", "NaF(L) in melt"))
    unticked = [candidate.name for candidate in case.candidates() if not candidate.included]
    assert set(unticked) == {"Na(g)", "Na(cr)", "Na(L)", "NaF(L) in melt"}
    again = EquilibriumCase(feed=case.feed, solution=case.solution, omit=tuple(unticked))
    assert again.candidates() == case.candidates()


def cells(table):
    return {column.name: list(column.values) for column in table.columns}


def test_the_tables_of_one_point():
    """Limestone in argon at 1300 K and 2 bar is wholly calcined."""
    tables = EquilibriumCase(feed="CaCO3=2 Ar=6", T="1300", P="2", only=("CaCO3 CaO CO2 Ar",)).run().tables
    species = cells(tables["moles"]())
    assert species["species"] == ["CaO(cr)", "Ar(g)", "CO2(g)"]
    assert species["amount"] == approx([2, 6, 2])
    assert species["mass"] == approx([2 * 0.056077, 6 * 0.039948, 2 * 0.044009], rel=1e-4)
    assert species["mole fr."] == approx([1, 0.75, 0.25])
    assert species["mass fr."] == approx([1, 0.73141, 0.26859], rel=1e-4)
    assert species["pressure"] == approx([math.nan, 1.5e5, 0.5e5], nan_ok=True)
    phases = cells(tables["phases"]())
    assert (phases["phase"], phases["amount"]) == (["gas", "CaO(cr)"], approx([8, 2]))
    assert phases["share of O"] == approx([2 / 3, 1 / 3])
    assert cells(tables["saturation"]())["absent phase"][0] == "CaCO3(cr)"


def test_totals_of_an_ideal_gas():
    """Two moles of argon, for which Cp = 5R/2, heated from 298.15 K."""
    report = EquilibriumCase(feed="Ar=2", T="400,500").run()
    totals, specific = cells(report.tables["totals"]()), cells(report.tables["specific"]())
    assert totals["Heat"] == approx([5 * R * 101.85, 5 * R * 201.85], rel=1e-5)
    assert totals["V"] == approx([2 * R * 400 / 1e5, 2 * R * 500 / 1e5])
    assert specific["Specific Cp"] == approx([520.3, 520.3], rel=1e-4)
    assert list(report.plots["specific-Cp"]().series[0].y) == specific["Specific Cp"]


def test_the_heat_is_missing_where_the_feed_has_no_enthalpy(cli):
    assert (
        cli("equil", "C17H19NO3=1 O2=30", "-T", "900", "--format", "json").json["points"][0]["heat"] is None
    )


def test_many_changes_are_counted_above_the_table():
    """Iron has three transitions and boils, and sodium melts and boils."""
    report = EquilibriumCase(feed="Fe=1 Na=1", T="300:3300:100").run()
    assert report.facts[-1][:2] == ("Phase changes", "6, in the table 'boundaries'")
    assert cells(report.tables["boundaries"]())["kind"].count("transition") == 4


def test_reactions_of_a_flame_are_for_the_temperature_that_is_found():
    case = EquilibriumCase(feed="H2=2 O2=1 N2=20", hold="HP", only=("H2 O2 N2 H2O(g)",))
    ((low, high, equations),) = case.reactions()
    assert low == high == approx(case.run().data()["points"][0]["T"]) and low > 900
    assert equations == ["O2(g) + 2 H2(g) = 2 H2O(g)"]


def test_a_whole_name_chooses_the_axis_before_a_substance_does():
    case = {"feed": "P=1,2 Ar=1", "T": "900", "P": "1,2,3"}
    axes = [EquilibriumCase(**case, along=name).run().plots["G"]().x for name in ("P", "P fed")]
    assert [(axis.name, axis.unit) for axis in axes] == [("P", "Pa"), ("P fed", "mol")]


@pytest.mark.parametrize(
    ("arguments", "phrases"),
    [
        (["N2=1", "-T", "100,300"], ["the feed at -173.15 °C", "N2(g) (-73.15 to 19726.8 °C)"]),
        (["UO2=1 C=2 N2=1", "-T", "2700"], ["present up to 2354.85 °C", "UN(cr) (25 to 2354.85 °C)"]),
        (["Ar=1", "--hold", "HP", "-H", "-5"], ["would be below -73.15 °C"]),
        (["H2O=1", "-P", "500", "--hold", "HP", "-H", "-245"], ["gap at 326.85 °C"]),
        (["H2(L)=1@300", "--hold", "HP"], ["-252.88 °C only"]),
        (
            ["CH4=1 O2=2@25C", "-T", "30,40,50C", "-P", "1,2atm", "--hold", "HP", "--plot"],
            ["CH4(g) at 30 to 50 °C; O2(g) at 25 °C", "P = 1 atm"],
        ),
    ],
)
def test_messages_follow_the_users_units(cli, arguments, phrases):
    said = cli("equil", *arguments, "--units", "C,atm").err
    assert [phrase for phrase in phrases if phrase not in said] == []
    assert not re.search(r"\d (K|bar)\b", said)
