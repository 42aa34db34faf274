"""The finished blocks of a file that is being written, kept in a folder beside it until it is whole.

In the folder, `rows` has room for a heading and then the blocks. `journal` has a title line that tells
which run this is, and then a line for each block: its size, its checksum and its summary. After a
crash, the blocks are kept up to the first one that does not match its line.
"""

from __future__ import annotations

import glob
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from thermoterm.engine.atomic import require_unprotected
from thermoterm.engine.errors import DataError
from thermoterm.engine.locking import BusyError, locked
from thermoterm.engine.sweeps.stream_summary import StreamSummary

VERSION = 1
_INCOMPLETE = b"# INCOMPLETE: run the same command again to finish this file"
_DATA_FILES = ("rows", "journal")
_LONGEST_TITLE = 10_000  # bytes


class Checkpoint:
    """The open files of a run, from which the blocks that were finished earlier have been recovered."""

    def __init__(
        self, folder: Path, rows: IO[bytes], journal: IO[bytes], title: bytes, heading: bytes
    ) -> None:
        self.folder = folder
        self.set_aside: Path | None = None  # where another run that was in `folder` has been moved to
        self.sizes: list[int] = []  # of the finished blocks
        self.summary = StreamSummary()
        self._rows, self._journal, self._heading = rows, journal, heading
        recovered_lines = self._recover() if journal.readline(len(title)) == title else 0
        # Until the file is whole, a warning of the same length stands in place of its heading.
        placeholder = _INCOMPLETE.ljust(len(heading))[: len(heading) - 1] + b"\n" if heading else b""
        _restart(journal, title, recovered_lines)
        _restart(rows, placeholder, sum(self.sizes))

    def add(self, data: bytes, summary: StreamSummary) -> None:
        """Append a finished block."""
        self._rows.write(data)
        self._rows.flush()
        self._journal.write(json.dumps([len(data), zlib.crc32(data), vars(summary)]).encode() + b"\n")
        self._journal.flush()
        self._count(len(data), summary)

    def blocks(self) -> Iterator[bytes]:
        self._rows.seek(len(self._heading))
        return (self._rows.read(size) for size in self.sizes)

    def move_to(self, target: Path) -> None:
        """Make the heading and the blocks, as they are, the finished file."""
        require_unprotected(target)
        self._rows.seek(0)
        self._rows.write(self._heading)
        self._rows.flush()
        os.fsync(self._rows.fileno())
        self._rows.close()
        if target.exists():
            (self.folder / "rows").chmod(target.stat().st_mode & 0o777)
        (self.folder / "rows").replace(target)

    def forget(self) -> None:
        """Give up the blocks, so that the folder is removed at the end."""
        self.sizes = []

    def _recover(self) -> int:
        """Take up blocks until one is cut short or damaged, and return the length of their journal lines."""
        length = 0
        self._rows.seek(len(self._heading))
        with suppress(ValueError, TypeError, OverflowError, MemoryError):
            for line in self._journal:
                size, checksum, summary = json.loads(line)
                if not line.endswith(b"\n") or zlib.crc32(self._rows.read(size)) != checksum:
                    break
                self._count(size, StreamSummary(**summary))
                length += len(line)
        return length

    def _count(self, size: int, summary: StreamSummary) -> None:
        self.summary.add(summary)
        self.sizes.append(size)


@contextmanager
def checkpoint(target: Path, key: str, heading: bytes) -> Iterator[Checkpoint]:
    """Start or resume the work on `target`. `key` stands for all that decides the file's bytes."""
    folder = target.with_name(f"{target.name}.partial")
    title = json.dumps({"version": VERSION, "case": key}).encode() + b"\n"
    saved = None
    require_unprotected(target)
    try:
        folder.mkdir(exist_ok=True)
        with locked(folder / "lock", timeout=0):
            set_aside = _make_way(folder, title)
            with _opened(folder / "rows") as rows, _opened(folder / "journal") as journal:
                saved = Checkpoint(folder, rows, journal, title, heading)
                saved.set_aside = set_aside
                yield saved
    except BusyError:
        raise DataError(f"Another run is writing {target}. Wait for it, or choose another name.") from None
    except OSError as error:
        raise DataError(f"Cannot write {target}: {error.strerror or error}.") from error
    finally:
        if saved and not saved.sizes:
            with suppress(OSError):
                for name in (*_DATA_FILES, "lock"):
                    (folder / name).unlink(missing_ok=True)
                folder.rmdir()


def _make_way(folder: Path, title: bytes) -> Path | None:
    """Move another run's blocks out of the folder, and bring this run's back if they were moved earlier.

    Return where the other run now is, if there was one.
    """
    found, has_blocks = _read_title(folder)
    if found == title:
        return None
    set_aside = None
    if has_blocks:
        numbered = (folder.with_name(f"{folder.name}-{number}") for number in count(1))
        set_aside = next(path for path in numbered if not os.path.lexists(path))
        set_aside.mkdir()
        _move_run(folder, set_aside)
    for earlier in sorted(folder.parent.glob(f"{glob.escape(folder.name)}-[0-9]*")):
        if _read_title(earlier)[0] == title:
            _move_run(earlier, folder)
            with suppress(OSError):  # the user may have put something else there
                earlier.rmdir()
            break
    return set_aside


def _read_title(folder: Path) -> tuple[bytes, bool]:
    """Return the first line of a folder's journal, if it can be read, and whether anything follows it."""
    try:
        with (folder / "journal").open("rb") as journal:
            return journal.readline(_LONGEST_TITLE), bool(journal.read(1))
    except OSError:
        return b"", False


def _move_run(source: Path, destination: Path) -> None:
    for name in _DATA_FILES:
        with suppress(FileNotFoundError):
            (source / name).replace(destination / name)


def _restart(file: IO[bytes], first_line: bytes, kept: int) -> None:
    """Write a file's first line, keep so many bytes after it, and go to the end of those."""
    file.seek(0)
    file.write(first_line)
    file.truncate(len(first_line) + kept)
    file.seek(len(first_line) + kept)


def _opened(path: Path) -> IO[bytes]:
    path.touch()
    return path.open("rb+")
