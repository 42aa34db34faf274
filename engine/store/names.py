"""From a typed name to index entries. The rules are in docs/commands.md, under Names."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import plain_text, split_name, split_tag, try_formula
from thermoterm.engine.chemistry.states import GRAPHITE_TAGS, PURE_PHASES
from thermoterm.engine.chemistry.states import phases_of_tag as phases_of_tag
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.entry import Entry

Finder = Callable[[str], list[Entry]]


class Match(NamedTuple):
    entries: list[Entry]
    isomers: Sequence[Entry] = ()  # of the same formula, but not meant


def match_name(text: str, find: Finder, exact_first: bool = False) -> Match:
    """Return what `text` means among the entries that `find` gives for a key.

    With `exact_first`, a record's name means that record even where it reads as a tag: `Fe(c)`.
    """
    text = " ".join(text.split())
    for spelling in dict.fromkeys([text, plain_text(text)]):
        if (found := _match(spelling, find, exact_first)).entries:
            return found
    return Match([])


def same_species(entry: Entry) -> str:
    """Return what the phases of one isomer share."""
    name = split_name(entry.name)
    return f"{name.stem},{name.qualifier[:6]}"  # NASA cuts a liquid's name short: C4H10(L),isobut


def _match(text: str, find: Finder, exact_first: bool) -> Match:
    rest, tag = split_tag(text)
    phases = phases_of_tag(tag)
    named = [entry for entry in find(text) if text in (entry.name, entry.label)]
    bare = not tag and "," not in text and try_formula(text) is not None
    through_phases = tag in ("c", "cr", "s") and not exact_first and not any(e.phase == "gas" for e in named)
    if named and not bare and not through_phases:
        return Match([entry for entry in named if entry.name == text] or named)
    if tag.lower() in GRAPHITE_TAGS and rest.lower() not in ("c", "carbon"):
        phases = ()
    if tag and not phases:
        return Match(_respelt(text, find))
    family = _family(rest, find)
    if not phases:
        pure = _in_phases(family, PURE_PHASES)  # a solute is only meant where its tag is typed
        return pure if pure.entries else Match(named or _respelt(text, find))
    chosen = _in_phases(family, phases)
    if not chosen.entries and _is_sum_formula(rest):
        return Match(list(chosen.isomers) or named)
    return chosen if chosen.entries else Match(named)


def _in_phases(match: Match, phases: Sequence[str]) -> Match:
    entries = [entry for entry in match.entries if entry.phase in phases]
    return Match(entries, [entry for entry in match.isomers if entry.phase in phases])


def _family(text: str, find: Finder) -> Match:
    """Return every phase of what a name without a tag means."""
    formula = try_formula(text) if "," not in text else None
    if formula is not None:
        key = str(formula)
        isomers = [e for e in find(key) if e.formula == key or _spelt_as(e, formula)]
        spelt = [e for e in isomers if split_name(e.name).stem == text or text.lower() in e.aliases]
        plainly = [entry for entry in spelt if not split_name(entry.name).qualifier]
        if _is_sum_formula(text):
            spelt = plainly  # C4H10 is any butane, but HNC and CH3OCH3 name a structure
        if spelt:
            return Match(spelt, [entry for entry in isomers if entry not in spelt])
        if isomers:
            return Match(isomers)
    return Match(_by_word(text, find))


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


def _respelt(text: str, find: Finder) -> list[Entry]:
    """Match a record's own tag after another spelling of its formula: `O3Al2(a)`."""
    wanted = split_name(text)
    formula = try_formula(wanted.stem)
    entries = [entry for entry in find(str(formula)) if entry.formula == str(formula)] if formula else []
    return [entry for entry in entries if split_name(entry.name)[1:] == wanted[1:] and any(wanted[1:])]


def _spelt_as(entry: Entry, formula: Formula) -> bool:
    """Tell whether a name has this formula though the record rounds it, as `Fe.947O(cr)` does."""
    return set(entry.elements) == set(formula) and try_formula(split_name(entry.name).stem) == formula


def _spells_formula(entry: Entry) -> bool:
    name = split_name(entry.name)
    return not name.qualifier and try_formula(name.stem) is not None


def _is_sum_formula(text: str) -> bool:
    symbols = re.findall("[A-Z][a-z]?", text)
    return len(symbols) == len(set(symbols)) and "(" not in text
