"""The leave-one-out errors of the methods for solids, on the bundled data."""

import math
from collections import Counter
from functools import cache
from typing import NamedTuple

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.estimates.constituents import ANIONS, usual_constituents
from thermoterm.engine.estimates.known_solids import KnownSolids, bundled_solids
from thermoterm.engine.estimates.result import Accuracy, Residual, at_temperature, summarise_errors
from thermoterm.engine.estimates.weighted_sum import Terms, summed, value_or_nan

_TESTED = (("S", T_REF), ("Cp", T_REF), ("Cp", 1000.0))


class SolidMethod(NamedTuple):
    """How a solid was estimated. What is not summed over constituents comes from increments."""

    summed_Cp: bool
    summed_S: bool
    from_elements: bool  # the constituents are elements
    unknown_element: bool  # the increments were fitted to no compound of one of its elements

    @property
    def tested_on(self) -> str:
        """Which of the bundled solids `solid_accuracy` measures the errors on."""
        if self.summed_Cp:
            return "carbides and borides" if self.from_elements else "mixed oxides and fluorides"
        if self.unknown_element:
            return "solid compounds, each without any compound of its rarest element"
        return "solid compounds"


@cache
def solid_accuracy(method: SolidMethod) -> list[Accuracy]:
    """Return a method's errors over the bundled compounds that it can be used for."""
    solids = bundled_solids()
    tested = _tested_compounds(method, solids)
    compound_counts = Counter(symbol for formula in solids.compounds for symbol in formula)

    def predict(formula: Formula, quantity: str, T: float) -> float:
        is_summed = method.summed_S if quantity == "S" else method.summed_Cp
        if is_summed:
            return summed(tested[formula], quantity, T)
        if T != T_REF:
            return math.nan if method.unknown_element else solids.increment_curve(formula, 0.0, 0.0).at(T)[0]
        fit = solids.increments(quantity, T)
        if method.unknown_element:
            fit = fit.without(min(formula, key=lambda symbol: compound_counts[symbol]))
        return fit.predict(formula)

    found = []
    for quantity, T in _TESTED:
        residuals = []
        for formula in tested:
            material = solids.compounds[formula]
            value, predicted = value_or_nan(material, quantity, T), predict(formula, quantity, T)
            if not math.isnan(value + predicted):
                residuals.append(Residual(material.substances[0], quantity, T, value, predicted))
        found += summarise_errors(at_temperature(quantity, T), residuals)
    return found


def _tested_compounds(method: SolidMethod, solids: KnownSolids) -> dict[Formula, Terms]:
    """Return the compounds that a method applies to, each with its constituents if the method uses any."""
    if not method.summed_Cp:
        return {formula: [] for formula in solids.compounds}
    tested = {}
    for formula in solids.compounds:
        terms = usual_constituents(formula, solids.materials)
        if terms and formula.keys().isdisjoint(ANIONS) == method.from_elements:
            tested[formula] = terms
    return tested
