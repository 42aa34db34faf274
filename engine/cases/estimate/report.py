"""An estimate as facts, tables and plots, beside the store's own data where it has any."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from thermoterm.engine.cases.fluid import views
from thermoterm.engine.cases.temperatures import smooth, typed_temperatures, usual_temperatures
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import RangeError
from thermoterm.engine.estimates.result import Accuracy, Estimate
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.ranges import round_grid

_ENTROPY = "J/(mol K)"


class _Quantity(NamedTuple):
    key: str
    name: str
    unit: str
    estimated: Callable[[float], float]
    known: Callable[[float], float] | None  # NaN outside its range


def estimate_report(estimate: Estimate, T: str, extrapolate: bool, store: Store) -> Report:
    substance = estimate.marked
    span, quantities, facts = (_of_fluid if estimate.of_fluid else _of_curve)(estimate)
    usual = round_grid(*span, 12) if estimate.of_fluid else usual_temperatures(*span).values
    temperatures = typed_temperatures(T).values if T.strip() else usual
    beyond = [not span[0] <= x <= span[1] for x in temperatures]
    if any(beyond) and not extrapolate:
        outside = temperatures[beyond.index(True)]
        raise RangeError(f"The estimate holds for {span[0]:g}-{span[1]:g} K, not for {outside:g} K.")
    return Report(
        f"Estimate for {substance.name}",
        lambda: _data(estimate, quantities, temperatures, beyond),
        facts=[
            Fact("Method", estimate.method),
            *facts,
            Fact("Tested on", f"bundled {estimate.tested_on}"),
            *(Fact(f"Error of {a.quantity}", _sizes(a)) for a in estimate.accuracy),
        ],
        tables={"estimate": lambda: _table(estimate, quantities, temperatures, beyond)},
        plots={
            q.key.replace("vapour_pressure", "psat"): partial(_plot, estimate, q, span) for q in quantities
        },
        notes=[*store.notes, *estimate.notes],
        warnings=[*store.warnings, *estimate.warnings],
        sources=store.source_names,
    )


def _of_curve(estimate: Estimate) -> tuple[Span, list[_Quantity], list[Fact]]:
    substance, known = estimate.substance, estimate.known
    units = {"Cp": _ENTROPY, "S": _ENTROPY} | ({} if substance.relative_enthalpy else {"H": "J/mol"})

    def value(record: Substance, key: str, T: float) -> float:
        lacking = record is known and (not record.covers(T) or (key == "H" and record.relative_enthalpy))
        return math.nan if lacking else float(getattr(record.state(T, extrapolate=True), key))

    quantities = [
        _Quantity(
            key, key, unit, partial(value, substance, key), partial(value, known, key) if known else None
        )
        for key, unit in units.items()
    ]
    facts = [
        Fact(f"{'ΔfH' if q.key == 'H' else q.key}(298.15 K)", q.estimated(T_REF), q.unit, ".1f")
        for q in quantities
    ]
    return substance.spans[0], quantities, facts


def _of_fluid(estimate: Estimate) -> tuple[Span, list[_Quantity], list[Fact]]:
    fluid = Fluid.of(estimate.substance)
    curve = views.properties(fluid)[0]
    known = views.properties(Fluid.of(estimate.known))[0].at if estimate.known else None
    quantity = _Quantity(curve.key, curve.name, curve.unit, partial(curve.at, extrapolate=True), known)
    return curve.span, [quantity], [Fact("Acentric factor", fluid.omega or 0.0, digits=".3f")]


def _sizes(errors: Accuracy) -> str:
    factor, unit = (1e-3, " kJ/mol") if errors.unit == "J/mol" else (1, errors.unit)
    median, most = (f"{float(f'{x * factor:.2g}'):g}{unit}" for x in (errors.median, errors.nine_in_ten))
    return f"median {median}; 9 in 10 within {most} ({errors.cases} cases)"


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
    return {
        "name": substance.name,
        "formula": str(substance.formula),
        "estimated": substance.estimated,
        **({"omega": substance.fluid["omega"]} if estimate.of_fluid else {}),
        "errors": [errors._asdict() for errors in estimate.accuracy],
        "rows": [
            {"T": x, **{q.key: q.estimated(x) for q in quantities}, "extrapolated": flag}
            for x, flag in zip(T, beyond, strict=True)
        ],
    }
