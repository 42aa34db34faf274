"""Matching the names, aliases and formulas that records have. lookup.py builds on this."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import plain_text, split_name, split_tag, try_formula
from thermoterm.engine.chemistry.states import GRAPHITE_TAGS, PURE_PHASES, phases_of_tag
from thermoterm.engine.chemistry.structure import names_each_element_once
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.entry import Entry

Finder = Callable[[str], list[Entry]]  # returns the entries that have a key

# Typed, these mean a substance through its transitions, even where one record has the tag: NASA's Fe(c).
_TAGS_OF_ALL_POLYMORPHS = ("c", "cr", "s")


class Match(NamedTuple):
    """The entries that a name means."""

    entries: list[Entry]
    isomers: Sequence[Entry] = ()  # other entries of the same formula, which the name does not mean
    notes: Sequence[str] = ()
    formula: Formula | None = (
        None  # what the name says, if the records have another formula or there are none
    )
    share: Fraction = Fraction(1)  # moles of the records in a mole of `formula`
    meaning: str = ""  # the formula, as it is written, of a name that has no record
    is_gas_by_custom: bool = False  # the name's condensed records are passed over, as for SO3


NOTHING = Match([])


def match_name(text: str, find: Finder, exact_first: bool = False) -> Match:
    """Return what `text` means among the entries that `find` gives for a key.

    With `exact_first`, a record's name means that record even where it reads as a tag: `Fe(c)`.
    """
    text = " ".join(text.split())
    for spelling in dict.fromkeys([text, plain_text(text)]):
        if (found := _match(spelling, find, exact_first)).entries:
            return found
    return Match([])


def is_record_name(text: str, find: Finder) -> bool:
    """Tell whether a name with a tag is a record's own."""
    return any(text in (entry.name, entry.label) for entry in find(text))


def isomer_key(entry: Entry) -> str:
    """Return a key that the phases of one isomer share within a source."""
    name = split_name(entry.name)
    return f"{name.stem},{name.qualifier[:6]}"  # NASA cuts a liquid's name short: C4H10(L),isobut


def _match(text: str, find: Finder, exact_first: bool) -> Match:
    rest, tag = split_tag(text)
    named = [entry for entry in find(text) if text in (entry.name, entry.label)]
    if phases_of_tag(tag):  # C(cr) is the solid of the first source, whatever a later one calls its own
        named = [entry for entry in named if _is_in_front(entry, find)]
    if named and _means_one_record(text, tag, named, exact_first):
        return Match([entry for entry in named if entry.name == text] or named)
    if not tag:
        return _match_untagged(text, named, find)
    phases = phases_of_tag(tag)
    if not phases or (tag.lower() in GRAPHITE_TAGS and rest.lower() not in ("c", "carbon")):
        return Match(_with_other_formula_spelling(text, find))
    return _match_phases(rest, phases, named, find)


def _is_in_front(entry: Entry, find: Finder) -> bool:
    """Tell whether no earlier source hides a record. An organic one may be another isomer, so it stays."""
    return {"C", "H"}.issubset(entry.elements) or entry in find(entry.formula)


def _means_one_record(text: str, tag: str, named: list[Entry], exact_first: bool) -> bool:
    """Tell whether a record's exact name means only that record, and not all phases or polymorphs."""
    if not tag:
        return "," in text or try_formula(text) is None
    if tag in _TAGS_OF_ALL_POLYMORPHS and not exact_first:
        return any(entry.phase == "gas" for entry in named)  # there it marks an excited state
    return True


def _match_untagged(text: str, named: list[Entry], find: Finder) -> Match:
    """Match every pure phase. A solute is meant only where its tag is typed."""
    family = _in_phases(_all_phases(text, find), PURE_PHASES)
    if family.entries:
        return family
    return _in_phases(Match(named or _with_other_formula_spelling(text, find)), PURE_PHASES)


def _match_phases(untagged: str, phases: Sequence[str], named: list[Entry], find: Finder) -> Match:
    chosen = _in_phases(_all_phases(untagged, find), phases)
    if chosen.entries:
        return chosen
    if chosen.isomers and _is_sum_formula(untagged):
        return Match(list(chosen.isomers))
    return Match(named)


def _in_phases(match: Match, phases: Sequence[str]) -> Match:
    entries = [entry for entry in match.entries if entry.phase in phases]
    return Match(entries, [entry for entry in match.isomers if entry.phase in phases])


def _all_phases(text: str, find: Finder) -> Match:
    """Return every phase of what a name without a tag means."""
    formula = try_formula(text) if "," not in text else None
    if formula is not None and (found := _by_formula(text, formula, find)).entries:
        return found
    return Match(_by_word(text, find))


def _by_formula(text: str, formula: Formula, find: Finder) -> Match:
    """Match the entries of a formula that are spelt as `text` is or, if there are none, all of them."""
    key = str(formula)
    isomers = [entry for entry in find(key) if entry.formula == key or _named_with_formula(entry, formula)]
    spelt = [entry for entry in isomers if _is_spelt(entry, text)]
    if not spelt:
        return Match(isomers)
    if "C" not in formula and all(entry.phase == "gas" for entry in spelt):
        spelt += [entry for entry in isomers if entry.phase != "gas"]  # sources spell solids in many ways
    return Match(spelt, [entry for entry in isomers if entry not in spelt])


def _is_spelt(entry: Entry, text: str) -> bool:
    name = split_name(entry.name)
    if name.qualifier and _is_sum_formula(text):
        return False  # C4H10 is any butane, but HNC and CH3OCH3 name a structure
    return name.stem == text or text.lower() in entry.aliases


def _by_word(text: str, find: Finder) -> list[Entry]:
    """Match a common name or a source's own name. Case is ignored unless the name is a formula."""
    found = []
    for entry in find(text):
        untagged = split_tag(entry.name)[0]
        spelt = text in (untagged, split_tag(entry.label)[0]) or text.lower() in entry.aliases
        if spelt or (untagged.lower() == text.lower() and not _spells_formula(entry)):
            found.append(entry)
    if len({entry.formula for entry in found}) > 1:
        names = ", ".join(entry.name for entry in found[:8])
        raise InputError(f"{quoted(text)} could be several substances: {names}. Use one of those names.")
    return found


def _with_other_formula_spelling(text: str, find: Finder) -> list[Entry]:
    """Match a record's own tag after another spelling of its formula: `O3Al2(a)`."""
    wanted = split_name(text)
    formula = try_formula(wanted.stem)
    if not formula or not (wanted.qualifier or wanted.tag):
        return []
    entries = [entry for entry in find(str(formula)) if entry.formula == str(formula)]
    return [entry for entry in entries if split_name(entry.name)._replace(stem=wanted.stem) == wanted]


def _named_with_formula(entry: Entry, formula: Formula) -> bool:
    """Tell whether a name has this formula though the record rounds it, as `Fe.947O(cr)` does."""
    return set(entry.elements) == set(formula) and try_formula(split_name(entry.name).stem) == formula


def _spells_formula(entry: Entry) -> bool:
    name = split_name(entry.name)
    return not name.qualifier and try_formula(name.stem) is not None


def _is_sum_formula(text: str) -> bool:
    return names_each_element_once(text) and "(" not in text
