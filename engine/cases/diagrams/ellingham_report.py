"""An Ellingham diagram's tables and plots."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.cases.diagrams.inputs import temperature_span
from thermoterm.engine.cases.temperatures import smooth, typed_temperatures, usual_temperatures
from thermoterm.engine.constants import R
from thermoterm.engine.diagrams.crossings import Crossing, crossings, readable
from thermoterm.engine.diagrams.ellingham import USUAL_SPAN, Ellingham, Kink, Line
from thermoterm.engine.diagrams.pure_phases import LN10, beyond_data_warnings, stem
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Axis, Column, Plot, Report, Series, Table
from thermoterm.engine.thermo.reaction import ReactionState
from thermoterm.engine.thermo.substance import cautions

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.ellingham import EllinghamCase

Curves = dict[str, list[ReactionState]]
_MOST_NAMES = 100
_HEADROOM = 80e3  # J/mol


def ellingham_report(case: EllinghamCase, agent: str, progress: Progress) -> Report:
    diagram = _diagram(case, agent, progress)
    lines, store = list(diagram.lines.values()), diagram.store
    ends = {T for line in lines for piece in line.pieces for T in piece[:2]}
    T = sorted({*smooth(*diagram.span), *ends, *(kink.T for line in lines for kink in line.kinks)})
    curves = {line.name: [line.at(one) for one in T] for line in lines}
    found = crossings(lines, np.array(T), np.array([[c.dG for c in curve] for curve in curves.values()]))
    typed = typed_temperatures(case.T).values if case.T.strip() and case.T.count(":") != 1 else None
    tables = {"crossings": partial(_crossing_table, diagram, found)} if found else {}
    tables |= {
        "data": partial(_data_table, lines, typed or usual_temperatures(*diagram.span).values),
        "lines": partial(_line_table, lines),
        "kinks": partial(_kink_table, lines),
    }
    used = [diagram.agent, *(s for line in lines for p in line.pieces for s in (p.lower, p.upper))]
    beyond = diagram.beyond + [diagram.agent] * (not all(map(diagram.agent.covers, diagram.span)))
    return Report(
        f"Ellingham diagram of {diagram.kind}s, per mole of {diagram.agent.name}",
        partial(_data, diagram, curves, found),
        tables=tables,
        plots={name: partial(_plot, diagram, curves, name == "pressure") for name in ("dG", "pressure")},
        notes=[*store.notes, *diagram.notes, *cautions(used)],
        warnings=[*store.warnings, *diagram.missing, *beyond_data_warnings(beyond, case.extrapolate)],
        sources=list(dict.fromkeys(substance.source for substance in used)),
    )


def _diagram(case: EllinghamCase, agent_name: str, progress: Progress) -> Ellingham:
    store = case.store()
    material = store.material(agent_name, case.extrapolate)
    material.require_absolute_enthalpy()
    agent = material.at_room_temperature
    low, high = (agent.nearest_valid(T) for T in USUAL_SPAN)
    span = temperature_span(case.T) or ((low, high) if low < high else agent.spans[0])
    for T in span:
        agent.state(T, case.extrapolate)  # refuses outside its data
    diagram = Ellingham(
        store, (case.kind or "oxides")[:-1], agent, span, case.extrapolate, notes=material.notes
    )
    names = list(dict.fromkeys(store.split_names(case.elements)))
    if not names:
        raise InputError("Name at least one element, such as Fe Al Mg C.")
    limits.require_within(len(names), _MOST_NAMES, "elements and compounds")
    for done, name in enumerate(names):
        progress(done, len(names))
        diagram.add(name, case.direct)
    diagram.require_lines()
    return diagram


def _log_p(dG: float, T: float) -> float:
    """The agent's equilibrium pressure in bar, or its activity."""
    return dG / (R * T * LN10)


def _log_name(diagram: Ellingham) -> str:
    return f"log {'p' if diagram.agent.is_gas else 'a'}({stem(diagram.agent)})"


def _change(kink: Kink) -> str:
    before, after = kink.before, kink.after
    if after.is_gas and not before.is_gas:
        return "boils" if before.phase == "liquid" else "sublimes"
    return "melts" if (before.phase, after.phase) == ("solid", "liquid") else "transforms"


def _data(diagram: Ellingham, curves: Curves, found: list[Crossing]) -> dict[str, Any]:
    def described(line: Line) -> dict[str, Any]:
        drawn = [change for change in curves[line.name] if not math.isnan(change.dG)]
        return {
            "name": line.name,
            "pieces": [
                {"Tmin": p.low, "Tmax": p.high, "equation": readable(p.reaction)} for p in line.pieces
            ],
            "kinks": [
                {"T": kink.T, "from": kink.before.name, "to": kink.after.name, "change": _change(kink)}
                for kink in line.kinks
            ],
            "T": [change.T for change in drawn],
            "dG": [change.dG for change in drawn],
            "extrapolated": [change.extrapolated for change in drawn],
        }

    return {
        "per": diagram.agent.name,
        "crossings": [crossing._asdict() | {"log10p": _log_p(crossing.dG, crossing.T)} for crossing in found],
        "lines": [described(line) for line in diagram.lines.values()],
    }


def _crossing_table(diagram: Ellingham, found: list[Crossing]) -> Table:
    marked = [crossing.extrapolated for crossing in found]
    return Table(
        [
            Column("T", [crossing.T for crossing in found], "K", ".1f", marked),
            Column("goes forward above T", [crossing.equation for crossing in found]),
            Column("ΔG", [crossing.dG for crossing in found], "J/mol", ".1f", marked),
            Column(_log_name(diagram), [_log_p(c.dG, c.T) for c in found], "", ".2f", marked),
        ]
    )


def _data_table(lines: list[Line], T: list[float]) -> Table:
    columns = [Column("T", T, "K", ".2f")]
    for line in lines:
        changes = [line.at(one) for one in T]
        marked = [change.extrapolated for change in changes]
        columns.append(Column(line.name, [change.dG for change in changes], "J/mol", ".1f", marked))
    return Table(columns)


def _line_table(lines: list[Line]) -> Table:
    rows = [(line, piece) for line in lines for piece in line.pieces]
    middles = [piece.reaction.at((piece.low + piece.high) / 2) for _, piece in rows]
    marked = [change.extrapolated for change in middles]
    return Table(
        [
            Column("reaction", [readable(piece.reaction) for _, piece in rows]),
            Column("from", [piece.low for _, piece in rows], "K", ".1f"),
            Column("to", [piece.high for _, piece in rows], "K", ".1f"),
            Column("ΔH midway", [change.dH for change in middles], "J/mol", ".1f", marked),
            Column("ΔS midway", [change.dS for change in middles], "J/(mol K)", ".1f", marked),
        ]
    )


def _kink_table(lines: list[Line]) -> Table:
    kinks = sorted(dict.fromkeys(kink for line in lines for kink in line.kinks), key=lambda kink: kink.T)
    return Table(
        [
            Column("T", [kink.T for kink in kinks], "K", ".1f"),
            Column("phase", [kink.before.name for kink in kinks]),
            Column("change", [_change(kink) for kink in kinks]),
            Column("to", [kink.after.name for kink in kinks]),
        ]
    )


def _plot(diagram: Ellingham, curves: Curves, pressure: bool) -> Plot:
    def height(change: ReactionState) -> float:
        return _log_p(change.dG, change.T) if pressure else change.dG

    def probe(T: float, y: float) -> str:
        return _probe(diagram, T, y if pressure else _log_p(y, T)) if T > 0 else ""

    series = [
        Series(name, [c.T for c in curve], list(map(height, curve)), "line", [c.extrapolated for c in curve])
        for name, curve in curves.items()
    ]
    if kinks := [line.at(kink.T) for line in diagram.lines.values() for kink in line.kinks]:
        series.append(Series("phase change", [c.T for c in kinks], list(map(height, kinks)), "points"))
    y = Axis(_log_name(diagram) + "/bar" * diagram.agent.is_gas)
    y = y if pressure else Axis("ΔG", "J/mol", limits=_heights(curves))
    caption = f"Per mole of {diagram.agent.name}; pure phases, and gases at 1 bar."
    return Plot(Axis("T", "K", limits=diagram.span), y, series, caption, probe=probe)


def _heights(curves: Curves) -> tuple[float, float] | None:
    """Cut off what lies far above zero, where a compound has long decomposed, but keep every line in view."""
    dG = np.array([[change.dG for change in curve] for curve in curves.values()])
    lowest, cut = np.nanmin(dG), max(np.nanmin(dG, axis=1).max(), 0.0) + _HEADROOM
    return (
        (float(lowest - 0.02 * (cut - lowest)), float(cut)) if np.nanmax(dG) > cut and lowest < -cut else None
    )


def _probe(diagram: Ellingham, T: float, log_p: float) -> str:
    """Give the pressure at the cursor, what is stable there, and the pressure on the nearest line."""
    parts = [f"{_log_name(diagram)}{'/bar' * diagram.agent.is_gas} = {log_p:.2f}"]
    if stable := [family.stable(T, log_p * LN10) for family in diagram.families]:
        parts.append(" ".join(s.name + "*" * (not s.covers(T)) for s in stable))
    drawn = [(_log_p(line.at(T).dG, T), name) for name, line in diagram.lines.items() if line.piece_at(T)]
    if drawn:
        own, name = min(drawn, key=lambda pair: abs(pair[0] - log_p))
        parts.append(f"{name} at {own:.2f}")
    return "; ".join(parts + ["* extrapolated"] * any(not s.covers(T) for s in stable))
