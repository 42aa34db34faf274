"""A set of species as the solver's arrays. It holds no store, so it can go to another process."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, cast

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.equilibrium.phases.model import PhaseModel
from thermoterm.engine.equilibrium.solver.dual import PhaseLayout
from thermoterm.engine.equilibrium.solver.simplex import PENALTY
from thermoterm.engine.equilibrium.species import AQUEOUS, Species
from thermoterm.engine.equilibrium.standard_functions import StandardFunctions

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.alloy.model import AlloyModel
    from thermoterm.engine.equilibrium.aqueous.davies import AqueousSolution


class System:
    """The species of a problem, phase by phase: the gas, each solution, then the pure phases.

    `A` is the formula matrix, with a column for each species. Its rows are the elements, followed by
    whatever else a list of reactions conserves.
    """

    def __init__(
        self,
        species: Sequence[Species],
        elements: Sequence[str],
        conserved: Floats | None,
        extrapolate: bool,
        models: Sequence[PhaseModel] = (),
    ) -> None:
        self.species, self.elements, self.extrapolate = list(species), list(elements), extrapolate
        self.names = [one.name for one in species]
        atoms = _formula_matrix(species, elements)
        self.A: Floats = atoms if conserved is None else np.vstack([atoms, conserved])
        self.functions = StandardFunctions(species, extrapolate)
        self.molar_masses = np.array([one.substance.molar_mass for one in species])
        self.is_gas = np.array([one.substance.is_gas for one in species], bool)
        self.is_pure = np.array([one.is_pure for one in species], bool)
        self.phase_starts = _phase_starts(species)
        self.phases = [species[start].phase for start in self.phase_starts]
        self.phase_of: Indices = np.searchsorted(self.phase_starts, np.arange(len(species)), "right") - 1
        self.has_log_gamma = bool(models)  # each point adds its own ln γ to g
        self.first_supply = len(self.species)  # the columns from here on supply what is fixed
        self.implied: list[int] = []  # rows of elements that are sums of the conserved rows; their λ is 0
        self.alloy: AlloyModel | None = None  # if it is set, it solves the points and gives their totals
        self._subsystems: dict[bytes, Subsystem] = {}
        # Each phase that is not ideal, and its columns.
        self.modelled = [(model, self._columns_of(model.phase)) for model in models]

    @property
    def is_ideal(self) -> bool:
        return not (self.modelled or self.alloy)

    @property
    def has_water(self) -> bool:
        return any(model.phase == AQUEOUS for model, _ in self.modelled)

    @property
    def water(self) -> tuple[AqueousSolution, slice]:
        """The aqueous solution and its columns."""
        found = next(pair for pair in self.modelled if pair[0].phase == AQUEOUS)
        return cast("tuple[AqueousSolution, slice]", found)

    def with_models(self, models: Sequence[PhaseModel]) -> System:
        """Return the same species with other phase models, or none."""
        system = copy(self)
        system.modelled = [(model, self._columns_of(model.phase)) for model in models]
        system.has_log_gamma = self.has_log_gamma or bool(models)
        return system

    def log_activities(self, T: Floats, P: Floats, potentials: Floats) -> Floats:
        """Return ln(γ x) of each species at these potentials; −inf if it cannot form."""
        g, absent = self.functions.at("g", T, P), np.isneginf(potentials)
        z: Floats = np.where(absent, 0.0, potentials) @ self.A - g
        z[(absent @ (self.A != 0)) | (g > PENALTY)] = -np.inf
        return z

    def _columns_of(self, phase: str) -> slice:
        ends = [*self.phase_starts.tolist(), len(self.species)]
        index = self.phases.index(phase)
        return slice(ends[index], ends[index + 1])

    def phase_totals(self, values: Floats) -> Floats:
        """Sum a value of each species over each phase."""
        return np.add.reduceat(values, self.phase_starts, axis=-1)

    def subsystem(self, not_fed: Flags) -> Subsystem:
        """Return what is left to solve when the flagged rows of `A` have an amount of zero."""
        key = not_fed.tobytes()
        if key not in self._subsystems:
            self._subsystems[key] = Subsystem.of(self, not_fed)
        return self._subsystems[key]

    @cached_property
    def element_spans(self) -> tuple[Floats, Floats]:
        """The lowest and the highest T at which some species of each element has data."""
        ends = np.array([(spans[0][0], spans[-1][1]) for spans in self.functions.allowed_spans])
        if self.has_water:
            ends = ends.clip(*self.water[0].T_limits)
        holds = self.A[: len(self.elements)] > 0
        return np.where(holds, ends[:, 0], np.inf).min(axis=1), np.where(holds, ends[:, 1], 0.0).max(axis=1)

    @property
    def polymorphs(self) -> Indices:
        """The columns of the pure species, in a row for each composition."""
        return self.subsystem(np.zeros(len(self.A), bool)).polymorphs


@dataclass
class Subsystem:
    """The species that are made only of the elements in the feed, laid out for the solver.

    The solver sees one pure phase for each composition. At each point that is the most stable of the
    polymorphs, among which the liquid is counted.
    """

    rows: Indices  # of the system's A
    columns: Indices
    A: Floats
    layout: PhaseLayout
    polymorphs: Indices  # for each pure phase of the layout, the columns of this A that it stands for

    @classmethod
    def of(cls, system: System, not_fed: Flags) -> Subsystem:
        rows, columns = _without_absent_elements(system.A, not_fed)
        rows = np.setdiff1d(rows, system.implied) if system.implied else rows
        A = system.A[np.ix_(rows, columns)]
        pure = system.is_pure[columns]
        mixture_sizes = [len(list(run)) for _, run in groupby(system.phase_of[columns[~pure]].tolist())]
        polymorphs = _by_composition(A, np.flatnonzero(pure))
        layout = PhaseLayout(np.hstack([A[:, ~pure], A[:, polymorphs[:, 0]]]), mixture_sizes)
        return cls(rows, columns, A, layout, polymorphs)

    def layout_moles(self, moles: Floats) -> Floats:
        """Return the moles of the layout's columns from those of all the system's species."""
        members = self.layout.members
        padding = (self.polymorphs == self.polymorphs[:, :1]) & (np.arange(self.polymorphs.shape[1]) > 0)
        pure = np.einsum("npf,pf->np", moles[:, self.columns[self.polymorphs]], ~padding)
        return np.hstack([moles[:, self.columns[:members]], pure])

    def layout_g(self, g: Floats) -> Floats:
        """Return g of the layout's columns from g of the species, taking the lowest among polymorphs."""
        members = self.layout.members
        merged = np.empty((len(g), self.layout.A.shape[1]))
        merged[:, :members] = g[:, :members]
        merged[:, members:] = g[:, self.polymorphs.T].min(axis=1)
        return merged


def _formula_matrix(species: Sequence[Species], elements: Sequence[str]) -> Floats:
    formulas = [one.substance.formula for one in species]
    return np.array([[formula.get(element, 0.0) for formula in formulas] for element in elements])


def _phase_starts(species: Sequence[Species]) -> Indices:
    """Return the column at which each phase begins."""
    starts = []
    for column, one in enumerate(species):
        before = species[column - 1]
        if column == 0 or one.is_pure or before.is_pure or one.phase != before.phase:
            starts.append(column)
    return np.array(starts, np.intp)


def _without_absent_elements(A: Floats, not_fed: Flags) -> tuple[Indices, Indices]:
    """Return the rows and columns of A that remain when species that need an absent element are dropped.

    A balance of zero rules its species out only if none has a negative count in it. So this repeats:
    without sodium there is no Na+, and then perhaps no electron either.
    """
    absent = np.zeros(len(not_fed), bool)
    columns = np.arange(A.shape[1])
    while (newly_absent := not_fed & ~absent & (A[:, columns].min(axis=1, initial=0.0) >= 0)).any():
        absent |= newly_absent
        columns = np.flatnonzero(~A[absent].any(axis=0))
    return np.flatnonzero(~absent), columns


def _by_composition(A: Floats, columns: Indices) -> Indices:
    """Group `columns` in a row for each composition. A short row is padded by repeating its first entry."""
    groups: dict[bytes, list[int]] = {}
    for column in columns.tolist():
        groups.setdefault(A[:, column].tobytes(), []).append(column)
    width = max(map(len, groups.values()), default=1)
    padded = [group + group[:1] * (width - len(group)) for group in groups.values()]
    return np.array(padded, np.intp).reshape(-1, width)
