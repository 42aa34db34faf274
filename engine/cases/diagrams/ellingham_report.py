"""An Ellingham diagram's tables and plots."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from thermoterm.engine.cases.diagrams.report_parts import beyond_data_warnings, sources_of
from thermoterm.engine.cases.temperatures import smooth
from thermoterm.engine.diagrams.crossings import Crossing, equation_text, find_crossings
from thermoterm.engine.diagrams.ellingham import Curves, EllinghamDiagram
from thermoterm.engine.diagrams.ellingham_lines import Line, log_activity
from thermoterm.engine.diagrams.records import bare_name
from thermoterm.engine.report import Axis, Column, Plot, Report, Series, Table
from thermoterm.engine.thermo.reaction import ReactionState
from thermoterm.engine.thermo.substance import cautions

_HEADROOM = 80e3  # J/mol; how much of the plot to keep above zero, or above the highest line


def ellingham_report(diagram: EllinghamDiagram, table_temperatures: list[float]) -> Report:
    lines, store = list(diagram.lines.values()), diagram.store
    curves = diagram.curves(smooth(*diagram.span))
    crossings = find_crossings(diagram.lines, curves)
    tables = {"crossings": partial(_crossing_table, diagram, crossings)} if crossings else {}
    tables |= {
        "data": partial(_data_table, lines, table_temperatures),
        "lines": partial(_line_table, lines),
        "kinks": partial(_kink_table, lines),
    }
    beyond_data = beyond_data_warnings(diagram.beyond_data(), diagram.extrapolate)
    return Report(
        f"Ellingham diagram of {diagram.kind}s, per mole of {diagram.agent.name}",
        partial(_data, diagram, curves, crossings),
        tables=tables,
        plots={
            "dG": partial(_dG_plot, diagram, curves),
            "pressure": partial(_pressure_plot, diagram, curves),
        },
        notes=[*store.notes, *diagram.notes, *cautions(diagram.substances)],
        warnings=[*store.warnings, *diagram.missing, *beyond_data],
        sources=sources_of(diagram.substances),
    )


def _log_name(diagram: EllinghamDiagram) -> str:
    return f"log {'p' if diagram.agent.is_gas else 'a'}({bare_name(diagram.agent)})"


def _log_axis_title(diagram: EllinghamDiagram) -> str:
    return f"{_log_name(diagram)}/bar" if diagram.agent.is_gas else _log_name(diagram)


def _data(diagram: EllinghamDiagram, curves: Curves, crossings: list[Crossing]) -> dict[str, Any]:
    return {
        "per": diagram.agent.name,
        "crossings": [one._asdict() | {"log10p": log_activity(one.dG, one.T)} for one in crossings],
        "lines": [_line_data(line, curves[name]) for name, line in diagram.lines.items()],
    }


def _line_data(line: Line, curve: list[ReactionState]) -> dict[str, Any]:
    drawn = [state for state in curve if not math.isnan(state.dG)]
    return {
        "name": line.name,
        "pieces": [
            {"Tmin": piece.low, "Tmax": piece.high, "equation": equation_text(piece.reaction)}
            for piece in line.pieces
        ],
        "kinks": [
            {"T": kink.T, "from": kink.before.name, "to": kink.after.name, "change": kink.verb}
            for kink in line.kinks
        ],
        "T": [state.T for state in drawn],
        "dG": [state.dG for state in drawn],
        "extrapolated": [state.extrapolated for state in drawn],
    }


def _crossing_table(diagram: EllinghamDiagram, crossings: list[Crossing]) -> Table:
    extrapolated = [crossing.extrapolated for crossing in crossings]
    logs = [log_activity(crossing.dG, crossing.T) for crossing in crossings]
    return Table(
        [
            Column("T", [crossing.T for crossing in crossings], "K", ".1f", extrapolated),
            Column("goes forward above T", [crossing.equation for crossing in crossings]),
            Column("ΔG", [crossing.dG for crossing in crossings], "J/mol", ".1f", extrapolated),
            Column(_log_name(diagram), logs, "", ".2f", extrapolated),
        ]
    )


def _data_table(lines: list[Line], temperatures: list[float]) -> Table:
    columns = [Column("T", temperatures, "K", ".2f")]
    for line in lines:
        states = [line.at(T) for T in temperatures]
        extrapolated = [state.extrapolated for state in states]
        columns.append(Column(line.name, [state.dG for state in states], "J/mol", ".1f", extrapolated))
    return Table(columns)


def _line_table(lines: list[Line]) -> Table:
    pieces = [piece for line in lines for piece in line.pieces]
    midway = [piece.reaction.at((piece.low + piece.high) / 2) for piece in pieces]
    extrapolated = [state.extrapolated for state in midway]
    return Table(
        [
            Column("reaction", [equation_text(piece.reaction) for piece in pieces]),
            Column("from", [piece.low for piece in pieces], "K", ".1f"),
            Column("to", [piece.high for piece in pieces], "K", ".1f"),
            Column("ΔH midway", [state.dH for state in midway], "J/mol", ".1f", extrapolated),
            Column("ΔS midway", [state.dS for state in midway], "J/(mol K)", ".1f", extrapolated),
        ]
    )


def _kink_table(lines: list[Line]) -> Table:
    kinks = sorted(dict.fromkeys(kink for line in lines for kink in line.kinks), key=lambda kink: kink.T)
    return Table(
        [
            Column("T", [kink.T for kink in kinks], "K", ".1f"),
            Column("phase", [kink.before.name for kink in kinks]),
            Column("change", [kink.verb for kink in kinks]),
            Column("to", [kink.after.name for kink in kinks]),
        ]
    )


def _dG_plot(diagram: EllinghamDiagram, curves: Curves) -> Plot:
    def probe(T: float, dG: float) -> str:
        return _cursor_text(diagram, T, log_activity(dG, T)) if T > 0 else ""

    series = _series(diagram, curves, lambda state: state.dG)
    y = Axis("ΔG", "J/mol", limits=_dG_limits(curves))
    return Plot(Axis("T", "K", limits=diagram.span), y, series, _caption(diagram), probe=probe)


def _pressure_plot(diagram: EllinghamDiagram, curves: Curves) -> Plot:
    def probe(T: float, log_p: float) -> str:
        return _cursor_text(diagram, T, log_p) if T > 0 else ""

    series = _series(diagram, curves, lambda state: log_activity(state.dG, state.T))
    y = Axis(_log_axis_title(diagram))
    return Plot(Axis("T", "K", limits=diagram.span), y, series, _caption(diagram), probe=probe)


def _caption(diagram: EllinghamDiagram) -> str:
    return f"Per mole of {diagram.agent.name}; pure phases, and gases at 1 bar."


def _series(
    diagram: EllinghamDiagram, curves: Curves, y_of: Callable[[ReactionState], float]
) -> list[Series]:
    series = []
    for name, curve in curves.items():
        T, extrapolated = [state.T for state in curve], [state.extrapolated for state in curve]
        series.append(Series(name, T, list(map(y_of, curve)), "line", extrapolated))
    if kinks := [line.at(kink.T) for line in diagram.lines.values() for kink in line.kinks]:
        series.append(Series("phase change", [state.T for state in kinks], list(map(y_of, kinks)), "points"))
    return series


def _dG_limits(curves: Curves) -> tuple[float, float] | None:
    """Cut off what lies far above zero, where a compound has long decomposed, but keep every line in view."""
    dG = np.array([[state.dG for state in curve] for curve in curves.values()])
    lowest = np.nanmin(dG)
    top = max(np.nanmin(dG, axis=1).max(), 0.0) + _HEADROOM
    if np.nanmax(dG) > top and lowest < -top:
        return float(lowest - 0.02 * (top - lowest)), float(top)
    return None


def _cursor_text(diagram: EllinghamDiagram, T: float, log_p: float) -> str:
    """Give the pressure at the cursor, what is stable there, and the pressure on the nearest line."""
    parts = [f"{_log_axis_title(diagram)} = {log_p:.2f}"]
    if stable := diagram.stable_phases(T, log_p):
        parts.append(" ".join(phase.name if phase.covers(T) else f"{phase.name}*" for phase in stable))
    if nearest := diagram.nearest_line(T, log_p):
        name, line_log_p = nearest
        parts.append(f"{name} at {line_log_p:.2f}")
    if not all(phase.covers(T) for phase in stable):
        parts.append("* extrapolated")
    return "; ".join(parts)
