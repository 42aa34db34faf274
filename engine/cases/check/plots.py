"""The picture of a fault: the curve as it stands, as it would be fixed, and what it was compared with."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.coefficients import Coefficients
from thermoterm.engine.checks.rules import physical
from thermoterm.engine.checks.survey import sample_temperatures
from thermoterm.engine.checks.table_cells import TITLES, extra_columns
from thermoterm.engine.constants import T_REF
from thermoterm.engine.report import Axis, Mark, Plot, Series
from thermoterm.engine.thermo.curves import Polynomial, Tabulated

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

_UNITS = {"Cp": "J/(mol K)", "H": "J/mol", "S": "J/(mol K)", "G": "J/mol"}
_COLUMN_UNITS = {"dfH": "J/mol", "dfG": "J/mol", "logKf": "", "gef": "J/(mol K)"}
_POINTS = 60


def fault_plot(finding: Finding) -> Plot | None:
    """Return None for a fault that no curve shows, such as a molar mass."""
    if not finding.records:
        return None
    with np.errstate(all="ignore"):
        if finding.rule.startswith("fluid-"):
            from thermoterm.engine.cases.check.fluid_plots import fluid_plot

            plot = fluid_plot(finding)
        elif finding.quantity in TITLES:
            plot = _column_plot(finding)
        else:
            plot = _curve_plot(finding) if finding.quantity in _UNITS and finding.records[0].spans else None
    marks = [Mark(finding.T, finding.rule)] if finding.T and finding.T > 0 else []
    return plot and replace(plot, marks=marks, caption=f"{finding.substance}: {finding.message}")


def _curve_plot(finding: Finding) -> Plot:
    record, quantity = finding.records[0], finding.quantity
    series = [_series(record.name, record, quantity)]
    if isinstance(record.curve, Polynomial) and finding.edits and (fixed := _fixed(finding)):
        series.append(fixed)
    for other in finding.records[1:]:
        if other.spans:
            name = other.name if other.source == record.source else f"{other.name} in {other.source}"
            series.append(_series(name + " (earlier)" * (name == record.name), other, quantity))
    ends = [record.spans[0][0], record.spans[-1][1]]
    if finding.rule == physical.gas_cp_minimum.name:
        series.append(Series("5R/2", ends, [physical.TRANSLATION] * 2))
    elif finding.rule == physical.gas_cp_maximum.name:
        series.append(Series("classical limit", ends, [physical.classical_limit(record)] * 2))
    elif finding.rule == "formation-enthalpy":
        series.append(Series("stated", [T_REF], [record.dfH298], "points"))
    return Plot(Axis("T", "K"), Axis(quantity, _UNITS[quantity]), series)


def _series(name: str, record: Substance, quantity: str) -> Series:
    curve = record.require_curve()
    if isinstance(curve, Tabulated):
        T = np.array(curve.T)
        return Series(name, T, _pick(quantity, T, np.array([curve.Cp, curve.H, curve.S])), "points")
    printed = Coefficients(record)
    return _polynomial(name, printed, printed.values, quantity)


def _polynomial(name: str, printed: Coefficients, values: Array, quantity: str) -> Series:
    """Draw each interval to its own ends, with a break between, so that a jump shows as one."""
    x, y = [], []
    for index, interval in enumerate(printed.intervals):
        T = sample_temperatures(interval.Tmin, interval.Tmax, _POINTS)
        functions = printed.effects(index, T) @ values
        functions[1] += printed.enthalpy_offset
        x += [*T, T[-1]]
        y += [*_pick(quantity, T, functions), np.nan]
    return Series(name, np.array(x[:-1]), np.array(y[:-1]))


def _fixed(finding: Finding) -> Series | None:
    printed = Coefficients(finding.records[0])
    news = {edit.what: edit.new for edit in finding.edits}
    values = np.array([news.get(printed.edit(k, 0).what, old) for k, old in enumerate(printed.values)])
    return (
        None if (values == printed.values).all() else _polynomial("fixed", printed, values, finding.quantity)
    )


def _pick(quantity: str, T: Array, functions: Array) -> Array:
    Cp, H, S = functions
    return np.asarray({"Cp": Cp, "H": H, "S": S, "G": H - T * S}[quantity])


def _column_plot(finding: Finding) -> Plot:
    columns = extra_columns(finding.records[0])
    series = [Series("as printed", columns["T"], columns[finding.quantity], "points")]
    if news := [edit.new for edit in finding.edits if edit.what.startswith(TITLES[finding.quantity])]:
        series.append(Series("fixed", [finding.T], news[:1], "points"))
    return Plot(Axis("T", "K"), Axis(TITLES[finding.quantity], _COLUMN_UNITS[finding.quantity]), series)
