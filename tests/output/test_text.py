import pytest

from thermoterm.engine.report import Column, Table
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.cells import format_value
from thermoterm.tui.output.text import to_ascii, width_of
from thermoterm.tui.output.text_table import table_lines


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (-0.0004, ".3f", "0.000"),
        (-0.004, ".3f", "-0.004"),
        (2.5e15, ".3f", "2.5e+15"),
        (7.0, "d", "7"),
        (float("nan"), ".3f", "-"),
        (True, ".6g", "yes"),
    ],
)
def test_a_cell(value, digits, text):
    assert format_value(value, digits) == text


def test_width_and_ascii():
    assert [width_of(text) for text in ("ΔfH", "水素", "e\u0301")] == [3, 4, 1]
    assert to_ascii("ΔG ≤ 25 °C, Mössbauer, 水") == "dG <= 25 C, Mossbauer, ?"


def test_columns_that_do_not_fit_go_below_with_the_first():
    table = Table([Column("T", [300, 400], "K"), Column("Alpha", [1, 2]), Column("Beta", [3, 4])])
    first = ["  T  Alpha", "  K", "---  -----", "300      1", "400      2"]
    second = ["  T  Beta", "  K", "---  ----", "300     3", "400     4"]
    assert list(table_lines(table, Units(), 12)) == [*first, "", *second]


def test_a_single_row_that_does_not_fit_becomes_a_list():
    table = Table([Column("Temperature", [373.15], "K", extrapolated=[True]), Column("Substance", ["H2O"])])
    lines = table_lines(table, Units(temperature="C"), 21)
    assert list(lines) == ["Temperature  100* °C", "Substance    H2O", "* extrapolated"]


def test_long_text_wraps_within_its_column():
    table = Table([Column("n", [1, 2]), Column("Text", ["word " * 9 + "end", "short"])])
    assert list(table_lines(table, Units(), 34))[2:] == [
        "1  word word word word word word",
        "   word word word end",
        "2  short",
    ]
