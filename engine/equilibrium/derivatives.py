"""How an equilibrium shifts with T and P: its Cp, the derivatives of its volume, and γs.

With h = H/RT, and gas = 1 for a gas and 0 otherwise, each species that is present follows

    d ln n = a·dλ + h d ln T − gas d ln P + d ln N

The elements balance, and each phase stays saturated: Σ x (a·dλ + h d ln T − gas d ln P) = 0. That is one
symmetric matrix with a right side for T and one for P. For γs, T is an unknown too, and dH = V dP is its
equation. That matrix stays regular on a plateau, where Cp is infinite.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats, solve_each
from thermoterm.engine.constants import R
from thermoterm.engine.equilibrium.point_states import PointStates, Status
from thermoterm.engine.equilibrium.system import System

NUDGE = 1e-13  # on the diagonal, so that empty balances and absent phases drop out


class Derivatives(NamedTuple):
    Cp: Floats
    V_T: Floats  # d ln V/d ln T at constant P
    V_P: Floats  # d ln V/d ln P at constant T
    gamma_s: Floats
    frozen_Cp: Floats


def stacked(system: System, states: PointStates) -> Floats:
    """Return the fields of `Derivatives` as columns."""
    n = np.nan_to_num(states.moles)
    size = n.sum(axis=1)
    n /= (size + (size == 0))[:, None]
    h = np.where(n > 0, system.functions.at("h", states.T, states.P), 0.0)
    frozen = np.einsum("ns,ns->n", n, system.functions.at("cp", states.T, states.P))
    matrix, by_P, m = *_conditions(system, n, h, frozen), len(system.A)
    at_T = solve_each(matrix[:, :-1, :-1], np.stack([-matrix[:, :-1, -1], by_P[:, :-1]], axis=2))
    at_S = solve_each(matrix, _at_constant_S(by_P, n @ system.is_gas)[:, :, None])[:, :, 0]
    # As a sum of squares, what shifting adds to Cp cannot lose its sign to rounding.
    Cp = R * size * (frozen + np.einsum("ns,ns->n", n, (h + at_T[:, :m, 0] @ system.A) ** 2))
    gas = n @ system.is_gas
    gas[gas == 0] = np.nan
    first = min(m, at_T.shape[1] - 1)  # the row of the gas, if there is one
    V_T, V_P = 1 + at_T[:, first, 0] / gas, at_T[:, first, 1] / gas - 1
    plateau = states.status == Status.PLATEAU
    Cp[plateau], V_T[plateau] = np.inf, np.nan
    found = np.column_stack([Cp, V_T, V_P, 1 / (1 - at_S[:, -1] - at_S[:, first] / gas), R * size * frozen])
    found[~states.solved] = np.nan
    return found


def _at_constant_S(by_P: Floats, gas: Floats) -> Floats:
    right = by_P.copy()
    right[:, -1] += gas
    return right


def _conditions(system: System, n: Floats, h: Floats, frozen: Floats) -> tuple[Floats, Floats]:
    """Return the matrix, and the right side for ln P. The rows are the balances, the phases, and then T."""
    A, m, heats = system.A, len(system.A), n * h
    means = _phase_means(system, n, h)
    size = m + means.shape[1] + 1
    matrix, by_P = np.zeros((len(n), size, size)), np.zeros((len(n), size))
    matrix[:, :m, :m] = (n @ (A[:, None] * A).reshape(m * m, -1).T).reshape(len(n), m, m)
    matrix[:, m:-1, :m], matrix[:, :m, m:-1] = means[:, :, :m], means[:, :, :m].transpose(0, 2, 1)
    matrix[:, -1, :-1] = matrix[:, :-1, -1] = np.hstack([heats @ A.T, means[:, :, m]])
    diagonal = np.einsum("nkk->nk", matrix)
    diagonal[:, :m] += NUDGE * diagonal[:, :m] + 1e-100
    diagonal[:, m:-1] = -NUDGE
    diagonal[:, -1] = np.einsum("ns,ns->n", heats, h) + frozen + 1e-100
    by_P[:, :m], by_P[:, m:-1], by_P[:, -1] = (
        n @ (A * system.is_gas).T,
        means[:, :, -1],
        heats @ system.is_gas,
    )
    return matrix, by_P


def _phase_means(system: System, n: Floats, h: Floats) -> Floats:
    """Return the mean a, h and gas of each mixture and of each pure phase present; zeros if it is absent."""
    first_pure = len(system.species) - int(system.is_pure.sum())
    ends = [*system.phase_starts[system.phase_starts < first_pure].tolist(), first_pure]
    present = n[:, first_pure:] > 0
    slots = np.argsort(~present, axis=1, kind="stable")[:, : present.sum(axis=1).max(initial=0)]
    means = np.zeros((len(n), len(ends) - 1 + slots.shape[1], len(system.A) + 2))
    for phase in range(len(ends) - 1):
        members = slice(ends[phase], ends[phase + 1])
        amount = n[:, members].sum(axis=1, keepdims=True)
        x = n[:, members] / (amount + (amount == 0))
        mean_h = np.einsum("ns,ns->n", x, h[:, members])
        means[:, phase] = np.column_stack([x @ system.A[:, members].T, mean_h, x @ system.is_gas[members]])
    pure, columns = means[:, len(ends) - 1 :], first_pure + slots
    pure[:, :, :-2], pure[:, :, -2] = system.A.T[columns], np.take_along_axis(h, columns, axis=1)
    pure *= np.take_along_axis(present, slots, axis=1)[:, :, None]
    return means
