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
    """A row for each record. If what was typed means several records, a first row stands for all of them."""

    always_marked = True
    header_height = 1

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.typed_name = ""
        self._rest: Iterator[Entry] = iter(())
        self._partial = False
        self.is_waiting = False  # for the sources to be read
        self.marked: list[tuple[str, str]] = []

    def show(self, entries: Iterable[Entry], typed_name: str, cursor: int = 0) -> None:
        """List only a screenful until `load_all`, so that a keystroke never waits for thousands."""
        before = self.entries, self.typed_name, self.cursor
        self._rest = iter(entries)
        self.entries, self.typed_name = list(islice(self._rest, cursor + _SCREENFUL)), typed_name
        self._partial = len(self.entries) == cursor + _SCREENFUL
        if before != (self.entries, typed_name, cursor):
            self.reset(len(self.entries) + bool(typed_name), cursor)

    def load_all(self) -> None:
        if self._partial:
            self.entries, self._partial = [*self.entries, *self._rest], False
            self.reset(len(self.entries) + bool(self.typed_name), self.cursor)

    def action_jump(self, index: int) -> None:
        self.load_all()
        super().action_jump(index)

    def name_and_source(self, index: int) -> tuple[str, str]:
        """Return a row's name and source; the source is empty for a typed name."""
        if self.typed_name and index == 0:
            return self.typed_name, ""
        entry = self.entries[index - bool(self.typed_name)]
        return entry.name, entry.source

    def header(self, line: int) -> list[Segment]:
        if self.is_waiting:
            return [Segment(" Reading the sources…", DIM)]
        marked = f", {len(self.marked)} marked" if self.marked else ""
        found = f" {len(self.entries):,}{'+' if self._partial else ''} found{marked}"
        in_view = self.entries[max(self.top - 1, 0) : self.top + self.page_height]
        legend = "~ estimated" if any(entry.estimated for entry in in_view) else ""
        return [Segment(found, BOLD), Segment(" " + legend.rjust(self.width - len(found) - 1), DIM)]

    def row(self, index: int) -> list[Segment]:
        name, source = self.name_and_source(index)
        text = ("*" if (name, source) in self.marked else " ") + safe(name)
        is_estimated = bool(source) and self.entries[index - bool(self.typed_name)].estimated
        aside = safe(source or "all forms")[: max(self.width - len(text) - 1, 3)]
        aside = f"~{aside}" if is_estimated else aside
        room = max(self.width - len(aside) - 1, 1)
        text = text if len(text) <= room else text[: room - 1] + "…"
        return [
            Segment(set_cell_size(text, room) + " ", PLAIN),
            Segment(aside, PLAIN if index == self.cursor else DIM),
        ]
