"""Completing the word being typed in a field, as a substance's name or as a path."""

import os
from contextlib import suppress
from typing import NamedTuple

from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store.catalog import source_names
from thermoterm.engine.store.search import names_starting
from thermoterm.engine.store.store import open_store

_MOST = 40


class Completions(NamedTuple):
    candidates: list[str]
    is_unfinished: bool  # the word names nothing as it stands, so Tab should complete it


def complete_name(word: str) -> Completions:
    try:
        store = open_store()
        names = [name for name in names_starting(store, word, _MOST) if name != word]
        return Completions(names, not store.knows(word))
    except ThermotermError:
        return Completions([], False)


def complete_path(word: str, with_sources: bool) -> Completions:
    found = [name for name in source_names() if name.startswith(word)] if with_sources else []
    found += _paths_starting(word)
    return Completions([name for name in found if name != word][:_MOST], word not in found)


def _paths_starting(word: str) -> list[str]:
    folder, slash, start = word.rpartition("/")
    paths = []
    with suppress(OSError, ValueError), os.scandir(os.path.expanduser(folder + slash) or ".") as entries:
        for entry in entries:
            is_hidden = entry.name.startswith(".") and not start
            if entry.name.startswith(start) and not is_hidden:
                paths.append(folder + slash + entry.name + ("/" if entry.is_dir() else ""))
    return sorted(paths)
