"""Substances across sources: who has which, and how far they are apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from thermoterm.engine.cases.temperatures import Temperatures
from thermoterm.engine.compare.choosing import all_subjects, named_subjects
from thermoterm.engine.compare.differences import Difference, Peak, differences
from thermoterm.engine.compare.matching import Subject
from thermoterm.engine.compare.sources import Side
from thermoterm.engine.errors import RangeError
from thermoterm.engine.progress import Progress, no_progress

_NAMED = 5  # substances that one note lists


@dataclass(frozen=True)
class Row:
    subject: Subject
    differences: list[Difference]  # for each pair of sources that share a temperature

    @cached_property
    def worst(self) -> Difference | None:
        return max(self.differences, key=lambda difference: difference.worst.size, default=None)

    def largest(self, quantity: str) -> Peak | None:
        peaks = (d.peaks[quantity] for d in self.differences if quantity in d.peaks)
        return max(peaks, key=lambda peak: abs(peak.value), default=None)


@dataclass(frozen=True)
class Survey:
    sides: list[Side]
    rows: list[Row]  # the worst disagreement first
    temperatures: Temperatures | None
    extrapolate: bool

    def notes(self) -> Iterator[str]:
        subjects = [row.subject for row in self.rows]
        if guessed := [" = ".join(filter(None, map(s.names, s.records))) for s in subjects if s.guessed]:
            yield f"Matched by formula and nearest values, so check that the isomer is one: {_some(guessed)}."
        if relative := [side.label for side in self.sides if any(_relative(s, side) for s in subjects)]:
            yield f"{', '.join(relative)} has no formation enthalpy, so H - H(298.15) is compared with it."
        if apart := [r.subject.name for r in self.rows if len(r.subject.records) > 1 and not r.differences]:
            yield f"The sources share no temperature for {_some(apart)}."
        if estimated := [r for s in subjects for r in s.all_records() if r.estimated]:
            yield f"Estimated, not measured: {_some([f'{r.name} in {r.source}' for r in estimated])}."
        if all(len(subject.records) == 1 for subject in subjects):
            yield "No substance here is in two sources. Name another source, or import one."
        if self.extrapolate and self.temperatures:
            yield "Differences include values that are extrapolated, with Cp held."


def survey(
    names: Sequence[str],
    sides: Sequence[Side],
    temperatures: Temperatures | None = None,
    extrapolate: bool = False,
    progress: Progress = no_progress,
) -> Survey:
    """With no names, take all that the sides hold."""
    named = [subject for name in names for subject in named_subjects(name, sides)]
    subjects = (
        list({tuple(s.all_records()): s for s in named}.values()) if names else all_subjects(sides, progress)
    )
    T, continuous = temperatures or ((), True)
    rows = []
    for done, subject in enumerate(subjects):
        progress(done, len(subjects))
        rows.append(Row(subject, differences(subject, T, continuous, extrapolate)))
    if names and T and not extrapolate and not any(row.differences for row in rows):
        _require_overlap(subjects)
    rows.sort(key=lambda row: (-row.worst.worst.size if row.worst else 1, -len(row.subject.records)))
    return Survey(list(sides), rows, temperatures, extrapolate)


def _require_overlap(subjects: Sequence[Subject]) -> None:
    for subject in subjects:
        if possible := differences(subject):
            low, high = possible[0].span
            raise RangeError(
                f"The sources share data for {subject.name} at {low:g}-{high:g} K, not as asked."
            )


def _relative(subject: Subject, side: Side) -> bool:
    return len(subject.records) > 1 and any(r.relative_enthalpy for r in subject.records.get(side, ()))


def _some(items: Sequence[str]) -> str:
    more = f"; and {len(items) - _NAMED} more" if len(items) > _NAMED else ""
    return "; ".join(items[:_NAMED]) + more
