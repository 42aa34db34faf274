"""Sorting solved states into families: those with the same phases that one basis of major species suits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from thermoterm.engine.arrays import Floats, Indices, row_max
from thermoterm.engine.equilibrium.solver.dual import PhaseLayout
from thermoterm.engine.equilibrium.solver.simplex import ZERO
from thermoterm.engine.equilibrium.solver.warm_start import in_terms_of


def families(layout: PhaseLayout, moles: Floats, outweighed: float) -> Iterator[tuple[Indices, Indices]]:
    """Yield the major species of each family, and its rows of `moles`, which has the layout's columns.

    A basis suits a state if no balance carries more than `outweighed` times its own major species.
    A state is left out if the species that are present do not fix every potential.
    """
    members = moles[:, : layout.members]
    mixtures = [members[:, mixture].sum(axis=1) for mixture in layout.mixtures]
    present = np.column_stack([*mixtures, moles[:, layout.members :]]) > 0
    left = np.flatnonzero(row_max(present))
    while len(left):
        alike = ~row_max(present[left] != present[left[0]])
        majors = major_species(layout, moles[left[0]])
        if majors is not None:
            nu, rows = in_terms_of(layout, majors)[1], left[alike]
            free = majors < layout.members
            loads = members[rows] @ np.square(nu[free]).T
            alike[alike] = (loads <= outweighed * members[:, majors[free]][rows]).all(axis=1)
            alike[0] = True
            yield majors, left[alike]
        left = left[~alike]


def major_species(layout: PhaseLayout, moles: Floats) -> Indices | None:
    """Return a basis, in order: the pure phases present, and the most plentiful species that complete it."""
    order = np.flatnonzero(moles > 0)
    order = order[np.lexsort((-moles[order], order < layout.members))]
    rest, chosen = layout.A[:, order], []
    for _ in range(len(layout.A)):
        independent = np.abs(rest).max(axis=0) > ZERO
        if not independent.any():
            return None
        first = int(independent.argmax())
        pivot = np.abs(rest[:, first]).argmax()
        rest = rest - rest[:, first, None] * (rest[pivot] / rest[pivot, first])
        chosen.append(order[first])
    return np.sort(chosen)
