"""Describing the commands, case fields and Python names of the code that is imported, as plain values."""

import argparse
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np

import thermoterm
from thermoterm.engine.cases import CASES, case_type
from thermoterm.tui.cli.parser import build_parser

Description = dict[str, Any]

# argparse's nargs: the least and the most values, where None is no limit
_ARITY = {None: [1, 1], "?": [0, 1], "*": [0, None], "+": [1, None]}
_PLAIN_TYPES = {"bool": bool | np.bool_, "number": int | float | np.number, "text": str, "path": PurePath}


def commands() -> dict[str, Description]:
    """Describe the arguments of every command: each spelling of a flag, and positional ones as 1, 2..."""
    return {name: _arguments(parser) for name, parser in _parsers("thermoterm", build_parser(None))}


def _parsers(name: str, parser: argparse.ArgumentParser) -> Iterator[tuple[str, argparse.ArgumentParser]]:
    yield name, parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, subparser in action.choices.items():
                yield from _parsers(f"{name} {word}", subparser)


def _arguments(parser: argparse.ArgumentParser) -> Description:
    arguments, position = {}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            continue
        least, most = _ARITY.get(action.nargs, [action.nargs, action.nargs])
        described = {
            "values": [least, most],
            "required": action.required if action.option_strings else least > 0,
            "repeats": isinstance(action, argparse._AppendAction),
            "choices": list(action.choices or ()),
        }
        for flag in action.option_strings:
            arguments[flag] = described | {
                "aliases": [name for name in action.option_strings if name != flag]
            }
        if not action.option_strings:
            position += 1
            arguments[str(position)] = described | {"aliases": []}
    return arguments


def case_fields() -> dict[str, Description]:
    """Describe the keys of every kind of saved case."""
    described: dict[str, Description] = {command: {} for command in CASES}
    for command, fields in described.items():
        for option in case_type(command).options():
            fields[option.name] = {
                "default": list(option.default) if isinstance(option.default, tuple) else option.default,
                "required": option.required,
                "choices": list(option.choices),
                "is_path": option.holds in ("source", "path", "output"),
            }
    return described


def public_names() -> dict[str, Description]:
    """Describe each function and class that `thermoterm` exports."""
    described = {}
    for name in thermoterm.__all__:
        value = getattr(thermoterm, name)
        described[name] = _class(value) if inspect.isclass(value) else {"parameters": parameters(value)}
    return described


def _class(kind: type) -> Description:
    public_bases = [
        base.__name__
        for base in kind.__mro__[1:]
        if base.__module__ == "builtins" or base.__name__ in thermoterm.__all__
    ]
    described: Description = {"bases": public_bases}
    described["attributes"] = [
        name for name in dir(kind) if _is_public(name) and not hasattr(Exception, name)
    ]
    if issubclass(kind, Exception) and inspect.isfunction(kind.__init__):  # users make errors, not results
        described["parameters"] = parameters(kind)
    return described


def parameters(function: Callable[..., Any]) -> list[Description]:
    described = []
    for parameter in inspect.signature(function).parameters.values():
        one = {"name": parameter.name, "kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            one["default"] = "a function" if callable(parameter.default) else repr(parameter.default)
        described.append(one)
    return described


def attributes(result: object) -> Description:
    """Describe each public attribute of a result: its type, and a method's parameters or a mapping's keys."""
    described: Description = {}
    for name in dir(result):
        if _is_public(name) and not (isinstance(result, tuple) and hasattr(tuple, name)):
            with suppress(AttributeError):  # such as the pH of an equilibrium that has no solution
                described[name] = _attribute(getattr(result, name))
    if isinstance(result, tuple):  # users may unpack it, so its length and order matter
        described["(unpacking)"] = {"type": f"tuple of {', '.join(getattr(result, '_fields', ()))}"}
    return described


def _attribute(value: object) -> Description:
    if inspect.ismethod(value):
        return {"type": "method", "parameters": parameters(value)}
    if isinstance(value, Mapping):
        return {"type": "mapping", "keys": list(value)}
    return {"type": _type_name(value)}


def _is_public(name: str) -> bool:
    return not name.startswith("_") or name in ("__len__", "__getitem__", "__iter__")


def _type_name(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.ndim}-d array of {_type_name(value.dtype.type())}"
    for name, kind in (_PLAIN_TYPES | {"list": list, "tuple": tuple, "mapping": Mapping}).items():
        if isinstance(value, kind):
            return name
    return "none" if value is None else "object"


def json_keys(value: Any) -> dict[str, list[str]]:
    """Return every nested key of a JSON value, such as `points[].moles.CO2(g)`, with the types under it."""
    types: dict[str, set[str]] = {}
    for path, item in _walk("", value):
        types.setdefault(path.removeprefix("."), set()).add(_type_name(item))
    return {path: sorted(found - {"none"}) for path, found in types.items() if path}


def _walk(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    yield path, value
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _walk(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _walk(f"{path}[]", item)
