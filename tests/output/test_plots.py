import math
import re

import numpy as np
import pytest

from thermoterm.engine.report import Axis, Mark, Plot, Series
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.drawing import prepare
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.readout import readout, step_x
from thermoterm.tui.output.terminal_plot import TerminalPlot

NAN, INF = math.nan, math.inf


def picture(*series, size=(60, 16), plain=True, limits=None, **view):
    plot = Plot(Axis("T", "K"), Axis("s", limits=limits), series, marks=[Mark(NAN, "nowhere")])
    return TerminalPlot(prepare(plot, PlotView(**view), Units()), *size, plain)


@pytest.mark.parametrize(
    "y",
    [
        [],
        [1],
        [0, 0, 0],
        [NAN, NAN],
        [None, 1, None],
        [1, NAN, 2, INF, -INF, 3],
        [1e308, -1e308, 0],
        [5e-324, 0, 1e-300],
        [1, 1 + 1e-15, 1],
        [0, 1e12, -1e12, 3],
        np.random.default_rng(0).normal(size=20_000),
    ],
    ids=lambda y: str(list(y[:3])),
)
def test_no_data_can_crash_a_plot(y):
    series = Series("s", np.arange(len(y)), y)
    for view in ({}, {"log_y": True, "log_x": True}, {"limits": (0, 6)}, {"x_zoom": (0.5, 0.500001)}):
        for size in ((60, 16), (16, 5)):
            drawn = picture(series, size=size, plain=False, **view)
            lines = drawn.lines((0.5, None))
            assert len(lines) == size[1]
            assert max(line.cell_len for line in lines) <= size[0]
            cursor = min(max(step_x(drawn, 0.5, 1), 0), 1), 0.5
            read = " ".join(line.plain for line in readout(drawn, cursor, size[0], 2))
            assert re.fullmatch(r"T = [-\d.e+]+ K: +(s [-\d.e+]+ |no value here)", read)


def test_a_line_lies_where_its_ticks_say():
    drawn = picture(Series("s", [0, 100], [0, 10]), limits=(0, 10))
    lines = [line.plain for line in drawn.lines() if line.plain]
    row = next(line for line in lines if line.lstrip().startswith("10+"))
    assert np.mean([i for i, char in enumerate(row) if char == "*"]) == pytest.approx(
        lines[-1].rindex("100") + 1, abs=3
    )


def test_a_gap_breaks_the_line_and_extrapolation_is_dotted():
    series = Series("s", range(7), [1, 1, NAN, 1, 1, 1, 1], extrapolated=[0, 0, 0, 0, 0, 1, 1])
    heading, *lines = (line.plain for line in picture(series).lines())
    assert re.search(r"\*+ +\*+\.+$", next(line for line in lines if "*" in line))
    assert "... extrapolated" in heading


def test_the_cursor_reads_computed_points_only():
    drawn = picture(Series("a", [300, 400, 900], [1, 2, 3]), Series("b", [300, 400, 900], [7, 8, 9]))
    assert readout(drawn, (step_x(drawn, 0, 1), 0), 60, 2)[0].plain.split() == [
        "T",
        "=",
        "400",
        "K:",
        "b",
        "8",
        "a",
        "2",
    ]
