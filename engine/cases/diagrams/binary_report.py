"""A binary diagram's tables and plot."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from thermoterm.engine.cases.diagrams.binary_inputs import Binary, has_melt
from thermoterm.engine.cases.diagrams.outlines import corner_table, edges, regions_by_name
from thermoterm.engine.diagrams.binary import MELT, Band, Join
from thermoterm.engine.diagrams.invariants import DATA_END, MELTING, TRANSITION, Event, events
from thermoterm.engine.diagrams.pure_phases import beyond_data_warnings, stem
from thermoterm.engine.equilibrium.species import Species, listed
from thermoterm.engine.report import Axis, Column, Fact, Label, Plot, Point, Report, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance, cautions


def binary_report(diagram: Binary, store: Store) -> Report:
    join = diagram.join
    layers = join.layers(diagram.span)
    found, bands = events(join, layers), _joined(layers)
    x, y = Axis(f"x({diagram.names[1]})", limits=(0.0, 1.0)), Axis("T", "K", limits=diagram.span)
    regions = regions_by_name((_name(join, band), _outline(band)) for band in bands)
    used = [join.pure[i] for band in bands for i in band.phases if i != MELT]
    used += [member.substance for member in join.members]

    def plot() -> Plot:
        labels = [Label(e.x, e.T, "") for e in found if e.kind not in (TRANSITION, DATA_END)]
        series, caption = [edges(_boundaries(bands, found))], f"Pure solids; melt: {_model(join)}."
        return Plot(x, y, series, caption, labels=labels, regions=regions, probe=partial(_probe, diagram))

    def data() -> dict[str, Any]:
        lesser = (TRANSITION, MELTING, DATA_END)
        return {
            "components": diagram.names,
            "model": _model(join),
            "invariants": [_described(join, event) for event in found if event.kind not in lesser],
            "transitions": [_described(join, event) for event in found if event.kind in lesser],
            "liquidus": [{"solid": name, "x": xs, "T": T} for name, xs, T in _liquidus(join, bands)],
            "regions": [{"name": r.name, "polygon": polygon} for r in regions for polygon in r.polygons],
        }

    return Report(
        f"Binary diagram of {' and '.join(diagram.names)}",
        data,
        facts=[Fact("Melt", _model(join))],
        tables={
            "invariants": partial(_event_table, join, found, x),
            "data": partial(_liquidus_table, join, bands, x),
            "outlines": partial(corner_table, regions, x, y),
        },
        plots={"diagram": plot},
        notes=[*store.notes, *diagram.notes, *_notes(diagram, bands, store), *cautions(used)],
        warnings=[*store.warnings, *diagram.warnings, *_warnings(diagram, layers, bands, found)],
        sources=list(dict.fromkeys(substance.source for substance in used)),
    )


def _joined(layers: list[list[Band]]) -> list[Band]:
    """Join each field with its continuation in the next stretch."""
    joined: list[Band] = []
    for band in (band for layer in layers for band in layer):
        for i, other in enumerate(joined):
            meets = abs(other.left[-1] - band.left[0]) + abs(other.right[-1] - band.right[0]) < 1e-2
            if other.phases == band.phases and other.T[-1] == band.T[0] and meets:
                T, left, right = (np.concatenate(pair) for pair in zip(other[1:], band[1:], strict=True))
                joined[i] = Band(band.phases, T, left, right)
                break
        else:
            joined.append(band)
    return joined


def _name(join: Join, band: Band) -> str:
    return " + ".join(map(join.name, sorted(set(band.phases), key=lambda i: -1 if i == MELT else join.x[i])))


def _side(band: Band, x: Any) -> list[Point]:
    points = list(zip(x.tolist(), band.T.tolist(), strict=True))
    return [points[0], points[-1]] if np.ptp(x) == 0 else points


def _outline(band: Band) -> list[Point]:
    return _side(band, band.right) + _side(band, band.left)[::-1]


def _boundaries(bands: list[Band], found: list[Event]) -> Iterator[list[Point]]:
    for band in bands:
        if band.phases != (MELT, MELT):
            yield from (_side(band, x) for x in (band.left, band.right) if x.max() > 0 and x.min() < 1)
    for event in found:
        yield [(event.phases[0][1], event.T), (event.phases[-1][1], event.T)]


def _liquidus(join: Join, bands: list[Band]) -> Iterator[tuple[str, list[float], list[float]]]:
    for band in bands:
        if band.phases.count(MELT) == 1:
            x = band.left if band.phases[0] == MELT else band.right
            yield join.name(max(band.phases)), x.tolist(), band.T.tolist()


def _gamma(member: Species) -> str:
    if not member.b:
        return f"{math.exp(member.a):.4g}"
    return f"exp({member.a:.4g}{member.b:+.5g}/T)" if member.a else f"exp({member.b:.5g}/T)"


def _model(join: Join) -> str:
    if not any(member.a or member.b for member in join.members):
        return f"ideal solution of {', '.join(member.substance.name for member in join.members)}"
    return "solution with " + ", ".join(f"γ({stem(m.substance)}) = {_gamma(m)}" for m in join.members)


def _notes(diagram: Binary, bands: list[Band], store: Store) -> Iterator[str]:
    join, (_, high) = diagram.join, diagram.span
    molten = [float(T) for band in bands if MELT in band.phases for T in band.T[[0, -1]]]
    if names := [m.substance.name for m in join.members if not all(map(m.substance.covers, molten))]:
        yield f"In the melt, extrapolated beyond the data of the pure liquid, holding Cp: {listed(names)}."
    if names := [
        stem(m.substance)
        for m, x in zip(join.members, join.member_x, strict=True)
        if x in (0, 1) and (m.a or m.b)
    ]:
        yield f"γ does not depend on x, so the diagram is unreliable near pure {' and '.join(names)}."
    if any(0 < x < 1 for x in join.member_x):
        yield "Liquid compounds count as species of the melt; name its members to choose otherwise."
    for name, formula in zip(diagram.names, diagram.formulas, strict=True):
        records = [s for s in store.candidates(list(formula)) if s.formula == formula]
        segments = Material(name, records).segments if records else []
        if (T := next((low for low, _, s in segments[1:] if s.is_gas), math.inf)) < high:
            yield f"The gas is left out, though at 1 bar {name} is one above {T:.0f} K."


def _warnings(
    diagram: Binary, layers: list[list[Band]], bands: list[Band], found: list[Event]
) -> Iterator[str]:
    join, beyond = diagram.join, list[Substance]()
    for band in bands:
        for record in (join.pure[i] for i in band.phases if i != MELT):
            beyond += [record] * any(
                abs(record.nearest_valid(T) - T) > 1e-3 for T in band.T[[0, -1]].tolist()
            )
    for event in (event for event in found if event.kind == DATA_END):
        beyond += [join.pure[i] for i, x in event.phases if i != MELT and x == event.x]
    yield from beyond_data_warnings(beyond, diagram.extrapolate)
    if any(has_melt(below) and not has_melt(above) for below, above in pairwise(layers)):
        yield "The melt freezes on heating here: its liquids are extrapolated too far, or γ is unsuitable."
    starts = max(
        min(s.spans[0][0] for s, x in zip(join.pure, join.x, strict=True) if x == end) for end in (0, 1)
    )
    if has_melt(layers[0]) and diagram.span[0] == starts and not diagram.extrapolate:
        yield f"There is still melt at {starts:g} K, where a solid's data start. Allow extrapolation."


def _described(join: Join, event: Event) -> dict[str, Any]:
    names, compositions = [join.name(phase) for phase, _ in event.phases], [x for _, x in event.phases]
    return {"T": event.T, "x": event.x, "phases": names, "kind": event.kind, "compositions": compositions}


def _event_table(join: Join, found: list[Event], x: Axis) -> Table:
    return Table(
        [
            Column("kind", [event.kind for event in found]),
            Column("T", [event.T for event in found], "K", ".1f"),
            Column(x.name, [event.x for event in found], "", ".3f"),
            Column("phases", [" + ".join(_described(join, event)["phases"]) for event in found]),
        ]
    )


def _liquidus_table(join: Join, bands: list[Band], x: Axis) -> Table:
    rows = sorted(
        {(round(a, 9), b, name) for name, xs, T in _liquidus(join, bands) for a, b in zip(xs, T, strict=True)}
    )
    return Table(
        [
            Column(x.name, [row[0] for row in rows], "", ".4f"),
            Column("liquidus", [row[1] for row in rows], "K", ".2f"),
            Column("solid", [row[2] for row in rows]),
        ]
    )


def _probe(diagram: Binary, x: float, T: float) -> str:
    """Name the phases, with their shares of the components by the lever rule."""
    join = diagram.join
    for band in join.bands_at(T) if T > 0 else ():
        left, right = float(band.left[0]), float(band.right[0])
        if not left - 1e-9 <= x <= right + 1e-9:
            continue
        if band.phases == (MELT, MELT):
            return "melt"
        share = min(max((x - left) / (right - left or 1.0), 0.0), 1.0)
        return " + ".join(
            f"{own:.0%} {join.name(phase)}" + f" (x = {at:.3f})" * (phase == MELT)
            for phase, own, at in zip(band.phases, (1 - share, share), (left, right), strict=True)
        )
    return "no data"
