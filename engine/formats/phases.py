"""The phase of a record whose format has no field for it, or only says "condensed"."""

import math
import re

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.thermo.curves import Curve
from thermoterm.engine.thermo.substance import Phase

_WORDS: dict[Phase, str] = {
    "gas": "g|gas|gaseous|ideal gas|vapor|vapour|г|газ",
    "liquid": "l|liq|liquid|ж",
    "solid": "s|cr|sol|solid|crystal|crystalline|gr|graphite|тв|к|кр",
    "condensed": "c|cond|condensed",
}
_PHASE_OF_WORD = {word: phase for phase, words in _WORDS.items() for word in words.split("|")}
_GASEOUS_ELEMENTS = ("H2", "D2", "T2", "N2", "O2", "F2", "Cl2", "He", "Ne", "Ar", "Kr", "Xe", "Rn", "e-")
_SACKUR_TETRODE = -1.1517  # S/R of an ideal gas of 1 g/mol at 1 K and 1 bar


def phase_of_word(word: str) -> Phase | None:
    return _PHASE_OF_WORD.get(word.strip(" ().").lower())


def is_gaseous_element(formula: Formula) -> bool:
    """Tell whether this is the reference form of an element that is a gas at every temperature."""
    return str(formula) in _GASEOUS_ELEMENTS


def condensed_phase(label: str) -> Phase:
    """Tell liquid from solid by the tag of a name that is known not to be a gas's."""
    tag = split_name(label[:200]).tag
    return "liquid" if phase_of_word(tag) == "liquid" else "solid" if tag else "condensed"


def guess_phase(label: str, formula: Formula, curve: Curve | None, among_solids: bool = False) -> Phase:
    """Go by the tag and the entropy. Mechanisms tag excited gases much like solids: CH2(S), O2(a)."""
    tag = split_name(label[:200]).tag
    named = phase_of_word(tag)
    if named and tag.lower() != "s" and not (among_solids and tag == "c"):
        return named
    if among_solids or _too_orderly_for_gas(formula, curve):
        return condensed_phase(label)
    is_large = sum(formula.atoms.values()) > 4
    return "solid" if is_large and (named or re.fullmatch("[IV]+|alpha|beta|gamma|[α-ω]", tag)) else "gas"


def _too_orderly_for_gas(formula: Formula, curve: Curve | None) -> bool:
    """No gas has less entropy than its translation gives it. A margin is left for misprints."""
    if not (curve and curve.spans and formula.is_real and formula.molar_mass > 0):
        return False
    T = min(max(T_REF, curve.spans[0][0]), curve.spans[0][1])
    translation = R * (1.5 * math.log(formula.molar_mass * 1e3) + 2.5 * math.log(T) + _SACKUR_TETRODE)
    return 0 < curve.at(T)[2] < 0.9 * translation
