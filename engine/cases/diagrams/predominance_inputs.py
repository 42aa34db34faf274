"""From the text of a predominance case to its diagram: the atmosphere, the competing phases, the window."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.cases.diagrams.inputs import component_formula, temperature_span
from thermoterm.engine.cases.temperatures import round_top
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.diagrams.competing_phases import CompetingPhases
from thermoterm.engine.diagrams.polygons import Limits
from thermoterm.engine.diagrams.potentials import Atmosphere, Potential, read_potential
from thermoterm.engine.diagrams.predominance import (
    PredominanceDiagram,
    reactive_compounds,
    systems_without_condensed_phase,
)
from thermoterm.engine.diagrams.records import bare_name, listed_with_ranges
from thermoterm.engine.diagrams.stoichiometry import elements_of, independent
from thermoterm.engine.diagrams.windows import LARGEST_LOG, fitting_window, only_above, worth_showing
from thermoterm.engine.errors import InputError, RangeError, quoted
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span
from thermoterm.engine.units.quantities import NUMBER, PRESSURE, TEMPERATURE
from thermoterm.engine.units.ranges import parse_range, parse_value
from thermoterm.engine.wording import listed

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.predominance import PredominanceCase

_LOG_RANGE = replace(NUMBER, name="range of log p", example="-30:0", lowest=-LARGEST_LOG, highest=LARGEST_LOG)
_RATIO = replace(NUMBER, name="ratio or activity", example="0.5", lowest=0, open_below=True)
_USUAL_TOP = 2000.0  # K


class ChosenPredominance(NamedTuple):
    """A diagram, with what the user should know about how its phases were chosen."""

    component: str
    diagram: PredominanceDiagram
    missing_systems: list[str]  # such as Ni-O, in which the sources have no condensed phase
    notes: list[str]


class _Setting(NamedTuple):
    """A name typed as NAME or NAME=VALUE."""

    name: str
    value: str


def read_predominance(case: PredominanceCase, store: Store) -> ChosenPredominance:
    axes = _axes(case)
    atmosphere, span = _atmosphere(case, axes, store)
    name = case.element.strip()
    if system := re.fullmatch(r"([A-Z][a-z]?)(?:-[A-Z][a-z]?)+", name):
        message = f"Give {system[1]} alone as the element. The others come from the axes, such as O2 SO2."
        raise InputError(message, name, system.end(1))
    component = component_formula(name, store)
    _require_independent(name, component, atmosphere)
    elements = elements_of([component, *atmosphere.formulas])
    available = store.candidates(elements)
    _require_records(component, available)
    notes = [note for material in atmosphere.materials for note in material.notes]

    records = [one.substance for one in case.species(store, elements)]
    log_vapour = math.log10(parse_value(case.vapour, PRESSURE) / BAR) if case.vapour.strip() else 0.0
    phases = CompetingPhases.among(records, component, atmosphere, case.extrapolate, log_vapour)
    if compound := _compound_in_place_of(component, records, phases):
        notes.append(
            f"These axes cannot change {name} itself, so the diagram is that of {bare_name(compound)}."
        )
        name, component = bare_name(compound), compound.formula
        phases = CompetingPhases.among(records, component, atmosphere, case.extrapolate, log_vapour)
    shown = worth_showing(phases, span)
    if not shown.can_have_boundary:
        raise _no_data_error(phases, span) or _no_compound_error(name, elements, atmosphere)

    window = fitting_window(shown, span, [_log_limits(axis.value) for axis in axes if axis.name != "T"])
    products = CompetingPhases.among(available, None, atmosphere, case.extrapolate)
    diagram = PredominanceDiagram(phases, products, window, T_is_y=axes[-1].name == "T")
    if not diagram.fields:
        raise RangeError(f"No form of {name} has data at these temperatures.")
    has_ranges = any(axis.value for axis in axes if axis.name != "T")
    if not has_ranges and (beyond := only_above(shown, window, span)):
        names = listed([substance.name for substance in beyond], most=8)
        notes.append(f"Stable only above 10 bar, so not shown: {names}. Give a range, as in GAS=-10:6.")
    return ChosenPredominance(
        name, diagram, systems_without_condensed_phase(component, elements, store), notes
    )


def _settings(items: tuple[str, ...]) -> list[_Setting]:
    """Split a list that was typed with spaces or commas. A pressure's unit may follow it after a space."""
    text = re.sub(r"\s*([=:/])\s*", r"\1", " ".join(items)).strip(" ,;")
    settings: list[_Setting] = []
    for word in filter(None, re.split(r"[\s;]+|,(?=[A-Z\s])\s*", text)):
        if settings and settings[-1].value and PRESSURE.unit(word):
            settings[-1] = settings[-1]._replace(value=f"{settings[-1].value} {word}")
        else:
            name, _, value = word.partition("=")
            settings.append(_Setting(name, value))
    return settings


def _axes(case: PredominanceCase) -> list[_Setting]:
    axes = _settings(case.axes)
    if len(axes) > 2 or all(axis.name == "T" for axis in axes):
        raise InputError(
            "Give two axes: two gases, such as O2 SO2, or a gas and T. Other gases can be fixed."
        )
    return axes


def _atmosphere(case: PredominanceCase, axes: list[_Setting], store: Store) -> tuple[Atmosphere, Span | None]:
    """Return the atmosphere and, where T is an axis, its range."""
    potentials = [read_potential(axis.name, store, case.extrapolate) for axis in axes if axis.name != "T"]
    fixed = [_fixed_potential(setting, store, case.extrapolate) for setting in _settings(case.fixed)]
    typed_T = dict(axes).get("T") or case.T
    if len(potentials) == 1:
        return Atmosphere(potentials, None, fixed), temperature_span(typed_T) or (
            T_REF,
            round_top(_USUAL_TOP),
        )
    if not typed_T.strip():
        raise InputError("With two gases as axes, give the temperature T, such as 900.")
    return Atmosphere(potentials, parse_value(typed_T, TEMPERATURE), fixed), None


def _fixed_potential(setting: _Setting, store: Store, extrapolate: bool) -> tuple[Potential, float]:
    """Return a potential, and log10 of its pressure in bar, its activity or its ratio."""
    name, text = setting
    if not text:
        raise InputError(f"Give the fixed gas {quoted(name)} a pressure, as in {name[:30]}=0.1bar.")
    potential = read_potential(name, store, extrapolate)
    value = parse_value(text, PRESSURE) / BAR if potential.is_pressure else parse_value(text, _RATIO)
    return potential, math.log10(value)


def _log_limits(text: str) -> Limits | None:
    if not text:
        return None
    values = parse_range(text, _LOG_RANGE).values
    if max(values) - min(values) < 1e-3:
        raise InputError(f"An axis needs a range of log10(p/bar), such as -30:0, not {quoted(text)}.")
    return min(values), max(values)


def _require_independent(name: str, component: Formula, atmosphere: Atmosphere) -> None:
    names = ", ".join(potential.name for potential in atmosphere.potentials)
    if not independent(atmosphere.formulas):
        raise InputError(f"These cannot all be chosen freely, as a reaction links them: {names}. Change one.")
    if not independent([component, *atmosphere.formulas]):
        raise InputError(f"{names} would fix the activity of {name} too. Choose gases without {name}.")


def _require_records(component: Formula, records: list[Substance]) -> None:
    for symbol in component:
        if not any(symbol in record.formula for record in records):
            raise InputError(
                f"The sources have no record of {symbol} or its compounds here. Add one that does."
            )


def _compound_in_place_of(
    component: Formula, records: list[Substance], phases: CompetingPhases
) -> Substance | None:
    """Return the compound to draw for an element that the axes cannot change, as CaO for Ca against CO2."""
    if phases.can_have_boundary or len(component) != 1:
        return None
    (element,) = component
    compounds = reactive_compounds(element, records, phases.atmosphere, phases.extrapolate)
    if len(compounds) > 1:
        raise InputError(
            f"These axes cannot change {element} itself. Name one of {listed(map(bare_name, compounds), 8)} "
            "in its place, or fix another gas."
        )
    return compounds[0] if compounds else None


def _no_data_error(phases: CompetingPhases, span: Span | None) -> RangeError | None:
    """Return the error for a diagram that would have a boundary if its phases had data at its T."""
    if phases.extrapolate or not phases.only(phases.condensed).can_have_boundary:
        return None
    T = phases.atmosphere.T or 0.0
    low, high = span or (T, T)
    lacking = [one for one in phases.condensed if not any(a <= high and b >= low for a, b in one.spans)]
    if not lacking:
        return None
    where = kelvin_span(low, high) if span else kelvin(T)
    return RangeError(Note("There are no data at {} for {}.", where, listed_with_ranges(lacking, most=4)))


def _no_compound_error(name: str, elements: list[str], atmosphere: Atmosphere) -> InputError:
    gases = " and ".join(bare_name(axis.materials[0].substances[0]) for axis in atmosphere.axes)
    has_free_element = len(elements) > 1 + len(atmosphere.potentials)
    advice = (
        "Add a source that has one, or fix another gas" if has_free_element else "Add a source that has one"
    )
    return InputError(
        f"Among the species allowed, {name} forms no condensed compound with {gases}, so there is no "
        f"boundary to draw. {advice}."
    )
