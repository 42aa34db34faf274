"""`thermoterm fluid`: critical constants and correlations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import typed_temperatures
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Fact, Plot, Report

if TYPE_CHECKING:
    from thermoterm.engine.store.store import Store
    from thermoterm.engine.thermo.substance import Substance


@dataclass(frozen=True, kw_only=True)
class FluidCase(StoreCase):
    command = "fluid"
    example = "phenol -T 50:400:25C"

    name: str = option(
        "", "name, formula or CAS number", example="phenol", positional=True, required=True, holds="substance"
    )
    T: str = option(
        "",
        "temperatures; by default the liquid range",
        example="300:600:25",
        main=True,
        quantity="temperature",
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.fluid.report import fluid_report
        from thermoterm.engine.store.fluid_lookup import find_fluid

        store = self.store()
        fluid = find_fluid(self.name, store)
        temperatures = typed_temperatures(self.T).values if self.T.strip() else None
        return fluid_report(fluid, temperatures, self.extrapolate, store)


def fluid_views(substance: Substance, store: Store) -> tuple[list[Fact], dict[str, Callable[[], Plot]]]:
    """Return the fluid constants and plots that `props` adds for a substance, if it has fluid data."""
    if not (substance.fluid or substance.cas):
        return [], {}
    from thermoterm.engine.cases.fluid.properties import constant_facts, property_plots
    from thermoterm.engine.store.fluid_lookup import fluid_of

    fluid = fluid_of(substance, store)
    if fluid is None:
        return [], {}
    facts = constant_facts(fluid)
    if fluid.substance is not substance:
        facts.insert(0, Fact("Fluid data", _origin(fluid.substance)))
    return facts, property_plots(fluid)


def _origin(record: Substance) -> str:
    origin = f"{record.label} in {record.source}"
    return f"{origin}; an estimate: {record.estimated}" if record.estimated else origin
