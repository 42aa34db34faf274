"""The report of a sweep held in memory, with what differs when its points come from a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.cases.equilibrium.report import equilibrium_report
from thermoterm.engine.cases.equilibrium.tables import equilibrium_tables
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Plot, Report
from thermoterm.engine.sweeps.grid import Sweep, Variable
from thermoterm.engine.sweeps.rows import LABEL, RowSweep

if TYPE_CHECKING:
    from thermoterm.engine.cases.equilibrium.case import EquilibriumCase

_ROW = "row"


def require_json_room(sweep: Sweep) -> None:
    amounts = sweep.size * len(sweep.problem.system.species)
    limits.require_within(amounts, limits.VALUES_AS_JSON, "amounts for JSON", "Write CSV or Parquet.")


def sweep_report(case: EquilibriumCase, sweep: Sweep, result: Equilibrium, progress: Progress) -> Report:
    if not isinstance(sweep, RowSweep):
        return equilibrium_report(case, sweep, result, progress)
    changing = [v for v in sweep.varied if v.field != LABEL and np.ptp(v.values) > 0]
    axis = _axis(sweep, changing, case.along.strip())
    names = ", ".join(ingredient.name for ingredient in sweep.problem.ingredients)
    titled = replace(case, feed=f"{names} at the points of {Path(case.points).name}", along="")
    report = equilibrium_report(titled, replace(sweep, axis=axis), result, progress)
    plots = report.plots if sweep.size > 1 else {}
    return replace(
        report,
        data=partial(_labelled, sweep, report.data),
        tables=equilibrium_tables(sweep, result, []),
        plots={name: partial(_unjoined, plot) for name, plot in plots.items()} if changing[1:] else plots,
        notes=[*sweep.notes, *report.notes],
    )


def _axis(sweep: RowSweep, changing: list[Variable], along: str) -> Variable:
    """Plot along what is asked for, the one input that changes, or else the number of the row."""
    by_name = {v.name.removesuffix(" fed").removesuffix(" held"): v for v in changing}
    by_name[_ROW] = Variable(LABEL, "Row", "", np.arange(1.0, sweep.size + 1))
    name = along or (next(iter(by_name)) if len(changing) == 1 else _ROW)
    if name not in by_name:
        raise InputError(f"Cannot plot along {quoted(along)}. Choose one of: {', '.join(by_name)}.")
    return by_name[name] if name == _ROW else replace(by_name[name], values=sweep.values(by_name[name]))


def _unjoined(plot: Callable[[], Plot]) -> Plot:
    """Where several inputs change at once, a line between two points would mean nothing."""
    drawn = plot()
    return replace(drawn, series=[replace(series, style="points") for series in drawn.series])


def _labelled(sweep: RowSweep, data: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    found = data()
    for variable in (v for v in sweep.columns if v.field == LABEL):
        for point, text in zip(found["points"], sweep.values(variable).tolist(), strict=True):
            point.setdefault("labels", {})[variable.name] = text
    return found
