"""Reading a small TOML file that carries a format version."""

import tomllib
from typing import Any

from thermoterm.engine.errors import DataError


def parse_versioned(data: bytes, file: str, newest: int) -> dict[str, Any]:
    """Return the file's values without `version`, which a hand-written file may leave out."""
    from thermoterm.engine.formats.text import decode

    try:
        values = tomllib.loads(decode(data, file)[0])
    except (ValueError, RecursionError) as error:
        raise DataError(
            f'{file} is not valid TOML: {error}. Text needs quotes, as in T = "300:900:50".'
        ) from None
    version = values.pop("version", newest)
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise DataError(f"{file}: version must be a whole number, such as {newest}.")
    require_known_version(file, version, newest)
    return values


def require_known_version(file: str, version: int, newest: int) -> None:
    """Refuse a file that a later release wrote, as this one might misread it."""
    if version > newest:
        from thermoterm.engine.formats.reading import FileError

        cause = f"has format version {version}, newer than the {newest} that this thermoterm reads."
        raise FileError(file, f"{cause} Upgrade thermoterm.")
