"""Starting the points of a sweep from a few solved ones, the anchors."""

from __future__ import annotations

import numpy as np

from thermoterm.engine.equilibrium.arrays import Floats, Indices
from thermoterm.engine.equilibrium.solver.dual import Estimate, Layout, Points
from thermoterm.engine.equilibrium.solver.simplex import PENALTY, Basis

FEWEST_POINTS = 96  # below this, a second stage costs more than it saves


def choose_anchors(n: int) -> Indices:
    """Spread anchors over the rows, unevenly so that they do not fall in step with a grid."""
    if n < FEWEST_POINTS:
        return np.empty(0, np.intp)
    count = int(1.5 * np.sqrt(n))
    steps = np.arange(count)
    return np.unique(((steps + steps * 0.618034 % 1) * n / count).astype(np.intp))


def nearest(places: Floats, anchors: Floats) -> Indices:
    closeness = places @ anchors.T
    closeness -= 0.5 * np.einsum("ad,ad->a", anchors, anchors)
    return np.asarray(closeness.argmax(axis=1))


def estimate_from(
    layout: Layout, anchors: Points, solved: Estimate, basis: Basis, near: Indices, points: Points
) -> Estimate:
    """Carry each anchor's answer over, letting only the species of its basis take up the difference."""
    each = np.arange(len(near))[:, None]
    columns, inverse = basis.columns[near], basis.inverse[near]
    phases = layout.phase_of[columns]
    g = anchors.g[near[:, None], columns]
    potentials, before = solved.potentials[near], solved.amounts[near]
    added = np.einsum("nke,ne->nk", inverse, points.b - anchors.b[near])
    amounts = before.copy()
    for k in range(columns.shape[1]):
        amounts[each[:, 0], phases[:, k]] += added[:, k]
    amounts = np.where(before > 0, np.maximum(amounts, 0.1 * before), 0.0)
    count = len(layout.mixtures)
    amounts[:, count:] *= points.g[:, layout.members :] < PENALTY
    moles = before[each, phases] * np.exp(np.einsum("nke,ne->nk", layout.A.T[columns], potentials) - g)
    growth = (1 + added / moles).clip(0.2, 5) * before[each, phases] / amounts[each, phases]
    shift = points.g[each, columns] - g + np.where((phases < count) & (moles > 0), np.log(growth), 0.0)
    shift = np.where((np.abs(shift) < PENALTY) & (columns >= 0), shift, 0.0)
    return Estimate(potentials + np.einsum("nk,nke->ne", shift, inverse), amounts)
