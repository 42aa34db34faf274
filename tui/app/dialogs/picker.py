"""Choosing from a list: one item, or several by ticking. In both, typing filters and Enter accepts."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.dom import DOMNode

from thermoterm.engine.cases.base import Option
from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.matching import Item, best_matches, containing
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.panel import Captions, title
from thermoterm.tui.app.widgets.rows import BOLD, DIM, PLAIN, RowsView
from thermoterm.tui.app.widgets.text_field import TextField
from thermoterm.tui.output.text import safe, shown_text

_KEY = Style.parse(look.KEY)
_ALL = -1  # the row of a checklist that stands for all those listed


class Choices(RowsView, can_focus=False):
    always_marked = True

    def __init__(self, items: Sequence[Item], ticked: set[int] | None) -> None:
        super().__init__()
        self.items, self.ticked = items, ticked
        self.shown: list[int] = []
        self._name_width = max((cell_len(item.name) for item in items if item.about), default=0) + 2
        self.filter("")

    @property
    def listed(self) -> list[int]:
        return [index for index in self.shown if index != _ALL]

    def filter(self, text: str) -> None:
        if self.ticked is None:
            self.shown = best_matches(self.items, text)
            self.reset(len(self.shown))
        else:
            self.shown = [_ALL, *containing(self.items, text)]
            self.reset(len(self.shown), 1)

    def row(self, index: int) -> list[Segment]:
        number, box = self.shown[index], " "
        if self.ticked is not None:
            is_ticked = self.ticked.issuperset(self.listed) if number == _ALL else number in self.ticked
            box = "[x] " if is_ticked else "[ ] "
        if number == _ALL:
            return [Segment(f"{box}all {self.count - 1} listed", BOLD)]
        item, is_marked = self.items[number], index == self.cursor
        room = max(self.width - len(item.key) - 2, 1)
        name = _cut(box + (item.name.ljust(self._name_width) if item.about else item.name), room)
        about = set_cell_size(_cut(item.about, room - cell_len(name)), room - cell_len(name) + 1)
        return [
            Segment(name, PLAIN),
            Segment(about, PLAIN if is_marked else DIM),
            Segment(item.key, PLAIN if is_marked else _KEY),
        ]


class Picker(Dialog):
    BINDINGS: ClassVar[Keys] = [
        key("down,tab", "move(1)", "move", "move in the list", priority=True, shown="Up/Down"),
        key("up,shift+tab", "move(-1)", "", priority=True),
        key("pagedown,ctrl+d", "page(1)", "", "a page down or up", priority=True, shown="PgUp/PgDn"),
        key("pageup", "page(-1)", "", priority=True),
        key("ctrl+z", "undo", ""),
    ]
    ACTING: ClassVar[str] = "?"  # characters that act as keys in the filter

    def __init__(
        self, name: str, choices: Choices, chosen: Callable[[int], object], prompt: str = ""
    ) -> None:
        self.choices, self.chosen = choices, chosen
        self.form = Form([[Option("text", label="Find")]], {}, app_of(self).units)
        field = self.form.fields["text"]
        assert isinstance(field, TextField)
        self.field = field
        field.placeholder, field.passes = prompt or "type to filter", self.ACTING
        super().__init__(name, self.form, choices)
        choices.styles.height = max(choices.count, 1)  # so that a short list gets a small dialog
        self.add_class("list")

    def on_mount(self) -> None:
        self.watch(self.field, "value", self._filter, init=False)
        self.on_resize()
        self.show_count()

    def on_resize(self) -> None:
        self.choices.styles.max_height = max(self.app.size.height - 5, 1)

    def _filter(self, text: str) -> None:
        self.choices.filter(text)
        self.show_count()

    def show_count(self) -> None:
        choices = self.choices
        count = f"{len(choices.listed)} of {len(choices.items)}" if choices.listed else "nothing matches"
        if choices.ticked is not None:
            count += f", {len(choices.ticked)} ticked"
        self.box.caption(Captions(title(self.heading), bottom_right=Text(count)))

    def action_move(self, step: int) -> None:
        self.choices.action_move(step)

    def action_page(self, direction: int) -> None:
        self.choices.action_page(direction)

    def action_undo(self) -> None:
        self.form.undo()

    def action_accept(self) -> None:
        if self.choices.count:
            self.close_then(self.chosen, self.choices.shown[self.choices.cursor])


class Checklist(Picker):
    BINDINGS: ClassVar[Keys] = [
        key("space", "tick", "tick", "tick or untick; on the top row, all that are listed"),
    ]
    ACTING = "? "

    def __init__(
        self, name: str, items: Sequence[Item], ticked: set[int], done: Callable[[set[int]], object]
    ) -> None:
        self.ticked = set(ticked)
        super().__init__(name, Choices(items, self.ticked), lambda _: None)
        self.done = done

    def action_tick(self) -> None:
        """Tick the row, or all listed; if they are ticked already, untick them."""
        number = self.choices.shown[self.choices.cursor]
        numbers = self.choices.listed if number == _ALL else [number]
        if self.ticked.issuperset(numbers):
            self.ticked.difference_update(numbers)
        else:
            self.ticked.update(numbers)
        self.choices.refresh()
        self.show_count()

    def action_accept(self) -> None:
        self.close_then(self.done, self.ticked)


def pick_one(
    node: DOMNode,
    name: str,
    items: Sequence[str | Item],
    chosen: Callable[[int], object],
    at: int = 0,
    prompt: str = "",
) -> None:
    choices = Choices(_shown(node, items), None)
    choices.reset(choices.count, at)
    node.app.push_screen(Picker(name, choices, chosen, prompt))


def pick_many(
    node: DOMNode,
    name: str,
    items: Sequence[str | Item],
    ticked: set[int],
    done: Callable[[set[int]], object],
) -> None:
    node.app.push_screen(Checklist(name, _shown(node, items), ticked, done))


def _shown(node: DOMNode, items: Sequence[str | Item]) -> list[Item]:
    units = app_of(node).units
    whole = (item if isinstance(item, Item) else Item(item) for item in items)
    return [item._replace(name=shown_text(item.name, units), about=safe(item.about)) for item in whole]


def _cut(text: str, width: int) -> str:
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1) + "…" if width > 0 else ""
