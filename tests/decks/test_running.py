"""What the stored outputs do not show: rarer problems, messages, CEA's two files, and the command."""

import json
import re

import pytest

from thermoterm.engine.cases.deck.case import DeckCase
from thermoterm.engine.cases.files import decks_in, read_case
from thermoterm.engine.errors import DataError, InputError
from thermoterm.tui.cli.main import main

LOX = "reac fuel H2(L) wt=1\n oxid O2(L) wt=6\n"


@pytest.fixture
def states(run_deck):
    return lambda text: run_deck(f"{text}\nend\n").data()["problems"][0]["states"]


@pytest.mark.parametrize("hold", ["tp", "hp", "sp", "tv", "uv", "sv"])
def test_every_held_pair_returns_to_the_same_state(states, hold):
    (flame,) = states(f"{LOX}prob hp p=50")
    given = {key: f"{key}/r={flame[key] / 8314.51!r}" for key in "hus"}
    given |= {"t": f"t={flame['T']!r}", "p": "p=50", "v": f"rho,kg/m**3={flame['density']!r}"}
    (state,) = states(f"reac name H2 wt=1 name O2 wt=6\nprob {hold} {given[hold[0]]} {given[hold[1]]}")
    assert (state["T"], state["P"]) == pytest.approx((flame["T"], 50e5), rel=1e-6)


def test_a_rocket_at_an_assigned_temperature_or_enthalpy(states):
    plain = states(f"{LOX}prob rocket eq p=50 sup=10")
    for words in (f"t={plain[0]['T']!r}", f"h/r={plain[0]['h'] / 8314.51!r}"):
        assigned = states(f"reac fuel H2 wt=1 oxid O2 wt=6\nprob rocket eq p=50 sup=10 {words}")
        assert assigned[-1]["Isp"] == pytest.approx(plain[-1]["Isp"], rel=1e-5)


@pytest.mark.parametrize("ratio", ["o/f=4", "f/a=0.25", "%fuel=20"])
def test_mixture_ratios(states, ratio):
    assert states(f"{LOX}prob hp p=1 {ratio}")[0]["of"] == pytest.approx(4)


def test_a_frozen_flow_leaves_out_the_exits_before_its_freezing(states):
    found = states(f"{LOX}prob rocket eq fr nfz=3 p=50 pi/p=10,5 sub=2 sup=40")
    assert [one["frozen"] for one in found] == [False] * 6 + [True] * 4
    assert found[-1]["area_ratio"] == pytest.approx(40, rel=1e-4) and found[-1]["Isp"] < found[5]["Isp"]


def test_all_four_shocks_come_in_ceas_order_and_conserve_mass(states):
    found = states("reac name O2 moles=1 t=300\nprob shock inc ref eq fr p=0.1 mach1=8")
    places = ["initial", "incident", "reflected", "reflected"]
    assert [one["name"] for one in found] == places * 2
    assert [one["frozen"] for one in found] == [False, False, True, False, True, True, True, False]
    for ahead, behind in ((1, 2), (1, 3), (5, 6), (5, 7)):
        wall = found[behind]
        inflow = found[ahead]["gas_speed"] + wall["speed"]
        assert found[ahead]["density"] * inflow == pytest.approx(wall["density"] * wall["speed"], rel=1e-5)
    assert found[2]["molar_mass"] == pytest.approx(found[1]["molar_mass"])


def test_a_name_in_only_is_one_phase(states):
    (state,) = states("reac name H2O moles=1\nprob tp t=300 p=1\nonly H2O H2 O2")
    assert state["mole_fractions"]["H2O(g)"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("reac name Air t=220\nprob hp p=1", "beyond its data"),
        ("reac name Air t=220\nprob shock inc fr p=1 u1=900", "beyond its data"),
        ("reac name CH4\nprob hp p=1", "has no temperature"),
        ("reac name N2 moles=1 name H2 moles=3\nprob tp t=700 p=600", "far from ideal"),
        (f"{LOX}prob rocket p=50", "so it is frozen"),
        (f"{LOX}prob rocket eq p=50 ac/at=2", "no effect without `fac`"),
        (f"{LOX}prob rocket fac p=50 ac/at=2 sub=3", "wider than the chamber"),
        (f"{LOX}prob hp p=1\noutp plot t isp", "no 'isp' to plot"),
        (f"{LOX}prob hp p=1\nonly H2 O2 H2O OH Steam", "not in the data"),
    ],
)
def test_warnings(run_deck, text, warning):
    report = run_deck(f"{text}\nend\n")
    assert not report.failed and any(warning in one for one in report.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reac name O2(L) t=120\nprob hp p=1", r":1: 'O2\(L\)' has an enthalpy only at 90.17 K"),
        ("reac name H2O(L) t=900\nprob hp p=1", "its data cover"),
        ("reac name Parafin\nprob hp p=1", "Did you mean Paraffin"),
        ("reac name wax C 1 H 2\nprob hp p=1", "needs an enthalpy"),
        ("reac name H2 name O2\nprob hp p=1", "needs an amount"),
        (f"{LOX}prob rocket eq p=50 sup=0.5", ":3: An area ratio must be at least 1"),
        (f"{LOX}prob det p=1", "not a gas"),
        ("reac name N2\nprob det p=1", "cannot detonate"),
        ("reac name N2\nprob shock inc eq p=1 u1=100", "not supersonic"),
    ],
)
def test_refusals(run_deck, text, message):
    with pytest.raises(DataError, match=message):
        run_deck(f"{text}\nend\n")


def test_one_faulty_problem_does_not_lose_the_others(run_deck):
    report = run_deck(f"{LOX}prob hp p=1\nend\nreac name Nothing\nend\n")
    good, bad = report.data()["problems"]
    assert report.failed and good["states"] and ":5: 'Nothing'" in bad["error"]
    assert "FATAL ERROR" in report.documents[".out"]()


def test_only_nasa_is_used_unless_asked(run_deck):
    text = "reac name CaCO3(cr) wt=1 name SiO2(a-qz) wt=1\nprob tp t=1200 p=1\nend\n"
    assert run_deck(text).sources == ["nasa"]
    assert run_deck(text, source=("nasa", "minerals")).sources == ["nasa", "minerals"]


def test_the_plot_file(run_deck):
    """The values are those of the reference cases of LOX and LH2 at 200 bar, from cea 3.3.4."""
    report = run_deck(f"{LOX}prob rocket eq fr p=200 pi/p=10\noutp plot o/f p isp ispfz H2O\nend\n")
    lines = report.documents[".plt"]().splitlines()
    assert lines[0] == lines[-1] == "#  o/f         p           isp         ispfz       H2O         "
    assert lines[1] == "   6.0000E+00  2.0000E+02  0.0000E+00  0.0000E+00  6.8574E-01"
    assert lines[3] == "   6.0000E+00  2.0000E+01  2.9553E+03  2.9023E+03  7.4464E-01"
    with pytest.raises(InputError, match="no plot file"):
        run_deck(f"{LOX}prob hp p=1\nend\n").documents[".plt"]()


@pytest.mark.parametrize("number", [1, 2, 6, 7, 9, 12])
def test_every_table_and_plot_is_built(number):
    report = DeckCase(deck=f"rp1311-{number}").run()
    assert all(len(table()) for table in report.tables.values())
    assert report.plots and all(plot().series for plot in report.plots.values())


def test_the_command_writes_ceas_files_and_a_deck_opens_as_a_case(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.inp").write_text(f"{LOX}prob rocket eq p=200 sup=69\noutp plot t\nend\n")
    (tmp_path / "chem.inp").write_text("ELEMENTS H END\n")
    assert main(["cea", "a", "-o", "a.out", "-o", "a.plt", "--format", "json"]) == 0
    exit_state = json.loads(capsys.readouterr().out)["problems"][0]["states"][-1]
    assert exit_state["Ivac"] == pytest.approx(4538.822, rel=1e-4)
    assert re.search(r"^ Ivac, M/SEC {16}2867.2   4538.8$", (tmp_path / "a.out").read_text(), re.MULTILINE)
    assert len((tmp_path / "a.plt").read_text().splitlines()) == 5
    assert read_case("a.inp").case == DeckCase(deck="a.inp")
    assert [path.name for path in decks_in(tmp_path)] == ["a.inp"]
    assert main(["props", "H2", "--source", "a.inp"]) == 2
    assert "thermoterm cea" in capsys.readouterr().err
