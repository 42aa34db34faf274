"""The states that a record can be in, and every word and tag that names one."""

import re
from typing import Literal

# "condensed" is for a source that does not say whether solid or liquid. "aqueous" is a solute in its
# standard state: it has properties and can react, but is never a pure phase or a gas.
Phase = Literal["gas", "liquid", "solid", "condensed", "aqueous"]
CONDENSED_PHASES: tuple[Phase, ...] = ("liquid", "solid", "condensed")
PURE_PHASES: tuple[Phase, ...] = ("gas", *CONDENSED_PHASES)
PHASES: tuple[Phase, ...] = (*PURE_PHASES, "aqueous")

# In lower case. Each may stand in brackets after a name, or in a file's phase column.
SPELLINGS: dict[Phase, tuple[str, ...]] = {
    "gas": ("g", "gas", "gaseous", "ideal gas", "vap", "vapor", "vapour", "г", "газ"),
    "liquid": ("l", "liq", "liquid", "ж"),
    "solid": ("s", "cr", "sol", "solid", "crystal", "crystalline", "gr", "graphite", "тв", "к", "кр"),
    "condensed": ("c", "cond", "condensed"),
    "aqueous": ("aq", "aqueous", "ao", "ai", "р-р"),  # NBS writes ao for un-ionised and ai for ionised
}
GRAPHITE_TAGS = ("gr", "graphite")  # these name a polymorph as well as a state

# The tag in a record's name, as NASA spells it.
RECORD_TAGS: dict[Phase, str] = {"gas": "g", "liquid": "L", "solid": "cr", "condensed": "c", "aqueous": "aq"}
# The tag that is typed to mean all of a substance's records in a state.
TYPED_TAGS: dict[Phase, str] = {"gas": "g", "liquid": "l", "solid": "s", "condensed": "c", "aqueous": "aq"}

_PHASE_OF_WORD = {word: phase for phase, words in SPELLINGS.items() for word in words}
_COMPATIBLE: dict[str, tuple[Phase, ...]] = {
    "gas": ("gas",),
    "liquid": ("liquid", "condensed"),
    "solid": ("solid", "condensed"),
    "condensed": CONDENSED_PHASES,
    "aqueous": ("aqueous",),
}
_POLYMORPH = (
    r"(?:cr)?(?:[a-e]|[α-ω]|alpha|beta|gamma|delta|epsilon|I{1,3}|IV|VI{0,3}|[0-9])'*(?:[,-].+)?"
    r"|s[0-9]|am|amorphous|gl|glass|vit|vitreous|bcc|fcc|hcp"
)
_LONG_WORDS = [word for word in _PHASE_OF_WORD if len(word) > 2 and word.isascii()]
# Letter case is limited where a tag could be a formula: (GAS) and (Gas) are tags, but (GaS) and (Cr) are not.
_CAPITALISED = "|".join(spelling for word in _LONG_WORDS for spelling in (word.upper(), word.capitalize()))

CYRILLIC_TAG = rf"\((?:{'|'.join(word for word in _PHASE_OF_WORD if not word.isascii())})\)"
TAG = (
    rf"(?:\((?:[a-zα-ω][^()]*|[LGSC]|CR|GR|AQ|Aq|{_CAPITALISED}|(?:I{{1,3}}|IV|VI{{0,3}})(?:[',-][^()]*)?)\)"
    rf"|{CYRILLIC_TAG})"
)
"""Pattern of a bracket that is a tag, known or not, and so no part of a formula."""
WORD = rf"(?i:{'|'.join(_LONG_WORDS)})\b"
"""Pattern of a state written as a word after a name, as in `CH4 GAS`."""


def phase_of_word(word: str) -> Phase | None:
    """Return the state that a tag or word names, or None for any other text, such as a polymorph's tag.

    >>> phase_of_word("(L)"), phase_of_word("Vapour"), phase_of_word("aq"), phase_of_word("II")
    ('liquid', 'gas', 'aqueous', None)
    """
    word = word.strip(" ().").lower()
    if word.startswith(("aq,", "aq ")):  # aq, 1 m
        return "aqueous"
    return _PHASE_OF_WORD.get(word)


def phases_of_tag(tag: str) -> tuple[Phase, ...]:
    """Return the states of the records that a typed tag can mean; none if the tag names no state."""
    phase = phase_of_word(tag)
    return compatible_phases(phase) if phase else ()


def compatible_phases(phase: str) -> tuple[Phase, ...]:
    """Return the states that another record may have and still be in this one.

    >>> compatible_phases("solid"), compatible_phases("gas")
    (('solid', 'condensed'), ('gas',))
    """
    return _COMPATIBLE[phase]


def is_polymorph_tag(tag: str) -> bool:
    """Tell whether a tag is one of the usual marks of a solid's form: `a`, `β`, `II`, `b-qz`, `am`."""
    return re.fullmatch(_POLYMORPH, tag) is not None


def is_known_tag(tag: str) -> bool:
    """Tell whether a tag means something even where no record has it."""
    return phase_of_word(tag) is not None or is_polymorph_tag(tag)
