"""The `reac` dataset."""

from __future__ import annotations

import re

from thermoterm.engine import limits
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.decks import unit_words
from thermoterm.engine.decks.deck import FUEL, NAME, OXIDANT, DeckReactant
from thermoterm.engine.decks.words import Word, Words
from thermoterm.engine.errors import quoted

_ROLES = {"fu": FUEL, "ox": OXIDANT, "na": NAME}
_ELEMENT = re.compile(r"([A-Z][A-Za-z]?)([0-9]{1,6}(?:\.[0-9]{0,12})?)?,?")


def read_reactants(words: Words, warnings: list[str]) -> list[DeckReactant]:
    reactants: list[DeckReactant] = []
    for word in words:
        if role := _ROLES.get(word.text[:2]):
            if not (name := words.next_text()):
                raise words.error(word, "needs the name of a reactant.")
            if len(reactants) == limits.DECK_REACTANTS:
                raise words.error(word, f"is past the limit of {limits.DECK_REACTANTS} reactants.")
            reactants.append(DeckReactant(role, name, word.line))
        elif not reactants:
            raise words.error(word, "comes before any reactant. Start each with fuel, oxid or name.")
        elif word.text[0] in "wm":
            _read_amount(words, word, reactants)
        elif not _read_property(words, word, reactants[-1]):
            if word.is_number or word.has_equals or words.numbers():
                raise words.error(word, "is not understood among the reactants. Keywords are in lower case.")
            warnings.append(f"Line {word.line}: {quoted(word.text)} is not a word of CEA, and is ignored.")
    return reactants


def _read_amount(words: Words, word: Word, reactants: list[DeckReactant]) -> None:
    if word.text.startswith(("mas", "mw")):
        raise words.error(word, "would be read by CEA as moles, without a warning. Use wt or moles.")
    last = reactants[-1]
    last.amount, last.by_moles = words.one_number(word), word.text[0] == "m"
    if last.amount < 0:
        raise words.error(word, "cannot be negative.")
    if any(one.amount is not None and one.by_moles != last.by_moles for one in reactants):
        raise words.error(word, "mixes moles with weights. Give all the reactants in one of them.")


def _read_property(words: Words, word: Word, reactant: DeckReactant) -> bool:
    """Read a temperature, an energy, a density or an element; return False if the word is none of them."""

    def value(measure: unit_words.Measure) -> float:
        return unit_words.in_si(words, word, measure, [words.one_number(word)])[0]

    if word.text[0] == "t":
        reactant.T = value(unit_words.TEMPERATURE) or None  # to CEA, 0 K is no temperature
        if not 0 <= (reactant.T or 0) <= limits.TEMPERATURE:
            raise words.error(word, f"must lie between 0 and {limits.TEMPERATURE:g} K.")
    elif word.text[0] in "hu":
        reactant.energy, reactant.is_internal_energy = value(unit_words.ENERGY), word.text[0] == "u"
    elif word.text.startswith(("rho", "den")):
        reactant.density = value(unit_words.DENSITY)
    elif found := _ELEMENT.fullmatch(word.text):
        symbol, counts = found[1].title(), [float(found[2])] if found[2] else words.numbers() or [1.0]
        if symbol not in elements() or symbol == "T":
            raise words.error(word, "is not an element" + (". Write t." if symbol == "T" else "."))
        if len(counts) > 1 or not 0 <= counts[0] < 1e6:
            raise words.error(word, "is an element here, and needs one count of its atoms, from 0 up.")
        if counts[0]:
            reactant.atoms[symbol] = reactant.atoms.get(symbol, 0.0) + counts[0]
    else:
        return False
    return True
