"""A cold start: the linear programme that is left when the entropy of mixing is ignored."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Indices, Rows
from thermoterm.engine.equilibrium.solver.dual import Estimate, Layout, Points

PENALTY = 1e7  # g of the stand-in species that hold each element at first; far above any real one
SUPERSATURATION = 0.5  # the most that ln x may exceed 0 at the start
ROUNDING = 4e-15  # a difference this small, relative to its terms, is exact stoichiometry
ZERO = 1e-9  # stoichiometric coefficients below this are rounding


@dataclass
class Basis(Rows):
    """As many independent species as there are balances, from which all others can be made."""

    columns: Indices  # −1 marks a stand-in
    inverse: Floats  # of the matrix of their compositions

    @classmethod
    def of_stand_ins(cls, b: Floats) -> Basis:
        signs = np.where(b < 0, -1.0, 1.0)
        return cls(np.full(b.shape, -1), signs[:, :, None] * np.eye(b.shape[1]))

    def exchange(self, points: Indices, rows: Indices, columns: Indices, entering: Floats) -> None:
        """Let `columns`, which are `entering` in terms of the present basis, replace `rows`."""
        each = np.arange(len(points))
        inverse = self.inverse[points]
        pivot = inverse[each, rows] / entering[each, rows, None]
        inverse -= entering[:, :, None] * pivot[:, None, :]
        inverse[each, rows] = pivot
        inverse[np.abs(inverse) < ZERO] = 0.0
        self.inverse[points] = inverse
        self.columns[points, rows] = columns


def cheapest_basis(layout: Layout, points: Points) -> Basis:
    """Minimise Σ n g subject to A n = b, by the revised simplex method."""
    basis = Basis.of_stand_ins(points.b)
    costs = np.full(points.b.shape, PENALTY)
    live = np.arange(len(costs))
    g, b = points.g, points.b[:, :, None]
    for _ in range(20 + 12 * len(layout.A)):
        inverse = basis.inverse[live]
        gain = ((costs[live, None, :] @ inverse)[:, 0] @ layout.A - g) / layout.sizes
        best = gain.argmax(axis=1)
        entering = (inverse @ layout.A.T[best][:, :, None])[:, :, 0]
        limiting = entering > ZERO
        going = (gain[np.arange(len(live)), best] > 1e-6) & limiting.any(axis=1)
        ratios = np.where(limiting, np.maximum((inverse @ b)[:, :, 0], 1e-200) / entering, np.inf)
        rows = ratios.argmin(axis=1)
        if not going.all():
            live, g, b, best, entering, rows = (a[going] for a in (live, g, b, best, entering, rows))
            if not len(live):
                break
        basis.exchange(live, rows, best, entering)
        costs[live, rows] = points.g[live, best]
    return basis


def surplus(layout: Layout, points: Points, basis: Basis) -> Indices:
    """Return, for each point, the balance that no mixture of the species can meet, or −1.

    The stand-ins that remain give a direction y with y·a ≤ 0 for every species; y·b > 0 then
    proves that the feed cannot be held (Farkas' lemma).
    """
    left = basis.columns < 0
    blamed = np.full(len(left), -1)
    if not left.any():
        return blamed
    y = np.einsum("nk,nke->ne", left, basis.inverse)
    proof = ((y @ layout.A <= ZERO) | (points.g > PENALTY)).all(axis=1)
    proof &= (y * points.b).sum(axis=1) > ROUNDING * np.abs(y * points.b).sum(axis=1)
    levels = np.einsum("nke,ne->nk", basis.inverse, points.b)
    blamed[proof] = np.where(left, levels, -1.0).argmax(axis=1)[proof]
    return blamed


def first_estimate(layout: Layout, points: Points, basis: Basis) -> Estimate:
    """Return the potentials at which the species of the basis have their share of their phase."""
    each = np.arange(len(points.b))[:, None]
    real = basis.columns >= 0
    phases = layout.phase_of[basis.columns]
    levels = (basis.inverse @ points.b[:, :, None])[:, :, 0]
    noise = 1e-15 * (np.abs(basis.inverse) @ np.abs(points.b[:, :, None]))[:, :, 0]
    levels = np.where(real & (levels > noise), levels, 0.0)
    amounts = np.zeros((len(each), layout.phases))
    np.add.at(amounts, (each, phases), levels)
    potentials = (np.where(real, points.g[each, basis.columns], 0.0)[:, None, :] @ basis.inverse)[:, 0]
    if (unused := real & (levels == 0)).any():
        # At exact stoichiometry, go half-way from this species saturated to its opposite saturated.
        potentials += _within_reach(layout, points.g, potentials, -40.0 * unused, basis) / 2
    dilution = np.log(np.where(levels > 0, levels / amounts[each, phases], 1.0))
    return Estimate(potentials + _within_reach(layout, points.g, potentials, dilution, basis), amounts)


def _within_reach(layout: Layout, g: Floats, potentials: Floats, change: Floats, basis: Basis) -> Floats:
    """Return as much of a change in the basis' potentials as leaves no other species far above saturation."""
    step = (change[:, None, :] @ basis.inverse)[:, 0]
    room = np.maximum(g - potentials @ layout.A, 0.0) + SUPERSATURATION
    return np.asarray(step / (step @ layout.A / room).max(axis=1, initial=1.0)[:, None])
