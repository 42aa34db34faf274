"""Species by CEA's names. In a deck, `H2O` is the gas alone, and names are cut at 15 characters."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from thermoterm.engine.decks.words import WORD_LENGTH
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.substance import Substance


def cea_name(record: Substance | Entry) -> str:
    return (record.label or record.name)[:WORD_LENGTH]


class Names:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._exact: dict[str, Entry] = {}
        self._loose: dict[str, dict[str, Entry]] = {}
        for source in store.active:
            for entry in source.entries:
                self._exact.setdefault(cea_name(entry), entry)
                for spelling in (cea_name(entry), entry.name):
                    self._loose.setdefault(spelling.lower(), {}).setdefault(cea_name(entry), entry)

    def exact(self, name: str) -> Substance | None:
        """Return the record that CEA would find."""
        entry = self._exact.get(name.removeprefix("*")[:WORD_LENGTH])
        return self._store.substance(entry) if entry else None

    def find(self, name: str) -> Substance | None:
        """Like `exact`, but forgive the letter case and a closing comma, if only one record can be meant."""
        name = name.rstrip(",") if self.exact(name) is None else name
        near = list(self._loose.get(name.lower(), {}).values())
        return self.exact(name) or (self._store.substance(near[0]) if len(near) == 1 else None)

    def in_order(self, records: Iterable[Substance]) -> list[Substance]:
        """Sort as CEA prints: the gases, then the condensed species, each in the order of the data."""

        def place(record: Substance) -> tuple[bool, int]:
            entry = self._exact.get(cea_name(record))
            return not record.is_gas, entry.place if entry else 0

        return sorted(records, key=place)

    @property
    def known(self) -> list[str]:
        return list(self._exact)


@lru_cache(maxsize=2)
def names_of(store: Store) -> Names:
    return Names(store)
