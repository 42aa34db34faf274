"""Text dialogs: a page to read, a yes-or-no question, and a list to edit."""

import re
from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.dialogs.base import KEPT_AS_DRAFT, Dialog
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
        self.styles.height = 1

    def on_resize(self) -> None:
        def indent(text: str) -> str:
            """Wrap a line such as `label  value` under its value."""
            column = re.match(r".{0,20}?\S {2,}", text)
            return " " * (column.end() if column else 0)

        self.lines = [
            line for text in self.paragraphs for line in wrapped(text, self.size.width, indent(text))
        ]
        self.reset(len(self.lines))
        self.styles.height = max(min(len(self.lines), self.app.size.height - 4), 1)

    @property
    def shows_cursor(self) -> bool:
        return False

    def scroll_to_cursor(self) -> None:
        self.top = self.cursor = max(min(self.cursor, self.count - self.page_height), 0)

    def row(self, index: int) -> list[Segment]:
        is_last_in_view = index == self.top + self.page_height - 1
        if is_last_in_view and index < self.count - 1:
            return [Segment("(more below)", BOLD)]
        line = self.lines[index]
        if keys := re.match(r"  \S.{0,10}? {2,}(?=\S)|  \S{11} ", line):
            return [Segment(keys[0], Style.parse(look.KEY)), Segment(line[keys.end() :], PLAIN)]
        return [Segment(self.lines[index], BOLD if self.lines[index].endswith(":") else PLAIN)]


class Pager(Dialog):
    BINDINGS: ClassVar[Keys] = [key("enter", "accept", "", priority=True)]

    def __init__(self, name: str, paragraphs: Sequence[str]) -> None:
        super().__init__(name, PagerText(paragraphs))


class Question(WrappedText, can_focus=True):
    """Takes the focus, so that its frame shows as the active one."""


class Confirm(Dialog):
    def __init__(self, name: str, question: str, agreed: Callable[[], object]) -> None:
        text = Question()
        answers = Text("  ").join([look.hint("Enter", "yes"), look.hint("Esc", "no")])
        text.show(Text.assemble(safe(question), "\n\n", answers))
        super().__init__(name, text)
        self.agreed = agreed

    def action_accept(self) -> None:
        self.close_then(self.agreed)


class ListEditor(Dialog):
    """A list of texts, one to a line. Enter accepts, as in every dialog, so Tab and Down start a line."""

    BINDINGS: ClassVar[Keys] = [
        key("down,tab", "next_line", "next line", "the next line, or a new one", priority=True),
        key("ctrl+u", "erase_line", "clear line", "clear this line", priority=True),
        key("ctrl+z", "undo", "undo", "undo", priority=True),
    ]

    def __init__(
        self, name: str, help: str, lines: Sequence[str], accept: Callable[[tuple[str, ...]], object]
    ) -> None:
        from textual.widgets import TextArea

        self._at_first = "\n".join(map(safe, lines))
        self.area = TextArea(self._at_first, compact=True, highlight_cursor_line=False, soft_wrap=False)
        self.area.cursor_blink = False
        self.area.move_cursor((0, len(self.area.document[0])))
        self.accept = accept
        explanation = WrappedText()
        explanation.show(Text(f"{help}\n", "dim"))
        super().__init__(name, explanation, self.area, classes="tall")

    def action_next_line(self) -> None:
        area = self.area
        if area.cursor_at_last_line and area.document[area.cursor_location[0]].strip():
            area.insert("\n", area.document.end)
        row = min(area.cursor_location[0] + 1, area.document.line_count - 1)
        area.move_cursor((row, len(area.document[row])))

    def action_erase_line(self) -> None:
        self.area.action_delete_line()

    def action_undo(self) -> None:
        drafts = app_of(self).drafts
        if self.area.text == self._at_first and self.heading in drafts:
            self.area.replace(drafts.pop(self.heading)["text"], (0, 0), self.area.document.end)
        else:
            self.area.undo()

    def action_close(self) -> None:
        if self.area.text == self._at_first:
            super().action_close()
        else:
            app_of(self).drafts[self.heading] = {"text": self.area.text}
            self.close_then(app_of(self).say, KEPT_AS_DRAFT)

    def action_accept(self) -> None:
        lines = (line.strip() for line in self.area.text.split("\n"))
        self.close_then(self.accept, tuple(line for line in lines if line))
