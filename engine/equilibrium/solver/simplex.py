"""A cold start: the linear programme that is left when the entropy of mixing is ignored."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Indices, Rows
from thermoterm.engine.equilibrium.solver.dual import Iterate, PhaseLayout, PointInputs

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
        """Return the first basis: for each balance, an artificial species that holds it alone."""
        signs = np.where(b < 0, -1.0, 1.0)
        return cls(np.full(b.shape, -1), signs[:, :, None] * np.eye(b.shape[1]))

    def exchange(self, points: Indices, rows: Indices, columns: Indices, entering: Floats) -> None:
        """Pivot: at each of `points`, the species `columns` replaces the member of the basis at `rows`.

        `entering` is the composition of that species in terms of the present basis.
        """
        each = np.arange(len(points))
        inverse = self.inverse[points]
        pivot = inverse[each, rows] / entering[each, rows, None]
        inverse -= entering[:, :, None] * pivot[:, None, :]
        inverse[each, rows] = pivot
        inverse[np.abs(inverse) < ZERO] = 0.0
        self.inverse[points] = inverse
        self.columns[points, rows] = columns


def cheapest_basis(layout: PhaseLayout, points: PointInputs) -> Basis:
    """Minimise Σ n g subject to A n = b, by the revised simplex method."""
    basis = Basis.of_stand_ins(points.b)
    costs = np.full(points.b.shape, PENALTY)
    active = np.arange(len(costs))
    g, b = points.g, points.b[:, :, None]
    for _ in range(20 + 12 * len(layout.A)):
        inverse = basis.inverse[active]
        # How much G would fall, for each atom, if a species entered the basis.
        gain = ((costs[active, None, :] @ inverse)[:, 0] @ layout.A - g) / layout.sizes
        best = gain.argmax(axis=1)
        entering = (inverse @ layout.A.T[best][:, :, None])[:, :, 0]
        limiting = entering > ZERO
        going = (gain[np.arange(len(active)), best] > 1e-6) & limiting.any(axis=1)
        ratios = np.where(limiting, np.maximum((inverse @ b)[:, :, 0], 1e-200) / entering, np.inf)
        rows = ratios.argmin(axis=1)
        if not going.all():
            active, g, b, best, entering, rows = (a[going] for a in (active, g, b, best, entering, rows))
            if not len(active):
                break
        basis.exchange(active, rows, best, entering)
        costs[active, rows] = points.g[active, best]
    return basis


def unmet_balance(layout: PhaseLayout, points: PointInputs, basis: Basis) -> Indices:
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


def first_estimate(layout: PhaseLayout, points: PointInputs, basis: Basis) -> Iterate:
    """Return a start for Newton's method: the basis species at the amounts that the linear programme gave.

    The potentials are those at which each has that mole fraction in its phase.
    """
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
        # At exact stoichiometry a basis species has no amount, as O2 has none in pure steam. Lower its
        # potential half-way to where another species, such as H2, would become saturated.
        potentials += _limited_step(layout, points.g, potentials, -40.0 * unused, basis) / 2
    dilution = np.log(np.where(levels > 0, levels / amounts[each, phases], 1.0))
    return Iterate(potentials + _limited_step(layout, points.g, potentials, dilution, basis), amounts)


def _limited_step(layout: PhaseLayout, g: Floats, potentials: Floats, change: Floats, basis: Basis) -> Floats:
    """Return as much of a change in the basis' potentials as leaves no other species far above saturation."""
    step = (change[:, None, :] @ basis.inverse)[:, 0]
    room = np.maximum(g - potentials @ layout.A, 0.0) + SUPERSATURATION
    return np.asarray(step / (step @ layout.A / room).max(axis=1, initial=1.0)[:, None])
