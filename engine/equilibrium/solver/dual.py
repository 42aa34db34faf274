"""The dual problem that every part of the solver works on.

    maximise b·λ   subject to   f_p(λ) = ln Σ_{i in p} exp(a_i·λ − g_i) ≤ 0   for every phase p

The multiplier of f_p is the amount of phase p, and x_i = exp(a_i·λ − g_i − f_p).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, row_max

UNAVAILABLE = 1e10  # g of a species that may not form at a point
LOG_FLOOR = -460.0  # ln x is held above this: exp and products are ten times slower once they underflow
LONGEST_STEP = 1000.0  # in any potential
EMPTY = 1e-160  # a balance whose terms are all smaller than this is treated as empty


class PhaseLayout:
    """Compositions as columns: the members of each mixture in turn, then the pure phases.

    Phases are numbered in the same order. The gas is a mixture like any other.
    """

    def __init__(self, A: Floats, mixture_sizes: list[int]) -> None:
        self.A = np.ascontiguousarray(A)
        self.mixtures = [slice(*ends) for ends in pairwise(accumulate(mixture_sizes, initial=0))]
        self.members = sum(mixture_sizes)  # the number of columns that belong to mixtures
        pure = A.shape[1] - self.members
        self.phases = len(self.mixtures) + pure
        self.phase_of: Indices = np.repeat(np.arange(self.phases), [*mixture_sizes, *[1] * pure])
        self.pure_rows = np.ascontiguousarray(A[:, self.members :].T)
        self.largest_counts = np.abs(A).max(axis=1, initial=0.0)  # of each element in any one species
        self.sizes = np.abs(A).sum(axis=0)  # the number of atoms in each species
        self.unsigned = (A >= 0).all(axis=1)  # true of an element's row, and false of the charge's


@dataclass
class PointInputs(Rows):
    """All that differs from one point to another, as the solver sees it."""

    g: Floats  # μ°/RT + ln γ (+ ln P/P°) of each column
    b: Floats  # amount of each element, scaled to a total near 1


@dataclass
class Iterate(Rows):
    """The unknowns of the dual problem, at a starting guess or after some steps."""

    potentials: Floats
    amounts: Floats  # of each phase; exactly 0 where it is absent


def evaluate(layout: PhaseLayout, g: Floats, potentials: Floats) -> tuple[Floats, Floats, Floats]:
    """Return ln x and x of the members of mixtures, and f of every phase.

    x is normalised. ln x is not: it is relative to the most plentiful member, as `step_limit` needs.
    """
    count = len(layout.mixtures)
    log_x = potentials @ layout.A[:, : layout.members]
    log_x -= g[:, : layout.members]
    x = np.empty_like(log_x)
    f = np.empty((len(g), layout.phases))
    f[:, count:] = potentials @ layout.pure_rows.T - g[:, layout.members :]
    for phase, members in enumerate(layout.mixtures):
        z, share = log_x[:, members], x[:, members]
        top = row_max(z)
        z -= top[:, None]
        np.exp(np.maximum(z, LOG_FLOOR, out=share), out=share)
        total = share @ np.ones(share.shape[1])
        share *= (1 / total)[:, None]
        f[:, phase] = top + np.log(total)
    return log_x, x, f


def member_moles(layout: PhaseLayout, x: Floats, amounts: Floats) -> Floats:
    """Return the moles of the members of mixtures, given the amount of each phase."""
    if len(layout.mixtures) == 1:
        return x * amounts[:, :1]
    return x * amounts[:, layout.phase_of[: layout.members]]


def step_limit(
    layout: PhaseLayout, log_x: Floats, x: Floats, f: Floats, present: Flags, step: Floats
) -> Floats:
    """Return how much of a step in λ can be trusted, up to all of it.

    No major species may rise by more than e², no trace species may leap to major, and no phase may
    become much more than saturated.
    """
    rise = step @ layout.A
    count = len(layout.mixtures)
    spare = np.maximum(-f, 0.0)  # how far each phase is below saturation
    # `worst` is the largest ratio of any change to the change that is allowed.
    worst = np.maximum(row_max(np.abs(step)) / LONGEST_STEP, 1.0)
    for phase, members in enumerate(layout.mixtures):
        drift = np.einsum("ns,ns->n", rise[:, members], x[:, members])
        room = np.maximum(-1.0 - log_x[:, members], 2.0)
        shift = np.where(present[:, phase], drift, 0.0)
        room += np.where(present[:, phase], 0.0, spare[:, phase])[:, None]
        worst = np.maximum(worst, row_max((rise[:, members] - shift[:, None]) / room))
        worst = np.maximum(worst, drift / (spare[:, phase] + 2.0))
    if len(layout.pure_rows):
        worst = np.maximum(worst, row_max(rise[:, layout.members :] / (spare[:, count:] + 2.0)))
    return np.asarray(1 / worst)
