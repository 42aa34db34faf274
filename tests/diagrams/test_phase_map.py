from dataclasses import replace

import numpy as np
import pytest

from thermoterm.engine.cases.diagrams.phase_map import MapCase
from thermoterm.engine.diagrams.contours import LabelChange, Outlines
from thermoterm.engine.diagrams.polygons import area

MELT = {"solutions": {"melt": ["NaCl(L)", "NaF(L)"]}}
# The command's arguments, and the same equilibrium at (x, y).
MAPS = {
    "reforming": (["CH4=1 H2O=0.2:2", "-T", "600:1300"], lambda x, y: {"feed": {"CH4": 1, "H2O": y}, "T": x}),
    "uranium": (
        ["UO2=1 C=2 N2=1", "-T", "1500:2500", "-P", "0.01:10atm"],
        lambda x, y: {"feed": {"UO2": 1, "C": 2, "N2": 1}, "T": x, "P": y},
    ),
    "water": (
        ["H2O=1", "-T", "200:600", "-P", "1e-6:200"],
        lambda x, y: {"feed": {"H2O": 1}, "T": x, "P": y},
    ),
    "smelting": (["Fe2O3=1 C=0:4", "-T", "600:2000"], lambda x, y: {"feed": {"Fe2O3": 1, "C": y}, "T": x}),
    "two amounts": (
        ["Fe=1 O2=0:1 S2=0:1", "-T", "900"],
        lambda x, y: {"feed": {"Fe": 1, "O2": x, "S2": y}, "T": 900},
    ),
    "melt": (
        ["NaCl=1 NaF=0:3", "-T", "900:1900", "--solution", "melt: NaCl NaF"],
        lambda x, y: {"feed": {"NaCl": 1, "NaF": y}, "T": x, **MELT},
    ),
}


class Frame:
    """Between a map's values and shares of its axes."""

    def __init__(self, data):
        self.log = np.array([axis["log"] for axis in data["axes"]])
        self.low, self.high = self._position(np.array([axis["range"] for axis in data["axes"]]).T)

    def _position(self, values):
        return np.where(self.log, np.log(np.maximum(values, 1e-300)), values)

    def shares(self, values):
        return (self._position(np.array(values)) - self.low) / (self.high - self.low)

    def values(self, shares):
        position = self.low + shares * (self.high - self.low)
        return np.where(self.log, np.exp(position * self.log), position)


@pytest.mark.parametrize("name", MAPS)
def test_a_map_agrees_with_equilibrium(diagram, stable, names_at, name):
    arguments, inputs = MAPS[name]
    data = diagram("map", *arguments)
    frame = Frame(data)
    regions = [region | {"polygon": frame.shares(region["polygon"])} for region in data["regions"]]
    assert sum(area(region["polygon"]) for region in regions) == pytest.approx(1)
    assert data["points_solved"] < 5000
    points = []
    for boundary in data["boundaries"]:
        path = frame.shares(boundary["points"])
        if len(path) > 6:
            (start, middle, end) = path[len(path) // 2 - 1 :][:3]
            normal = (end - start)[::-1] * [1, -1] / np.hypot(*(end - start))
            points += [middle + side * 1.5 * data["precision"] * normal for side in (-1, 1)]
    points = [point for point in points if (point > 0).all() and (point < 1).all()]
    assert len(points) >= 2
    points = np.vstack([points, np.random.default_rng(1).random((150, 2))])
    # What the map says at a point must be true there, or within the stated precision of it.
    around = data["precision"] * np.array([(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)])
    found = stable(**inputs(*frame.values((points[:, None] + around).reshape(-1, 2).clip(1e-6, 1)).T))
    for k, point in enumerate(points):
        (drawn,) = names_at(regions, point)
        assert set(drawn.split(" + ")) in found[5 * k : 5 * k + 5], frame.values(point)


def test_water_has_its_triple_point_and_boiling_point(diagram):
    data = diagram("map", *MAPS["water"][0])
    paths = {frozenset(boundary["between"]): np.array(boundary["points"]) for boundary in data["boundaries"]}
    assert len(paths) == 3
    T, P = paths[frozenset({"gas", "H2O(L)"})][np.argsort(paths[frozenset({"gas", "H2O(L)"})][:, 0])].T
    assert (T[0], P[0]) == (pytest.approx(273.16, abs=0.5), pytest.approx(611.657, rel=0.05))
    assert np.interp(np.log(101325), np.log(P), T) == pytest.approx(373.15, abs=1)


def test_calcite_decomposes_at_one_bar(diagram):
    data = diagram("map", "CaCO3=1", "-T", "1100:1200", "-P", "0.5:2")
    (boundary,) = (b for b in data["boundaries"] if "CaCO3(cr)" in b["between"])
    T, P = np.array(sorted(boundary["points"])).T
    assert np.interp(1e5, P, T) == pytest.approx(1159.1, abs=0.2)


def test_an_amount_in_grams_and_swapped_axes(diagram, names_at):
    data = diagram("map", "CH4=1 H2O=5:40g", "-T", "900:1300", "--across", "H2O", "--cells", "8")
    assert [axis["unit"] for axis in data["axes"]] == ["kg", "K"]
    assert [names_at(data["regions"], (mass, 1250)) for mass in (0.017, 0.019)] == [["gas + C(gr)"], ["gas"]]


def test_the_cursor_solves_its_own_point():
    case = MapCase(feed="UO2=1 C=2 N2=1", T="1500:2500", P="0.01:10atm", cells="4")
    reading = case.run().plots["diagram"]().probe(2100, 101325)
    assert "0.38 UN(cr)" in reading  # 0.3799 mol by NASA CEA
    assert "CO" in reading.partition("gas:")[2]


def test_a_figure_is_traced_more_finely_unless_the_grid_was_chosen():
    case = MapCase(feed="H2O=1", T="300:400", P="0.5:1")
    plot = case.run().plots["diagram"]()
    assert len(plot.finer().series[0].x) > 3 * len(plot.series[0].x)
    assert replace(case, cells="8").run().plots["diagram"]().finer is None


def test_an_area_without_data_is_shown_as_unsolved(cli, names_at):
    outcome = cli("diagram", "map", "Fe=1 O2=0.1:1", "-T", "150:600", "--format", "json")
    assert outcome.status == 1
    assert {name for O2 in (0.3, 0.9) for name in names_at(outcome.json["regions"], (200, O2))} == {
        "not solved"
    }
    assert "Fe" in outcome.json["warnings"][0]


def test_a_map_with_a_single_field_says_so(diagram):
    data = diagram("map", "N2=1", "-T", "500:600", "-P", "1:2")
    assert [region["name"] for region in data["regions"]] == ["gas"]
    assert "whole map" in data["notes"][-1]


def test_gas_is_left_out_of_the_names_when_every_field_has_it():
    report = MapCase(feed="Fe2O3=1 C=0.1:4 Ar=1", T="1000:1500", cells="8").run()
    plot = report.plots["diagram"]()
    assert plot.caption.endswith("at 1 bar. Every field has gas.")
    assert {f"gas + {region.name}" for region in plot.regions} == {
        r["name"] for r in report.data()["regions"]
    }


def test_the_cursor_says_why_a_point_is_not_solved():
    probe = MapCase(feed="Fe=1 O2=0.1:1", T="150:600", cells="4").run().plots["diagram"]().probe
    assert probe(160, 0.5).startswith("not solved. ")
    assert "Fe" in probe(160, 0.5)


def test_an_island_leaves_a_hole():
    labels = np.zeros((3, 3), int)
    labels[1, 1] = 1
    changes = {edge: LabelChange(0.5, 0, 1) for edge in ((0, 1, 0), (1, 0, 1))}
    changes |= {edge: LabelChange(0.5, 1, 0) for edge in ((1, 1, 0), (1, 1, 1))}
    loops = Outlines(labels, changes, 1, np.zeros((2, 2), bool)).loops()
    assert {label: list(map(area, own)) for label, own in loops.items()} == {0: [1, -0.125], 1: [0.125]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["H2O=1", "-T", "300:400"], "exactly two"),
        (["H2O=1:2", "-T", "300:400", "-P", "1:2"], "exactly two"),
        (["Am=1", "-T", "300:400", "-P", "1:2"], "Am"),
        (["H2O=1", "-T", "300:400", "-P", "1:2", "--across", "V"], "Use T or P"),
        (["H2O=1", "-T", "300:400", "-P", "1:2", "--cells", "1e9"], "4 to 200"),
    ],
)
def test_refusals(refused, arguments, message):
    assert message in refused("diagram", "map", *arguments, "--source", "nasa")
