"""A set of species as arrays, ready to be solved. It holds no store, so it can go to another process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.equilibrium.functions import Functions
from thermoterm.engine.equilibrium.solver.dual import Layout
from thermoterm.engine.equilibrium.species import Species


class System:
    """Species come phase by phase: the gas, each solution, then the pure phases.

    The rows of `A` are the elements, followed by whatever else a list of reactions conserves.
    """

    def __init__(
        self, species: Sequence[Species], elements: Sequence[str], conserved: Floats | None, extrapolate: bool
    ) -> None:
        self.species, self.elements, self.extrapolate = list(species), list(elements), extrapolate
        self.names = [one.name for one in species]
        atoms = [[one.substance.formula.get(element, 0.0) for one in species] for element in elements]
        self.A: Floats = np.array(atoms) if conserved is None else np.vstack([atoms, conserved])
        self.functions = Functions(species, extrapolate)
        self.molar_masses = np.array([one.substance.molar_mass for one in species])
        self.is_gas = np.array([one.substance.is_gas for one in species], bool)
        self.is_pure = np.array([one.is_pure for one in species], bool)
        keys = [index if one.is_pure else one.phase for index, one in enumerate(species)]
        self.phase_starts = np.array(
            [next(run) for _, run in groupby(range(len(keys)), keys.__getitem__)], int
        )
        self.phases = [species[start].phase for start in self.phase_starts]
        self.phase_of: Indices = np.searchsorted(self.phase_starts, np.arange(len(species)), "right") - 1
        self._parts: dict[bytes, Part] = {}

    def phase_totals(self, values: Floats) -> Floats:
        """Sum a value of each species over each phase."""
        return np.add.reduceat(values, self.phase_starts, axis=-1)

    def part(self, zero: Flags) -> Part:
        """Return what is left to solve when some rows of `A` have an amount of zero."""
        key = zero.tobytes()
        if key not in self._parts:
            self._parts[key] = Part.of(self, zero)
        return self._parts[key]

    @property
    def forms(self) -> Indices:
        """The pure species, in a row for each composition."""
        return self.part(np.zeros(len(self.A), bool)).forms


@dataclass
class Part:
    """The species made only of elements that are present, and how the solver sees them."""

    rows: Indices
    columns: Indices
    A: Floats
    layout: Layout
    # For each pure phase of the layout, the species of that composition; the most stable stands for all.
    forms: Indices

    @classmethod
    def of(cls, system: System, zero: Flags) -> Part:
        # Without sodium there is no Na+, and then perhaps no electron either.
        absent, columns = np.zeros(len(zero), bool), np.arange(len(system.species))
        while (more := zero & ~absent & (system.A[:, columns].min(axis=1, initial=0.0) >= 0)).any():
            absent |= more
            columns = np.flatnonzero(~system.A[absent].any(axis=0))
        rows = np.flatnonzero(~absent)
        A = system.A[np.ix_(rows, columns)]
        pure = system.is_pure[columns]
        sizes = [len(list(run)) for _, run in groupby(system.phase_of[columns[~pure]].tolist())]
        same: dict[bytes, list[int]] = {}
        for index in np.flatnonzero(pure).tolist():
            same.setdefault(A[:, index].tobytes(), []).append(index)
        depth = max(map(len, same.values()), default=1)
        forms = np.array([group + group[:1] * (depth - len(group)) for group in same.values()], np.intp)
        forms = forms.reshape(-1, depth)
        return cls(rows, columns, A, Layout(np.hstack([A[:, ~pure], A[:, forms[:, 0]]]), sizes), forms)

    def merged(self, g: Floats) -> Floats:
        """Return g for the layout, from g of the species."""
        members = self.layout.members
        merged = np.empty((len(g), self.layout.A.shape[1]))
        merged[:, :members] = g[:, :members]
        merged[:, members:] = g[:, self.forms.T].min(axis=1)
        return merged
