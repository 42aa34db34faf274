"""The stoichiometric view: independent reactions among the species, for each range of temperature."""

from __future__ import annotations

from fractions import Fraction
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.equation import format_equation
from thermoterm.engine.chemistry.notation import split_name, try_formula
from thermoterm.engine.chemistry.rational import row_reduce, smallest_integers
from thermoterm.engine.constants import BAR
from thermoterm.engine.equilibrium.abundance import largest_shares
from thermoterm.engine.equilibrium.problem import EquilibriumProblem
from thermoterm.engine.equilibrium.result import Equilibrium
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.thermo.substance import Substance

_TRACE = 1e-6  # of an element
_MOST_POINTS = 2000  # that are looked at


class ReactionSet(NamedTuple):
    """Independent reactions among the species that have data from Tmin to Tmax."""

    Tmin: float
    Tmax: float
    equations: list[str]


def independent_reactions(
    problem: EquilibriumProblem, low: float, high: float, result: Equilibrium | None = None
) -> list[ReactionSet]:
    """Return a set of reactions for each range of T, within two limits, over which the species stay the same.

    Each reaction forms one species from the components, which are the feed, the species that matter most in
    `result`, and then the most stable. Row-reducing A to [I Z] gives them as the columns of [−Z; I].
    The reactions that form what is present in `result` come first.
    """
    system, all_ends = problem.solver_system, problem.solver_system.functions.ends
    ends = np.array([low, *all_ends[(all_ends > low) & (all_ends < high)], high])
    middles = (ends[:-1] + ends[1:]) / 2
    names = _names(system)
    shares = np.zeros(len(names)) if result is None else _usual_shares(problem, result)
    preferred = _first_of_each_name(_by_preference(problem, middles[len(middles) // 2], shares), names)
    present_first = {column: place for place, column in enumerate(preferred)}
    present_names = set(compress(names, shares > 0))
    names_with_data = [set(compress(names, row)) for row in system.functions.available(middles)]
    formations: dict[tuple[int, ...], dict[int, str]] = {}  # by components, as several ranges share them
    found = []
    for present, run in groupby(range(len(middles)), names_with_data.__getitem__):
        steps = list(run)
        columns = [column for column in preferred if names[column] in present]
        components = tuple(columns[i] for i in independent_columns(system.A[:, columns]))
        if components not in formations:
            formations[components] = _formations(system.A, names, components, preferred)
        formed = sorted(set(columns) - set(components))
        formed.sort(
            key=lambda column: present_first[column] if names[column] in present_names else len(names)
        )
        equations = [formations[components][column] for column in formed]
        found.append(ReactionSet(float(ends[steps[0]]), float(ends[steps[-1] + 1]), equations))
    return found


def _first_of_each_name(columns: list[int], names: list[str]) -> list[int]:
    """Replace each column by the first that has its name, and drop the repeats."""
    first: dict[str, int] = {}
    for column, name in enumerate(names):
        first.setdefault(name, column)
    return list(dict.fromkeys(first[names[column]] for column in columns))


def _names(system: System) -> list[str]:
    """Name each species; the phases of one substance share its bare formula, and count as one."""
    families: dict[bytes, dict[Substance, None]] = {}
    for one, column in zip(system.species, system.A.T, strict=True):
        families.setdefault(column.tobytes(), {})[one.substance] = None
    shared: dict[Substance, str] = {}
    for family in families.values():
        (stem, qualifier), *isomers = {split_name(substance.name)[:2] for substance in family}
        if len(family) > 1 and not (isomers or qualifier) and try_formula(stem) is not None:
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


def _usual_shares(problem: EquilibriumProblem, result: Equilibrium) -> Floats:
    """Sum over the points the share of all the atoms that each species holds; 0 for a mere trace."""
    solved = np.flatnonzero(result.converged)
    atoms = np.abs(problem.solver_system.A[: len(problem.elements)]).sum(axis=0)
    held = result.moles[solved[:: 1 + len(solved) // _MOST_POINTS]] * atoms
    shares = (held / held.sum(axis=1, keepdims=True)).sum(axis=0)
    return np.where(largest_shares(problem, result) > _TRACE, shares, 0.0)


def _by_preference(problem: EquilibriumProblem, T: float, shares: Floats) -> list[int]:
    """Order the species as candidates for components: the feed, then by share, then by G per atom at T."""
    system = problem.solver_system
    fed = {record for ingredient in problem.ingredients for record in ingredient.records}
    atoms = np.abs(system.A[: len(system.elements)]).sum(axis=0)
    g = system.functions.at("g", np.array([T]), np.array([BAR]))[0]
    order = np.argsort(g / atoms, kind="stable").tolist()
    return sorted(order, key=lambda column: (system.species[column].substance not in fed, -shares[column]))


def _formations(
    A: Floats, names: list[str], components: tuple[int, ...], columns: list[int]
) -> dict[int, str]:
    """Return the equation that forms each of `columns` from the components."""
    order = [*components, *(column for column in columns if column not in components)]
    rows, _ = row_reduce([[Fraction(repr(count)) for count in row] for row in A[:, order].tolist()])
    equations = {}
    for place, column in enumerate(order):
        coefficients = [*(-row[place] for row in rows[: len(components)]), Fraction(1)]
        whole = smallest_integers(coefficients)
        if whole[-1] < 20:  # larger whole numbers would be harder to read than fractions
            coefficients = list(map(Fraction, whole))
        equations[column] = format_equation(
            zip((names[i] for i in (*components, column)), coefficients, strict=True)
        )
    return equations
