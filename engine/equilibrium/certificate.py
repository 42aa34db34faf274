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

    The columns of A, g and moles are the members of `mixtures`, then the pure phases.
    """
    found = np.zeros((len(b), len(CONDITIONS)))
    found[:, 0] = _imbalance(A, g, b, moles, potentials)
    log_activity = potentials @ A
    log_activity -= g
    first_pure = mixtures[-1].stop if mixtures else 0
    if first_pure < A.shape[1]:
        f = log_activity[:, first_pure:]
        found[:, 1] = np.maximum(row_max(f), 0.0)
        found[:, 2] = row_max(np.abs(f) * (moles[:, first_pure:] > 0))
        f[:] = 0.0  # done with; this keeps them out of the test below
    has_negligible = not log_activity.min() > LOG_NEGLIGIBLE + 1
    if has_negligible:
        np.maximum(log_activity, LOG_NEGLIGIBLE - 50, out=log_activity)
    activities = np.exp(log_activity, out=log_activity)
    for members in mixtures:
        own = _mixture_residuals(activities[:, members], moles[:, members], has_negligible)
        np.maximum(found[:, 1:], own, out=found[:, 1:])
    return found


def _imbalance(A: Floats, g: Floats, b: Floats, moles: Floats, potentials: Floats) -> Floats:
    """Return the largest relative error of a balance; infinite if an amount is negative or has no data."""
    scale, signed = np.abs(b), A.min(axis=1) < 0
    if signed.any():  # a balance such as the charge's is measured against its terms of either sign
        scale[:, signed] = moles @ np.abs(A[signed]).T + 1e-120 * row_max(scale)[:, None]
    error: Floats = row_max(np.abs(moles @ A.T - b) / scale)
    if not moles.min() >= 0:
        error[row_max(~(moles >= 0))] = np.inf
    # Only vast potentials could make a species that has no data here seem saturated.
    if not (np.abs(potentials) @ np.abs(A).max(axis=1)).max() < UNAVAILABLE / 4:
        error[row_max((moles > 0) & (g > UNAVAILABLE / 2))] = np.inf
    return error


def _mixture_residuals(activity: Floats, n: Floats, has_negligible: bool) -> Floats:
    """Return the stability, saturation and composition residuals of one mixture. Overwrites `activity`."""
    ones = np.ones(n.shape[1])
    total, amount = activity @ ones, n @ ones
    f, present = np.log(total), amount > 0
    if has_negligible:  # so that 0 passes for a mole fraction too small to be given
        n = n + 1e-140 * amount[:, None]
        activity += 1e-140
    # At equilibrium each member's moles over its activity is the same: the amount over the total.
    ratio, unit = np.divide(n, activity, out=activity), total / (amount + ~present)
    mismatch = np.maximum(ratio.max(axis=1) * unit - 1, 1 - ratio.min(axis=1) * unit)
    return np.array([f, np.abs(f) * present, mismatch * present]).T


def holds(found: Floats) -> Flags:
    """Flag the points whose residuals are all within their tolerances. NaN is not."""
    return ~row_max(~(found <= TOLERANCES))


def fault(found: Floats) -> str:
    """Say which condition one point misses, and by how much."""
    index = int(np.argmin(found <= TOLERANCES))
    return f"{FAULTS[index]} (off by {found[index]:.1e}; {TOLERANCES[index]:g} is allowed)"
