"""A named set of substances, with an index that is searched without loading them."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from thermoterm.engine.formats.reading import ReadIssue
from thermoterm.engine.store.entry import Entry, key_pattern, keys_of, parse_entry
from thermoterm.engine.thermo.substance import Substance, continues, join_records

if TYPE_CHECKING:
    from thermoterm.engine.calphad.database import Database

_SCANS_BEFORE_PARSING = 6  # parsing the whole index costs about as much as this many scans of it


class Source:
    """`index` has a line for each substance (see entry.py), and `load` returns the records at its `place`.

    A substance has several records if each continues the one before to higher temperatures.
    """

    def __init__(
        self,
        name: str,
        index: str,
        load: Callable[[int], Sequence[Substance]],
        problems: Sequence[ReadIssue] = (),
        notes: Sequence[str] = (),
        about: dict[str, str] | None = None,
    ) -> None:
        self.name, self.problems, self.notes, self.about = name, problems, notes, about or {}
        self._index, self._load = index, load
        self._loaded: dict[int, Substance] = {}
        self._by_key: dict[str, list[Entry]] | None = None
        self._made_of: dict[frozenset[str], list[Entry]] = {}
        self._scanned = lru_cache(maxsize=256)(self.containing)  # one look-up asks for a key several times

    @property
    def is_database(self) -> bool:
        return False

    def database_for(self, elements: Collection[str]) -> "Database | None":
        """Return the CALPHAD database that this source offers for some elements, if it is one."""
        return None

    def __len__(self) -> int:
        return self._index.count("\n")

    @cached_property
    def entries(self) -> list[Entry]:
        return [parse_entry(line, self.name) for line in self._index.split("\n")[:-1]]

    def made_of(self, elements: Collection[str]) -> list[Entry]:
        """Return the entries that have no other elements than these. The first few calls parse only those."""
        allowed = frozenset(elements)
        if allowed in self._made_of:
            return list(self._made_of[allowed])
        if len(self._made_of) >= _SCANS_BEFORE_PARSING or "entries" in vars(self):
            return [entry for entry in self.entries if entry.elements and allowed.issuperset(entry.elements)]
        field = re.compile(rf"\t(?:(?:{'|'.join(map(re.escape, sorted(allowed)))}) ?)+\t1?\t")
        starts = dict.fromkeys(
            self._index.rfind("\n", 0, hit.start()) + 1 for hit in field.finditer(self._index)
        )
        entries = (parse_entry(self._index[at : self._index.index("\n", at)], self.name) for at in starts)
        self._made_of[allowed] = [
            entry for entry in entries if entry.elements and allowed.issuperset(entry.elements)
        ]
        return list(self._made_of[allowed])

    def with_key(self, key: str) -> list[Entry]:
        """Return the entries whose name, stem, formula or alias is `key`, in any letter case."""
        if self._by_key is None:
            return list(self._scanned(key_pattern(key)))
        return list(self._by_key.get(key_pattern(key)[1:-1], ()))

    def prepare_keys(self) -> None:
        """Build a dictionary for `with_key`. That pays only if many look-ups follow."""
        if self._by_key is None:
            by_key: dict[str, list[Entry]] = {}
            for line, entry in zip(self._index.split("\n"), self.entries, strict=False):
                for key in keys_of(line):
                    by_key.setdefault(key, []).append(entry)
            self._by_key = by_key

    def with_key_start(self, text: str) -> list[Entry]:
        return self.containing(key_pattern(text)[:-1])

    def with_key_end(self, text: str) -> list[Entry]:
        return self.containing(key_pattern(text)[1:])

    def containing(self, text: str) -> list[Entry]:
        """Return the entries whose index line has `text` somewhere."""
        found, end = [], 0
        while (hit := self._index.find(text, end)) >= 0:
            start, end = self._index.rfind("\n", 0, hit) + 1, self._index.index("\n", hit)
            found.append(parse_entry(self._index[start:end], self.name))
            end += 1
        return found

    def substance(self, entry: Entry) -> Substance:
        if entry.place not in self._loaded:
            self._loaded[entry.place] = join_records(self._load(entry.place))
        return self._loaded[entry.place]

    def changed(self, change: Callable[[Substance], Substance]) -> "Source":
        """Return a view of this source in which `change` is applied to each record as it is loaded."""

        def load(place: int) -> list[Substance]:
            return [change(record) for record in self._load(place)]

        return Source(self.name, self._index, load, self.problems, self.notes, self.about)

    def substances(self) -> list[Substance]:
        return [self.substance(entry) for entry in self.entries]

    def records(self) -> list[Substance]:
        """Return the records as the file has them, not joined."""
        return [record for entry in self.entries for record in self._load(entry.place)]


def group_records(records: Sequence[Substance]) -> list[list[Substance]]:
    """Gather the records of one name over adjacent ranges."""
    groups: list[list[Substance]] = []
    latest: dict[str, list[Substance]] = {}
    for record in records:
        group = latest.get(record.name)
        if group and continues(group[-1], record):
            group.append(record)
        elif group and continues(record, group[0]):
            group.insert(0, record)
        else:
            groups.append([record])
            latest[record.name] = groups[-1]
    return groups
