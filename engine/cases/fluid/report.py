"""A fluid's constants and correlations, as facts, a table, plots and JSON."""

from typing import Any

from thermoterm.engine.cases.fluid.properties import (
    CONSTANTS,
    constant_facts,
    properties_of,
    property_columns,
    property_plots,
    table_temperatures,
)
from thermoterm.engine.errors import RangeError
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.fluids.ideal_gas import lacking
from thermoterm.engine.report import Fact, Report, Table
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, joined, kelvin, kelvin_span


def fluid_report(fluid: Fluid, temperatures: list[float] | None, extrapolate: bool, store: Store) -> Report:
    """With no temperatures, the table covers the liquid range."""
    if temperatures is None:
        temperatures = table_temperatures(fluid)
    elif not extrapolate:
        _require_some_data(fluid, temperatures)
    substance = fluid.substance
    table = Table(property_columns(fluid, temperatures, extrapolate))
    identity = {"Formula": str(substance.formula), "CAS": substance.cas, "Class": fluid.kind}
    return Report(
        title=f"{substance.label} as a fluid",
        data=lambda: _data(fluid, table),
        facts=[
            *(Fact(label, text) for label, text in identity.items() if text),
            Fact("Molar mass", substance.molar_mass, "kg/mol"),
            *constant_facts(fluid),
        ],
        tables={"properties": lambda: table} if len(table.columns) > 1 else {},
        plots=property_plots(fluid),
        notes=[
            *store.notes,
            *substance.cautions,
            *substance.remarks,
            *_range_notes(fluid, temperatures, extrapolate),
            *_missing_data_notes(fluid),
        ],
        warnings=[*store.warnings, *_contradictions(substance)],
        sources=[substance.source],
    )


def _require_some_data(fluid: Fluid, temperatures: list[float]) -> None:
    """Refuse temperatures at which the whole table would be empty."""
    properties = properties_of(fluid)
    if not properties or any(one.covers(T) for one in properties for T in temperatures):
        return
    span = kelvin_span(min(one.span[0] for one in properties), max(one.span[1] for one in properties))
    raise RangeError(
        Note("{} has data for {}, not for {}.", fluid.substance.label, span, kelvin(temperatures[0]))
    )


def _contradictions(substance: Substance) -> list[str]:
    """Run the fluid rules of `check` on the record."""
    from thermoterm.engine.checks.catalog import KINDS, checked_tolerances
    from thermoterm.engine.checks.run import apply_rules
    from thermoterm.engine.checks.survey import Survey

    findings, _ = apply_rules(Survey([substance]), KINDS["fluids"], checked_tolerances({}))
    return [Note("The data disagree: {}", finding.message) for finding in findings]


def _range_notes(fluid: Fluid, temperatures: list[float], extrapolate: bool) -> list[str]:
    notes: list[str] = []
    exceeded = [one for one in properties_of(fluid) if not all(map(one.covers, temperatures))]
    if exceeded:
        spans = joined("; ", (Note("{} {}", one.name, kelvin_span(*one.span)) for one in exceeded))
        treatment = "extrapolated" if extrapolate else "left out"
        notes.append(Note("Values are {} beyond their data: {}.", treatment, spans))
    if fluid.Tc and any(fluid.Tc < T for T in temperatures):
        notes.append(Note("There is no liquid above the critical temperature, {}.", kelvin(fluid.Tc)))
    return notes


def _missing_data_notes(fluid: Fluid) -> list[str]:
    notes = []
    if not fluid.vapour_pressure:
        notes.append("There is no vapour pressure; `estimate` can give one from the critical constants.")
    if not fluid.substance.curve:
        notes.append(Note("To take part in reactions, the record needs {}.", joined(", ", lacking(fluid))))
    return notes


def _data(fluid: Fluid, table: Table) -> dict[str, Any]:
    substance, properties = fluid.substance, properties_of(fluid)
    return {
        "name": substance.name,
        "formula": str(substance.formula),
        "cas": substance.cas or None,
        "source": substance.source,
        "class": fluid.kind,
        "estimated": substance.estimated or None,
        "molar_mass": substance.molar_mass,
        **{key: getattr(fluid, key) for key in CONSTANTS},
        "ranges": {one.key: list(one.span) for one in properties},
        "rows": _rows(["T", *(one.key for one in properties)], table),
    }


def _rows(keys: list[str], table: Table) -> list[dict[str, Any]]:
    """Return each row of the table by the columns' keys, with a list of the keys that are extrapolated."""
    columns = dict(zip(keys, table.columns, strict=True))
    rows = []
    for at in range(len(table)):
        values = {key: column.values[at] for key, column in columns.items()}
        beyond = [key for key, column in columns.items() if column.extrapolated and column.extrapolated[at]]
        rows.append({**values, "extrapolated": beyond})
    return rows
