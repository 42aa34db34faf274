"""The balances, written in terms of the major species (the components).

In pure steam both the H and the O balance are H2O to sixteen digits, and neither says anything about
H2 : O2. In terms of components, each balance is as accurate as its own largest term.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows, solve_each
from thermoterm.engine.equilibrium.solver.dual import EMPTY, PhaseLayout, member_moles
from thermoterm.engine.equilibrium.solver.simplex import ROUNDING, ZERO, Basis

OUTWEIGHED = 1000.0  # a component is exchanged once its balance carries this many times its own amount


class Linearised(NamedTuple):
    """The balances near the present iterate, as Newton's method needs them."""

    hessian: Floats  # Σ n a aᵀ over the members of mixtures
    means: Floats  # the composition of each mixture, which is the gradient of its f
    shortfall: Floats  # b, less what the mixtures hold


@dataclass
class Components(Rows):
    """The balances of each point in terms of its own basis of major species."""

    columns: Indices  # as in a Basis
    inverse: Floats
    A: Floats  # the composition of every species, in components
    b: Floats  # the feed, in components

    @classmethod
    def of(cls, layout: PhaseLayout, basis: Basis, b: Floats) -> Components:
        n, m = b.shape
        A = (basis.inverse.reshape(n * m, m) @ layout.A).reshape(n, m, -1)
        A *= np.abs(A) > ZERO
        return cls(basis.columns.copy(), basis.inverse.copy(), A, _in_components(layout, basis, b))

    def update_basis(self, layout: PhaseLayout, weights: Floats, b: Floats) -> None:
        """Exchange components until none is far outweighed by the species that are made from it.

        `weights` are the amounts of the species, and `b` is the feed in terms of elements.
        """
        points, A = np.arange(len(b)), self.A
        for _ in range(4 * b.shape[1]):
            columns, each = self.columns[points], np.arange(len(points))[:, None]
            own = weights[each, columns] * (columns >= 0)
            loads = (np.square(A) @ weights[:, :, None])[:, :, 0]
            loads *= loads > OUTWEIGHED * own
            going = np.flatnonzero(loads.any(axis=1))
            if not len(going):
                return
            rows = loads[going].argmax(axis=1)
            entering = (np.square(A[going, rows]) * weights[going]).argmax(axis=1)
            points, weights, b = points[going], weights[going], b[going]
            basis = Basis(self.columns, self.inverse)
            basis.exchange(points, rows, entering, A[going, :, entering])
            changed = Components.of(layout, basis.take(points), b)
            self.put(points, changed)
            A = changed.A

    def linearise(self, layout: PhaseLayout, x: Floats, amounts: Floats, held: Floats) -> Linearised:
        """Linearise the balances, given what the pure phases hold.

        Write a balance as P = Q, with its positive terms in P and its negative terms in Q. These are
        exponentials of λ, so a balance that is far from met is closed by a step of about ln(Q/P), not
        (Q − P)/P. Each row and column is stretched to give that step, which keeps the Hessian
        positive definite and changes nothing near the solution.
        """
        A = self.A[:, :, : layout.members]
        means = np.empty((len(x), len(layout.mixtures), A.shape[1]))
        for phase, members in enumerate(layout.mixtures):
            means[:, phase] = (A[:, :, members] @ x[:, members, None])[:, :, 0]
        flows = A * member_moles(layout, x, amounts)[:, None, :]
        hessian = flows @ A.transpose(0, 2, 1)
        gains = np.maximum(flows, 0.0)
        flows -= gains
        rest = self.b - held
        P = gains.sum(axis=2) + np.maximum(-rest, 0.0)
        Q = np.maximum(rest, 0.0) - flows.sum(axis=2)
        shortfall = np.where(P + Q > EMPTY, Q - P, 0.0)
        far = (np.abs(shortfall) > 0.1 * (P + Q)) & (self.columns < layout.members)
        if far.any():
            P, Q = P + 1e-250, Q + 1e-250
            slope = np.einsum("nks,nks->nk", gains, A) / P + np.einsum("nks,nks->nk", flows, A) / Q
            secant = shortfall * slope / np.log(Q / P).clip(-200, 200)
            diagonal = np.einsum("nkk->nk", hessian)
            stretch = np.sqrt(np.where(far & (diagonal > 0) & (secant > 0), secant / diagonal, 1.0))
            hessian *= stretch[:, :, None]
            hessian *= stretch[:, None, :]
        return Linearised(hessian, means, shortfall)

    def to_elements(self, step: Floats) -> Floats:
        """Turn a step in the potentials of the components into one in those of the elements."""
        return (step[:, None, :] @ self.inverse)[:, 0]


def _in_components(layout: PhaseLayout, basis: Basis, b: Floats) -> Floats:
    """Return b in terms of the basis, with rounding removed but no trace element disturbed."""
    b = b[:, :, None]
    levels = basis.inverse @ b
    levels *= np.abs(levels) > ROUNDING * (np.abs(basis.inverse) @ np.abs(b))
    stand_ins = np.eye(b.shape[1]) * np.einsum("nkk->nk", basis.inverse)[:, :, None]
    matrix = np.where(basis.columns[:, :, None] < 0, stand_ins, layout.A.T[basis.columns]).transpose(0, 2, 1)
    # Iterative refinement. The first pass changes only levels that are not zero, to keep exact stoichiometry.
    for attempt in range(4):
        error, size = b - matrix @ levels, np.abs(matrix) @ np.abs(levels) + np.abs(b) + EMPTY
        error *= np.abs(error) > 1e-12 * size
        rows = np.flatnonzero(error.any(axis=(1, 2)))
        if not len(rows):
            break
        if attempt:
            levels[rows] += basis.inverse[rows] @ error[rows]
        else:
            levels[rows] += _least_squares_correction(
                matrix[rows] / size[rows], levels[rows] != 0, error[rows] / size[rows]
            )
    return np.asarray(levels[:, :, 0])


def _least_squares_correction(matrix: Floats, free: Flags, error: Floats) -> Floats:
    """Return the least-squares correction of an error that changes only the `free` levels."""
    unit = free / np.abs(matrix).max(axis=1)[:, :, None]
    scaled = matrix.transpose(0, 2, 1) * unit
    normal = scaled @ scaled.transpose(0, 2, 1) + 1e-12 * np.eye(matrix.shape[1])
    return np.asarray(solve_each(normal, scaled @ error) * unit)
