"""Choosing from a list: one item by typing, or several by ticking."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment
from textual.dom import DOMNode
from textual.widgets import Input

from thermoterm.engine.cases.base import Option
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.lines import Line
from thermoterm.tui.app.widgets.rows import PLAIN, RowsView
from thermoterm.tui.app.widgets.text_field import TextField
from thermoterm.tui.output.text import safe, shown_text


class Choices(RowsView):
    always_marked = True

    def __init__(self, items: Sequence[str], ticked: set[int] | None) -> None:
        super().__init__()
        self.items, self.ticked = [safe(item) for item in items], ticked
        self.shown: list[int] = []
        self.filter("")

    def filter(self, text: str) -> None:
        """Keep the items with all the words; those that start with the text come first."""
        text = text.lower()
        found = (i for i, item in enumerate(self.items) if all(word in item.lower() for word in text.split()))
        self.shown = sorted(found, key=lambda i: not self.items[i].lower().startswith(text))
        self.reset(len(self.shown))

    def row(self, index: int) -> list[Segment]:
        item = self.shown[index]
        box = ""
        if self.ticked is not None:
            box = "[x] " if item in self.ticked else "[ ] "
        return [Segment(box + self.items[item], PLAIN)]


class Picker(Dialog):
    BINDINGS: ClassVar[Keys] = [
        key("enter", "accept", "choose", priority=True),
        key("down", "move(1)", "move", priority=True, shown="Up/Down"),
        key("up", "move(-1)", "", priority=True),
        key("pagedown", "move(10)", "", priority=True),
        key("pageup", "move(-10)", "", priority=True),
    ]

    def __init__(self, title: str, choices: Choices, chosen: Callable[[int], object]) -> None:
        self.choices, self.chosen, self.status = choices, chosen, Line()
        self.field = TextField(Option("filter"), "")
        self.field.placeholder = "type to filter"
        super().__init__(title, self.field, choices, self.status, classes="tall")

    def on_mount(self) -> None:
        self.show_count()

    def on_input_changed(self, event: Input.Changed) -> None:
        self.choices.filter(event.value)
        self.show_count()

    def show_count(self) -> None:
        ticked = "" if self.choices.ticked is None else f", {len(self.choices.ticked)} ticked"
        self.status.show(f"{self.choices.count} of {len(self.choices.items)} listed{ticked}")

    def action_move(self, step: int) -> None:
        self.choices.action_move(step)

    def action_accept(self) -> None:
        if self.field.value and not self.choices.cursor:  # the last letters may not have been filtered yet
            self.choices.filter(self.field.value)
        if self.choices.count:
            self.close_then(self.chosen, self.choices.shown[self.choices.cursor])


class Checklist(Picker):
    AUTO_FOCUS = "Choices"
    BINDINGS: ClassVar[Keys] = [
        key("space", "tick", "tick"),
        key("a", "tick_all", "all/none listed"),
        key("slash", "find", "filter"),
        key("enter", "accept", "done", priority=True),
    ]

    def __init__(
        self, title: str, items: Sequence[str], ticked: set[int], done: Callable[[set[int]], object]
    ) -> None:
        self.ticked = set(ticked)
        super().__init__(title, Choices(items, self.ticked), lambda _: None)
        self.done = done
        self.field.placeholder = "/ to filter"

    def action_tick(self) -> None:
        self._toggle(self.choices.shown[self.choices.cursor : self.choices.cursor + 1])
        self.choices.action_move(1)

    def action_tick_all(self) -> None:
        self._toggle(self.choices.shown)

    def action_find(self) -> None:
        self.set_focus(self.field)

    def action_close(self) -> None:
        if self.field.has_focus:
            self.set_focus(self.choices)
        else:
            super().action_close()

    def action_accept(self) -> None:
        if self.field.has_focus:
            self.set_focus(self.choices)
        else:
            self.close_then(self.done, self.ticked)

    def _toggle(self, items: list[int]) -> None:
        """Tick these items or, if all of them are ticked already, untick them."""
        if self.ticked.issuperset(items):
            self.ticked.difference_update(items)
        else:
            self.ticked.update(items)
        self.choices.refresh()
        self.show_count()


def pick_one(node: DOMNode, title: str, items: Sequence[str], chosen: Callable[[int], object]) -> None:
    node.app.push_screen(Picker(title, Choices(_shown(node, items), None), chosen))


def pick_many(
    node: DOMNode, title: str, items: Sequence[str], ticked: set[int], done: Callable[[set[int]], object]
) -> None:
    node.app.push_screen(Checklist(title, _shown(node, items), ticked, done))


def _shown(node: DOMNode, items: Sequence[str]) -> list[str]:
    units = app_of(node).units
    return [shown_text(item, units) for item in items]
