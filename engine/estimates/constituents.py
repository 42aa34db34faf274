"""Which solids add up to a compound."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice, product

import numpy as np

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.combine import Terms, summed
from thermoterm.engine.thermo.material import Material

# Most electronegative first. Compounds of these are far from the sum of their elements.
ANIONS = ("F", "O", "Cl", "N", "Br", "I", "S", "Se", "H", "D")
_SLACK = 0.03  # of an element's count, so that wustite can stand for FeO
_CHOICES = 5000


def usual_constituents(formula: Formula, solids: Mapping[Formula, Material]) -> Terms:
    """Return the simple oxides of a mixed oxide and the like, the elements of an alloy, or nothing."""
    anion = _anion(formula)
    if anion is None:
        parts = [(count, solids.get(Formula({symbol: 1}))) for symbol, count in formula.items()]
        found = [(count, material) for count, material in parts if material]
        return found if len(found) == len(formula) > 1 else []
    if len(formula) < 3:
        return []
    binaries = [
        [(count / f[symbol], m) for f, m in solids.items() if len(f) == 2 and symbol in f and anion in f]
        for symbol, count in formula.items()
        if symbol != anion
    ]
    fitting = [terms for terms in islice(product(*binaries), _CHOICES) if mismatch(formula, terms) <= _SLACK]
    return min(fitting, key=lambda terms: summed(terms, "G", T_REF), default=[])


def _anion(formula: Formula) -> str | None:
    return next((symbol for symbol in ANIONS if symbol in formula), None)


def is_alloy(formula: Formula) -> bool:
    return formula.keys().isdisjoint([*ANIONS, "B", "C"])


def given_constituents(formula: Formula, materials: Sequence[Material]) -> Terms:
    """Find the amounts. They may be negative, as in BaZrO3 = BaTiO3 + ZrO2 - TiO2."""
    names = ", ".join(material.name for material in materials)
    if any(material.formula == formula for material in materials):
        raise InputError(f"{formula} cannot be its own constituent. Name simpler solids, or none.")
    symbols = sorted({*formula, *(symbol for material in materials for symbol in material.formula)})
    A = np.array([[material.formula.get(symbol, 0.0) for material in materials] for symbol in symbols])
    b = np.array([formula.get(symbol, 0.0) for symbol in symbols])
    weights = np.array(
        [1e-4 if symbol == _anion(formula) else 1.0 for symbol in symbols]
    )  # it takes the slack
    amounts, _, rank, _ = np.linalg.lstsq(A * weights[:, None], b * weights)
    if rank < len(materials):
        raise InputError(
            f"One of {names} can be made from the others, so the amounts are open. Leave it out."
        )
    terms = [(round(amount, 9), m) for amount, m in zip(amounts.tolist(), materials, strict=True)]
    if mismatch(formula, terms) > _SLACK:
        raise InputError(f"No amounts of {names} add up to {formula}.")
    return [term for term in terms if term[0]]


def mismatch(formula: Formula, terms: Terms) -> float:
    """Return the largest relative error in the count of an element."""
    total = Formula((symbol, amount * n) for amount, m in terms for symbol, n in m.formula.items())
    if any(abs(count) > 1e-6 for symbol, count in total.items() if symbol not in formula):
        return math.inf
    return max(abs(total.get(symbol, 0.0) / count - 1) for symbol, count in formula.items())
