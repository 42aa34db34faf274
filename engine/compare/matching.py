"""Which records of different sources are the same substance in the same state.

A formula and a state settle it for most. Isomers are told apart by CAS number, then by name, then by
their enthalpy and entropy; the last is a guess, and is reported.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from thermoterm.engine.chemistry.notation import split_name, split_tag, try_formula
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_NEAR = 6e3  # J/mol in |ΔH| + T|ΔS|; records further apart are taken for different isomers
_FAR = 1e300  # the distance of records with no temperature in common: last, but not out
_TAGS = {"gas": "g", "liquid": "l", "solid": "s", "condensed": "c"}


@dataclass(eq=False)
class MatchedSubstance:
    """One substance in one state, with each side's records of it: several for a solid's polymorphs."""

    state: str
    records: dict[ComparedSource, list[Substance]]
    guessed: bool = False  # there are isomers, and no name or CAS number says that these are the same one
    _materials: dict[tuple[ComparedSource, bool], Material] = field(default_factory=dict)

    @property
    def first(self) -> Substance:
        return next(iter(self.records.values()))[0]

    @cached_property
    def name(self) -> str:
        if len(next(iter(self.records.values()))) == 1:
            return self.first.name
        return f"{split_name(self.first.name).stem}({_TAGS[self.state]})"

    def material(self, side: ComparedSource, extrapolate: bool = False) -> Material:
        if (side, extrapolate) not in self._materials:
            self._materials[side, extrapolate] = Material(self.name, self.records[side], (), extrapolate)
        return self._materials[side, extrapolate]

    def materials(self, extrapolate: bool = False) -> dict[str, Material]:
        """Return the material under each source, by the source's label."""
        return {source.label: self.material(source, extrapolate) for source in self.records}

    def names(self, side: ComparedSource) -> str:
        return " ".join(dict.fromkeys(record.name for record in self.records.get(side, ())))

    def all_names(self) -> str:
        """Return what each source calls the substance: `C4H8-2(g) = C4H8,tr2-butene(g)`."""
        return " = ".join(map(self.names, self.records))

    def all_records(self) -> list[Substance]:
        return [record for records in self.records.values() for record in records]


def match_formula(formula: str, sides: Sequence[ComparedSource]) -> list[MatchedSubstance]:
    """Return every substance and state of a formula that some side has."""
    records = {side: side.records(formula) for side in sides}
    # A source that does not say solid or liquid can only be compared through all its transitions.
    merged = any({r.phase for r in own} - {"gas"} == {"condensed"} for own in records.values())
    states = {"gas": ["gas"]}
    states |= {"condensed": list(_TAGS)[1:]} if merged else {"liquid": ["liquid"], "solid": ["solid"]}
    subjects = []
    for state, phases in states.items():
        units = [
            MatchedSubstance(state, {side: forms})
            for side, own in records.items()
            for forms in _species([r for r in own if r.phase in phases])
        ]
        for subject in _joined(units):
            subject.records = {side: subject.records[side] for side in sides if side in subject.records}
            subjects.append(subject)
    return subjects


def _species(records: list[Substance]) -> list[list[Substance]]:
    """Gases and organic liquids have isomers; other condensed records are forms of one substance."""
    if not records or records[0].is_gas:
        return [[record] for record in records]
    organic = {"C", "H"}.issubset(records[0].formula)
    groups: dict[tuple[str, str], list[Substance]] = {}
    for record in records:
        groups.setdefault(split_name(record.name)[:2] if organic else ("", ""), []).append(record)
    return list(groups.values())


def _joined(units: list[MatchedSubstance]) -> list[MatchedSubstance]:
    has_rivals = len({side for unit in units for side in unit.records}) < len(units)
    _join(units, _by_cas)
    _join(units, _by_name)
    if not has_rivals:
        _join(units, _as_inorganic)
    _join(units, _by_values, guess=True)
    _join(units, _as_plain_formula, guess=True)
    return units


def _join(
    units: list[MatchedSubstance],
    cost: Callable[[MatchedSubstance, MatchedSubstance], float],
    guess: bool = False,
) -> None:
    """Join the cheapest pairs first, but never two of one side. An infinite cost forbids a pair."""

    def allowed(a: MatchedSubstance, b: MatchedSubstance) -> float:
        apart = a.records.keys().isdisjoint(b.records) and a.first.formula == b.first.formula
        return cost(a, b) if apart else math.inf

    costs = [(size, a, b) for a, b in combinations(units, 2) if (size := allowed(a, b)) < math.inf]
    home = {unit: unit for unit in units}
    for _, a, b in sorted(costs, key=lambda item: item[0]):
        kept, gone = sorted((home[a], home[b]), key=units.index)
        if allowed(kept, gone) < math.inf:
            kept.records |= gone.records
            kept.guessed |= gone.guessed or guess
            units.remove(gone)
            home = {unit: kept if now is gone else now for unit, now in home.items()}


def _by_cas(a: MatchedSubstance, b: MatchedSubstance) -> float:
    return _distance(a, b) if _cas(a) & _cas(b) else math.inf


def _by_name(a: MatchedSubstance, b: MatchedSubstance) -> float:
    return _distance(a, b) if _share_name(a, b) and not _cas_differs(a, b) else math.inf


def _as_inorganic(a: MatchedSubstance, b: MatchedSubstance) -> float:
    """With one record a side, only organic molecules are likely to be different isomers."""
    formula = a.first.formula
    return math.inf if (formula.get("C", 0) > 1 and "H" in formula) or _cas_differs(a, b) else 0.0


def _by_values(a: MatchedSubstance, b: MatchedSubstance) -> float:
    """CAS numbers have misprints too, so the same name and values outweigh them."""
    if _cas_differs(a, b) and not _share_name(a, b):
        return math.inf
    return distance if (distance := _distance(a, b)) < _NEAR else math.inf


def _as_plain_formula(a: MatchedSubstance, b: MatchedSubstance) -> float:
    """A record named by its formula alone is kept in the comparison however wrong its numbers are."""
    return _distance(a, b) if _is_plain(a) or _is_plain(b) else math.inf


def _cas_differs(a: MatchedSubstance, b: MatchedSubstance) -> bool:
    return bool(_cas(a) and _cas(b)) and _cas(a).isdisjoint(_cas(b))


def _share_name(a: MatchedSubstance, b: MatchedSubstance) -> bool:
    return bool(_names(a) & (_names(b) | _structures(b)) or _structures(a) & _names(b))


def _structures(subject: MatchedSubstance) -> set[str]:
    """Return the CH3CHO of `CH3CHO,ethanal`, but not the C2H2 of `C2H2,acetylene`."""
    stems = ((split_name(record.name).stem, record) for record in subject.all_records())
    return {stem.lower() for stem, record in stems if not is_sum_formula(stem, record)}


def _cas(subject: MatchedSubstance) -> set[str]:
    return {record.cas for record in subject.all_records() if record.cas}


def _untagged(record: Substance) -> str:
    """A gas loses only its (g), since the (S) of a singlet tells it from an isomer."""
    return record.name.removesuffix("(g)") if record.is_gas else split_tag(record.name)[0]


def _names(subject: MatchedSubstance) -> set[str]:
    names = set()
    for record in subject.all_records():
        qualifier = split_name(record.name).qualifier
        names |= {_untagged(record), *record.aliases, *([qualifier] if len(qualifier) > 3 else [])}
    return {re.sub(r"[\s_-]", "", name.lower()) for name in names}


def _is_plain(subject: MatchedSubstance) -> bool:
    """Tell whether a record is named by its sum formula alone, which says nothing of its structure."""
    records = subject.all_records()
    return not _cas(subject) and all(is_sum_formula(_untagged(record), record) for record in records)


def is_sum_formula(text: str, record: Substance) -> bool:
    symbols = re.findall("[A-Z][a-z]?", text)
    return len(symbols) == len(set(symbols)) and "," not in text and try_formula(text) == record.formula


def _distance(a: MatchedSubstance, b: MatchedSubstance) -> float:
    return min(_distances(a.all_records(), b.all_records()), default=_FAR)


def _distances(first: Iterable[Substance], second: Sequence[Substance]) -> Iterable[float]:
    for a in first:
        for b in second:
            if a.covers(T := b.nearest_valid(a.nearest_valid(T_REF))):
                x, y = a.state(T), b.state(T)
                dH = 0.0 if a.relative_enthalpy or b.relative_enthalpy else x.H - y.H
                if math.isfinite(distance := abs(dH) + T * abs(x.S - y.S)):
                    yield distance
