"""A member of a homologous series, from the straight line through its nearest neighbours."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag, try_formula
from thermoterm.engine.chemistry.states import RECORD_TAGS, phases_of_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.homologues import SHORTEST_CHAIN, HomologousSeries, chains, find_series
from thermoterm.engine.estimates.result import Accuracy, Estimate, Residual, at_temperature, summarise_errors
from thermoterm.engine.estimates.weighted_sum import Terms, summed, summed_curve
from thermoterm.engine.store.places import FLUIDS_SOURCE, NASA_SOURCE
from thermoterm.engine.store.source import Source
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin
from thermoterm.engine.wording import counted

_NEIGHBOURS = 4  # members that the line is fitted to
_FURTHEST_TESTED = 10  # steps beyond the end of a series
_TESTED = (("H", T_REF, "J/mol"), ("S", T_REF, "%"), ("Cp", T_REF, "%"), ("Cp", 1000.0, "%"))


class SeriesPlace(NamedTuple):
    """Where a substance falls in a series."""

    series: HomologousSeries
    length: int  # of its chain

    @property
    def other_members(self) -> dict[float, Substance]:
        return {float(n): member for n, member in self.series.members.items() if n != self.length}


def places_in_series(name: str, store: Store) -> list[SeriesPlace]:
    """Return where a name or formula falls in the store's series, best first. With no tag it means a gas."""
    text, tag = split_tag(name.strip())
    phases = phases_of_tag(tag or "g")
    formula, lengths = try_formula(text), dict(chains(text))
    if not lengths and (formula is None or "C" not in formula):
        return []
    places = []
    for series in _series_in(store.sources()):
        length = lengths.get(series.pattern, 0) if lengths else _chain_length(series, formula)
        place = SeriesPlace(series, length)
        others = list(place.other_members.values())
        if length >= SHORTEST_CHAIN and len(others) > 1 and others[0].phase in phases:
            places.append(place)
    return sorted(places, key=_preference)


def estimate_by_name(name: str, store: Store) -> Estimate:
    """Estimate `1-decene` or `C30H62` from a series that the store has."""
    places = places_in_series(name, store)
    if not places:
        raise InputError(
            f"The sources have no series that {name} continues. Name two or more members to use."
        )
    series, length = best = places[0]
    estimate = _estimate(name, series.formula(length), best.other_members, length)
    notes = []
    if len({place.series.pattern for place in places}) > 1:
        notes.append(f"{name} fits several series. To choose another, name the compound or its neighbours.")
    return replace(estimate, known=series.members.get(length), notes=notes)


def estimate_from_members(name: str, members: Sequence[Substance]) -> Estimate:
    """Estimate a formula from members that differ by any repeating unit. With no name, estimate the next."""
    members = sorted(members, key=lambda member: member.molar_mass)
    unit, by_position = _as_series(members)
    first = members[0].formula
    formula = try_formula(name) if name else Formula([*members[-1].formula.items(), *unit.items()])
    if formula is None:
        raise InputError(f"{name} is not a formula. Give the new member's formula, or none for the next one.")
    position = _position(formula, first, unit)
    if position is None:
        raise InputError(f"{name} does not differ from {members[0].name} by a multiple of {unit}.")
    by_position.pop(position, None)
    if len(by_position) < 2:
        raise InputError(f"Name two or more members other than {name} itself.")
    estimate = _estimate(name or str(formula), formula, by_position, position)
    if unit == {"C": 1, "H": 2} and first.get("C", 0) >= SHORTEST_CHAIN:
        return estimate
    warning = "The errors were measured on chains of CH2 from three carbons up; expect larger ones here."
    return replace(estimate, warnings=[*estimate.warnings, warning])


def series_residuals(substances: Iterable[Substance]) -> list[list[Residual]]:
    """For each series of four or more, set each member's H, S and Cp at 298.15 K beside its neighbours' line.

    A faulty member spoils the predictions for its neighbours, so only a series' worst residual is telling.
    """
    found = []
    for series in find_series(substances):
        if len(series.members) > 3:
            found.append([r for quantity in ("H", "S", "Cp") for r in _residuals(series, quantity, T_REF, 0)])
    return found


def _series_in(sources: Iterable[Source]) -> list[HomologousSeries]:
    return find_series(substance for source in sources for substance in source.substances())


def _chain_length(series: HomologousSeries, formula: Formula | None) -> int:
    """Return the length of the chain that gives a member this formula, or 0 if none does."""
    if formula is None:
        return 0
    length = int(formula["C"] - series.end_groups.get("C", 0))
    return length if series.formula(length) == formula else 0


def _preference(place: SeriesPlace) -> tuple[int, float, int]:
    """Prefer the least branched series, then the one with the nearest members, then the longest."""
    carbons_off_the_chain = int(place.series.end_groups.get("C", 0))
    distances = sorted(abs(n - place.length) for n in place.other_members)
    return carbons_off_the_chain, sum(distances[:2]), -len(place.series.members)


def _as_series(members: Sequence[Substance]) -> tuple[Formula, dict[float, Substance]]:
    """Return the repeating unit of members given lightest first, and each by how many units it adds."""
    names = ", ".join(member.name for member in members)
    if len({member.formula for member in members}) < max(len(members), 2):
        raise InputError(f"A series needs two or more members, each with another formula; got {names}.")
    if len({member.phase for member in members}) > 1:
        template = "{} are not in one phase at {}. Add (g) or (l) to each name."
        raise InputError(Note(template, names, kelvin(T_REF)))
    unit = _repeating_unit(members[0].formula, members[1].formula)
    by_position = {}
    for member in members:
        position = _position(member.formula, members[0].formula, unit)
        if position is None:
            raise InputError(f"{names} do not differ by a repeating unit, so they are not a series.")
        by_position[position] = member
    return unit, by_position


def _estimate(name: str, formula: Formula, members: Mapping[float, Substance], position: float) -> Estimate:
    """Estimate the substance at `position`, from the other members by their positions."""
    terms = _line_weights(members, position)
    used = [material.substances[0] for _, material in terms]
    steps_beyond = math.ceil(max(position - max(members), min(members) - position, 0))
    steps_tested = min(steps_beyond, _FURTHEST_TESTED)
    warnings = []
    if steps_beyond > steps_tested:
        warnings.append(
            f"This is {steps_beyond} steps beyond the series; expect larger errors than those shown."
        )
    how = f"{counted(steps_tested, 'step')} beyond the members used" if steps_tested else "left out in turn"
    return Estimate(
        _summed_substance(split_tag(name.strip())[0], formula, terms),
        f"The line through {', '.join(member.name for member in used)} in {used[0].source}",
        _accuracy(steps_tested),
        f"members of series, {how}",
        warnings=warnings,
    )


def _summed_substance(label: str, formula: Formula, terms: Terms) -> Substance:
    members = [material.substances[0] for _, material in terms]
    relative = any(member.relative_enthalpy for member in members)
    H298 = 0.0 if relative else summed(terms, "H", T_REF)
    curve = summed_curve(terms, H298, summed(terms, "S", T_REF))
    phase = members[0].phase
    name = f"{label}({RECORD_TAGS[phase]})"
    dfH298 = None if relative else H298
    return Substance(name, formula, phase, curve, label, dfH298=dfH298, relative_enthalpy=relative)


def _line_weights(members: Mapping[float, Substance], position: float) -> Terms:
    """Return the weights that give the least-squares line through the nearest members, at `position`."""
    nearest = sorted(sorted(members, key=lambda n: abs(n - position))[:_NEIGHBOURS])
    mean = fmean(nearest)
    slope = (position - mean) / sum((n - mean) ** 2 for n in nearest)
    return [(1 / len(nearest) + slope * (n - mean), Material(members[n].name, [members[n]])) for n in nearest]


def _residuals(series: HomologousSeries, quantity: str, T: float, steps: int) -> list[Residual]:
    """Predict each member from the others. With `steps`, extrapolate that far from shorter members only."""
    members = {n: s for n, s in series.members.items() if not (quantity == "H" and s.relative_enthalpy)}
    residuals = []
    for length, member in members.items():
        others = _predictors(members, length, steps)
        if len(others) < 2 or not member.covers(T):
            continue
        terms = _line_weights(others, length)
        predicted = summed(terms, quantity, T)
        if not math.isnan(predicted):
            basis = ", ".join(material.name for _, material in terms)
            residuals.append(
                Residual(member, quantity, T, getattr(member.state(T), quantity), predicted, basis)
            )
    return residuals


def _predictors(members: dict[int, Substance], length: int, steps: int) -> dict[float, Substance]:
    """Return the members that one is predicted from: all the others, or those from `steps` shorter down."""
    if not steps:
        return {float(n): member for n, member in members.items() if n != length}
    if length - steps not in members:
        return {}
    return {float(n): member for n, member in members.items() if n <= length - steps}


@cache
def _accuracy(steps: int) -> list[Accuracy]:
    """Return the errors on the bundled series, for a member so many steps beyond those that are used."""
    bundled = _series_in(open_store([NASA_SOURCE, FLUIDS_SOURCE]).active)
    found = []
    for quantity, T, unit in _TESTED:
        residuals = (residual for series in bundled for residual in _residuals(series, quantity, T, steps))
        found += summarise_errors(at_temperature(quantity, T), residuals, unit)
    return found


def _difference(a: Formula, b: Formula) -> Formula:
    return Formula([*a.items(), *((symbol, -count) for symbol, count in b.items())])


def _repeating_unit(first: Formula, second: Formula) -> Formula:
    """Return the smallest group of whole atoms that the two formulas differ by a multiple of."""
    step = _difference(second, first)
    divisor = math.gcd(*map(int, step.values())) if all(n.is_integer() for n in step.values()) else 1
    return Formula({symbol: count / divisor for symbol, count in step.items()})


def _position(formula: Formula, first: Formula, unit: Formula) -> float | None:
    """Return how many units a formula adds to the first member, or None if it is not in the series."""
    step, symbol = _difference(formula, first), next(iter(unit))
    n = step.get(symbol, 0.0) / unit[symbol]
    on_line = all(math.isclose(step.get(s, 0.0), n * unit.get(s, 0.0), abs_tol=1e-9) for s in {*step, *unit})
    return n if on_line else None
