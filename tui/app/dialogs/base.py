"""The frame that every dialog has."""

from collections.abc import Callable
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.screen import ModalScreen
from textual.widget import Widget

from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.bars import KeyHints
from thermoterm.tui.output.text import safe


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[Keys] = [key("escape", "close", "back", "close without changing anything")]

    def __init__(self, title: str, *parts: Widget, classes: str = "") -> None:
        super().__init__(classes=classes)
        self.box = Widget(*parts, id="box")
        self._box_title = title

    def compose(self) -> ComposeResult:
        from textual.content import Content

        self.box.border_title = Content(safe(self._box_title))
        yield self.box
        yield KeyHints()

    def action_close(self) -> None:
        if self.is_active:
            self.dismiss()

    def close_then(self, callback: Callable[..., object], *arguments: Any) -> None:
        """Close, and call back once the pane has the focus again. A repeated key calls back only once."""
        if self.is_active:
            self.dismiss()
            self.app.call_next(callback, *arguments)
