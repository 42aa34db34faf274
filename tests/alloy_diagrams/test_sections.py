"""Ternary sections and isopleths, against pycalphad's equilibria."""

import tomllib

import numpy as np
import pytest
from matplotlib.path import Path
from pytest import approx

from thermoterm.engine.cases.diagrams.ternary import TernaryCase
from thermoterm.engine.diagrams.polygons import area


@pytest.mark.parametrize("number", ["06", "07"])
def test_pycalphads_points_lie_in_the_fields_of_their_phases(corpus, number):
    case = tomllib.loads(next((corpus / "calphad/cases").glob(f"{number}-*")).read_text())
    first, second, third = case["components"]
    T = max(case["equilibrium"], key=lambda point: len(point["phase"]))["T"]
    report = TernaryCase(first=first, second=second, third=third, T=str(T)).run()
    regions = report.data()["regions"]
    assert not report.failed
    assert sum(abs(area(region["polygon"])) for region in regions) == approx(0.5, abs=1e-4)
    for point in (point for point in case["equilibrium"] if point["T"] == T):
        place = [point["x"].get(symbol, 1 - sum(point["x"].values())) for symbol in (second, third)]
        (region,) = (region for region in regions if Path(region["polygon"]).contains_point(place))
        assert sorted(name.partition("#")[0] for name in region["phases"]) == sorted(
            p["name"] for p in point["phase"]
        )
        if len(point["phase"]) == 3:
            corners = sorted([phase["x"][second], phase["x"][third]] for phase in point["phase"])
            assert np.array(sorted(region["polygon"])) == approx(np.array(corners), abs=2e-5)


def test_a_section_is_a_triangle_in_the_terminal_and_in_a_figure(cli, tmp_path):
    arguments = ("diagram", "ternary", "Fe", "Cr", "Ni", "-T", "1800", "--only", "LIQUID", "BCC_A2", "FCC_A1")
    assert "at% of Cr along the base" in cli(*arguments, "--plot").out
    assert cli(*arguments, "--by", "mass", "-o", tmp_path / "section.svg").status == 0
    assert "Ni [wt%]" in (tmp_path / "section.svg").read_text()


def test_the_cursor_reads_a_composition():
    case = TernaryCase(first="Fe", second="Cr", third="Ni", T="2500", only=("LIQUID", "BCC_A2"))
    probe = case.run().plots["diagram"]().probe
    assert probe(0.25, 0.0) == "Fe/Cr/Ni = 75.0/25.0/0.0 at%: liquid"
    assert probe(0.0, 0.5) == "outside the triangle"


def test_an_isopleth_is_in_percent_with_its_main_element_as_the_balance(cli):
    # pycalphad's tie-line at the eutectic of Pb-Sn runs from 26.887 to 74.040 at% Sn.
    feed = "Pb=100at% Sn=10:90at%"
    data = cli("diagram", "map", feed, "-T", "456.2:470", "--source", "sgte", "--format", "json").json
    assert [axis["unit"] for axis in data["axes"]] == ["at%", "K"]
    (region,) = (one for one in data["regions"] if sorted(one["phases"]) == ["FCC_A1", "LIQUID"])
    assert max(x for x, T in region["polygon"] if T < 456.21) == approx(74.04, abs=0.1)
    assert min(x for x, T in region["polygon"] if T < 456.21) == approx(26.89, abs=0.1)
