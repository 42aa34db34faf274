"""Dialogs of text: one to read, one to answer, and one to edit."""

import re
from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment

from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.lines import Prose
from thermoterm.tui.app.widgets.rows import BOLD, PLAIN, RowsView
from thermoterm.tui.output.text import safe, wrapped


class Pages(RowsView):
    """Scrolls by lines, with no cursor. A line that ends in a colon is a heading."""

    BINDINGS: ClassVar[Keys] = [
        key("down,j", "move(1)", "scroll", shown="Up/Down"),
        key("space", "page(1)", ""),
    ]

    def __init__(self, paragraphs: Sequence[str]) -> None:
        super().__init__()
        self.paragraphs = [safe(text) for text in paragraphs]
        self.lines: list[str] = []

    def on_resize(self) -> None:
        def indent(text: str) -> str:
            column = re.match(r".{0,20}?\S {2,}", text)
            return " " * (column.end() if column else 0)

        self.lines = [
            line for text in self.paragraphs for line in wrapped(text, self.size.width, indent(text))
        ]
        self.reset(len(self.lines))

    @property
    def shows_cursor(self) -> bool:
        return False

    def follow(self) -> None:
        self.top = self.cursor = max(min(self.cursor, self.count - self.page_height), 0)

    def row(self, index: int) -> list[Segment]:
        if index == self.top + self.page_height - 1 < self.count - 1:
            return [Segment("(more below)", BOLD)]
        return [Segment(self.lines[index], BOLD if self.lines[index].endswith(":") else PLAIN)]


class Pager(Dialog):
    BINDINGS: ClassVar[Keys] = [key("q,enter,question_mark", "close", "")]

    def __init__(self, title: str, paragraphs: Sequence[str]) -> None:
        super().__init__(title, Pages(paragraphs), classes="tall")


class Confirm(Dialog):
    BINDINGS: ClassVar[Keys] = [key("y", "yes", "yes"), key("n", "close", "no")]

    def __init__(self, title: str, question: str, agreed: Callable[[], object]) -> None:
        super().__init__(title, Prose(f"{question} (y/n)"))
        self.agreed = agreed

    def action_yes(self) -> None:
        if self.is_active:
            self.dismiss()
            self.app.call_next(self.agreed)


class ListEditor(Dialog):
    """A list of texts, one to a line."""

    BINDINGS: ClassVar[Keys] = [
        key("tab", "accept", "accept", priority=True),
        key("escape", "close", "back", priority=True),
    ]

    def __init__(
        self, title: str, help: str, lines: Sequence[str], accept: Callable[[tuple[str, ...]], object]
    ) -> None:
        from textual.widgets import TextArea

        self.area = TextArea("\n".join(map(safe, lines)), compact=True, highlight_cursor_line=False)
        self.area.cursor_blink = False
        self.accept = accept
        super().__init__(title, Prose(help), self.area, classes="tall")

    def action_accept(self) -> None:
        if self.is_active:
            self.dismiss()
            self.app.call_next(self.accept, tuple(filter(None, map(str.strip, self.area.text.split("\n")))))
