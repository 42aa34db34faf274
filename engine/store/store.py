"""The store: sources in order of preference, in which names are looked up."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from thermoterm.engine import limits
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula, split_name, try_formula
from thermoterm.engine.chemistry.states import compatible_phases, is_known_tag
from thermoterm.engine.errors import DataError, InputError, UnknownNameError, quoted
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store import alloys, catalog, places
from thermoterm.engine.store.cache import file_stamp
from thermoterm.engine.store.entry import Entry
from thermoterm.engine.store.hiding import only_estimates, without_hidden
from thermoterm.engine.store.lookup import Lookup
from thermoterm.engine.store.materials import main_vapours, material_of
from thermoterm.engine.store.names import Match
from thermoterm.engine.store.source import Source
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.calphad.database import Database

Sources = str | PathLike[str] | Iterable[str | PathLike[str]] | None
_PROBLEMS_SHOWN = 10
_MOST_PIECES_IN_A_NAME = 6


class Store:
    """The `active` sources supply the species of an equilibrium, and are searched first for a name.

    The `others` are opened only for a name that the active ones lack. `faults` say which could not be opened.
    """

    def __init__(
        self, active: Sequence[Source], others: dict[str, Path] | None = None, faults: Sequence[str] = ()
    ) -> None:
        self.active = list(active)
        self._other_paths = others or {}
        self._others: dict[str, Source] = {}
        self._faults = list(faults)

    @property
    def source_names(self) -> list[str]:
        return [source.name for source in self.active]

    def sources(self) -> Iterator[Source]:
        """Yield the active sources and then the others, opening each only when it is reached."""
        yield from self.active
        for name, path in list(self._other_paths.items()):
            try:
                if name not in self._others:
                    self._others[name] = catalog.open_stored(name, path)
                yield self._others[name]
            except DataError as error:
                self._other_paths.pop(name, None)
                self._faults.append(f"The source {name} was left out: {error}")

    def sources_of_solutes(self) -> list[Source]:
        """Return the active sources and, unless the user chose the sources, the bundled solutes."""
        path = self._other_paths.get(places.AQUEOUS_SOURCE)
        return [*self.active, catalog.open_stored(places.AQUEOUS_SOURCE, path)] if path else self.active

    def with_active(self, active: Sequence[Source]) -> "Store":
        return Store(active, dict(self._other_paths), self._faults)

    @property
    def notes(self) -> list[str]:
        """What was assumed and how many records were found, for the files that were read in place."""
        return [note for source in self.active for note in source.notes]

    @property
    def warnings(self) -> list[str]:
        """Sources and records that could not be read."""
        warnings = list(self._faults)
        for source in [*self.active, *self._others.values()]:
            problems = sorted(source.problems, key=lambda problem: problem.kind != "skipped")
            warnings += map(str, problems[:_PROBLEMS_SHOWN])
            if more := problems[_PROBLEMS_SHOWN:]:
                warnings.append(f"{source.name}: {len(more)} more such messages; `check` lists them all.")
        return warnings

    def database_for(self, elements: Collection[str]) -> "Database | None":
        """Return the CALPHAD database among the active sources, if there is one."""
        sources = [source for source in self.active if source.is_database]
        if len(sources) > 1:
            raise InputError(
                f"{sources[0].name} and {sources[1].name} are both alloy databases. Their phases are fitted "
                "together and cannot be mixed, so choose one."
            )
        return sources[0].database_for(elements) if sources else None

    def refuse_databases(self, what: str) -> None:
        """`what` is a past participle, such as "converted"."""
        for source in self.active:
            if source.is_database:
                raise InputError(
                    f"{source.name} is an alloy database. It has models of whole phases, not records, so it "
                    f"cannot be {what}. `find` and `props` show its phases and end members."
                )

    def without_databases(self) -> "Store":
        return Store([source for source in self.active if not source.is_database], self._other_paths)

    def substance(self, entry: Entry) -> Substance:
        sources = (source for source in self.sources() if source.name == entry.source)
        return next(sources).substance(entry)

    def material(self, name: str, extrapolate: bool = False, as_typed: bool = False) -> Material:
        """Return what a typed name means: `CaCO3`, `Na2O(c)`, `water`, or `CH4@burcat` for one source.

        With `as_typed`, the material has just the atoms of `formula(name)`, as a feed needs.
        """
        if not as_typed and (found := self._end_member(name, extrapolate)):
            return found
        return material_of(name, self._require_match(name, exact_first=False), self, extrapolate, as_typed)

    def _end_member(self, name: str, extrapolate: bool) -> Material | None:
        """An alloy database answers to a name that no record in use has, and to NAME@DATABASE."""
        stem, _, chosen = name.partition("@")
        sources = [one for one in self.active if one.is_database and chosen in ("", one.name)]
        if chosen and chosen not in self.source_names:
            path = catalog.stored_paths().get(chosen)
            is_database = path.suffix != ".toml" if path else chosen in alloys.NAMES
            sources = [catalog.open_source(chosen)] if is_database else []
        if not sources or (not chosen and self.knows_in_use(name)):
            return None
        from thermoterm.engine.store.end_member_curves import end_member_material

        return end_member_material(stem.strip(), alloys.database_parts(sources), extrapolate)

    def with_database_of(self, elements: Collection[str]) -> "Store":
        """Narrow a collection of alloy databases to the one for these elements."""
        if not any(source.is_database for source in self.active):
            return self
        with suppress(InputError):
            return self.with_active(
                [s.part_for(elements) if isinstance(s, alloys.DatabaseSource) else s for s in self.active]
            )
        return self

    def select(self, names: Iterable[str], with_vapours: bool = False) -> list[Substance]:
        """Return the records for `--only` or `--omit`: a bare formula is all of its phases.

        `with_vapours` adds the molecules that it boils as, such as S2 for S.
        """
        records: list[Substance] = []
        for name in self.split_names(names):
            match = self._require_match(name, exact_first=True)
            records += map(self.substance, match.entries)
            if match.formula and try_formula(name) and not split_name(name).tag:
                records += map(self.substance, match.isomers)  # the gas molecule FeO, beside wüstite
            if with_vapours and len(match.entries) > 1:
                records += main_vapours(material_of(name, match, self, False, False))
        return list(dict.fromkeys(records))

    def formula(self, name: str) -> Formula:
        """Return the composition of a record or, as a feed needs no record, of a formula or its name."""
        typed = try_formula(name)
        tag = split_name(name).tag
        if typed is not None and tag and not is_known_tag(tag) and not self.knows(name):
            raise unknown_tag(name, tag)
        if typed is not None and "," not in name and self._has_formula(typed):
            return typed
        match = self.match(name)
        if match.entries:
            return match.formula or self.substance(match.entries[0]).formula
        if typed is not None:
            return parse_formula(name)
        if match.formula is None:
            raise self._unknown(name, match)
        return match.formula

    def match(self, name: str, exact_first: bool = False) -> Match:
        """Return the entries that a typed name means; see `Lookup`."""
        limits.require_within(len(name), limits.FORMULA_LENGTH, "characters in a name")
        found = Lookup(self.active, self.sources, self._merged, exact_first).match(name)
        has_imports = any(other not in places.BUNDLED_ORDER for other in self._other_paths)
        if has_imports and only_estimates(found.entries) and "@" not in name:
            return self._imported(name, found.entries[0].formula, exact_first) or found
        return found

    def _merged(self, by_source: list[list[Entry]]) -> list[Entry]:
        entries = _by_precedence(by_source)
        return without_hidden(entries, self.active) if len(by_source) > 1 else entries

    def _imported(self, name: str, formula: str, exact_first: bool) -> Match | None:
        """Return a name's condensed, measured records in an imported source that is not in use."""
        for source in self.sources():
            if source in self.active or source.name in places.BUNDLED_ORDER or not source.with_key(formula):
                continue
            with suppress(InputError):
                found = self.match(f"{name}@{source.name}", exact_first)
                if any(e.formula == formula and e.phase != "gas" and not e.estimated for e in found.entries):
                    return found
        return None

    def count(self, name: str) -> int:
        """Return how many records a typed name means."""
        try:
            return len(self.match(name).entries)
        except InputError:
            return 0

    def knows(self, name: str) -> bool:
        return self.count(name) > 0

    def spelling(self, name: str, source: str) -> str:
        """Return what to type for a source's record: its name, with `@source` if that is needed."""
        found = self.match(name).entries if source and self.knows(name) else []
        return f"{name}@{source}" if source and {entry.source for entry in found} != {source} else name

    def knows_in_use(self, name: str) -> bool:
        """Like `knows`, for the active sources alone."""
        return Store(self.active).knows(name)

    def split_names(self, items: Iterable[str]) -> list[str]:
        """Split lists typed with spaces or commas, though names may hold either."""
        names: list[str] = []
        for item in [items] if isinstance(items, str) else items:
            for part in item.split(";"):
                names += [name for words in self._split_at(part, " ") for name in self._split_at(words, ",")]
        return names

    def candidates(self, elements: Collection[str]) -> list[Substance]:
        """Return the possible products made of `elements`; ions come only if those include `E`."""
        allowed = set(elements)
        if places.USER_SOURCE in self.source_names:  # an edit hides its namesake, whatever their elements
            entries = [entry for entry in self._products if allowed.issuperset(entry.elements)]
        else:
            entries = _by_precedence([source.made_of(allowed) for source in self.active])
        return [self.substance(entry) for entry in entries if entry.product]

    @cached_property
    def _products(self) -> list[Entry]:
        return [e for e in _by_precedence([source.entries for source in self.active]) if e.product]

    def _split_at(self, text: str, separator: str) -> list[str]:
        """Split at `separator`, but keep together the longest run of pieces that is a known name."""
        pieces = [piece for piece in text.strip(" ,").split(separator) if piece.strip()]
        names = []
        while pieces:
            sizes = range(min(len(pieces), _MOST_PIECES_IN_A_NAME), 1, -1)
            size = next((n for n in sizes if self.knows(separator.join(pieces[:n]))), 1)
            names.append(separator.join(pieces[:size]).strip())
            del pieces[:size]
        return names

    def _has_formula(self, formula: Formula) -> bool:
        key = str(formula)
        return any(entry.formula == key for source in self.active for entry in source.with_key(key))

    def _require_match(self, name: str, exact_first: bool) -> Match:
        found = self.match(name, exact_first)
        if not found.entries:
            raise self._unknown(name, found)
        return found

    def _unknown(self, name: str, match: Match) -> UnknownNameError:
        from thermoterm.engine.store.suggest import unknown_name

        return unknown_name(name, self, match)


def unknown_tag(name: str, tag: str) -> UnknownNameError:
    return UnknownNameError(
        f"Unknown phase tag {quoted(f'({tag})')} in {quoted(name)}. "
        f"Use (g), (l), (s), a mineral or the tag of a record, or write {split_name(name).stem} alone.",
        name,
        max(name.rfind(f"({tag})"), 0),
    )


def _by_precedence(by_source: list[list[Entry]]) -> list[Entry]:
    """Merge the entries of several sources: a later one adds only the formulas and states not yet given.

    The exception is a user's edit with the name of a later record: it replaces that record alone.
    """
    kept: list[Entry] = []
    taken: set[tuple[str, str]] = set()
    replaced: set[str] = set()
    for position, entries in enumerate(by_source):
        fresh = [e for e in entries if (e.formula, e.phase) not in taken]
        kept += [entry for entry in fresh if entry.name not in replaced]  # a replaced one still hides others
        if entries and entries[0].source == places.USER_SOURCE:
            replaced = _shared_names(fresh, by_source[position + 1 :])
            fresh = [entry for entry in fresh if entry.name not in replaced]
        taken.update((entry.formula, phase) for entry in fresh for phase in compatible_phases(entry.phase))
    return kept


def _shared_names(edits: list[Entry], later_sources: list[list[Entry]]) -> set[str]:
    """The user's own Al2O3(cr) is no edit of the hidden record that `minerals` has of that name."""
    later_names = {e.name for entries in later_sources for e in entries if e.source not in places.GAP_FILLERS}
    later_names.update(entry.name for entry in _by_precedence(later_sources))
    return {entry.name for entry in edits} & later_names


def open_store(sources: Sources = None, options: ReadOptions | None = None) -> Store:
    """Open the given sources, or the default ones. The same Store comes back until a file changes."""
    given = [sources] if isinstance(sources, str | PathLike) else sources or ()
    names = dict.fromkeys(fspath(name) for name in given)
    if not names:
        return _default_store()
    return _store(tuple(dict.fromkeys(catalog.open_source(name, options) for name in names)), (), ())


def _default_store() -> Store:
    stored = catalog.stored_paths()
    active, faults = [], catalog.order_faults(stored, strict=True)
    order = catalog.default_order(stored)
    for name in order:
        try:
            active.append(catalog.open_stored(name, stored[name]))
        except DataError as error:
            faults.append(f"The source {name} was left out: {error}")
    others = tuple(
        (n, path, file_stamp(path)) for n, path in stored.items() if n not in order and path.exists()
    )
    return _store(tuple(active), others, tuple(faults))


@lru_cache(maxsize=8)
def _store(
    active: tuple[Source, ...], others: tuple[tuple[str, Path, object], ...], faults: tuple[str, ...]
) -> Store:
    names = [source.name for source in active]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two sources are called {repeated[0]}. Import or rename one of them.")
    return Store(active, {name: path for name, path, _ in others}, faults)
