"""The list of matching substances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.cells import set_cell_size
from rich.segment import Segment

from thermoterm.tui.app.widgets.rows import BOLD, DIM, PLAIN, RowsView
from thermoterm.tui.output.text import safe

if TYPE_CHECKING:
    from thermoterm.engine.store.entry import Entry


class SpeciesList(RowsView):
    """With `whole`, the first row is a typed name that means several records."""

    always_marked = True
    header_height = 1

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.whole = ""
        self.marked: list[tuple[str, str]] = []

    def show(self, entries: Sequence[Entry], whole: str, cursor: int = 0) -> None:
        self.entries, self.whole = entries, whole
        self.reset(len(entries) + bool(whole), cursor)

    def named(self, index: int) -> tuple[str, str]:
        """Return a row's name and source; the source is empty for a typed name."""
        if self.whole and index == 0:
            return self.whole, ""
        entry = self.entries[index - bool(self.whole)]
        return entry.name, entry.source

    def header(self, line: int) -> list[Segment]:
        marked = f", {len(self.marked)} marked" if self.marked else ""
        return [Segment(f"{len(self.entries):,} found{marked}", BOLD)]

    def row(self, index: int) -> list[Segment]:
        name, source = self.named(index)
        text = ("*" if (name, source) in self.marked else " ") + safe(name)
        aside = safe(source or "all forms")[: max(self.size.width - len(text) - 1, 3)]
        room = max(self.size.width - len(aside) - 1, 1)
        text = text if len(text) <= room else text[: room - 1] + "…"
        return [
            Segment(set_cell_size(text, room) + " ", PLAIN),
            Segment(aside, PLAIN if index == self.cursor else DIM),
        ]
