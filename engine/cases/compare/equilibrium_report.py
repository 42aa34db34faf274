"""One equilibrium under each source, as tables, plots and JSON."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from thermoterm.engine.compare.equilibria import EquilibriumComparison, SpeciesAmounts
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.sweeps.grid import Sweep
from thermoterm.engine.units.notes import Measure, Note, joined

_UNITS = {"T": "K", "P": "Pa"}
_DIFFERENCE_UNITS = {"T": "ΔK", "P": "Pa"}
_AMOUNTS_SHOWN = 3  # species that a plot shows at first; each has a line for every source
_DIFFERENCES_SHOWN = 6


def equilibrium_report(comparison: EquilibriumComparison, feed: str) -> Report:
    plots: dict[str, Callable[[], Plot]] = {}
    if len(comparison.sweep.varied) == 1:
        plots["moles"] = partial(_moles_plot, comparison.sweep, comparison.species)
        plots["diff"] = partial(_difference_plot, comparison.sweep, comparison.species)
        for quantity in comparison.free:
            plots[quantity] = partial(_state_plot, comparison, quantity)
    return Report(
        f"Equilibrium of {feed} across sources",
        partial(_data, comparison),
        facts=_facts(comparison),
        tables={"species": partial(_species_table, comparison), "points": partial(_points_table, comparison)},
        plots=plots,
        notes=comparison.notes,
        warnings=comparison.warnings,
        sources=list(comparison.results),
        failed=not all(result.converged.all() for result in comparison.results.values()),
    )


def _facts(comparison: EquilibriumComparison) -> list[Fact]:
    sweep, results = comparison.sweep, comparison.results
    facts = [Fact("Species offered", ", ".join(f"{label} {len(r.species)}" for label, r in results.items()))]
    for quantity in comparison.free:
        if sweep.size == 1:
            for label, result in results.items():
                value = float(getattr(result, quantity)[0])
                facts.append(Fact(f"{quantity} in {label}", value, _UNITS[quantity]))
        difference, point = comparison.largest_difference(quantity)
        label = _at_point(f"Largest difference in {quantity}", sweep, point)
        facts.append(Fact(label, difference, _DIFFERENCE_UNITS[quantity], ".4g"))
    if comparison.species:
        worst = comparison.species[0]
        label = _at_point(f"Largest difference: {worst.name}", sweep, worst.worst_point)
        facts.append(Fact(label, float(worst.spread[worst.worst_point]), "mol", ".4g"))
    return facts


def _at_point(label: str, sweep: Sweep, point: int) -> str:
    """Add to a label the values that the swept variables have at a point."""
    if not sweep.varied:
        return label
    values = (Note("{} = {}", v.name, Measure(float(sweep.values(v)[point]), v.unit)) for v in sweep.varied)
    return Note("{} at {}", label, joined(", ", values))


def _species_table(comparison: EquilibriumComparison) -> Table:
    """Each species at the point where the sources differ most in its amount."""
    sweep, species = comparison.sweep, comparison.species
    columns = [Column("species", [row.name for row in species])]
    columns += [_source_column(species, label) for label in comparison.results]
    spreads = np.array([row.spread[row.worst_point] for row in species])
    largest = np.array([_largest_amount(row) for row in species])
    columns.append(Column("difference", spreads, "mol", ".3g"))
    columns.append(Column("of the larger", 100 * spreads / np.maximum(largest, 1e-300), "%", ".3g"))
    points = [row.worst_point for row in species]
    columns += [Column(f"at {v.name}", sweep.values(v)[points], v.unit) for v in sweep.varied]
    if len(sweep.varied) != 1:
        return Table(columns)
    return Table(columns, row_plot=lambda at: _moles_plot(sweep, [species[at]]))


def _source_column(species: list[SpeciesAmounts], label: str) -> Column:
    moles = [row.moles[label][row.worst_point] if label in row.moles else None for row in species]
    return Column(label, moles, "mol", ".5g")


def _largest_amount(row: SpeciesAmounts) -> float:
    return float(max(moles[row.worst_point] for moles in row.moles_or_zero.values()))


def _points_table(comparison: EquilibriumComparison) -> Table:
    columns = [Column(v.name, comparison.sweep.values(v), v.unit) for v in comparison.sweep.varied]
    for quantity in comparison.free:
        for label, result in comparison.results.items():
            columns.append(Column(f"{quantity} {label}", getattr(result, quantity), _UNITS[quantity]))
    for row in comparison.species:
        columns += [Column(f"{row.name} {label}", moles, "mol", ".5g") for label, moles in row.moles.items()]
    return Table(columns)


def _x_axis(sweep: Sweep) -> Axis:
    (variable,) = sweep.varied
    return Axis(variable.name, variable.unit, variable.logarithmic)


def _moles_plot(sweep: Sweep, species: list[SpeciesAmounts]) -> Plot:
    x = sweep.varied[0].values
    series = []
    for rank, row in enumerate(species):
        for label, moles in row.moles.items():
            series.append(Series(f"{row.name} {label}", x, moles, shown=rank < _AMOUNTS_SHOWN))
    return Plot(_x_axis(sweep), Axis("Amount", "mol"), series)


def _difference_plot(sweep: Sweep, species: list[SpeciesAmounts]) -> Plot:
    """Each source minus the first."""
    x = sweep.varied[0].values
    series = []
    for rank, row in enumerate(species):
        (first, first_moles), *others = row.moles_or_zero.items()
        for label, moles in others:
            name = f"{row.name} {label} - {first}"
            series.append(Series(name, x, moles - first_moles, shown=rank < _DIFFERENCES_SHOWN))
    return Plot(_x_axis(sweep), Axis("Difference", "mol"), series)


def _state_plot(comparison: EquilibriumComparison, quantity: str) -> Plot:
    """The equilibrium T or P under each source."""
    x = comparison.sweep.varied[0].values
    series = [Series(label, x, getattr(result, quantity)) for label, result in comparison.results.items()]
    return Plot(_x_axis(comparison.sweep), Axis(quantity, _UNITS[quantity]), series)


def _data(comparison: EquilibriumComparison) -> dict[str, Any]:
    varied = {v.name: comparison.sweep.values(v).tolist() for v in comparison.sweep.varied}
    equilibria = {}
    for label, result in comparison.results.items():
        species = [row for row in comparison.species if label in row.moles]
        points = [
            {
                "T": float(result.T[at]),
                "P": float(result.P[at]),
                "converged": bool(result.converged[at]),
                "varied": {name: values[at] for name, values in varied.items()},
                "moles": {row.name: float(row.moles[label][at]) for row in species},
            }
            for at in range(len(result))
        ]
        equilibria[label] = {"points": points}
    return {"equilibria": equilibria}
