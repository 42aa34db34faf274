"""The line of tabs at the top of the screen, and the line of key hints at the bottom."""

from rich.text import Text
from textual.binding import ActiveBinding, Binding
from textual.events import Click
from textual.screen import Screen
from textual.widgets import Input

from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import key_name
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.widgets.lines import Line
from thermoterm.tui.app.widgets.table import TableView


class PaneTabs(Line):
    def mark(self, active: str) -> None:
        tabs = (
            (f" {i} {name.capitalize()} ", "bold reverse" if name == active else "")
            for i, name in enumerate(PANES, 1)
        )
        self.show(Text.assemble(*tabs))

    async def on_click(self, event: Click) -> None:
        # Each tab starts with its number, so the count of numbers up to the click says which tab it is.
        numbers = [char for char in self.text.plain[: event.x + 2] if char.isdigit()]
        await app_of(self).action_pane(list(PANES)[len(numbers) - 1])


class KeyHints(Line):
    """The keys that work now, nearest the focus first, as many as fit. A message may take their place."""

    message: Text | None = None
    _bindings_shown: tuple[Binding, ...] = ()

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, self._read_bindings)
        self.call_after_refresh(self._read_bindings, self.screen)

    def _read_bindings(self, screen: Screen[object]) -> None:
        active = (found for found in screen.active_bindings.values() if found.binding.show and found.enabled)
        first: dict[str, Binding] = {}  # keys that share a hint are shown once
        for found in sorted(active, key=lambda found: not _comes_first(found, screen)):
            # Textual does not know that a field takes "/" too.
            if not (found.binding.key == "slash" and isinstance(screen.focused, Input)):
                first.setdefault(found.binding.description, found.binding)
        if (bindings := tuple(first.values())) != self._bindings_shown:
            self._bindings_shown = bindings
            self.refresh()

    def say(self, message: Text | None) -> None:
        if message != self.message:
            self.message = message
            self.refresh()

    def line(self) -> Text:
        if self.message:
            return self.message
        hints = {binding.action: _hint(binding) for binding in self._bindings_shown}
        always = [hints.pop(action) for action in ("help", "quit") if action in hints]
        shown: list[Text] = []
        for hint in hints.values():
            if sum(part.cell_len + 2 for part in (*shown, hint, *always)) - 2 <= self.size.width:
                shown.append(hint)
        return Text("  ").join([*shown, *always])


def _hint(binding: Binding) -> Text:
    return Text.assemble((key_name(binding), "bold cyan"), f" {binding.description}")


def _comes_first(found: ActiveBinding, screen: Screen[object]) -> bool:
    """While a table has the focus, the pane's own keys are listed before the table's familiar ones."""
    if not (isinstance(screen.focused, TableView) and found.node.has_class("pane")):
        return False
    own = vars(type(found.node)).get("BINDINGS", ())
    return any(binding.action == found.binding.action for binding in own)
