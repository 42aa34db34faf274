"""Doubts about pure phases that lie side by side in an answer, where real ones would mix or combine."""

from collections.abc import Sequence

from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.doubts import kinds
from thermoterm.engine.doubts.coverage import COMPOUND_OF, InUse, is_metal
from thermoterm.engine.doubts.records import few, with_advice
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note

Pair = tuple[Substance, Substance]

_DISSOLVING_CARBON = frozenset({"Fe", "Co", "Ni", "Mn"})
_CARBON_DISSOLVES_ABOVE = 1000.0  # K; where austenite first forms
# The oxides of the first set form compounds with those of the second, and of groups 1 to 3.
_ACIDIC = frozenset(
    {"Zr", "Hf", "Sn", "Si", "Al", "B", "P", "Ti", "V", "Nb", "Ta", "Mo", "W", "Cr", "Fe", "Ge", "Ga"}
)
_BASIC = frozenset({"Zn", "Cd", "Pb", "Ni", "Co", "Mn", "Cu", "Bi"})
_WITH_ALKALIS = frozenset({"Co", "Ni", "Mn"})  # acidic beside an alkali oxide, as in LiCoO2
_ORGANICS_LAST_BELOW = 500.0  # K


def mix_above(first: Substance, second: Substance) -> float | None:
    """Return the temperature above which two condensed phases are apt to form a solution, if they are."""
    if first.formula == second.formula:
        return None
    symbols = {*first.formula, *second.formula}
    if len(first.formula) == len(second.formula) == 1:
        if all(is_metal(symbol) or symbol in ("Si", "Ge") for symbol in symbols):
            return 0.0
        return _CARBON_DISSOLVES_ABOVE if "C" in symbols and symbols & _DISSOLVING_CARBON else None
    are_salts = all(_is_salt_or_oxide(record) for record in (first, second))
    share_anion = bool(set(first.formula) & set(second.formula) & COMPOUND_OF.keys())
    return 0.0 if are_salts and share_anion and "liquid" in (first.phase, second.phase) else None


def solution_warnings(pairs: Sequence[Pair]) -> list[str]:
    if not pairs:
        return []
    template = (
        "Taken as separate pure phases, though they may form an alloy or a melt: {}. "
        "Allow a mixed melt with --solution."
    )
    names = list(dict.fromkeys(record.name for pair in pairs for record in pair))
    return [Note(template, few(names), kind=kinds.WOULD_MIX)]


def lack_double_oxide(first: Substance, second: Substance, in_use: InUse) -> bool:
    """Tell whether these are an acidic and a basic oxide, of which the sources have no compound."""
    if not all(len(record.formula) == 2 and "O" in record.formula for record in (first, second)):
        return False
    (one,), (other,) = (set(record.formula) - {"O"} for record in (first, second))
    apt = (one in _ACIDIC and _is_basic(other)) or (other in _ACIDIC and _is_basic(one))
    apt = apt or any(
        x in _WITH_ALKALIS and elements()[y].group == 1 and is_metal(y)
        for x, y in ((one, other), (other, one))
    )
    return apt and in_use.lacks_compound(one, other, "O")


def double_oxide_warnings(pairs: Sequence[Pair]) -> list[str]:
    if not pairs:
        return []
    names = few(list(dict.fromkeys(f"{first.name} and {second.name}" for first, second in pairs)))
    warning = Note("The sources in use have no double oxide of {}, so they stay apart here.", names)
    return [with_advice(warning, {*pairs[0][0].formula, *pairs[0][1].formula}, kinds.NO_COMPOUND)]


def charring_warnings(feed: Sequence[Substance], hottest: float) -> list[str]:
    """Warn that an answer with graphite has broken down organic compounds that in practice would last."""
    organics = [record for record in feed if record.formula.get("C", 0) > 1 and "H" in record.formula]
    are_fuel_gases = all(one.is_gas and len(one.formula) == 2 and one.formula["C"] < 5 for one in organics)
    if are_fuel_gases or hottest >= _ORGANICS_LAST_BELOW:
        return []
    template = (
        "At full equilibrium {} breaks down to graphite, which in practice it does not at this temperature. "
        "Name the species with --only, or the reactions with --reaction."
    )
    return [Note(template, organics[0].name, kind=kinds.TOO_SLOW)]


def _is_basic(symbol: str) -> bool:
    return symbol in _BASIC or (
        is_metal(symbol) and elements()[symbol].group <= 3 and elements()[symbol].number < 89
    )


def _is_salt_or_oxide(record: Substance) -> bool:
    has_cation = any(is_metal(symbol) or symbol in ("Si", "B") for symbol in record.formula)
    return has_cation and len(record.formula) > 1 and "H" not in record.formula
