"""What a conversion changed or lost, beyond each substance's error."""

from collections import defaultdict
from collections.abc import Sequence

from thermoterm.engine.convert.record import Converted, Settings
from thermoterm.engine.formats.writers.names import wanted_label
from thermoterm.engine.thermo.substance import Substance

_NAMES_SHOWN = 6
Records = Sequence[Sequence[Substance]]


def remarks(
    sources: Records, outcomes: Sequence[Converted], written: Records, settings: Settings
) -> tuple[list[str], list[str]]:
    """Return notes and warnings, each followed by the substances that it is about."""
    notes: dict[str, list[str]] = defaultdict(list)
    warnings: dict[str, list[str]] = defaultdict(list)
    writer = settings.writer
    for source, outcome, records in zip(sources, outcomes, written, strict=True):
        if outcome.reason:
            heading = outcome.reason if outcome.written else f"left out for {outcome.reason}"
            warnings[heading[0].upper() + heading[1:]].append(outcome.name)
        if not records:
            continue
        first = source[0]
        if outcome.written_as != (wanted_label(first, writer),):
            notes["Renamed to suit the format"].append(f"{first.name} as {' and '.join(outcome.written_as)}")
        if not settings.span and _narrowed(source, outcome):
            notes["The range was narrowed to the format's usual one"].append(first.name)
        if first.entropy_shift != records[0].entropy_shift:
            notes[f"Entropy was moved from {first.P0:g} to {records[0].P0:g} Pa"].append(first.name)
        if first.combined and settings.to != "toml":
            notes["No longer marked as joining phases that have records of their own"].append(first.name)
        if first.reactant_only and settings.to not in ("toml", "nasa9"):
            notes["No longer marked as reactants only"].append(first.name)
        if first.lennard_jones and settings.to not in ("toml", "tti"):
            notes["Lennard-Jones parameters were not written"].append(first.name)
        if first.estimated and settings.to != "toml":
            warnings["These are estimates, which the format can only say in a comment"].append(first.name)
        for caveat in dict.fromkeys(caveat for record in records for caveat in writer.caveats(record)):
            notes[caveat].append(first.name)
    return _sentences(notes), _sentences(warnings)


def _narrowed(source: Sequence[Substance], outcome: Converted) -> bool:
    low, high = source[0].Tmin or 0, source[-1].Tmax or 0
    return (outcome.Tmin or 0) > low + 2 or (outcome.Tmax or 0) < high - 0.01


def _sentences(names_by_text: dict[str, list[str]]) -> list[str]:
    sentences = []
    for text, names in names_by_text.items():
        more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
        sentences.append(f"{text}: {', '.join(names[:_NAMES_SHOWN])}{more}.")
    return sentences
