"""From the text of an equilibrium case to a prepared problem and its variables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.chemistry.ranges import PRESSURE, TEMPERATURE, Range, parse_range, parse_value
from thermoterm.engine.constants import T_REF
from thermoterm.engine.equilibrium import typed
from thermoterm.engine.equilibrium.definition import Definition
from thermoterm.engine.equilibrium.feed import element_ingredient, find_ingredient
from thermoterm.engine.equilibrium.problem import prepare, species_of
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.equilibrium.sweep import Sweep, Variable
from thermoterm.engine.errors import InputError, UnknownNameError
from thermoterm.engine.store.store import Store

if TYPE_CHECKING:
    from thermoterm.engine.cases.equilibrium import EquilibriumCase

_TARGETS = {"H": typed.ENERGY, "S": typed.ENTROPY, "U": typed.ENERGY, "V": typed.VOLUME}


def read_sweep(case: EquilibriumCase, store: Store) -> Sweep:
    items = typed.parse_feed(case.feed)
    definition = read_definition(case, items)
    try:
        problem = prepare(store, definition)
    except InputError:
        _point_at_feed(case, items, definition, store)
        raise
    variables = [_variable("amounts", f"{item.name} fed", item.amount, k) for k, item in enumerate(items)]
    variables += [_variable("feed_T", f"{item.name} T", item.T, k) for k, item in enumerate(items) if item.T]
    for field, name, quantity in (("feed_T", "Feed T", TEMPERATURE), ("feed_P", "Feed P", PRESSURE)):
        if text := getattr(case, field).strip():
            variables.append(_variable(field, name, parse_range(text, quantity)))
    for name, quantity in _TARGETS.items():
        if text := getattr(case, name).strip():
            definition.require_held(name)
            variables.append(
                _variable("V" if name == "V" else "target", f"{name} held", parse_range(text, quantity))
            )
    P, T = (
        parse_range(case.P.strip() or "1", PRESSURE),
        parse_range(case.T.strip() or str(T_REF), TEMPERATURE),
    )
    variables.append(_variable("P", "P" if "P" in case.hold else "Initial P", P))
    variables.append(_variable("T", "T" if "T" in case.hold else "Initial T", T))
    return Sweep(problem, variables)


def read_definition(case: EquilibriumCase, items: list[typed.FeedItem]) -> Definition:
    names = tuple(item.name for item in items)
    tolerance, limit = (
        parse_value(text, typed.PLAIN) if text.strip() else None
        for text in (case.tolerance, case.max_iterations)
    )
    return Definition(
        feed=() if case.elements else names,
        elements=names if case.elements else (),
        reactants=tuple(map(typed.parse_reactant, _filled(case.reactant))),
        hold=case.hold or "TP",
        only=_filled(case.only) or None,
        omit=_filled(case.omit),
        ions=case.ions,
        solutions=tuple(map(typed.parse_solution, _filled(case.solution))),
        reactions=_filled(case.reaction) or None,
        extrapolate=case.extrapolate,
        method=case.method or "default",
        tolerance=tolerance,
        max_iterations=None if limit is None else int(limit),
    )


def chosen_species(case: EquilibriumCase, store: Store) -> list[Species]:
    case.validate()
    return species_of(store, read_definition(case, typed.parse_feed(case.feed)))[2]


def _filled(texts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(text for text in texts if text.strip())


def _variable(field: str, name: str, given: Range, column: int | None = None) -> Variable:
    return Variable(field, name, given.unit, np.array(given.values), column, given.logarithmic)


def _point_at_feed(
    case: EquilibriumCase, items: list[typed.FeedItem], definition: Definition, store: Store
) -> None:
    """If a name in the feed is at fault, raise its error with the place."""
    for item in items:
        with typed.pointing(case.feed, item.position):
            if case.elements:
                element_ingredient(item.name)
                continue
            try:
                find_ingredient(store, item.name, definition.reactants, case.extrapolate)
            except UnknownNameError:
                first, *rest = item.name.replace(",", " ").split()
                if rest and store.knows(first):
                    raise InputError(f"Give each substance an amount, as in {first}=1.") from None
                raise
