"""Searching every source by formula, name or elements, best match first."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from thermoterm.engine.chemistry.common_names import common_names_starting
from thermoterm.engine.chemistry.elements import ELECTRON, is_element
from thermoterm.engine.chemistry.notation import plain_text, split_tag, try_formula
from thermoterm.engine.chemistry.states import CONDENSED_PHASES, PHASES, phase_of_word, phases_of_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.alloys import database_parts
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.identity import SHORTEST_NAME
from thermoterm.engine.store.names import NOTHING, Match, match_name
from thermoterm.engine.store.source import Source
from thermoterm.engine.store.store import Store

_SEARCHES_KEPT = 200
_COMMON_NAMES_TRIED = 4
_FEW_HITS = 500  # with fewer, filtering the hits of the previous keystroke is quicker than a new scan


def parse_elements(text: str) -> list[str]:
    """Read `C,H,O`, `C H O` or `C-H-O`. Any letter case will do, since each symbol stands alone."""
    symbols = []
    for word in re.finditer(r"[^\s,;-]+", plain_text(text)):
        if not is_element(word[0].capitalize()):
            raise InputError(
                f"Unknown element {quoted(word[0])}. List symbols, as in C,H,O.", text, word.start()
            )
        symbols.append(word[0].capitalize())
    return symbols


def search(store: Store, text: str = "", elements: str = "", phase: str = "") -> list[Entry]:
    """Return the substances that match `text`, are made only of `elements`, and have `phase`.

    A `text` of symbols with separators, such as `Fe-O` or `C H O`, also lists what they can make.
    """
    return list(search_lazily(store, text, elements, phase).entries)


class Matches(NamedTuple):
    entries: Iterator[Entry]  # lazy, so the first screenful costs little however many there are
    forms: int  # how many records the text means as a name


def search_lazily(store: Store, text: str = "", elements: str = "", phase: str = "") -> Matches:
    """Like `search`, but find each entry only when it is asked for."""
    wanted = _phases_wanted(phase)
    sources = list(store.sources())
    text = " ".join(plain_text(text[:200]).split())
    found, forms = (
        _ranked(store, sources, text) if text else (chain.from_iterable(s.entries for s in sources), 0)
    )
    if parts := database_parts(store.active):
        from thermoterm.engine.store.end_members import matching_entries

        found = chain(found, matching_entries(parts, text))
    if elements.strip():
        found = _made_of(found, parse_elements(elements))
    if phase:
        found = (entry for entry in found if entry.phase in wanted)
    return Matches(found, forms)


def _phases_wanted(word: str) -> tuple[str, ...]:
    if not word:
        return PHASES
    phase = phase_of_word(word)
    if phase is None:
        raise InputError(f"Unknown phase {quoted(word)}. Use {', '.join(PHASES)}.")
    return CONDENSED_PHASES if phase == "condensed" else (phase,)


def names_starting(store: Store, text: str, most: int) -> list[str]:
    """Return the shown names that could finish `text`, shortest first."""
    entries = islice(_containing(list(store.sources()), text, starts_only=True), most)
    names = list(dict.fromkeys(entry.name for entry in entries))
    return names or [name for name in common_names_starting(text, most) if store.knows(name)]


def prepare_search(store: Store) -> None:
    """Do ahead of time the work that keystrokes would otherwise wait for."""
    common_names_starting("", 0)
    _meaning(store, "ethyl salt")  # compiles the rules for systematic names
    for source in store.sources():
        source.prepare_keys()
        if source not in _PREPARED:
            _PREPARED[source] = _NameIndex(source.entries)


def _made_of(entries: Iterable[Entry], symbols: Sequence[str]) -> Iterator[Entry]:
    wanted, allowed = set(symbols), {*symbols, ELECTRON}
    return (e for e in entries if allowed.issuperset(e.elements) and not wanted.isdisjoint(e.elements))


def _ranked(store: Store, sources: Sequence[Source], text: str) -> Matches:
    """Return what the text means as a name, and then the entries that only resemble it."""
    exact, forms = _exact_matches(store, sources, text)
    others = _unseen(_resembling(store, sources, text), set(exact))
    phases = phases_of_tag(split_tag(text)[1])
    if phases:
        others = (entry for entry in others if entry.phase in phases)
    return Matches(chain(exact, others), forms)


def _exact_matches(store: Store, sources: Sequence[Source], text: str) -> tuple[dict[Entry, None], int]:
    """Return what the text means and how many records that is; then its matches in each source."""
    meant = _meaning(store, text)
    entries = [*_room_temperature_first(store, meant.entries), *meant.isomers]
    for source in sources:
        match = _match_in(source, text)
        entries += [*match.entries, *match.isomers]
    return dict.fromkeys(entries), len(meant.entries)


def _unseen(entries: Iterable[Entry], seen: set[Entry]) -> Iterator[Entry]:
    for entry in entries:
        if entry not in seen:
            seen.add(entry)
            yield entry


def _resembling(store: Store, sources: Sequence[Source], text: str) -> Iterable[Entry]:
    """Return the compounds of a system such as `Fe-O`, or else the entries whose names contain the text."""
    symbols = re.split(r"[ ,-]+", text.strip(" ,"))
    if len(symbols) > 1 and all(map(is_element, symbols)):
        system = _made_of(chain.from_iterable(source.entries for source in sources), symbols)
        return sorted(system, key=lambda entry: (ELECTRON in entry.elements, -len(entry.elements)))
    stem, tag = split_tag(text)
    stem = stem if phases_of_tag(tag) else text
    formula = try_formula(stem)
    if formula and len(formula.atoms) > 1 and not stem.isupper():  # NiO is no part of niobium
        return (entry for entry in _containing(sources, stem) if stem in entry.name)
    return chain(_containing(sources, stem), _with_common_names(store, stem))


def _with_common_names(store: Store, start: str) -> Iterator[Entry]:
    """Yield what the common names that start so mean."""
    for name in common_names_starting(start, _COMMON_NAMES_TRIED) if len(start) >= SHORTEST_NAME else ():
        yield from _meaning(store, name).entries


def _meaning(store: Store, text: str) -> Match:
    try:
        return store.match(text)
    except InputError:
        return NOTHING


def _match_in(source: Source, text: str) -> Match:
    try:
        return match_name(text, source.with_key)
    except InputError:
        return NOTHING


def _room_temperature_first(store: Store, entries: list[Entry]) -> list[Entry]:
    def stability(entry: Entry) -> tuple[float, float]:
        if entry.Tmin is None or entry.Tmax is None or entry.Tmin == entry.Tmax:
            return math.inf, 0.0
        distance = max(entry.Tmin - T_REF, T_REF - entry.Tmax, 0)
        return distance, 0.0 if distance else store.substance(entry).state(T_REF, extrapolate=True).G

    return sorted(entries, key=stability) if len(entries) > 1 else entries


def _containing(sources: Sequence[Source], text: str, starts_only: bool = False) -> Iterator[Entry]:
    """Yield the entries that start with `text` as typed, those that do in any case, and then the rest."""
    lower = text.lower()
    indexes = [_PREPARED.get(source) or _NameIndex(source.containing(lower)) for source in sources]
    passes = [(f"\n{text}", False), (f"\n{lower}", True)]  # each name follows a line break
    if not starts_only:
        passes.append((lower, True))
    seen = set()
    for needle, any_name in passes:
        for names in indexes:
            for entry in names.having(needle, any_name):
                if id(entry) not in seen:
                    seen.add(id(entry))
                    yield entry


class _NameIndex:
    """The names of entries, shortest first, joined into one text so that one string search covers them."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = sorted(entries, key=_order)
        self.shown = _joined([f"\n{entry.name}" for entry in self.entries])
        self.all = _joined(["\n".join(["", e.name, e.label, *e.aliases]).lower() for e in self.entries])
        self._hits: dict[tuple[str, bool], list[int]] = {}  # of searches that were read to their end

    def having(self, needle: str, any_name: bool) -> Iterator[Entry]:
        """Yield the entries with `needle` in their shown name or, with `any_name`, in any of their names."""
        hits = []
        for index in self._hit_indices(needle, any_name):
            hits.append(index)
            yield self.entries[index]
        if len(self._hits) >= _SEARCHES_KEPT:
            self._hits = {}
        self._hits[needle, any_name] = hits

    def _hit_indices(self, needle: str, any_name: bool) -> Iterator[int]:
        """Yield the indices of the hits. As the user types on, only the previous hits need checking."""
        text, ends = self.all if any_name else self.shown
        earlier = self._hits.get((needle, any_name), self._hits.get((needle[:-1], any_name)))
        if earlier is not None and len(earlier) < _FEW_HITS:
            yield from (i for i in earlier if needle in text[ends[i - 1] if i else 0 : ends[i]])
            return
        start = 0
        while 0 <= (hit := text.find(needle, start)) < len(text):
            index = bisect_right(ends, hit)
            yield index
            start = ends[index]


_PREPARED: WeakKeyDictionary[Source, _NameIndex] = WeakKeyDictionary()


def _joined(texts: list[str]) -> tuple[str, list[int]]:
    """Return the texts as one, and where each ends in it."""
    return "".join(texts), list(accumulate(map(len, texts)))


def _order(entry: Entry) -> tuple[int, str, bool, float]:
    """Put the phases of one substance together, from cold to hot, and those with no curve last."""
    stem = split_tag(entry.name)[0]
    return len(stem), stem, entry.Tmin == entry.Tmax, entry.Tmax or 0.0
