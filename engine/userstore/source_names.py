"""What a source may be called. The name becomes a file's name, which must be valid on every system."""

import re
from pathlib import Path

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.store import alloys, catalog, places

_ALLOWED = re.compile(r"\w(?:[\w.+-]{0,58}[\w+])?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)  # Windows reserves these
_ARCHIVE_SUFFIX = re.compile(r"(\.(tar|gz|tgz|xz|zip))+$", re.IGNORECASE)


def name_for(path: Path) -> str:
    """Return the name that a file is imported under: `BURCAT-2015.THR.xz` gives `burcat-2015`."""
    stem = _ARCHIVE_SUFFIX.sub("", path.absolute().name)
    if not path.is_dir():
        stem = re.sub(r"(?<=.)\.[A-Za-z]\w*$", "", stem)  # an extension, but not the .2 of mech-1.2
    name = _tidied(stem).lower()
    reserved = name in (*places.BUNDLED_ORDER, places.USER_SOURCE, *alloys.NAMES) or _DEVICE.fullmatch(name)
    return f"my-{name}" if reserved else name


def writable_name(name: str) -> str:
    """Return `name` if it is one of the user's sources, or may become one."""
    stored = catalog.stored_paths()
    if catalog.is_bundled(name.lower()) or (name.lower() in alloys.NAMES and name not in stored):
        raise InputError(f"{name.lower()} is a bundled source, which is never changed. Choose another name.")
    if name in stored:
        return name
    if not _ALLOWED.fullmatch(name) or _DEVICE.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot name a source. Use up to 60 letters, digits and . + - _, "
            f"as in {name_for(Path(_tidied(name)))}."
        )
    for other in [*stored, places.USER_SOURCE]:
        if other != name and other.casefold() == name.casefold():
            raise InputError(
                f"{name} differs from the source {other} only in letter case. Choose another name."
            )
    return name


def _tidied(text: str) -> str:
    return re.sub(r"[^\w.+]+", "-", text)[:50].strip(".+-") or "data"
