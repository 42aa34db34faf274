"""Ambient temperatures. Most data start at 25 °C, and are carried down to 0 °C with Cp held."""

from collections.abc import Iterable, Sequence

from thermoterm.engine.thermo.curves import ROUND_START, Span
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin
from thermoterm.engine.wording import listed

LOWEST_AMBIENT = 273.15  # K
AMBIENT = "ambient"  # the kind of the note
_MOST_NAMES = 6


def ambient_spans(substance: Substance, siblings: Iterable[Span] = ()) -> Sequence[Span]:
    """Return a record's spans, from 0 °C if they start near room temperature.

    `siblings` are the spans of the formula's condensed records. If one of them leads up to this record's
    start, that start is a transition, and stays.
    """
    spans = substance.spans
    if not spans or not LOWEST_AMBIENT < spans[0][0] <= ROUND_START:
        return spans
    start, end = spans[0]
    if not substance.is_gas and any(low <= LOWEST_AMBIENT and high >= start for low, high in siblings):
        return spans
    return ((LOWEST_AMBIENT, end), *spans[1:])


def ambient_notes(names: Iterable[str]) -> list[str]:
    """Return the note for the records that are used below the start of their data, if there are any."""
    if not (named := listed(dict.fromkeys(names), _MOST_NAMES)):
        return []
    template = "The data for {} start near room temperature, and are carried down as far as {} with Cp held."
    return [Note(template, named, kelvin(LOWEST_AMBIENT), kind=AMBIENT)]
