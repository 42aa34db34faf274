"""The proof that an answer is the equilibrium. It shares no arithmetic with the solver.

The problem is convex, so amounts that balance the elements, and potentials at which no phase is
supersaturated and every phase present is saturated, can only be the minimum of G.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, row_max
from thermoterm.engine.equilibrium.solver.dual import UNAVAILABLE

CONDITIONS = ("balance", "stability", "saturation", "composition")
TOLERANCES = np.array([1e-9, 1e-7, 1e-7, 1e-7])
FAULTS = (
    "an element does not balance",
    "an absent phase would form",
    "a phase that is present is not saturated",
    "a mixture does not have its equilibrium composition",
)
LOG_NEGLIGIBLE = -345.0  # a mole fraction below 1e-150 is given as 0


def residuals(
    A: Floats, mixtures: Sequence[slice], g: Floats, b: Floats, moles: Floats, potentials: Floats
) -> Floats:
    """Return how far each point is from meeting each of CONDITIONS.

    Columns are the members of `mixtures`, then pure phases.
    """
    found = np.zeros((len(b), len(CONDITIONS)))
    own, signed = np.abs(b), A.min(axis=1) < 0
    if signed.any():  # such as the charge, whose own amount is what it has of either sign
        own[:, signed] = moles @ np.abs(A[signed]).T + 1e-120 * row_max(own)[:, None]
    found[:, 0] = row_max(np.abs(moles @ A.T - b) / own)
    if not moles.min() >= 0:
        found[row_max(~(moles >= 0)), 0] = np.inf
    # Only vast potentials could make a species that has no data here seem saturated.
    if not (np.abs(potentials) @ np.abs(A).max(axis=1)).max() < UNAVAILABLE / 4:
        found[row_max((moles > 0) & (g > UNAVAILABLE / 2)), 0] = np.inf
    log_activity = potentials @ A
    log_activity -= g
    first_pure = mixtures[-1].stop if mixtures else 0
    if first_pure < A.shape[1]:
        f = log_activity[:, first_pure:]
        found[:, 1] = np.maximum(row_max(f), 0.0)
        found[:, 2] = row_max(np.abs(f) * (moles[:, first_pure:] > 0))
        f[:] = 0.0
    vanishing = not log_activity.min() > LOG_NEGLIGIBLE + 1
    if vanishing:
        np.maximum(log_activity, LOG_NEGLIGIBLE - 50, out=log_activity)
    activities = np.exp(log_activity, out=log_activity)
    for members in mixtures:
        activity, n = activities[:, members], moles[:, members]
        ones = np.ones(n.shape[1])
        total, amount = activity @ ones, n @ ones
        f, present = np.log(total), amount > 0
        if vanishing:  # so that 0 passes for a fraction too small to be given
            n = n + 1e-140 * amount[:, None]
            activity += 1e-140
        ratio, unit = np.divide(n, activity, out=activity), total / (amount + ~present)
        mismatch = np.maximum(ratio.max(axis=1) * unit - 1, 1 - ratio.min(axis=1) * unit)
        np.maximum(found[:, 1:], np.array([f, np.abs(f) * present, mismatch * present]).T, out=found[:, 1:])
    return found


def holds(found: Floats) -> Flags:
    return ~row_max(~(found <= TOLERANCES))


def fault(found: Floats) -> str:
    """Say which condition one point misses, and by how much."""
    index = int(np.argmin(found <= TOLERANCES))
    return f"{FAULTS[index]} (off by {found[index]:.1e}; {TOLERANCES[index]:g} is allowed)"
