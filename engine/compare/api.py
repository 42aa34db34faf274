"""`compare`: the Python entry. To compare a reaction or an equilibrium, call it once for each source."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike, fspath

from thermoterm.engine.compare.sources import open_sources, reading_messages
from thermoterm.engine.compare.substances import SubstanceDifferences, compare_substances
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.store import Sources
from thermoterm.engine.units.ranges import require_temperature


@dataclass(frozen=True)
class Disagreement:
    """The largest difference in one function between two sources: the second minus the first, in SI."""

    quantity: str  # "Cp", "S", "H", or "H-H298" where a source has no formation enthalpy
    difference: float
    T: float
    sources: tuple[str, str]


@dataclass(frozen=True)
class Compared:
    """One substance in one state, and how its sources differ."""

    name: str
    formula: str
    phase: str
    sources: dict[str, list[str]]  # the names of each source's records
    guessed: bool  # isomers were matched by their values, because no name or CAS number settled it
    worst: Disagreement | None  # the largest of |ΔCp|/R, |ΔS|/R and |ΔH|/RT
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
    """Compare substances across sources. By default, take every substance and every source but nbs.

    `T` is the lowest and highest temperature to look at, in K; by default, wherever two sources have data.

    >>> list(compare("methane").substances[0].sources)
    ['nasa', 'chemsep']
    """
    source_names = [sources] if isinstance(sources, str | PathLike) else sources or ()
    opened, opening_warnings = open_sources([fspath(source) for source in source_names])
    wanted = [names] if isinstance(names, str) else list(names)
    if not all(isinstance(name, str) for name in wanted):
        raise InputError("names must be text, or a list of text.")
    found = compare_substances(
        wanted, opened, () if T is None else _checked_range(T), extrapolate=extrapolate
    )
    notes, warnings = reading_messages(opened)
    return Comparison(list(map(compared, found.rows)), [*notes, *found.notes(), *opening_warnings, *warnings])


def compared(row: SubstanceDifferences) -> Compared:
    """Return one substance's differences as plain values, for Python and JSON."""
    substance = row.substance
    differences, worst = [], None
    for pair in row.pairs:
        for peak in pair.peaks.values():
            quantity = "H-H298" if peak.quantity == "H" and pair.relative else peak.quantity
            difference = Disagreement(quantity, peak.value, peak.T, (pair.first.label, pair.second.label))
            differences.append(difference)
            if pair is row.worst_pair and peak is pair.worst:
                worst = difference
    names = {source.label: [r.name for r in records] for source, records in substance.records.items()}
    formula = str(substance.first.formula)
    return Compared(substance.name, formula, substance.state, names, substance.guessed, worst, differences)


def _checked_range(T: tuple[float, float]) -> list[float]:
    try:
        low, high = sorted(map(float, T))
    except (TypeError, ValueError):
        raise InputError(
            "T must be the lowest and the highest temperature in K, such as (300, 1500)."
        ) from None
    return [require_temperature(low), require_temperature(high)]
