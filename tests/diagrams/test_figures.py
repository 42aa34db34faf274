import re
from xml.etree import ElementTree

import numpy as np
import pytest

from thermoterm.engine.cases.files import examples, read_case
from thermoterm.engine.doubts.kinds import NEARLY_FORMS
from thermoterm.engine.report import Axis, Label, Plot, Region, Series
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import kind_of
from thermoterm.tui.output.drawing import prepare
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.regions import patches, roomiest
from thermoterm.tui.output.terminal_plot import TerminalPlot

EXAMPLES = [
    *("carbon-deposition-map", "uranium-nitride-map", "water-map"),
    *("ellingham-oxides", "iron-roasting", "salt-eutectic", "thermite"),
]


def box(left, right, bottom=0.0, top=1.0):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def square(*regions, **settings):
    axes = Axis("x", limits=(0, 1)), Axis("y", limits=(0, 1))
    return Plot(*axes, [Series("edges", [], [], "edge")], regions=regions, **settings)


def drawn(plot, width=80, height=20, view=None, units=None, plain=False):
    drawing = prepare(plot, view or PlotView(), units or Units())
    return [line.plain for line in TerminalPlot(drawing, width, height, plain).lines()]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_names_every_region_in_the_terminal(name):
    report = read_case(str(examples()[name])).case.run()
    # An estimate of Fe7S8 comes within its error of forming in the roasting diagram.
    assert not [warning for warning in report.warnings if kind_of(warning) != NEARLY_FORMS]
    for table in (build() for build in report.tables.values()):
        assert len(table) > 0
        assert {len(column.values) for column in table.columns} == {len(table)}
    for build in report.plots.values():
        plot = build()
        for width, height in ((80, 20), (30, 9), (160, 45)):
            lines = drawn(plot, width, height)
            assert len(lines) <= height
            assert max(map(len, lines)) <= width
        text = "\n".join(drawn(plot))
        assert all(phase in text for region in plot.regions for phase in region.name.split(" + "))


def test_a_name_is_written_inside_its_region_and_a_thin_one_is_numbered():
    plot = square(
        Region("left", [box(0, 0.5)]), Region("thin", [box(0.5, 0.502)]), Region("a + b", [box(0.502, 1)])
    )
    *canvas, key = drawn(plot)
    places = {
        text: line.index(text) for text in ("left", " 1 ", "a + b") for line in canvas[1:-2] if text in line
    }
    assert places["left"] < 25 < places[" 1 "] < 45 < places["a + b"]
    assert key.strip() == "1 thin"


def test_zooming_names_only_what_is_in_view():
    plot = square(Region("left", [box(0, 0.5)]), Region("right", [box(0.5, 1)]))
    text = "\n".join(drawn(plot, view=PlotView(x_zoom=(0.6, 0.7), y_zoom=(0.1, 0.2))))
    assert "right" in text
    assert "left" not in text


def test_each_piece_of_a_region_is_named_and_a_hole_is_not_part_of_it():
    plot = square(Region("twice", [box(0, 0.3), box(0.7, 1)]))
    assert "".join(drawn(plot)).count("twice") == 2
    ring = square(Region("ring", [box(0, 1), box(0.25, 0.75, 0.25, 0.75)[::-1]]))
    (patch,) = patches(prepare(ring, PlotView(), Units()), (3, 3))
    assert patch.mask.tolist() == [[True] * 3, [True, False, True], [True] * 3]


def test_the_roomiest_place():
    free = np.zeros((7, 20), bool)
    free[0], free[2:7, 10:19] = True, True
    assert roomiest(free, 1, 5) == (4, 12)
    assert roomiest(free, 2, 10) is None


def test_a_marked_point_shows_its_value_in_the_chosen_unit():
    plot = Plot(
        Axis("x", limits=(0, 1)), Axis("T", "K", limits=(300, 400)), [], labels=[Label(0.5, 350.05, "")]
    )
    assert "76.9" in "".join(drawn(plot, units=Units(temperature="C")))


def test_an_exported_figure_has_its_names_values_and_model(cli, tmp_path):
    paths = [tmp_path / name for name in ("salts.svg", "salts.csv", "salts.toml")]
    assert (
        cli("diagram", "binary", "NaCl", "NaF", *(word for path in paths for word in ("-o", path))).status
        == 0
    )
    texts = {text.strip() for text in ElementTree.parse(paths[0]).getroot().itertext()}
    assert {"melt", "melt + NaF(s)", "NaCl(s) + NaF(s)", "947.9"} <= texts
    assert any("ideal solution" in text for text in texts)
    assert paths[1].read_text().startswith("x(NaF),liquidus")
    assert re.search(r"eutectic +947\.9 +0\.342", cli("run", paths[2]).out)


def test_a_thin_field_gets_a_key_in_a_figure(cli, tmp_path):
    assert cli("run", "iron-roasting", "-o", tmp_path / "iron.svg").status == 0
    assert "1  wüstite" in (tmp_path / "iron.svg").read_text()
