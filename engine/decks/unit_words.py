"""The unit in a word such as `p,atm`.

CEA looks for a few letters anywhere in the word, and otherwise takes its default: `p,kpa=70` is 70 bar to it.
So each word is read twice, as CEA does and as a person does, and is accepted only if the two agree.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from thermoterm.engine.constants import ATM
from thermoterm.engine.decks.words import WORD_LENGTH, Word, Words
from thermoterm.engine.units.quantities import Unit, parse_unit

PSI = ATM / 14.696006  # CEA's own value
# CEA's abbreviations, and their spellings in units/quantities.py.
_ABBREVIATIONS = (
    (r"\*\*", ""),
    (r"(?i)\bcc\b", "cm3"),
    (r"(?i)\bcu\.?-?m\b", "m3"),
    (r"(?i)^deg(rees?)?[-._]?(?=.)", ""),
    (r"^mmh$", "mmHg"),
    (r"^atm[a-z]+$", "atm"),
    (r"(?i)joules?", "J"),
    (r"(?i)calories?", "cal"),
    (r"(?i)\bg-?mole?\b", "mol"),
)


class Measure(NamedTuple):
    stems: tuple[str, ...]  # what may stand before the unit
    as_cea: Callable[[str], str]  # the unit that CEA takes a word to have
    advice: str
    short: tuple[str, ...] = ()  # partial units that CEA's manual allows


def _first_within(default: str, **units: str) -> Callable[[str], str]:
    return lambda word: next((unit for letters, unit in units.items() if letters in word), default)


def _temperature_unit(word: str) -> str:
    scales = [scale for scale in "RCF" if scale.lower() in word]
    return " and then ".join(scales) or "K"


def _energy_unit(word: str) -> str:
    return f"{'k' if 'k' in word else ''}{'cal' if 'c' in word else 'J'}/mol"


TEMPERATURE = Measure(("temperature", "temp", "t1", "t0", "t"), _temperature_unit, "t,k  t,c  t,r or t,f")
PRESSURE = Measure(
    ("pressure", "press", "pres", "pinj", "pin", "pc", "p1", "p0", "p", ""),
    _first_within("bar", psi="psi", mmh="mmHg", atm="atm"),
    "p,bar  p,atm  p,psia or p,mmhg",
)
DENSITY = Measure(
    ("density", "dens", "den", "rho"),
    _first_within("g/cm3", kg="kg/m3"),
    "rho,g/cc or rho,kg/m**3",
    ("kg", "g"),
)
VOLUME = Measure(("volume", "vol", "v"), _first_within("cm3/g", kg="m3/kg"), "v,cc/g or v,m**3/kg", ("kg",))
ENERGY = Measure(
    ("hf", "h0", "h", "u"),
    _energy_unit,
    "h,j/mol  h,kj/mol  h,cal/mol or h,kcal/mol",
    (
        "j",
        "J",
        "kj",
        "kJ",
        "k",
        "c",
        "kc",
        "cal",
        "kcal",
        "c/mol",
        "kc/mol",
        "j/m",
        "kj/m",
        "cal/m",
        "kcal/m",
    ),
)
SPEED = Measure(("u1",), lambda word: "m/s", "u1, in m/s")


def in_si(words: Words, word: Word, measure: Measure, values: list[float]) -> list[float]:
    """Convert a word's numbers, or refuse a unit that CEA would misread."""
    taken = measure.as_cea(word.text[:WORD_LENGTH])
    unit = parse_unit(taken)
    if unit is None or not any(_agrees(text, unit, measure) for text in _unit_texts(word.text, measure)):
        raise words.error(word, f"would be read by CEA as {taken}, without a warning. Use {measure.advice}.")
    factor = PSI if taken == "psi" else unit.factor
    return [value * factor + unit.offset for value in values]


def _unit_texts(word: str, measure: Measure) -> list[str]:
    """Return what may be the unit: all that follows a comma or bracket, or else a stem."""
    parts = re.split(r"[,(\[]", word.rstrip(",)]:"), maxsplit=1)
    if len(parts) == 2:
        return [parts[1].lstrip(",([")]
    return [parts[0].removeprefix(stem).lstrip("-_.") for stem in measure.stems if parts[0].startswith(stem)]


def _agrees(text: str, taken: Unit, measure: Measure) -> bool:
    if not text:  # no unit is stated, so CEA must have taken its default
        return taken == parse_unit(measure.as_cea(""))
    if text in measure.short:
        return True
    for pattern, spelling in _ABBREVIATIONS:
        text = re.sub(pattern, spelling, text)
    meant = parse_unit(text)
    return (
        meant is not None
        and meant.base == taken.base
        and math.isclose(meant.factor, taken.factor)
        and math.isclose(meant.offset, taken.offset)
    )
