"""The species that may form, and how they are chosen from a store."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.equilibrium.definition import Definition, Member, Solution
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.store.store import Store

# Of an element. At exact stoichiometry a phase can be present with 1e-40 mol, which is not worth a word.
MERE_TRACE = 1e-12
GAS, CONDENSED = "gas", "condensed"


@dataclass(frozen=True, eq=False)
class Species:
    """A substance in one phase of an equilibrium."""

    substance: Substance
    solution: str = ""
    a: float = 0.0  # ln γ = a + b/T
    b: float = 0.0

    @property
    def name(self) -> str:
        return f"{self.substance.name} in {self.solution}" if self.solution else self.substance.name

    @property
    def phase(self) -> str:
        return GAS if self.substance.is_gas else self.solution or self.name

    @property
    def is_pure(self) -> bool:
        return not (self.solution or self.substance.is_gas)

    @property
    def is_ideal(self) -> bool:
        """Whether the activity coefficient is 1."""
        return not (self.a or self.b)


@dataclass(frozen=True)
class CandidatePhase:
    """A phase that may form: the gas, a solution, or one pure condensed substance."""

    name: str
    species: tuple[Species, ...]
    columns: range  # of its species in a result's `moles`

    @property
    def is_gas(self) -> bool:
        return self.species[0].substance.is_gas

    @property
    def is_pure(self) -> bool:
        return self.species[0].is_pure


def choose_species(
    store: Store, elements: Sequence[str], definition: Definition
) -> tuple[list[Species], list[str]]:
    """Return the gases, the members of each solution and the pure phases, with notes on the choice.

    Besides substances, `omit` may name a whole phase: a solution, `gas` or `condensed`.
    """
    allowed, solutions = {*elements, ELECTRON}, definition.solutions
    _require_distinct([solution.name for solution in solutions])
    members = [member for solution in solutions for member in _members(store, solution)]
    own_names = {GAS, CONDENSED, *(m.name for m in members), *(m.solution for m in members)}
    off, omitted_names = _sorted_out(store, definition.omit, own_names)
    omitted = set(store.select(omitted_names))
    substances = store.candidates(allowed if definition.ions else elements)
    if definition.only is not None:
        phases, names = _sorted_out(store, definition.only, own_names)
        kept = [s for s in substances if (GAS if s.is_gas else CONDENSED) in phases or not s.formula.atoms]
        substances = list(dict.fromkeys([*_named_products(store, names), *kept]))
    substances = [s for s in substances if s not in omitted and (GAS if s.is_gas else CONDENSED) not in off]
    members = [m for m in members if not {m.name, m.solution, CONDENSED} & off]
    # The pure form of an ideal member is never more stable than its solution, so the two count as one.
    dissolved = {member.substance for member in members if not (member.a or member.b)}
    species = [
        *(Species(s) for s in substances if s.is_gas),
        *(member for member in members if member.substance not in dissolved & omitted),
        *(Species(s) for s in substances if not s.is_gas and s not in dissolved),
    ]
    foreign = [one.name for one in species if not allowed.issuperset(one.substance.formula)]
    notes = [f"Left out, as the feed lacks an element: {listed(foreign)}."] if foreign else []
    return [one for one in species if one.name not in foreign], notes


def _sorted_out(store: Store, items: Sequence[str], own_names: set[str]) -> tuple[set[str], list[str]]:
    """Split typed names into those of phases and members, and those that the store must know."""
    found = {item.strip() for item in items} & own_names
    names = store.split_names(item for item in items if item.strip() not in found)
    return found | (set(names) & own_names), [name for name in names if name not in own_names]


def _named_products(store: Store, names: Sequence[str]) -> list[Substance]:
    """Return what `only` names. A bare formula does not bring in records that are only reactants."""
    chosen: list[Substance] = []
    for name in names:
        records = store.select([name])
        products = [record for record in records if _can_form(record) and not record.reactant_only]
        if not products:
            raise InputError(f"{records[0].name} can be a feed but not a product; leave it out of 'only'.")
        chosen += products
    return list(dict.fromkeys(chosen))


def _can_form(record: Substance) -> bool:
    return bool(record.spans) and record.formula.is_real and not record.relative_enthalpy


def _members(store: Store, solution: Solution) -> list[Species]:
    if solution.name in (GAS, CONDENSED) or not solution.name.strip():
        raise InputError("A solution needs a name of its own, such as melt or slag.")
    if not solution.members:
        raise InputError(f"The solution {solution.name} has no members.")
    members = []
    for name, a, b in solution.members:
        if not (math.isfinite(a) and math.isfinite(b) and abs(a) < 500 and abs(b) < 1e6):
            raise InputError(f"The activity coefficient of {name} in {solution.name} is too large or small.")
        members.append(Species(_member_record(store, name, solution.name), solution.name, a, b))
    _require_distinct([member.name for member in members])
    return members


def _member_record(store: Store, name: str, solution: str) -> Substance:
    """Return the one condensed record that a member's name means; a bare formula means its liquid."""
    records = [record for record in store.select([name]) if not record.is_gas and _can_form(record)]
    if not records:
        raise InputError(f"{name} in {solution} is not a condensed substance with data over temperature.")
    if len(records) > 1:
        liquids = [record for record in records if record.phase == "liquid"]
        if len(liquids) != 1:
            choices = ", ".join(record.name for record in records)
            raise InputError(f"{name} in {solution} could be {choices}. Name one of them.")
        return liquids[0]
    return records[0]


def _require_distinct(names: list[str]) -> None:
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{repeated[0]} is given twice among the solutions; keep one.")


def solutions_from(given: Mapping[str, object]) -> tuple[Solution, ...]:
    """Read {"melt": ["NaCl(L)", ...]}, or {"melt": {"NaCl(L)": γ or (a, b), ...}}."""
    solutions = []
    for name, members in given.items():
        if isinstance(members, str) or not isinstance(members, Mapping | Sequence):
            raise InputError(f"The members of {name} must be a list of names, or a dict of name: γ.")
        pairs = members.items() if isinstance(members, Mapping) else [(member, 1.0) for member in members]
        solutions.append(Solution(str(name), tuple(member_from(str(n), gamma) for n, gamma in pairs)))
    return tuple(solutions)


def member_from(name: str, gamma: object) -> Member:
    match gamma:
        case int() | float() if gamma > 0:
            return Member(name, math.log(gamma))
        case (int() | float() as a, int() | float() as b):
            return Member(name, a, b)
    raise InputError(
        f"The activity coefficient of {name} must be above 0, or a pair (a, b) for ln γ = a + b/T."
    )


def listed(names: Sequence[str], most: int = 8) -> str:
    """Join names for a message, counting those beyond the first few."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
