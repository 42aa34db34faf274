"""Locked, atomic changes to the store, and their history.

A change touches one thing: a source's file, or the default order. What was there is written to the history
first, so after a kill the change has either happened and can be undone, or has left a step whose "before"
is still the present state. Such a step is ignored, and dropped by the next writer.
"""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from thermoterm.engine.atomic import write_atomically
from thermoterm.engine.errors import DataError
from thermoterm.engine.store import places
from thermoterm.engine.store.settings import change_settings, read_settings
from thermoterm.engine.userstore.document import changed_records

VERSION = 1
ORDER = ""  # in place of a source's name: the default order
STEPS_KEPT = 50
_LOCK_SECONDS = 60


class Step(NamedTuple):
    """The first line of a history file; the old content follows it."""

    path: Path
    description: str
    source: str
    time: str
    before: str  # a digest; empty where there was no file
    after: str
    written: list[str] | None  # if only a few records changed, their new text
    replaced: list[int]  # and the positions of those that went

    def old_content(self) -> bytes | None:
        content = self.path.read_bytes().partition(b"\n")[2] if self.before else None
        if digest(content) != self.before:
            raise _damaged(self.path)
        return content


@contextmanager
def locked() -> Iterator[None]:
    """Hold the store against other writers. Read what you mean to change inside this block."""
    from filelock import FileLock, Timeout

    try:
        for folder in (places.sources_folder(), history_folder()):
            folder.mkdir(parents=True, exist_ok=True)
        with FileLock(places.home() / "store.lock", timeout=_LOCK_SECONDS):
            _clear_leftovers()
            yield
    except Timeout:
        raise DataError("Another thermoterm is writing to the store. Try again when it is done.") from None
    except OSError as error:
        raise DataError(f"Cannot write to the store in {places.home()}: {error.strerror}.") from error


def commit(description: str, source: str, content: bytes | None, by_record: bool = False) -> bool:
    """Give a source new content, or remove it with None; tell whether that changed anything."""
    old = current(source)
    if old == content:
        return False
    paths = _step_paths()
    path = history_folder() / f"{int(paths[-1].stem) + 1 if paths else 1:08d}.undo"
    heading: dict[str, object] = {"version": VERSION, "description": description, "source": source}
    heading |= {"time": time.strftime("%Y-%m-%d %H:%M"), "before": digest(old), "after": digest(content)}
    written, replaced = changed_records(old, content) if by_record else (None, [])
    heading |= {"written": written, "replaced": replaced}
    write_atomically(path, json.dumps(heading).encode() + b"\n" + (old or b""))
    _sync(history_folder())
    try:
        put(source, content)
    except DataError:
        path.unlink()
        raise
    for oldest in paths[: 1 - STEPS_KEPT]:
        oldest.unlink()
    return True


def steps() -> list[Step]:
    """Return the changes that can be taken back, newest first, as far as the history is readable."""
    found = []
    with suppress(DataError, OSError):
        for path in reversed(_step_paths()):
            found.append(read_step(path))
        return found[1:] if found and _never_happened(found[0]) else found
    return found


def newest_step() -> Step | None:
    paths = _step_paths()
    return read_step(paths[-1]) if paths else None


def read_step(path: Path) -> Step:
    try:
        with path.open("rb") as file:
            heading = json.loads(file.readline())
        if heading["version"] > VERSION:
            raise DataError(f"{path} was written by a newer thermoterm. Upgrade to undo that change.")
        return Step(path, *(heading[key] for key in Step._fields[1:]))
    except (ValueError, KeyError, TypeError):
        raise _damaged(path) from None


def current(source: str) -> bytes | None:
    if source == ORDER:
        return "\n".join(read_settings().sources).encode()
    try:
        return source_path(source).read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise DataError(f"Cannot read {source_path(source)}: {error.strerror}.") from error


def put(source: str, content: bytes | None) -> None:
    if source == ORDER:
        change_settings(sources=(content or b"").decode().splitlines())
        return
    if content is None:
        source_path(source).unlink(missing_ok=True)
    else:
        write_atomically(source_path(source), content)
    _sync(places.sources_folder())


def source_path(source: str) -> Path:
    """The one place where a source's name becomes a path."""
    path = places.sources_folder() / f"{source}.toml"
    if path.name != f"{source}.toml" or source[:1] in ("", ".") or "\0" in source:
        raise DataError(f"{source!r} is not the name of a source.")
    return path


def history_folder() -> Path:
    return places.home() / "history"


def digest(content: bytes | None) -> str:
    return "" if content is None else hashlib.sha256(content).hexdigest()


def _step_paths() -> list[Path]:
    return sorted(history_folder().glob("[0-9]" * 8 + ".undo"))


def _never_happened(step: Step) -> bool:
    return digest(current(step.source)) == step.before


def _clear_leftovers() -> None:
    """Drop what a killed writer left behind."""
    for folder in (places.sources_folder(), history_folder()):
        for scratch in folder.glob(".*.part"):
            scratch.unlink()
    with suppress(DataError):  # a damaged step must not stop new changes
        if (step := newest_step()) and _never_happened(step):
            step.path.unlink()


def _sync(folder: Path) -> None:
    """Make a rename outlast a power cut, where the system can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _damaged(path: Path) -> DataError:
    return DataError(f"{path} is damaged, so that change cannot be undone. Delete it to undo earlier ones.")
