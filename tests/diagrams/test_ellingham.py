import math
from itertools import pairwise

import numpy as np
import pytest

from thermoterm import equilibrate
from thermoterm.engine.cases.diagrams.ellingham import EllinghamCase
from thermoterm.engine.constants import R


def line(data, name):
    return next(line for line in data["lines"] if line["name"] == name)


def crossing(data, *names):
    (found,) = (c for c in data["crossings"] if set(c["lines"]) == set(names))
    return found


def test_the_carbon_lines_meet_at_the_boudouard_temperature(diagram):
    found = crossing(diagram("ellingham", "Fe", "Al", "Mg", "C"), "C/CO", "C/CO2", "CO/CO2")
    assert found["T"] == pytest.approx(973.1, abs=0.05)
    assert found["equation"] == "C(gr) + CO2(g) = 2 CO(g)"


def test_kinks_lie_at_melting_and_boiling(diagram, stable):
    magnesium = line(diagram("ellingham", "Mg"), "Mg/MgO")
    melts, boils = magnesium["kinks"]
    assert (melts["T"], melts["change"], boils["change"]) == (923, "melts", "boils")
    around = boils["T"] + np.array([-0.1, 0.1])
    assert stable({"Mg": 1}, around, only=["Mg"]) == [{"Mg(L)"}, {"gas"}]
    assert magnesium["pieces"][-1]["equation"] == "2 Mg(g) + O2(g) = 2 MgO(cr)"


@pytest.mark.parametrize(
    ("kind", "element", "gas", "T"),
    [
        ("oxides", "Fe", "O2", 700),
        ("oxides", "Fe", "O2", 1300),
        ("oxides", "Ti", "O2", 1500),
        ("oxides", "Cu", "O2", 1100),
        ("sulfides", "Ni", "S2", 700),
        ("chlorides", "Fe", "Cl2", 450),
        ("fluorides", "Cu", "F2", 800),
        ("nitrides", "Cr", "N2", 1100),
    ],
)
def test_each_line_is_the_pressure_over_its_two_phases_at_equilibrium(diagram, kind, element, gas, T):
    data = diagram("ellingham", element, "--kind", kind, "-T", f"{T}:{T + 1}")
    assert data["lines"]
    for one in data["lines"]:
        sides = one["name"].split("/")
        result = equilibrate(dict.fromkeys(sides, 1) | {"Ar": 1e-3}, T)
        present = {
            name.split("(")[0] for name, n in zip(result.phases, result.phase_moles[0], strict=True) if n
        }
        assert present == {"gas", *sides}
        pressure = result.partial_pressures[0, result.species.index(f"{gas}(g)")] / 1e5
        assert one["dG"][0] == pytest.approx(R * T * math.log(pressure), abs=0.5)


def test_carbides_are_per_mole_of_carbon(diagram, cli):
    data = diagram("ellingham", "Al", "--kind", "carbides", "-T", "1000:1200")
    whole = cli("reaction", "4 Al + 3 C = Al4C3", "-T", 1000, "--format", "json").json["rows"][0]["dG"]
    assert (data["per"], line(data, "Al/Al4C3")["dG"][0]) == ("C(gr)", pytest.approx(whole / 3))


@pytest.mark.parametrize(
    ("lines", "feed", "only", "below", "above"),
    [
        (("Mg/MgO", "C/CO"), {"MgO": 1, "C": 2}, ["MgO(cr)", "C(gr)", "Mg(g)", "CO"], "MgO(cr)", "gas"),
        (
            ("Al/Al2O3", "C/CO"),
            {"Al2O3": 1, "C": 4},
            ["Al2O3(a)", "C(gr)", "Al(L)", "CO"],
            "Al2O3(a)",
            "Al(L)",
        ),
        (("Fe3O4/Fe2O3",), {"Fe2O3": 1}, None, "Fe2O3(cr)", "Fe3O4(cr)"),
    ],
)
def test_the_reaction_turns_round_at_a_crossing(diagram, stable, lines, feed, only, below, above):
    T = crossing(diagram("ellingham", "Fe", "Al", "Mg", "C"), *lines)["T"]
    P = 2e5 if above == "gas" else 1e5  # two gases, each at 1 bar
    cold, hot = stable(feed, [T - 0.1, T + 0.1], P, only=only)
    assert below in cold - hot
    assert above in hot - cold


def test_wustite_has_lines_only_where_it_is_stable(diagram, stable):
    data = diagram("ellingham", "Fe")
    T = crossing(data, "Fe/Fe3O4", "Fe/Fe.947O", "Fe.947O/Fe3O4")["T"]
    assert line(data, "Fe/Fe3O4")["T"][-1] == T == line(data, "Fe/Fe.947O")["T"][0]
    cold, hot = stable({"Fe": 1, "O2": 0.3}, [T - 0.1, T + 0.1])
    assert (cold, hot) == ({"Fe(a)", "Fe3O4(cr)"}, {"Fe(a)", "Fe.947O(cr)"})


def test_compounds_pairs_and_direct_formation(diagram):
    def names(*arguments):
        return [one["name"] for one in diagram("ellingham", *arguments)["lines"]]

    assert names("Fe2O3", "CO2/CO", "FeS/FeSO4") == ["Fe/Fe2O3", "CO/CO2", "FeS/FeSO4"]
    assert names("Fe", "--direct") == ["Fe/Fe.947O", "Fe/Fe3O4", "Fe/Fe2O3"]
    assert names("Al, Mg", "Al2O3", "-T", "500:1000") == ["Al/Al2O3", "Mg/MgO"]


def test_lines_have_no_jumps(diagram):
    lines = diagram("ellingham", "Cu", "Pb", "Ti", "Na", "Si", "H")["lines"]
    assert {"Cu/Cu2O", "Pb/PbO", "Ti/TiO", "Na/Na2O", "Si/SiO2", "H2/H2O"} <= {one["name"] for one in lines}
    for one in lines:
        for (T, dG), (next_T, next_dG) in pairwise(zip(one["T"], one["dG"], strict=True)):
            assert abs(next_dG - dG) < 2000 * (next_T - T) + 1500, (one["name"], T)


def test_the_cursor_gives_the_pressure_and_what_is_stable():
    probe = EllinghamCase(elements=("Fe", "Mg")).run().plots["dG"]().probe
    reading = probe(1000.0, R * 1000 * math.log(1e-15))
    assert reading.startswith("log p(O2)/bar = -15.00; Fe3O4(cr) MgO(cr); Fe3O4/Fe2O3 at ")


def test_a_line_stops_with_its_data_unless_extrapolated(diagram, refused):
    data = diagram("ellingham", "HgO", "-T", "500:1200")
    assert line(data, "Hg/HgO")["T"][-1] == 1000
    assert "HgO(cr) (298.15-1000 K)" in data["warnings"][0]
    carried = line(diagram("ellingham", "HgO", "-T", "500:1200", "--extrapolate"), "Hg/HgO")
    assert (carried["T"][-1], carried["extrapolated"][0], carried["extrapolated"][-1]) == (1200, False, True)
    assert "HgO(cr)" in refused("diagram", "ellingham", "HgO(cr)", "-T", "1100:1200")


def test_an_element_without_data_is_named_and_the_rest_is_drawn(diagram):
    data = diagram("ellingham", "Ni", "Mg", "--source", "nasa")
    assert [one["name"] for one in data["lines"]] == ["Mg/MgO"]
    assert "no condensed oxide of Ni" in data["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Cu", "--kind", "carbides"], "no carbide of Cu"),
        (["Au"], "no oxide of Au"),
        (["O2"], "neither an element"),
        (["NaCl"], "neither an element"),
        (["Fe/CO"], "must differ in their O"),
        (["Fe", "-T", "1000"], "needs a range"),
        (["Fe", "-T", "50:1000"], "O2(g) has data for"),
    ],
)
def test_refusals(refused, arguments, message):
    assert message in refused("diagram", "ellingham", *arguments, "--source", "nasa")
