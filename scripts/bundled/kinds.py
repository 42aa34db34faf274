"""What kind of substance a formula is, and so how far an estimate reaches and whether it forms unasked."""

import re
from functools import reduce
from math import gcd

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import try_formula

HALOGENS = {"F", "Cl", "Br", "I"}
NON_METALS = {"H", "D", "C", "N", "O", "P", "S", "Se", "Xe", *HALOGENS}
_AIR_AND_FUEL = {"C", "H", "N", "O"}
_IN_FLUE_GAS = {*_AIR_AND_FUEL, "S", "F", "Cl"}
_NETWORK_FORMERS = {"Si", "Al", "B"}
_ACTINIDES = {"Th", "Pa", "U"}
_HARD_NON_METALS = {"O", "C", "B", "N", "Si"}

# The upper end of an estimate, in K. Beyond its true melting point a crystal stands in for its melt, which
# is a far smaller error than to leave the compound out. So these are the temperatures at which a kind has
# usually boiled or decomposed.
UPPER_LIMITS = {
    "gas": 6000.0,
    "liquid": 500.0,
    "organic": 500.0,
    "hydrate or ammine": 500.0,
    "molecular": 550.0,
    "easily decomposed": 1000.0,
    "salt": 1500.0,
    "other": 2000.0,
    "refractory": 3000.0,
}


def kind_of(stem: str, formula: Formula, phase: str) -> str:
    """Return a key of UPPER_LIMITS. `stem` is the formula as it is written."""
    symbols = set(formula)
    if phase in ("gas", "liquid"):
        return phase
    if is_organic(stem, formula):
        return "organic"
    if _is_solvate(stem, formula):
        return "hydrate or ammine"
    if len(symbols) == 1:
        return "refractory"
    if symbols <= NON_METALS or _is_volatile(stem, formula):
        return "molecular"
    if symbols & {"H", "D"} or _has_fragile_anion(stem, formula):
        return "easily decomposed"
    if symbols & HALOGENS - {"F"} or ("O" in symbols and symbols & {"C", "S", "Se", "N"}):
        return "salt"
    is_rich_in_nitrogen = formula.get("N", 0) > 0.58 * sum(formula.values())
    is_refractory = len(symbols) == 2 and symbols & _HARD_NON_METALS and not is_rich_in_nitrogen
    return "refractory" if is_refractory else "other"


def is_organic(stem: str, formula: Formula) -> bool:
    """Tell whether a compound has carbon and only non-metals, or hydrogen and carbon not as carbonate."""
    if "C" not in formula or len(formula) == 1:
        return False
    if set(formula) <= NON_METALS:
        return True
    dry = without_solvent(stem, formula)[0]
    return "H" in dry and "C" in re.sub(r"CO3|C[a-z]", "", stem)


def forms_only_if_named(stem: str, formula: Formula, phase: str, has_entropy: bool) -> bool:
    """Keep estimates out of the systems that NASA covers closely, so that a flame has the same species."""
    if is_organic(stem, formula) or set(formula) <= _AIR_AND_FUEL:
        return True
    return set(formula) <= _IN_FLUE_GAS and (phase == "gas" or not has_entropy)


def kept_from(formula: Formula) -> tuple[str, ...]:
    """Uranium's carbides and nitrides do not coexist as pure phases. Return the other's element, and why."""
    reason = "uranium's carbides and nitrides dissolve in each other, and no source has that solution"
    for own, other in ("CN", "NC"):
        if set(formula) == {"U", own}:
            return other, reason
    return ()


def without_solvent(stem: str, formula: Formula) -> tuple[Formula, float, float]:
    """Return a formula without the water and ammonia that it is written with, and how much there is of each.

    >>> dry, water, ammonia = without_solvent("Cu(NH3)4SO4·1.5H2O", try_formula("CuN4H15SO5.5"))
    >>> str(dry), water, ammonia
    ('CuO4S', 1.5, 4.0)
    """
    # The two are counted by parsing the formula with a spare element in the place of each.
    marked = re.sub(r"(\(|·[0-9./]*)H2O(?![A-Za-z0-9])", r"\1Md", stem)
    marked = re.sub(r"(\(|·[0-9./]*)NH3(?![A-Za-z0-9])", r"\1Lr", marked)
    counts = dict(try_formula(marked) or {}) if marked != stem else {}
    water, ammonia = counts.pop("Md", 0.0), counts.pop("Lr", 0.0)
    return (Formula(counts), water, ammonia) if counts else (formula, 0.0, 0.0)


def simplest(formula: Formula) -> Formula:
    """Return the smallest whole formula of the same composition."""
    whole = {symbol: round(count * 3000) for symbol, count in formula.items()}
    divisor = reduce(gcd, whole.values())
    return Formula({symbol: count // divisor for symbol, count in whole.items()})


def _is_solvate(stem: str, formula: Formula) -> bool:
    """Clays and micas are often written with water too, but hold it as hydroxyl."""
    dry, water, ammonia = without_solvent(stem, formula)
    is_hydroxide = bool(_NETWORK_FORMERS & set(dry)) and water <= dry.get("O", 0) / 3 and "S" not in dry
    return bool(ammonia) or (bool(water) and not is_hydroxide)


def _is_volatile(stem: str, formula: Formula) -> bool:
    """Carbonyls, tetroxides, mercury's halides and higher halides are crystals of molecules."""
    centres = set(formula) - HALOGENS - {"O"}
    if "(CO)" in stem:
        return True
    if len(centres) != 1:
        return False
    (centre,) = centres
    halogens = sum(formula.get(symbol, 0) for symbol in HALOGENS) / formula[centre]
    oxygen = formula.get("O", 0) / formula[centre]
    if (centre in ("As", "Sb") and halogens >= 3) or (centre == "Hg" and halogens):
        return True
    fewest = 5 if "F" in formula or centre in _ACTINIDES else 4
    return oxygen >= 3.5 if not halogens else halogens >= fewest


def _has_fragile_anion(stem: str, formula: Formula) -> bool:
    """Nitrates, nitrites, azides, chlorates and their like."""
    return bool(re.search(r"NO[23]|N3(?![0-9])|(?:Cl|Br|I)O[2-6]|C2O4|ONC", stem)) and len(formula) > 1
