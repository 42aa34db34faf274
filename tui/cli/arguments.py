"""A case as command-line arguments, and back."""

import os
import re
import shlex
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from thermoterm.engine.cases.base import Case, Option


def add_case_arguments(parser: ArgumentParser, kind: type[Case]) -> None:
    for option in kind.options():
        if option.holds == "output":  # it takes its value from -o
            continue
        add = _add_positional if option.positional else _add_flag
        action = add(parser, option)
        if option.holds in ("source", "path"):
            complete_with_files(action)


def _add_positional(parser: ArgumentParser, option: Option) -> Action:
    settings = _common_settings(option)
    if isinstance(option.default, tuple):
        settings["nargs"] = "+" if option.required else "*"
    elif not option.required:
        settings["nargs"] = "?"
    return parser.add_argument(option.name, **settings)


def _add_flag(parser: ArgumentParser, option: Option) -> Action:
    settings = _common_settings(option)
    if isinstance(option.default, bool):
        settings["action"] = "store_true"
    elif isinstance(option.default, tuple):
        settings |= {"action": "extend", "nargs": "+" if option.several else 1}
    elif option.alone:
        settings |= {"nargs": "?", "const": True}
    return parser.add_argument(*option.flags, dest=option.name, required=option.required, **settings)


def _common_settings(option: Option) -> dict[str, Any]:
    example = f"; for example {option.example}" if option.example else ""
    settings: dict[str, Any] = {"help": (option.help + example).replace("%", "%%")}
    if option.choices:
        settings |= {"choices": option.choices, "type": option.choice}
    elif not isinstance(option.default, bool):
        settings["metavar"] = "FILE" if option.holds == "path" else option.name.upper()
    return settings


def complete_with_files(action: Any) -> None:
    """Have shell completion offer file names. These are shtab's own values, as importing it is slow."""
    action.complete = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}


def case_from_arguments(kind: type[Case], args: Namespace) -> Case:
    values: dict[str, Any] = {}
    for option in kind.options():
        if option.holds != "output" and (value := getattr(args, option.name)) not in (None, []):
            values[option.name] = tuple(value) if isinstance(value, list) else value
    for option in kind.options():
        if option.alone and option.name in values:
            _read_flag_alone(option, values, takes_feed=hasattr(args, "feed"))
    return kind(**values)


def _read_flag_alone(option: Option, values: dict[str, Any], takes_feed: bool) -> None:
    """Turn on the switch of a flag that has no value, or that stands before the feed and has taken that."""
    value = values[option.name]
    if value is True:
        del values[option.name]
    elif takes_feed and "feed" not in values and re.search("=| [+] ", value) and not os.path.exists(value):
        values["feed"] = values.pop(option.name)
    else:
        return
    values[option.alone] = True


def written_file(case: Case) -> str:
    """Return the name of the file that the case itself writes, such as a converted database, if any."""
    return next((getattr(case, option.name) for option in case.options() if option.holds == "output"), "")


def shell_command(case: Case, more: Sequence[str] = ()) -> str:
    """Return the command that runs `case`, with `more` words at its end."""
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
    words: list[str] = []
    for value in values:
        # Standing alone, a value that starts with a minus sign would be read as a flag.
        words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return words
