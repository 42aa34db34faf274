"""The stoichiometric view: independent reactions among the species, for each range of temperature."""

from __future__ import annotations

from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.equation import format_equation
from thermoterm.engine.chemistry.notation import split_name, try_formula
from thermoterm.engine.chemistry.rational import row_reduce, smallest_integers
from thermoterm.engine.constants import BAR
from thermoterm.engine.equilibrium.problem import Problem
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.thermo.substance import Substance


class ReactionSet(NamedTuple):
    Tmin: float
    Tmax: float
    equations: list[str]


def independent_reactions(problem: Problem, low: float, high: float) -> list[ReactionSet]:
    """Return the reactions for each stretch between two temperatures over which the species stay the same.

    Each reaction forms one species from the components, which are the feed and then the most stable
    species. Row-reducing A to [I Z] gives them as the columns of [−Z; I].
    """
    system, functions = problem.system, problem.system.functions
    ends = [low, *functions.ends[(functions.ends > low) & (functions.ends < high)].tolist(), high]
    middles = np.array([(a + b) / 2 for a, b in pairwise(ends)])
    available = functions.available(functions.cell_of(middles))
    names = _names(system)
    first = {name: column for column, name in reversed(list(enumerate(names)))}
    preferred = list(dict.fromkeys(first[names[column]] for column in _preference(problem, middles)))
    there = [{names[column] for column in np.flatnonzero(row)} for row in available]
    written: dict[tuple[int, ...], dict[int, str]] = {}
    found = []
    for present, run in groupby(range(len(middles)), there.__getitem__):
        steps = list(run)
        columns = [column for column in preferred if names[column] in present]
        components = tuple(columns[i] for i in independent_columns(system.A[:, columns]))
        if components not in written:
            written[components] = _formations(system.A, names, components, preferred)
        equations = [written[components][column] for column in sorted(set(columns) - set(components))]
        found.append(ReactionSet(ends[steps[0]], ends[steps[-1] + 1], equations))
    return found


def _names(system: System) -> list[str]:
    """Name each species; the phases of one substance share its bare formula, and count as one."""
    families: dict[bytes, dict[Substance, None]] = {}
    for one, column in zip(system.species, system.A.T, strict=True):
        families.setdefault(column.tobytes(), {})[one.substance] = None
    shared: dict[Substance, str] = {}
    for family in families.values():
        (stem, qualifier), *others = {split_name(substance.name)[:2] for substance in family}
        if len(family) > 1 and not (others or qualifier) and try_formula(stem) is not None:
            shared |= dict.fromkeys(family, stem)
    return [shared.get(one.substance, one.substance.name) for one in system.species]


def independent_columns(A: Floats) -> list[int]:
    """Return the first columns that are independent of those before them."""
    rest, chosen = A.copy(), []
    while len(left := np.flatnonzero(np.abs(rest).max(axis=0, initial=0.0) > 1e-9)):
        column = int(left[0])
        row = np.abs(rest[:, column]).argmax()
        rest -= np.outer(rest[:, column], rest[row] / rest[row, column])
        chosen.append(column)
    return chosen


def _preference(problem: Problem, T: Floats) -> list[int]:
    system = problem.system
    T = T[len(T) // 2 :][:1]
    fed = {s for one in problem.ingredients if one.material for s in one.material.substances}
    atoms = np.abs(system.A[: len(system.elements)]).sum(axis=0)
    g = system.functions.at("g", T, np.array([BAR]))[0]
    order = np.argsort(g / atoms, kind="stable").tolist()
    return sorted(order, key=lambda column: system.species[column].substance not in fed)


def _formations(
    A: Floats, names: list[str], components: tuple[int, ...], columns: list[int]
) -> dict[int, str]:
    """Return the equation that forms each of `columns` from the components."""
    order = [*components, *(column for column in columns if column not in components)]
    rows, _ = row_reduce([[Fraction(repr(count)) for count in row] for row in A[:, order].tolist()])
    equations = {}
    for place, column in enumerate(order):
        sizes = [*(-row[place] for row in rows[: len(components)]), Fraction(1)]
        whole = smallest_integers(sizes)
        sizes = list(map(Fraction, whole)) if whole[-1] < 20 else sizes
        equations[column] = format_equation(
            zip((names[i] for i in (*components, column)), sizes, strict=True)
        )
    return equations
