"""Which phases of a database, and which records of other sources, join an equilibrium."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.calphad.database import Database
from thermoterm.engine.calphad.system import AlloySystem, database_phases
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.alloy.model import AlloyModel
from thermoterm.engine.equilibrium.alloy.records import record_phases
from thermoterm.engine.equilibrium.species import GAS, MOST_NAMES, Species, choose_species
from thermoterm.engine.errors import InputError, UnknownNameError, did_you_mean, quoted
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.definition import ProblemDefinition
    from thermoterm.engine.store.store import Store

MOST_ATOMS_IN_A_GAS = 5  # the minimiser's time grows as the cube of the number of gases


class AlloyChoice(NamedTuple):
    model: AlloyModel
    notes: list[str]
    warnings: list[str]


def choose_alloy(
    store: Store, database: Database, elements: Sequence[str], definition: ProblemDefinition
) -> AlloyChoice:
    _require_supported(definition)
    has_records = any(len(source) and not source.is_database for source in store.active)
    known = [symbol for symbol in elements if symbol.upper() in database.elements]
    if (lacking := [symbol for symbol in elements if symbol not in known]) and not (has_records and known):
        raise InputError(
            f"{database.name} has no {', '.join(lacking)}. Its elements are "
            f"{', '.join(sorted(map(str.capitalize, database.elements)))}. "
            "To bring in a gas and pure phases, add a source such as nasa."
        )
    only, only_records = _split(definition.only or (), database, store, has_records)
    omit, omit_records = _split(definition.omit, database, store, has_records)
    species: list[Species] = []
    notes: list[str] = []
    if has_records and (definition.only is None or only_records or definition.solutions):
        own = replace(definition, only=None if definition.only is None else only_records, omit=omit_records)
        species, notes = _records(store.without_databases(), elements, known, own)
    if any(one.substance.is_gas for one in species) or GAS in omit_records:
        omit |= {name for name, record in database.phases.items() if record.option == "G"}
    upper = [symbol.upper() for symbol in elements]
    phases, left_out = database_phases(database, upper, None if definition.only is None else only, omit)
    others = record_phases(species, elements, definition.extrapolate, database.R, definition.solutions)
    if not (phases or others):
        raise InputError(f"None of the chosen phases can hold {', '.join(elements)}.")
    if rejected := [
        name for name in database.phases if name in database.rejected and definition.only is None
    ]:
        notes.append(
            f"{database.name} leaves these out unless they are named: {listed(rejected, MOST_NAMES)}."
        )
    system = AlloySystem(database, upper, [*phases, *(phase for phase, _ in others)])
    warnings = [f"The phase {name} is left out, as {why}." for name, why in left_out.items()]
    return AlloyChoice(AlloyModel(system, others), notes, [*warnings, *database.warnings(upper)])


def choose_with_excess(store: Store, elements: Sequence[str], definition: ProblemDefinition) -> AlloyChoice:
    """A solution with Redlich-Kister terms can split, so it needs the same minimiser as a database."""
    _require_supported(definition)
    species, notes = _records(store, elements, (), definition)
    if not species:
        raise InputError(f"None of the chosen species can hold {', '.join(elements)}.")
    phases = record_phases(species, elements, definition.extrapolate, R, definition.solutions)
    system = AlloySystem(
        Database("", R), [symbol.upper() for symbol in elements], [phase for phase, _ in phases]
    )
    return AlloyChoice(AlloyModel(system, phases), notes, [])


def _require_supported(definition: ProblemDefinition) -> None:
    unsupported = {
        "a held volume": "V" in definition.hold,
        "ions": definition.ions,
        "a list of reactions": definition.reactions is not None,
        "a real gas": definition.gas != "ideal",
        f"the method {definition.method}": definition.method != "default",
    }
    for what, asked in unsupported.items():
        if asked:
            raise InputError(f"An alloy database or Redlich-Kister terms cannot be used with {what}.")


def _split(
    names: Sequence[str], database: Database, store: Store, has_records: bool
) -> tuple[set[str], tuple[str, ...]]:
    """Part the database's phases, in any letter case, from the names that other sources must know."""
    phases: set[str] = set()
    others = []
    for item in names:
        words = item.replace(",", " ").split()
        found = [_phases_called(word, database) for word in words]
        phases.update(*found)
        if rest := [word for word, own in zip(words, found, strict=True) if not own]:
            if not has_records and rest != [GAS]:
                hint = did_you_mean(rest[0], list(database.phases))
                raise UnknownNameError(f"{database.name} has no phase called {quoted(rest[0])}.{hint}")
            others.append(" ".join(rest) if any(found) else item)
    return phases, tuple(others)


def _phases_called(word: str, database: Database) -> set[str]:
    return set() if word == GAS else {database.phase_called(word)} - {""}


def _records(
    store: Store, elements: Sequence[str], known: Sequence[str], definition: ProblemDefinition
) -> tuple[list[Species], list[str]]:
    """No substance may count twice, so the database alone gives the condensed phases of its own elements."""
    species, notes = choose_species(store, elements, definition)
    twice = [one for one in species if one.is_pure and set(one.substance.formula) <= set(known)]
    large = [
        one
        for one in species
        if one.substance.is_gas and sum(one.substance.formula.values()) > MOST_ATOMS_IN_A_GAS
    ]
    if definition.only is not None:
        large = []
    if twice:
        notes.append(f"The database stands in for {listed((one.name for one in twice), MOST_NAMES)}.")
    if large:
        notes.append(
            f"With this model, gases of over {MOST_ATOMS_IN_A_GAS} atoms join only when they are named: "
            f"{listed((one.name for one in large), MOST_NAMES)}."
        )
    return [one for one in species if one not in twice and one not in large], notes
