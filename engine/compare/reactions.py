"""One reaction under each source."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

from thermoterm.engine.cases.reaction_report import reaction_warnings
from thermoterm.engine.cases.temperatures import Temperatures, smooth, usual_temperatures
from thermoterm.engine.chemistry.balance import Balancer
from thermoterm.engine.chemistry.equation import parse_equation, read_terms
from thermoterm.engine.compare.choosing import named_subjects
from thermoterm.engine.compare.matching import Subject
from thermoterm.engine.compare.sources import Side
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction, ReactionState

# field of ReactionState: heading, unit
_QUANTITIES = {
    "dG": ("ΔG", "J/mol"),
    "log10K": ("log K", ""),
    "dH": ("ΔH", "J/mol"),
    "dS": ("ΔS", "J/(mol K)"),
    "dCp": ("ΔCp", "J/(mol K)"),
}
Rows = dict[str, list[ReactionState]]  # by source


@dataclass(frozen=True)
class _Term:
    name: str
    subjects: list[Subject]  # its states and isomers

    def held_by(self, side: Side) -> bool:
        return any(_usable(subject, side) for subject in self.subjects)


def reaction_report(
    equation: str, sides: Sequence[Side], temperatures: Temperatures | None, extrapolate: bool, chosen: bool
) -> Report:
    """Unless the sides were `chosen` by the user, those that lack a substance are passed over in silence."""
    reactions, notes, warnings = _reactions(equation, sides, extrapolate, chosen)
    temperatures = temperatures or _common_temperatures(reactions)
    (low, high), T = temperatures.span, temperatures.values
    rows = {label: [_at(label, reaction, x) for x in T] for label, reaction in reactions.items()}
    crossings = {label: reaction.crossings(low, high) for label, reaction in reactions.items()}
    equations = {label: reaction.equation(low, high) for label, reaction in reactions.items()}
    for label, reaction in reactions.items():
        notes += reaction.notes
        warnings += [f"{label}: {warning}" for warning in reaction_warnings(reaction, low, high)]
    first = next(iter(equations.values()))
    facts = [Fact(f"In {label}", text) for label, text in equations.items() if text != first]
    facts += [Fact(f"ΔG = 0 in {label}", x, "K", ".1f") for label, found in crossings.items() for x in found]
    span = (low, high) if low < high else (low / 1.5, high * 1.5)
    plots: dict[str, Callable[[], Plot]] = {
        key.replace("log10", "log"): partial(_plot, reactions, key, span) for key in _QUANTITIES
    }
    return Report(
        first,
        partial(_data, rows, equations, crossings),
        facts=[*facts, *_largest(rows)],
        tables={
            "reaction": partial(_table, rows, ("dG", "log10K")),
            "all": partial(_table, rows, tuple(_QUANTITIES)),
        },
        plots=plots,
        notes=list(dict.fromkeys(notes)),
        warnings=warnings,
        sources=list(reactions),
    )


def _usable(subject: Subject, side: Side) -> bool:
    return side in subject.records and not any(record.relative_enthalpy for record in subject.records[side])


def _reactions(
    equation: str, sides: Sequence[Side], extrapolate: bool, chosen: bool
) -> tuple[dict[str, Reaction], list[str], list[str]]:
    typed = parse_equation(equation)
    terms = read_terms(equation, typed, lambda name: _Term(name, named_subjects(name, sides)))
    formulas = [term.subjects[0].first.formula for term in terms]
    coefficients, note = Balancer(equation, typed, formulas).keeping_typed()
    lacking = {side: [term.name for term in terms if not term.held_by(side)] for side in sides}
    able = [side for side in sides if not lacking[side]]
    gaps = [f"{side.label} lacks {', '.join(names)}" for side, names in lacking.items() if names]
    if len(able) < 2:
        raise InputError(
            f"Two sources must have every substance with its formation enthalpy, but {'; '.join(gaps)}. "
            "Name other sources, or fill the gaps of one from another, as in mine+nasa."
        )
    notes: list[str] = []
    materials = [_materials(term, able, extrapolate, notes) for term in terms]
    signed = [nu * term.side for nu, term in zip(coefficients, typed, strict=True)]
    reactions = {
        side.label: Reaction([(m[side], nu) for m, nu in zip(materials, signed, strict=True)], note)
        for side in able
    }
    return reactions, notes, [f"{gap}, and is left out." for gap in gaps if chosen]


def _materials(
    term: _Term, sides: Sequence[Side], extrapolate: bool, notes: list[str]
) -> dict[Side, Material]:
    """Keep to the states and isomers that all sides have, or liquid water would meet water vapour."""
    held = [s for s in term.subjects if any(_usable(s, side) for side in sides)]
    shared = [s for s in held if all(_usable(s, side) for side in sides)]
    if not shared:
        has = "; ".join(
            f"{side.label} has {s.names(side)}" for s in held for side in sides if _usable(s, side)
        )
        raise InputError(f"The sources have {term.name} in no common form: {has}.")
    if len(shared) < len(held):
        notes.append(
            f"{term.name} is taken as {' or '.join(s.name for s in shared)}, which all the sources have."
        )
    for subject in (s for s in shared if s.guessed):
        notes.append(f"Matched by formula and nearest values: {' = '.join(map(subject.names, sides))}.")
    return {
        side: Material(term.name, [r for s in shared for r in s.records[side]], (), extrapolate)
        for side in sides
    }


def _common_temperatures(reactions: dict[str, Reaction]) -> Temperatures:
    spans = {label: reaction.validity for label, reaction in reactions.items()}
    low, high = max(span[0] for span in spans.values()), min(span[1] for span in spans.values())
    if low > high:
        ranges = ", ".join(f"{label} {a:g}-{b:g} K" for label, (a, b) in spans.items())
        raise RangeError(f"The sources share no temperature for this reaction: {ranges}. Give a temperature.")
    return usual_temperatures(low, high)


def _at(label: str, reaction: Reaction, T: float) -> ReactionState:
    try:
        return reaction.at(T)
    except RangeError as error:
        raise RangeError(f"In {label}, {error}") from None


def _largest(rows: Rows) -> list[Fact]:
    facts = []
    for key in ("dG", "log10K"):
        gaps = (
            (getattr(y, key) - getattr(x, key), x.T, f"{b} - {a}")
            for a, b in combinations(rows, 2)
            for x, y in zip(rows[a], rows[b], strict=True)
        )
        gap, T, pair = max(gaps, key=lambda item: abs(item[0]))
        heading, unit = _QUANTITIES[key]
        facts.append(Fact(f"Largest in {heading}: {pair} at {T:g} K", gap, unit, ".4g"))
    return facts


def _table(rows: Rows, keys: Sequence[str]) -> Table:
    first, *others = rows
    columns = [Column("T", [change.T for change in rows[first]], "K", ".2f")]
    beyond = {label: [change.extrapolated for change in changes] for label, changes in rows.items()}
    for key in keys:
        heading, unit = _QUANTITIES[key]
        values = {label: [getattr(change, key) for change in changes] for label, changes in rows.items()}
        columns += [Column(f"{heading} {label}", values[label], unit, ".3f", beyond[label]) for label in rows]
        for label in others:
            gaps = [y - x for x, y in zip(values[first], values[label], strict=True)]
            either = [x or y for x, y in zip(beyond[first], beyond[label], strict=True)]
            name = f"{heading} diff" if len(others) == 1 else f"{heading} {label} - {first}"
            columns.append(Column(name, gaps, unit, ".3f", either))
    return Table(columns)


def _plot(reactions: dict[str, Reaction], key: str, span: tuple[float, float]) -> Plot:
    def change(reaction: Reaction, T: float) -> ReactionState:
        try:
            return reaction.at(T)
        except RangeError:
            return ReactionState(T, math.nan, math.nan, math.nan, False)

    T, series = smooth(*span), []
    for label, reaction in reactions.items():
        changes = [change(reaction, x) for x in T]
        series.append(
            Series(
                label, T, [getattr(c, key) for c in changes], extrapolated=[c.extrapolated for c in changes]
            )
        )
    return Plot(Axis("T", "K"), Axis(*_QUANTITIES[key]), series)


def _data(rows: Rows, equations: dict[str, str], crossings: dict[str, list[float]]) -> dict[str, Any]:
    keys = ("T", *_QUANTITIES, "extrapolated")
    return {
        "reactions": {
            label: {
                "equation": equations[label],
                "rows": [{key: getattr(change, key) for key in keys} for change in changes],
                "crossings": crossings[label],
            }
            for label, changes in rows.items()
        }
    }
