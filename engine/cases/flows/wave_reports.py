"""The reports of `shock` and `detonation`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.flows.grid import read_grid
from thermoterm.engine.cases.flows.places import (
    MACH,
    PRESSURE_RATIO,
    THERMODYNAMIC,
    TRANSPORT,
    FlowQuantity,
    P,
    Place,
    T,
    place_of,
)
from thermoterm.engine.cases.flows.view import FlowView, Plots
from thermoterm.engine.processes.flows import shocks
from thermoterm.engine.processes.flows.properties import FlowProperties
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Fact, Report, Table
from thermoterm.engine.units.quantities import NUMBER, SPEED

if TYPE_CHECKING:
    from thermoterm.engine.cases.flows.case import DetonationCase, FlowCase, ShockCase

WAVE_SPEED = FlowQuantity("speed", "Wave speed", "m/s", ".1f")
GAS_SPEED = FlowQuantity("gas_speed", "Gas speed", "m/s", ".1f")
DENSITY_RATIO = FlowQuantity("density_ratio", "ρ ratio")
JUMP = (P, T, WAVE_SPEED, MACH, GAS_SPEED, PRESSURE_RATIO, DENSITY_RATIO)
QUANTITIES = (*JUMP, *THERMODYNAMIC)
_NAMES = {"T": "Initial T", "P": "Initial P", "speed": "Shock speed", "mach": "Shock Mach"}


def shock_report(case: ShockCase, progress: Progress) -> Report:
    shocks.require_one_strength(bool(case.speed.strip()), bool(case.mach.strip()))
    grid = read_grid(case, _NAMES, {"speed": SPEED, "mach": NUMBER}, in_air=True)
    along, inputs = grid.along, grid.inputs
    speed, mach = grid.column(inputs, "speed"), grid.column(inputs, "mach")
    shock = shocks.solve_shock(grid.feed(inputs), speed, mach, case.frozen, case.frozen_incident, progress)
    sides = {"initial": shock.initial, "incident": shock.incident, "reflected": shock.reflected}
    places, transported = _places(case, sides)
    _, incident, reflected = places
    assumption = "in equilibrium behind both shocks"
    if case.frozen or case.frozen_incident:
        assumption = "frozen behind both shocks" if case.frozen else "frozen until the reflected shock"
    view = FlowView(f"Shock in {grid.subject}", assumption, grid, shock, places, "State", transported)
    summary = [("Speed", incident, WAVE_SPEED) if speed is None else ("Mach", incident, MACH)]
    for place in (incident, reflected):
        summary += [(f"{place.label.capitalize()} {one.title}", place, one) for one in (T, P)]

    def data() -> dict[str, Any]:
        states = dict(zip(sides, view.places_as_json(), strict=True))

        def own(row: int) -> dict[str, Any]:
            strength = {"speed": float(shock.speed[row]), "mach": float(shock.mach[row])}
            return strength | {label: cases[row] for label, cases in states.items()}

        return {"cases": view.cases_as_json(own)}

    plots: Plots = {}
    if along:
        plots = view.quantity_plots(
            [T, *(one for one in QUANTITIES if one is not T), *view.transport], [incident, reflected]
        )
        plots |= {place.label: view.composition_plot(place) for place in (incident, reflected)}
    return view.report(data, [], _tables(view, summary), plots)


def detonation_report(case: DetonationCase, progress: Progress) -> Report:
    grid = read_grid(case, _NAMES, {}, in_air=True)
    along = grid.along
    wave = shocks.solve_detonation(grid.feed(grid.inputs), progress)
    sides = {"initial": wave.initial, "von Neumann": wave.von_neumann, "Chapman-Jouguet": wave}
    places, transported = _places(case, sides)
    _, spike, products = places
    view = FlowView(
        f"Detonation of {grid.subject}", "products in equilibrium", grid, wave, places, "State", transported
    )
    summary = [(one.title, products, one) for one in (WAVE_SPEED, MACH, T, P, DENSITY_RATIO)]
    summary.append(("Spike P", spike, P))

    def data() -> dict[str, Any]:
        initial, spikes, burnt = view.places_as_json()
        return {
            "cases": view.cases_as_json(
                lambda row: {**burnt[row], "initial": initial[row], "von_neumann": spikes[row]}
            )
        }

    plots: Plots = {}
    facts = []
    if along:
        plots = view.quantity_plots([WAVE_SPEED, MACH], [products])
        others = [one for one in (*QUANTITIES, *view.transport) if one.key not in plots]
        plots |= view.quantity_plots(others, [products, spike]) | {
            "fractions": view.composition_plot(products)
        }
    elif wave.converged[0]:
        facts.append(Fact("Detonation speed", float(wave.speed[0]), "m/s", ".1f"))
    return view.report(data, facts, _tables(view, summary), plots)


def _places(case: FlowCase, sides: Mapping[str, FlowProperties]) -> tuple[list[Place], list[FlowProperties]]:
    """Return the places, and the flows whose transport properties are asked for."""
    quantities = [*QUANTITIES, *(TRANSPORT if case.transport_properties else ())]
    places = [place_of(label, side, quantities) for label, side in sides.items()]
    return places, list(sides.values()) if case.transport_properties else []


def _tables(
    view: FlowView, summary: Sequence[tuple[str, Place, FlowQuantity]]
) -> dict[str, Callable[[], Table]]:
    tables = view.tables("states", JUMP, THERMODYNAMIC)
    return {"summary": partial(view.summary, summary), **tables} if view.grid.along else tables
