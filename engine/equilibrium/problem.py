"""A problem, prepared once from a store, that then solves any number of points without it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.arrays import Floats, Rows, chunks
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.equilibrium.definition import Definition
from thermoterm.engine.equilibrium.feed import (
    FeedState,
    Ingredient,
    element_ingredient,
    feed_state,
    find_ingredient,
)
from thermoterm.engine.equilibrium.hold import solve_held
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.solver.stages import Limits
from thermoterm.engine.equilibrium.species import CandidatePhase, Species, choose_species
from thermoterm.engine.equilibrium.states import States, solve_states
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress

if TYPE_CHECKING:
    from thermoterm.engine.store.store import Store
    from thermoterm.engine.thermo.substance import Substance

BLOCK_VALUES = 3_300_000  # points × species solved together


@dataclass
class Conditions(Rows):
    """One row for each point, in SI. NaN leaves a value to its default."""

    amounts: Floats  # a column for each ingredient
    T: Floats  # where T or P is not held, the feed's
    P: Floats
    feed_T: Floats  # a column for each ingredient
    feed_P: Floats
    target: Floats  # the H, S or U that is held; by default, the feed's
    V: Floats

    @classmethod
    def of(cls, amounts: Floats, T: Floats, P: Floats) -> Conditions:
        unset = np.broadcast_to(np.nan, len(T))
        return cls(amounts, T, P, np.broadcast_to(np.nan, amounts.shape), unset, unset, unset)


@dataclass
class Problem:
    """Can be pickled. A point's answer does not depend on the points that it is solved with."""

    definition: Definition
    system: System
    ingredients: list[Ingredient]
    contents: Floats  # of each ingredient, in terms of the rows of A
    notes: list[str] = field(default_factory=list)

    @property
    def species(self) -> list[Species]:
        """The species that may form, in the order of a result's `species`."""
        return self.system.species

    @property
    def elements(self) -> list[str]:
        return self.system.elements

    @cached_property
    def phases(self) -> list[CandidatePhase]:
        """The phases that may form, in the order of a result's `phases`."""
        ends = pairwise([*self.system.phase_starts.tolist(), len(self.species)])
        return [
            CandidatePhase(name, tuple(self.species[start:stop]), range(start, stop))
            for name, (start, stop) in zip(self.system.phases, ends, strict=True)
        ]

    @property
    def sources(self) -> list[str]:
        """The names of the sources that the species come from."""
        return list(dict.fromkeys(one.substance.source for one in self.species))

    @property
    def assumptions(self) -> list[str]:
        """How the phases are modelled, as phrases for a caption."""
        phrases = ["Ideal gas and pure condensed phases"]
        for solution in self.definition.solutions:
            has_coefficients = any(member.a or member.b for member in solution.members)
            phrases.append(f"{solution.name}: {'the given γ' if has_coefficients else 'ideal solution'}")
        return phrases

    def solve(self, conditions: Conditions, progress: Progress = no_progress) -> Equilibrium:
        """Solve in blocks. A point that cannot be solved is marked so, and raises nothing."""
        n, width = len(conditions.T), len(self.system.species)
        self.require_room(n)
        states = States.blank(self.system, conditions.T, conditions.P)
        direct = np.full((n, width), np.nan) if self.definition.method != "default" else None
        trials = 1 if self.definition.hold == "TP" else 8
        for block in chunks(n, width * trials, BLOCK_VALUES if direct is None else 1):
            progress(block.start, n)
            some = conditions.take(block)
            self._solve_block(some, states.take(block))
            if direct is not None:
                from thermoterm.engine.equilibrium.direct import cross_check

                direct[block] = cross_check(
                    self.system, self.balances(some)[0], states.take(block), self.definition
                )
        progress(n, n)
        return Equilibrium(self, conditions, states, direct)

    def require_room(self, n: int) -> None:
        advice = "Use fewer points, or write them to a file as they are solved."
        limits.require_within(n, limits.POINTS_IN_MEMORY, "points to hold in memory", advice)
        limits.require_within(
            n * len(self.system.species), limits.VALUES_IN_MEMORY, "amounts to hold", advice
        )

    def feed_temperatures(self, conditions: Conditions) -> Floats:
        default = T_REF if self.definition.hold == "TP" else conditions.T[:, None]
        T = np.where(np.isnan(conditions.feed_T), default, conditions.feed_T)
        for k, ingredient in enumerate(self.ingredients):
            if (record := ingredient.assigned) and record.assigned_T:
                if (np.abs(conditions.feed_T[:, k] - record.assigned_T) > 0.5).any():
                    raise InputError(f"{ingredient.name} has an enthalpy for {record.validity}.")
                T[:, k] = record.assigned_T
        return T

    def feed_state(self, conditions: Conditions) -> FeedState:
        if self.definition.elements:
            raise InputError(
                "A feed of elements has no enthalpy, entropy or volume. Name substances, or give the target."
            )
        P = np.where(np.isnan(conditions.feed_P), conditions.P, conditions.feed_P)
        return feed_state(self.ingredients, conditions.amounts, self.feed_temperatures(conditions), P)

    def balances(self, conditions: Conditions) -> Floats:
        b = conditions.amounts @ self.contents
        b *= np.abs(b) > 1e-14 * (conditions.amounts @ np.abs(self.contents))
        return b

    def _solve_block(self, conditions: Conditions, states: States) -> None:
        definition, b = self.definition.by_default_method(), self.balances(conditions)
        if ELECTRON not in self.system.elements:
            self._require_neutral(conditions.amounts)
        own = Limits(
            definition.tolerance or Limits().tolerance, definition.max_iterations or Limits().iterations
        )
        if definition.hold == "TP":
            solve_states(self.system, b, states, own)
            return
        target, V = self._targets(conditions)
        states.put(
            slice(None), solve_held(self.system, definition.hold, b, states.T, states.P, target, V, own)
        )
        states.T[~states.solved & (definition.hold[0] != "T")] = np.nan
        states.P[~states.solved & (definition.hold[1] != "P")] = np.nan

    def _targets(self, conditions: Conditions) -> tuple[Floats, Floats]:
        first, second = tuple(self.definition.hold)
        target, V = conditions.target, conditions.V
        if first != "T" and np.isnan(target).any():
            target = np.where(np.isnan(target), getattr(self.feed_state(conditions), first), target)
            if np.isnan(target).any():
                name = next(ingredient.name for ingredient in self.ingredients if ingredient.assigned)
                raise InputError(f"{name} has an enthalpy but no entropy. Give the entropy to hold.")
        if second == "V" and np.isnan(V).any():
            V = np.where(np.isnan(V), self.feed_state(conditions).V, V)
            if ((V == 0) & conditions.amounts.any(axis=1)).any():
                raise InputError("The feed has no gas, and so no volume. Give the volume to hold.")
        return target, V

    def _require_neutral(self, amounts: Floats) -> None:
        charges = np.array([ingredient.formula.charge for ingredient in self.ingredients])
        if charges.any() and (np.abs(amounts @ charges) > 1e-12 * (amounts @ np.abs(charges))).any():
            raise InputError("The feed has a net charge. Add its counter-ion, or allow ions.")


def species_of(
    store: Store, definition: Definition
) -> tuple[list[Ingredient], list[str], list[Species], list[str]]:
    """Return the ingredients, their elements, the species that may form, and notes on the choice."""
    ingredients = [
        *(find_ingredient(store, n, definition.reactants, definition.extrapolate) for n in definition.feed),
        *map(element_ingredient, definition.elements),
    ]
    elements = list(dict.fromkeys(symbol for one in ingredients for symbol in one.formula.atoms))
    return ingredients, elements, *choose_species(store, elements, definition)


@lru_cache(maxsize=16)
def prepare(store: Store, definition: Definition) -> Problem:
    ingredients, elements, species, notes = species_of(store, definition)
    conserved, conserved_contents = None, np.empty((len(ingredients), 0))
    if definition.reactions is not None:
        from thermoterm.engine.equilibrium.restriction import restrict

        species, conserved, conserved_contents, said = restrict(
            store, species, ingredients, definition.reactions
        )
        notes += said
    if not (species and elements):
        raise InputError(f"None of the chosen species can hold {', '.join(elements) or 'the feed'}.")
    if definition.ions or any(one.substance.formula.charge for one in species):
        elements.append(ELECTRON)
    contents = np.array([[one.formula.get(symbol, 0.0) for symbol in elements] for one in ingredients])
    system = System(species, elements, conserved, definition.extrapolate)
    return Problem(definition, system, ingredients, np.hstack([contents, conserved_contents]), notes)


def equilibrium_among(
    substances: Sequence[Substance], feed: Sequence[Formula], amounts: Floats, T: float, P: float
) -> Equilibrium:
    """Return the equilibrium among these records alone, as pure phases and a gas. It needs no store.

    `amounts` has a row for each point, and a column for each formula of `feed`. The result lists the
    gases first, and otherwise keeps the order of `substances`.
    """
    species = [Species(one) for one in sorted(substances, key=lambda one: not one.is_gas)]
    elements = list(dict.fromkeys(symbol for formula in feed for symbol in formula))
    ingredients = [Ingredient(str(formula), formula) for formula in feed]
    contents = np.array([[formula.get(symbol, 0.0) for symbol in elements] for formula in feed])
    definition = Definition(feed=tuple(ingredient.name for ingredient in ingredients))
    problem = Problem(definition, System(species, elements, None, extrapolate=False), ingredients, contents)
    return problem.solve(Conditions.of(amounts, np.full(len(amounts), T), np.full(len(amounts), P)))
