"""Restoring the minus signs that rows of the JANAF files have lost, where the other numbers prove them."""

import math
from collections.abc import Sequence
from itertools import product

from thermoterm.engine.formats.tables import TableRow

_MARGIN = 3  # the other sign must fit this many times worse
_ROUNDING = 2.0  # J/mol


def is_unsigned(row: TableRow) -> bool:
    """ΔfG and log Kf have opposite signs, so a row with no minus at all has lost some."""
    values = (row.dfH, row.dfG, row.logKf)
    return row.T > 0 and all(value >= 0 and math.copysign(1, value) > 0 for value in values) and any(values)


def proved_signs(row: TableRow, neighbours: Sequence[TableRow]) -> dict[str, int]:
    """Return the sign of each formation column that the rows beside this one settle.

    Between two rows, Δ(G/T) = H Δ(1/T) (Gibbs-Helmholtz), and H changes little unless an element does.
    """
    usable = [other for other in neighbours if other.T > 0 and other.T != row.T]
    if not usable:
        return {}
    misfit = {
        (h, g): min(_misfit(row.T, h * row.dfH, g * row.dfG, other) for other in usable)
        for h, g in product((1, -1), repeat=2)
    }
    best = min(misfit, key=misfit.__getitem__)
    signs = {}
    for at, key in enumerate(("dfH", "dfG")):
        rival = min(value for choice, value in misfit.items() if choice[at] != best[at])
        if not getattr(row, key) or rival > _MARGIN * misfit[best] + _ROUNDING:
            signs[key] = best[at] if getattr(row, key) else 1
    if "dfG" in signs:
        signs["logKf"] = -signs["dfG"] if row.logKf else 1
    return signs


def _misfit(T: float, H: float, G: float, other: TableRow) -> float:
    """In J/mol, with H weighted by how much of it the step between the rows turns into G."""
    weight = abs(1 - T / other.T)
    predicted = other.dfG * T / other.T + (H + other.dfH) / 2 * (1 - T / other.T)
    return abs(G - predicted) + abs(H - other.dfH) * max(weight, 0.01) / 2
