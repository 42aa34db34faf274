"""A survey as tables, plots and JSON."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from thermoterm.engine.cases.compare.plots import measurements, plot, shown_span
from thermoterm.engine.compare.api import compared
from thermoterm.engine.compare.differences import UNITS, Difference, covers, functions, is_relative
from thermoterm.engine.compare.substances import Row, Survey
from thermoterm.engine.report import Column, Fact, Plot, Report, Table
from thermoterm.engine.units.ranges import round_grid

_OVERLAID = 6  # substances in one plot
_VALUE_STEPS = 20


def survey_report(survey: Survey) -> Report:
    rows = survey.rows
    shared = [row for row in rows if row.differences] or rows
    tables: dict[str, Callable[[], Table]] = {
        "substances": partial(_substances, survey),
        "differences": partial(_differences, survey),
    }
    if len(shared) == 1:
        tables["values"] = partial(_values, survey, shared[0])
        tables = {
            key: tables[key] for key in ("differences" if shared[0].differences else "substances", *tables)
        }
    if any(measurements(row.subject) for row in rows):
        tables["measured"] = partial(_measured, survey)
    plots: dict[str, Callable[[], Plot]] = {
        "d" * as_difference + quantity: partial(plot, survey, shared[:_OVERLAID], quantity, as_difference)
        for as_difference in ([False, True] if shared and shared[0].differences else [False])
        for quantity in UNITS
        if shared
    }
    return Report(
        f"{shared[0].subject.name} across sources"
        if len(shared) == 1
        else f"{len(rows)} substances across sources",
        lambda: {"substances": [_substance_data(survey, row, values=len(shared) == 1) for row in rows]},
        facts=_one_facts(survey, shared[0]) if len(shared) == 1 else _many_facts(survey),
        tables=tables,
        plots=plots,
        notes=list(survey.notes()),
        sources=[side.label for side in survey.sides],
    )


def _one_facts(survey: Survey, row: Row) -> list[Fact]:
    subject = row.subject
    facts = []
    for side in subject.records:
        spans = subject.material(side).spans
        facts.append(Fact(side.label, f"{subject.names(side)}, {spans[0][0]:g}-{spans[-1][1]:g} K"))
    if others := [other.subject for other in survey.rows if other is not row]:
        facts.append(Fact("Not compared", ", ".join(f"{s.name} in {s.first.source}" for s in others)))
    if row.worst:
        peak = row.worst.worst
        label = f"Worst: {peak.quantity} at {peak.T:g} K, {_pair(row.worst)}"
        facts.append(Fact(label, peak.value, UNITS[peak.quantity], ".4g", subject.first.molar_mass))
    return facts


def _many_facts(survey: Survey) -> list[Fact]:
    subjects = [row.subject for row in survey.rows]
    counts = ", ".join(f"{side.label} {sum(side in s.records for s in subjects)}" for side in survey.sides)
    return [Fact("Held by", counts), Fact("In two or more", sum(len(s.records) > 1 for s in subjects))]


def _pair(difference: Difference) -> str:
    return f"{difference.second.label} - {difference.first.label}"


def _worst_plot(survey: Survey, row: Row, difference: Difference | None) -> Plot:
    return plot(survey, [row], difference.worst.quantity if difference else "Cp")


def _substances(survey: Survey) -> Table:
    rows = survey.rows
    sides = [side for side in survey.sides if any(side in row.subject.records for row in rows)]
    worst = [row.worst for row in rows]
    columns = [Column("substance", [row.subject.name for row in rows])]
    columns += [Column(s.label, ["yes" if s in row.subject.records else None for row in rows]) for s in sides]
    for quantity, unit in UNITS.items():
        peaks = (row.largest(quantity) for row in rows)
        columns.append(Column(f"max Δ{quantity}", [p and abs(p.value) for p in peaks], unit, ".4g"))
    columns += [
        Column("worst", [d and d.worst.quantity for d in worst]),
        Column("at T", [d and d.worst.T for d in worst], "K", ".5g"),
        Column("between", [d and f"{d.first.label}, {d.second.label}" for d in worst]),
    ]
    if any(others := [_other_names(row) for row in rows]):
        columns.append(Column("matched with", others))
    return Table(columns, lambda at: _worst_plot(survey, rows[at], worst[at]))


def _other_names(row: Row) -> str:
    subject = row.subject
    names = dict.fromkeys(map(subject.names, list(subject.records)[1:]))
    return "; ".join(name for name in names if name != subject.name) + " (guessed)" * subject.guessed


def _differences(survey: Survey) -> Table:
    pairs = [(row, difference) for row in survey.rows for difference in row.differences]
    columns = [Column("sources", [_pair(d) for _, d in pairs])]
    if len({row.subject for row, _ in pairs}) > 1:
        columns.insert(0, Column("substance", [row.subject.name for row, _ in pairs]))
    for quantity, unit in UNITS.items():
        peaks = [d.peaks.get(quantity) for _, d in pairs]
        columns.append(Column(f"Δ{quantity}", [p and p.value for p in peaks], unit, ".4g"))
        columns.append(Column(f"T(Δ{quantity})", [p and p.T for p in peaks], "K", ".5g"))
    return Table(columns, lambda at: _worst_plot(survey, *pairs[at]))


def _temperatures(survey: Survey, row: Row) -> list[float]:
    typed = survey.temperatures
    return typed.values if typed else round_grid(*shown_span(survey, row.subject), _VALUE_STEPS)


def _values(survey: Survey, row: Row) -> Table:
    subject, T = row.subject, _temperatures(survey, row)
    materials = {side.label: subject.material(side, survey.extrapolate) for side in subject.records}
    relative, mass = is_relative(list(materials.values())), subject.first.molar_mass
    values = {label: functions(material, np.array(T), relative) for label, material in materials.items()}
    beyond = {label: [survey.extrapolate and not covers(m, x) for x in T] for label, m in materials.items()}
    columns = [Column("T", T, "K")]
    for quantity, unit in UNITS.items():
        name = "H-H(298.15)" if quantity == "H" and relative else quantity
        columns += [
            Column(f"{name} {s}", values[s][quantity], unit, ".3f", beyond[s], mass) for s in materials
        ]
    return Table(columns)


def _measured(survey: Survey) -> Table:
    """Each point, and by how much each source lies above it."""
    points = [(row.subject, point) for row in survey.rows for point in measurements(row.subject)]
    columns = [
        Column("substance", [subject.name for subject, _ in points]),
        Column("T", [point.T for _, point in points], "K"),
        Column("quantity", [point.quantity for _, point in points]),
        Column("measured (SI)", [point.value for _, point in points]),
    ]
    for side in survey.sides:
        errors = [math.nan] * len(points)
        for at, (subject, point) in enumerate(points):
            material = subject.material(side) if side in subject.records else None
            if material and not (point.quantity == "H" and is_relative([material])):
                values = functions(material, np.array([point.T]), relative=point.quantity == "H-H298")
                errors[at] = float(values.get(point.quantity.partition("-")[0], [math.nan])[0]) - point.value
        if not all(map(math.isnan, errors)):
            columns.append(Column(f"{side.label} - measured", errors, digits=".4g"))
    return Table([*columns, Column("reference", [point.reference for _, point in points])])


def _substance_data(survey: Survey, row: Row, values: bool) -> dict[str, Any]:
    data = asdict(compared(row)) | {"measured": [point._asdict() for point in measurements(row.subject)]}
    return data | {"rows": _value_rows(survey, row, _temperatures(survey, row))} if values else data


def _value_rows(survey: Survey, row: Row, T: Sequence[float]) -> list[dict[str, Any]]:
    rows = []
    for side in row.subject.records:
        material = row.subject.material(side, survey.extrapolate)
        values = {key: column.tolist() for key, column in functions(material, np.array(T)).items()}
        values["H"] = [math.nan] * len(T) if is_relative([material]) else values["H"]
        rows += [
            {"source": side.label, "T": x, "extrapolated": not covers(material, x)}
            | {key: column[at] for key, column in values.items()}
            for at, x in enumerate(T)
            if survey.extrapolate or covers(material, x)
        ]
    return rows
