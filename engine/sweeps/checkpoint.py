"""The finished blocks of a file that is being written, kept in a folder beside it until it is whole."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from thermoterm.engine.errors import DataError
from thermoterm.engine.sweeps.stream_summary import StreamSummary

VERSION = 1
_INCOMPLETE = b"# INCOMPLETE: run the same command again to finish this file"
_FILES = ("journal", "rows", "lock")


class Checkpoint:
    """`rows` has room for a heading and then the blocks; `journal` has a line, with a checksum, for each."""

    def __init__(self, folder: Path, rows: IO[bytes], journal: IO[bytes], key: str, heading: bytes) -> None:
        self.folder, self._rows, self._journal, self._heading = folder, rows, journal, heading
        self.sizes: list[int] = []
        self.tally = StreamSummary()
        title = json.dumps({"version": VERSION, "case": key}).encode() + b"\n"
        found = journal.readline(len(title))
        self.replaced = bool(found) and found != title  # an unfinished run of another case was here
        kept = len(title) + (self._recover() if found == title else 0)
        mark = _INCOMPLETE.ljust(len(heading))[: len(heading) - 1] + b"\n" if heading else b""
        for file, start, end in ((journal, title, kept), (rows, mark, len(mark) + sum(self.sizes))):
            file.seek(0)
            file.write(start)
            file.truncate(end)
            file.seek(end)

    def add(self, data: bytes, tally: StreamSummary) -> None:
        self._rows.write(data)
        self._rows.flush()
        self._journal.write(json.dumps([len(data), zlib.crc32(data), vars(tally)]).encode() + b"\n")
        self._journal.flush()
        self._count(len(data), tally)

    def blocks(self) -> Iterator[bytes]:
        self._rows.seek(len(self._heading))
        return (self._rows.read(size) for size in self.sizes)

    def move_to(self, target: Path) -> None:
        """Make the heading and the blocks, as they are, the finished file."""
        self._rows.seek(0)
        self._rows.write(self._heading)
        self._rows.flush()
        os.fsync(self._rows.fileno())
        self._rows.close()
        if target.exists():
            (self.folder / "rows").chmod(target.stat().st_mode & 0o777)
        (self.folder / "rows").replace(target)

    def forget(self) -> None:
        """Have the folder removed at the end."""
        self.sizes = []

    def _recover(self) -> int:
        """Take up blocks until one is cut short or damaged, and return the length of their lines."""
        length = 0
        self._rows.seek(len(self._heading))
        with suppress(ValueError, TypeError, OverflowError, MemoryError):
            for line in self._journal:
                size, checksum, tally = json.loads(line)
                if not line.endswith(b"\n") or zlib.crc32(self._rows.read(size)) != checksum:
                    break
                self._count(size, StreamSummary(**tally))
                length += len(line)
        return length

    def _count(self, size: int, tally: StreamSummary) -> None:
        self.tally.add(tally)
        self.sizes.append(size)


@contextmanager
def checkpoint(target: Path, key: str, heading: bytes) -> Iterator[Checkpoint]:
    """Open or resume the work on `target`; `key` stands for all that decides its bytes."""
    folder, saved = target.with_name(f"{target.name}.partial"), None
    try:
        folder.mkdir(exist_ok=True)
        with FileLock(folder / "lock", timeout=0), ExitStack() as files:
            rows, journal = (files.enter_context(_opened(folder / name)) for name in ("rows", "journal"))
            saved = Checkpoint(folder, rows, journal, key, heading)
            yield saved
    except Timeout:
        raise DataError(f"Another run is writing {target}. Wait for it, or choose another name.") from None
    except OSError as error:
        raise DataError(f"Cannot write {target}: {error.strerror or error}.") from error
    finally:
        if saved and not saved.sizes:
            with suppress(OSError):
                for name in _FILES:
                    (folder / name).unlink(missing_ok=True)
                folder.rmdir()


def _opened(path: Path) -> IO[bytes]:
    path.touch()
    return path.open("rb+")
