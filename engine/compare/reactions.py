"""One reaction under each source."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from thermoterm.engine.chemistry.equation import parse_equation, read_terms
from thermoterm.engine.compare.matching import MatchedSubstance
from thermoterm.engine.compare.names import match_name
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.store.in_water import as_solute, is_in_water, is_solvent, material_in_water
from thermoterm.engine.store.reactions import balanced_reaction
from thermoterm.engine.store.solutes import with_stated_gibbs
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction, ReactionState
from thermoterm.engine.units.notes import Note, joined, kelvin_span, message_of
from thermoterm.engine.wording import listed

StatesBySource = dict[str, list[ReactionState]]  # by the source's label; one state for each temperature


class ReactionDifference(NamedTuple):
    """The value under the source `second` minus that under `first`, at T."""

    value: float
    T: float
    first: str
    second: str


@dataclass(frozen=True)
class ReactionComparison:
    reactions: dict[str, Reaction]  # by the source's label
    notes: list[str]
    warnings: list[str]

    def common_span(self) -> Span:
        """Return the range in which every source has data for the whole reaction."""
        spans = {label: reaction.validity for label, reaction in self.reactions.items()}
        low, high = max(span[0] for span in spans.values()), min(span[1] for span in spans.values())
        if low > high:
            ranges = joined(", ", (Note("{} {}", label, kelvin_span(*span)) for label, span in spans.items()))
            raise RangeError(
                Note("The sources share no temperature for this reaction: {}. Give a temperature.", ranges)
            )
        return low, high

    def states(self, temperatures: Sequence[float]) -> StatesBySource:
        states = {}
        for label, reaction in self.reactions.items():
            try:
                states[label] = [reaction.at(T) for T in temperatures]
            except RangeError as error:
                raise RangeError(Note("In {}, {}", label, message_of(error))) from None
        return states


@dataclass(frozen=True)
class _Term:
    """A name in the equation, and the states and isomers that it may mean."""

    name: str
    meanings: list[MatchedSubstance]  # none for water and e- beside solutes, which every source may use

    def usable_in(self, source: ComparedSource) -> list[MatchedSubstance]:
        return [meaning for meaning in self.meanings if _is_usable(meaning, source)]


def compare_reaction(
    equation: str, sources: Sequence[ComparedSource], extrapolate: bool, chosen_by_user: bool
) -> ReactionComparison:
    """Build the reaction from each source that has all its substances.

    The other sources are left out, with a warning if the user chose them.
    """
    typed = parse_equation(equation)
    in_water = is_in_water([term.name for term in typed], open_store())

    def read(name: str) -> _Term:
        if in_water and is_solvent(name):
            return _Term(name, [])
        return _Term(name, match_name(as_solute(name) if in_water else name, sources))

    terms = read_terms(equation, typed, read)
    complete, gaps = _complete_sources([term for term in terms if term.meanings], sources)
    notes: list[str] = []
    materials: dict[ComparedSource, list[Material]] = {source: [] for source in complete}
    for term in terms:
        if not term.meanings:
            for source in complete:
                materials[source].append(material_in_water(term.name, source.store, extrapolate))
            continue
        shared = _shared_meanings(term, complete)
        shared = [one for one in shared if one.first.formula == shared[0].first.formula]  # wüstite or FeO
        notes += _term_notes(term, shared, complete)
        for source in complete:
            records = [record for meaning in shared for record in meaning.records[source]]
            records = list(map(with_stated_gibbs, records)) if in_water else records
            materials[source].append(Material(term.name, records, (), extrapolate))
    balanced = balanced_reaction(equation, typed, materials[complete[0]])
    signed = [nu for _, nu in balanced.terms]
    reactions = {
        source.label: Reaction(list(zip(materials[source], signed, strict=True)), balanced.note)
        for source in complete
    }
    warnings = [f"{gap}, and is left out." for gap in gaps] if chosen_by_user else []
    return ReactionComparison(reactions, notes, warnings)


def largest_difference(states: StatesBySource, quantity: str) -> ReactionDifference:
    """Return the largest difference between any two sources in one attribute of `ReactionState`."""
    differences = []
    for first, second in combinations(states, 2):
        for a, b in zip(states[first], states[second], strict=True):
            value = getattr(b, quantity) - getattr(a, quantity)
            differences.append(ReactionDifference(value, a.T, first, second))
    return max(differences, key=lambda difference: abs(difference.value))


def _is_usable(substance: MatchedSubstance, source: ComparedSource) -> bool:
    """Tell whether a source has the substance, with the formation enthalpy that a reaction needs."""
    return source in substance.records and not any(r.relative_enthalpy for r in substance.records[source])


def _complete_sources(
    terms: Sequence[_Term], sources: Sequence[ComparedSource]
) -> tuple[list[ComparedSource], list[str]]:
    """Return the sources that have every term, and what each of the others lacks."""
    complete, gaps = [], []
    for source in sources:
        if lacking := [term.name for term in terms if not term.usable_in(source)]:
            gaps.append(f"{source.label} lacks {listed(lacking)}")
        else:
            complete.append(source)
    if len(complete) < 2:
        raise InputError(
            f"Two sources must have every substance with its formation enthalpy, but {'; '.join(gaps)}. "
            "Name other sources, or fill the gaps of one from another, as in mine+nasa."
        )
    return complete, gaps


def _shared_meanings(term: _Term, sources: Sequence[ComparedSource]) -> list[MatchedSubstance]:
    """Return the states and isomers that all sources have, so that water is not compared with steam."""
    shared = [meaning for meaning in term.meanings if all(_is_usable(meaning, source) for source in sources)]
    if shared:
        return shared
    offers = []
    for source in sources:
        offers += [f"{source.label} has {meaning.names(source)}" for meaning in term.usable_in(source)]
    raise InputError(f"The sources have {term.name} in no common form: {'; '.join(offers)}.")


def _term_notes(term: _Term, shared: list[MatchedSubstance], sources: Sequence[ComparedSource]) -> list[str]:
    notes = []
    if any(len(term.usable_in(source)) > len(shared) for source in sources):
        forms = " or ".join(meaning.name for meaning in shared)
        notes.append(f"{term.name} is taken as {forms}, which all the sources have.")
    for meaning in shared:
        if meaning.guessed:
            notes.append(f"Matched by formula and nearest values: {' = '.join(map(meaning.names, sources))}.")
    return notes
