"""The list of matching substances."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from rich.cells import set_cell_size
from rich.segment import Segment

from thermoterm.tui.app.widgets.rows import BOLD, DIM, PLAIN, RowsView
from thermoterm.tui.output.text import safe

if TYPE_CHECKING:
    from thermoterm.engine.store.entry import Entry

_SCREENFUL = 60


class SpeciesList(RowsView):
    """With `whole`, the first row is a typed name that means several records."""

    always_marked = True
    header_height = 1

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.whole = ""
        self._rest: Iterator[Entry] = iter(())
        self._partial = False
        self.marked: list[tuple[str, str]] = []

    def show(self, entries: Iterable[Entry], whole: str, cursor: int = 0) -> None:
        """Take only a screenful for now, so that a keystroke never waits for thousands."""
        before = self.entries, self.whole, self.cursor
        self._rest = iter(entries)
        self.entries, self.whole = list(islice(self._rest, cursor + _SCREENFUL)), whole
        self._partial = len(self.entries) == cursor + _SCREENFUL
        if before != (self.entries, whole, cursor):
            self.reset(len(self.entries) + bool(whole), cursor)

    def complete(self) -> None:
        if self._partial:
            self.entries, self._partial = [*self.entries, *self._rest], False
            self.reset(len(self.entries) + bool(self.whole), self.cursor)

    def action_jump(self, index: int) -> None:
        self.complete()
        super().action_jump(index)

    def named(self, index: int) -> tuple[str, str]:
        """Return a row's name and source; the source is empty for a typed name."""
        if self.whole and index == 0:
            return self.whole, ""
        entry = self.entries[index - bool(self.whole)]
        return entry.name, entry.source

    def header(self, line: int) -> list[Segment]:
        marked = f", {len(self.marked)} marked" if self.marked else ""
        return [Segment(f"{len(self.entries):,}{'+' * self._partial} found{marked}", BOLD)]

    def row(self, index: int) -> list[Segment]:
        name, source = self.named(index)
        text = ("*" if (name, source) in self.marked else " ") + safe(name)
        aside = safe(source or "all forms")[: max(self.width - len(text) - 1, 3)]
        room = max(self.width - len(aside) - 1, 1)
        text = text if len(text) <= room else text[: room - 1] + "…"
        return [
            Segment(set_cell_size(text, room) + " ", PLAIN),
            Segment(aside, PLAIN if index == self.cursor else DIM),
        ]
