"""The plot of a finding on a fluid: the correlation, and the stated value that it misses."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.constants import ATM, R
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.report import Axis, Plot, Series

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding
    from thermoterm.engine.fluids.correlation import Correlation


def fluid_plot(finding: Finding) -> Plot | None:
    fluid = Fluid.of(finding.records[0])
    y_axis, series = _PLOTS[finding.quantity](fluid)
    return Plot(Axis("T", "K"), y_axis, series) if series else None


def _line(name: str, correlation: Correlation | None, factor: float = 1.0) -> list[Series]:
    if correlation is None:
        return []
    T = np.linspace(correlation.Tmin, correlation.Tmax, 120).tolist()
    return [Series(name, T, [factor * correlation(x) for x in T])]


def _point(name: str, T: float | None, value: float | None) -> list[Series]:
    return [Series(name, [T], [value], "points")] if T and value else []


def _pressure(fluid: Fluid) -> tuple[Axis, list[Series]]:
    series = _line("vapour pressure", fluid.vapour_pressure) + _point("1 atm at Tb", fluid.Tb, ATM)
    if fluid.Tc and fluid.Pc and fluid.omega is not None and abs(fluid.omega) < 100:
        series += _point("from ω", 0.7 * fluid.Tc, fluid.Pc * 10 ** (-1 - fluid.omega))
    return Axis("P", "Pa", log=True), series + _point("critical point", fluid.Tc, fluid.Pc)


def _density(fluid: Fluid) -> tuple[Axis, list[Series]]:
    series = _line("liquid", fluid.liquid_density, fluid.substance.molar_mass)
    return Axis("density", "kg/m3"), series + _point("stated", fluid.T_standard, fluid.standard_density)


def _critical_density(fluid: Fluid) -> tuple[Axis, list[Series]]:
    series = _line("liquid", fluid.liquid_density)
    if fluid.Tc and fluid.Pc and fluid.Vc and fluid.Zc:
        series += _point("1/Vc", fluid.Tc, 1 / fluid.Vc)
        series += _point("from Zc", fluid.Tc, fluid.Pc / (fluid.Zc * R * fluid.Tc))
    return Axis("density", "mol/m3"), series


def _heat_capacity(fluid: Fluid) -> tuple[Axis, list[Series]]:
    series = _line("gas_cp", fluid.gas_cp) + _line("second_gas_cp", fluid.second_gas_cp)
    record = fluid.substance
    if record.spans:
        T = np.linspace(record.spans[0][0], record.spans[-1][1], 120)
        series.append(Series("dH/dT of the record", T, record.states(T)[0]))
    return Axis("Cp", "J/(mol K)"), series


# By `Finding.quantity`.
_PLOTS = {"pressure": _pressure, "density": _density, "Vc": _critical_density, "Cp": _heat_capacity}
