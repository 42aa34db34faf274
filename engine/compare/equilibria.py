"""One equilibrium under each source, with the species matched by what they are and not by their names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.compare.matching import MatchedSubstance, match_formula
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.equilibrium.result import Equilibrium, refuse_if_impossible
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress
from thermoterm.engine.sweeps.grid import Sweep
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, joined, message_of
from thermoterm.engine.wording import listed

_TRACE = 1e-9  # of the total amount; species that stay below it are not listed
_SIGNIFICANT = 1e-4  # of the total amount; notes name only the species that reach it
_MOST_NAMED = 10  # species in one note


class _Solved(NamedTuple):
    sweep: Sweep
    result: Equilibrium


@dataclass
class SpeciesAmounts:
    """One species' moles at each point, by the source's label. A point that was not solved has NaN."""

    name: str
    moles: dict[str, Floats]  # under the sources that have the species
    moles_or_zero: dict[str, Floats]  # under every source
    largest_fraction: float = 0.0  # of the total amount, at any point and under any source
    guess: str = ""  # the names of its records, if only their values say that they are one species

    @cached_property
    def spread(self) -> Floats:
        """At each point, the largest amount under any source minus the smallest."""
        spread: Floats = np.ptp(list(self.moles_or_zero.values()), axis=0)
        return spread

    @cached_property
    def worst_point(self) -> int:
        return int(np.nan_to_num(self.spread, nan=-1).argmax())


@dataclass(frozen=True)
class EquilibriumComparison:
    sweep: Sweep  # the first source's; every source is solved at the same points
    results: dict[str, Equilibrium]  # by the source's label
    species: list[SpeciesAmounts]  # the largest difference first
    free: list[str]  # whichever of "T" and "P" are not held, and so may differ between sources
    notes: list[str]
    warnings: list[str]

    def largest_difference(self, quantity: str) -> tuple[float, int]:
        """Return the largest difference in T or P between any two sources, and its point."""
        values = [getattr(result, quantity) for result in self.results.values()]
        differences = np.nan_to_num([abs(a - b) for a, b in combinations(values, 2)])
        return float(differences.max()), int(differences.max(axis=0).argmax())


def compare_equilibrium(
    sweep_for: Callable[[ComparedSource], Sweep],
    hold: str,
    sources: Sequence[ComparedSource],
    chosen_by_user: bool,
    progress: Progress,
) -> EquilibriumComparison:
    """Solve the sweep that `sweep_for` builds from each source. A source that cannot solve it is left out."""
    solved, errors = {}, {}
    for source in sources:
        try:
            sweep = sweep_for(source)
            result = refuse_if_impossible(sweep.problem.solve(sweep.conditions(), progress))
            solved[source] = _Solved(sweep, result)
        except InputError as error:
            errors[source] = error
    warnings = _left_out_warnings(solved, errors, chosen_by_user)
    if hold != "TP":  # at a given T and P, the state of the feed makes no difference
        warnings += _feed_warnings(solved)
    results = {source.label: result for source, (_, result) in solved.items()}
    species = _matched_amounts(solved)
    notes = _species_notes(list(results), species)
    for label, result in results.items():
        notes += [Note("{}: {}", label, note) for note in result.notes]
        warnings += [Note("{}: {}", label, warning) for warning in result.warnings]
    free = [quantity for quantity in "TP" if quantity not in hold]
    return EquilibriumComparison(next(iter(solved.values())).sweep, results, species, free, notes, warnings)


def _left_out_warnings(
    solved: dict[ComparedSource, _Solved], errors: dict[ComparedSource, InputError], chosen_by_user: bool
) -> list[str]:
    """Say why sources were left out, or refuse if fewer than two remain.

    A source that lacks an element of the feed is mentioned only if the user chose it.
    """
    if not solved:
        raise next(iter(errors.values()))
    reasons = {
        source.label: message_of(error)
        for source, error in errors.items()
        if chosen_by_user or _has_all_elements(source, solved)
    }
    if len(solved) < 2:
        advice = (
            f"Only {next(iter(solved)).label} gives an answer. Name another source, or let one fill "
            "the gaps of another, as in mine+nasa."
        )
        raise InputError(joined(" ", [*(Note("In {}: {}", *item) for item in reasons.items()), advice]))
    return [Note("{} is left out: {}", label, reason) for label, reason in reasons.items()]


def _has_all_elements(source: ComparedSource, solved: dict[ComparedSource, _Solved]) -> bool:
    elements = {symbol for _, result in solved.values() for symbol in result.elements}
    return {symbol for record in source.store.candidates(elements) for symbol in record.formula} == elements


def _feed_warnings(solved: dict[ComparedSource, _Solved]) -> list[str]:
    """Warn where a name in the feed, such as H2O, is a liquid in one source and a gas in another."""
    warnings = []
    for in_each_source in zip(*(sweep.problem.ingredients for sweep, _ in solved.values()), strict=True):
        records = [one.material.at_room_temperature for one in in_each_source if one.material]
        if len({record.is_gas for record in records}) > 1:
            name = in_each_source[0].name
            forms = listed(f"{record.name} in {record.source}" for record in records)
            warnings.append(f"The feed {name} may not be the same in each: {forms}. Give its phase.")
    return warnings


def _matched_amounts(solved: dict[ComparedSource, _Solved]) -> list[SpeciesAmounts]:
    """Return the species that are more than traces under some source, the largest difference first."""
    zeros = {source.label: np.where(result.converged, 0.0, np.nan) for source, (_, result) in solved.items()}
    substances_of = cache(lambda formula: match_formula(formula, list(solved)))
    rows: dict[object, SpeciesAmounts] = {}
    for source, (sweep, result) in solved.items():
        moles = np.nan_to_num(result.moles)
        largest_fractions = (moles / np.maximum(moles.sum(axis=1, keepdims=True), 1e-300)).max(axis=0)
        for column, species in enumerate(sweep.problem.species):
            substance = _holding(species.substance, source, substances_of(str(species.substance.formula)))
            name = substance.name if substance and not species.solution else species.name
            row = rows.setdefault(
                (substance or name, species.solution), SpeciesAmounts(name, {}, dict(zeros))
            )
            total = row.moles_or_zero[source.label] + moles[:, column]  # the polymorphs of a solid add up
            row.moles[source.label] = row.moles_or_zero[source.label] = total
            row.largest_fraction = max(row.largest_fraction, float(largest_fractions[column]))
            if substance and substance.guessed:
                row.guess = substance.all_names()
    present = [row for row in rows.values() if row.largest_fraction > _TRACE]
    return sorted(present, key=lambda row: -np.nan_to_num(row.spread).max())


def _holding(
    record: Substance, source: ComparedSource, substances: list[MatchedSubstance]
) -> MatchedSubstance | None:
    """Return the one of `substances` that a source's record belongs to."""
    return next((substance for substance in substances if record in substance.records.get(source, ())), None)


def _species_notes(labels: list[str], species: list[SpeciesAmounts]) -> list[str]:
    significant = [row for row in species if row.largest_fraction > _SIGNIFICANT]
    notes = []
    if guesses := [row.guess for row in significant if row.guess]:
        notes.append(f"Matched by formula and nearest values: {'; '.join(guesses)}.")
    for label in labels:
        if lacking := [row.name for row in significant if label not in row.moles]:
            notes.append(f"{label} lacks {listed(lacking, _MOST_NAMED)}, which another source forms.")
    return notes
