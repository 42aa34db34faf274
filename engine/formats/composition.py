"""Reading the element symbols and counts of the fixed-column formats, such as `C   1O   2`."""

import math
import re
from collections.abc import Iterable

from thermoterm.engine.chemistry.elements import is_element, proper_symbol
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import formulas_in_name
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.units.numbers import parse_number

Pairs = list[tuple[str, float]]
_COUNT = r"-?(?:[0-9]{1,12}\.?[0-9]{0,20}|\.[0-9]{1,20})"
_ORGANIC = ("C", "H", "N", "O")
_FIELD = re.compile(rf" *([A-Za-z]{{1,2}}) *({_COUNT}) *|[ 0.]*|[A-Za-z]{{1,2}} +")
_PAIR = re.compile(rf"[\s&]*([A-Za-z]{{1,2}})\s*({_COUNT})")
_FILLER = re.compile(r"(?:\s+[0.]+)*[\s&]*")


def in_fields(text: str, width: int) -> Pairs | None:
    """Read fields of one width, or return None if the text does not keep to them."""
    pairs, text = [], plain_text(text)
    for at in range(0, len(text), width):
        found = _FIELD.fullmatch(text, at, at + width)
        if not found:
            return None
        if found[1]:
            pairs.append((found[1], float(found[2])))
    return pairs


def in_words(text: str) -> Pairs | None:
    """Read `C 160.00 H 115`, or return None if there is anything else."""
    pairs, at, text = [], 0, plain_text(text)
    while found := _PAIR.match(text, at):
        pairs.append((found[1], float(found[2])))
        at = found.end()
    return pairs if _FILLER.fullmatch(text, at) else None


def at_end(text: str, label: str = "") -> Pairs:
    """Read the elements that end a line whose columns are lost; return none if they are ambiguous.

    The first symbol may touch the code before it (`thermC 2H 6`), and the last count may touch a filler
    of zeros (`H 80 00` for H8). A reading that matches the formula in the record's `label` is taken first.
    """
    candidates = _lists_ending(text)
    named = formulas_in_name(label)
    for _, pairs in candidates:
        for choice in (pairs, _without_filler_zero(pairs)):
            if to_formula(choice) in named:
                return choice
    for start, pairs in candidates:
        before = text[:start]
        if _may_start_with_code(pairs[0][0].upper(), before):
            continue
        may_have_earlier_element = re.search(r"[A-Za-z] +[0-9]{1,2}\.?$", before)
        is_last_count_doubtful = len(pairs) == 3 and re.search(r"[1-9]0 +0$", text)
        if may_have_earlier_element or is_last_count_doubtful:
            return []
        return _without_filler_zero(pairs) if re.search(r"[1-9]0 +00(?: +0+)*$", text) else pairs
    return []


def _lists_ending(text: str) -> list[tuple[int, Pairs]]:
    """Return each list of real elements that runs to the end of `text`, with its start; longest first."""
    found = []
    for start, char in enumerate(text[:100]):
        pairs = in_words(text[start:]) if char.isalpha() else None
        if pairs and all(is_element(proper_symbol(symbol)) for symbol, _ in pairs):
            found.append((start, pairs))
    return found


def _may_start_with_code(symbol: str, before: str) -> bool:
    """Tell whether a first symbol may include letters of the code before it, as `AC` does in `ATcT/AC 2`."""
    return symbol not in _ORGANIC and (before[-1:].isalpha() or symbol[-1] in _ORGANIC)


def _without_filler_zero(pairs: Pairs) -> Pairs:
    symbol, count = pairs[-1]
    return [*pairs[:-1], (symbol, count / 10 if count % 10 == 0 else count)]


def to_formula(pairs: Iterable[tuple[str, float | str]]) -> Formula:
    """Make a formula of symbols in any letter case; raise InputError at a bad symbol or count."""
    counts = [(proper_symbol(plain_text(s)), parse_number(n) if isinstance(n, str) else n) for s, n in pairs]
    for symbol, count in counts:
        if not re.fullmatch("[A-Za-z]{1,20}", symbol):
            raise InputError(f"{quoted(symbol)} is not an element symbol")
        if count and not 1e-12 < abs(count) < 1e12:
            raise InputError(f"the count of {symbol} is {count:g}")
    return Formula(counts)


def from_name(label: str, molar_mass: float | None) -> Formula | None:
    """Return the formula that a name spells, if it is the only one or has the stated mass (kg/mol)."""
    formulas = formulas_in_name(label)
    if molar_mass:
        formulas = [formula for formula in formulas if has_molar_mass(formula, molar_mass)]
    return formulas[0] if len(formulas) == 1 else None


def has_molar_mass(formula: Formula, molar_mass: float) -> bool:
    """Tell whether a formula has this molar mass, in kg/mol, to within 0.2%."""
    return formula.is_real and math.isclose(formula.molar_mass, molar_mass, rel_tol=2e-3)
