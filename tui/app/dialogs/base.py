"""The frame that every dialog has."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.screen import ModalScreen
from textual.widget import Widget

from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.chrome import KeyHints
from thermoterm.tui.output.text import safe


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[Keys] = [key("escape", "close", "back", "close without changing anything")]

    def __init__(self, title: str, *parts: Widget, classes: str = "") -> None:
        super().__init__(classes=classes)
        self.box = Widget(*parts, id="box")
        self._title = title

    def compose(self) -> ComposeResult:
        from textual.content import Content

        self.box.border_title = Content(safe(self._title))
        yield self.box
        yield KeyHints()

    def action_close(self) -> None:
        if self.is_active:
            self.dismiss()
