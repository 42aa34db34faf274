"""Substances across sources, as tables, plots and JSON."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from thermoterm.engine.cases.compare.substances_plots import heading, shown_span, substances_plot
from thermoterm.engine.cases.temperatures import round_temperatures
from thermoterm.engine.compare.api import compared
from thermoterm.engine.compare.differences import (
    UNITS,
    PairDifference,
    is_relative,
    standard_functions,
)
from thermoterm.engine.compare.matching import MatchedSubstance
from thermoterm.engine.compare.measured import deviation, measurements
from thermoterm.engine.compare.substances import SubstanceComparison, SubstanceDifferences
from thermoterm.engine.report import Column, Fact, Plot, Report, Table
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span

_MOST_OVERLAID = 6  # substances in one plot
_VALUE_STEPS = 20  # rows of the table of values, if no temperatures were given


def substances_report(comparison: SubstanceComparison) -> Report:
    """If just one substance could be compared, the report is about it, and adds its values side by side."""
    rows = comparison.rows
    featured = [row for row in rows if row.pairs] or rows
    single = featured[0] if len(featured) == 1 else None
    return Report(
        f"{single.substance.name} across sources" if single else f"{len(rows)} substances across sources",
        lambda: {"substances": [_substance_data(comparison, row, single is not None) for row in rows]},
        facts=_single_facts(comparison, single) if single else _overview_facts(comparison),
        tables=_tables(comparison, single),
        plots=_plots(comparison, featured[:_MOST_OVERLAID]),
        notes=comparison.notes(),
        sources=[source.label for source in comparison.sources],
    )


def _tables(
    comparison: SubstanceComparison, single: SubstanceDifferences | None
) -> dict[str, Callable[[], Table]]:
    overview, differences = partial(_overview_table, comparison), partial(_differences_table, comparison)
    tables: dict[str, Callable[[], Table]]
    if single and single.pairs:
        tables = {"differences": differences, "substances": overview}
    else:
        tables = {"substances": overview, "differences": differences}
    if single:
        tables["values"] = partial(_values_table, comparison, single.substance)
    if any(map(measurements, comparison.substances)):
        tables["measured"] = partial(_measured_table, comparison)
    return tables


def _plots(
    comparison: SubstanceComparison, rows: list[SubstanceDifferences]
) -> dict[str, Callable[[], Plot]]:
    if not rows:
        return {}
    plot = partial(substances_plot, comparison, rows)
    plots: dict[str, Callable[[], Plot]] = {quantity: partial(plot, quantity) for quantity in UNITS}
    if rows[0].pairs:
        plots |= {f"d{quantity}": partial(plot, quantity, as_difference=True) for quantity in UNITS}
    return plots


def _single_facts(comparison: SubstanceComparison, row: SubstanceDifferences) -> list[Fact]:
    substance = row.substance
    facts = []
    for source in substance.records:
        spans = substance.material(source).spans
        whole_range = kelvin_span(spans[0][0], spans[-1][1])
        facts.append(Fact(source.label, Note("{}, {}", substance.names(source), whole_range)))
    if others := [other for other in comparison.substances if other is not substance]:
        facts.append(Fact("Not compared", ", ".join(f"{s.name} in {s.first.source}" for s in others)))
    if row.worst_pair:
        peak = row.worst_pair.worst
        label = Note("Worst: {} at {}, {}", peak.quantity, kelvin(peak.T), _subtraction(row.worst_pair))
        facts.append(Fact(label, peak.value, UNITS[peak.quantity], ".4g", substance.first.molar_mass))
    return facts


def _overview_facts(comparison: SubstanceComparison) -> list[Fact]:
    substances = comparison.substances
    counts = []
    for source in comparison.sources:
        counts.append(f"{source.label} {sum(source in substance.records for substance in substances)}")
    shared = sum(len(substance.records) > 1 for substance in substances)
    return [Fact("Held by", ", ".join(counts)), Fact("In two or more", shared)]


def _subtraction(pair: PairDifference) -> str:
    return f"{pair.second.label} - {pair.first.label}"


def _row_plot(
    comparison: SubstanceComparison, row: SubstanceDifferences, pair: PairDifference | None
) -> Plot:
    """Plot the quantity in which a pair of sources differs most."""
    return substances_plot(comparison, [row], pair.worst.quantity if pair else "Cp")


def _overview_table(comparison: SubstanceComparison) -> Table:
    """A row for each substance: which sources have it, and its largest differences."""
    rows, substances = comparison.rows, comparison.substances
    columns = [Column("substance", [substance.name for substance in substances])]
    for source in comparison.sources:
        held = ["yes" if source in substance.records else None for substance in substances]
        if any(held):
            columns.append(Column(source.label, held))
    columns += [_largest_column(rows, quantity) for quantity in UNITS]
    columns += _worst_columns([row.worst_pair for row in rows])
    other_names = [_other_names(substance) for substance in substances]
    if any(other_names):
        columns.append(Column("matched with", other_names))
    return Table(columns, lambda at: _row_plot(comparison, rows[at], rows[at].worst_pair))


def _largest_column(rows: Sequence[SubstanceDifferences], quantity: str) -> Column:
    peaks = [row.largest(quantity) for row in rows]
    sizes = [abs(peak.value) if peak else None for peak in peaks]
    return Column(f"max Δ{quantity}", sizes, UNITS[quantity], ".4g")


def _worst_columns(pairs: Sequence[PairDifference | None]) -> list[Column]:
    return [
        Column("worst", [pair.worst.quantity if pair else None for pair in pairs]),
        Column("at T", [pair.worst.T if pair else None for pair in pairs], "K", ".5g"),
        Column("between", [f"{pair.first.label}, {pair.second.label}" if pair else None for pair in pairs]),
    ]


def _other_names(substance: MatchedSubstance) -> str:
    """Return what the later sources call a substance, where that differs from its name in the table."""
    names = dict.fromkeys(map(substance.names, list(substance.records)[1:]))
    text = "; ".join(name for name in names if name != substance.name)
    return f"{text} (guessed)" if substance.guessed else text


def _differences_table(comparison: SubstanceComparison) -> Table:
    """A row for each substance and pair of sources."""
    rows, pairs = [], []
    for row in comparison.rows:
        for pair in row.pairs:
            rows.append(row)
            pairs.append(pair)
    columns = []
    if len({row.substance for row in rows}) > 1:
        columns.append(Column("substance", [row.substance.name for row in rows]))
    columns.append(Column("sources", [_subtraction(pair) for pair in pairs]))
    for quantity in UNITS:
        columns += _peak_columns(pairs, quantity)
    return Table(columns, lambda at: _row_plot(comparison, rows[at], pairs[at]))


def _peak_columns(pairs: Sequence[PairDifference], quantity: str) -> list[Column]:
    peaks = [pair.peaks.get(quantity) for pair in pairs]
    return [
        Column(f"Δ{quantity}", [peak.value if peak else None for peak in peaks], UNITS[quantity], ".4g"),
        Column(f"T(Δ{quantity})", [peak.T if peak else None for peak in peaks], "K", ".5g"),
    ]


def _table_temperatures(comparison: SubstanceComparison, substance: MatchedSubstance) -> Sequence[float]:
    return comparison.T or round_temperatures(*shown_span(comparison, substance), _VALUE_STEPS)


def _values_table(comparison: SubstanceComparison, substance: MatchedSubstance) -> Table:
    """Cp, H and S of one substance under each source."""
    temperatures = _table_temperatures(comparison, substance)
    materials = substance.materials(comparison.extrapolate)
    relative, mass = is_relative(list(materials.values())), substance.first.molar_mass
    values, beyond = {}, {}
    for label, material in materials.items():
        values[label] = standard_functions(material, np.array(temperatures), relative)
        beyond[label] = [comparison.extrapolate and not material.covers(T) for T in temperatures]
    columns = [Column("T", temperatures, "K")]
    for quantity, unit in UNITS.items():
        for label in materials:
            name = f"{heading(quantity, relative)} {label}"
            columns.append(Column(name, values[label][quantity], unit, ".3f", beyond[label], mass))
    return Table(columns)


def _measured_table(comparison: SubstanceComparison) -> Table:
    """Each measured point, and by how much each source lies above it."""
    points = [(substance, point) for substance in comparison.substances for point in measurements(substance)]
    cells = [(substance.name, point.T, point.quantity, point.value) for substance, point in points]
    names, T, quantities, values = zip(*cells, strict=True)
    columns = [
        Column("substance", names),
        Column("T", T, "K"),
        Column("quantity", quantities),
        Column("measured (SI)", values),
    ]
    for source in comparison.sources:
        deviations = [deviation(point, substance, source) for substance, point in points]
        if not all(map(math.isnan, deviations)):
            columns.append(Column(f"{source.label} - measured", deviations, digits=".4g"))
    return Table([*columns, Column("reference", [point.reference for _, point in points])])


def _substance_data(
    comparison: SubstanceComparison, row: SubstanceDifferences, with_values: bool
) -> dict[str, Any]:
    data = asdict(compared(row))
    data["measured"] = [point._asdict() for point in measurements(row.substance)]
    if with_values:
        data["rows"] = _value_rows(comparison, row.substance)
    return data


def _value_rows(comparison: SubstanceComparison, substance: MatchedSubstance) -> list[dict[str, Any]]:
    """In JSON, H always includes the formation enthalpy, so it is null for a source that has none."""
    temperatures = _table_temperatures(comparison, substance)
    rows = []
    for label, material in substance.materials(comparison.extrapolate).items():
        functions = standard_functions(material, np.array(temperatures))
        if is_relative([material]):
            functions["H"] = np.full(len(temperatures), np.nan)
        for at, T in enumerate(temperatures):
            extrapolated = not material.covers(T)
            if comparison.extrapolate or not extrapolated:
                values = {quantity: float(column[at]) for quantity, column in functions.items()}
                rows.append({"source": label, "T": T, "extrapolated": extrapolated, **values})
    return rows
