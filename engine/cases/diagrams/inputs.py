"""What the diagram cases share: choosing species, and reading a component and a range of temperature."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag
from thermoterm.engine.chemistry.states import phase_of_word
from thermoterm.engine.equilibrium.definition import ProblemDefinition, Solution
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.units.quantities import TEMPERATURE
from thermoterm.engine.units.ranges import parse_range

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.species import Species
    from thermoterm.engine.store.store import Store

_NARROWEST_SPAN = 0.01  # K


@dataclass(frozen=True, kw_only=True)
class SpeciesCase(StoreCase):
    """A diagram whose species are chosen as in an equilibrium."""

    only: tuple[str, ...] = option(
        (), "the only species allowed; a bare formula is all its phases", several=True, holds="substance"
    )
    omit: tuple[str, ...] = option((), "species to leave out", several=True, holds="substance")

    def species(self, store: Store, elements: Sequence[str], *solutions: Solution) -> list[Species]:
        """Return the species that an equilibrium of these elements would allow."""
        from thermoterm.engine.equilibrium.species import choose_species

        only, omit = (tuple(filter(str.strip, names)) for names in (self.only, self.omit))
        definition = ProblemDefinition(
            elements=tuple(elements), only=only or None, omit=omit, solutions=solutions
        )
        return choose_species(store, elements, definition)[0]


def component_formula(name: str, store: Store) -> Formula:
    """Return the formula of a diagram's component, which stands for all its pure phases."""
    bare, tag = split_tag(name)
    if phase_of_word(tag) == "aqueous":
        raise InputError(f"{name} is a solute. Name the component without a state, as {bare.strip()}.")
    return store.formula(name)


def temperature_span(text: str) -> tuple[float, float] | None:
    """Return the lowest and highest of typed temperatures, or None if nothing was typed."""
    if not text.strip():
        return None
    values = parse_range(text, TEMPERATURE).values
    if max(values) - min(values) < _NARROWEST_SPAN:
        raise InputError(f"An axis needs a range of temperatures, such as 500:1500, not {quoted(text)}.")
    return min(values), max(values)
