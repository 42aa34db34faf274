"""A one-line field for one of a few words, or for a switch."""

from collections.abc import Callable
from typing import ClassVar

from rich.text import Text
from textual.events import Key
from textual.widget import Widget

from thermoterm.engine.cases.base import Option, Value
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.output.text import safe


class ChoiceField(Widget, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("right,space", "turn(1)", "choose", "another choice", shown="Left/Right"),
        key("left", "turn(-1)", ""),
        key("tab", "app.focus_next", "next"),
        key("down", "step(1)", ""),
        key("up", "step(-1)", ""),
    ]

    def __init__(self, option: Option, value: Value) -> None:
        super().__init__()
        self.option, self.typed = option, value
        self.edited: Callable[[str, int], None] | None = None
        self._letters = ""  # typed so far, to pick a choice by its start
        self.choices: list[Value] = [False, True] if isinstance(option.default, bool) else [*option.choices]
        if option.default not in self.choices:
            self.choices.insert(0, option.default)

    def put(self, value: Value) -> None:
        self.typed = value
        self.refresh()
        if self.edited:
            self.edited(self.option.name, 0)

    def render(self) -> Text:
        if isinstance(self.typed, bool):
            return Text.assemble(("[x] yes" if self.typed else "[ ] no", self._chosen_style))
        all_choices = Text(" ").join(map(self._choice_text, self.choices))
        if self.typed in self.choices and all_choices.cell_len <= self.size.width:
            return all_choices
        return Text.assemble((f"< {safe(self.typed or 'choose')} >", self._chosen_style), no_wrap=True)

    @property
    def _chosen_style(self) -> str:
        return "bold reverse" if self.has_focus else "bold"

    def _choice_text(self, choice: Value) -> Text:
        name = safe(choice or "-")
        return Text(f"[{name}]", self._chosen_style) if choice == self.typed else Text(name, "dim")

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return bool(character and character.isprintable() and character not in " ?!")

    def on_key(self, event: Key) -> None:
        """Pick the choice that starts with the letters typed. They must not act as the pane's keys."""
        if not (event.character and self.check_consume_key(event.key, event.character)):
            return
        event.stop()
        letter = event.character.lower()
        for letters in (self._letters + letter, letter):
            for choice in self.choices:
                if _word_for(choice).startswith(letters):
                    self._letters = letters
                    self.put(choice)
                    return

    def action_turn(self, step: int) -> None:
        at = self.choices.index(self.typed) if self.typed in self.choices else -step
        self.put(self.choices[(at + step) % len(self.choices)])

    def action_step(self, step: int) -> None:
        focus_neighbour(self, step)


def focus_neighbour(field: Widget, step: int) -> None:
    """Go to the next or previous field, but never out of the fields, where letters would start to act."""
    fields = [widget for widget in field.screen.focus_chain if hasattr(widget, "option")]
    if field in fields:
        field.screen.set_focus(fields[(fields.index(field) + step) % len(fields)])


def _word_for(choice: Value) -> str:
    if isinstance(choice, bool):
        return "yes" if choice else "no"
    return str(choice).lower()
