import numpy as np
import pytest

from thermoterm.engine.cases.diagrams.binary import BinaryCase

SALTS = ["NaCl(L)", "NaF(L)"]
SILICATES = ["MgO(L)", "Mg2SiO4(L)", "MgSiO3(L)", "SiO2(L)"]
SYSTEMS = [
    ("NaCl", "NaF", [], SALTS),
    ("NaCl", "NaF", ["--melt", "NaCl=0.7 NaF=exp(0.1-400/T)"], {"NaCl(L)": 0.7, "NaF(L)": (0.1, -400)}),
    ("NaCl", "NaF", ["--melt", "NaF=1.5"], {"NaCl(L)": 1, "NaF(L)": 1.5}),
    ("MgO", "SiO2", [], SILICATES),
    ("MgO", "Al2O3", [], ["MgO(L)", "MgAl2O4(L)", "Al2O3(L)"]),
    ("NaF", "AlF3", [], ["NaF(L)", "Na3AlF6(L)", "Na5Al3F14(L)"]),
    ("Al2O3", "SiO2", ["-T", "1500:2500"], ["Al2O3(L)", "SiO2(L)"]),
    ("Ag", "Cu", [], ["Ag(L)", "Cu(L)"]),
]


def test_the_salt_eutectic(diagram):
    data = diagram("binary", "NaCl", "NaF")
    (eutectic,) = data["invariants"]
    assert eutectic["T"] == pytest.approx(947.9, abs=0.05)
    assert eutectic["x"] == pytest.approx(0.342, abs=5e-4)
    assert (eutectic["kind"], eutectic["phases"]) == ("eutectic", ["NaCl(cr)", "melt", "NaF(cr)"])
    melting = [(point["x"], point["T"]) for point in data["transitions"]]
    assert melting == [(0, pytest.approx(1074, abs=0.1)), (1, pytest.approx(1269, abs=0.1))]
    assert diagram("binary", "NaF", "NaCl")["invariants"][0]["x"] == pytest.approx(1 - eutectic["x"])


@pytest.mark.parametrize(("first", "second", "flags", "melt"), SYSTEMS)
def test_fields_agree_with_equilibrium_beside_every_boundary(
    diagram, stable, names_at, first, second, flags, melt
):
    data = diagram("binary", first, second, *flags)
    points = []
    for curve in data["liquidus"]:
        middle = len(curve["T"]) // 2
        points += [(curve["x"][middle] + step, curve["T"][middle] + 1e-3) for step in (-1e-3, 1e-3)]
    for event in data["invariants"] + data["transitions"]:
        low, *_, high = event["compositions"]
        if low == high:  # a solid that melts as it is; look on both sides of its line
            low, high = low - 0.01, high + 0.01
        points += [
            (low + share * (high - low), event["T"] + step)
            for share in (0.13, 0.87)
            for step in (-0.05, 0.05)
        ]
    x, T = np.array([point for point in points if 1e-4 < point[0] < 1 - 1e-4]).T
    on_join = {name for region in data["regions"] for name in region["name"].split(" + ")} - {"melt"}
    found = stable({first: 1 - x, second: x}, T, solutions={"melt": melt}, only=sorted(on_join))
    drawn = [names_at(data["regions"], point) for point in zip(x, T, strict=True)]
    assert [set(name.split(" + ")) for (name,) in drawn] == found
    assert len(found) >= 8


def test_no_stable_solid_is_overlooked(diagram, stable, names_at):
    regions = diagram("binary", "MgO", "SiO2", "-T", "800:3200")["regions"]
    x, T = np.random.default_rng(0).uniform((0, 800), (1, 3200), (150, 2)).T
    found = stable({"MgO": 1 - x, "SiO2": x}, T, solutions={"melt": SILICATES}, omit=["gas"])
    assert [set(names_at(regions, point)[0].split(" + ")) for point in zip(x, T, strict=True)] == found


def test_invariants_are_named(diagram):
    found = {(e["kind"], *e["phases"]) for e in diagram("binary", "MgO", "SiO2")["invariants"]}
    assert found == {
        ("eutectic", "MgSiO3(III)", "melt", "SiO2(b-crt)"),
        ("peritectic", "Mg2SiO4(cr)", "MgSiO3(III)", "melt"),
        ("eutectic", "MgO(cr)", "melt", "Mg2SiO4(cr)"),
        ("congruent", "Mg2SiO4(cr)", "melt"),
    }


def test_the_figure_states_the_model_and_the_cursor_applies_the_lever_rule():
    plot = BinaryCase(first="NaCl", second="NaF").run().plots["diagram"]()
    assert "ideal solution of NaCl(L), NaF(L)" in plot.caption
    assert plot.probe(0.25, 900) == "75% NaCl(cr) + 25% NaF(cr)"
    assert plot.probe(0.671, 947.95) == "50% melt (x = 0.342) + 50% NaF(cr)"
    assert plot.probe(0.5, 1300) == "melt"
    own = BinaryCase(first="NaCl", second="NaF", melt="NaCl=0.8 NaF=exp(-200/T)").run().plots["diagram"]()
    assert "γ(NaCl) = 0.8, γ(NaF) = exp(-200/T)" in own.caption


def test_components_that_react_off_the_join_are_warned_of(diagram):
    assert "would react to form KCl(cr), NaF(cr)" in diagram("binary", "NaCl", "KF")["warnings"][0]
    assert diagram("binary", "NaF", "KCl")["warnings"] == []


def test_a_solid_whose_data_end_at_its_melting_point_still_has_its_eutectic(diagram):
    data = diagram("binary", "P4O10", "Fe3O4")
    assert [(point["kind"], point["T"]) for point in data["invariants"]] == [("eutectic", 699)]
    assert not any("beyond their data" in warning for warning in data["warnings"])


def test_the_end_of_a_solids_data_is_no_invariant(diagram):
    arguments = ("binary", "MgO", "SiO2", "--melt", "MgO SiO2")
    data = diagram(*arguments)
    assert 2171 in [point["T"] for point in data["transitions"] if point["kind"] == "end of data"]
    assert 2171 not in [point["T"] for point in data["invariants"]]
    assert "Mg2SiO4(cr) (298.15-2171 K)" in data["warnings"][0]
    carried = diagram(*arguments, "--extrapolate")
    assert all(point["kind"] != "end of data" for point in carried["transitions"])
    assert "Extrapolated" in carried["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Fe", "C", "--source", "nasa"], "no liquid C"),
        (["FeO2", "SiO2"], "Use one of Fe.947O"),
        (["TiCl4", "NaCl"], "no solid TiCl4"),
        (["NaCl", "Na2Cl2"], "same composition"),
        (["NaCl", "NaF", "-T", "100:1300"], "has data for 298.15"),
        (["NaCl", "NaF", "--melt", "KCl"], "KCl is not made of the two components"),
        (["NaCl", "NaF", "--melt", "NaCl(cr)"], "only liquids"),
        (["NaCl", "NaF", "--melt", "NaCl=-1"], "activity coefficient"),
    ],
)
def test_refusals(refused, arguments, message):
    assert message in refused("diagram", "binary", *arguments)
