"""A one-line text field, with completion and a history. Its text is never selected for typing over."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual.events import Paste
from textual.geometry import Size
from textual.reactive import Reactive
from textual.widgets import Input

from thermoterm.engine.cases.base import Option, Value
from thermoterm.engine.cases.typed_units import with_unit
from thermoterm.engine.errors import InputError, ThermotermError
from thermoterm.engine.units.display import Units
from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.choice_field import focus_neighbour
from thermoterm.tui.output.text import safe

# The name at the end of an equation or a feed: after a separator, and perhaps a coefficient.
_NAME_SO_FAR = re.compile(r"(?:^|[\s=>;|:]|(?<=[A-Za-z0-9)])\+)[0-9./]*([A-Za-z(][^\s=+;|:]+)$")
_LIST_SEPARATOR = " | "


class TextField(Input):
    BINDINGS: ClassVar[Keys] = [
        key("tab", "tab", "next", "finish an unfinished name, or go to the next field"),
        key("down", "step(1)", "", "another field, or another of the names on offer", shown="Up/Down"),
        key("up", "step(-1)", ""),
        key("ctrl+u", "erase", "clear", "clear the field"),
        key("ctrl+r", "history", "", "search what this field has held"),
    ]

    virtual_size = Reactive(Size(0, 0))  # Textual's own would lay out the screen again at each key

    def __init__(self, option: Option, value: Value, history: str = "", passes: str = "") -> None:
        """`history` names the list of earlier entries. Characters in `passes` act as keys, not text."""
        self.option, self.history, self.passes = option, history, passes
        self.edited: Callable[[str, int], None] | None = None  # given the name, and the change in length
        hint = f"e.g. {with_unit(option.example, option, Units())}" if option.example else ""
        super().__init__(self._as_text(value), safe(hint), compact=True, select_on_focus=False)
        self.cursor_position = len(self.value)
        self.cursor_blink = False  # a blinking cursor sends bytes while idle
        self._given = value  # returned as it is while the text is unchanged, as text can lose detail
        self._choices: list[str] = []  # whole values that Up and Down step through
        self._choice = 0
        self._completions: list[str] = []
        self._is_waiting_for_names = False
        self._unfinished = False  # the last word names nothing as it stands

    @cached_property
    def rich_style(self) -> Style:
        """The style never changes, but Textual would work it out from every ancestor at each key."""
        return super().rich_style

    @property
    def typed(self) -> Value:
        """The text as the value of the field's option."""
        if self.value == self._as_text(self._given):
            return self._given
        if not isinstance(self.option.default, tuple):
            return self.value.strip()
        if self.splits_at_spaces:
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
        """Join pasted lines. Textual's `Input` would drop all but the first, and keep control characters."""
        event.text = safe(" ".join(event.text.split()))

    def watch_value(self, old: str, new: str) -> None:
        if self.edited and self.is_mounted:
            self.edited(self.option.name, len(new) - len(old))

    def on_input_changed(self) -> None:
        if not self._choices or self.value != self._choices[self._choice]:
            self._choices, self._completions = [], []
            if self.option.holds != "text" and self.has_focus:
                self._offer_when_ready()

    def on_blur(self) -> None:
        self._choices, self._completions = [], []

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "history" or bool(self.history)

    def action_erase(self) -> None:
        self.remember()
        self.value = ""

    def action_tab(self) -> None:
        if self._is_waiting_for_names:
            self._offer_completions()
        if self._completions and self._choice == 0 and self._unfinished:
            self.action_step(1)
        else:
            self.screen.focus_next()

    def action_step(self, step: int) -> None:
        """Step through the completions on offer, or else to the next or previous field."""
        if not self._is_offering or (step < 0 and not self._choice):
            focus_neighbour(self, step)
            return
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

    def point_at(self, error: ThermotermError | None) -> bool:
        """If the error is in this field's text, put the cursor on it. The text may have been given a unit."""
        text = self.value.strip()
        if not (text and isinstance(error, InputError) and error.text and error.text.startswith(text)):
            return False
        self.cursor_position = len(self.value) if error.position is None else error.position
        return True

    def remember(self) -> None:
        """Add the text to the field's history."""
        if self.history:
            app_of(self).inputs.remember(self.history, self.value)

    @property
    def splits_at_spaces(self) -> bool:
        """Whether the entries of a list are separated by spaces, and not by `|`."""
        return self.option.several or self.option.positional or self.option.holds == "source"

    def _as_text(self, value: Value) -> str:
        if not isinstance(value, tuple):
            return safe(value)
        if self.splits_at_spaces:
            return safe(" ".join(f'"{item}"' if " " in item else item for item in value))
        return safe(_LIST_SEPARATOR.join(value))

    def _offer_when_ready(self) -> None:
        """The first name has the sources read, and perhaps indexed. Typing goes on meanwhile."""
        from thermoterm.tui.app.completion import complete_name

        def ready(_: object) -> None:
            app.names_are_read = True
            if self._is_waiting_for_names and self.has_focus:
                self._offer_completions()
            self._is_waiting_for_names = False

        app = app_of(self)
        if app.names_are_read or self.option.holds != "substance":
            self._offer_completions()
        elif not self._is_waiting_for_names:
            self._is_waiting_for_names = True
            in_background(self, lambda: complete_name("Fe"), ready, ready, group="names")

    def _offer_completions(self) -> None:
        from thermoterm.tui.app.completion import complete_name, complete_path

        self._is_waiting_for_names = False
        word = self._last_word()
        if not (word and self.cursor_at_end):
            return
        if self.option.holds == "substance":
            self._completions, self._unfinished = complete_name(word)
        else:
            self._completions, self._unfinished = complete_path(word, self.option.holds == "source")
        if self._completions:
            start = self.value.removesuffix(word)
            self._choices, self._choice = [self.value, *(start + name for name in self._completions)], 0
            self._show_completions()

    def _last_word(self) -> str:
        if self.option.holds == "substance":
            found = _NAME_SO_FAR.search(self.value)
            return found[1] if found else ""
        return self.value.rpartition(" ")[2] if isinstance(self.option.default, tuple) else self.value

    @property
    def _is_offering(self) -> bool:
        return bool(self._completions and (self._unfinished or self._choice))

    def _show_completions(self) -> None:
        if self._is_offering:
            first = max(self._choice - 3, 0)
            names = (
                Text(safe(name.rstrip("/").rpartition("/")[2]), "reverse" if index == self._choice else "")
                for index, name in enumerate(self._completions[first : first + 20], first + 1)
            )
            keys = Text("Down" if self._choice else "Tab", look.KEY)
            app_of(self).say(Text("  ").join([keys, *names]))
