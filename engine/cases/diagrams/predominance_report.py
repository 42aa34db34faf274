"""A predominance diagram's tables and plot."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.cases.diagrams.outlines import corner_table, edges, extent_columns, regions_by_name
from thermoterm.engine.cases.diagrams.predominance_inputs import Predominance
from thermoterm.engine.diagrams.polygons import sides
from thermoterm.engine.diagrams.predominance import Field
from thermoterm.engine.diagrams.pure_phases import LN10, beyond_data_warnings, stem
from thermoterm.engine.errors import RangeError
from thermoterm.engine.report import Axis, Column, Plot, Point, Report, Series, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance, cautions

_SURVEY = 60  # points along each axis, in the search for phases that lack data


def predominance_report(diagram: Predominance, store: Store) -> Report:
    rivals, atmosphere = diagram.rivals, diagram.rivals.atmosphere
    fields = [
        Field(substance, [point[::-1] for point in reversed(polygon)] if diagram.swapped else polygon)
        for substance, polygon in rivals.fields(diagram.window)
    ]
    axes = [Axis("T", "K")] * (atmosphere.T is None) + [Axis(axis.title) for axis in atmosphere.axes]
    axes = [replace(axis, limits=limits) for axis, limits in zip(axes, diagram.window, strict=True)]
    x, y = reversed(axes) if diagram.swapped else axes
    regions = regions_by_name((field.substance.name, field.polygon) for field in fields)
    gases = [s for p in atmosphere.potentials for material in p.materials for s in material.substances]
    used = [field.substance for field in fields]
    held = [] if atmosphere.T is None else [f"{atmosphere.T:g} K"]
    held += [f"{p.name} = {10**value:.4g}{' bar' * p.is_pressure}" for p, value in atmosphere.fixed]
    warnings = [
        f"The sources have no condensed {gap} phase; any that exists is missing here." for gap in diagram.gaps
    ]
    tables: dict[str, Callable[[], Table]] = {
        "regions": lambda: Table(extent_columns(regions, x, y, ".2f")),
        "data": partial(corner_table, regions, x, y),
    }
    if atmosphere.T is not None:
        tables["triple-points"] = partial(_triple_table, fields, x, y)

    if not regions:
        raise RangeError(f"No form of {diagram.component} has data at these temperatures.")
    alone = [f"{regions[0].name} is stable over the whole diagram; widen the ranges."] * (len(regions) == 1)

    def plot() -> Plot:
        series = [edges(_inner_sides(fields, x, y)), *_saturation_lines(diagram)]
        return Plot(x, y, series, _caption(diagram, used), regions=regions, probe=partial(_probe, diagram))

    def data() -> dict[str, Any]:
        return {
            "T": atmosphere.T,
            "axes": [{"name": axis.name, "range": axis.limits} for axis in (x, y)],
            "regions": [{"name": field.substance.name, "polygon": field.polygon} for field in fields],
        }

    return Report(
        f"Predominance diagram of {diagram.component}{' at ' * bool(held)}{', '.join(held)}",
        data,
        tables=tables,
        plots={"diagram": plot},
        notes=[*store.notes, *diagram.notes, *alone, *cautions(used)],
        warnings=[*store.warnings, *warnings, *beyond_data_warnings(_beyond(diagram), rivals.extrapolate)],
        sources=list(dict.fromkeys(substance.source for substance in [*used, *gases])),
    )


def _caption(diagram: Predominance, used: list[Substance]) -> str:
    vapours = f"; gases of {diagram.component} at {10**diagram.rivals.vapour:g} bar" * any(
        s.is_gas for s in used
    )
    gaps = f" No data for condensed {', '.join(diagram.gaps)}." * bool(diagram.gaps)
    return f"Pure condensed phases{vapours}.{gaps}"


def _survey(diagram: Predominance) -> tuple[Floats, Floats]:
    x, y = np.meshgrid(*(np.linspace(*limits, _SURVEY) for limits in diagram.window))
    return x.ravel(), y.ravel()


def _beyond(diagram: Predominance) -> list[Substance]:
    """Return the records that are needed outside their data."""
    atmosphere = diagram.rivals.atmosphere
    found = []
    for substance, polygon in replace(diagram.rivals, extrapolate=True).fields(diagram.window):
        T = [x for x, _ in polygon] if atmosphere.T is None else [atmosphere.T]
        found += [substance] * any(abs(substance.nearest_valid(one) - one) > 1e-3 for one in T)
    ends = diagram.window[0] if atmosphere.T is None else [atmosphere.T]
    materials = [material for potential in atmosphere.potentials for material in potential.materials]
    return found + [m.substance_at(T) for m in materials for T in ends if m.state(T).extrapolated]


def _inner_sides(fields: list[Field], x: Axis, y: Axis) -> list[list[Point]]:
    def on_frame(side: tuple[Point, Point]) -> bool:
        return any(
            abs(side[0][k] - end) + abs(side[1][k] - end) < 1e-9
            for k in (0, 1)
            for end in (x, y)[k].limits or ()
        )

    paths: list[list[Point]] = []
    for start, end in (side for field in fields for side in sides(field.polygon) if not on_frame(side)):
        if paths and paths[-1][-1] == start:
            paths[-1].append(end)
        else:
            paths.append([start, end])
    return paths


def _saturation_lines(diagram: Predominance) -> list[Series]:
    """Return the lines beyond which the atmosphere would itself condense, as sulfur does."""
    condensed = [s for s in diagram.background.substances if not s.is_gas]
    lines = []
    for formula in dict.fromkeys(substance.formula for substance in condensed):
        own = diagram.background.keeping([s for s in condensed if s.formula == formula])
        heights = own.heights(*_survey(diagram)).min(axis=1)
        if not heights.min() < 0 < heights[np.isfinite(heights)].max(initial=0):
            continue
        x = np.linspace(*diagram.window[0], 200)
        at_zero = own.heights(x, np.zeros(len(x))).min(axis=1)
        if slope := own.slopes[0, -1]:
            y = np.where(np.isfinite(at_zero), at_zero / slope, np.nan)
        elif own.atmosphere.T is not None:
            x, y = np.full(2, x[0] + at_zero[0] / own.slopes[0, 0]), np.array(diagram.window[1])
        else:
            continue
        lines.append(
            Series(f"{stem(own.substances[0])} saturation", *((y, x) if diagram.swapped else (x, y)))
        )
    return lines


def _probe(diagram: Predominance, x: float, y: float) -> str:
    point = np.array([[y], [x]] if diagram.swapped else [[x], [y]])
    try:
        heights = diagram.rivals.heights(*point)[0]
    except RangeError:
        return "no data"
    if np.isinf(heights.min()):
        return "no data"
    parts = [diagram.rivals.substances[int(heights.argmin())].name]
    if records := diagram.background.substances:
        logs, gas = -diagram.background.heights(*point)[0], np.array([s.is_gas for s in records])
        parts += [f"{records[i].name} would condense" for i in np.flatnonzero(~gas & (logs > 0))]
        if (total := np.logaddexp.reduce(logs[gas]) / LN10) > 0.01:
            parts.append(
                f"the gases total {f'{10**total:.3g}' if total < 300 else f'1e{math.floor(total)}'} bar"
            )
    return "; ".join(parts)


def _triple_table(fields: list[Field], x: Axis, y: Axis) -> Table:
    meeting: dict[Point, list[str]] = {}
    for substance, polygon in fields:
        for a, b in polygon:
            meeting.setdefault((round(a, 6), round(b, 6)), []).append(substance.name)
    points = sorted(point for point, names in meeting.items() if len(names) > 2)
    return Table(
        [
            Column("phases", [" + ".join(meeting[point]) for point in points]),
            *(Column(axis.name, [point[k] for point in points], "", ".3f") for k, axis in enumerate((x, y))),
        ]
    )
