"""The message for an unknown name, with near matches."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import (
    case_spellings,
    parse_formula,
    plain_text,
    split_name,
    try_formula,
)
from thermoterm.engine.errors import InputError, UnknownNameError, quoted
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.source import Source

_MOST_OFFERED = 8


def unknown_name(name: str, sources: Sequence[Source]) -> UnknownNameError:
    where = ", ".join(source.name for source in sources)
    message, position = f"No substance is called {quoted(name)} in {where}.", 0
    if near := near_matches(name, sources):
        offers = f"{', '.join(near[:-1])} or {near[-1]}" if len(near) > 1 else near[0]
        message += f" Did you mean {offers}?"
    else:
        try:
            parse_formula(name)
        except InputError as error:
            if name[:1].isupper() and not name[1:].isalpha():
                message, position = f"{message} {error}", error.position or 0
        message += " Try a search by name, formula or elements."
    return UnknownNameError(message, name, position)


def near_matches(name: str, sources: Sequence[Source]) -> list[str]:
    """Offer other letter cases or phases; failing that, the same elements or a similar spelling."""
    stem = split_name(plain_text(name)).stem[:60]
    near = _other_cases(stem, sources) or _same_elements(stem, sources) or _similar_spelling(stem, sources)
    return list(dict.fromkeys(near))[:_MOST_OFFERED]


def _other_cases(stem: str, sources: Sequence[Source]) -> list[str]:
    """Return the formulas that `stem` spells in another letter case, or with the letter O for a zero.

    If `stem` is right as it stands, its tag was wrong, so the names of its phases are returned.
    """
    symbols = list(elements())
    near = []
    for spelling in dict.fromkeys(
        case_spellings(stem.replace("0", "O"), symbols) + case_spellings(stem, symbols)
    ):
        key = str(try_formula(spelling) or spelling)
        entries = [entry for source in sources for entry in source.with_key(key) if entry.formula == key]
        if spelling == stem:
            near += [entry.name for entry in entries]
        elif entries:
            near.append(_as_stored(spelling, entries))
    return near


def _as_stored(spelling: str, entries: list[Entry]) -> str:
    stems = [split_name(entry.name).stem for entry in entries]
    return spelling if spelling in stems or try_formula(stems[0]) is None else stems[0]


def _same_elements(stem: str, sources: Sequence[Source]) -> list[str]:
    formula = try_formula(stem)
    if formula is None:
        return []
    first_symbol = re.split("(?<=.)[^a-z]", str(formula))[0]
    entries = [e for s in sources for e in s.with_key_start(first_symbol) if set(e.elements) == set(formula)]
    by_formula = {entry.formula: split_name(entry.name).stem for entry in reversed(entries)}

    def distance(key: str) -> float:
        other = try_formula(key) or Formula()
        return sum(abs(count - other.get(symbol, 0)) for symbol, count in formula.items())

    return [by_formula[key] for key in sorted(by_formula, key=distance)[:5]]


def _similar_spelling(stem: str, sources: Sequence[Source]) -> list[str]:
    words: dict[str, str] = {}
    for source in sources:
        # One typing error leaves the start or the end intact; comparing with every name would take seconds.
        for entry in source.with_key_start(stem[:3]) + source.with_key_end(stem[-3:]):
            for word in (entry.name.removesuffix("(g)"), *entry.aliases):
                words.setdefault(word.lower(), word)
    return [words[word] for word in get_close_matches(stem.lower(), words, n=4, cutoff=0.7)]
