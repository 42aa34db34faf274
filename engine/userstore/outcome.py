"""What changing or listing the store gives back. `cases/store` turns each of these into a report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from thermoterm.engine.checks.finding import Finding
    from thermoterm.engine.formats.reading import Reading
    from thermoterm.engine.thermo.substance import Substance
    from thermoterm.engine.userstore.journal import Step


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one change did. A change that writes no records has None for `substances` and `findings`."""

    description: str  # as the history has it
    source: str = ""  # where the records were written
    substances: Sequence[Substance] | None = None
    findings: Sequence[Finding] | None = None  # of the physical and structural checks on the new records
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class ImportOutcome(Outcome):
    """What importing a file did or, for a preview, would do."""

    path: Path
    reading: Reading
    preview: bool


class SourceSummary(NamedTuple):
    name: str
    order: int | None  # its place in the default order, from 1
    kind: str  # "bundled" or "yours"
    substances: int | None  # None for an alloy database, or if the file cannot be read
    about: str


class StoreListing(NamedTuple):
    folder: Path
    sources: list[SourceSummary]
    edits: list[Substance]  # the records of the source `user`
    history: list[Step]  # the changes that can be undone, newest first
    drafts: list[Path]  # edited text that could not be stored
    warnings: list[str]


def findings_of(substances: Sequence[Substance]) -> list[Finding]:
    """Run the physical and structural checks on records that are about to be stored."""
    from thermoterm.engine.checks import screen

    return screen(substances)
