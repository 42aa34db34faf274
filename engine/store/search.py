"""Searching every source by formula, name or elements, best match first."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from thermoterm.engine.chemistry.elements import ELECTRON, is_element
from thermoterm.engine.chemistry.notation import plain_text, split_tag, try_formula
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.names import match_name, phases_of_tag
from thermoterm.engine.store.source import Source
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import PHASES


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
    if phase and phase not in PHASES:
        raise InputError(f"Unknown phase {quoted(phase)}. Use {', '.join(PHASES)}.")
    sources = list(store.sources())
    text = " ".join(plain_text(text[:200]).split())
    found = _ranked(sources, text) if text else [entry for s in sources for entry in s.entries]
    if elements.strip():
        found = _made_of(found, parse_elements(elements))
    if phase:
        wanted = PHASES[1:] if phase == "condensed" else (phase,)
        found = [entry for entry in found if entry.phase in wanted]
    return found


def names_starting(store: Store, text: str, most: int) -> list[str]:
    """Return the shown names that could finish `text`, shortest first."""
    tiers = [_words(source).matching(text) for source in store.sources()]
    entries = [entry for tier in (0, 1) for found in tiers for entry in found[tier][:most]]
    return list(dict.fromkeys(entry.name for entry in entries))[:most]


def prepare_search(store: Store) -> None:
    """Do ahead of time the work that the first keystroke would otherwise wait for."""
    for source in store.sources():
        _words(source).matching("c")


def _made_of(entries: Iterable[Entry], symbols: Sequence[str]) -> list[Entry]:
    allowed = {*symbols, ELECTRON}
    return [e for e in entries if allowed.issuperset(e.elements) and not set(symbols).isdisjoint(e.elements)]


def _ranked(sources: Sequence[Source], text: str) -> list[Entry]:
    stem, tag = split_tag(text)
    phases = phases_of_tag(tag)
    exact = [entry for source in sources for entry in _exact(source, text)]
    word = stem if phases else text
    tiers = zip(*(_words(source).matching(word) for source in sources), strict=True)
    near = [entry for tier in tiers for entries in tier for entry in entries]
    if phases:
        near = [entry for entry in near if entry.phase in phases]
    symbols = re.split(r"[ ,-]+", text.strip(" ,"))
    if len(symbols) > 1 and all(map(is_element, symbols)):
        system = _made_of((entry for source in sources for entry in source.entries), symbols)
        near = sorted(system, key=lambda entry: (ELECTRON in entry.elements, -len(entry.elements)))
    if not exact:
        return near
    seen = {entry.name for entry in exact}
    return exact + [entry for entry in near if entry.name not in seen or entry not in exact]


def _exact(source: Source, text: str) -> list[Entry]:
    """Return what the text means as a name, the form for room temperature first, then its isomers."""
    try:
        entries, isomers = match_name(text, source.with_key)
    except InputError:
        return []
    if len(entries) > 1:
        from thermoterm.engine.thermo.material import Material

        stable = Material(text, [source.substance(entry) for entry in entries]).at_room_temperature
        entries = sorted(entries, key=lambda entry: entry.name != stable.name)
    if not entries and (formula := try_formula(text)) and not split_tag(text)[1]:
        return [entry for entry in source.with_key(str(formula)) if entry.formula == str(formula)]
    return [*entries, *isomers]


def _order(entry: Entry) -> tuple[str, bool, float]:
    """Put the forms of one substance together, from cold to hot, and those with no curve last."""
    return split_tag(entry.name)[0], entry.Tmin == entry.Tmax, entry.Tmax or 0.0


class _Words:
    """A source's names, shortest first, ready for substring search."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.searches = 0

    @cached_property
    def everything(self) -> list[tuple[str, Entry]]:
        return self.listed(self.source.entries)

    @staticmethod
    def listed(entries: list[Entry]) -> list[tuple[str, Entry]]:
        ordered = sorted(entries, key=lambda entry: (len(split_tag(entry.name)[0]), _order(entry)))
        return [("\n".join([e.name, e.label, *e.aliases]).lower(), e) for e in ordered]

    def matching(self, text: str) -> tuple[list[Entry], list[Entry], list[Entry]]:
        """Return the entries that start with `text` as typed, those that do in any case, and the rest."""
        lower = text.lower()
        self.searches += 1
        # One long search from the shell is quicker straight from the index.
        once = self.searches == 1 and len(text) > 2
        words = self.listed(self.source.containing(lower)) if once else self.everything
        hits = [pair for pair in words if lower in pair[0]]
        typed, start, inside, after_break = [], [], [], f"\n{lower}"
        for names, entry in hits:
            if entry.name.startswith(text):
                typed.append(entry)
            elif names.startswith(lower) or after_break in names:
                start.append(entry)
            else:
                inside.append(entry)
        return typed, start, inside


@lru_cache(maxsize=64)
def _words(source: Source) -> _Words:
    return _Words(source)
