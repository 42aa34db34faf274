"""The report of an equilibrium whose points are the rows of a user's table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from thermoterm.engine.cases.equilibrium.report import equilibrium_report
from thermoterm.engine.cases.equilibrium.tables import equilibrium_tables
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.report import Plot, Report
from thermoterm.engine.store.store import Store
from thermoterm.engine.sweeps.grid import Variable, variable_called
from thermoterm.engine.sweeps.rows import LABEL, RowSweep


def points_report(file: str, store: Store, sweep: RowSweep, result: Equilibrium, along: str) -> Report:
    """Rows are separate cases, so no boundaries are looked for between them."""
    changing = [v for v in sweep.varied if v.field != LABEL and np.ptp(v.values) > 0]
    feed = ", ".join(ingredient.name for ingredient in sweep.problem.ingredients)
    subject = " ".join(f"{feed} at the points of {Path(file).name}".split())
    along_axis = replace(sweep, axis=_x_variable(sweep, changing, along.strip()))
    report = equilibrium_report(subject, store, along_axis, result, boundaries=[], along="")
    plots = {name: partial(_plot, plot, len(changing) > 1) for name, plot in report.plots.items()}
    return replace(
        report,
        data=partial(_with_labels, sweep, report.data),
        tables=equilibrium_tables(sweep, result, []),  # with all the table's columns, not just the x axis
        plots=plots if sweep.size > 1 else {},
        notes=[*sweep.notes, *report.notes],
    )


def _x_variable(sweep: RowSweep, changing: list[Variable], typed: str) -> Variable:
    """Plot along what is asked for, the one input that changes, or else the number of the row."""
    row_number = Variable(LABEL, "Row", "", np.arange(1.0, sweep.size + 1), subject="row")
    choices = [*changing, row_number]
    default = changing[0] if len(changing) == 1 else row_number
    chosen = variable_called(typed, choices) if typed else default
    if chosen is None:
        names = ", ".join(variable.short_name for variable in choices)
        raise InputError(f"Cannot plot along {quoted(typed)}. Choose one of: {names}.")
    return chosen if chosen is row_number else replace(chosen, values=sweep.values(chosen))


def _plot(plot: Callable[[], Plot], as_points: bool) -> Plot:
    """Where several inputs change at once, a line between two points would mean nothing."""
    drawn = replace(plot(), title="")  # the rows have no one feed to name
    return (
        replace(drawn, series=[replace(one, style="points") for one in drawn.series]) if as_points else drawn
    )


def _with_labels(sweep: RowSweep, data: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """Add the table's columns of text to the JSON of each point."""
    found = data()
    for label in sweep.labels:
        for point, text in zip(found["points"], sweep.values(label).tolist(), strict=True):
            point.setdefault("labels", {})[label.name] = text
    return found
