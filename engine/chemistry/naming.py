"""The name that a record is shown by."""

import re

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import case_spellings, split_name, try_formula


def shown_name(label: str, formula: Formula, is_gas: bool) -> str:
    """Return the source's name with element symbols in proper case, and `(g)` on a gas.

    >>> shown_name("ALCL3", Formula({"Al": 1, "Cl": 3}), is_gas=True)
    'AlCl3(g)'
    """
    label = " ".join(label.split())
    stem = split_name(label[:200]).stem
    name = _in_proper_case(stem, formula) + label[len(stem) :]
    return re.sub(r"\([gG]\)$", "", name) + "(g)" if is_gas else name


def _in_proper_case(stem: str, formula: Formula) -> str:
    """Respell only where the result is the record's formula, so that `nc7h16` and `HAN` stay."""
    if stem in ("E", "E-") and not formula.atoms:
        return stem.lower()
    spellings = case_spellings(stem, list(formula.atoms))
    if spellings in ([], [stem]):
        return stem
    for spelling in spellings:
        spelt = try_formula(spelling.replace("-", ""))
        if spelt is not None and spelt.atoms == formula.atoms:
            return spelling
    return stem
