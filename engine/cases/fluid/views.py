"""The fluid data that `props` shows beside a substance's functions."""

from collections.abc import Callable

from thermoterm.engine.report import Fact, Plot
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance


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
