"""Substances to text, one module a format. A writer is given curves that are already in its form."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from thermoterm.engine.thermo.substance import Substance

FORMATS = ("toml", "nasa9", "chemkin", "cantera", "shomate", "gurvich", "tti", "table")
SHEETS = ("shomate", "table")


class Writer(NamedTuple):
    write: Callable[[Sequence[Substance], Mapping[str, str]], str]  # records, and what their source is
    obstacle: Callable[[Substance], str]  # why the format cannot hold a substance, if so
    objection: Callable[[Substance], str] = lambda substance: ""  # why it is written only if forced
    caveats: Callable[[Substance], list[str]] = lambda record: []  # what a user should know about a record
    label: Callable[[Substance], str] = lambda record: record.name  # how the format would spell its name
    width: int | None = None  # of a name in fixed columns, which must also be one ASCII word
    joins: bool = True  # records of one name over adjacent ranges are one substance
    unique: bool = True


def writer(to: str) -> Writer:
    found: Writer = import_module(f"{__name__}.{to}").WRITER
    return found


def file_content(text: str, to: str, suffix: str) -> str | bytes:
    """A sheet is CSV unless its file's name asks for another kind."""
    if to not in SHEETS:
        return text
    from thermoterm.engine.formats.writers.sheet import saved_as

    return saved_as(text, suffix.lower())
