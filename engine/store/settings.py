"""The user's preferences, in `settings.toml`."""

from pathlib import Path
from typing import Any, NamedTuple

from thermoterm.engine.errors import DataError
from thermoterm.engine.store import places

VERSION = 1


class Settings(NamedTuple):
    sources: tuple[str, ...] = ()  # the default order
    units: str = ""  # as for --units
    plain: bool = False


def read_settings() -> Settings:
    path = settings_path()
    try:
        data = path.read_bytes()
    except OSError:
        return Settings()
    from thermoterm.engine.formats.toml_file import parse_versioned

    values = parse_versioned(data, str(path), VERSION)
    known = {key: values[key] for key in Settings._fields if key in values}
    for key, value in known.items():
        if not isinstance(value, list if key == "sources" else type(Settings._field_defaults[key])):
            raise DataError(f"{path}: {key} has the wrong kind of value. Mend or remove that line.")
    known["sources"] = tuple(map(str, known.get("sources", ())))
    return Settings(**known)


def change_settings(**changes: Any) -> None:
    """Change some settings, keeping the rest of the file and its comments."""
    import tomlkit

    from thermoterm.engine.atomic import write_atomically
    from thermoterm.engine.locking import BusyError, locked

    path = settings_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with locked(path.with_suffix(".lock"), timeout=10):
            read_settings()
            document = tomlkit.parse(
                path.read_text("utf-8-sig") if path.exists() else f"version = {VERSION}\n"
            )
            document.update({k: list(v) if isinstance(v, tuple) else v for k, v in changes.items()})
            write_atomically(path, tomlkit.dumps(document))
    except BusyError:
        raise DataError(f"Another thermoterm is writing {path}. Try again when it is done.") from None
    except (OSError, ValueError) as error:
        raise DataError(f"Cannot save the settings in {path}: {error}.") from error


def settings_path() -> Path:
    return places.home() / "settings.toml"
