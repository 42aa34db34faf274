"""Finding the items of a list by a few words, the best first."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_SHORTEST_MISSPELT = 5  # letters


class Item(NamedTuple):
    name: str
    about: str = ""
    key: str = ""
    words: str = ""  # searched, but not shown


def containing(items: Sequence[Item], text: str) -> list[int]:
    """Return the items that hold all the words, in their order; those that start with the text first."""
    text = text.lower().strip()
    found = (i for i, item in enumerate(items) if all(word in _text(item) for word in text.split()))
    return sorted(found, key=lambda i: not items[i].name.lower().startswith(text))


def best_matches(items: Sequence[Item], text: str) -> list[int]:
    """Rank items by the words that they match. Words that match nothing, and slips, are forgiven.

    >>> items = [Item("Equilibrium"), Item("Flame temperature", words="adiabatic"), Item("Quit", key="q")]
    >>> best_matches(items, "q"), best_matches(items, "find the adiabatik temperature")
    ([2, 0], [1])
    """
    words = _words(text) or text.split()
    if not words:
        return list(range(len(items)))
    scores = [[_score(item, word) for word in words] for item in items]
    for column, word in enumerate(words):
        if not any(row[column] for row in scores):
            for item, row in zip(items, scores, strict=True):
                row[column] = _is_misspelt(item, word)
    counts = [sum(score > 1 or len(words) == 1 for score in row if score) for row in scores]
    if not any(counts):
        counts = [sum(map(bool, row)) for row in scores]
    most = max(counts, default=0)
    found = [i for i, count in enumerate(counts) if count and count == most]
    return sorted(found, key=lambda i: (items[i].key != text.strip(), -sum(scores[i])))


def _score(item: Item, word: str) -> int:
    if word == item.key:
        return 5
    for score, text in ((4, item.name), (3, item.about), (2, item.words)):
        if any(known.startswith(word) for known in _words(text)):
            return score
    return int(word in _text(item))


def _is_misspelt(item: Item, word: str) -> int:
    from difflib import get_close_matches

    if len(word) < _SHORTEST_MISSPELT:
        return 0
    return 2 * bool(get_close_matches(word, _words(_text(item)), 1, 0.8))


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def _text(item: Item) -> str:
    return f"{item.name} {item.about} {item.words}".lower()
