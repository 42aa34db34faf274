"""Which simpler solids, in what amounts, add up to a compound."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice, product

import numpy as np

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.weighted_sum import Terms, summed
from thermoterm.engine.thermo.material import Material

# Most electronegative first. Compounds of these are far from the sum of their elements.
ANIONS = ("F", "O", "Cl", "N", "Br", "I", "S", "Se", "H", "D")
_ALLOWED_MISMATCH = 0.03  # of an element's count, so that wustite (Fe0.947O) can stand for FeO
_MOST_COMBINATIONS = 5000  # of binary compounds, to try for one formula
_ANION_WEIGHT = 1e-4  # in the least-squares balance, so that any mismatch falls on the anion


def usual_constituents(formula: Formula, solids: Mapping[Formula, Material]) -> Terms:
    """Return the simple oxides of a mixed oxide and the like, the elements of an alloy, or nothing.

    Of several sets of oxides that add up, the one of lowest Gibbs energy is taken.
    """
    anion = _anion(formula)
    if anion is None:
        return _elements(formula, solids)
    if len(formula) < 3:
        return []
    choices = [
        _binaries(symbol, count, anion, solids) for symbol, count in formula.items() if symbol != anion
    ]
    combinations = islice(product(*choices), _MOST_COMBINATIONS)
    adding_up = [terms for terms in combinations if mismatch(formula, terms) <= _ALLOWED_MISMATCH]
    return min(adding_up, key=lambda terms: summed(terms, "G", T_REF), default=[])


def given_constituents(formula: Formula, materials: Sequence[Material]) -> Terms:
    """Find the amounts of the user's constituents. Some may be negative: BaZrO3 = BaTiO3 + ZrO2 - TiO2."""
    names = ", ".join(material.name for material in materials)
    if any(material.formula == formula for material in materials):
        raise InputError(f"{formula} cannot be its own constituent. Name simpler solids, or none.")
    amounts = _balancing_amounts(formula, [material.formula for material in materials])
    if amounts is None:
        raise InputError(
            f"One of {names} can be made from the others, so the amounts are not unique. Leave it out."
        )
    terms = list(zip(amounts, materials, strict=True))
    if mismatch(formula, terms) > _ALLOWED_MISMATCH:
        raise InputError(f"No amounts of {names} add up to {formula}.")
    return [(amount, material) for amount, material in terms if amount]


def mismatch(formula: Formula, terms: Terms) -> float:
    """Return the largest relative error in the count of an element, or infinity if one is left over."""
    total = Formula((symbol, amount * n) for amount, m in terms for symbol, n in m.formula.items())
    if any(abs(count) > 1e-6 for symbol, count in total.items() if symbol not in formula):
        return math.inf
    return max(abs(total.get(symbol, 0.0) / count - 1) for symbol, count in formula.items())


def is_alloy(formula: Formula) -> bool:
    return formula.keys().isdisjoint([*ANIONS, "B", "C"])


def _anion(formula: Formula) -> str | None:
    return next((symbol for symbol in ANIONS if symbol in formula), None)


def _elements(formula: Formula, solids: Mapping[Formula, Material]) -> Terms:
    """Return the solid elements of a compound, or nothing unless all of them are known."""
    terms = []
    for symbol, count in formula.items():
        if element := solids.get(Formula({symbol: 1})):
            terms.append((count, element))
    return terms if len(terms) == len(formula) > 1 else []


def _binaries(symbol: str, count: float, anion: str, solids: Mapping[Formula, Material]) -> Terms:
    """Return each compound of an element and the anion, in the amount that holds `count` of the element."""
    return [
        (count / formula[symbol], material)
        for formula, material in solids.items()
        if len(formula) == 2 and symbol in formula and anion in formula
    ]


def _balancing_amounts(formula: Formula, parts: Sequence[Formula]) -> list[float] | None:
    """Return the amounts of `parts` that come closest to `formula`, or None if the parts are dependent."""
    symbols = sorted(set(formula).union(*parts))
    A = np.array([[part.get(symbol, 0.0) for part in parts] for symbol in symbols])
    b = np.array([formula.get(symbol, 0.0) for symbol in symbols])
    weights = np.array([_ANION_WEIGHT if symbol == _anion(formula) else 1.0 for symbol in symbols])
    amounts, _, rank, _ = np.linalg.lstsq(A * weights[:, None], b * weights)
    return [round(amount, 9) for amount in amounts.tolist()] if rank == len(parts) else None
