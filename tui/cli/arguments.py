"""A case as command-line arguments, and back."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from thermoterm.engine.cases.base import Case, Option


def add_case_arguments(parser: ArgumentParser, kind: type[Case]) -> None:
    for option in kind.options():
        if option.holds == "output":
            continue
        example = f"; for example {option.example}" if option.example else ""
        settings: dict[str, Any] = {"help": (option.help + example).replace("%", "%%")}
        many = isinstance(option.default, tuple)
        if option.choices:
            settings |= {"choices": option.choices, "type": _in_any_case(option.choices)}
        elif not isinstance(option.default, bool):
            settings["metavar"] = "FILE" if option.holds == "path" else option.name.upper()
        if option.positional:
            required, optional = ("+", "*") if many else (None, "?")
            action = parser.add_argument(
                option.name, nargs=required if option.required else optional, **settings
            )
        else:
            if isinstance(option.default, bool):
                settings["action"] = "store_true"
            elif many:
                settings |= {"action": "extend", "nargs": "+" if option.several else 1}
            action = parser.add_argument(
                *option.flags, dest=option.name, required=option.required, **settings
            )
        if option.holds in ("source", "path"):
            complete_with_files(action)


def complete_with_files(action: Any) -> None:
    """Tell shtab, without importing it, that the argument is a path."""
    action.complete = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}


def case_from_arguments(kind: type[Case], args: Namespace) -> Case:
    values: dict[str, Any] = {}
    for option in kind.options():
        if option.holds != "output" and (value := getattr(args, option.name)) not in (None, []):
            values[option.name] = tuple(value) if isinstance(value, list) else value
    return kind(**values)


def shell_command(case: Case, more: Sequence[str] = ()) -> str:
    """Return the command that runs `case`."""
    words = ["thermoterm", *case.command.split()]
    for option in sorted(case.options(), key=lambda option: not option.positional):
        value = getattr(case, option.name)
        if value != option.default:
            words += _words(option, list(value) if isinstance(value, tuple) else [value])
    return shlex.join([*words, *more])


def _words(option: Option, values: list[Any]) -> list[str]:
    flag = "-o" if option.holds == "output" else option.flags[0]
    if option.positional:
        return values
    if isinstance(option.default, bool):
        return [flag]
    if option.several:
        return [flag, *values]
    return [word for value in values for word in ([f"{flag}={value}"] if value[:1] == "-" else [flag, value])]


def _in_any_case(choices: tuple[str, ...]) -> Any:
    return lambda text: next((choice for choice in choices if choice.lower() == text.lower()), text)
