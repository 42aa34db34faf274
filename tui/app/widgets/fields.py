"""One-line fields for text, choices and switches."""

import re
from functools import cached_property
from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual.events import Key, Paste
from textual.geometry import Size
from textual.message import Message
from textual.reactive import Reactive
from textual.widget import Widget
from textual.widgets import Input

from thermoterm.engine.cases.base import Option, Value
from thermoterm.engine.errors import InputError, ThermotermError
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.output.text import safe

_NAME_SO_FAR = re.compile(r"(?:^|[\s=>;|:]|(?<=[A-Za-z0-9)])\+)[0-9./]*([A-Za-z(][^\s=+;|:]+)$")
_LIST_SEPARATOR = " | "


class TextField(Input):
    BINDINGS: ClassVar[Keys] = [
        key("tab", "tab", "next", "finish an unfinished name, or go to the next field"),
        key("down", "step(1)", "", "next completion, or a later entry of the history"),
        key("up", "step(-1)", "", "an earlier entry of the history, or the previous completion"),
        key("ctrl+r", "history", "", "search this field's history"),
    ]

    virtual_size = Reactive(Size(0, 0))  # Textual's would lay the whole screen out again at each key

    def __init__(self, option: Option, value: Value, history: str = "", passes: str = "") -> None:
        """`passes` are characters that act as keys instead of being typed."""
        self.option, self.history, self.passes = option, history, passes
        hint = f"e.g. {option.example}" if option.example else ""
        super().__init__(self._as_text(value), safe(hint), compact=True)
        self.cursor_blink = False  # a blinking cursor sends bytes while idle
        self._given = value
        self._choices: list[str] = []  # whole values that Up and Down step through
        self._choice = 0
        self._completions: list[str] = []
        self._unfinished = False  # the last word is no name as it stands

    @cached_property
    def rich_style(self) -> Style:
        """It never changes, and Textual would work it out from every ancestor at each key."""
        return super().rich_style

    @property
    def typed(self) -> Value:
        if self.value == self._as_text(self._given):
            return self._given
        if not isinstance(self.option.default, tuple):
            return self.value.strip()
        if self.by_spaces:
            return tuple(quoted or word for quoted, word in re.findall(r'"([^"]+)"|(\S+)', self.value))
        return tuple(filter(None, map(str.strip, self.value.split(_LIST_SEPARATOR.strip()))))

    def put(self, value: Value) -> None:
        self._given = value
        with self.prevent(Input.Changed):
            self.value = self._as_text(value)
        self.cursor_position = len(self.value)

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return super().check_consume_key(key, character) and (character or " ") not in self.passes

    def on_paste(self, event: Paste) -> None:
        """Input would keep only the first line, and any control characters."""
        event.text = safe(" ".join(event.text.split()))

    def on_input_changed(self) -> None:
        if not self._choices or self.value != self._choices[self._choice]:
            self._choices, self._completions = [], []
            if self.option.holds != "text" and self.has_focus:
                self._offer()

    def on_focus(self) -> None:
        self.remember()  # all of it is now selected, and one key would replace it

    def on_blur(self) -> None:
        self._choices, self._completions = [], []

    def action_delete_left(self) -> None:
        """A field is selected whole on entry, for typing over; Backspace there takes only one letter."""
        if self.selected_text == self.value:
            self.cursor_position = len(self.value)
        super().action_delete_left()

    def action_tab(self) -> None:
        if self._completions and self._choice == 0 and self._unfinished:
            self.action_step(1)
        else:
            self.screen.focus_next()

    def action_step(self, step: int) -> None:
        if step < 0 and self._completions and not self._choice:
            self._choices, self._completions = [], []
        if not self._completions and not self.history:
            (self.screen.focus_next if step > 0 else self.screen.focus_previous)()
            return
        if not self._choices:
            earlier = [text for text in app_of(self).inputs.history(self.history) if text != self.value]
            self._choices, self._choice = [self.value, *reversed(earlier)], 0
        self._choice = (self._choice + step) % len(self._choices)
        self.value = safe(self._choices[self._choice])
        self.cursor_position = len(self.value)
        self._show_completions()

    def action_history(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        def use(index: int) -> None:
            self.value = safe(earlier[index])
            self.cursor_position = len(self.value)

        earlier = app_of(self).inputs.history(self.history)
        pick_one(self, f"History of {self.option.label}", earlier, use)

    def point_at(self, error: ThermotermError | None) -> None:
        """Put the cursor on the mistake, with nothing selected that a key would wipe out."""
        here = isinstance(error, InputError) and error.text == self.value.strip()
        position = getattr(error, "position", None) if here else None
        self.cursor_position = len(self.value) if position is None else position

    def remember(self) -> None:
        if self.history:
            app_of(self).inputs.remember(self.history, self.value)

    @property
    def by_spaces(self) -> bool:
        return self.option.several or self.option.positional or self.option.holds == "source"

    def _as_text(self, value: Value) -> str:
        if not isinstance(value, tuple):
            return safe(value)
        if self.by_spaces:
            return safe(" ".join(f'"{item}"' if " " in item else item for item in value))
        return safe(_LIST_SEPARATOR.join(value))

    def _offer(self) -> None:
        from thermoterm.tui.app.completion import complete_name, complete_path

        if self.option.holds == "substance":
            found = _NAME_SO_FAR.search(self.value)
            word = found[1] if found else ""
        else:
            word = self.value.rpartition(" ")[2] if isinstance(self.option.default, tuple) else self.value
        if word and self.cursor_at_end:
            is_name = self.option.holds == "substance"
            offer = complete_name(word) if is_name else complete_path(word, self.option.holds == "source")
            self._completions, self._unfinished = offer
            if self._completions:
                start = self.value[: -len(word)]
                self._choices, self._choice = [self.value, *(start + name for name in self._completions)], 0
        self._show_completions()

    def _show_completions(self) -> None:
        if self._completions and (self._unfinished or self._choice):
            first = max(self._choice - 3, 0)
            names = (
                Text(safe(name.rstrip("/").rpartition("/")[2]), "reverse" * (index == self._choice))
                for index, name in enumerate(self._completions[first : first + 20], first + 1)
            )
            keys = Text("Down" if self._choice else "Tab/Down", "bold cyan")
            app_of(self).say(Text("  ").join([keys, *names]))


class ChoiceField(Widget, can_focus=True):
    """One of a few words, or a switch."""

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
        self.option, self.typed, self._letters = option, value, ""
        self.choices: list[Value] = [False, True] if isinstance(option.default, bool) else [*option.choices]
        if option.default not in self.choices:
            self.choices.insert(0, option.default)

    def put(self, value: Value) -> None:
        self.typed = value
        self.refresh()

    def render(self) -> Text:
        if isinstance(self.typed, bool):
            return Text("[x] yes" if self.typed else "[ ] no")

        def name(value: Value) -> str:
            return safe(value or "-")

        every = Text(" ").join(
            Text(f"[{name(c)}]", "bold") if c == self.typed else Text(name(c), "dim") for c in self.choices
        )
        fits = self.typed in self.choices and every.cell_len <= self.size.width
        return every if fits else Text(f"< {name(self.typed)} >", "bold", no_wrap=True)

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return bool(character and character.isalnum())

    def on_key(self, event: Key) -> None:
        """Typing picks the choice that starts so; it must not act as the pane's keys."""
        if event.character and self.check_consume_key(event.key, event.character):
            event.stop()
            names = {
                ("yes" if c else "no") if isinstance(c, bool) else str(c).lower(): c for c in self.choices
            }
            for letters in (self._letters + event.character.lower(), event.character.lower()):
                if starting := [choice for name, choice in names.items() if name.startswith(letters)]:
                    self._letters = letters
                    self.put(starting[0])
                    self.post_message(self.Changed())
                    return

    def action_turn(self, step: int) -> None:
        at = self.choices.index(self.typed) if self.typed in self.choices else -step
        self.put(self.choices[(at + step) % len(self.choices)])
        self.post_message(self.Changed())

    def action_submit(self) -> None:
        self.post_message(self.Submitted())
