"""A substance's data, table and plots."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from thermoterm.engine.cases.fluid.case import fluid_views
from thermoterm.engine.cases.temperatures import Temperatures, smooth, typed_temperatures, usual_temperatures
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.report import Axis, Column, Fact, Mark, Plot, Report, Series, Table
from thermoterm.engine.store.formation import Formation
from thermoterm.engine.store.property_table import Row, both_sides, rows_at
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_ENERGY, _ENTROPY = "J/mol", "J/(mol K)"
_COLUMNS = {  # field of Row: heading, unit
    "Cp": ("Cp", _ENTROPY),
    "S": ("S", _ENTROPY),
    "H": ("H", _ENERGY),
    "G": ("G", _ENERGY),
    "H_H298": ("H-H(298.15)", _ENERGY),
    "H_H0": ("H-H(0)", _ENERGY),
    "Phi": ("Φ", _ENTROPY),
    "U": ("U", _ENERGY),
    "dfH": ("ΔfH", _ENERGY),
    "dfG": ("ΔfG", _ENERGY),
    "log10Kf": ("log Kf", ""),
}
_PLOTTED = {"Cp": "Cp", "S": "S", "H": "H", "G": "G", "H-H298": "H_H298", "dfH": "dfH", "dfG": "dfG"}


def props_report(material: Material, T: str, store: Store, others: Sequence[Material] = ()) -> Report:
    room = material.at_room_temperature
    temperatures = typed_temperatures(T) if T.strip() else None
    if not material.segments:
        return _without_curve(material, temperatures, store)
    whole = _usual(material)
    overlay = {"overlay": partial(_overlay, [material, *others], temperatures, store)} if others else {}
    temperatures = temperatures or _within_data(material, whole)
    low, high = temperatures.span
    formation = Formation(material.formula, store, material.extrapolate)
    rows = rows_at(material, _points(material, temperatures), formation)
    used = [segment.substance for segment in material.used(low, high)]
    span = (low, high) if low < high else (min(low, whole.span[0]), max(high, whole.span[1]))
    plots: dict[str, Callable[[], Plot]] = {
        name: partial(_plot, [material, *others], name, span, bool(T.strip()), store) for name in _PLOTTED
    }
    fluid_facts, fluid_plots = fluid_views(room, store)
    return Report(
        used[0].name if len(used) == 1 else f"{material.name} as {', '.join(s.name for s in used)}",
        lambda: _data(material, used, [row._asdict() for row in rows]),
        facts=[*_facts(material, used), *fluid_facts],
        tables={"functions": lambda: _table(material, rows)} | overlay | _measured(used),
        plots=plots | fluid_plots,
        notes=[*store.notes, *material.notes, *_notes(room, used, rows, formation)],
        warnings=[*store.warnings, *material.warnings(low, high), *_extrapolation(rows, material)],
        sources=list(dict.fromkeys(substance.source for substance in used)),
    )


def _usual(material: Material) -> Temperatures:
    return usual_temperatures(material.spans[0][0], material.spans[-1][1])


def _within_data(material: Material, temperatures: Temperatures) -> Temperatures:
    inside = [T for T in temperatures.values if any(low <= T <= high for low, high in material.spans)]
    return temperatures if material.extrapolate else temperatures._replace(values=inside)


def _points(material: Material, temperatures: Temperatures) -> list[tuple[float, bool]]:
    """A range gets both sides of every transition in it; a list, only of those that it names."""
    if temperatures.continuous:
        return both_sides(temperatures.values, material.transitions)
    return [point for T in temperatures.values for point in both_sides([T], material.transitions)]


def _without_curve(material: Material, temperatures: Temperatures | None, store: Store) -> Report:
    """Show the little there is for a reactant with one enthalpy, or a record with no valid range."""
    substances = material.substances
    if temperatures:
        substances = [s for s in substances if temperatures.values == [s.assigned_T]]
    if not substances:
        material.substances[0].require_curve()
    assigned = [s for s in substances if s.assigned_T is not None]
    rows = [
        dict.fromkeys(Row._fields) | {"T": s.assigned_T, "substance": s.name, "phase": s.phase, "H": s.dfH298}
        for s in assigned
    ]
    table = Table(
        [
            Column("T", [s.assigned_T for s in assigned], "K"),
            Column("phase", [s.name for s in assigned]),
            Column("H", [s.dfH298 for s in assigned], _ENERGY, ".3f", molar_mass=material.molar_mass),
        ]
    )
    note = (
        "The source gives one enthalpy, and no Cp or entropy." if rows else "The record has no usable range."
    )
    return Report(
        ", ".join(s.name for s in substances),
        lambda: _data(material, substances, rows),
        facts=[*_facts(material, substances), *fluid_views(substances[0], store)[0]],
        tables={"functions": lambda: table},
        notes=[*store.notes, *material.notes, note],
        warnings=store.warnings,
        sources=[substances[0].source],
    )


def _data(material: Material, used: Sequence[Substance], rows: list[dict[str, Any]]) -> dict[str, Any]:
    records = [{"name": s.name, "source": s.source, "Tmin": s.Tmin, "Tmax": s.Tmax} for s in used]
    about = {"formula": str(material.formula), "molar_mass": material.molar_mass, "records": records}
    return about | {"rows": rows}


def _facts(material: Material, used: Sequence[Substance]) -> list[Fact]:
    room, mass = material.at_room_temperature, material.molar_mass
    facts = [] if try_formula(room.name) == room.formula else [Fact("Formula", str(room.formula))]
    facts.append(Fact("Molar mass", mass, "kg/mol"))
    which = "" if list(used[:1]) == [room] else f" of {room.name}"
    if room.covers(T_REF):
        if room.formation_enthalpy is not None:
            facts.append(Fact(f"ΔfH(298.15 K){which}", room.formation_enthalpy, _ENERGY, ".3f", mass))
        facts.append(Fact(f"S(298.15 K){which}", room.state(T_REF).S, _ENTROPY, ".3f", mass))
    facts.append(
        Fact(
            "Valid", ", ".join(s.validity if len(used) == 1 else f"{s.name} {s.validity}" for s in used), "K"
        )
    )
    for source in dict.fromkeys(s.source for s in used):
        cited = dict.fromkeys(s.citation for s in used if s.source == source and s.citation)
        facts.append(Fact("Source", ": ".join(filter(None, [source, " / ".join(cited)]))))
    if names := [*room.aliases, *filter(None, [room.cas])]:
        facts.append(Fact("Also called", ", ".join(names)))
    if room.lennard_jones:
        sigma, well = room.lennard_jones
        facts.append(Fact("Lennard-Jones", f"σ = {sigma * 1e10:g} Å, ε/k = {well:g} K"))
    facts += [Fact("Reference", text) for text in dict.fromkeys(t for s in used for t in s.references)]
    facts += [Fact("Note", text) for text in dict.fromkeys(t for s in used for t in s.remarks)]
    return facts


def _notes(room: Substance, used: Sequence[Substance], rows: list[Row], formation: Formation) -> list[str]:
    notes = [
        f"{s.name} was given at {s.P0:g} Pa; S and G are shown at 1 bar."
        for s in used
        if s.is_gas and s.P0 != BAR
    ]
    if room.relative_enthalpy:
        notes.append("The source has no formation enthalpy, so H, G and the formation values are blank.")
    elif formation.missing:
        notes.append(
            f"ΔfH and ΔfG are blank: there is no reference state for {', '.join(formation.missing)}."
        )
    elif any(math.isnan(row.dfG) for row in rows):
        notes.append("ΔfH and ΔfG are blank where an element has no data.")
    return notes


def _extrapolation(rows: list[Row], material: Material) -> list[str]:
    if not any(row.extrapolated for row in rows):
        return []
    return [
        f"Marked values are extrapolated, with Cp held, beyond the data of {material.name} or its elements."
    ]


def _table(material: Material, rows: list[Row]) -> Table:
    columns = [Column("T", [row.T for row in rows], "K", ".2f")]
    if len({row.substance for row in rows}) > 1:
        columns.append(Column("phase", [row.substance for row in rows]))
    own = [not material.substance_at(row.T).covers(row.T) for row in rows]
    for key, (heading, unit) in _COLUMNS.items():
        if not material.at_room_temperature.H298_H0:
            if key == "H_H0":
                continue
            heading = "Φ(298.15)" if key == "Phi" else heading
        marked = [row.extrapolated for row in rows] if key in ("dfH", "dfG", "log10Kf") else own
        columns.append(
            Column(heading, [getattr(row, key) for row in rows], unit, ".3f", marked, material.molar_mass)
        )
    return Table(columns)


def _overlay(materials: list[Material], typed: Temperatures | None, store: Store) -> Table:
    """The rows of each substance in turn, where it has data. They stay molar, as the masses differ."""
    rows: list[Row] = []
    for material in (m for m in materials if m.segments):
        if (temperatures := _within_data(material, typed or _usual(material))).values:
            formation = Formation(material.formula, store, material.extrapolate)
            rows += rows_at(material, _points(material, temperatures), formation)
    marked = [row.extrapolated for row in rows]
    return Table(
        [
            Column("substance", [row.substance for row in rows]),
            Column("T", [row.T for row in rows], "K", ".2f"),
            *(
                Column(heading, [getattr(row, key) for row in rows], unit, ".3f", marked)
                for key in _PLOTTED.values()
                for heading, unit in [_COLUMNS[key]]
            ),
        ]
    )


def _measured(used: Sequence[Substance]) -> dict[str, Callable[[], Table]]:
    points = [point for substance in used for point in substance.measured]
    columns = [Column("T", [point.T for point in points], "K")]
    for quantity in dict.fromkeys(point.quantity for point in points):
        values = [point.value if point.quantity == quantity else None for point in points]
        columns.append(Column(quantity, values, _ENTROPY if quantity in ("Cp", "S") else _ENERGY))
    columns.append(Column("reference", [point.reference for point in points]))
    return {"measured": lambda: Table(columns)} if points else {}


def _plot(materials: list[Material], name: str, span: tuple[float, float], typed: bool, store: Store) -> Plot:
    key, first = _PLOTTED[name], materials[0]
    if not typed:
        spans = [_usual(m).span for m in materials if m.segments]
        span = min(low for low, _ in spans), max(high for _, high in spans)
    series = []
    for material in (m for m in materials if m.segments):
        ends = [T for pair in material.spans for T in pair if span[0] < T < span[1]]
        points = both_sides(sorted([*smooth(*span), *ends]), material.transitions)
        valid = [p for p in points if material.extrapolate or any(a <= p[0] <= b for a, b in material.spans)]
        rows = dict(
            zip(
                valid,
                rows_at(material, valid, Formation(material.formula, store, material.extrapolate)),
                strict=True,
            )
        )
        y = [getattr(rows[point], key) if point in rows else math.nan for point in points]
        beyond = [
            p in rows and (rows[p].extrapolated if key[:2] == "df" else material.state(*p).extrapolated)
            for p in points
        ]
        series.append(
            Series(material.name, [T for T, _ in points], y, "line", beyond, True, material.molar_mass)
        )
        if measured := [m for s in material.substances for m in s.measured if m.quantity == name]:
            x, y = [m.T for m in measured], [m.value for m in measured]
            series.append(Series(f"{material.name} measured", x, y, "points", molar_mass=material.molar_mass))
    marks = [Mark(T, first.substance_at(T, above=True).name) for T in first.transitions]
    y_axis = Axis(*_COLUMNS[key], molar_mass=first.molar_mass)
    return Plot(Axis("T", "K"), y_axis, series, marks=marks)
