"""The plots of a deck: each problem's results against the input that has the most values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from thermoterm.engine.cases.deck.quantities import BY_KEY, value_of
from thermoterm.engine.cases.flows.places import TRACE, FlowQuantity
from thermoterm.engine.decks.columns import Answer, Section, State
from thermoterm.engine.decks.deck import DETONATION, ROCKET, SHOCK
from thermoterm.engine.equilibrium.fuels.ratios import RATIOS
from thermoterm.engine.report import Axis, Plot, Series, Slices
from thermoterm.engine.units.notes import Measure, Note

_SHOWN_SPECIES = 8
_RESULTS = {
    ROCKET: ("Isp", "Ivac", "T", "c_star"),
    SHOCK: ("T", "P"),
    DETONATION: ("speed", "T", "P"),
    "tp": ("composition", "h", "molar_mass"),
    "tv": ("composition", "P", "molar_mass"),
    "uv": ("T", "P", "composition"),
    "sv": ("T", "P", "composition"),
}


class _Point(NamedTuple):
    inputs: dict[FlowQuantity, float]
    place: str  # a station or a shock, and whether it is frozen
    section: Section
    state: State


class _Curves(NamedTuple):
    x: FlowQuantity
    by_label: dict[str, list[_Point]]


def deck_plots(answers: Sequence[Answer]) -> dict[str, Callable[[], Plot]]:
    plots: dict[str, Callable[[], Plot]] = {}
    for number, answer in enumerate(answers, 1):
        if not (curves := _curves(answer)):
            continue
        for key in _RESULTS.get(answer.deck.kind, ("T", "composition")):
            name = f"{key}-{number}" if len(answers) > 1 else key
            plots[name] = (
                partial(_composition, curves, 0)
                if key == "composition"
                else partial(_plot, curves, BY_KEY[key])
            )
    return plots


def _settings(answer: Answer) -> list[dict[FlowQuantity, float]]:
    """Return the inputs of each case of one mixture, in the order in which they are solved."""
    kind, numbers = answer.deck.kind, answer.deck.numbers
    if kind == SHOCK:
        key = "speed" if "speed" in numbers else "mach"
        return [{BY_KEY[key]: value} for value in numbers[key]]
    T, P = numbers.get("T", [math.nan]), numbers.get("P", [])
    if kind in (ROCKET, DETONATION):
        titles = ("Chamber T", "Chamber P") if kind == ROCKET else ("Initial T", "Initial P")
        lists = {BY_KEY["T"]._replace(title=titles[0]): T, BY_KEY["P"]._replace(title=titles[1]): P}
    else:
        lists = {BY_KEY["P"]: P} if kind[1] == "p" else {BY_KEY["density"]: [1 / v for v in numbers["v"]]}
        lists[BY_KEY["T"]] = T if kind[0] == "t" else [math.nan]
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def _points(answer: Answer) -> list[_Point]:
    deck, settings, points = answer.deck, _settings(answer), []
    ratio = FlowQuantity(deck.ratio_kind or "of", RATIOS[deck.ratio_kind or "of"])
    flows = len({section.frozen for section in answer.sections})
    for count, section in enumerate(answer.sections):
        if section.states[0].name == "initial":
            continue
        for column, state in enumerate(section.states):
            case = count // flows % len(settings) if deck.kind == ROCKET else column
            inputs = {ratio: section.ratios[ratio.key], **settings[case]}
            place = state.name
            if state.name == "exit":
                place = f"exit {state.column - 1 - ('finite' in deck.flags)}"
            points.append(_Point(inputs, f"{place}, frozen" if section.frozen else place, section, state))
    return points


def _curves(answer: Answer) -> _Curves | None:
    if not (points := _points(answer)):
        return None
    counts = {
        one: len({point.inputs[one] for point in points if math.isfinite(point.inputs[one])})
        for one in points[0].inputs
    }
    varied = [one for one in counts if counts[one] > 1]
    if not varied and answer.deck.kind != ROCKET:
        return None
    x = max(varied, key=counts.__getitem__, default=BY_KEY["pressure_ratio"])
    by_label: dict[str, list[_Point]] = {}
    for point in points:
        if not varied:  # one rocket is drawn along its nozzle
            flow = "frozen" if point.section.frozen else "equilibrium"
            point = point._replace(inputs={x: point.state.values[x.key]}, place=flow)
        parts = [point.place] if point.place else []
        parts += [_setting(one, point.inputs[one]) for one in varied if one != x]
        if math.isfinite(point.inputs[x]):
            by_label.setdefault(Note(", ".join(["{}"] * len(parts)), *parts), []).append(point)
    for own in by_label.values():
        own.sort(key=lambda point: point.inputs[x])
    return _Curves(x, by_label) if by_label else None


def _setting(quantity: FlowQuantity, value: float) -> Note:
    return Note(
        "{} = {}", quantity.title, Measure(value, quantity.unit, "g") if quantity.unit else f"{value:g}"
    )


def _x_axis(curves: _Curves) -> Axis:
    values = [point.inputs[curves.x] for points in curves.by_label.values() for point in points]
    return Axis(curves.x.title, curves.x.unit, log=0 < 30 * min(values) < max(values))


def _plot(curves: _Curves, y: FlowQuantity) -> Plot:
    stations = {point.state.name for points in curves.by_label.values() for point in points[-1:]}
    series = []
    for label, points in curves.by_label.items():
        values, station = [value_of(y, one.section, one.state) for one in points], points[-1].state.name
        is_repeated = y.key == "c_star" and "throat" in stations and station != "throat"
        if is_repeated or not any(math.isfinite(value) and value for value in values):
            continue
        x, beyond = [one.inputs[curves.x] for one in points], [one.state.extrapolated for one in points]
        shown = y.key not in ("Isp", "Ivac") or station == "exit" or "exit" not in stations
        series.append(Series(label or y.title, x, values, extrapolated=beyond, shown=shown))
    return Plot(_x_axis(curves), Axis(y.title, y.unit), series)


def _composition(curves: _Curves, index: int) -> Plot:
    labels = list(curves.by_label)
    points = curves.by_label[labels[index]]
    rows: dict[str, list[float]] = {}
    for point in points:
        for record, share in point.state.fractions(by_mass=False):
            rows.setdefault(record.name, []).append(share)
    peaks = {name: max(filter(math.isfinite, shares), default=0.0) for name, shares in rows.items()}
    names = sorted((name for name in rows if peaks[name] > TRACE), key=lambda name: -peaks[name])
    x = [point.inputs[curves.x] for point in points]
    series = [Series(name, x, rows[name], shown=rank < _SHOWN_SPECIES) for rank, name in enumerate(names)]
    slices = Slices(labels, partial(_composition, curves)) if len(labels) > 1 else None
    return Plot(_x_axis(curves), Axis("Mole fraction"), series, caption=labels[index], slices=slices)
