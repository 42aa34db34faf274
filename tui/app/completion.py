"""Completions for a field: the candidates, and whether the word needs one."""

import os
from contextlib import suppress

from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store.catalog import stored_paths
from thermoterm.engine.store.search import names_starting
from thermoterm.engine.store.store import open_store

_MOST = 40


def complete_name(word: str) -> tuple[list[str], bool]:
    try:
        store = open_store()
        return [name for name in names_starting(store, word, _MOST) if name != word], not store.knows(word)
    except ThermotermError:
        return [], False


def complete_path(word: str, with_sources: bool) -> tuple[list[str], bool]:
    folder, slash, start = word.rpartition("/")
    found = [name for name in stored_paths() if name.startswith(word)] if with_sources else []
    with suppress(OSError, ValueError), os.scandir(os.path.expanduser(folder + slash) or ".") as entries:
        matching = (e for e in entries if e.name.startswith(start) and (start or e.name[0] != "."))
        found += sorted(f"{folder}{slash}{entry.name}{'/' * entry.is_dir()}" for entry in matching)
    return [name for name in found if name != word][:_MOST], word not in found
