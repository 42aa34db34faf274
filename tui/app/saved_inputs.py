"""What was typed, kept on disk so that a dropped connection loses nothing."""

from contextlib import suppress
from typing import Any

from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store import places

VERSION = 1
_HISTORY_LENGTH = 50


class SavedInputs:
    """The file `inputs.toml`: a table of plain values for each form, and one called `history`."""

    def __init__(self) -> None:
        self._path = places.home() / "inputs.toml"
        self._changed: set[str] = set()
        self.read_error = ""
        self._tables = self._read()

    def get(self, name: str) -> dict[str, Any]:
        return self._tables.get(name, {})

    def put(self, name: str, values: dict[str, Any]) -> None:
        if values != self.get(name):
            self._tables[name] = values
            self._changed.add(name)

    def history(self, field: str) -> list[str]:
        """Return what a field has held, newest first."""
        found = self.get("history").get(field)
        return [str(text) for text in found] if isinstance(found, list) else []

    def remember(self, field: str, text: str) -> None:
        if text.strip():
            newest = list(dict.fromkeys([text, *self.history(field)]))[:_HISTORY_LENGTH]
            self.put("history", self.get("history") | {field: newest})

    def save(self) -> None:
        """Write the tables that changed. Re-read the rest, which another terminal may have saved."""
        if not self._changed:
            return
        from thermoterm.engine.atomic import write_atomically
        from thermoterm.engine.formats.toml_text import assignment

        tables = self._read() | {name: self._tables[name] for name in self._changed}
        if self.read_error:
            return
        lines = [assignment("version", VERSION), *(assignment(*pair) for pair in tables.items())]
        with suppress(OSError, ThermotermError):  # a read-only home must not stop the app
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path, "\n".join(lines) + "\n")
            self._changed.clear()

    def _read(self) -> dict[str, dict[str, Any]]:
        try:
            data = self._path.read_bytes()
        except OSError:
            return {}
        from thermoterm.engine.formats.toml_file import parse_versioned

        try:
            values = parse_versioned(data, str(self._path), VERSION)
        except ThermotermError as error:
            self.read_error = (
                f"Your inputs will not be saved until this file is corrected or removed. {error}"
            )
            return {}
        return {name: table for name, table in values.items() if isinstance(table, dict)}
