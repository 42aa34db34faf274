import math

import pytest

from thermoterm.engine.cases.equilibrium.feed_elements import FeedElements
from thermoterm.engine.cases.interactive import balanced_only, no_match_report, row_report
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.report import Axis, Column, Plot, Table
from thermoterm.engine.store.store import open_store


def test_a_row_becomes_facts_without_its_missing_cells():
    columns = [
        Column("T", [300.0, 400.0], "K", extrapolated=[False, True]),
        Column("Line", [3, None]),
        Column("H", [1.0, math.nan], "J/mol"),
    ]
    plot = Plot(Axis("T"), Axis("Cp"), [], caption="the first row")
    table = Table(columns, lambda row: None if row else plot)
    first, second = row_report(table, 0), row_report(table, 1)
    assert [fact[:3] for fact in first.facts] == [("T", 300, "K"), ("Line", 3, ""), ("H", 1, "J/mol")]
    assert first.plots["Cp"]().caption == ""
    assert ([fact[:2] for fact in second.facts], second.plots) == ([("T (extrapolated)", 400)], {})


@pytest.mark.parametrize(
    ("equation", "error"), [("H2 + O2 = H2O", RangeError("too hot")), ("H2 = O2", InputError("no data"))]
)
def test_an_error_that_balancing_cannot_get_round_is_kept(equation, error):
    with pytest.raises(InputError) as raised:
        balanced_only(equation, error)
    assert raised.value is error


def test_an_empty_search_says_whether_filters_are_the_cause():
    assert no_match_report("CO2", (), "Filtered out.").title == "Filtered out."
    assert no_match_report("xyzzy", (), "Filtered out.").title == "Nothing matches."


def test_a_feed_follows_the_elements_picked():
    elements = FeedElements("UO2 + 2 C", open_store())
    assert sorted(elements.fed) == ["C", "O", "U"]
    assert elements.feed_of(elements.fed) == "UO2 + 2 C"
    assert elements.feed_of(["U", "C", "N"]) == "C=2 U=1 N=1"
