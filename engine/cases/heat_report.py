"""A heat balance's facts, tables and plot."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from thermoterm.engine.cases.marks import transition_mark
from thermoterm.engine.cases.temperatures import round_temperatures, round_up, smooth
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.processes.heat import AdiabaticState, HeatBalance, Products, Stream
from thermoterm.engine.processes.heat_doubts import heat_doubts
from thermoterm.engine.report import Axis, Column, Fact, Mark, Plot, Report, Series, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.ambient import ambient_notes
from thermoterm.engine.thermo.chemists_names import chemists_names
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.units.notes import OFFERS_EXTRAPOLATION, Measure, Note, joined, kelvin, message_of

_LEAST_SHARE = 1e-3  # of a transition; with less done, only the colder form is named


class _WithoutHeat(NamedTuple):
    """The search for the adiabatic temperature. Either part is None if it failed there."""

    products: Products | None
    adiabatic: AdiabaticState | None
    warnings: list[str]


def heat_report(balance: HeatBalance, store: Store, extrapolate: bool) -> Report:
    products, adiabatic, adiabatic_warnings = _without_heat(balance, extrapolate)
    facts = list(_balance_facts(balance))
    if products and adiabatic and not _is_plain_heating(balance):
        facts += _adiabatic_facts(balance, products, adiabatic)
    tables: dict[str, Callable[[], Table]] = {
        "streams": partial(_stream_table, balance),
        "elements": partial(_element_table, balance),
    }
    plots = {}
    if products and (span := _curve_span(balance, products, adiabatic)):
        tables["curve"] = partial(_curve_table, balance, products, span)
        plots["curve"] = partial(_plot, balance, products, adiabatic, span)
    materials = [stream.material for stream in balance.streams]
    warnings = [*store.warnings, *_imbalance_warnings(balance), *_data_warnings(balance)]
    temperatures = [one.T for one in balance.streams] + ([adiabatic.T] if adiabatic else [])
    reached = min(temperatures), max(temperatures)
    doubts = heat_doubts(balance, adiabatic)
    warnings += [*doubts.warnings, *adiabatic_warnings]
    return Report(
        "Heat balance",
        partial(_data, balance, adiabatic),
        facts=facts,
        tables=tables,
        plots=plots,
        notes=[
            *store.notes,
            *balance.notes,
            *doubts.notes,
            *(note for material in materials for note in material.notes_of_used(*reached)),
            *ambient_notes(
                name for one in balance.streams for name in one.material.ambient_records(one.T, one.T)
            ),
        ],
        warnings=list(dict.fromkeys(warnings)),
        sources=_sources(materials),
    )


def _is_plain_heating(balance: HeatBalance) -> bool:
    """Tell whether the outputs are the inputs, which all start at one T: with no heat, they stay there."""
    fed, made = (
        [(one.material.name, one.moles) for one in side] for side in (balance.inputs, balance.outputs)
    )
    return fed == made and len({one.T for one in balance.inputs}) == 1 and not balance.loss


def _sources(materials: list[Material]) -> list[str]:
    sources = [record.source for material in materials for record in material.substances]
    return list(dict.fromkeys(filter(None, sources)))  # a reactant that the user defined has none


def _without_heat(balance: HeatBalance, extrapolate: bool) -> _WithoutHeat:
    """Find the adiabatic state. If there is none, the heat required still stands, so this only warns."""
    products = None
    try:
        products = Products(balance.outputs)
        adiabatic = products.state_with_enthalpy(balance.available_enthalpy)
        return _WithoutHeat(products, adiabatic, list(_adiabatic_warnings(products, adiabatic.T)))
    except InputError as error:
        warning = Note("No adiabatic temperature. {}", message_of(error))
        if isinstance(error, RangeError) and not extrapolate:
            warning = Note("{} Allow extrapolation to find it.", warning, kind=OFFERS_EXTRAPOLATION)
        return _WithoutHeat(products, None, [warning])


def _imbalance_warnings(balance: HeatBalance) -> Iterator[str]:
    if unbalanced := [one for one in balance.elements if not one.balanced]:
        amounts = "; ".join(
            f"{one.element} {one.moles_in:.6g} in, {one.moles_out:.6g} out" for one in unbalanced
        )
        yield f"The elements do not balance (mol): {amounts}. No real process has this heat."


def _data_warnings(balance: HeatBalance) -> Iterator[str]:
    for stream in balance.streams:
        if not stream.ingredient.assigned:
            yield from stream.material.warnings(stream.T, stream.T)
        if stream.extrapolated:
            yield Note("{} is extrapolated, with Cp held, to {}.", stream.substance.name, kelvin(stream.T))


def _adiabatic_warnings(products: Products, T: float) -> Iterator[str]:
    for material in products.materials:
        yield from material.warnings(T, T)
        if material.state(T).extrapolated:
            yield f"{material.substance_at(T).name} is extrapolated, with Cp held, to the adiabatic T."


def _balance_facts(balance: HeatBalance) -> Iterator[Fact]:
    heat = balance.heat_required
    label = "Heat required (below 0: given off)" if heat < 0 else "Heat required"
    yield Fact(label, heat, "J", ".3f", estimated=any(stream.estimated for stream in balance.streams))
    if balance.loss:
        yield Fact("Of that, lost", balance.loss, "J", ".3f")
    unbalanced = [one.element for one in balance.elements if not one.balanced]
    yield Fact("Elements", f"NOT balanced: {', '.join(unbalanced)}" if unbalanced else "balanced")


def _adiabatic_facts(balance: HeatBalance, products: Products, adiabatic: AdiabaticState) -> Iterator[Fact]:
    label = "T with no heat supplied" if balance.loss else "Adiabatic T"
    yield Fact(label, adiabatic.T, "K", ".1f", estimated=_estimated_at(balance, products, adiabatic.T))
    phases = []
    for material in products.materials:
        colder, hotter = _names_around(material, adiabatic.T)
        if material in adiabatic.transforming and adiabatic.share > _LEAST_SHARE:
            phases.append(f"{1 - adiabatic.share:.1%} {colder} + {adiabatic.share:.1%} {hotter}")
        else:
            phases.append(colder)
    yield Fact("Outputs there", ", ".join(dict.fromkeys(phases)))


def _estimated_at(balance: HeatBalance, products: Products, T: float) -> bool:
    """Tell whether the heat that brings all the outputs to T rests on an estimate."""
    records = [material.used(T, T)[0].substance for material in products.materials]
    return any(stream.estimated for stream in balance.inputs) or any(
        one.is_estimated_at(T) for one in records
    )


def _names_around(material: Material, T: float) -> tuple[str, str]:
    """Name the stable record just below T, and just above."""
    return material.substance_at(T).name, material.substance_at(T, above=True).name


def _data(balance: HeatBalance, adiabatic: AdiabaticState | None) -> dict[str, Any]:
    return {
        "heat": balance.heat_required,
        "loss": balance.loss,
        "adiabatic_T": adiabatic.T if adiabatic else None,
        "plateau": _plateau_data(adiabatic) if adiabatic else [],
        "balanced": all(one.balanced for one in balance.elements),
        "elements": [
            {"element": one.element, "in": one.moles_in, "out": one.moles_out, "balanced": one.balanced}
            for one in balance.elements
        ],
        "in": list(map(_stream_data, balance.inputs)),
        "out": list(map(_stream_data, balance.outputs)),
    }


def _plateau_data(adiabatic: AdiabaticState) -> list[dict[str, Any]]:
    changes = [_names_around(material, adiabatic.T) for material in adiabatic.transforming]
    return [{"from": colder, "to": hotter, "share": adiabatic.share} for colder, hotter in changes]


def _stream_data(stream: Stream) -> dict[str, Any]:
    return {
        "name": stream.substance.name,
        "moles": stream.moles,
        "mass": stream.mass,
        "T": stream.T,
        "H": stream.H,
        "extrapolated": stream.extrapolated,
        "estimated": stream.estimated,
    }


def _stream_table(balance: HeatBalance) -> Table:
    streams = balance.streams
    extrapolated = [stream.extrapolated for stream in streams]
    return Table(
        [
            Column("side", ["in" for _ in balance.inputs] + ["out" for _ in balance.outputs]),
            Column("substance", [stream.substance.name for stream in streams]),
            Column("T", [stream.T for stream in streams], "K", ".2f"),
            Column("amount", [stream.moles for stream in streams], "mol"),
            Column("mass", [stream.mass for stream in streams], "kg"),
            Column("H − H(298)", [stream.heat_content for stream in streams], "J", ".3f"),
            Column(
                "H",
                [stream.H for stream in streams],
                "J",
                ".3f",
                extrapolated,
                estimated=[stream.estimated for stream in streams],
            ),
        ]
    )


def _element_table(balance: HeatBalance) -> Table:
    elements = balance.elements
    return Table(
        [
            Column("element", [one.element for one in elements]),
            Column("in", [one.moles_in for one in elements], "mol"),
            Column("out", [one.moles_out for one in elements], "mol"),
            Column("out − in", [round(one.moles_out - one.moles_in, 12) for one in elements], "mol", ".4g"),
            Column("balanced", ["yes" if one.balanced else "NO" for one in elements]),
        ]
    )


def _curve_span(balance: HeatBalance, products: Products, adiabatic: AdiabaticState | None) -> Span | None:
    """Return a range, within the outputs' data, that shows each stream's T and the adiabatic one."""
    try:
        low, high = products.span
    except RangeError:
        return None
    shown = [T_REF, *(stream.T for stream in balance.streams)]
    if adiabatic:
        shown.append(adiabatic.T)
    start, stop = max(min(shown), low), min(round_up(1.1 * max(shown)), high)
    return (start, stop) if start < stop else (low, min(high, 2 * low))


def _curve_table(balance: HeatBalance, products: Products, span: Span) -> Table:
    curve = products.heat_curve(round_temperatures(*span, 30), balance.available_enthalpy)
    return Table(
        [
            Column("T of all outputs", curve.T, "K", ".2f"),
            Column(
                "heat required",
                curve.heat,
                "J",
                ".3f",
                curve.extrapolated,
                estimated=[_estimated_at(balance, products, T) for T in curve.T],
            ),
        ]
    )


def _plot(balance: HeatBalance, products: Products, adiabatic: AdiabaticState | None, span: Span) -> Plot:
    curve = products.heat_curve(smooth(*span), balance.available_enthalpy)
    marks = set()
    for T, material in products.transitions:
        colder, hotter = material.substance_at(T), material.substance_at(T, above=True)
        if span[0] < T < span[1] and colder is not hotter:
            marks.add(transition_mark(material, T))
    if adiabatic:
        name = "no heat supplied at" if balance.loss else "adiabatic T ="
        marks.add(Mark(adiabatic.T, Note("{} {}", name, kelvin(adiabatic.T, ".1f"))))
    series = [
        Series(
            "heat required",
            curve.T,
            curve.heat,
            extrapolated=curve.extrapolated,
            estimated=[_estimated_at(balance, products, T) for T in curve.T],
        ),
        Series("zero", span, (0.0, 0.0), "edge"),
    ]
    caption = "The outputs as given, with no dissociation; pure substances at 1 bar."
    records = [record for stream in balance.streams for record in stream.material.substances]
    sides = [_streams_text(streams) for streams in (balance.inputs, balance.outputs)]
    details = Note("In: {}. Out: {}. Heat required: {}.", *sides, Measure(balance.heat_required, "J", ".6g"))
    if balance.loss:
        details = Note("{} The heat includes a loss of {}.", details, Measure(balance.loss, "J", ".6g"))
    return Plot(
        Axis("T of all outputs", "K"),
        Axis("heat required", "J"),
        series,
        caption,
        sorted(marks),
        title=f"Heat balance of {_amounts_text(balance.inputs)} → {_amounts_text(balance.outputs)}",
        details=details,
        names=chemists_names(records),
    )


def _amounts_text(streams: list[Stream]) -> str:
    return " + ".join(f"{stream.moles:.4g} {stream.ingredient.name}".removeprefix("1 ") for stream in streams)


def _streams_text(streams: list[Stream]) -> str:
    parts = [Note("{:.5g} mol {} at {}", one.moles, one.substance.name, kelvin(one.T)) for one in streams]
    return joined(", ", parts)
