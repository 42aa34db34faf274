"""One reaction under each source, as tables, plots and JSON."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from thermoterm.engine.cases.temperatures import Temperatures, smooth, usual_temperatures
from thermoterm.engine.compare.reactions import ReactionComparison, StatesBySource, largest_difference
from thermoterm.engine.errors import RangeError
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.reaction import Reaction, ReactionState
from thermoterm.engine.units.notes import Note, kelvin

# attribute of ReactionState: heading, unit
_QUANTITIES = {
    "dG": ("ΔG", "J/mol"),
    "log10K": ("log K", ""),
    "dH": ("ΔH", "J/mol"),
    "dS": ("ΔS", "J/(mol K)"),
    "dCp": ("ΔCp", "J/(mol K)"),
}
_MAIN_QUANTITIES = ("dG", "log10K")
_PLOT_NAMES = {"log10K": "logK"}  # where a plot is not named after its attribute


def reaction_report(comparison: ReactionComparison, temperatures: Temperatures | None) -> Report:
    """With no temperatures, choose some in the range that all the sources cover."""
    reactions = comparison.reactions
    temperatures = temperatures or usual_temperatures(*comparison.common_span())
    low, high = temperatures.span
    states = comparison.states(temperatures.values)
    crossings, equations = {}, {}
    notes, warnings = list(comparison.notes), list(comparison.warnings)
    for label, reaction in reactions.items():
        crossings[label] = reaction.crossings(low, high)
        equations[label] = reaction.equation(low, high)
        notes += reaction.notes
        warnings += [Note("{}: {}", label, warning) for warning in reaction.warnings(low, high)]
    title = next(iter(equations.values()))
    plotted_span = (low, high) if low < high else (low / 1.5, high * 1.5)
    plots: dict[str, Callable[[], Plot]] = {
        _PLOT_NAMES.get(key, key): partial(_plot, reactions, key, plotted_span) for key in _QUANTITIES
    }
    return Report(
        title,
        partial(_data, states, equations, crossings),
        facts=_facts(title, states, equations, crossings),
        tables={
            "reaction": partial(_table, states, _MAIN_QUANTITIES),
            "all": partial(_table, states, tuple(_QUANTITIES)),
        },
        plots=plots,
        notes=list(dict.fromkeys(notes)),
        warnings=warnings,
        sources=list(reactions),
    )


def _facts(
    title: str, states: StatesBySource, equations: dict[str, str], crossings: dict[str, list[float]]
) -> list[Fact]:
    facts = [Fact(f"In {label}", equation) for label, equation in equations.items() if equation != title]
    for label, temperatures in crossings.items():
        facts += [Fact(f"ΔG = 0 in {label}", T, "K", ".1f") for T in temperatures]
    for key in _MAIN_QUANTITIES:
        heading, unit = _QUANTITIES[key]
        largest = largest_difference(states, key)
        label = Note(
            "Largest in {}: {} - {} at {}", heading, largest.second, largest.first, kelvin(largest.T)
        )
        facts.append(Fact(label, largest.value, unit, ".4g"))
    return facts


def _table(states: StatesBySource, keys: Sequence[str]) -> Table:
    columns = [Column("T", [state.T for state in next(iter(states.values()))], "K", ".2f")]
    for key in keys:
        columns += [_source_column(states, key, label) for label in states]
        columns += [_difference_column(states, key, label) for label in list(states)[1:]]
    return Table(columns)


def _source_column(states: StatesBySource, key: str, label: str) -> Column:
    heading, unit = _QUANTITIES[key]
    values = [getattr(state, key) for state in states[label]]
    return Column(f"{heading} {label}", values, unit, ".3f", [state.extrapolated for state in states[label]])


def _difference_column(states: StatesBySource, key: str, label: str) -> Column:
    """One source minus the first."""
    heading, unit = _QUANTITIES[key]
    first = next(iter(states))
    pairs = list(zip(states[first], states[label], strict=True))
    name = f"{heading} diff" if len(states) == 2 else f"{heading} {label} - {first}"
    values = [getattr(b, key) - getattr(a, key) for a, b in pairs]
    return Column(name, values, unit, ".3f", [a.extrapolated or b.extrapolated for a, b in pairs])


def _plot(reactions: dict[str, Reaction], key: str, span: Span) -> Plot:
    temperatures = smooth(*span)
    series = []
    for label, reaction in reactions.items():
        states = [_state_or_nan(reaction, T) for T in temperatures]
        values = [getattr(state, key) for state in states]
        series.append(Series(label, temperatures, values, extrapolated=[s.extrapolated for s in states]))
    return Plot(Axis("T", "K"), Axis(*_QUANTITIES[key]), series)


def _state_or_nan(reaction: Reaction, T: float) -> ReactionState:
    try:
        return reaction.at(T)
    except RangeError:
        return ReactionState(T, math.nan, math.nan, math.nan, False)


def _data(
    states: StatesBySource, equations: dict[str, str], crossings: dict[str, list[float]]
) -> dict[str, Any]:
    keys = ("T", *_QUANTITIES, "extrapolated")
    reactions = {}
    for label in states:
        rows = [{key: getattr(state, key) for key in keys} for state in states[label]]
        reactions[label] = {"equation": equations[label], "rows": rows, "crossings": crossings[label]}
    return {"reactions": reactions}
