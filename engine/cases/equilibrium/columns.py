"""The columns of a table that is written a block at a time. They are fixed before most points are solved."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.cases.equilibrium.tables import equilibrium_tables
from thermoterm.engine.cases.equilibrium.views import MINOR, views
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.report import Column, Table
from thermoterm.engine.sweeps.rows import RowSweep
from thermoterm.engine.sweeps.stream_summary import may_extrapolate

_OF_SPECIES = {  # table: the field of a result, and its unit
    "moles": ("moles", "mol"),
    "traces": ("moles", "mol"),
    "mass": ("masses", "kg"),
    "mole-fractions": ("mole_fractions", ""),
    "mass-fractions": ("mass_fractions", ""),
    "pressures": ("partial_pressures", "Pa"),
}
_FIXED = ("totals", "specific", "certificate")  # their columns do not depend on the answers


def tables_by_point(system: System) -> list[str]:
    """Return the names of the tables that have a row for each point."""
    return [*views(system), "traces", *_FIXED]


@dataclass(frozen=True)
class Columns:
    table: str
    unit: str
    chosen: tuple[int, ...]  # species, or phases

    @classmethod
    def of(cls, table: str, system: System, sample: Equilibrium) -> Columns:
        """Choose the species that matter in a sample, in the order that a table in memory has them."""
        if table not in _OF_SPECIES:
            return cls(table, "mol" if table == "phases" else "", tuple(range(len(system.phases))))
        shown = system.names
        if sample.converged.any():
            view = views(system)["moles" if table == "traces" else table](sample)
            shown = [*view.names, *system.names] if table == "traces" else view.names[: view.major]
        return cls(table, _OF_SPECIES[table][1], tuple(map(system.names.index, dict.fromkeys(shown))))

    def fill(self, block: RowSweep, result: Equilibrium) -> tuple[Table, list[str]]:
        """Return a block's rows, and the species that matter in it but have no column."""
        hold = block.problem.definition.hold
        columns = [Column(v.name, v.values, v.unit) for v in block.columns]
        columns += [Column("T", result.T, "K")] * ("T" not in hold or not columns)
        columns += [Column("P", result.P, "Pa")] * ("P" not in hold)
        columns.append(Column("solved", result.converged))
        unlisted = self._unlisted(block, result)
        if self.table in _FIXED:
            leading = {column.name for column in columns} | {"reason"}
            own = equilibrium_tables(block, result, [])[self.table]().columns
            columns += [column for column in own if column.name not in leading]
        else:
            names, values = result.species if self.table in _OF_SPECIES else result.phases, self._all(result)
            columns += [Column(names[i], values[:, i], self.unit) for i in self.chosen]
        if may_extrapolate(block):
            columns.append(Column("extrapolated", self._extrapolated(result)))
        taken = any(column.name == "remarks" for column in columns)
        columns.append(Column("solver's remarks" if taken else "remarks", self._remarks(result, unlisted)))
        return Table(columns), [result.species[i] for i in np.flatnonzero(unlisted.any(axis=0))]

    def _all(self, result: Equilibrium) -> Floats:
        if self.table in _OF_SPECIES:
            return np.asarray(getattr(result, _OF_SPECIES[self.table][0]))
        if self.table == "saturation":
            return np.where(np.isfinite(result.driving_forces), result.driving_forces, np.nan)
        element = self.table.removeprefix("element-")
        return result.phase_moles if self.table == "phases" else result.element_shares(element)

    def _unlisted(self, block: RowSweep, result: Equilibrium) -> Flags:
        """Tell where a species that the sample missed holds more than a trace of an element."""
        system, found = block.problem.system, np.zeros(result.moles.shape, bool)
        if self.table not in _OF_SPECIES:
            return found
        suits = {"moles": True, "traces": True, "mass": True, "pressures": system.is_gas}
        others = np.ones(len(system.species), bool) & suits.get(self.table, ~system.is_pure)
        others[list(self.chosen)] = False
        atoms = np.abs(system.A[[i for i, element in enumerate(system.elements) if element != ELECTRON]])
        totals = np.nan_to_num(result.moles @ atoms.T)
        least = MINOR * np.where(totals > 0, totals, np.inf)
        for i in np.flatnonzero(others & (np.fmax.reduce(result.moles) * atoms.max() > least.min())):
            found[:, i] = (result.moles[:, i, None] * atoms[:, i] > least).any(axis=1)
        return found

    def _extrapolated(self, result: Equilibrium) -> list[str]:
        shown = self.chosen if self.table in _OF_SPECIES else range(len(result.species))
        names = np.array(result.species, object)[list(shown)]
        return ["; ".join(names[flags]) for flags in result.extrapolated[:, list(shown)]]

    def _remarks(self, result: Equilibrium, unlisted: Flags) -> list[str]:
        remarks, also = [""] * len(result), defaultdict(list)
        for row in np.flatnonzero(~result.converged).tolist():
            remarks[row] = result.reason(row)
        if not unlisted.any():
            return remarks
        values = self._all(result)
        for row, i in np.argwhere(unlisted).tolist():
            also[row].append(f"{result.species[i]} = {values[row, i]:.12g} {self.unit}".strip())
        for row, texts in also.items():
            remarks[row] = f"Also {'; '.join(texts)}"
        return remarks
