"""An equilibrium restricted to chosen reactions: whatever they cannot change is conserved too."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.balance import Balancer
from thermoterm.engine.chemistry.equation import parse_equation, read_terms
from thermoterm.engine.chemistry.rational import Vector, null_space, row_reduce, smallest_integers
from thermoterm.engine.equilibrium.feed import Ingredient
from thermoterm.engine.equilibrium.species import Species, refuse_solutes
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.store.store import Store

MOST_REACTIONS = 2000
MOST_CONSERVED = 60


class Restriction(NamedTuple):
    species: list[Species]
    conserved: Floats  # further rows of A
    contents: Floats  # of each ingredient, in terms of those rows
    notes: list[str]


class _Reaction(NamedTuple):
    terms: list[tuple[Substance, Fraction]]  # each with its ν, which is negative for a reactant
    note: str  # if its coefficients had to be computed


def restrict(
    store: Store, species: Sequence[Species], ingredients: Sequence[Ingredient], equations: Sequence[str]
) -> Restriction:
    """Keep the species of the reactions and the feed, and find what those reactions conserve.

    The forms that one name stands for may turn into each other freely, and so may the condensed
    forms of one formula.
    """
    lines = _lines(equations)
    limits.require_within(len(lines), MOST_REACTIONS, "reactions")
    groups = _Groups(store, species)
    reactions = [_read_reaction(line, groups) for line in lines]
    fed = [groups.of_feed(ingredient) for ingredient in ingredients]
    kept = [one for one in species if one.substance in groups.representative]
    representatives = list(dict.fromkeys(groups.representative[one.substance] for one in kept))
    group_of = {record: representatives.index(own) for record, own in groups.representative.items()}
    conserved = _conserved(reactions, group_of, representatives)
    return Restriction(
        species=kept,
        conserved=conserved[:, [group_of[one.substance] for one in kept]],
        contents=conserved[:, [group_of[record] for record in fed]].T,
        notes=[reaction.note for reaction in reactions if reaction.note],
    )


def _lines(equations: Sequence[str]) -> list[str]:
    """One text may hold several equations, on lines of their own or between semicolons."""
    lines = "\n".join(equations).replace(";", "\n").splitlines()
    return [line for line in lines if line.strip()]


class _Groups:
    """Sets of records that count as one species in a reaction. One record represents each set."""

    def __init__(self, store: Store, species: Sequence[Species]) -> None:
        self.store = store
        self.allowed = dict.fromkeys(one.substance for one in species)
        self.representative: dict[Substance, Substance] = {}  # of every record that is in a group

    def of_name(self, name: str) -> Substance:
        """Group the records that a name in an equation means, and return one of them."""
        named = self.store.select([name])
        refuse_solutes(named)
        records = [record for record in named if record in self.allowed]
        if not records:
            raise InputError(f"{name} is not among the species: it is omitted, or the feed lacks an element.")
        return self._join(records)

    def of_feed(self, ingredient: Ingredient) -> Substance:
        """Return a record of an ingredient. One that is in no reaction gets a group of its own."""
        records = [record for record in ingredient.records if record in self.allowed]
        if not records:
            raise InputError(
                f"{ingredient.name} is not among the species, so no list of reactions can start from it."
            )
        for record in records:
            if record in self.representative:
                return record
        return self._join(records)

    def _join(self, records: list[Substance]) -> Substance:
        """Make one group of these records, their other condensed forms, and any group that they are in."""
        first = records[0]
        if not all(record.is_gas for record in records):
            records = records + self._condensed_forms(first)
        absorbed = {self.representative.get(record) for record in records}
        others = [record for record, own in self.representative.items() if own in absorbed]
        self.representative.update(dict.fromkeys([*records, *others], first))
        return first

    def _condensed_forms(self, record: Substance) -> list[Substance]:
        return [other for other in self.allowed if not other.is_gas and other.formula == record.formula]


def _read_reaction(line: str, groups: _Groups) -> _Reaction:
    terms = parse_equation(line)
    substances = read_terms(line, terms, groups.of_name)
    balancer = Balancer(line, terms, [substance.formula for substance in substances])
    sizes, note = balancer.keeping_typed()
    coefficients = [size * term.side for size, term in zip(sizes, terms, strict=True)]
    if note:
        note = f"{note} The reaction is {balancer.write(sizes)}."
    return _Reaction(list(zip(substances, coefficients, strict=True)), note)


def _conserved(
    reactions: list[_Reaction], group_of: dict[Substance, int], representatives: list[Substance]
) -> Floats:
    """Return a row for each further quantity that the reactions conserve, with a column for each group."""
    width = len(representatives)
    stoichiometry = []
    for reaction in reactions:
        row = [Fraction(0)] * width
        for substance, nu in reaction.terms:
            row[group_of[substance]] += nu
        stoichiometry.append(row)
    rows = _beyond_elements(null_space(stoichiometry, width), representatives)
    limits.require_within(
        len(rows), MOST_CONSERVED, "quantities that the reactions conserve", "Add reactions."
    )
    return np.array([smallest_integers(row) for row in rows], float).reshape(len(rows), width)


def _beyond_elements(conserved: list[Vector], species: list[Substance]) -> list[Vector]:
    """Return those of the conserved quantities that the element balances do not already imply."""
    symbols = dict.fromkeys(symbol for substance in species for symbol in substance.formula)
    elements = [[substance.formula.exact(symbol) for substance in species] for symbol in symbols]
    # Prefer quantities with no negative term, and then those with the fewest terms.
    simplest = sorted(conserved, key=lambda row: (min(row) < 0, sum(map(bool, row))))
    _, independent = row_reduce(list(zip(*elements, *simplest, strict=True)))
    return [simplest[i - len(elements)] for i in independent if i >= len(elements)]
