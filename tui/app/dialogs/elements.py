"""The periodic table, to pick elements from."""

from collections.abc import Callable, Collection
from typing import ClassVar

from rich.text import Text
from textual.events import Key
from textual.widget import Widget

from thermoterm.engine.chemistry.elements import elements, periodic_layout
from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.keys import Keys, key


class PeriodicTable(Widget, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("space", "toggle_element", "pick"),
        key("right", "move(0, 1)", "move, or type a symbol", shown="Arrows"),
        key("left", "move(0, -1)", ""),
        key("down", "move(1, 0)", ""),
        key("up", "move(-1, 0)", ""),
    ]

    def __init__(self, picked: Collection[str], with_data: Collection[str]) -> None:
        super().__init__()
        self.cells = periodic_layout()
        self.picked, self.with_data = list(picked), with_data
        self.at, self.letters = (0, 0), ""

    def render(self) -> Text:
        text = Text(no_wrap=True)
        for row in range(max(self.cells)[0] + 1):
            for column in range(18):
                symbol = self.cells.get((row, column), "")
                style = "bold cyan" if symbol in self.picked else "" if symbol in self.with_data else "dim"
                cell = f"[{symbol:<2}]" if symbol in self.picked else f" {symbol:<2} "
                text.append(cell, style + " reverse" * ((row, column) == self.at))
            text.append("\n")
        symbol = self.cells[self.at]
        text.append(f"{elements()[symbol].name}{'' if symbol in self.with_data else ' (no data)'}\n")
        return text.append(f"Picked: {' '.join(self.picked)}", "bold")

    def on_key(self, event: Key) -> None:
        if event.character and event.character.isalpha():
            places = {symbol: place for place, symbol in self.cells.items()}
            pair = (self.letters[-1:] + event.character).capitalize()
            self.letters = pair if pair in places and event.character.islower() else event.character.upper()
            starting = (place for symbol, place in places.items() if symbol.startswith(self.letters))
            self.at = places.get(self.letters) or next(starting, self.at)
            self.refresh()

    def action_move(self, down: int, right: int) -> None:
        steps = ((self.at[0] + down * n, self.at[1] + right * n) for n in range(1, 18))
        self.at, self.letters = next((place for place in steps if place in self.cells), self.at), ""
        self.refresh()

    def action_toggle_element(self) -> None:
        symbol, self.letters = self.cells[self.at], ""
        (self.picked.remove if symbol in self.picked else self.picked.append)(symbol)
        self.refresh()


class ElementPicker(Dialog):
    BINDINGS: ClassVar[Keys] = [key("enter", "accept", "done")]

    def __init__(
        self, picked: Collection[str], with_data: Collection[str], done: Callable[[list[str]], object]
    ) -> None:
        self.table, self.done = PeriodicTable(picked, with_data), done
        super().__init__("Elements", self.table)

    def action_accept(self) -> None:
        if self.is_active:
            self.dismiss()
            self.app.call_next(self.done, self.table.picked)
