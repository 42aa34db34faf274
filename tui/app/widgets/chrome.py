"""The top and bottom lines."""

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
            (f" {i} {name.capitalize()} ", "bold reverse" * (name == active))
            for i, name in enumerate(PANES, 1)
        )
        self.show(Text.assemble(*tabs))

    async def on_click(self, event: Click) -> None:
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
        first: dict[str, Binding] = {}
        for found in sorted(active, key=lambda found: not _leads(found, screen)):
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
        hints = {
            b.description: Text.assemble((key_name(b), "bold cyan"), f" {b.description}")
            for b in self._bindings_shown
        }
        always = [hints.pop(name) for name in ("help", "quit") if name in hints]
        shown: list[Text] = []
        for hint in hints.values():
            if sum(part.cell_len + 2 for part in (*shown, hint, *always)) - 2 <= self.size.width:
                shown.append(hint)
        return Text("  ").join([*shown, *always])


def _leads(found: ActiveBinding, screen: Screen[object]) -> bool:
    """Over a table, whose keys are the usual ones, a pane's own keys matter most."""
    own = vars(type(found.node)).get("BINDINGS", ()) if found.node.has_class("pane") else ()
    return isinstance(screen.focused, TableView) and any(b.action == found.binding.action for b in own)
