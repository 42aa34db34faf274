"""An estimate as facts, tables and plots, beside the store's own data where it has any."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from thermoterm.engine.cases.fluid.properties import properties_of
from thermoterm.engine.cases.temperatures import (
    round_temperatures,
    smooth,
    typed_temperatures,
    usual_temperatures,
)
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import RangeError
from thermoterm.engine.estimates.result import Accuracy, Estimate
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Measure, Note, kelvin, kelvin_span

_UNITS = {"Cp": "J/(mol K)", "S": "J/(mol K)", "H": "J/mol"}
_PLOT_NAMES = {"vapour_pressure": "psat"}  # where a plot is not named after its key
_FLUID_TABLE_STEPS = 12


class _Quantity(NamedTuple):
    """One estimated quantity as a function of T, with the store's own data for it if there are any."""

    key: str  # in JSON
    name: str
    unit: str
    estimated: Callable[[float], float]
    known: Callable[[float], float] | None  # NaN outside its range


def estimate_report(estimate: Estimate, T: str, extrapolate: bool, store: Store) -> Report:
    substance = estimate.marked
    if estimate.of_fluid:
        span, quantities, facts = _fluid_contents(estimate)
        usual = round_temperatures(*span, _FLUID_TABLE_STEPS)
    else:
        span, quantities, facts = _curve_contents(estimate)
        usual = usual_temperatures(*span).values
    temperatures = typed_temperatures(T).values if T.strip() else usual
    beyond = [not span[0] <= x <= span[1] for x in temperatures]
    if any(beyond) and not extrapolate:
        outside = temperatures[beyond.index(True)]
        raise RangeError(Note("The estimate holds for {}, not for {}.", kelvin_span(*span), kelvin(outside)))
    return Report(
        f"Estimate for {substance.name}",
        lambda: _data(estimate, quantities, temperatures, beyond),
        facts=[
            Fact("Method", estimate.method),
            *facts,
            Fact("Tested on", f"bundled {estimate.tested_on}"),
            *(
                Fact(Note("Error of {}", errors.quantity), _error_sizes(errors))
                for errors in estimate.accuracy
            ),
        ],
        tables={"estimate": lambda: _table(estimate, quantities, temperatures, beyond)},
        plots={_PLOT_NAMES.get(q.key, q.key): partial(_plot, estimate, q, span) for q in quantities},
        notes=[*store.notes, *estimate.notes],
        warnings=[*store.warnings, *estimate.warnings],
        sources=store.source_names,
    )


def _curve_contents(estimate: Estimate) -> tuple[Span, list[_Quantity], list[Fact]]:
    """Return the range, the quantities and the facts of an estimated Cp, S and, if it has one, H."""
    substance = estimate.substance
    quantities, facts = [], []
    for key in ("Cp", "S") if substance.relative_enthalpy else ("Cp", "S", "H"):
        estimated = partial(_estimated_value, substance, key)
        known = partial(_known_value, estimate.known, key) if estimate.known else None
        quantities.append(_Quantity(key, key, _UNITS[key], estimated, known))
        label = Note("{}({})", "ΔfH" if key == "H" else key, kelvin(T_REF))
        facts.append(Fact(label, estimated(T_REF), _UNITS[key], ".1f"))
    return substance.spans[0], quantities, facts


def _estimated_value(substance: Substance, key: str, T: float) -> float:
    return float(getattr(substance.state(T, extrapolate=True), key))


def _known_value(substance: Substance, key: str, T: float) -> float:
    """The store's own data are never extrapolated here."""
    if not substance.covers(T) or (key == "H" and substance.relative_enthalpy):
        return math.nan
    return float(getattr(substance.state(T), key))


def _fluid_contents(estimate: Estimate) -> tuple[Span, list[_Quantity], list[Fact]]:
    """Return the range, the quantities and the facts of an estimated vapour pressure."""
    fluid = Fluid.of(estimate.substance)
    curve = properties_of(fluid)[0]
    known = properties_of(Fluid.of(estimate.known))[0].at if estimate.known else None
    quantity = _Quantity(curve.key, curve.name, curve.unit, partial(curve.at, extrapolate=True), known)
    return curve.span, [quantity], [Fact("Acentric factor", fluid.omega or 0.0, digits=".3f")]


def _error_sizes(errors: Accuracy) -> str:
    median, most = _error_size(errors.median, errors.unit), _error_size(errors.nine_in_ten, errors.unit)
    return Note("median {}; 9 in 10 within {} ({} cases)", median, most, errors.cases)


def _error_size(error: float, unit: str) -> str | Measure:
    rounded = float(f"{error:.2g}")  # two digits, to be written without an exponent
    return Measure(rounded, unit, ".4g") if unit == "J/mol" else f"{rounded:g}{unit}"


def _table(estimate: Estimate, quantities: list[_Quantity], T: Sequence[float], beyond: list[bool]) -> Table:
    mass, columns = estimate.substance.molar_mass, [Column("T", T, "K")]
    for q in quantities:
        columns.append(Column(f"{q.name}, estimated", list(map(q.estimated, T)), q.unit, ".4g", beyond, mass))
        if q.known and estimate.known:
            name = f"{q.name}, {estimate.known.source}"
            columns.append(Column(name, list(map(q.known, T)), q.unit, ".4g", molar_mass=mass))
    return Table(columns)


def _plot(estimate: Estimate, quantity: _Quantity, span: Span) -> Plot:
    T, known = smooth(*span), estimate.known
    series = [Series("estimated", T, list(map(quantity.estimated, T)))]
    if quantity.known and known:
        series.append(Series(f"{known.name} in {known.source}", T, list(map(quantity.known, T))))
    y = Axis(quantity.name, quantity.unit, log=estimate.of_fluid, molar_mass=estimate.substance.molar_mass)
    return Plot(Axis("T", "K"), y, series, caption=f"An estimate: {estimate.method}.")


def _data(
    estimate: Estimate, quantities: list[_Quantity], T: Sequence[float], beyond: list[bool]
) -> dict[str, Any]:
    substance = estimate.marked
    data: dict[str, Any] = {
        "name": substance.name,
        "formula": str(substance.formula),
        "estimated": substance.estimated,
    }
    if estimate.of_fluid:
        data["omega"] = substance.fluid["omega"]
    data["errors"] = [errors._asdict() for errors in estimate.accuracy]
    data["rows"] = []
    for x, extrapolated in zip(T, beyond, strict=True):
        values = {quantity.key: quantity.estimated(x) for quantity in quantities}
        data["rows"].append({"T": x, **values, "extrapolated": extrapolated})
    return data
