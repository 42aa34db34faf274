"""`compare`: the Python entry. To compare a reaction or an equilibrium, call it once for each source."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike, fspath

from thermoterm.engine.cases.temperatures import Temperatures
from thermoterm.engine.compare.sources import open_sides, remarks
from thermoterm.engine.compare.substances import Row, survey
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.store import Sources
from thermoterm.engine.units.ranges import require_temperature


@dataclass(frozen=True)
class Disagreement:
    """The largest difference in one function between two sources: the second less the first, in SI."""

    quantity: str  # "Cp", "S", "H", or "H-H298" where a source has no formation enthalpy
    difference: float
    T: float
    sources: tuple[str, str]


@dataclass(frozen=True)
class Compared:
    name: str
    formula: str
    phase: str
    sources: dict[str, list[str]]  # the names of each source's records
    guessed: bool  # isomers were matched by their values, as no name or CAS number told
    worst: Disagreement | None  # in units of R, or of RT for an enthalpy
    differences: list[Disagreement]


@dataclass(frozen=True)
class Comparison:
    substances: list[Compared]  # the worst disagreement first
    notes: list[str]


def compare(
    names: str | Iterable[str] = (),
    *,
    sources: Sources = None,
    T: tuple[float, float] | None = None,
    extrapolate: bool = False,
) -> Comparison:
    """Compare substances, by default all, across sources, by default all of the store's.

    `T` is the lowest and highest temperature to look at, in K; by default, wherever two sources have data.

    >>> list(compare("methane").substances[0].sources)
    ['nasa', 'chemsep']
    """
    listed = [sources] if isinstance(sources, str | PathLike) else sources or ()
    sides, warnings = open_sides([fspath(source) for source in listed])
    wanted = [names] if isinstance(names, str) else list(names)
    if not all(isinstance(name, str) for name in wanted):
        raise InputError("names must be text, or a list of text.")
    found = survey(wanted, sides, None if T is None else _span(T), extrapolate)
    notes, faults = remarks(sides)
    return Comparison(list(map(compared, found.rows)), [*notes, *found.notes(), *warnings, *faults])


def compared(row: Row) -> Compared:
    subject, worst = row.subject, None
    found = []
    for pair in row.differences:
        for peak in pair.peaks.values():
            quantity = "H-H298" if peak.quantity == "H" and pair.relative else peak.quantity
            found.append(Disagreement(quantity, peak.value, peak.T, (pair.first.label, pair.second.label)))
            worst = found[-1] if pair is row.worst and peak is pair.worst else worst
    sources = {side.label: [record.name for record in records] for side, records in subject.records.items()}
    return Compared(
        subject.name, str(subject.first.formula), subject.state, sources, subject.guessed, worst, found
    )


def _span(T: tuple[float, float]) -> Temperatures:
    try:
        low, high = sorted(map(float, T))
    except (TypeError, ValueError):
        raise InputError(
            "T must be the lowest and the highest temperature in K, such as (300, 1500)."
        ) from None
    return Temperatures([require_temperature(low), require_temperature(high)], continuous=True)
