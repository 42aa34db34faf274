"""Cases as TOML files."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.cases import CASES, case_type
from thermoterm.engine.cases.base import Case, Option, Value
from thermoterm.engine.errors import DataError, did_you_mean, quoted
from thermoterm.engine.formats.toml_file import parse_versioned
from thermoterm.engine.formats.toml_text import assignment
from thermoterm.engine.store import catalog, places

VERSION = 1


class SavedCase(NamedTuple):
    case: Case
    title: str = ""
    about: str = ""  # what a reader of the result should know


def case_values(case: Case) -> dict[str, Value]:
    """Return the command and the fields that differ from their defaults."""
    changed = {o.name: getattr(case, o.name) for o in case.options() if getattr(case, o.name) != o.default}
    return {"command": case.command, **changed}


def case_text(saved: SavedCase, folder: Path) -> str:
    """Write a case for a file in `folder`. Paths inside it become relative, so they move with it."""

    def portable(path: str) -> str:
        whole = Path(os.path.abspath(os.path.expanduser(path)))
        base = Path(os.path.abspath(folder))
        return f"./{whole.relative_to(base)}" if whole.is_relative_to(base) else str(whole)

    described = {key: text for key, text in (("title", saved.title), ("about", saved.about)) if text}
    values = {"version": VERSION, **described, **case_values(_with_paths(saved.case, portable))}
    return "".join(assignment(key, value) + "\n" for key, value in values.items())


def read_case(name: str) -> SavedCase:
    """Read a case or a CEA deck from a path or, failing that, the bundled example of that name."""
    path = Path(os.path.expanduser(name))
    if not os.path.exists(path) and name in examples():
        path = examples()[name]
    try:
        with path.open("rb") as file:
            data = file.read(limits.CASE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise DataError(
            f"Cannot read {name}: {reason}. The bundled examples are {', '.join(examples())}."
        ) from None
    if len(data) > limits.CASE_BYTES:
        raise DataError(f"{name} is too large for a case; the limit is {limits.CASE_BYTES:,} bytes.")
    if is_deck(data):
        return SavedCase(case_from_values({"command": "cea", "deck": str(path)}, name))
    values = parse_versioned(data, name, VERSION)
    title, about = (str(values.pop(key, "")) for key in ("title", "about"))
    case = _with_paths(case_from_values(values, name), lambda p: str(path.parent / os.path.expanduser(p)))
    return SavedCase(case, title, about)


def is_deck(data: bytes) -> bool:
    """Whether a file is an input deck of NASA CEA, and no TOML."""
    text = data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # in UTF-8 or UTF-16
    starts = {line.lstrip()[:4] for line in text.splitlines()}
    return {b"prob", b"reac"} <= starts and b"comm" not in starts


def decks_in(folder: Path) -> list[Path]:
    found = []
    for path in sorted(folder.glob("*.inp")):
        with suppress(OSError):
            if path.is_file() and path.stat().st_size <= limits.DECK_BYTES and is_deck(path.read_bytes()):
                found.append(path)
    return found


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((places.bundled_folder() / "examples").glob("*.toml"))}


def example_titles() -> dict[str, str]:
    return {name: _title(path) for name, path in examples().items()}


def _title(path: Path) -> str:
    """Read a case's title alone, which needs no case to be imported."""
    return str(parse_versioned(path.read_bytes(), str(path), VERSION).get("title", path.stem))


def case_from_values(values: dict[str, Any], file: str) -> Case:
    """Make a case from the keys of a TOML file, which `file` names in messages."""
    command = values.get("command")
    if not isinstance(command, str) or command not in CASES:
        raise DataError(f'{file}: {_command_fault(values)} A case needs a line such as command = "equil".')
    kind = case_type(command)
    options = {option.name: option for option in kind.options()}
    fields = {}
    for key, value in values.items():
        if (name := key.replace("-", "_")) in options:
            if isinstance(value, bool):
                name = options[name].alone or name
            fields[name] = _value(value, options[name], file)
        elif key != "command":
            hint = did_you_mean(key, [*options, "title", "about", "version"]) or f" Use {', '.join(options)}."
            raise DataError(f"{file}: {command} has no key {quoted(key)}.{hint}")
    return kind(**fields)


def _command_fault(values: dict[str, Any]) -> str:
    if "command" in values:
        command = values["command"]
        return f"unknown command {quoted(command)}.{did_you_mean(str(command), list(CASES))}"
    for key in values:
        if did_you_mean(key, ["command"]):
            return f"unknown key {quoted(key)}. Did you mean command?"
    return "command is missing."


def _value(value: Any, option: Option, file: str) -> Value:
    """Accept what a person would write: T = 1000, T = [300, 500], feed = { CH4 = 1, O2 = 2 }."""
    if isinstance(option.default, bool):
        if not isinstance(value, bool):
            raise DataError(f"{file}: {option.name} must be true or false, without quotes.")
        return value
    if isinstance(value, dict):
        items = [f"{key}={_text(item, option, file)}" for key, item in value.items()]
    else:
        items = [_text(item, option, file) for item in (value if isinstance(value, list) else [value])]
    if isinstance(option.default, tuple):
        return tuple(filter(None, items))
    is_feed = any("=" in item for item in items)
    return " ".join(items) if is_feed else ",".join(items)


def _text(value: Any, option: Option, file: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise DataError(f"{file}: {option.name} must be text in quotes, a number, or a list of those.")
    return str(value)


def _with_paths(case: Case, change: Callable[[str], str]) -> Case:
    """Apply `change` to each path in a case. The name of a source in the store is not a path."""

    def changed(text: str, option: Option) -> str:
        if not text or (option.holds == "source" and text in catalog.source_names()):
            return text
        return change(text)

    changes: dict[str, Any] = {}
    for option in case.options():
        if option.holds in ("source", "path", "output"):
            value = getattr(case, option.name)
            if isinstance(value, tuple):
                changes[option.name] = tuple(changed(text, option) for text in value)
            else:
                changes[option.name] = changed(value, option)
    return replace(case, **changes)
