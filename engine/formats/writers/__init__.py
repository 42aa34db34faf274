"""Writing substances as text, with one module for each format.

A writer only prints. `convert` first puts each curve into the format's form, and gives each record its label.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from thermoterm.engine.thermo.substance import Substance

FORMATS = ("toml", "nasa9", "chemkin", "cantera", "shomate", "gurvich", "tti", "table")
SHEETS = ("shomate", "table")


class Writer(NamedTuple):
    """One format: how to write it, and what it can hold. A reason is worded to follow "left out for"."""

    write: Callable[[Sequence[Substance], Mapping[str, str]], str]  # from records and their source's `about`
    why_impossible: Callable[[Substance], str]  # the reason if the format cannot hold a substance, else ""
    why_forced_only: Callable[[Substance], str] = lambda substance: ""  # the reason if it needs --force
    caveats: Callable[[Substance], list[str]] = lambda record: []  # what a user should know about a record
    label: Callable[[Substance], str] = lambda record: record.name  # how the format would spell the name
    name_width: int | None = None  # of a name in fixed columns, which must also be one ASCII word
    joins_adjacent: bool = True  # records of one name over adjacent ranges read back as one substance
    needs_unique_labels: bool = True


def writer(to: str) -> Writer:
    """Return the writer of one of `FORMATS`; its module is imported only now."""
    found: Writer = import_module(f"{__name__}.{to}").WRITER
    return found


def file_content(text: str, to: str, suffix: str) -> str | bytes:
    """Return what to save: a writer's text, or a sheet as TSV or XLSX if the file's suffix asks for that."""
    if to not in SHEETS:
        return text
    from thermoterm.engine.formats.writers.sheet import saved_as

    return saved_as(text, suffix.lower())
