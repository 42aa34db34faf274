"""`thermoterm fluid`: critical constants and correlations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import typed_temperatures
from thermoterm.engine.errors import RangeError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Fact, Plot, Report, Table

if TYPE_CHECKING:
    from thermoterm.engine.fluids.fluid import Fluid
    from thermoterm.engine.store.store import Store
    from thermoterm.engine.thermo.substance import Substance


@dataclass(frozen=True, kw_only=True)
class FluidCase(StoreCase):
    command = "fluid"
    example = "phenol -T 50:400:25C"

    name: str = option(
        "", "name, formula or CAS number", example="phenol", positional=True, required=True, holds="substance"
    )
    T: str = option("", "temperatures; by default the liquid range", example="300:600:25", main=True)

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.fluid import views
        from thermoterm.engine.store.fluid_lookup import find_fluid

        store = self.store()
        fluid = find_fluid(self.name, store)
        substance, temperatures = fluid.substance, self._temperatures(fluid)
        table = Table(views.columns(fluid, temperatures, self.extrapolate))
        identity = {"Formula": str(substance.formula), "CAS": substance.cas, "Class": fluid.kind}
        return Report(
            title=f"{substance.label} as a fluid",
            data=lambda: _data(fluid, table),
            facts=[
                *(Fact(label, text) for label, text in identity.items() if text),
                Fact("Molar mass", substance.molar_mass, "kg/mol"),
                *views.facts(fluid),
            ],
            tables={"properties": lambda: table} if len(table.columns) > 1 else {},
            plots=views.plots(fluid),
            notes=[*store.notes, *_notes(fluid, temperatures, self.extrapolate)],
            warnings=[*store.warnings, *_contradictions(substance)],
            sources=[substance.source],
        )

    def _temperatures(self, fluid: Fluid) -> list[float]:
        from thermoterm.engine.cases.fluid import views

        if not self.T.strip():
            return views.table_temperatures(fluid)
        values, shown = typed_temperatures(self.T).values, views.properties(fluid)
        if shown and not self.extrapolate and not any(p.covers(T) for p in shown for T in values):
            low, high = min(p.span[0] for p in shown), max(p.span[1] for p in shown)
            raise RangeError(
                f"{fluid.substance.label} has data for {low:g}-{high:g} K, not for {values[0]:g} K."
            )
        return values


def fluid_views(substance: Substance, store: Store) -> tuple[list[Fact], dict[str, Callable[[], Plot]]]:
    """Return the facts and plots that other views of a substance append; none if it has no fluid data."""
    if not (substance.fluid or substance.cas):
        return [], {}
    from thermoterm.engine.cases.fluid import views
    from thermoterm.engine.store.fluid_lookup import fluid_of

    fluid = fluid_of(substance, store)
    if fluid is None:
        return [], {}
    twin = fluid.substance
    origin = f"{twin.label} in {twin.source}" + (f"; an estimate: {twin.estimated}" if twin.estimated else "")
    return [*([] if twin is substance else [Fact("Fluid data", origin)]), *views.facts(fluid)], views.plots(
        fluid
    )


def _contradictions(substance: Substance) -> list[str]:
    from thermoterm.engine.checks.catalog import KINDS, checked_tolerances
    from thermoterm.engine.checks.run import apply_rules
    from thermoterm.engine.checks.survey import Survey

    findings, _ = apply_rules(Survey([substance]), KINDS["fluids"], checked_tolerances({}))
    return [f"The data disagree: {finding.message}" for finding in findings]


def _notes(fluid: Fluid, temperatures: list[float], extrapolate: bool) -> list[str]:
    from thermoterm.engine.cases.fluid import views
    from thermoterm.engine.fluids.ideal_gas import lacking

    substance = fluid.substance
    notes = [*substance.cautions, *substance.remarks]
    partial = [p for p in views.properties(fluid) if not all(map(p.covers, temperatures))]
    if partial:
        spans = "; ".join(f"{p.name} {p.span[0]:g}-{p.span[1]:g} K" for p in partial)
        notes.append(
            f"Values are {'extrapolated' if extrapolate else 'left out'} beyond their data: {spans}."
        )
    if fluid.Tc and any(fluid.Tc < T for T in temperatures):
        notes.append(f"There is no liquid above the critical temperature, {fluid.Tc:g} K.")
    if not fluid.vapour_pressure:
        notes.append("There is no vapour pressure; `estimate` can give one from the critical constants.")
    if not substance.curve:
        notes.append(f"To take part in reactions, the record needs {', '.join(lacking(fluid))}.")
    return notes


def _data(fluid: Fluid, table: Table) -> dict[str, Any]:
    from thermoterm.engine.cases.fluid import views

    substance, shown = fluid.substance, views.properties(fluid)
    keys = ["T", *(p.key for p in shown)]
    rows = []
    for row in range(len(table)):
        cells = list(zip(keys, table.columns, strict=True))
        beyond = [key for key, column in cells if column.extrapolated and column.extrapolated[row]]
        rows.append({key: column.values[row] for key, column in cells} | {"extrapolated": beyond})
    return {
        "name": substance.name,
        "formula": str(substance.formula),
        "cas": substance.cas or None,
        "source": substance.source,
        "class": fluid.kind,
        "estimated": substance.estimated or None,
        "molar_mass": substance.molar_mass,
        **{key: getattr(fluid, key) for key in views.CONSTANTS},
        "ranges": {p.key: list(p.span) for p in shown},
        "rows": rows,
    }
