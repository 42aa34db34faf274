"""The sources of a comparison, each opened by itself so that none hides another."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store import catalog, places
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.substance import Substance


@dataclass(frozen=True, eq=False)
class Side:
    """One source, or several joined by + where the earlier ones win."""

    label: str
    store: Store

    def formulas(self) -> list[str]:
        return [entry.formula for source in self.store.active for entry in source.entries]

    def records(self, formula: str) -> list[Substance]:
        """Return the records that have a curve, for a formula in Hill order."""
        found = [
            source.substance(entry)
            for source in self.store.active
            for entry in source.with_key(formula)
            if entry.formula == formula
        ]
        if found and len(self.store.active) > 1:
            found = self._serving(found[0].formula)
        usable = [record for record in found if record.spans]
        return [record for record in usable if not record.combined] or usable

    def _serving(self, formula: Formula) -> list[Substance]:
        return [record for record in self.store.candidates(formula) if record.formula == formula]


def open_sides(
    sources: Sequence[str], options: ReadOptions | None = None, whole: bool = False
) -> tuple[list[Side], list[str]]:
    """Return the sides, and warnings about sources that were left out.

    With no sources, each of the store's is a side. Then, with `whole`, the user's edits lie over the
    sources that they edit, since alone they would not make a reaction.
    """
    if not sources:
        return _stored_sides(whole)
    typed = list(dict.fromkeys(sources))
    stores = [open_store(_parts(text), options) for text in typed]
    names = ["+".join(store.source_names) for store in stores]
    repeats = Counter(names)
    sides = [
        Side(name if repeats[name] == 1 else text, store)
        for name, text, store in zip(names, typed, stores, strict=True)
    ]
    if len(sides) < 2:
        raise InputError(
            f"A comparison needs two sources, and only {sides[0].label} is given. "
            "Add another, such as nasa, or give none to use all of the store's."
        )
    return sides, []


def remarks(sides: Sequence[Side]) -> tuple[list[str], list[str]]:
    """Return the notes and warnings from reading the sides."""
    notes = dict.fromkeys(note for side in sides for note in side.store.notes)
    return list(notes), list(dict.fromkeys(warning for side in sides for warning in side.store.warnings))


def _stored_sides(whole: bool) -> tuple[list[Side], list[str]]:
    store = open_store()
    sides = [Side(source.name, open_store(source.name)) for source in store.sources() if len(source)]
    if whole and sides[0].label == places.USER_SOURCE:
        edited = Side("+".join(store.source_names), open_store(store.source_names))
        sides = [edited, *sides[1:]]
    return sides, store.warnings


def _parts(text: str) -> list[str]:
    if text in catalog.stored_paths() or os.path.exists(os.path.expanduser(text)):
        return [text]
    return [part.strip() for part in text.split("+") if part.strip()] or [text]
