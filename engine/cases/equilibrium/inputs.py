"""From the text of an equilibrium case to a prepared problem and its variables."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.equilibrium import parsing
from thermoterm.engine.equilibrium.definition import Definition
from thermoterm.engine.equilibrium.feed import element_ingredient, find_ingredient
from thermoterm.engine.equilibrium.problem import prepare, species_of
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.errors import InputError, UnknownNameError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.store.store import Store
from thermoterm.engine.sweeps.grid import Sweep, Variable
from thermoterm.engine.sweeps.quantities import QUANTITIES
from thermoterm.engine.sweeps.rows import LABEL, RowSweep
from thermoterm.engine.units.ranges import Range, parse_range, parse_value

if TYPE_CHECKING:
    from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
    from thermoterm.engine.sweeps.point_table import PointTable

_UNSET = Range([0.0], "mol", continuous=False)  # the amount of a substance that only the table names


def read_sweep(case: EquilibriumCase, store: Store, progress: Progress = no_progress) -> Sweep:
    items, table = _feed_and_table(case, store, progress)
    definition = read_definition(case, items)
    try:
        problem = prepare(store, definition)
    except InputError:
        _point_at_feed(case, items, definition, store)
        raise
    variables = _typed_variables(case, items, definition)
    if table is None:
        return Sweep(problem, list(variables.values()))
    columns: list[Variable] = []
    replaced = []
    for heading, values in table.inputs:
        k = _place_in_feed(heading.substance, items, store) if heading.substance else None
        if k is None and heading.substance:
            raise InputError(
                f"{heading.substance} has a temperature in {case.points}, but is not in the feed."
            )
        given = Range([], heading.conversion.base, continuous=False)
        variable = replace(_variable(definition, items, heading.key, k, given), values=values)
        if any(variable.name == other.name for other in columns):
            raise InputError(f"Two columns of {case.points} give {variable.name}. Remove one.")
        was_typed = getattr(case, heading.key).strip() if k is None else (heading.key, k) in variables
        if was_typed and not (k is not None and heading.key == "amounts" and items[k].amount is _UNSET):
            replaced.append(variable.name)
        variables[heading.key, k] = variable
        columns.append(variable)
    labels = [Variable(LABEL, name, "", np.array(cells, object)) for name, cells in table.labels.items()]
    notes = [f"The table replaces what was typed for {', '.join(replaced)}."] * bool(replaced)
    return RowSweep(problem, list(variables.values()), [*labels, *columns], [*table.notes, *notes])


def _feed_and_table(
    case: EquilibriumCase, store: Store, progress: Progress = no_progress
) -> tuple[list[parsing.FeedItem], PointTable | None]:
    """The feed is what was typed, followed by the other substances that the table has amounts of."""
    items = parsing.parse_feed(case.feed) if case.feed.strip() else []
    if not case.points.strip():
        return items, None
    from thermoterm.engine.sweeps.point_table import read_points

    own = {item.name for item in items} | {
        parsing.parse_reactant(text).name for text in _filled(case.reactant)
    }

    def is_substance(name: str) -> bool:
        return name in elements() if case.elements else name in own or _composition(name, store) is not None

    table = read_points(Path(os.path.expanduser(case.points.strip())), is_substance, progress)
    typed_items = list(items)
    for heading, _ in table.inputs:
        name = heading.substance
        if heading.key == "amounts" and _place_in_feed(name, typed_items, store) is None:
            if name in ("H", "S", "U", "V") and name in case.hold and not heading.unit:
                raise InputError(f"In {case.points}, give {name} a unit: it is both an element and held.")
            items.append(parsing.FeedItem(name, 0, _UNSET))
    if not items:
        raise InputError(f"{case.points} has no amounts. Add a column such as CH4 (mol), or give a feed.")
    return items, table


def _composition(name: str, store: Store) -> Formula | None:
    try:
        formula = store.formula(name)
    except InputError:
        return None
    return formula if formula.is_real and formula.atoms else None


def _place_in_feed(name: str, items: list[parsing.FeedItem], store: Store) -> int | None:
    """Find a substance by its name or, so that methane is not added to CH4, by its records."""

    def records(text: str) -> set[str]:
        return {one.name for one in store.material(text, True).substances} if store.knows(text) else {text}

    names = [item.name for item in items]
    if name in names:
        return names.index(name)
    return next((k for k, other in enumerate(names) if records(other) & records(name)), None)


def _typed_variables(
    case: EquilibriumCase, items: list[parsing.FeedItem], definition: Definition
) -> dict[tuple[str, int | None], Variable]:
    given: dict[tuple[str, int | None], Range] = {("amounts", k): item.amount for k, item in enumerate(items)}
    given |= {("feed_T", k): item.T for k, item in enumerate(items) if item.T}
    for key, quantity in QUANTITIES.items():
        if text := getattr(case, key).strip() or {"P": "1", "T": str(T_REF)}.get(key):
            given[key, None] = parse_range(text, quantity)
    return {(key, k): _variable(definition, items, key, k, values) for (key, k), values in given.items()}


def _variable(
    definition: Definition, items: list[parsing.FeedItem], key: str, k: int | None, given: Range
) -> Variable:
    """`key` is a field of the case, or "amounts"; `k` is a place in the feed."""
    field, subject = key, ""
    if k is not None:
        name = f"{items[k].name} {'fed' if key == 'amounts' else 'T'}"
        subject = items[k].name if key == "amounts" else ""
    elif key in ("T", "P"):
        name = key if key in definition.hold else f"Initial {key}"
    elif key in ("feed_T", "feed_P"):
        name = f"Feed {key[-1]}"
    else:
        definition.require_held(key)
        field, name = "V" if key == "V" else "target", f"{key} held"
        subject = key
    return Variable(field, name, given.unit, np.array(given.values), k, given.logarithmic, subject)


def read_definition(case: EquilibriumCase, items: list[parsing.FeedItem]) -> Definition:
    names = tuple(item.name for item in items)
    tolerance, limit = (
        parse_value(text, parsing.PLAIN) if text.strip() else None
        for text in (case.tolerance, case.max_iterations)
    )
    return Definition(
        feed=() if case.elements else names,
        elements=names if case.elements else (),
        reactants=tuple(map(parsing.parse_reactant, _filled(case.reactant))),
        hold=case.hold or "TP",
        only=_filled(case.only) or None,
        omit=_filled(case.omit),
        ions=case.ions,
        solutions=tuple(map(parsing.parse_solution, _filled(case.solution))),
        reactions=_filled(case.reaction) or None,
        extrapolate=case.extrapolate,
        method=case.method or "default",
        tolerance=tolerance,
        max_iterations=None if limit is None else int(limit),
    )


def chosen_species(case: EquilibriumCase, store: Store) -> list[Species]:
    case.validate()
    return species_of(store, read_definition(case, _feed_and_table(case, store)[0]))[2]


def _filled(texts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(text for text in texts if text.strip())


def _point_at_feed(
    case: EquilibriumCase, items: list[parsing.FeedItem], definition: Definition, store: Store
) -> None:
    """If a name in the feed is at fault, raise its error with the place."""
    for item in (item for item in items if item.amount is not _UNSET):
        with parsing.pointing(case.feed, item.position):
            if case.elements:
                element_ingredient(item.name)
                continue
            try:
                find_ingredient(store, item.name, definition.reactants, case.extrapolate)
            except UnknownNameError:
                words = item.name.replace(",", " ").split()
                if len(words) > 1 and store.knows(words[0]):
                    raise InputError(f"Give each substance an amount, as in {words[0]}=1.") from None
                raise
