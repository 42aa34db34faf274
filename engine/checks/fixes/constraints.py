"""Everything that speaks for or against a set of coefficients, as matrices over the printed numbers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.coefficients import Coefficients, half_last_place, significant_digits
from thermoterm.engine.checks.counterparts import comparison_temperatures
from thermoterm.engine.checks.finding import Edit
from thermoterm.engine.checks.rules import physical
from thermoterm.engine.checks.rules.joins import MEETING, is_transition, jump, natural_units
from thermoterm.engine.checks.rules.structure import formation_enthalpy, shared_range, states_own_enthalpy
from thermoterm.engine.checks.survey import sample_temperatures
from thermoterm.engine.constants import T_REF, R

if TYPE_CHECKING:
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

_SOURCES_DIFFER_BY = np.array([1.0, 1e3, 1.0])  # in Cp, H and S, at their best


class Evidence:
    """The unknowns are the printed coefficients, then the stated ΔfH if it can be held against them.

    `rows` turn them into misfits that should be zero, in units of R or RT. Those with a finite
    `tolerance` must be; the others only help to choose. Methods take one trial set of numbers a row.
    """

    def __init__(self, record: Substance, printed: Coefficients, references: Sequence[Substance]) -> None:
        self.record, self.printed = record, printed
        self.references = [r for r in references if shared_range(record, r) > 0]
        self.has_stated = states_own_enthalpy(record) and not printed.enthalpy_offset
        self.values, self.digits = printed.values, printed.digits
        if self.has_stated:
            stated = record.dfH298 or 0.0
            self.values = np.append(self.values, stated)
            self.digits = np.append(self.digits, min(max(significant_digits(stated), 4), 9))
        rows, tolerance, T = self._join_rows()
        self.joins, self.join_T = len(rows), np.array(T)
        if self.has_stated:
            rows.append(self._effects(printed.index_at(T_REF), T_REF)[1] / (R * T_REF))
            rows[-1][-1] = -1 / (R * T_REF)
            tolerance.append(formation_enthalpy.tolerance / (R * T_REF))
        self.rows, self.tolerance = np.reshape(rows, (-1, len(self.values))), np.array(tolerance)

    def misfits(self, trials: Array) -> tuple[Array, Array]:
        """Return the size of each misfit, and how much of it the printed digits can explain."""
        return abs(trials @ self.rows.T), half_last_place(trials, self.digits) @ abs(self.rows).T

    def unphysical(self, trials: Array) -> Array:
        """Return how far each trial breaks the physical rules, in about R; 0 if it keeps them."""
        T, effects = self._grid
        Cp, S = trials @ effects[0].T, trials @ effects[2].T
        floor = physical.TRANSLATION - R * physical.gas_cp_minimum.tolerance if self.record.is_gas else 0.0
        excess = physical.above_ceiling(Cp, T, physical.classical_limit(self.record))
        faults = [(floor - Cp) / R, -S / R, 4 * (excess - physical.gas_cp_maximum.tolerance)]
        return np.asarray(np.max(faults, axis=(0, 2), initial=0))

    def sags(self, numbers: Array) -> bool:
        """Tell whether a molecule's Cp falls back on heating, as a polynomial beyond its range does."""
        Cp, limit = self._grid[1][0] @ numbers, physical.classical_limit(self.record)
        return bool(limit > 5 * R and (np.maximum.accumulate(Cp) - Cp).max() > 0.15 * limit)

    def strangeness(self, trials: Array) -> Array:
        """Return a cost for numbers so small that no fit would have kept them."""
        terms = abs(trials) * self.weights
        decades = np.log10(np.where(terms > 0, np.minimum(terms / 1e-3, 1), 1))
        return np.asarray(-0.5 * decades.sum(axis=1))

    def disagreement(self, trials: Array) -> Array:
        """Return a cost for the distance to the nearest record of this formula in another source."""
        costs = [self._distance(trials, reference) for reference in self.references[:8]]
        return np.min(costs, axis=0) if costs else np.zeros(len(trials))

    def edit(self, k: int, new: float) -> Edit:
        if k < len(self.printed.values):
            return self.printed.edit(k, new)
        old = float(self.values[k])
        return Edit("the stated ΔfH in kJ/mol", old, new, ".7g", (old,), unit=1e3)

    @cached_property
    def weights(self) -> Array:
        """The most that a unit of each number does to any misfit."""
        return np.asarray(abs(self.rows).max(axis=0, initial=0))

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        grids = [sample_temperatures(i.Tmin, i.Tmax) for i in self.printed.intervals]
        return np.concatenate(grids), np.concatenate(
            [self._effects(n, T) for n, T in enumerate(grids)], axis=1
        )

    def _effects(self, index: int, T: Array | float) -> Array:
        return self.printed.effects(index, T, len(self.values))

    def _join_rows(self) -> tuple[list[Array], list[float], list[float]]:
        rows: list[Array] = []
        tolerance: list[float] = []
        places: list[float] = []
        for index, (below, above) in enumerate(pairwise(self.printed.intervals)):
            if abs(above.Tmin - below.Tmax) <= MEETING:
                T = float(above.Tmin)
                steps = self._effects(index + 1, T) - self._effects(index, T)
                Cp, H, S = steps / natural_units(T)[:, None]
                if is_transition(self.record, above, steps @ self.values):
                    rows.append(H - S)
                    tolerance.append(jump.tolerance)
                else:
                    rows += [Cp, H, S]
                    tolerance += [jump.tolerance if self.record.is_gas else np.inf, *[jump.tolerance] * 2]
                places += [T] * (len(rows) - len(places))
        return rows, tolerance, places

    def _distance(self, trials: Array, reference: Substance) -> Array:
        cost = np.zeros(len(trials))
        for T in comparison_temperatures(self.record, reference):
            ours = trials @ self._effects(self.printed.index_at(T), T).T
            theirs = np.array(reference.require_curve().at(T))
            theirs[1] -= self.printed.enthalpy_offset
            apart = np.log1p(abs(ours - theirs) / _SOURCES_DIFFER_BY)
            relative = self.record.relative_enthalpy or reference.relative_enthalpy
            cost += apart @ [1, not relative, 1]
        return cost
