"""From the text of a Pourbaix case to its diagram."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.constants import T_REF
from thermoterm.engine.diagrams.polygons import Limits
from thermoterm.engine.diagrams.pourbaix import Component, PourbaixDiagram, Solvent
from thermoterm.engine.diagrams.pourbaix_species import OF_WATER, SpeciesChoice, ending_below, with_data_at
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.store.in_water import reference_record
from thermoterm.engine.store.places import AQUEOUS_SOURCE
from thermoterm.engine.store.solutes import beside_solutes, solutes
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo import water
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span
from thermoterm.engine.units.quantities import NUMBER, TEMPERATURE
from thermoterm.engine.units.ranges import parse_range, parse_value
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.pourbaix import PourbaixCase

_ACTIVITY = replace(NUMBER, name="activity", example="1e-6", lowest=0, open_below=True, highest=100)
_PH = replace(NUMBER, name="range of pH", example="0:14", lowest=-5, highest=20)
_EH = replace(NUMBER, name="range of Eh in volts", example="-1.5:1.5", lowest=-10, highest=10)
_USUAL_ACTIVITY, _USUAL_LIGAND_ACTIVITY = 1e-6, 0.1
_MOST_LIGANDS = 3


class ChosenPourbaix(NamedTuple):
    diagram: PourbaixDiagram
    beyond_data: list[Substance]  # would be stable somewhere, but their data end below this temperature
    extrapolate: bool
    notes: list[str]


def read_pourbaix(case: PourbaixCase, store: Store) -> ChosenPourbaix:
    T, activities = _temperature(case.T), _activities(case)
    element, *ligands = activities
    if not solutes(store, OF_WATER | {element}):
        raise InputError(f"These sources have no solutes. Add the source {AQUEOUS_SOURCE}.")
    choice = SpeciesChoice.named(beside_solutes(store), case.only, case.omit)
    offered = {symbol: choice.of(symbol, ligands if symbol == element else ()) for symbol in activities}
    notes = _unused_names(choice, offered, list(activities))
    solvent = Solvent(T, *(reference_record(name, store) for name in ("H2O(l)", "H2(g)", "O2(g)")))
    window = _limits(case.pH, "pH") or (0.0, 14.0), _limits(case.Eh, "Eh") or (-1.5, 1.5)

    everything = [record for records in offered.values() for record in records]
    unusual = [] if case.all_solids else choice.unusual(everything)
    ended = [record for record in ending_below(T, everything) if record not in unusual]
    usual = [record for record in with_data_at(T, everything) if record not in unusual]

    def diagram(allowed: list[Substance]) -> PourbaixDiagram:
        components = []
        for symbol, records in offered.items():
            if not (species := [record for record in records if record in allowed]):
                template = "Among the species allowed, no solute or solid of {} has data at {}."
                raise InputError(Note(template, symbol, kelvin(T)))
            components.append(Component(symbol, species, activities[symbol]))
        return PourbaixDiagram(solvent, components[0], components[1:], *window)

    def stable_among(more: list[Substance]) -> list[Substance]:
        return [record for record in diagram(usual + more).stable if record in more] if more else []

    drawn = diagram(usual + ended if case.extrapolate else usual)
    if left_out := stable_among(with_data_at(T, unusual)):
        names = listed([record.name for record in left_out], 6)
        notes.append(f"Hydrides and estimated solids are left out unless you allow all solids: {names}.")
    return ChosenPourbaix(drawn, stable_among(ended), case.extrapolate, notes)


def _temperature(text: str) -> float:
    T = parse_value(text, TEMPERATURE) if text.strip() else T_REF
    if not water.T_MIN - 1e-9 <= T <= water.T_MAX + 1e-9:
        template = "Solutes have data for {}, not for {}."
        raise InputError(Note(template, kelvin_span(water.T_MIN, water.T_MAX), kelvin(T)))
    return min(max(T, water.T_MIN), water.T_MAX)


def _activities(case: PourbaixCase) -> dict[str, float]:
    """Return the activity of the element, and then of each ligand. `Fe-S-H2O` names both."""
    typed = _settings(case.element)
    if len(typed) > 1:
        typed = [(name, value) for name, value in typed if name not in ("H2O", "H", "O")]
    if not typed:
        raise InputError("Name an element other than H and O, such as Fe.")
    (first, own_activity), *more = typed
    if own_activity and case.activity.strip():
        raise InputError(f"The activity of {first} is given twice.")
    activities = {_symbol(first): _activity(own_activity or case.activity, _USUAL_ACTIVITY)}
    stated = _settings(" ".join(case.ligand))
    more = [(name, value) for name, value in more if value or name not in dict(stated)]
    for name, value in (*more, *stated):
        if (symbol := _symbol(name)) in activities:
            raise InputError(f"{symbol} is named twice.")
        activities[symbol] = _activity(value, _USUAL_LIGAND_ACTIVITY)
    if len(activities) > _MOST_LIGANDS + 1:
        raise InputError(f"A diagram can have at most {_MOST_LIGANDS} ligands.")
    return activities


def _settings(text: str) -> list[tuple[str, str]]:
    """Split `Fe-S`, or `S=1e-3, Cl = 0.5`, into names and values."""
    text = re.sub(r"\s*=\s*", "=", re.sub(r"(?<=[0-9])\s*(?:mol/kg|molal|m)\b", "", text))
    words = re.split(r"[\s;]+|[,-](?=[A-Za-z\s]|$)", text)
    return [(name, value) for name, _, value in (word.partition("=") for word in words if word)]


def _symbol(name: str) -> str:
    by_name = {element.name.lower(): symbol for symbol, element in elements().items()}
    by_name |= {"aluminum": "Al", "cesium": "Cs", "sulphur": "S"}
    is_symbol = name in elements() or (name.islower() and name.capitalize() in elements())
    symbol = name.capitalize() if is_symbol else by_name.get(name.lower())
    if symbol is None:
        offer = did_you_mean(name, [*elements(), *by_name])
        raise InputError(f"{quoted(name)} is not an element. Give a symbol, such as Fe or S.{offer}")
    if symbol in OF_WATER:
        raise InputError("Name an element other than H and O: every diagram has the lines of water.")
    return symbol


def _activity(text: str, default: float) -> float:
    text = re.sub(r"\s*(?:mol/kg|molal|m)$", "", text.strip())
    return parse_value(text, _ACTIVITY) if text else default


def _limits(text: str, name: str) -> Limits | None:
    if not text.strip():
        return None
    quantity = _PH if name == "pH" else _EH
    values = parse_range(re.sub(r"(?<=[0-9])\s*V\b", "", text), quantity).values
    if max(values) - min(values) < 1e-2:
        raise InputError(f"An axis needs a {quantity.name}, such as {quantity.example}, not {quoted(text)}.")
    return min(values), max(values)


def _unused_names(
    choice: SpeciesChoice, offered: dict[str, list[Substance]], symbols: list[str]
) -> list[str]:
    """Refuse a named species that this system cannot have, and say if the element's own were not limited."""
    for record in (*choice.only, *choice.omit):
        if foreign := [symbol for symbol in record.formula if symbol not in (*symbols, *OF_WATER)]:
            raise InputError(
                f"{record.name} holds {listed(foreign)}, which this diagram lacks. Add a ligand."
            )
    if choice.only and not any(record in offered[symbols[0]] for record in choice.only):
        return [f"No species of {symbols[0]} was named as allowed, so all are."]
    return []
