"""The report of `rocket`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.cases.flows.best_mixture import BestMixtures, Merit, mixture_variable
from thermoterm.engine.cases.flows.grid import FlowGrid, read_grid
from thermoterm.engine.cases.flows.places import (
    MACH,
    PRESSURE_RATIO,
    THERMODYNAMIC,
    TRANSPORT,
    FlowQuantity,
    P,
    Place,
    T,
    main_species,
    stations_of,
)
from thermoterm.engine.cases.flows.view import SHOWN_SPECIES, FlowView, Plots
from thermoterm.engine.constants import BAR
from thermoterm.engine.processes.flows import rockets
from thermoterm.engine.processes.flows.rockets import Rocket
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.units.quantities import MASS_FLUX, NUMBER, PRESSURE, Quantity
from thermoterm.engine.units.ranges import parse_range

if TYPE_CHECKING:
    from thermoterm.engine.cases.flows.case import RocketCase

AREA_RATIO = FlowQuantity("area_ratio", "Area ratio")
ISP, IVAC = FlowQuantity("Isp", "Isp", "m/s", ".1f"), FlowQuantity("Ivac", "Ivac", "m/s", ".1f")
ISP_SECONDS = FlowQuantity("Isp_seconds", "Isp", "s", ".2f")
IVAC_SECONDS = FlowQuantity("Ivac_seconds", "Ivac", "s", ".2f")
CF = FlowQuantity("Cf", "Cf", "", ".4f")
PERFORMANCE = (P, T, AREA_RATIO, MACH, CF, ISP, IVAC, ISP_SECONDS, IVAC_SECONDS)
_NAMES = {"T": "Feed T", "P": "Chamber P", "contraction": "Contraction", "mass_flux": "Mass flux"}
_MOST_EXITS = 4  # in the summary of a sweep, its plots and its best mixtures; of more, the last are taken


def rocket_report(case: RocketCase, progress: Progress) -> Report:
    grid = read_grid(case, _NAMES, {"contraction": NUMBER, "mass_flux": MASS_FLUX}, in_air=False)
    ratios, pressures = _values(case.pressure_ratio, NUMBER), _values(case.exit_pressure, PRESSURE)
    subsonic, areas = _values(case.subsonic_area_ratio, NUMBER), _values(case.area_ratio, NUMBER)
    along, frozen_at = grid.along, rockets.frozen_station(case.frozen)

    def solve(inputs: Floats) -> Rocket:
        feed = grid.feed(inputs)
        exits = rockets.exits_of(feed.conditions.P, ratios, pressures, subsonic, areas)
        contraction, mass_flux = grid.column(inputs, "contraction"), grid.column(inputs, "mass_flux")
        return rockets.solve_rocket(feed, exits, frozen_at, contraction, mass_flux, progress)

    rocket = rockets.refuse_impossible_rocket(solve(grid.inputs))
    view = _view(grid, rocket, frozen_at, case.transport_properties)
    tables = view.tables("stations", PERFORMANCE, [PRESSURE_RATIO, *THERMODYNAMIC])
    tables["data"] = partial(_with_c_star, view, rocket, tables["data"])
    if not along:
        plots = _nozzle_plots(view, bool(areas), rocket.stations.index("throat"))
        return view.report(partial(_data, view, rocket, None), _facts(rocket), tables, plots)
    merits = _merits(rocket, ratios, pressures, areas)
    first: dict[str, Callable[[], Table]] = {"summary": partial(_summary, view, rocket, merits)}
    best, facts = None, []
    if variable := mixture_variable(grid):
        best = BestMixtures(grid, variable, merits or [Merit("c_star", None, "c*")], rocket, solve)
        first["best"], facts, view.marks = best.table, best.facts(), best.marks() if variable is along else {}
    plots = _sweep_plots(view, rocket, merits)
    return view.report(partial(_data, view, rocket, best), facts, first | tables, plots)


def _view(grid: FlowGrid, rocket: Rocket, frozen_at: int | None, transport: bool) -> FlowView:
    labels, throat = rockets.numbered(rocket.stations), rocket.stations.index("throat")
    quantities = [*PERFORMANCE, PRESSURE_RATIO, *THERMODYNAMIC, *(TRANSPORT if transport else ())]
    last_in_equilibrium = ["the chamber", "the throat", *labels[throat + 1 :]]
    assumption = "in equilibrium" if frozen_at is None else f"frozen after {last_in_equilibrium[frozen_at]}"
    assumption += ", from a finite chamber" if throat > 1 else ", from an infinite chamber"
    places, title = stations_of(labels, rocket, quantities), f"Rocket with {grid.subject}"
    return FlowView(title, assumption, grid, rocket, places, "Station", [rocket] if transport else [])


def _merits(rocket: Rocket, ratios: list[float], pressures: list[float], areas: list[float]) -> list[Merit]:
    """An exit of a given area is rated in a vacuum, and one of a given pressure at that pressure."""
    labels = [f"Isp at Pc/P {ratio:g}" for ratio in ratios]
    labels += [f"Isp at {pressure / BAR:g} bar" for pressure in pressures]
    merits = [Merit("Isp", i, label) for i, label in enumerate(labels, rocket.stations.index("throat") + 1)]
    for station, area in enumerate(areas, len(rocket.stations) - len(areas)):
        merits.append(Merit("Ivac", station, f"Ivac at Ae/At {area:g}"))
    return merits[-_MOST_EXITS:]


def _facts(rocket: Rocket) -> list[Fact]:
    facts = [Fact("c*", float(rocket.c_star[0]), "m/s", ".1f")]
    if "injector" in rocket.stations:
        facts.append(Fact("Stagnation P", float(rocket.stagnation_P[0]), "Pa", ".5g"))
    return facts if np.isfinite(rocket.c_star[0]) else []


def _values(text: str, quantity: Quantity) -> list[float]:
    return parse_range(text, quantity).values if text.strip() else []


def _data(view: FlowView, rocket: Rocket, best: BestMixtures | None) -> dict[str, Any]:
    places, frozen = view.places_as_json(), rocket.frozen.tolist()

    def own(case: int) -> dict[str, Any]:
        stations = [
            {"name": name, **place[case], "frozen": is_frozen}
            for name, place, is_frozen in zip(rocket.stations, places, frozen[case], strict=True)
        ]
        c_star, stagnation_P = float(rocket.c_star[case]), float(rocket.stagnation_P[case])
        return {"c_star": c_star, "stagnation_P": stagnation_P, "stations": stations}

    return {"cases": view.cases_as_json(own), "best": best.as_json() if best else []}


def _exits(view: FlowView, merits: Sequence[Merit]) -> list[tuple[str, Place]]:
    """Return the exits that a sweep shows, each with what tells it from the others; or else the throat."""
    exits = [(merit, view.places[merit.station]) for merit in merits if merit.station]
    if not exits:
        return [(" at throat", next(place for place in view.places if place.label == "throat"))]
    return [(merit.label.removeprefix(merit.key) if len(exits) > 1 else "", place) for merit, place in exits]


def _summary(view: FlowView, rocket: Rocket, merits: Sequence[Merit]) -> Table:
    exits = _exits(view, merits)
    columns = [("Chamber T", view.places[0], T)]
    for suffix, place in exits:
        columns += [(f"{one.title}{suffix}", place, one) for one in (ISP_SECONDS, IVAC_SECONDS)]
    if len(merits) == 1:
        columns += [("Cf", exits[0][1], CF), ("Exit T", exits[0][1], T), ("Exit P", exits[0][1], P)]
    return _with_c_star(view, rocket, partial(view.summary, columns))


def _with_c_star(view: FlowView, rocket: Rocket, build: Callable[[], Table]) -> Table:
    table = build()
    c_star = Column("c*", np.repeat(rocket.c_star, len(table) // len(rocket)), "m/s", ".1f")
    place = len(view.grid.sweep.varied) + 1
    return Table([*table.columns[:place], c_star, *table.columns[place:]])


def _sweep_plots(view: FlowView, rocket: Rocket, merits: Sequence[Merit]) -> Plots:
    exits, chamber = _exits(view, merits), view.places[0]

    def impulses(*quantities: FlowQuantity) -> Callable[[], Plot]:
        curves = [(one.title + name, place.read(one), place) for name, place in exits for one in quantities]
        return view.plot_of(Axis("Specific impulse", quantities[0].unit), curves)

    c_star = {"c_star": view.plot_of(Axis("c*", "m/s"), [("c*", rocket.c_star, chamber)])}
    plots = {"Isp": impulses(IVAC_SECONDS, ISP_SECONDS), "speed": impulses(IVAC, ISP)}
    plots = plots | c_star if merits else c_star | plots
    shown = [place for place in view.places if not place.label.startswith("exit")]
    shown += [place for _, place in exits if merits]
    plots |= view.quantity_plots([T, P, *THERMODYNAMIC, *view.transport], shown)
    plots |= view.quantity_plots([CF, MACH, AREA_RATIO], [place for _, place in exits])
    return plots | {"chamber": view.composition_plot(chamber), "exit": view.composition_plot(exits[-1][1])}


def _nozzle_plots(view: FlowView, by_area: bool, throat: int) -> Plots:
    """Plot one case along its nozzle: from the throat on by area, or else from the chamber by pressure."""
    solved = [place for place in view.places if np.isfinite(place.values["T"][0])]
    if by_area:
        solved = [place for place in solved if place.values["P"][0] <= view.places[throat].values["P"][0]]
    places = sorted(solved, key=lambda place: -place.values["P"][0])
    if len(places) < 2:
        return {}

    def along(read: Callable[[Place], Any]) -> Any:
        return np.array([read(place)[0] for place in places])

    def plot(y: Axis, curves: Sequence[tuple[str, Callable[[Place], Floats]]]) -> Plot:
        x_quantity = AREA_RATIO if by_area else PRESSURE_RATIO
        x, beyond = along(partial(Place.read, quantity=x_quantity)), along(lambda place: place.extrapolated)
        series = [
            Series(
                name, x, np.nan_to_num(along(read), False, np.nan, np.nan), "line", beyond, i < SHOWN_SPECIES
            )
            for i, (name, read) in enumerate(curves)
        ]
        other_x = [(Axis("P", "Pa", log=True), along(lambda place: place.values["P"]))]
        return Plot(Axis(x_quantity.title, log=True), y, series, other_x=other_x, **view.figure_text())

    def of(title: str, *quantities: FlowQuantity) -> Callable[[], Plot]:
        curves = [(one.title, partial(Place.read, quantity=one)) for one in quantities]
        return partial(plot, Axis(title, quantities[0].unit, log=quantities[0] is P), curves)

    plots = {
        "Isp": of("Specific impulse", IVAC_SECONDS, ISP_SECONDS),
        "speed": of("Specific impulse", IVAC, ISP),
    }
    plots |= {one.key: of(one.title, one) for one in (T, P, CF, MACH, *THERMODYNAMIC, *view.transport)}
    fractions = [(name, partial(Place.fraction, name=name)) for name in main_species(places)]
    return plots | {"fractions": partial(plot, Axis("Mole fraction"), fractions)}
