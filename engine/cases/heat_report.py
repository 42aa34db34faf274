"""A heat balance's streams, tables and plot."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.temperatures import smooth
from thermoterm.engine.constants import T_REF
from thermoterm.engine.equilibrium.feed import find_ingredient
from thermoterm.engine.equilibrium.parsing import ENERGY, FeedItem, parse_feed, parse_reactant, pointing
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.processes.heat import Adiabatic, ElementBalance, Products, Stream, element_balances
from thermoterm.engine.report import Axis, Column, Fact, Mark, Plot, Report, Series, Table
from thermoterm.engine.store.property_table import both_sides
from thermoterm.engine.store.store import Store
from thermoterm.engine.units.ranges import TEMPERATURE, parse_range, parse_value, round_grid

if TYPE_CHECKING:
    from thermoterm.engine.cases.heat import HeatCase

_REAL_PLATEAU = 1e-3  # a share of a transition smaller than this is not worth a word


@dataclass
class _Balance:
    inputs: list[Stream]
    outputs: list[Stream]
    loss: float
    products: Products | None = None
    adiabatic: Adiabatic | None = None

    @property
    def available(self) -> float:
        return sum(stream.H for stream in self.inputs) - self.loss

    @property
    def heat(self) -> float:
        return sum(stream.H for stream in self.outputs) - self.available

    @property
    def streams(self) -> list[tuple[str, Stream]]:
        return [*(("in", s) for s in self.inputs), *(("out", s) for s in self.outputs)]


def heat_report(case: HeatCase) -> Report:
    store = case.store()
    inputs = _streams(case, store, case.inputs, case.feed_T)
    outputs = _streams(
        case, store, case.outputs.strip() or case.inputs, case.T, own_T=bool(case.outputs.strip())
    )
    balance = _Balance(inputs, outputs, _loss(case.loss, inputs))
    elements = element_balances(inputs, outputs)
    warnings = [*store.warnings, *_imbalance(elements), *_data_warnings(balance)]
    try:
        balance.products = Products(outputs)
        balance.adiabatic = balance.products.reaching(balance.available)
        warnings += _adiabatic_warnings(balance.products, balance.adiabatic.T)
    except InputError as error:
        advice = " Allow extrapolation to find it." * (isinstance(error, RangeError) and not case.extrapolate)
        warnings.append(f"No adiabatic temperature. {error}{advice}")
    tables = {"streams": lambda: _stream_table(balance), "elements": lambda: _element_table(elements)}
    plots = {}
    if (products := balance.products) and (span := _span(balance, products)):
        tables["curve"] = lambda: _curve_table(balance, products, span)
        plots["curve"] = lambda: _plot(balance, products, span)
    materials = [stream.material for _, stream in balance.streams]
    return Report(
        "Heat balance",
        lambda: _data(balance, elements),
        facts=list(_facts(balance, elements)),
        tables=tables,
        plots=plots,
        notes=[*store.notes, *(note for material in materials for note in material.notes)],
        warnings=list(dict.fromkeys(warnings)),
        sources=list(
            dict.fromkeys(s.source for material in materials for s in material.substances if s.source)
        ),
    )


def _streams(case: HeatCase, store: Store, text: str, T: str, own_T: bool = True) -> list[Stream]:
    reactants = [parse_reactant(one) for one in case.reactant if one.strip()]
    usual = parse_value(T, TEMPERATURE) if T.strip() else T_REF

    def stream(item: FeedItem) -> Stream:
        if len(item.amount.values) > 1 or (item.T and len(item.T.values) > 1):
            raise InputError(f"Give {item.name} one amount and one temperature, not a range.")
        ingredient = find_ingredient(store, item.name, reactants, case.extrapolate)
        if ingredient.material is None:
            store.material(item.name)  # refuses, with near matches
        typed = item.T.values[0] if item.T and own_T else None
        if (record := ingredient.assigned) and record.assigned_T:
            if typed and abs(typed - record.assigned_T) > 0.5:
                raise InputError(f"{item.name} has an enthalpy for {record.validity}.")
            typed = record.assigned_T
        moles = item.amount.values[0] / (ingredient.formula.molar_mass if item.amount.unit == "kg" else 1.0)
        found = Stream(ingredient, moles, typed or usual)
        found.material.require_absolute_enthalpy()
        _ = found.form  # refuses a temperature outside the data
        return found

    streams = []
    for item in parse_feed(text):
        with pointing(text, item.position):
            streams.append(stream(item))
    if not any(one.moles for one in streams):
        raise InputError("Every amount is zero. Give at least one substance an amount.", text, 0)
    return streams


def _loss(text: str, inputs: list[Stream]) -> float:
    if not text.strip():
        return 0.0
    per_mass = parse_range(text, ENERGY).unit == "J/kg"
    return parse_value(text, ENERGY) * (sum(stream.mass for stream in inputs) if per_mass else 1.0)


def _imbalance(elements: list[ElementBalance]) -> Iterator[str]:
    if wrong := [f"{e.element} {e.fed:.6g} in, {e.taken:.6g} out" for e in elements if not e.balanced]:
        yield f"The elements do not balance (mol): {'; '.join(wrong)}. So the heat is not a real one."


def _data_warnings(balance: _Balance) -> Iterator[str]:
    for _, stream in balance.streams:
        if not stream.ingredient.assigned:
            yield from stream.material.warnings(stream.T, stream.T)
        if stream.extrapolated:
            yield f"{stream.form} is extrapolated, with Cp held, to {stream.T:g} K."


def _adiabatic_warnings(products: Products, T: float) -> Iterator[str]:
    for material in products.materials:
        yield from material.warnings(T, T)
        if material.state(T).extrapolated:
            yield f"{material.substance_at(T).name} is extrapolated, with Cp held, to the adiabatic T."


def _plateau(adiabatic: Adiabatic) -> list[dict[str, Any]]:
    T = adiabatic.T
    return [
        {"from": m.substance_at(T).name, "to": m.substance_at(T, above=True).name, "share": adiabatic.share}
        for m in adiabatic.changing
    ]


def _facts(balance: _Balance, elements: list[ElementBalance]) -> Iterator[Fact]:
    heat = balance.heat
    yield Fact("Heat required" + " (below 0: given off)" * (heat < 0), heat, "J", ".3f")
    if balance.loss:
        yield Fact("Of that, lost", balance.loss, "J", ".3f")
    wrong = [element.element for element in elements if not element.balanced]
    yield Fact("Elements", f"NOT balanced: {', '.join(wrong)}" if wrong else "balanced")
    if (adiabatic := balance.adiabatic) and balance.products:
        yield Fact("T with no heat supplied" if balance.loss else "Adiabatic T", adiabatic.T, "K", ".1f")
        forms = [
            f"{1 - adiabatic.share:.1%} {m.substance_at(adiabatic.T).name} + "
            f"{adiabatic.share:.1%} {m.substance_at(adiabatic.T, above=True).name}"
            if m in adiabatic.changing and adiabatic.share > _REAL_PLATEAU
            else m.substance_at(adiabatic.T).name
            for m in balance.products.materials
        ]
        yield Fact("Outputs there", ", ".join(dict.fromkeys(forms)))


def _data(balance: _Balance, elements: list[ElementBalance]) -> dict[str, Any]:
    def described(streams: list[Stream]) -> list[dict[str, Any]]:
        return [
            {
                "name": s.form,
                "moles": s.moles,
                "mass": s.mass,
                "T": s.T,
                "H": s.H,
                "extrapolated": s.extrapolated,
            }
            for s in streams
        ]

    adiabatic = balance.adiabatic
    return {
        "heat": balance.heat,
        "loss": balance.loss,
        "adiabatic_T": adiabatic.T if adiabatic else None,
        "plateau": _plateau(adiabatic) if adiabatic else [],
        "balanced": all(element.balanced for element in elements),
        "elements": [
            {"element": e.element, "in": e.fed, "out": e.taken, "balanced": e.balanced} for e in elements
        ],
        "in": described(balance.inputs),
        "out": described(balance.outputs),
    }


def _stream_table(balance: _Balance) -> Table:
    sides, streams = zip(*balance.streams, strict=True)
    return Table(
        [
            Column("side", sides),
            Column("substance", [stream.form for stream in streams]),
            Column("T", [stream.T for stream in streams], "K", ".2f"),
            Column("amount", [stream.moles for stream in streams], "mol"),
            Column("mass", [stream.mass for stream in streams], "kg"),
            Column("H − H(298)", [stream.sensible for stream in streams], "J", ".3f"),
            Column("H", [s.H for s in streams], "J", ".3f", [stream.extrapolated for stream in streams]),
        ]
    )


def _element_table(elements: list[ElementBalance]) -> Table:
    return Table(
        [
            Column("element", [element.element for element in elements]),
            Column("in", [element.fed for element in elements], "mol"),
            Column("out", [element.taken for element in elements], "mol"),
            Column("out − in", [round(e.taken - e.fed, 12) for e in elements], "mol", ".4g"),
            Column("balanced", ["yes" if element.balanced else "NO" for element in elements]),
        ]
    )


def _span(balance: _Balance, products: Products) -> tuple[float, float] | None:
    """Return a range that shows the outputs' temperatures and the adiabatic one."""
    try:
        low, high = products.span
    except RangeError:
        return None
    marked = [
        T_REF,
        *(s.T for _, s in balance.streams),
        *([balance.adiabatic.T] if balance.adiabatic else []),
    ]
    start, stop = max(min(marked), low), min(100 * math.ceil(1.1 * max(marked) / 100), high)
    return (start, stop) if start < stop else (low, min(high, 2 * low))


def _curve(
    balance: _Balance, products: Products, grid: list[float]
) -> tuple[list[float], list[float], list[bool]]:
    """Return the heat required with every output at one temperature."""
    steps = [T for T, _ in products.transitions if grid[0] < T < grid[-1]]
    available, rows = balance.available, []
    for T, above in both_sides(grid, steps):
        try:
            beyond = any(material.state(T, above).extrapolated for material in products.materials)
            rows.append((T, products.H(T, above) - available, beyond))
        except RangeError:
            rows.append((T, math.nan, False))
    return [row[0] for row in rows], [row[1] for row in rows], [row[2] for row in rows]


def _curve_table(balance: _Balance, products: Products, span: tuple[float, float]) -> Table:
    T, heat, beyond = _curve(balance, products, round_grid(*span, 30))
    return Table(
        [Column("T of all outputs", T, "K", ".2f"), Column("heat required", heat, "J", ".3f", beyond)]
    )


def _plot(balance: _Balance, products: Products, span: tuple[float, float]) -> Plot:
    T, heat, beyond = _curve(balance, products, smooth(*span))
    marks = [
        Mark(at, m.substance_at(at, above=True).name)
        for at, m in products.transitions
        if span[0] < at < span[1] and m.substance_at(at) is not m.substance_at(at, above=True)
    ]
    marks += (
        [Mark(balance.adiabatic.T, "no heat" if balance.loss else "adiabatic")] if balance.adiabatic else []
    )
    series = [Series("heat required", T, heat, extrapolated=beyond), Series("zero", span, (0.0, 0.0), "edge")]
    caption = "The outputs as given, with no dissociation; pure substances at 1 bar."
    return Plot(
        Axis("T of all outputs", "K"), Axis("heat required", "J"), series, caption, sorted(set(marks))
    )
