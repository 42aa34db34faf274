"""Writing one formula as a sum of others."""

from collections.abc import Iterable, Sequence

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.formula import Formula


def amounts_in(formula: Formula, parts: Sequence[Formula]) -> Floats | None:
    """Return the amounts of `parts` that add up to a formula, or None if no amounts do.

    The parts must be independent. An amount may be negative: FeS is Fe + SO2 − O2.
    """
    matrix = _atom_matrix([*parts, formula])
    part_atoms, atoms = matrix[:, :-1], matrix[:, -1]
    amounts: Floats = np.linalg.lstsq(part_atoms, atoms)[0].astype(float)
    if not np.allclose(part_atoms @ amounts, atoms, rtol=0, atol=1e-9):
        return None
    return amounts.round(12) + 0.0  # adding zero turns −0 into 0


def independent(formulas: Sequence[Formula]) -> bool:
    """Tell whether no reaction can be written among these formulas."""
    return any(formulas) and np.linalg.matrix_rank(_atom_matrix(formulas)) == len(formulas)


def elements_of(formulas: Iterable[Formula]) -> list[str]:
    """Return the symbols in these formulas, in order of first appearance."""
    return list(dict.fromkeys(symbol for formula in formulas for symbol in formula))


def _atom_matrix(formulas: Sequence[Formula]) -> Floats:
    """Return a row for each element and a column for each formula."""
    symbols = sorted(elements_of(formulas))
    return np.array([[formula.get(symbol, 0.0) for formula in formulas] for symbol in symbols])
