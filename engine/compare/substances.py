"""Substances across sources: which source has which, and how far the sources are apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from thermoterm.engine.compare.differences import PairDifference, Peak, pair_differences
from thermoterm.engine.compare.matching import MatchedSubstance
from thermoterm.engine.compare.names import match_all, match_name
from thermoterm.engine.compare.sources import ComparedSource
from thermoterm.engine.errors import RangeError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.units.notes import Note, kelvin_span
from thermoterm.engine.wording import listed

_MOST_NAMED = 5  # substances in one note


@dataclass(frozen=True)
class SubstanceDifferences:
    """One substance, and how its sources differ."""

    substance: MatchedSubstance
    pairs: list[PairDifference]  # for each pair of sources that share a temperature

    @cached_property
    def worst_pair(self) -> PairDifference | None:
        return max(self.pairs, key=lambda pair: pair.worst.size, default=None)

    def largest(self, quantity: str) -> Peak | None:
        """Return the largest difference in Cp, H or S between any two sources."""
        peaks = (pair.peaks[quantity] for pair in self.pairs if quantity in pair.peaks)
        return max(peaks, key=lambda peak: abs(peak.value), default=None)


@dataclass(frozen=True)
class SubstanceComparison:
    sources: list[ComparedSource]
    rows: list[SubstanceDifferences]  # the worst disagreement first
    T: Sequence[float]  # the temperatures that were asked for, if any
    extrapolate: bool

    @property
    def substances(self) -> list[MatchedSubstance]:
        return [row.substance for row in self.rows]

    def notes(self) -> list[str]:
        """Say what was guessed, estimated, extrapolated or could not be compared."""
        shared = [substance for substance in self.substances if len(substance.records) > 1]
        notes = []
        if guessed := [substance.all_names() for substance in self.substances if substance.guessed]:
            notes.append(
                f"Matched by formula and nearest values, so check that they are one isomer: {_some(guessed)}."
            )
        if relative := self._lacking_formation_enthalpy(shared):
            notes.append(
                f"{listed(relative)} has no formation enthalpy, so H - H(298.15) is compared with it."
            )
        if apart := self._without_common_temperature():
            notes.append(f"The sources share no temperature for {_some(apart)}.")
        if estimated := self._estimated():
            notes.append(f"Estimated, not measured: {_some(estimated)}.")
        if not shared:
            notes.append("No substance here is in two sources. Name another source, or import one.")
        if self.extrapolate and self.T:
            notes.append("Differences include values that are extrapolated, with Cp held.")
        return notes

    def _lacking_formation_enthalpy(self, substances: list[MatchedSubstance]) -> list[str]:
        labels = []
        for source in self.sources:
            records = (record for substance in substances for record in substance.records.get(source, ()))
            if any(record.relative_enthalpy for record in records):
                labels.append(source.label)
        return labels

    def _without_common_temperature(self) -> list[str]:
        return [row.substance.name for row in self.rows if len(row.substance.records) > 1 and not row.pairs]

    def _estimated(self) -> list[str]:
        records = (record for substance in self.substances for record in substance.all_records())
        return [f"{record.name} in {record.source}" for record in records if record.estimated]


def compare_substances(
    names: Sequence[str],
    sources: Sequence[ComparedSource],
    T: Sequence[float] = (),
    continuous: bool = True,
    extrapolate: bool = False,
    progress: Progress = no_progress,
) -> SubstanceComparison:
    """Compare the named substances, or with no names all of them. `T` is as for `pair_differences`."""
    substances = _match_names(names, sources) if names else match_all(sources, progress)
    rows = []
    for done, substance in enumerate(substances):
        progress(done, len(substances))
        rows.append(SubstanceDifferences(substance, pair_differences(substance, T, continuous, extrapolate)))
    if names and T and not extrapolate and not any(row.pairs for row in rows):
        _refuse_if_shared_elsewhere(substances)
    rows.sort(key=_worst_first)
    return SubstanceComparison(list(sources), rows, T, extrapolate)


def _match_names(names: Sequence[str], sources: Sequence[ComparedSource]) -> list[MatchedSubstance]:
    """Return each substance once, even if two of the names mean it."""
    by_records = {}
    for name in names:
        for substance in match_name(name, sources):
            by_records[tuple(substance.all_records())] = substance
    return list(by_records.values())


def _worst_first(row: SubstanceDifferences) -> tuple[float, int]:
    """Substances that could not be compared come last; ties go to the one that more sources have."""
    size = row.worst_pair.worst.size if row.worst_pair else -1
    return -size, -len(row.substance.records)


def _refuse_if_shared_elsewhere(substances: Sequence[MatchedSubstance]) -> None:
    """When nothing could be compared at the chosen temperatures, say where it could be."""
    for substance in substances:
        if pairs := pair_differences(substance):
            span = kelvin_span(*pairs[0].span)
            raise RangeError(Note("The sources share data for {} at {}, not as asked.", substance.name, span))


def _some(names: Sequence[str]) -> str:
    return listed(names, _MOST_NAMED, "; ")  # the names may hold commas
