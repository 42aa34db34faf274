"""A member of a homologous series, from the straight line through its nearest neighbours."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag, try_formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.combine import Terms, room_span, summed, summed_curve
from thermoterm.engine.estimates.homologues import Series, chains, find_series
from thermoterm.engine.estimates.result import Accuracy, Estimate, Residual, accuracy
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_NEIGHBOURS = 4
_FURTHEST_TESTED = 10  # steps beyond a series' end
_TAGS = {"gas": "g", "liquid": "L", "solid": "s", "condensed": "c"}
_TESTS = (("H", T_REF, "J/mol"), ("S", T_REF, "%"), ("Cp", T_REF, "%"), ("Cp", 1000.0, "%"))


def places_in_series(name: str, store: Store) -> list[tuple[Series, int]]:
    """Return the series that a name or formula continues, with its chain length in each; best first."""
    text, tag = split_tag(name.strip())
    phase = {"l": "liquid", "s": "solid", "c": "solid"}.get(tag[:1].lower(), "gas")
    formula, named = try_formula(text), dict(chains(text))
    if not named and (formula is None or "C" not in formula):
        return []
    places = []
    for series in find_series(s for source in store.sources() for s in source.substances()):
        length = named.get(series.pattern, 0)
        if formula is not None and not named:
            length = int(formula["C"] - series.ends.get("C", 0))
            length *= series.formula(length) == formula
        others = [member for n, member in series.members.items() if n != length]
        if length > 2 and len(others) > 1 and others[0].phase == phase:
            places.append((series, length))

    def rank(place: tuple[Series, int]) -> tuple[int, int, int]:
        series, length = place
        steps = sorted(abs(n - length) for n in series.members if n != length)
        # A formula means the least branched chain, which leaves the fewest carbons in the ends.
        return int(series.ends.get("C", 0)), sum(steps[:2]), -len(series.members)

    return sorted(places, key=rank)


def estimate_by_name(name: str, store: Store) -> Estimate:
    """Estimate `1-decene` or `C30H62` from a series that the store has."""
    places = places_in_series(name, store)
    if not places:
        raise InputError(
            f"The sources have no series that {name} continues. Name two or more members to use."
        )
    series, length = places[0]
    others = {float(n): member for n, member in series.members.items() if n != length}
    estimate = _estimate(name, series.formula(length), others, length)
    rivals = len({place[0].pattern for place in places}) > 1
    notes = [f"{name} fits several series. To choose another, name the compound or its neighbours."] * rivals
    return replace(estimate, known=series.members.get(length), notes=notes)


def estimate_from_members(name: str, members: Sequence[Substance]) -> Estimate:
    """The members may differ by any repeating unit. With no name, estimate the one after the heaviest."""
    members = sorted(members, key=lambda member: member.molar_mass)
    names = ", ".join(member.name for member in members)
    if len({member.formula for member in members}) < max(len(members), 2):
        raise InputError(f"A series needs two or more members, each with another formula; got {names}.")
    if len({member.phase for member in members}) > 1:
        raise InputError(f"{names} are not in one phase at 298.15 K. Add (g) or (l) to each name.")
    first, unit = members[0].formula, _repeating_unit(members[0].formula, members[1].formula)
    positions = [_position(member.formula, first, unit) for member in members]
    if None in positions:
        raise InputError(f"{names} do not differ by a repeating unit, so they are not a series.")
    formula = Formula([*members[-1].formula.items(), *unit.items()]) if not name else try_formula(name)
    if formula is None:
        raise InputError(f"{name} is not a formula. Give the new member's formula, or none for the next one.")
    if (position := _position(formula, first, unit)) is None:
        raise InputError(f"{name} does not differ from {members[0].name} by a multiple of {unit}.")
    others = {n: m for n, m in zip(positions, members, strict=True) if n is not None and n != position}
    if len(others) < 2:
        raise InputError(f"Name two or more members other than {name} itself.")
    estimate = _estimate(name or str(formula), formula, others, position)
    untested = unit != {"C": 1, "H": 2} or first.get("C", 0) < 3
    warning = "The errors were measured on chains of CH2 from three carbons up; expect larger ones here."
    return replace(estimate, warnings=[*estimate.warnings, *[warning] * untested])


def increments(substances: Iterable[Substance]) -> list[list[Residual]]:
    """For each series of four or more, return its members' H, S and Cp at 298.15 K beside their neighbours'.

    A faulty member spoils the predictions for its neighbours, so only a series' worst residual is telling.
    """
    return [
        [r for quantity in ("H", "S", "Cp") for r in _left_out(series, quantity, T_REF, reach=0)]
        for series in find_series(substances)
        if len(series.members) > 3
    ]


def _estimate(name: str, formula: Formula, members: Mapping[float, Substance], position: float) -> Estimate:
    terms = _terms(members, position)
    for _, material in terms:
        room_span(material)
    used = [material.substances[0] for _, material in terms]
    relative = any(member.relative_enthalpy for member in used)
    H298 = 0.0 if relative else summed(terms, "H", T_REF)
    phase, stem = used[0].phase, split_tag(name.strip())[0]
    substance = Substance(
        f"{stem}({_TAGS[phase]})",
        formula,
        phase,
        summed_curve(terms, H298, summed(terms, "S", T_REF)),
        stem,
        dfH298=None if relative else H298,
        relative_enthalpy=relative,
    )
    beyond = math.ceil(max(position - max(members), min(members) - position, 0))
    reach = min(beyond, _FURTHEST_TESTED)
    where = f"{reach} step{'s' * (reach > 1)} beyond the members used" if reach else "left out in turn"
    far = f"This is {beyond} steps beyond the series; the errors grow beyond those shown."
    return Estimate(
        substance,
        f"The line through {', '.join(member.name for member in used)} in {used[0].source}",
        _accuracy(reach),
        f"members of series, {where}",
        warnings=[far] * (beyond > reach),
    )


def _terms(members: Mapping[float, Substance], position: float) -> Terms:
    """Return the weights that give the least-squares line through the nearest members, at `position`."""
    nearest = sorted(sorted(members, key=lambda n: abs(n - position))[:_NEIGHBOURS])
    mean = fmean(nearest)
    slope = (position - mean) / sum((n - mean) ** 2 for n in nearest)
    return [(1 / len(nearest) + slope * (n - mean), Material(members[n].name, [members[n]])) for n in nearest]


def _left_out(series: Series, quantity: str, T: float, reach: int) -> list[Residual]:
    """With a reach, predict only from members at least that many steps shorter."""
    members = {n: s for n, s in series.members.items() if not (quantity == "H" and s.relative_enthalpy)}
    residuals = []
    for length, member in members.items():
        others = {
            float(n): s for n, s in members.items() if n != length and (n <= length - reach or not reach)
        }
        if len(others) > 1 and member.covers(T) and (not reach or length - reach in others):
            terms = _terms(others, length)
            basis = ", ".join(material.name for _, material in terms)
            value, predicted = getattr(member.state(T), quantity), summed(terms, quantity, T)
            if not math.isnan(predicted):
                residuals.append(Residual(member, quantity, T, value, predicted, basis))
    return residuals


@cache
def _accuracy(reach: int) -> list[Accuracy]:
    bundled = find_series(s for source in open_store(["nasa", "chemsep"]).active for s in source.substances())
    found = []
    for quantity, T, unit in _TESTS:
        residuals = (r for series in bundled for r in _left_out(series, quantity, T, reach))
        found += accuracy(f"{quantity} at {T:g} K", residuals, unit)
    return found


def _difference(a: Formula, b: Formula) -> Formula:
    return Formula([*a.items(), *((symbol, -count) for symbol, count in b.items())])


def _repeating_unit(first: Formula, second: Formula) -> Formula:
    step = _difference(second, first)
    divisor = math.gcd(*map(int, step.values())) if all(n.is_integer() for n in step.values()) else 1
    return Formula({symbol: count / divisor for symbol, count in step.items()})


def _position(formula: Formula, first: Formula, unit: Formula) -> float | None:
    step, symbol = _difference(formula, first), next(iter(unit))
    n = step.get(symbol, 0.0) / unit[symbol]
    on_line = all(math.isclose(step.get(s, 0.0), n * unit.get(s, 0.0), abs_tol=1e-9) for s in {*step, *unit})
    return n if on_line else None
