"""Text dialogs: a page to read, a yes-or-no question, and a list to edit."""

import re
from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment

from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.lines import WrappedText
from thermoterm.tui.app.widgets.rows import BOLD, PLAIN, RowsView
from thermoterm.tui.output.text import safe, wrapped


class PagerText(RowsView):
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
            """Wrap a line such as `label  value` under its value."""
            column = re.match(r".{0,20}?\S {2,}", text)
            return " " * (column.end() if column else 0)

        self.lines = [
            line for text in self.paragraphs for line in wrapped(text, self.size.width, indent(text))
        ]
        self.reset(len(self.lines))

    @property
    def shows_cursor(self) -> bool:
        return False

    def scroll_to_cursor(self) -> None:
        self.top = self.cursor = max(min(self.cursor, self.count - self.page_height), 0)

    def row(self, index: int) -> list[Segment]:
        is_last_in_view = index == self.top + self.page_height - 1
        if is_last_in_view and index < self.count - 1:
            return [Segment("(more below)", BOLD)]
        return [Segment(self.lines[index], BOLD if self.lines[index].endswith(":") else PLAIN)]


class Pager(Dialog):
    BINDINGS: ClassVar[Keys] = [key("q,enter,question_mark", "close", "")]

    def __init__(self, title: str, paragraphs: Sequence[str]) -> None:
        super().__init__(title, PagerText(paragraphs), classes="tall")


class Confirm(Dialog):
    BINDINGS: ClassVar[Keys] = [key("y", "yes", "yes"), key("n", "close", "no")]

    def __init__(self, title: str, question: str, agreed: Callable[[], object]) -> None:
        super().__init__(title, WrappedText(f"{question} (y/n)"))
        self.agreed = agreed

    def action_yes(self) -> None:
        self.close_then(self.agreed)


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
        super().__init__(title, WrappedText(help), self.area, classes="tall")

    def action_accept(self) -> None:
        lines = (line.strip() for line in self.area.text.split("\n"))
        self.close_then(self.accept, tuple(line for line in lines if line))
