"""One equilibrium under each source, with the species lined up by what they are and not by name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.cases.equilibrium.inputs import read_sweep
from thermoterm.engine.compare.choosing import own_names
from thermoterm.engine.compare.matching import Subject, subjects_of
from thermoterm.engine.compare.sources import Side
from thermoterm.engine.equilibrium.result import Equilibrium, refuse_if_impossible
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table
from thermoterm.engine.sweeps.grid import Sweep

_TRACE = 1e-9  # of the total amount; species that stay below it are not listed
_MATTERS = 1e-4  # of the total amount; a species that reaches it is missed where a source lacks it
_PLOTTED = 3


class Solved(NamedTuple):
    sweep: Sweep
    result: Equilibrium


@dataclass
class Amounts:
    """One species' moles at each point, under the sources that have it."""

    name: str
    moles: dict[str, Floats]
    everywhere: dict[str, Floats]  # with zeros for the sources that lack it, and NaN where not solved
    share: float = 0.0  # its largest part of the total amount
    guess: str = ""  # the records that were taken for this one species, if only their values say so

    @cached_property
    def spread(self) -> Floats:
        spread: Floats = np.ptp(list(self.everywhere.values()), axis=0)
        return spread

    @cached_property
    def worst_point(self) -> int:
        return int(np.nan_to_num(self.spread, nan=-1).argmax())


def equilibrium_report(
    case: EquilibriumCase, sides: Sequence[Side], chosen: bool, progress: Progress
) -> Report:
    """Unless the sides were `chosen` by the user, those that lack an element are passed over."""
    solved, warnings = _solve(case, sides, chosen, progress)
    results = {side.label: result for side, (_, result) in solved.items()}
    sweep, species = next(iter(solved.values())).sweep, _lined_up(solved)
    free = [key for key in "TP" if key not in case.hold]
    plots: dict[str, Callable[[], Plot]] = {}
    if len(sweep.varied) == 1:
        plots = {
            "moles": partial(_moles_plot, sweep, species),
            "diff": partial(_difference_plot, sweep, species),
        }
        plots |= {key: partial(_state_plot, sweep, results, key) for key in free}
    return Report(
        f"Equilibrium of {case.feed.strip()} across sources",
        partial(_data, sweep, results, species),
        facts=list(_facts(sweep, results, species, free)),
        tables={
            "species": partial(_species_table, sweep, results, species),
            "points": partial(_points_table, sweep, results, species, free),
        },
        plots=plots,
        notes=[
            *_notes(results, species),
            *(f"{s}: {note}" for s, r in results.items() for note in r.notes),
        ],
        warnings=[
            *warnings,
            *_feeds(case, solved),
            *(f"{s}: {w}" for s, r in results.items() for w in r.warnings),
        ],
        sources=list(results),
        failed=not all(result.converged.all() for result in results.values()),
    )


def _solve(
    case: EquilibriumCase, sides: Sequence[Side], chosen: bool, progress: Progress
) -> tuple[dict[Side, Solved], list[str]]:
    case.validate()
    solved, faults = {}, {}
    for side in sides:
        try:
            sweep = read_sweep(_in_own_names(case, side, sides), side.store)
            solved[side] = Solved(
                sweep, refuse_if_impossible(sweep.problem.solve(sweep.conditions(), progress))
            )
        except InputError as error:
            faults[side.label] = error
    missed = [side.label for side in sides if chosen or _has_elements(side, solved)]
    if not solved:
        raise next(iter(faults.values()))
    if len(solved) < 2:
        raise InputError(
            "".join(f"In {label}: {error} " for label, error in faults.items() if label in missed)
            + f"Only {next(iter(solved)).label} gives an answer. Name another source, or let one fill "
            "the gaps of another, as in mine+nasa."
        )
    return solved, [f"{label} is left out: {error}" for label, error in faults.items() if label in missed]


def _has_elements(side: Side, solved: dict[Side, Solved]) -> bool:
    elements = {symbol for _, result in solved.values() for symbol in result.elements}
    return {symbol for record in side.store.candidates(elements) for symbol in record.formula} == elements


def _in_own_names(case: EquilibriumCase, side: Side, sides: Sequence[Side]) -> EquilibriumCase:
    only, omit = (own_names(names, side, sides) for names in (case.only, case.omit))
    if case.only and not only:
        raise InputError("It has none of the species that are allowed.")
    return replace(case, only=only, omit=omit)


def _lined_up(solved: dict[Side, Solved]) -> list[Amounts]:
    """Return the species that are more than traces under some source, the largest difference first."""
    zeros = {side.label: np.where(result.converged, 0.0, np.nan) for side, (_, result) in solved.items()}
    by_formula: dict[str, list[Subject]] = {}
    species: dict[object, Amounts] = {}
    for side, (sweep, result) in solved.items():
        moles = np.nan_to_num(result.moles)
        shares = (moles / np.maximum(moles.sum(axis=1, keepdims=True), 1e-300)).max(axis=0)
        for column, one in enumerate(sweep.problem.system.species):
            if (formula := str(one.substance.formula)) not in by_formula:
                by_formula[formula] = subjects_of(formula, list(solved))
            subject = next((s for s in by_formula[formula] if one.substance in s.records.get(side, ())), None)
            name = subject.name if subject and not one.solution else one.name
            row = species.setdefault((subject or name, one.solution), Amounts(name, {}, dict(zeros)))
            row.everywhere[side.label] = row.moles[side.label] = row.everywhere[side.label] + moles[:, column]
            row.guess = " = ".join(map(subject.names, subject.records)) if subject and subject.guessed else ""
            row.share = max(row.share, float(shares[column]))
    listed = [row for row in species.values() if row.share > _TRACE]
    return sorted(listed, key=lambda row: -np.nan_to_num(row.spread).max())


def _where(sweep: Sweep, point: int) -> str:
    values = (f"{v.name} = {sweep.values(v)[point]:g} {v.unit}" for v in sweep.varied)
    return f" at {', '.join(values)}" if sweep.varied else ""


def _facts(
    sweep: Sweep, results: dict[str, Equilibrium], species: list[Amounts], free: list[str]
) -> Iterator[Fact]:
    yield Fact("Species offered", ", ".join(f"{label} {len(r.species)}" for label, r in results.items()))
    for key in free:
        unit = "K" if key == "T" else "Pa"
        if sweep.size == 1:
            yield from (Fact(f"{key} in {s}", float(getattr(r, key)[0]), unit) for s, r in results.items())
        gaps = np.nan_to_num(
            [abs(getattr(a, key) - getattr(b, key)) for a, b in combinations(results.values(), 2)]
        )
        point = int(gaps.max(axis=0).argmax())
        label = f"Largest difference in {key}{_where(sweep, point)}"
        yield Fact(label, float(gaps.max()), "ΔK" if key == "T" else unit, ".4g")
    for row in species[:1]:
        label = f"Largest difference: {row.name}{_where(sweep, row.worst_point)}"
        yield Fact(label, float(row.spread[row.worst_point]), "mol", ".4g")


def _notes(results: dict[str, Equilibrium], species: list[Amounts]) -> Iterator[str]:
    if guesses := [row.guess for row in species if row.guess and row.share > _MATTERS]:
        yield f"Matched by formula and nearest values: {'; '.join(guesses)}."
    for label in results:
        if names := [row.name for row in species if row.share > _MATTERS and label not in row.moles]:
            listed = ", ".join(names[:10]) + " and more" * (len(names) > 10)
            yield f"{label} lacks {listed}, which another source forms."


def _feeds(case: EquilibriumCase, solved: dict[Side, Solved]) -> Iterator[str]:
    """Warn where a bare name is liquid water to one source and vapour to another."""
    feeds = zip(*(sweep.problem.ingredients for sweep, _ in solved.values()), strict=True)
    for same in feeds if case.hold != "TP" else ():
        records = [one.material.at_room_temperature for one in same if one.material]
        if len({record.is_gas for record in records}) > 1:
            forms = ", ".join(f"{record.name} in {record.source}" for record in records)
            yield f"The feed {same[0].name} may not be the same in each: {forms}. Give its phase."


def _species_table(sweep: Sweep, results: dict[str, Equilibrium], species: list[Amounts]) -> Table:
    """Each species at the point where the sources differ most in it."""
    points = [row.worst_point for row in species]
    columns = [Column("species", [row.name for row in species])]
    for label in results:
        moles = [row.moles[label][row.worst_point] if label in row.moles else None for row in species]
        columns.append(Column(label, moles, "mol", ".5g"))
    spreads = np.array([row.spread[row.worst_point] for row in species])
    most = np.array([max(moles[row.worst_point] for moles in row.everywhere.values()) for row in species])
    columns.append(Column("difference", spreads, "mol", ".3g"))
    columns.append(Column("of the larger", 100 * spreads / np.maximum(most, 1e-300), "%", ".3g"))
    columns += [Column(f"at {v.name}", sweep.values(v)[points], v.unit) for v in sweep.varied]
    return Table(columns, (lambda at: _moles_plot(sweep, [species[at]])) if len(sweep.varied) == 1 else None)


def _points_table(
    sweep: Sweep, results: dict[str, Equilibrium], species: list[Amounts], free: list[str]
) -> Table:
    columns = [Column(v.name, sweep.values(v), v.unit) for v in sweep.varied]
    for key in free:
        columns += [
            Column(f"{key} {s}", getattr(r, key), "K" if key == "T" else "Pa") for s, r in results.items()
        ]
    columns += [Column(f"{row.name} {s}", n, "mol", ".5g") for row in species for s, n in row.moles.items()]
    return Table(columns)


def _along(sweep: Sweep, y: Axis, series: Callable[[Floats], list[Series]]) -> Plot:
    (variable,) = sweep.varied
    return Plot(Axis(variable.name, variable.unit, variable.logarithmic), y, series(variable.values))


def _moles_plot(sweep: Sweep, species: list[Amounts]) -> Plot:
    lines = [(at, row, label) for at, row in enumerate(species) for label in row.moles]
    return _along(
        sweep,
        Axis("Amount", "mol"),
        lambda x: [Series(f"{row.name} {s}", x, row.moles[s], shown=at < _PLOTTED) for at, row, s in lines],
    )


def _difference_plot(sweep: Sweep, species: list[Amounts]) -> Plot:
    def series(x: Floats) -> list[Series]:
        return [
            Series(f"{row.name} {label} - {first}", x, moles - base, shown=at < 2 * _PLOTTED)
            for at, row in enumerate(species)
            for (first, base), *others in [row.everywhere.items()]
            for label, moles in others
        ]

    return _along(sweep, Axis("Difference", "mol"), series)


def _state_plot(sweep: Sweep, results: dict[str, Equilibrium], key: str) -> Plot:
    y = Axis(key, "K" if key == "T" else "Pa")
    return _along(sweep, y, lambda x: [Series(label, x, getattr(r, key)) for label, r in results.items()])


def _data(sweep: Sweep, results: dict[str, Equilibrium], species: list[Amounts]) -> dict[str, Any]:
    varied = {v.name: sweep.values(v).tolist() for v in sweep.varied}

    def point(label: str, result: Equilibrium, at: int) -> dict[str, Any]:
        moles = {row.name: float(row.moles[label][at]) for row in species if label in row.moles}
        state = {"T": float(result.T[at]), "P": float(result.P[at]), "converged": bool(result.converged[at])}
        return state | {"varied": {name: values[at] for name, values in varied.items()}, "moles": moles}

    return {
        "equilibria": {s: {"points": [point(s, r, at) for at in range(len(r))]} for s, r in results.items()}
    }
