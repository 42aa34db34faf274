"""What a conversion changed or lost, beyond each substance's error."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from thermoterm.engine.convert.record import Converted, Settings
from thermoterm.engine.formats.pressure import named_pressure
from thermoterm.engine.formats.writers.names import wanted_label
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note
from thermoterm.engine.wording import listed

_NAMES_SHOWN = 6
_LEAST_NARROWING = 2.0  # K at the low end; a start at 300 K in place of 298.15 K is not worth a note
Records = Sequence[Sequence[Substance]]


def notes_and_warnings(
    sources: Records, outcomes: Sequence[Converted], written: Records, settings: Settings
) -> tuple[list[str], list[str]]:
    """Return notes and warnings, each followed by the substances that it is about."""
    notes: dict[str, list[str]] = defaultdict(list)
    warnings: dict[str, list[str]] = defaultdict(list)
    for source, outcome, records in zip(sources, outcomes, written, strict=True):
        if outcome.fault:
            template = "Forced, with {}" if outcome.written else "Left out for {}"
            warnings[Note(template, outcome.fault)].append(outcome.name)
        if not records:
            continue
        first = source[0]
        if outcome.written_as != (wanted_label(first, settings.writer),):
            notes["Renamed to suit the format"].append(f"{first.name} as {' and '.join(outcome.written_as)}")
        for note in dict.fromkeys(_changes(source, outcome, records, settings)):
            notes[note].append(first.name)
        if first.estimated and settings.to != "toml":
            warnings["These are estimates, which the format can only say in a comment"].append(first.name)
    return _sentences(notes), _sentences(warnings)


def _changes(
    source: Sequence[Substance], outcome: Converted, records: Sequence[Substance], settings: Settings
) -> Iterator[str]:
    """Yield a note for each way in which the written records differ from one substance's source."""
    first = source[0]
    if not settings.span and _is_narrowed(source, outcome):
        yield "The range was narrowed to the format's usual one"
    if first.entropy_shift != records[0].entropy_shift:
        yield Note("Entropy was moved from {} to {}", named_pressure(first.P0), named_pressure(records[0].P0))
    yield from _lost_fields(first, settings.to)
    for record in records:
        yield from settings.writer.caveats(record)


def _lost_fields(substance: Substance, to: str) -> Iterator[str]:
    if substance.combined and to != "toml":
        yield "No longer marked as joining phases that have records of their own"
    if substance.reactant_only and to not in ("toml", "nasa9"):
        yield "No longer marked as reactants only"
    if substance.lennard_jones and to not in ("toml", "tti"):
        yield "Lennard-Jones parameters were not written"


def _is_narrowed(source: Sequence[Substance], outcome: Converted) -> bool:
    low, high = source[0].Tmin or 0, source[-1].Tmax or 0
    return (outcome.Tmin or 0) > low + _LEAST_NARROWING or (outcome.Tmax or 0) < high - 0.01


def _sentences(names_by_text: dict[str, list[str]]) -> list[str]:
    return [Note("{}: {}.", text, listed(names, _NAMES_SHOWN)) for text, names in names_by_text.items()]
