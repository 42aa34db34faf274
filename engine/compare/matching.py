"""Which records of different sources are the same substance in the same state.

`store/identity.py` says what counts as evidence. Here the records of one formula and state are paired off by
it, the strongest evidence first. Those left over are paired by their enthalpy and entropy, which is a guess
and is reported as one.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product

from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.chemistry.states import CONDENSED_PHASES, TYPED_TAGS, Phase
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.constants import T_REF
from thermoterm.engine.store.identity import Identity, identity_of, may_have_isomers
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

_NEAR = 6e3  # J/mol in |ΔH| + T|ΔS|; records further apart are taken for different isomers
_FAR = 1e300  # the distance of records with no temperature in common: they may be paired, but last


@dataclass(eq=False)
class MatchedSubstance:
    """One substance in one state, with each source's records of it: several for a solid's polymorphs."""

    state: Phase
    records: dict[ComparedSource, list[Substance]]
    guessed: bool = False  # there are isomers, and no name or CAS number says that these are the same one
    _materials: dict[tuple[ComparedSource, bool], Material] = field(default_factory=dict)

    @property
    def first(self) -> Substance:
        return next(iter(self.records.values()))[0]

    @cached_property
    def name(self) -> str:
        """The first source's name for it or, for several polymorphs, a name for them all: `SiO2(s)`."""
        if len(next(iter(self.records.values()))) == 1:
            return self.first.name
        return f"{split_name(self.first.name).stem}({TYPED_TAGS[self.state]})"

    def material(self, source: ComparedSource, extrapolate: bool = False) -> Material:
        if (source, extrapolate) not in self._materials:
            self._materials[source, extrapolate] = Material(self.name, self.records[source], (), extrapolate)
        return self._materials[source, extrapolate]

    def materials(self, extrapolate: bool = False) -> dict[str, Material]:
        """Return the material under each source, by the source's label."""
        return {source.label: self.material(source, extrapolate) for source in self.records}

    def names(self, source: ComparedSource) -> str:
        return " ".join(dict.fromkeys(record.name for record in self.records.get(source, ())))

    def all_names(self) -> str:
        """Return what each source calls the substance: `C4H8-2(g) = C4H8,tr2-butene(g)`."""
        return " = ".join(map(self.names, self.records))

    def all_records(self) -> list[Substance]:
        return [record for records in self.records.values() for record in records]


@dataclass(eq=False)
class _Group:
    """Records that have been found to be one substance so far."""

    by_source: dict[ComparedSource, list[Substance]]
    guessed: bool = False

    @cached_property
    def records(self) -> list[Substance]:
        return [record for records in self.by_source.values() for record in records]

    @cached_property
    def identity(self) -> Identity:
        return identity_of(*self.records)


# How far apart two groups are by one kind of evidence; infinity if that evidence does not pair them.
_Cost = Callable[[_Group, _Group], float]


def match_formula(formula: str, sources: Sequence[ComparedSource]) -> list[MatchedSubstance]:
    """Return every substance and state of a formula that any of the sources has."""
    records = {source: source.records(formula) for source in sources}
    substances = []
    for state, phases in _comparable_states(records.values()).items():
        groups = []
        for source in sources:
            in_state = [record for record in records[source] if record.phase in phases]
            groups += [_Group({source: isomer}) for isomer in _split_isomers(in_state)]
        for group in _paired(groups):
            in_order = {source: group.by_source[source] for source in sources if source in group.by_source}
            substances.append(MatchedSubstance(state, in_order, group.guessed))
    return substances


def _comparable_states(records_by_source: Iterable[list[Substance]]) -> dict[Phase, tuple[Phase, ...]]:
    """Return the states to compare, each with the phases of the records that belong to it.

    If a source does not say whether a record is solid or liquid, all condensed records are taken as one.
    """
    for records in records_by_source:
        if {record.phase for record in records}.intersection(CONDENSED_PHASES) == {"condensed"}:
            return {"gas": ("gas",), "condensed": CONDENSED_PHASES, "aqueous": ("aqueous",)}
    return {"gas": ("gas",), "liquid": ("liquid",), "solid": ("solid",), "aqueous": ("aqueous",)}


def _split_isomers(records: list[Substance]) -> list[list[Substance]]:
    """Split one source's records of a formula and state into substances.

    Each gas or solute is a substance. Condensed records are polymorphs of one, unless they are organic and
    their names differ.
    """
    if not records or records[0].phase not in CONDENSED_PHASES:
        return [[record] for record in records]
    if not {"C", "H"}.issubset(records[0].formula):
        return [records]
    by_name: dict[tuple[str, str], list[Substance]] = {}
    for record in records:
        stem, qualifier, _ = split_name(record.name)
        by_name.setdefault((stem, qualifier), []).append(record)
    return list(by_name.values())


def _paired(groups: list[_Group]) -> list[_Group]:
    """Join the groups of different sources, by the strongest evidence first."""
    one_in_each_source = len({source for group in groups for source in group.by_source}) == len(groups)
    groups = _joined(groups, _by_cas)
    groups = _joined(groups, _by_name)
    if one_in_each_source:
        groups = _joined(groups, _by_formula)
    groups = _joined(groups, _by_values, is_guess=True)
    return _joined(groups, _by_values_if_anonymous, is_guess=True)


def _joined(groups: list[_Group], cost: _Cost, is_guess: bool = False) -> list[_Group]:
    """Join the pairs of lowest cost first, but never two groups that have a source in common."""
    pairs = sorted((_cost_of(a, b, cost), i, j) for (i, a), (j, b) in combinations(enumerate(groups), 2))
    remaining = dict(enumerate(groups))
    joined_to = list(range(len(groups)))  # for each group, the key in `remaining` that now holds its records
    for pair_cost, i, j in pairs:
        if pair_cost == math.inf:
            break
        kept, gone = sorted((joined_to[i], joined_to[j]))
        a, b = remaining[kept], remaining[gone]
        if _cost_of(a, b, cost) < math.inf:  # either may have grown since the pair was priced
            remaining[kept] = _Group(a.by_source | b.by_source, a.guessed or b.guessed or is_guess)
            del remaining[gone]
            joined_to = [kept if key == gone else key for key in joined_to]
    return list(remaining.values())


def _cost_of(a: _Group, b: _Group, cost: _Cost) -> float:
    may_join = a.by_source.keys().isdisjoint(b.by_source) and a.records[0].formula == b.records[0].formula
    return cost(a, b) if may_join else math.inf


def _by_cas(a: _Group, b: _Group) -> float:
    return _distance(a, b) if a.identity.evidence(b.identity) == "cas" else math.inf


def _by_name(a: _Group, b: _Group) -> float:
    return _distance(a, b) if a.identity.evidence(b.identity) in ("cas", "name") else math.inf


def _by_formula(a: _Group, b: _Group) -> float:
    if may_have_isomers(a.identity.formula) or a.identity.evidence(b.identity) == "different":
        return math.inf
    return 0.0


def _by_values(a: _Group, b: _Group) -> float:
    """CAS numbers have misprints too, so the same name and near values outweigh different numbers."""
    if a.identity.evidence(b.identity) == "different" and not a.identity.shares_name(b.identity):
        return math.inf
    distance = _distance(a, b)
    return distance if distance < _NEAR else math.inf


def _by_values_if_anonymous(a: _Group, b: _Group) -> float:
    """A record named by its formula alone is paired however far off it is, so that a misprint shows."""
    return _distance(a, b) if a.identity.anonymous or b.identity.anonymous else math.inf


def _distance(a: _Group, b: _Group) -> float:
    """Return |ΔH| + T|ΔS| of the nearest two records, as close to 298.15 K as both reach."""
    distances = []
    for first, second in product(a.records, b.records):
        T = second.nearest_valid(first.nearest_valid(T_REF))
        if first.covers(T):
            x, y = first.state(T), second.state(T)
            dH = 0.0 if first.relative_enthalpy or second.relative_enthalpy else x.H - y.H
            distances.append(abs(dH) + T * abs(x.S - y.S))
    return min(filter(math.isfinite, distances), default=_FAR)
