"""Searching every source by formula, name or elements, best match first."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from thermoterm.engine.chemistry.elements import ELECTRON, is_element
from thermoterm.engine.chemistry.notation import plain_text, split_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.names import Match, match_name, phases_of_tag
from thermoterm.engine.store.source import Source
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import PHASES

_SEARCHES_KEPT, _FEW_HITS = 200, 500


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
    entries: Iterator[Entry]  # the first screenful costs little, however many there are
    forms: int  # how many records the text means as a name


def search_lazily(store: Store, text: str = "", elements: str = "", phase: str = "") -> Matches:
    if phase and phase not in PHASES:
        raise InputError(f"Unknown phase {quoted(phase)}. Use {', '.join(PHASES)}.")
    sources = list(store.sources())
    text = " ".join(plain_text(text[:200]).split())
    found, forms = _ranked(sources, text) if text else (chain.from_iterable(s.entries for s in sources), 0)
    if forms == 1:  # an edit hides one record, and later sources may add the other forms
        forms = max(store.count(text), 1)
    if elements.strip():
        found = _made_of(found, parse_elements(elements))
    if phase:
        wanted = PHASES[1:] if phase == "condensed" else (phase,)
        found = (entry for entry in found if entry.phase in wanted)
    return Matches(found, forms)


def names_starting(store: Store, text: str, most: int) -> list[str]:
    """Return the shown names that could finish `text`, shortest first."""
    entries = islice(_containing(list(store.sources()), text, tiers=2), most)
    return list(dict.fromkeys(entry.name for entry in entries))


def prepare_search(store: Store) -> None:
    """Do ahead of time the work that keystrokes would otherwise wait for."""
    for source in store.sources():
        source.prepare_keys()
        if source not in _PREPARED:
            _PREPARED[source] = _Words(source.entries)


def _made_of(entries: Iterable[Entry], symbols: Sequence[str]) -> Iterator[Entry]:
    wanted, allowed = set(symbols), {*symbols, ELECTRON}
    return (e for e in entries if allowed.issuperset(e.elements) and not wanted.isdisjoint(e.elements))


def _ranked(sources: Sequence[Source], text: str) -> Matches:
    stem, tag = split_tag(text)
    phases = phases_of_tag(tag)
    named = [(source, match) for source in sources if (match := _exact(source, text)).entries]
    forms = _room_temperature_first(named[0][0], named[0][1].entries) if named else []
    exact = dict.fromkeys([*forms, *(entry for _, match in named for entries in match for entry in entries)])
    symbols = re.split(r"[ ,-]+", text.strip(" ,"))
    near: Iterable[Entry]
    if len(symbols) > 1 and all(map(is_element, symbols)):
        system = _made_of((entry for source in sources for entry in source.entries), symbols)
        near = sorted(system, key=lambda entry: (ELECTRON in entry.elements, -len(entry.elements)))
    else:
        near = _containing(sources, stem if phases else text)
    others = (entry for entry in near if entry not in exact and (not phases or entry.phase in phases))
    return Matches(chain(exact, others), len(forms))


def _exact(source: Source, text: str) -> Match:
    try:
        return match_name(text, source.with_key)
    except InputError:
        return Match([])


def _room_temperature_first(source: Source, entries: list[Entry]) -> list[Entry]:
    def stability(entry: Entry) -> tuple[float, float]:
        if entry.Tmin is None or entry.Tmax is None or entry.Tmin == entry.Tmax:
            return math.inf, 0.0
        distance = max(entry.Tmin - T_REF, T_REF - entry.Tmax, 0)
        return distance, 0.0 if distance else source.substance(entry).state(T_REF, extrapolate=True).G

    return sorted(entries, key=stability) if len(entries) > 1 else entries


def _containing(sources: Sequence[Source], text: str, tiers: int = 3) -> Iterator[Entry]:
    """Yield the entries that start with `text` as typed, those that do in any case, and then the rest."""
    lower = text.lower()
    lists = [_PREPARED.get(source) or _Words(source.containing(lower)) for source in sources]
    seen = set()
    for tier, needle in enumerate([f"\n{text}", f"\n{lower}", lower][:tiers]):
        for words in lists:
            for entry in words.having(needle, any_name=tier > 0):
                if id(entry) not in seen:
                    seen.add(id(entry))
                    yield entry


class _Words:
    """Names, shortest first, run together so that one string search goes through them all."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = sorted(entries, key=_order)
        self.shown = _joined([f"\n{entry.name}" for entry in self.entries])
        self.all = _joined(["\n".join(["", e.name, e.label, *e.aliases]).lower() for e in self.entries])
        self._hits: dict[tuple[str, bool], list[int]] = {}  # of searches that were read to their end

    def having(self, needle: str, any_name: bool) -> Iterator[Entry]:
        hits = []
        for index in self._places(needle, any_name):
            hits.append(index)
            yield self.entries[index]
        if len(self._hits) >= _SEARCHES_KEPT:
            self._hits = {}
        self._hits[needle, any_name] = hits

    def _places(self, needle: str, any_name: bool) -> Iterator[int]:
        """As the user types on, only the hits of the shorter text need a look."""
        (text, ends), start = self.all if any_name else self.shown, 0
        earlier = self._hits.get((needle, any_name), self._hits.get((needle[:-1], any_name)))
        if earlier is not None and len(earlier) < _FEW_HITS:
            yield from (i for i in earlier if needle in text[ends[i - 1] if i else 0 : ends[i]])
            return
        while 0 <= (hit := text.find(needle, start)) < len(text):
            index = bisect_right(ends, hit)
            yield index
            start = ends[index]


_PREPARED: WeakKeyDictionary[Source, _Words] = WeakKeyDictionary()


def _joined(texts: list[str]) -> tuple[str, list[int]]:
    return "".join(texts), list(accumulate(map(len, texts)))


def _order(entry: Entry) -> tuple[int, str, bool, float]:
    """Put the forms of one substance together, from cold to hot, and those with no curve last."""
    stem = split_tag(entry.name)[0]
    return len(stem), stem, entry.Tmin == entry.Tmax, entry.Tmax or 0.0
