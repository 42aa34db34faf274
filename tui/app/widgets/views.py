"""A result's plot and table, each under a line that names the others."""

from collections.abc import Sequence
from typing import Literal

from rich.text import Text
from textual.widget import Widget

from thermoterm.tui.app import look
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.lines import Line
from thermoterm.tui.app.widgets.panel import clickable, names_in_a_row, ruled

ViewKind = Literal["plot", "table"]


class ViewNames(Line):
    """The names of a report's plots, or of its tables, with the one in view marked."""

    def __init__(self, kind: ViewKind, view: Widget) -> None:
        super().__init__()
        self.kind, self.view = kind, view
        self.names: Sequence[str] = ()
        self.current, self.detail = "", ""

    def name_views(self, names: Sequence[str], current: str, detail: str) -> None:
        self.names, self.current, self.detail = names, current, detail
        self.refresh()

    def listed(self, width: int) -> Text:
        if not self.names:
            return Text()
        label = f"{self.kind.capitalize()}{'s' if len(self.names) > 1 else ''}: "
        start = clickable(look.hint(self.kind[0], label), f"view('{self.kind}')")
        style = ""
        if self.view.display:
            style = f"bold reverse {look.ACTING}" if self.app.focused is self.view else "bold underline"
        place, action = self.names.index(self.current), f"view_number('{self.kind}', {{}})"
        return start + names_in_a_row(self.names, place, width - start.cell_len, style, action)

    def line(self) -> Text:
        detail = Text(self.detail)
        detail.truncate(self.size.width // 2, overflow="ellipsis")
        names = self.listed(self.size.width - 4 - (detail.cell_len + 3 if detail else 0))
        along, style = ("━", look.ACTING) if self.app.focused is self.view else ("─", "dim")
        return ruled(names, detail, self.size.width, along, style)


class NamedView(Box):
    def __init__(self, kind: ViewKind, view: Widget) -> None:
        self.view, self.bar = view, ViewNames(kind, view)
        super().__init__(self.bar, view, classes=kind)

    def reveal(self, shown: bool) -> None:
        self.display = self.view.display = shown
