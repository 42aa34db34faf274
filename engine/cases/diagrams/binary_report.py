"""A binary diagram's tables, plot and notes."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from thermoterm.engine.cases.diagrams.binary_inputs import ChosenBinary
from thermoterm.engine.cases.diagrams.report_parts import (
    beyond_data_warnings,
    boundary_series,
    corner_table,
    regions_by_name,
    sources_of,
    with_estimates_marked,
)
from thermoterm.engine.diagrams.binary import BinaryDiagram, boiling_point
from thermoterm.engine.diagrams.binary_system import MELT, BinarySystem
from thermoterm.engine.diagrams.diagram_doubts import binary_warnings
from thermoterm.engine.diagrams.invariants import MELTING, BinaryEvent
from thermoterm.engine.diagrams.records import bare_name
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.report import Axis, Column, Fact, Label, Plot, Region, Report, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.chemists_names import chemists_names
from thermoterm.engine.thermo.substance import cautions
from thermoterm.engine.units.notes import OFFERS_EXTRAPOLATION, Note, kelvin
from thermoterm.engine.wording import listed

_IDEAL_MELT = "An ideal melt can be out by 100 K or more."


def binary_report(chosen: ChosenBinary, store: Store) -> Report:
    diagram = chosen.diagram
    x, y = Axis(f"x({chosen.names[1]})", limits=(0.0, 1.0)), Axis("T", "K", limits=diagram.span)
    regions = regions_by_name((diagram.field_name(field), diagram.outline(field)) for field in diagram.fields)
    regions = with_estimates_marked(regions, diagram.substances, lambda point: point[1])
    notes = [*chosen.notes, *_melt_notes(diagram), *_gas_notes(chosen, store), *cautions(diagram.substances)]
    return Report(
        f"Binary diagram of {' and '.join(chosen.names)}",
        partial(_data, chosen, regions),
        facts=[Fact("Melt", _melt_model(diagram.system))],
        tables={
            "invariants": partial(_event_table, diagram, x),
            "data": partial(_liquidus_table, diagram, x),
            "outlines": partial(corner_table, regions, x, y),
        },
        plots={"diagram": partial(_plot, chosen, regions, x, y)},
        notes=[*store.notes, *notes],
        warnings=[*store.warnings, *chosen.warnings, *_warnings(diagram), *binary_warnings(diagram, store)],
        sources=sources_of(diagram.substances),
    )


def _melt_model(system: BinarySystem) -> str:
    if all(member.is_ideal for member in system.members):
        return f"ideal solution of {', '.join(member.substance.name for member in system.members)}"
    coefficients = [f"γ({bare_name(one.substance)}) = {_activity_coefficient(one)}" for one in system.members]
    return f"solution with {', '.join(coefficients)}"


def _caption(system: BinarySystem) -> str:
    caption = f"Pure solids; melt: {_melt_model(system)}."
    return f"{caption} {_IDEAL_MELT}" if all(member.is_ideal for member in system.members) else caption


def _activity_coefficient(member: Species) -> str:
    if not member.b:
        return f"{math.exp(member.a):.4g}"
    return f"exp({member.a:.4g}{member.b:+.5g}/T)" if member.a else f"exp({member.b:.5g}/T)"


def _melt_notes(diagram: BinaryDiagram) -> Iterator[str]:
    system = diagram.system
    if all(member.is_ideal for member in system.members):
        yield f"{_IDEAL_MELT} Give activity coefficients if you have them."
    if liquids := diagram.extrapolated_liquids():
        names = listed([liquid.name for liquid in liquids], most=8)
        yield f"In the melt, extrapolated beyond the data of the pure liquid, holding Cp: {names}."
    components = [member for member, x in zip(system.members, system.member_x, strict=True) if x in (0, 1)]
    if non_ideal := [bare_name(member.substance) for member in components if not member.is_ideal]:
        yield f"γ does not depend on x, so the diagram is unreliable near pure {' and '.join(non_ideal)}."
    if len(components) < len(system.members):
        yield "Liquid compounds count as species of the melt; name its members to choose otherwise."


def _gas_notes(chosen: ChosenBinary, store: Store) -> Iterator[str]:
    for name, formula in zip(chosen.names, chosen.diagram.system.components, strict=True):
        if (T := boiling_point(formula, store)) < chosen.diagram.span[1]:
            yield Note("The gas is left out, though at 1 bar {} is a gas above {}.", name, kelvin(T, ".0f"))


def _warnings(diagram: BinaryDiagram) -> Iterator[str]:
    extrapolate = diagram.system.extrapolate
    yield from beyond_data_warnings(diagram.beyond_data(), extrapolate)
    if diagram.freezes_on_heating:
        yield "The melt freezes on heating here: its liquids are extrapolated too far, or γ is unsuitable."
    if diagram.is_molten_where_data_start and not extrapolate:
        template = "There is still melt at {}, where a solid's data start. Allow extrapolation to go lower."
        yield Note(template, kelvin(diagram.span[0]), kind=OFFERS_EXTRAPOLATION)


def _phase_names(diagram: BinaryDiagram, event: BinaryEvent) -> list[str]:
    return [diagram.system.name(phase) for phase, _ in event.phases]


def _data(chosen: ChosenBinary, regions: list[Region]) -> dict[str, Any]:
    diagram = chosen.diagram

    def event_data(event: BinaryEvent) -> dict[str, Any]:
        return {
            "T": event.T,
            "x": event.x,
            "phases": _phase_names(diagram, event),
            "kind": event.kind,
            "compositions": [x for _, x in event.phases],
        }

    return {
        "components": chosen.names,
        "model": _melt_model(diagram.system),
        "invariants": [event_data(event) for event in diagram.events if event.is_reaction],
        "transitions": [event_data(event) for event in diagram.events if not event.is_reaction],
        "liquidus": [{"solid": curve.solid, "x": curve.x, "T": curve.T} for curve in diagram.liquidus()],
        "regions": [{"name": one.name, "polygon": polygon} for one in regions for polygon in one.polygons],
    }


def _event_table(diagram: BinaryDiagram, x: Axis) -> Table:
    events = diagram.events
    return Table(
        [
            Column("kind", [event.kind for event in events]),
            Column("T", [event.T for event in events], "K", ".1f"),
            Column(x.name, [event.x for event in events], "", ".3f"),
            Column("phases", [" + ".join(_phase_names(diagram, event)) for event in events]),
        ]
    )


def _liquidus_table(diagram: BinaryDiagram, axis: Axis) -> Table:
    points = set()
    for curve in diagram.liquidus():
        points |= {(round(x, 9), T, curve.solid) for x, T in zip(curve.x, curve.T, strict=True)}
    rows = sorted(points)
    return Table(
        [
            Column(axis.name, [x for x, _, _ in rows], "", ".4f"),
            Column("liquidus", [T for _, T, _ in rows], "K", ".2f"),
            Column("solid", [solid for _, _, solid in rows]),
        ]
    )


def _plot(chosen: ChosenBinary, regions: list[Region], x: Axis, y: Axis) -> Plot:
    diagram, names = chosen.diagram, chosen.names
    marked = [event for event in diagram.events if event.is_reaction or event.kind == MELTING]
    return Plot(
        x,
        y,
        [boundary_series(diagram.boundaries())],
        _caption(diagram.system),
        labels=[Label(event.x, event.T, "") for event in marked],
        regions=regions,
        probe=partial(_cursor_text, diagram),
        title=f"Phase diagram of {'–'.join(names)}",
        names=chemists_names(diagram.substances),
    )


def _cursor_text(diagram: BinaryDiagram, x: float, T: float) -> str:
    """Name the phases at a point, with their shares by the lever rule."""
    phases = diagram.phases_at(x, T)
    if len(phases) == 1:
        return diagram.system.name(phases[0].phase)
    parts = []
    for phase, own_x, share in phases:
        composition = f" (x = {own_x:.3f})" if phase == MELT else ""
        parts.append(f"{share:.0%} {diagram.system.name(phase)}{composition}")
    return " + ".join(parts) or "no data"
