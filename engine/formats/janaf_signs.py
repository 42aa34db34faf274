"""Restoring the minus signs that rows of the JANAF files have lost, where the other numbers prove them."""

import math
from collections.abc import Sequence
from itertools import product

from thermoterm.engine.formats.tables import TableRow

_MARGIN = 3  # the other sign must fit this many times worse
_ROUNDING = 2.0  # J/mol


def is_unsigned(row: TableRow) -> bool:
    """Tell whether a row has lost its minus signs: ΔfG and log Kf should have opposite signs."""
    values = (row.dfH, row.dfG, row.logKf)
    return row.T > 0 and all(value >= 0 and math.copysign(1, value) > 0 for value in values) and any(values)


def proved_signs(row: TableRow, neighbours: Sequence[TableRow]) -> dict[str, int]:
    """Return the sign, 1 or -1, of each formation column that the neighbouring rows settle.

    Between two rows, Δ(G/T) = H Δ(1/T) (Gibbs-Helmholtz), and ΔfH changes little unless an element
    changes phase. Each pair of signs for ΔfH and ΔfG is scored by how badly it fits that.
    """
    usable = [other for other in neighbours if other.T > 0 and other.T != row.T]
    if not usable:
        return {}
    misfits = _misfits_by_signs(row, usable)
    best = min(misfits, key=misfits.__getitem__)
    signs = {}
    for at, key in enumerate(("dfH", "dfG")):
        with_other_sign = min(misfit for pair, misfit in misfits.items() if pair[at] != best[at])
        if not getattr(row, key):
            signs[key] = 1
        elif with_other_sign > _MARGIN * misfits[best] + _ROUNDING:
            signs[key] = best[at]
    if "dfG" in signs:
        signs["logKf"] = -signs["dfG"] if row.logKf else 1
    return signs


def _misfits_by_signs(row: TableRow, neighbours: Sequence[TableRow]) -> dict[tuple[int, int], float]:
    """Return the misfit to the closest-fitting neighbour, for each pair of signs of ΔfH and ΔfG."""
    misfits = {}
    for H_sign, G_sign in product((1, -1), repeat=2):
        H, G = H_sign * row.dfH, G_sign * row.dfG
        misfits[H_sign, G_sign] = min(_misfit(row.T, H, G, other) for other in neighbours)
    return misfits


def _misfit(T: float, H: float, G: float, other: TableRow) -> float:
    """Return how far ΔfH and ΔfG at T are from what another row predicts, in J/mol.

    The difference in ΔfH is weighted by its effect on ΔfG over the step between the rows.
    """
    weight = abs(1 - T / other.T)
    predicted = other.dfG * T / other.T + (H + other.dfH) / 2 * (1 - T / other.T)
    return abs(G - predicted) + abs(H - other.dfH) * max(weight, 0.01) / 2
