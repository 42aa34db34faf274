"""The name that a record is shown by, and the formula that a source's name spells."""

import re

from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import (
    case_spellings,
    plain_text,
    split_name,
    split_tag,
    try_formula,
)
from thermoterm.engine.chemistry.states import RECORD_TAGS, Phase


def shown_name(label: str, formula: Formula, is_gas: bool) -> str:
    """Return the source's name with element symbols in proper case, and `(g)` on a gas.

    >>> shown_name("ALCL3", Formula({"Al": 1, "Cl": 3}), is_gas=True)
    'AlCl3(g)'
    """
    label = " ".join(label.split())
    stem = split_name(label[:200]).stem
    name = _in_proper_case(stem, formula) + label[len(stem) :]
    return re.sub(r"\([gG]\)$", "", name) + "(g)" if is_gas else name


def record_name(label: str, formula: Formula, phase: Phase) -> str:
    """Return the shown name, with a tag where it would otherwise be a bare formula, which means all phases.

    >>> record_name("AL2O3", Formula({"Al": 2, "O": 3}), "solid")
    'Al2O3(cr)'
    """
    name = shown_name(label, formula, phase == "gas")
    parts = split_name(name)
    is_bare = phase != "gas" and not (parts.qualifier or parts.tag) and try_formula(name) is not None
    return f"{name}({RECORD_TAGS[phase]})" if is_bare else name


def qualified(name: str, qualifier: str) -> str:
    """Add a qualifier to a name, to tell the record from others of the same name.

    >>> qualified("C3H4(g)", "allene"), qualified("C3H4,cyclo(g)", "#2"), qualified("ZnS(cr)", "#2")
    ('C3H4,allene(g)', 'C3H4,cyclo#2(g)', 'ZnS,#2(cr)')
    """
    rest = split_tag(name)[0]
    joint = "" if qualifier.startswith("#") and split_name(rest).qualifier else ","
    return rest + joint + qualifier + name[len(rest) :] if qualifier else name


def formulas_in_name(label: str, trust_case: bool = True) -> list[Formula]:
    """Return the formula that a name spells or, if it is all in one case, each that it could."""
    stem = split_name(plain_text(label[:200])).stem.replace("=", "").strip("*")
    stem = re.sub(r"^(?:[a-z]{1,5}|[0-9,]+)-(?=[A-Z(])", "", stem)  # n-C4H10, 1,3-C4H6
    formula, has_one_case = try_formula(stem), stem.islower() or stem.isupper()
    if (formula and trust_case) or not has_one_case:
        return [formula] if formula else []
    spelt = map(try_formula, case_spellings(stem, list(elements())))
    return list(dict.fromkeys(formula for formula in spelt if formula is not None))


def _in_proper_case(stem: str, formula: Formula) -> str:
    """Respell only where the result is the record's formula, so that `nc7h16` and `HAN` stay."""
    if stem in ("E", "E-") and not formula.atoms:
        return stem.lower()
    if stem.isascii() and stem.isupper() and all(len(symbol) == 1 for symbol in formula):
        return stem
    spellings = case_spellings(plain_text(stem), list(formula.atoms))
    if spellings == [stem]:
        return stem
    return next((spelling for spelling in spellings if _has_atoms_of(spelling, formula)), stem)


def _has_atoms_of(spelling: str, formula: Formula) -> bool:
    spelt = try_formula(spelling.replace("-", ""))
    return spelt is not None and spelt.atoms == formula.atoms
