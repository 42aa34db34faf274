"""Writing a file so that it is either whole or untouched."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from thermoterm.engine.errors import DataError


def require_unprotected(path: Path) -> None:
    """Refuse a write-protected file. Replacing or removing it would succeed, as that changes its folder."""
    try:
        status = path.stat()
    except OSError:
        return
    user = os.geteuid() if hasattr(os, "geteuid") else 0
    owner_forbids = user in (0, status.st_uid) and not status.st_mode & stat.S_IWUSR  # which root may ignore
    if stat.S_ISREG(status.st_mode) and (owner_forbids or not os.access(path, os.W_OK)):
        raise DataError(f"Cannot write {path}: it is write-protected. To allow it, use chmod u+w.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes."""
    scratch = None
    try:
        if path.exists() and not path.is_file():
            yield path  # a device or a pipe must be written to, not replaced
            return
        require_unprotected(path)
        target = Path(os.path.realpath(path))
        scratch = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode & 0o777)
        scratch.replace(target)
    except OSError as error:
        raise DataError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if scratch:
            with suppress(OSError):
                scratch.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
