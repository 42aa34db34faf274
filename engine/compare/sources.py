"""The sources of a comparison, each opened by itself so that none hides another."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.substance import Substance


@dataclass(frozen=True, eq=False)
class ComparedSource:
    """One source, or several joined by + (`mine+nasa`), in which case the earlier ones win."""

    label: str
    store: Store

    def formulas(self) -> list[str]:
        return [entry.formula for source in self.store.active for entry in source.entries]

    def records(self, formula: str) -> list[Substance]:
        """Return the records of a formula, given in Hill order, that have a curve.

        A record that runs through several phases is returned only if there are no records of single phases.
        """
        with_curve = [record for record in self._visible_records(formula) if record.spans]
        return [record for record in with_curve if not record.combined] or with_curve

    def _visible_records(self, formula: str) -> list[Substance]:
        found = []
        for source in self.store.active:
            found += [source.substance(e) for e in source.with_key(formula) if e.formula == formula]
        if not found or len(self.store.active) == 1:
            return found
        composition = found[0].formula  # of joined sources, leave out the records that an earlier one hides
        return [record for record in self.store.candidates(composition) if record.formula == composition]


def open_sources(
    names: Sequence[str], options: ReadOptions | None = None, overlay_edits: bool = False
) -> tuple[list[ComparedSource], list[str]]:
    """Return the sources to compare, and warnings about any that could not be opened.

    With no names, take every source of the store but `nbs`, whose estimates would be the largest
    differences. The user's edits alone would not make a reaction, so `overlay_edits` joins them with the
    default sources.
    """
    if not names:
        return _stored_sources(overlay_edits)
    typed = list(dict.fromkeys(names))
    stores = [open_store(_split_at_plus(text), options) for text in typed]
    for store in stores:
        store.refuse_databases("compared")
    labels = ["+".join(store.source_names) for store in stores]
    uses = Counter(labels)  # files of one name in different folders are labelled by their paths
    sources = [
        ComparedSource(label if uses[label] == 1 else text, store)
        for label, text, store in zip(labels, typed, stores, strict=True)
    ]
    if len(sources) < 2:
        raise InputError(
            f"A comparison needs two sources, and only {sources[0].label} is given. "
            "Add another, such as nasa, or give none to use all of the store's."
        )
    return sources, []


def reading_messages(sources: Sequence[ComparedSource]) -> tuple[list[str], list[str]]:
    """Return the notes and the warnings from reading the sources, each once."""
    notes = dict.fromkeys(note for source in sources for note in source.store.notes)
    warnings = dict.fromkeys(warning for source in sources for warning in source.store.warnings)
    return list(notes), list(warnings)


def _stored_sources(overlay_edits: bool) -> tuple[list[ComparedSource], list[str]]:
    store = open_store()
    names = [one.name for one in store.sources() if len(one) and one.name != places.NBS_SOURCE]
    sources = [ComparedSource(name, open_store(name)) for name in names]
    if overlay_edits and sources[0].label == places.USER_SOURCE:
        sources[0] = ComparedSource("+".join(store.source_names), open_store(store.source_names))
    return sources, store.warnings


def _split_at_plus(text: str) -> list[str]:
    """Split `mine+nasa`, unless the whole text names a source or a file."""
    if text in catalog.stored_paths() or os.path.exists(os.path.expanduser(text)):
        return [text]
    return [part.strip() for part in text.split("+") if part.strip()] or [text]
