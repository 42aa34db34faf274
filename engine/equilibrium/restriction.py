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
from thermoterm.engine.equilibrium.species import Species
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


def restrict(
    store: Store, species: Sequence[Species], ingredients: Sequence[Ingredient], equations: Sequence[str]
) -> Restriction:
    """Keep the species of the reactions and the feed, and find what those reactions conserve.

    The forms that one name stands for may turn into each other freely, and so may the condensed
    forms of one formula.
    """
    lines = [line for text in equations for line in text.replace(";", "\n").splitlines() if line.strip()]
    limits.require_within(len(lines), MOST_REACTIONS, "reactions")
    groups = _Groups(store, species)
    read = [_read(line, groups) for line in lines]
    fed = [groups.of_feed(ingredient) for ingredient in ingredients]
    kept = [one for one in species if one.substance in groups.leader]
    leaders = list(dict.fromkeys(groups.leader[one.substance] for one in kept))
    place = {substance: leaders.index(leader) for substance, leader in groups.leader.items()}
    reactions = []
    for terms, _ in read:
        reactions.append([Fraction(0)] * len(leaders))
        for substance, nu in terms:
            reactions[-1][place[substance]] += nu
    rows = _beyond_elements(null_space(reactions, len(leaders)), leaders)
    limits.require_within(
        len(rows), MOST_CONSERVED, "quantities that the reactions conserve", "Add reactions."
    )
    conserved = np.array([smallest_integers(row) for row in rows], float).reshape(len(rows), len(leaders))
    columns, fed_columns = [place[one.substance] for one in kept], [place[substance] for substance in fed]
    return Restriction(kept, conserved[:, columns], conserved[:, fed_columns].T, [n for _, n in read if n])


class _Groups:
    """Sets of records that count as one species, each known by its leader."""

    def __init__(self, store: Store, species: Sequence[Species]) -> None:
        self.store = store
        self.allowed = dict.fromkeys(one.substance for one in species)
        self.leader: dict[Substance, Substance] = {}

    def of_name(self, name: str) -> Substance:
        records = [record for record in self.store.select([name]) if record in self.allowed]
        if not records:
            raise InputError(f"{name} is not among the species: it is omitted, or the feed lacks an element.")
        return self._join(records)

    def of_feed(self, ingredient: Ingredient) -> Substance:
        records = (
            [r for r in ingredient.material.substances if r in self.allowed] if ingredient.material else []
        )
        if not records:
            raise InputError(
                f"{ingredient.name} is not among the species, so no list of reactions can start from it."
            )
        return next((record for record in records if record in self.leader), None) or self._join(records)

    def _join(self, records: list[Substance]) -> Substance:
        if any(not record.is_gas for record in records):
            records = records + [s for s in self.allowed if not s.is_gas and s.formula == records[0].formula]
        absorbed = {self.leader[record] for record in records if record in self.leader}
        for substance in [*records, *(s for s, leader in self.leader.items() if leader in absorbed)]:
            self.leader[substance] = records[0]
        return records[0]


def _read(line: str, groups: _Groups) -> tuple[list[tuple[Substance, Fraction]], str]:
    """Return the terms of one equation, and a note if its coefficients had to be computed."""
    terms = parse_equation(line)
    substances = read_terms(line, terms, groups.of_name)
    balancer = Balancer(line, terms, [substance.formula for substance in substances])
    sizes, note = balancer.keeping_typed()
    found = [(s, size * term.side) for s, size, term in zip(substances, sizes, terms, strict=True)]
    return found, note and f"{note.removesuffix('.')}: {balancer.write(sizes)}."


def _beyond_elements(conserved: list[Vector], species: list[Substance]) -> list[Vector]:
    """Return those of the conserved quantities that the element balances do not already imply."""
    symbols = dict.fromkeys(symbol for substance in species for symbol in substance.formula)
    elements = [[substance.formula.exact(symbol) for substance in species] for symbol in symbols]
    simplest = sorted(conserved, key=lambda row: (min(row) < 0, sum(map(bool, row))))
    _, independent = row_reduce(list(zip(*elements, *simplest, strict=True)))
    return [simplest[i - len(elements)] for i in independent if i >= len(elements)]
