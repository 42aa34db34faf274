"""Terminal plots: ticks, names, colours, and the link to a table's rows."""

import re
from itertools import combinations, pairwise

import numpy as np
import pytest
from rich.color import Color

from thermoterm.engine.cases.diagrams.ellingham import EllinghamCase
from thermoterm.engine.cases.diagrams.phase_map import MapCase
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.report import Axis, Plot, Series
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.colours import BASIC_COLOURS, PAPER_COLOURS, RICH_COLOURS
from thermoterm.tui.output.plot_rows import place_of_row, row_at
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.readout import readout
from thermoterm.tui.output.terminal_plot import TerminalPlot, prepare_for_terminal

# Machado, Oliveira and Fernandes (2009), at full severity, on linear sRGB.
SIGHT = {
    "usual": np.eye(3),
    "protan": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deutan": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.01182, 0.04294, 0.968881],
    ],
    "tritan": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.3039],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def laid_out(plot, height=20, plain=False, **view):
    drawing = prepare_for_terminal(plot, PlotView(**view), Units(), height)
    return TerminalPlot(drawing, 80, height, plain, RICH_COLOURS)


def linear(colours):
    rgb = np.array([Color.parse(one).get_truecolor() for one in colours if one != "default"]) / 255
    return np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


@pytest.fixture
def eight_metals():
    elements = ("Fe", "Al", "Mg", "C", "Ca", "Si", "Cr", "Ti")
    return EllinghamCase(elements=elements, source=("nasa",)).run().plots["dG"]()


@pytest.mark.parametrize("sight", SIGHT)
@pytest.mark.parametrize("colours", [RICH_COLOURS, BASIC_COLOURS, PAPER_COLOURS])
def test_colours_differ_to_every_eye(colours, sight):
    f = np.cbrt((linear(colours) @ np.transpose(SIGHT[sight])).clip(0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1))
    lab = f @ np.array([[0, 500, 0], [116, -500, 200], [0, 0, -200]])
    assert min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 15


def test_colours_show_on_black_and_on_white():
    luminance = linear(RICH_COLOURS) @ TO_XYZ[1] + 0.05
    assert min(*(luminance / 0.05), *(1.05 / luminance)) >= 3  # WCAG's least contrast for graphics


@pytest.mark.parametrize("limits", [(-1231, 80), (0, 2.04), (298.15, 2500), (3e-7, 9e-7), (1e5, 1e5 + 3)])
def test_ticks_are_evenly_spaced_and_lie_at_their_values(limits):
    plot = Plot(Axis("x", limits=limits), Axis("y", limits=limits), [Series("y", [], [])])
    for height in range(9, 40, 3):
        picture = laid_out(plot, height)
        lines = [line.plain for line in picture.lines()]
        ticks = {row: float(line.split("┤")[0]) for row, line in enumerate(lines[1:]) if "┤" in line}
        columns = [tick.start() for tick in re.finditer("┬", next(line for line in lines if "└" in line))]
        for places in (ticks, columns):
            assert len({b - a for a, b in pairwise(places)}) == 1
        for row, value in ticks.items():
            assert picture.drawing.y.fraction_at(value) == pytest.approx(
                1 - row / (picture.canvas.height - 1)
            )


@pytest.mark.parametrize("plain", [False, True])
def test_eight_metals_are_named_on_their_lines_at_80_by_24(eight_metals, plain):
    heading, *lines = (line.plain for line in laid_out(eight_metals, plain=plain).lines())
    canvas = "\n".join(line for line in lines if re.match(r" *[-\d]*[│┤|+]", line))
    for name in ("Fe/Fe3O4", "Al/Al2O3", "Mg/MgO", "C/CO", "Ca/CaO", "Si/SiO2", "Cr/Cr2O3", "Ti/TiO"):
        assert name in canvas
    assert "12 more lines" in heading


def test_a_curve_in_focus_is_drawn_and_read_with_the_rest_dimmed(eight_metals):
    picture = laid_out(eight_metals, focus="CO/CO2")
    assert {style.split()[0] for _, style in picture.canvas.cells.values() if "bold" not in style} == {"dim"}
    assert "CO/CO2" in "".join(line.plain for line in picture.lines())
    read = " ".join(line.plain for line in readout(picture, (0.5, None), 80, 2))
    assert re.search(r"log CO/CO2 -?0\.00", read)


def test_curves_pass_through_a_boundary_between_two_steps():
    report = EquilibriumCase(
        feed="UO2=1 C=2 N2=1", T="1500:2500:50", P="1atm", source=("nasa", "supplement")
    ).run()
    plot = report.plots["moles"]()
    oxide = next(series for series in plot.series if series.name == "UO2(cr)")
    assert oxide.x[np.argmax(oxide.y == 0)] == plot.marks[0].x == pytest.approx(2204.89, abs=0.01)
    assert len(report.tables["moles"]()) == 21


def test_a_boundary_has_one_value_in_every_diagram(cli):
    for command in (
        ("diagram", "map", "Fe=1 O2=0.05:0.8", "-T", "600:2000"),
        ("diagram", "ellingham", "Fe"),
        ("equil", "Fe=1 O2=0.6", "-T", "600:2000:100", "--show", "boundaries"),
        ("diagram", "predominance", "Fe", "--axes", "T", "O2", "-T", "600:2000"),
    ):
        out = cli(*command, "--source", "nasa").out
        assert {f"{float(T):.1f}" for T in re.findall(r"\b8[78]\d\.\d+", out)} == {"878.0"}
        if "map" in command:
            assert set(re.findall(r"168\d\.\d", out)) == {"1682.0"}


def test_default_pressures_stop_at_10_bar_and_a_note_names_what_lies_beyond(cli):
    done = cli("diagram", "predominance", "Fe", "--axes", "O2", "SO2", "-T", "1200", "--source", "nasa")
    assert max(map(float, re.findall(r"-?\d+\.\d\d", done.out))) <= 1
    assert re.search(r"only above 10 bar.*Fe2\(SO4\)3", done.err.replace("\n", " "))


def test_rows_and_places_on_a_line_of_a_grid():
    report = EquilibriumCase(feed="CH4=1 H2O=2", T="600:1000:100", P="1,10", source=("nasa",)).run()
    table, plot = report.tables["moles"](), report.plots["moles"]().slices.plot(1)
    row = row_at(plot, PlotView(), table, 790.0, None)
    assert {column.name: column.values[row] for column in table.columns[:2]} == {"T": 800, "P": 1e6}
    assert place_of_row(plot, PlotView(), table, row) == (800, None)
    assert place_of_row(plot, PlotView(), table, row - 5) is None


def test_rows_and_regions_of_a_map():
    report = MapCase(feed="H2O=1", T="200:600", P="1e-6:200", source=("nasa",)).run()
    table, plot = report.tables["regions"](), report.plots["diagram"]()
    for row, name in enumerate(table.columns[0].values):
        place = place_of_row(plot, PlotView(), table, row)
        assert name in plot.probe(*place)
        assert row_at(plot, PlotView(), table, *place) == row
