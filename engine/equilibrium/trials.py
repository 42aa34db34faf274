"""Whether a phase would be present if it were allowed, or if its G were lower by its error.

The element potentials rule out most phases at once. They cannot prove that one would form, as they are not
unique where a feed is an exact compound, so a few of the points that are left are solved again.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import R
from thermoterm.engine.doubts.records import Use
from thermoterm.engine.equilibrium.point_states import PointStates
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.problem import Conditions, EquilibriumProblem

MATTERS = 1e-3  # a gas, or a phase that is only tried, matters if it holds this share of some element
_CONDENSED_MATTERS = 1e-6
_POINTS_FOR_EACH = 6  # that are solved again for each suspect


@dataclass
class Answers:
    """Solved points of a problem."""

    problem: EquilibriumProblem
    conditions: Conditions
    states: PointStates
    _shares: dict[int, Floats] = field(default_factory=dict)

    @cached_property
    def balances(self) -> Floats:
        return self.problem.balances(self.conditions)[:, : len(self.problem.elements)]

    @cached_property
    def _per_mole_fed(self) -> Floats:
        """A row for each element; 0 where it is not fed."""
        return np.ascontiguousarray(1 / np.where(self.balances > 0, self.balances, np.inf).T)

    def share(self, column: int) -> Floats:
        """Return, at each point, the largest share of an element that a species holds."""
        if column not in self._shares:
            counts = self.problem.solver_system.A[: len(self.problem.elements), column]
            per_mole = [counts[row] * self._per_mole_fed[row] for row in np.flatnonzero(counts)]
            self._shares[column] = self.states.moles[:, column] * reduce(np.maximum, per_mole, np.zeros(1))
        return self._shares[column]

    def present(self, column: int) -> Flags:
        is_gas = self.problem.solver_system.is_gas[column]
        return np.asarray(self.share(column) > (MATTERS if is_gas else _CONDENSED_MATTERS))

    def log_activities(self, records: Sequence[Substance]) -> Floats:
        """Return ln of each record's saturation, or of its mole fraction if a gas; −inf if it cannot form."""
        problem, states = self.problem, self.states
        system = System(
            [Species(one) for one in records], problem.elements, None, problem.definition.extrapolate
        )
        potentials = states.potentials[:, : len(problem.elements)]
        not_fed = ~np.isfinite(potentials)
        found = np.where(not_fed, 0.0, potentials) @ system.A - system.functions.at("g", states.T, states.P)
        found[(not_fed @ (system.A != 0)) | ~system.functions.available(states.T)] = -np.inf
        return np.asarray(found)

    def solved_among(self, species: list[Species], rows: Indices) -> Answers:
        """Solve some of the points again, at their T and P, with other species."""
        from thermoterm.engine.equilibrium.result import conditions_of, states_of  # which imports this module

        problem = self.problem.by_default_method()
        own = [one for one in problem.species if not one.is_pure]
        # A phase model is tied to the species of its mixture.
        same_mixtures = own == [one for one in species if not one.is_pure]
        models = [model for model, _ in problem.solver_system.modelled if same_mixtures]
        system = System(species, problem.elements, None, problem.definition.extrapolate, models)
        trial = replace(problem, definition=replace(problem.definition, hold="TP"), solver_system=system)
        conditions = self.conditions.of(
            self.conditions.amounts[rows], self.states.T[rows], self.states.P[rows]
        )
        if problem.supplies:
            trial.supplies = problem.supplies.for_system(system)
            conditions = conditions.of(
                conditions.amounts, conditions.T, conditions.P, self.conditions.fixed[rows]
            )
        result = trial.solve(conditions)
        return Answers(trial, conditions_of(result), states_of(result))


def would_be_present(answers: Answers, records: Sequence[Substance]) -> list[Substance]:
    """Return the records that would be present at some point if they were all among the species."""
    if not records:
        return []
    # A gas may hold much of a scarce element while it is a small part of the gas.
    fed = np.where(answers.balances > 0, answers.balances, np.nan)
    least_fraction = np.log(0.1 * MATTERS * np.nanmin(fed, axis=1) / np.nansum(fed, axis=1))
    is_gas = np.array([record.is_gas for record in records])
    margins = answers.log_activities(records) - np.where(is_gas, least_fraction[:, None], 1e-6)
    suspects = [records[i] for i in np.flatnonzero((margins > 0).any(axis=0)).tolist()]
    if not suspects:
        return []
    # Once one suspect forms, the potentials change and any of the others may be the one that stays.
    own = answers.problem.species
    gases = [Species(record) for record in suspects if record.is_gas]
    species = [*gases, *own, *(Species(record) for record in records if not record.is_gas)]
    trial = answers.solved_among(species, _points_to_try(margins, answers.states.T))
    added = [column for column, one in enumerate(species) if one not in own]
    return [
        species[column].substance for column in added if (trial.share(column) > _least(species[column])).any()
    ]


def nearly_present(answers: Answers, present: Collection[Formula]) -> list[Use]:
    """Return the estimated phases, of formulas never `present`, that would form with G lower by its error."""
    problem, T = answers.problem, answers.states.T
    absent = [one.substance for one in problem.species if one.is_pure and one.substance.uncertainty]
    absent = [record for record in absent if record.formula not in present]
    if not absent or problem.definition.reactions is not None:
        return []
    errors = np.column_stack([record.error_in_G(T) * record.is_estimated_at(T) for record in absent])
    margins = np.where(errors > 0, answers.log_activities(absent) + errors / (R * T[:, None]), -np.inf)
    suspects = {absent[i] for i in np.flatnonzero((margins > 0).any(axis=0))}
    if not suspects:
        return []
    rows = _points_to_try(margins, T)
    species = [_lowered(one, T[rows]) if one.substance in suspects else one for one in problem.species]
    trial, uses = answers.solved_among(species, rows), []
    for column, one in enumerate(species):
        if one.substance in suspects:
            formed = T[rows][(trial.share(column) > MATTERS) & one.substance.is_estimated_at(T[rows])]
            if len(formed):
                uses.append(Use(one.substance, float(formed.min()), float(formed.max())))
    return uses


def _least(one: Species) -> float:
    """A gas of another source must hold more, as every pair of sources differs in its minor gases."""
    return 10 * MATTERS if one.substance.is_gas else MATTERS


def _lowered(one: Species, T: Floats) -> Species:
    """Lower a phase's G by its error, as a straight line in T through the errors at these temperatures."""
    errors = one.substance.error_in_G(T)
    slope = float(np.polyfit(T, errors, 1)[0]) if np.ptp(T) > 1 else 0.0
    return replace(one, a=-slope / R, b=-float(np.mean(errors - slope * T)) / R)


def _points_to_try(margins: Floats, T: Floats) -> Indices:
    """Pick, for each column, the point of the largest margin and a few others above 0, spread in T."""
    rows: list[int] = []
    by_temperature = np.argsort(T, kind="stable")
    for margin in margins.T[(margins > 0).any(axis=0)]:
        above = by_temperature[margin[by_temperature] > 0]
        rows += [margin.argmax(), *above[np.linspace(0, len(above) - 1, _POINTS_FOR_EACH).astype(int)]]
    return np.unique(rows)
