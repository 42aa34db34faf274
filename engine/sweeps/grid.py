"""A grid of points, and where along one of its variables a phase appears or vanishes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.equilibrium.problem import Conditions, Problem
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.species import MERE_TRACE
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.progress import Progress, no_progress

_FIRST_LOOK = 64  # a coarser sweep is filled in to so many steps, in case a phase lies between two
_CUTS = 16  # of a step in which the phases change, at each round
_MOST_CHANGES = 1000
_PRECISION = 1e-6  # relative; 0.005 K at 5000 K


@dataclass(frozen=True)
class Variable:
    """One input, with one value or many."""

    field: str  # of Conditions
    name: str
    unit: str
    values: Floats
    column: int | None = None  # the ingredient, where the field has one for each
    logarithmic: bool = False
    subject: str = ""  # what the variable is of, where `name` says more: CH4 for "CH4 fed", H for "H held"

    @property
    def short_name(self) -> str:
        """What a user types to choose this variable as an axis."""
        return self.subject or self.name


class Boundary(NamedTuple):
    """Going up in the variable, these phases vanish and appear at `value`."""

    value: float
    vanishing: list[str]
    appearing: list[str]
    kind: str  # "transition" between forms of one formula, "reaction", or only an "end of data"


@dataclass(frozen=True)
class Sweep:
    """Every combination of the variables' values; the last variable changes fastest."""

    problem: Problem
    variables: Sequence[Variable]

    @property
    def size(self) -> int:
        return math.prod(len(variable.values) for variable in self.variables)

    @property
    def varied(self) -> list[Variable]:
        return [variable for variable in self.variables if len(variable.values) > 1]

    def values(self, variable: Variable, rows: range | None = None) -> Floats:
        """Return a variable's value at each of the given points, or at all."""
        position = next(i for i, other in enumerate(self.variables) if other is variable)
        stride = math.prod(len(later.values) for later in self.variables[position + 1 :])
        rows = range(self.size) if rows is None else rows
        return variable.values[np.arange(rows.start, rows.stop) // stride % len(variable.values)]

    def conditions(self, rows: range | None = None) -> Conditions:
        n, ingredients = self.size if rows is None else len(rows), self.problem.ingredients
        self.problem.require_room(n)
        T, P, feed_P, target, V = np.full((5, n), np.nan)
        amounts, feed_T = np.full((2, n, len(ingredients)), np.nan)
        conditions = Conditions(amounts, T, P, feed_T, feed_P, target, V)
        molar_masses = np.array([ingredient.formula.molar_mass for ingredient in ingredients])
        # Amounts come first, as a value per kilogram needs the total mass; then what all ingredients share.
        for variable in sorted(self.variables, key=lambda v: (v.field != "amounts", v.column is not None)):
            values, array = self.values(variable, rows), getattr(conditions, variable.field)
            if variable.column is not None:
                array[:, variable.column] = values / (
                    molar_masses[variable.column] if variable.unit == "kg" else 1
                )
            else:
                array.T[:] = values * (amounts @ molar_masses if "kg" in variable.unit else 1.0)
        return conditions

    def line(self, along: Variable, row: int) -> Sweep:
        """Return the one-variable sweep that passes through a point of the grid."""
        fixed = [
            v if v is along else replace(v, values=self.values(v, range(row, row + 1)))
            for v in self.variables
        ]
        return Sweep(self.problem, fixed)

    def boundaries(self, result: Equilibrium, progress: Progress = no_progress) -> list[Boundary]:
        """Locate each change in the phases present, along the one variable that is varied."""
        (variable,) = self.varied
        x, first = np.unique(variable.values, return_index=True)
        shares, T, span = self._shares(self.conditions(), result)[first], result.T[first], x[-1] - x[0]
        steps, cuts = np.arange(len(x) - 1), -(-_FIRST_LOOK // max(len(x) - 1, 1))
        while True:
            if cuts > 1 and len(steps):
                progress(self.size, self.size)
                inner = (x[steps, None] + np.diff(x)[steps, None] * np.arange(1, cuts) / cuts).ravel()
                x = np.concatenate([x, inner])
                order = np.argsort(x, kind="stable")
                more, more_T = self._solved_at(variable, inner)
                x, shares, T = x[order], np.vstack([shares, more])[order], np.concatenate([T, more_T])[order]
            present = (shares > 0) & (shares > MERE_TRACE).any(axis=0)
            solved = present.sum(axis=1) > 0
            changing = (present[1:] != present[:-1]).any(axis=1) & solved[1:] & solved[:-1]
            wide = np.diff(x) > np.maximum(_PRECISION * np.abs(x[1:]), 1e-15 * span)
            steps, cuts = np.flatnonzero(changing & wide)[:_MOST_CHANGES], _CUTS
            if not len(steps) or len(x) > self.size + 100 * _MOST_CHANGES:
                return _merged(self.problem.system, x, T, present, np.flatnonzero(changing & ~wide).tolist())

    def _solved_at(self, variable: Variable, values: Floats) -> tuple[Floats, Floats]:
        """Return the shares of the phases, and T, at other values of the variable."""
        problem = replace(self.problem, definition=self.problem.definition.by_default_method())
        variables = [replace(v, values=values) if v is variable else v for v in self.variables]
        conditions = Sweep(problem, variables).conditions()
        result = problem.solve(conditions)
        return self._shares(conditions, result), result.T

    def _shares(self, conditions: Conditions, result: Equilibrium) -> Floats:
        """Return the amount of each phase, relative to the scarcest element."""
        b = self.problem.balances(conditions)
        return np.asarray(result.phase_moles / np.where(b > 0, b, np.inf).min(axis=1)[:, None])


def _merged(system: System, x: Floats, T: Floats, present: Flags, steps: list[int]) -> list[Boundary]:
    """Name the changes, counting as one those on both sides of a single point, such as an exact ratio."""
    runs: list[list[int]] = []
    for step in steps:
        if runs and x[step] - x[runs[-1][1]] <= _PRECISION * abs(x[step]):
            runs[-1][1] = step + 1
        else:
            runs.append([step, step + 1])
    found = []
    for low, high in runs:
        gone, new = (np.flatnonzero(present[a] & ~present[b]).tolist() for a, b in ((low, high), (high, low)))
        value = 0.0 if x[low] <= 0 <= x[high] else float(f"{(x[low] + x[high]) / 2:.7g}")
        if gone or new:
            vanishing, appearing = ([system.phases[i] for i in phases] for phases in (gone, new))
            found.append(Boundary(value, vanishing, appearing, _kind(system, gone, new, T[[low, high]])))
    return found


def _kind(system: System, gone: list[int], new: list[int], T: Floats) -> str:
    """Tell what sort of change this is, given the temperatures on its two sides."""
    changed = system.phase_starts[gone + new]
    forms = system.forms[np.isin(system.forms, changed).any(axis=1)]
    available = system.functions.available(system.functions.cell_of(T))
    if not available[:, forms].any(axis=2).all():
        return "end of data"
    one_formula = len(gone) == len(new) == len(forms) == 1 and system.is_pure[changed].all()
    return "transition" if one_formula else "reaction"
