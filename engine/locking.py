"""A lock between processes that also works where the file system has no `flock`, as on some clusters.

There, the lock is a file that only one process can create. It names its holder, who touches it every few
seconds. It is taken over once the holder has died: on the same machine at once, on another after a minute.
"""

import errno
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_NO_FLOCK = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS, errno.EINVAL)
_TOUCH_SECONDS, _STALE_SECONDS, _POLL_SECONDS = 5.0, 60.0, 0.05


class BusyError(Exception):
    """Another process holds the lock."""


@contextmanager
def locked(path: Path, timeout: float) -> Iterator[None]:
    """Hold the lock `path`, or raise BusyError after `timeout` seconds."""
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(path, timeout=timeout))
        except Timeout:
            raise BusyError from None
        except (OSError, NotImplementedError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_FLOCK:
                raise
            stack.enter_context(_held_by_file(path.with_name(f"{path.name}.held"), timeout))
        yield


@contextmanager
def _held_by_file(path: Path, timeout: float) -> Iterator[None]:
    holder = f"{socket.gethostname()} {os.getpid()} {os.urandom(8).hex()}"
    deadline = time.monotonic() + timeout
    while not (_create(path, holder) or (_remove_if_stale(path) and _create(path, holder))):
        if time.monotonic() >= deadline:
            raise BusyError
        time.sleep(_POLL_SECONDS)
    done = threading.Event()
    threading.Thread(target=_keep_fresh, args=(path, done), daemon=True).start()
    try:
        yield
    finally:
        done.set()
        with suppress(OSError):
            if path.read_text() == holder:
                path.unlink()


def _create(path: Path, text: str) -> bool:
    try:
        file = path.open("x")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(text)
    except OSError:  # a full disk
        path.unlink()
        raise
    return True


def _keep_fresh(path: Path, done: threading.Event) -> None:
    while not done.wait(_TOUCH_SECONDS):
        with suppress(OSError):
            os.utime(path)


def _remove_if_stale(path: Path) -> bool:
    """Remove a dead holder's file. Waiters take turns at this, or one could remove another's new lock."""
    turn = path.with_name(f"{path.name}.turn")
    with suppress(FileNotFoundError):
        if not _create(turn, ""):
            if time.time() - turn.stat().st_mtime > _STALE_SECONDS:
                turn.unlink()
            return False
        try:
            now = turn.stat().st_mtime  # by the file server's clock, as the lock's time is
            if _has_died(path.read_text(errors="replace"), now - path.stat().st_mtime):
                path.unlink()
        finally:
            turn.unlink()
    return not path.exists()


def _has_died(holder: str, silence: float) -> bool:
    host, pid, *_ = *holder.split(), "", ""
    if os.name != "posix" or host != socket.gethostname() or not (pid.isdecimal() and len(pid) < 10):
        return silence > _STALE_SECONDS
    try:
        os.kill(int(pid), 0)  # signal 0 only asks whether the process exists
    except ProcessLookupError:
        return True
    except PermissionError:  # another user's process, which may have been given the number since
        return silence > _STALE_SECONDS
    return False
