"""A fluid's constants as facts, and its correlations as columns and plots."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from thermoterm.engine.cases.temperatures import round_temperatures, smooth
from thermoterm.engine.fluids.correlation import Correlation
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.report import Axis, Column, Fact, Mark, Plot, Series

_TABLE_STEPS = 15
_PLOT_NAMES = {
    "vapour_pressure": "psat",
    "liquid_density": "density",
    "heat_of_vaporisation": "hvap",
    "gas_cp": "gas-cp",
}
# key: (label, unit)
CONSTANTS = {
    "Tc": ("Critical temperature", "K"),
    "Pc": ("Critical pressure", "Pa"),
    "Vc": ("Critical volume", "m3/mol"),
    "Zc": ("Critical compressibility", ""),
    "omega": ("Acentric factor", ""),
    "Tb": ("Boiling point at 1 atm", "K"),
    "Tm": ("Melting point", "K"),
    "Ttriple": ("Triple point", "K"),
    "Ptriple": ("Triple point pressure", "Pa"),
}


class Property(NamedTuple):
    """One of a fluid's correlations, with the name and unit that it is shown in."""

    key: str  # in JSON
    name: str
    unit: str
    correlation: Correlation
    factor: float  # from the correlation's SI unit to `unit`
    Tlimit: float  # a liquid's properties end at the critical point, whatever range their fit states

    @property
    def span(self) -> tuple[float, float]:
        return self.correlation.Tmin, min(self.correlation.Tmax, self.Tlimit)

    def covers(self, T: float) -> bool:
        return self.correlation.covers(T) and self.Tlimit >= T

    def at(self, T: float, extrapolate: bool = False) -> float:
        """Return the value, or NaN if there is none. Extrapolation holds Cp, but follows the other fits."""
        if self.Tlimit < T or not (extrapolate or self.covers(T)):
            return math.nan
        if self.key == "gas_cp":
            T = min(max(T, self.span[0]), self.span[1])
        value = self.factor * self.correlation(T)
        return value if value > 0 or self.key != "liquid_density" else math.nan


def properties_of(fluid: Fluid) -> list[Property]:
    """Return the correlations that a fluid has, the vapour pressure first."""
    Tc, M = fluid.Tc or math.inf, fluid.substance.molar_mass
    described = [
        ("vapour_pressure", "Vapour pressure", "Pa", fluid.vapour_pressure, 1.0, Tc),
        ("liquid_density", "Liquid density", "kg/m3", fluid.liquid_density, M, Tc),
        ("heat_of_vaporisation", "Heat of vaporisation", "J/mol", fluid.heat_of_vaporisation, 1.0, Tc),
        ("gas_cp", "Ideal-gas Cp", "J/(mol K)", fluid.gas_cp, 1.0, math.inf),
    ]
    found = []
    for key, name, unit, correlation, factor, Tlimit in described:
        if correlation and correlation.Tmin < Tlimit:
            found.append(Property(key, name, unit, correlation, factor, Tlimit))
    return found


def constant_facts(fluid: Fluid) -> list[Fact]:
    found = [Fact(label, getattr(fluid, key), unit) for key, (label, unit) in CONSTANTS.items()]
    return [fact for fact in found if fact.value is not None]


def table_temperatures(fluid: Fluid) -> list[float]:
    """Return round temperatures over the liquid range, and the boiling point."""
    shown = properties_of(fluid)
    if not shown:
        return []
    boiling = [fluid.Tb] if fluid.Tb and shown[0].covers(fluid.Tb) else []
    return sorted({*round_temperatures(*shown[0].span, _TABLE_STEPS), *boiling})


def property_columns(fluid: Fluid, temperatures: Sequence[float], extrapolate: bool) -> list[Column]:
    found = [Column("T", temperatures, "K")]
    for shown in properties_of(fluid):
        values = [shown.at(T, extrapolate) for T in temperatures]
        beyond = [not (shown.covers(T) or math.isnan(y)) for T, y in zip(temperatures, values, strict=True)]
        found.append(Column(shown.name, values, shown.unit, ".5g", beyond, fluid.substance.molar_mass))
    return found


def property_plots(fluid: Fluid) -> dict[str, Callable[[], Plot]]:
    return {_PLOT_NAMES[shown.key]: partial(_plot, fluid, shown) for shown in properties_of(fluid)}


def _plot(fluid: Fluid, shown: Property) -> Plot:
    (low, high), substance = shown.span, fluid.substance
    T = smooth(low, high)
    is_word = substance.label.isalpha() and substance.label.istitle() and len(substance.label) > 2
    points = ((fluid.Tb, "boils at 1 atm"), (fluid.Tc, "critical point"))
    marks = [Mark(x, text) for x, text in points if x and low <= x <= high]
    return Plot(
        Axis("T", "K"),
        Axis(shown.name, shown.unit, log=shown.key == "vapour_pressure", molar_mass=substance.molar_mass),
        [Series(f"{substance.label} ({substance.source})", T, [shown.at(x) for x in T])],
        caption=f"An estimate: {substance.estimated}" if substance.estimated else "",
        marks=[] if shown.key == "gas_cp" else marks,
        title=f"{shown.name} of {substance.label.lower() if is_word else substance.label}",
    )
