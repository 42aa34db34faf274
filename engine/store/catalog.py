"""Which sources exist, and opening one by its name or path."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from threading import Lock

from thermoterm.engine.errors import DataError, InputError, did_you_mean, quoted
from thermoterm.engine.formats.reading import ReadOptions, Table
from thermoterm.engine.store import alloys, places
from thermoterm.engine.store.cache import file_stamp, source_in_memory, stored_source
from thermoterm.engine.store.settings import read_settings, settings_path
from thermoterm.engine.store.source import Source

PLACE_KEY = "used_before"  # in a source's [about]: the source that it precedes in the usual order
_OPENING = Lock()  # so that two threads do not both build a missing cache


def stored_paths() -> dict[str, Path]:
    """Return the store's files by source name: the user's edits, the bundled ones, then imports."""
    bundled = {name: places.bundled_folder() / f"{name}.toml" for name in places.BUNDLED_ORDER}
    files = _files_in(places.sources_folder(), [".toml"])
    files += _files_in(places.databases_folder(), alloys.SUFFIXES.values())
    for name in {path.stem for path in files}.intersection(places.ONCE_FREE_NAMES):
        del bundled[name]
    own: dict[str, Path] = {}
    for path in files:
        if path.stem not in bundled:
            own.setdefault(path.stem, path)
    edits = {places.USER_SOURCE: own[places.USER_SOURCE]} if places.USER_SOURCE in own else {}
    return edits | bundled | own


def is_bundled(name: str) -> bool:
    return name in places.BUNDLED_ORDER and stored_paths()[name].parent == places.bundled_folder()


def _names_kept_by_user(stored: dict[str, Path]) -> list[str]:
    return [name for name in places.ONCE_FREE_NAMES if stored[name].parent != places.bundled_folder()]


def _files_in(folder: Path, suffixes: Iterable[str]) -> list[Path]:
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        return []
    return [folder / name for name in names if name.endswith(tuple(suffixes)) and name[0] != "."]


def source_names() -> list[str]:
    """Return every name that a source can be asked for by."""
    return list(dict.fromkeys([*stored_paths(), *alloys.NAMES]))


def default_order(stored: dict[str, Path]) -> list[str]:
    """Return the sources that are used when none is asked for: those of the settings, if any exists."""
    listed = read_settings().sources
    chosen = [name for name in listed if name in stored]
    is_only_edits_left = chosen == [places.USER_SOURCE] and len(set(listed)) > 1
    return chosen if chosen and not is_only_edits_left else usual_order(stored)


def usual_order(stored: dict[str, Path]) -> list[str]:
    """Return the bundled order, with each import that states a place in it, as the free data sets do."""
    kept = _names_kept_by_user(stored)
    order = [name for name in places.DEFAULT_ORDER if name in stored and name not in kept]
    for name, path in stored.items():
        if name not in order and name not in places.BUNDLED_ORDER and (before := _stated_place(path)):
            order.insert(order.index(before) if before in order else len(order), name)
    return order


def _stated_place(path: Path) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(4000).partition(b"[[substance]]")[0].decode(errors="replace")
    except OSError:
        return ""
    found = re.search(rf'^{PLACE_KEY} *= *"(.+)"', head, re.MULTILINE)
    return found[1] if found else ""


def order_faults(stored: dict[str, Path], strict: bool) -> list[str]:
    """Say which bundled sources are hidden, and which sources of the settings the store lacks.

    Most of the latter were removed on purpose. With `strict`, a misspelt bundled source is an error,
    as every result would be wrong without it.
    """
    listed = read_settings().sources
    unlisted = [name for name in stored if name not in listed]
    faults = [
        f"Your source {name} hides the bundled one of that name. To have both, run "
        f"`db copy {name} my-{name}`, and then `db remove {name}`."
        for name in _names_kept_by_user(stored)
    ]
    for name in listed:
        if name in stored or name == places.USER_SOURCE:
            continue
        fault = (
            f"{settings_path()} lists the source {quoted(name)}, which the store lacks."
            f"{did_you_mean(name, unlisted)} Mend that line, or set the order anew with `db order`."
        )
        if strict and any(_is_misspelling(name, each) for each in unlisted if each in places.BUNDLED_ORDER):
            raise DataError(fault)
        faults.append(fault)
    return faults


def _is_misspelling(name: str, bundled: str) -> bool:
    """`nsa` is one, but not `mine` or `nasa2`, which may have been sources of the user's."""
    from difflib import SequenceMatcher

    is_alike = SequenceMatcher(None, name[:60].lower(), bundled).ratio() >= 0.75
    return is_alike and name.isalpha() and abs(len(name) - len(bundled)) <= 1


def open_source(name: str, options: ReadOptions | None = None) -> Source:
    """Open a source of the store or, in place, a file or folder in any format that we read."""
    stored = stored_paths()
    if name in stored:
        return open_stored(name, stored[name])
    if name in alloys.NAMES:
        return alloys.open_alloys(name)
    from thermoterm.engine.formats.archives import files_behind

    path = find_path(name, [*stored, *alloys.NAMES])
    stamps = tuple(file_stamp(file) if os.path.exists(file) else file for file in files_behind(path))
    options = options or ReadOptions()
    return _in_place(
        path, replace(options, table=name.choices) if isinstance(name, Table) else options, stamps
    )


def find_path(name: str, source_names: list[str]) -> Path:
    """Return the path that `name` spells. If there is no such file, the error offers `source_names`."""
    path = os.path.expanduser(name)
    if not os.path.exists(path):
        if not source_names:
            raise InputError(f"There is no file {quoted(name, 200)}.")
        raise InputError(
            f"No source or file is called {quoted(name, 200)}.{did_you_mean(name, source_names)} "
            f"The store has {', '.join(source_names)}."
        )
    return Path(path)


def open_stored(name: str, path: Path) -> Source:
    with _OPENING:
        return _stored(name, path, file_stamp(path))


@lru_cache(maxsize=64)
def _stored(name: str, path: Path, stamp: object) -> Source:
    """`stamp` is only part of the cache key, so that a changed file is opened again."""
    return stored_source(name, path) if path.suffix == ".toml" else alloys.open_imported(name, path)


@lru_cache(maxsize=8)
def _in_place(path: Path, options: ReadOptions, stamp: object) -> Source:
    from thermoterm.engine.formats.files import read_path

    reading = read_path(path, options)
    name = path.name or str(path)
    notes = [*reading.notes, f"{name}: {reading.summary}."]
    if not reading.database:
        return source_in_memory(name, reading, notes)
    source = alloys.DatabaseSource(name, lambda: reading)
    source.notes = notes
    return source
