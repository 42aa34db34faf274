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
        key("space", "toggle_element", "tick", "tick or untick the element"),
        key("right", "move(0, 1)", "move, or type a symbol", "move; or type a symbol", shown="Arrows"),
        key("left", "move(0, -1)", ""),
        key("down", "move(1, 0)", ""),
        key("up", "move(-1, 0)", ""),
    ]

    def __init__(self, picked: Collection[str], with_data: Collection[str]) -> None:
        super().__init__()
        self.cells = periodic_layout()
        self.picked, self.with_data = list(picked), with_data
        self.at = (0, 0)  # the cursor's row and column
        self.letters = ""  # the symbol typed so far

    def render(self) -> Text:
        text = Text(no_wrap=True)
        for row in range(max(self.cells)[0] + 1):
            for column in range(18):
                text.append(*self._cell((row, column)))
            text.append("\n")
        symbol = self.cells[self.at]
        text.append(f"{elements()[symbol].name}{'' if symbol in self.with_data else ' (no data)'}\n")
        return text.append(f"Picked: {' '.join(self.picked)}", "bold")

    def _cell(self, place: tuple[int, int]) -> tuple[str, str]:
        symbol = self.cells.get(place, "")
        if symbol in self.picked:
            text, style = f"[{symbol:<2}]", "bold cyan"
        else:
            text, style = f" {symbol:<2} ", "" if symbol in self.with_data else "dim"
        return text, f"{style} reverse" if place == self.at else style

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return bool(character and character.isalpha())

    def on_key(self, event: Key) -> None:
        """Move to the symbol being typed. A small letter continues the last one, if that spells a symbol."""
        letter = event.character
        if not (letter and letter.isalpha()):
            return
        places = {symbol: place for place, symbol in self.cells.items()}
        pair = (self.letters[-1:] + letter).capitalize()
        self.letters = pair if pair in places and letter.islower() else letter.upper()
        starting = (place for symbol, place in places.items() if symbol.startswith(self.letters))
        self.at = places.get(self.letters) or next(starting, self.at)
        self.refresh()

    def action_move(self, down: int, right: int) -> None:
        """Move to the next element in a direction, across any gap in the table."""
        steps = ((self.at[0] + down * n, self.at[1] + right * n) for n in range(1, 18))
        self.at, self.letters = next((place for place in steps if place in self.cells), self.at), ""
        self.refresh()

    def action_toggle_element(self) -> None:
        symbol, self.letters = self.cells[self.at], ""
        if symbol in self.picked:
            self.picked.remove(symbol)
        else:
            self.picked.append(symbol)
        self.refresh()


class ElementPicker(Dialog):
    def __init__(
        self, picked: Collection[str], with_data: Collection[str], done: Callable[[list[str]], object]
    ) -> None:
        self.table, self.done = PeriodicTable(picked, with_data), done
        super().__init__("Elements", self.table)

    def action_accept(self) -> None:
        self.close_then(self.done, self.table.picked)
