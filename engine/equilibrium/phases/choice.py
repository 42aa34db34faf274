"""From the choices of a problem's definition to its phase models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from thermoterm.engine.equilibrium.phases.model import PhaseModel
from thermoterm.engine.equilibrium.species import Species

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.definition import ProblemDefinition
    from thermoterm.engine.store.store import Store


def choose_models(
    store: Store, definition: ProblemDefinition, species: Sequence[Species]
) -> tuple[list[PhaseModel], list[str]]:
    """Return a model for each phase that is not ideal, and notes on them."""
    models: list[PhaseModel] = []
    notes: list[str] = []
    gases = [one.substance for one in species if one.substance.is_gas]
    if definition.gas != "ideal" and gases:
        from thermoterm.engine.equilibrium.phases.real_gas import RealGas, require_interactions

        gas = RealGas.of(definition.gas, gases, definition.kij, store, species)
        require_interactions(gas, gases, definition.kij, store)
        models.append(gas)
        notes += gas.notes
    return models, notes
