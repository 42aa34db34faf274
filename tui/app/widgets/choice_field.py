"""A one-line field for one of a few words, or for a switch."""

from typing import ClassVar

from rich.text import Text
from textual.events import Key
from textual.message import Message
from textual.widget import Widget

from thermoterm.engine.cases.base import Option, Value
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.output.text import safe


class ChoiceField(Widget, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("space,right", "turn(1)", "change", "next choice, or switch on and off"),
        key("left", "turn(-1)", ""),
        key("down", "app.focus_next", ""),
        key("up", "app.focus_previous", ""),
        key("enter", "submit", ""),
    ]

    class Changed(Message):
        pass

    class Submitted(Message):
        pass

    def __init__(self, option: Option, value: Value) -> None:
        super().__init__()
        self.option, self.typed = option, value
        self._letters = ""  # typed so far, to pick a choice by its start
        self.choices: list[Value] = [False, True] if isinstance(option.default, bool) else [*option.choices]
        if option.default not in self.choices:
            self.choices.insert(0, option.default)

    def put(self, value: Value) -> None:
        self.typed = value
        self.refresh()

    def render(self) -> Text:
        if isinstance(self.typed, bool):
            return Text("[x] yes" if self.typed else "[ ] no")
        all_choices = Text(" ").join(map(self._choice_text, self.choices))
        if self.typed in self.choices and all_choices.cell_len <= self.size.width:
            return all_choices
        return Text(f"< {safe(self.typed or '-')} >", "bold", no_wrap=True)

    def _choice_text(self, choice: Value) -> Text:
        name = safe(choice or "-")
        return Text(f"[{name}]", "bold") if choice == self.typed else Text(name, "dim")

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return bool(character and character.isalnum())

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
                    self.post_message(self.Changed())
                    return

    def action_turn(self, step: int) -> None:
        at = self.choices.index(self.typed) if self.typed in self.choices else -step
        self.put(self.choices[(at + step) % len(self.choices)])
        self.post_message(self.Changed())

    def action_submit(self) -> None:
        self.post_message(self.Submitted())


def _word_for(choice: Value) -> str:
    if isinstance(choice, bool):
        return "yes" if choice else "no"
    return str(choice).lower()
