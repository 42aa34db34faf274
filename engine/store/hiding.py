"""Keeping the bundled `minerals` and `nbs` from taking a name that a better source answers to."""

from collections.abc import Sequence

from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.chemistry.states import compatible_phases, phase_of_word
from thermoterm.engine.store import places
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.source import Source


def without_hidden(entries: list[Entry], sources: Sequence[Source]) -> list[Entry]:
    """Drop the entries of those two that an earlier one of `sources` hides, unless they name a polymorph.

    So `Fe(cr)` means NASA's iron, which has other tags, and `aragonite` is still found.
    """
    return [entry for entry in entries if not _is_hidden(entry, sources)]


def only_estimates(entries: Sequence[Entry]) -> bool:
    """Tell whether a name found only estimates of `nbs`, to which an imported record is to be preferred."""
    return bool(entries) and all(entry.source == places.NBS_SOURCE and entry.estimated for entry in entries)


def _is_hidden(entry: Entry, sources: Sequence[Source]) -> bool:
    if entry.source not in places.GAP_FILLERS:
        return False
    name = split_name(entry.name)
    if name.qualifier or not phase_of_word(name.tag):
        return False
    phases = compatible_phases(entry.phase)
    for source in sources:
        if source.name == entry.source:
            break
        if any(e.formula == entry.formula and e.phase in phases for e in source.with_key(entry.formula)):
            return True
    return False
