"""A list that draws only the rows in view, so that its length costs nothing."""

from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.message import Message
from textual.strip import Strip

from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.box import SelfDrawn

PLAIN, DIM, BOLD, REVERSE = Style(), Style(dim=True), Style(bold=True), Style(reverse=True)
HEADING = Style(bold=True, underline=True)


class RowsView(SelfDrawn, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("down,j", "move(1)", "", "another row; j and k too", shown="Up/Down"),
        key("up,k", "move(-1)", ""),
        key("pagedown,ctrl+d", "page(1)", "", "another page; Ctrl+U and Ctrl+D too", shown="PgUp/PgDn"),
        key("pageup,ctrl+u", "page(-1)", ""),
        key("home,g", "jump(0)", "", "the first or the last row; g and G too", shown="Home/End"),
        key("end,G", "jump(-1)", ""),
    ]
    ALLOW_SELECT = False
    header_height = 0
    always_marked = False  # show the cursor even while a field has the focus

    class Moved(Message):
        """The cursor is on another row: the user moved it, or the rows changed under it."""

        def __init__(self, by_user: bool = True) -> None:
            super().__init__()
            self.by_user = by_user

    def __init__(self) -> None:
        super().__init__()
        self.count = self.cursor = self.top = 0
        self.width = 0  # as last drawn; `size` is slow to ask for in every row

    def row(self, index: int) -> list[Segment]:
        raise NotImplementedError

    def header(self, line: int) -> list[Segment]:
        return []

    @property
    def shows_cursor(self) -> bool:
        return self.has_focus or self.always_marked

    @property
    def cursor_style(self) -> Style:
        return REVERSE

    @property
    def page_height(self) -> int:
        return max(self.size.height - self.header_height, 1)

    def reset(self, count: int, cursor: int = 0) -> None:
        self.count, self.cursor = count, max(min(cursor, count - 1), 0)
        self.refresh()

    def strips(self, lines: range) -> list[Strip]:
        self.scroll_to_cursor()
        self.width, marked = self.size.width, self.cursor if self.shows_cursor else None
        return [self._line(y, marked) for y in lines]

    def _line(self, y: int, marked: int | None) -> Strip:
        index = self.top + y - self.header_height
        if y < self.header_height:
            return Strip(self.header(y))
        strip = Strip(self.row(index) if index < self.count else [])
        if index == marked and index < self.count:
            return strip.adjust_cell_length(self.width, PLAIN).apply_style(self.cursor_style)
        return strip

    def action_move(self, step: int) -> None:
        self.action_jump(max(self.cursor + step, 0))

    def action_page(self, direction: int) -> None:
        self.action_move(direction * self.page_height)

    def action_jump(self, index: int) -> None:
        """Move the cursor to a row; a negative index means the last."""
        before = self.cursor
        self.reset(self.count, self.count - 1 if index < 0 else index)
        if self.cursor != before:
            self.post_message(self.Moved())

    def on_click(self, event: events.Click) -> None:
        self.action_jump(max(self.top + event.y - self.header_height, 0))

    def on_mouse_scroll_down(self) -> None:
        self.action_move(3)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-3)

    def scroll_to_cursor(self) -> None:
        height = self.page_height
        top = min(max(self.top, self.cursor - height + 1), self.cursor)
        self.top = max(min(top, self.count - height), 0)
