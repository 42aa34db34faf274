"""The leave-one-out errors of the rules for solids, on the bundled data."""

import math
from collections import Counter
from functools import cache
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.estimates.combine import summed
from thermoterm.engine.estimates.constituents import ANIONS, usual_constituents
from thermoterm.engine.estimates.known_solids import bundled_solids
from thermoterm.engine.estimates.result import Accuracy, Residual, accuracy

_TESTS = (("S", T_REF), ("Cp", T_REF), ("Cp", 1000.0))


class Rule(NamedTuple):
    """How an estimate was made. What is not summed over constituents comes from increments."""

    summed_Cp: bool
    summed_S: bool
    elemental: bool  # the constituents are elements
    unseen: bool  # the increments were fitted without one of its elements


@cache
def rule_accuracy(rule: Rule) -> tuple[list[Accuracy], str]:
    """Return the errors over the compounds that the rule can be used for, and say which those are."""
    solids = bundled_solids()
    terms = {f: usual_constituents(f, solids.materials) if rule.summed_Cp else [] for f in solids.compounds}
    counts = Counter(symbol for formula in solids.compounds for symbol in formula)

    def predict(formula: Formula, quantity: str, T: float) -> float:
        if rule.summed_S if quantity == "S" else rule.summed_Cp:
            return summed(terms[formula], quantity, T)
        if T != T_REF:
            return math.nan if rule.unseen else solids.increment_curve(formula, 0.0, 0.0).at(T)[0]
        fit = solids.increments(quantity, T)
        return (fit.without(min(formula, key=counts.__getitem__)) if rule.unseen else fit).predict(formula)

    tested = [
        material
        for formula, material in solids.compounds.items()
        if not rule.summed_Cp or (terms[formula] and formula.keys().isdisjoint(ANIONS) == rule.elemental)
    ]
    found = []
    for quantity, T in _TESTS:
        values = ((m, summed([(1, m)], quantity, T), predict(m.formula, quantity, T)) for m in tested)
        residuals = (
            Residual(m.substances[0], quantity, T, y, z, "") for m, y, z in values if not math.isnan(y + z)
        )
        found += accuracy(f"{quantity} at {T:g} K", residuals)
    return found, _which(rule)


def _which(rule: Rule) -> str:
    if rule.summed_Cp:
        return "carbides and borides" if rule.elemental else "mixed oxides and fluorides"
    return "solid compounds" + (", each without any compound of its rarest element" if rule.unseen else "")
