"""From the text of a binary case to its phases and its range of temperature."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.cases.diagrams.inputs import temperature_span
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag
from thermoterm.engine.diagrams.binary import MELT, Band, Join, phases_off_join, place_on_join
from thermoterm.engine.diagrams.invariants import DATA_END, TRANSITION, events
from thermoterm.engine.diagrams.pure_phases import independent, stem
from thermoterm.engine.equilibrium.definition import Member, Solution
from thermoterm.engine.equilibrium.parsing import parse_solution, pointing
from thermoterm.engine.equilibrium.species import Species, listed
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.binary import BinaryCase

_HOTTEST = 6000.0  # K
_PREFIX = "melt:"


class Binary(NamedTuple):
    names: tuple[str, str]
    formulas: list[Formula]
    join: Join
    span: Span
    extrapolate: bool
    notes: list[str]
    warnings: list[str]


def read_binary(case: BinaryCase, store: Store) -> Binary:
    first, second = (split_tag(name.strip())[0].strip() for name in (case.first, case.second))
    formulas = [store.formula(name.strip()) for name in (case.first, case.second)]
    if not independent(formulas):
        raise InputError(f"{first} and {second} have the same composition. Name two different components.")
    elements = list(dict.fromkeys(symbol for formula in formulas for symbol in formula))
    condensed = [one.substance for one in case.species(store, elements) if one.is_pure]
    places = {s: place[1] for s in condensed if (place := place_on_join(formulas, s.formula))}
    ends = [[s for s, x in places.items() if x == end] for end in (0, 1)]
    for name, formula, own in zip((first, second), formulas, ends, strict=True):
        _require_solid(name, formula, own, condensed)
    members = _members(case, store, elements, formulas, places)
    # A liquid is a phase of its own only where an activity coefficient can make it more stable than the melt.
    apart = {member.substance for member in members if member.a or member.b}
    dissolved = {member.substance for member in members}
    pure = [s for s in places if s in apart or not (s in dissolved or s.phase == "liquid")]
    unmelted = [name for name, own in zip((first, second), ends, strict=True) if dissolved.isdisjoint(own)]
    if len({_x(formulas, record) for record in dissolved}) < 2:
        raise InputError(
            f"There is no liquid {' or '.join(unmelted)} among the species allowed, so there is no melt. "
            "Add a source that has one."
        )
    join = Join(formulas, [*members, *map(Species, pure)], case.extrapolate)
    notes, warnings = (
        [],
        [f"There is no liquid {name}, so the melt cannot reach that side." for name in unmelted],
    )
    if unused := [s.name for s in places if s not in dissolved and s not in pure]:
        notes.append(f"Left out, as the melt does not list them: {listed(unused)}.")
    span = _span(case, join, ends)
    if others := phases_off_join(formulas, condensed, span[0]):
        warnings.append(
            f"This is no true binary: at {span[0]:g} K the components would react to form {listed(others)}, "
            "which the diagram leaves out. A phase map includes them."
        )
    return Binary((first, second), formulas, join, span, case.extrapolate, notes, warnings)


def _require_solid(name: str, formula: Formula, own: list[Substance], condensed: list[Substance]) -> None:
    if any(record.phase != "liquid" for record in own):
        return
    alike = [] if own else [stem(s) for s in condensed if set(s.formula) == set(formula)]
    advice = f"Use one of {listed(list(dict.fromkeys(alike)))}, or add" if alike else "Add"
    raise InputError(
        f"There is no solid {'' if own else 'or liquid '}{name} among the species allowed. "
        f"{advice} a source that has one."
    )


def _members(
    case: BinaryCase,
    store: Store,
    elements: list[str],
    formulas: list[Formula],
    places: dict[Substance, float],
) -> list[Species]:
    """Return the members that were typed, with the components' liquids; if none were, every liquid."""
    typed: tuple[Member, ...] = ()
    if text := case.melt.strip():
        prefix = "" if ":" in text else _PREFIX
        with pointing(text, -len(prefix)):
            typed = parse_solution(prefix + text).members
    members = []
    if typed:
        members = [one for one in case.species(store, elements, Solution("melt", typed)) if one.solution]
        for name in (member.name for member in typed):
            if not place_on_join(formulas, store.formula(name)):
                raise InputError(f"{name} is not made of the two components, so it cannot be in their melt.")
    if solids := [member.substance.name for member in members if member.substance.phase == "solid"]:
        raise InputError(f"The melt can hold only liquids, not {listed(solids)}.")
    liquids = [s for s, x in places.items() if s.phase == "liquid" and (not typed or x in (0, 1))]
    for liquid in sorted(liquids, key=lambda s: s.spans[0][0]):
        if all(member.substance.formula != liquid.formula for member in members):
            members.append(Species(liquid, "melt"))
    return sorted(members, key=lambda member: _x(formulas, member.substance))


def _x(formulas: list[Formula], record: Substance) -> float:
    place = place_on_join(formulas, record.formula)
    assert place
    return place[1]


def _span(case: BinaryCase, join: Join, ends: list[list[Substance]]) -> Span:
    starting = max((min(own, key=lambda s: s.spans[0][0]) for own in ends), key=lambda s: s.spans[0][0])
    solid_sides = [own for own, x in zip(ends, (0, 1), strict=True) if x not in join.member_x]
    lasting = [max(own, key=lambda s: s.spans[-1][1]) for own in solid_sides]
    if span := temperature_span(case.T):
        outside = [(starting, span[0])] * (span[0] < starting.spans[0][0])
        outside += [(s, span[1]) for s in lasting if span[1] > s.spans[-1][1]]
        for record, T in outside:
            record.state(T, case.extrapolate)  # refuses, unless extrapolating
        return span
    low, high = starting.spans[0][0], min([_HOTTEST, *(s.spans[-1][1] for s in lasting)])
    if case.extrapolate:
        low = min(low, 0.5 * min(member.substance.spans[0][0] for member in join.members))
    if low >= high:
        raise RangeError(f"The data for {starting.name} start at {low:g} K, after the other side's end.")
    return _fitted(join, low, high)


def _fitted(join: Join, low: float, high: float) -> Span:
    """Return a range from below the lowest invariant point to above the liquidus."""
    layers = join.layers((low, high))
    frozen = [i for i, layer in enumerate(layers) if not has_melt(layer)]
    # Far below their data, liquids can seem stable again; that is left out of view.
    again = [i for i, layer in enumerate(layers) if has_melt(layer) and frozen and i < frozen[-1]]
    layers = layers[again[-1] + 1 :] if again else layers
    solids = {i for i, record in enumerate(join.pure) if record.phase != "liquid"}
    with_solid = [i for i, layer in enumerate(layers) if any(solids & set(band.phases) for band in layer)]
    layers = layers[: max(with_solid, default=0) + 2]
    low = float(layers[0][0].T[0])
    found = [e for e in events(join, layers) if e.kind != TRANSITION and (e.has_melt or e.kind != DATA_END)]
    first, last = (found[0].T, found[-1].T) if found else (low, high)
    first = first if frozen else low
    margin = max(min(0.2 * (last - first), 100.0), 0.03 * last)
    step = 10 if margin < 40 else 50
    bottom, top = step * math.floor((first - margin) / step), step * math.ceil((last + margin / 2) / step)
    return max(float(bottom), low + bool(again)), min(float(top), high)


def has_melt(layer: list[Band]) -> bool:
    return any(MELT in band.phases for band in layer)
