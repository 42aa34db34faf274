"""From the text of a predominance case to its rival phases and its window."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.cases.diagrams.inputs import temperature_span
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.diagrams.potentials import Potential, read_potential
from thermoterm.engine.diagrams.predominance import Atmosphere, Rivals, Window
from thermoterm.engine.diagrams.pure_phases import GAS_FORMERS, independent, stem
from thermoterm.engine.diagrams.windows import FAR, fitting_window, worth_showing
from thermoterm.engine.equilibrium.species import listed
from thermoterm.engine.errors import InputError, RangeError, quoted
from thermoterm.engine.report import Point
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.ranges import PRESSURE, TEMPERATURE, Quantity, Unit, parse_range, parse_value

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.predominance import PredominanceCase

_LOG = Quantity("range of log p", {"": Unit("")}, "-30:0", lowest=-FAR, highest=FAR)
_RATIO = Quantity("ratio or activity", {"": Unit("")}, "0.5", lowest=0, open_below=True)
_USUAL_SPAN = (T_REF, 2000.0)


class Predominance(NamedTuple):
    component: str
    rivals: Rivals
    background: Rivals  # what the atmosphere can form by itself
    window: Window
    swapped: bool  # T is the y axis
    gaps: list[str]  # systems, such as Ni-O, that have no condensed compound in the sources
    notes: list[str]


def read_predominance(case: PredominanceCase, store: Store) -> Predominance:
    typed = _axes(case)
    gases = [(name, text) for name, text in typed if name != "T"]
    axes = [read_potential(name, store, case.extrapolate) for name, _ in gases]
    fixed = [_fixed(word, store, case.extrapolate) for word in _words(case.fixed)]
    T, span = _temperatures(dict(typed).get("T") or case.T, as_axis=len(gases) == 1)
    atmosphere = Atmosphere(axes, T, fixed)
    name, component = case.element.strip(), store.formula(case.element.strip())
    _require_independent(name, component, atmosphere)
    elements = list(
        dict.fromkeys(symbol for formula in (component, *atmosphere.formulas) for symbol in formula)
    )
    if lacking := [
        s for s in component if not any(s in record.formula for record in store.candidates(elements))
    ]:
        raise InputError(
            f"The sources have no record of {lacking[0]} or its compounds here. Add one that does."
        )
    records = [one.substance for one in case.species(store, elements)]
    vapour = math.log10(parse_value(case.vapour, PRESSURE) / BAR) if case.vapour.strip() else 0.0
    rivals = Rivals.among(records, component, atmosphere, case.extrapolate, vapour)
    notes = [note for p in atmosphere.potentials for material in p.materials for note in material.notes]
    if (
        rivals.compositions < 2
        and len(component) == 1
        and (base := _base(next(iter(component)), records, rivals))
    ):
        notes.append(f"These axes cannot change {name} itself, so the diagram is that of {stem(base)}.")
        name, component = stem(base), base.formula
        rivals = Rivals.among(records, component, atmosphere, case.extrapolate, vapour)
    shown = worth_showing(rivals, span) if rivals.substances else rivals
    if shown.compositions < 2:
        raise _too_little(name, elements, rivals, span)
    window = fitting_window(shown, span, [_limits(text) if text else None for _, text in gases])
    background = Rivals.among(store.candidates(elements), None, atmosphere, case.extrapolate)
    gaps = _gaps(component, elements, store)
    return Predominance(name, rivals, background, window, typed[-1][0] == "T", gaps, notes)


def _words(items: tuple[str, ...]) -> list[str]:
    """Split a list typed with spaces or commas, keeping a value and its unit with their name."""
    text = re.sub(r"\s*([=:/])\s*", r"\1", " ".join(items))
    text = re.sub(rf"(?<=[0-9.])\s+({'|'.join(PRESSURE.units)})\b(?!=)", r"\1", text)
    return re.split(r"[\s;]+|,(?=[A-Z\s])\s*", text.strip(" ,;")) if text.strip(" ,;") else []


def _axes(case: PredominanceCase) -> list[tuple[str, str]]:
    typed = [(name, text) for name, _, text in (word.partition("=") for word in _words(case.axes))]
    if not 1 <= sum(name != "T" for name, _ in typed) <= len(typed) <= 2:
        raise InputError(
            "Give two axes: two gases, such as O2 SO2, or a gas and T. Other gases can be fixed."
        )
    return typed


def _fixed(word: str, store: Store, extrapolate: bool) -> tuple[Potential, float]:
    name, _, text = word.partition("=")
    if not text:
        raise InputError(f"Give the fixed gas {quoted(name)} a pressure, as in {name[:30]}=0.1bar.")
    potential = read_potential(name, store, extrapolate)
    value = parse_value(text, PRESSURE) / BAR if potential.is_pressure else parse_value(text, _RATIO)
    return potential, math.log10(value)


def _temperatures(text: str, as_axis: bool) -> tuple[float | None, Point | None]:
    if as_axis:
        return None, temperature_span(text) or _USUAL_SPAN
    if not text.strip():
        raise InputError("With two gases as axes, give the temperature T, such as 900.")
    return parse_value(text, TEMPERATURE), None


def _limits(text: str) -> Point:
    values = parse_range(text, _LOG).values
    if max(values) - min(values) < 1e-3:
        raise InputError(f"An axis needs a range of log10(p/bar), such as -30:0, not {quoted(text)}.")
    return min(values), max(values)


def _require_independent(name: str, component: Formula, atmosphere: Atmosphere) -> None:
    names = ", ".join(potential.name for potential in atmosphere.potentials)
    if not independent(atmosphere.formulas):
        raise InputError(f"These cannot all be chosen freely, as a reaction links them: {names}. Change one.")
    if not independent([component, *atmosphere.formulas]):
        raise InputError(f"{names} would fix the activity of {name} too. Choose gases without {name}.")


def _base(name: str, records: list[Substance], rivals: Rivals) -> Substance | None:
    """Return the compound that the axes can change, as CO2 changes CaO, if there is just one."""
    left = [record for record in records if not record.is_gas and name in record.formula]
    bases = []
    while left:
        family = Rivals.among(left, left[0].formula, rivals.atmosphere, rivals.extrapolate)
        if family.compositions > 1:
            bases.append(
                min(family.substances, key=lambda record: sum(record.formula.values()) / record.formula[name])
            )
        left = [record for record in left[1:] if record not in family.substances]
    if len(bases) > 1:
        raise InputError(
            f"These axes cannot change {name} itself. Name one of {listed([stem(base) for base in bases])} "
            "in its place, or fix another gas."
        )
    return bases[0] if bases else None


def _too_little(name: str, elements: list[str], rivals: Rivals, span: Point | None) -> InputError:
    low, high = span or (rivals.atmosphere.T or 0.0,) * 2
    condensed = rivals.keeping([s for s in rivals.substances if not s.is_gas])
    outside = [s for s in condensed.substances if not any(a <= high and b >= low for a, b in s.spans)]
    if condensed.compositions > 1 and outside and not rivals.extrapolate:
        at = f"{low:g}-{high:g} K" if span else f"{low:g} K"
        return RangeError(
            f"There are no data at {at} for {listed([f'{s.name} ({s.validity})' for s in outside], 4)}."
        )
    gases = " and ".join(stem(p.materials[0].substances[0]) for p in rivals.atmosphere.axes)
    unfixed = len(elements) > 1 + len(rivals.atmosphere.potentials)
    return InputError(
        f"Among the species allowed, {name} forms no condensed compound with {gases}, so there is no "
        f"boundary to draw. Add a source that has one{', or fix another gas' * unfixed}."
    )


def _gaps(component: Formula, elements: list[str], store: Store) -> list[str]:
    if len(component) > 1 or (metal := next(iter(component))) in GAS_FORMERS:
        return []
    known = {frozenset(s.formula) for s in store.candidates(elements) if not s.is_gas}
    systems = [(metal,), *((metal, other) for other in elements if other != metal)]
    return ["-".join(system) for system in systems if frozenset(system) not in known]
