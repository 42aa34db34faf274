"""The line of tabs at the top of the screen, and the line of key hints at the bottom."""

from rich.text import Text
from textual.binding import ActiveBinding, Binding
from textual.events import Click
from textual.screen import Screen

from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import key_name
from thermoterm.tui.app.panes import PANES, START
from thermoterm.tui.app.widgets.lines import Line
from thermoterm.tui.app.widgets.panel import clickable

# The hints that come first and last, where their keys work. The last ones are never crowded out.
_FIRST = ("run", "accept", "tick", "edit")
_LESSER = ("undo", "curve", "zoom", "log", "series", "columns", "figure")
_LAST = ("back", "menu", "help", "quit")


class PaneTabs(Line):
    """The panes and, where there is room, the app's name and the units."""

    def line(self) -> Text:
        app, tabs = app_of(self), Text()
        for number, name in enumerate(PANES, 1):
            if name == app.pane.id:
                tab = look.badge(f"{number} {name.capitalize()}", look.ACTING)
            else:
                tab = Text.assemble(" ", look.hint(str(number), name.capitalize()), " ")
            tabs += clickable(tab, f"pane('{name}')")
        name_of_app = clickable(Text.assemble((" thermoterm ", "bold")), f"pane('{START}')")
        if tabs.cell_len + name_of_app.cell_len <= self.size.width:
            tabs = name_of_app + tabs
        shown = [app.units.conversion(unit, 1).label for unit in ("K", "Pa", "J/mol")]
        units = clickable(Text.assemble((f"{'  '.join(shown)} ", "dim")), "units")
        gap = self.size.width - tabs.cell_len - units.cell_len
        return Text.assemble(tabs, " " * gap, units) if gap > 0 else tabs

    async def on_click(self, event: Click) -> None:
        if action := event.style.meta.get("action"):
            await self.app.run_action(action)


class KeyHints(Line):
    """Whether letters type or act; then the keys that work now, as many as fit, or else a message."""

    message: Text | None = None
    _shown: tuple[bool, tuple[Binding, ...]] = (False, ())

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, self._read_bindings)
        self.call_after_refresh(self._read_bindings, self.screen)

    def _read_bindings(self, screen: Screen[object]) -> None:
        if not screen.is_active:
            return
        typing = app_of(self).is_typing
        first: dict[str, Binding] = {}  # keys that share a hint are shown once
        for found in sorted(screen.active_bindings.values(), key=_rank):
            # Textual does not know that a field takes "/" too.
            if found.binding.show and found.enabled and not (typing and found.binding.key == "slash"):
                first.setdefault(found.binding.description, found.binding)
        if (shown := (typing, tuple(first.values()))) != self._shown:
            self._shown = shown
            self.refresh()

    def say(self, message: Text | None) -> None:
        if message != self.message:
            self.message = message
            self.refresh()

    def line(self) -> Text:
        typing, bindings = self._shown
        mode = look.badge("TYPING", look.TYPING) if typing else look.badge("KEYS", look.ACTING)
        if self.message:
            line = Text.assemble(mode, " ", self.message)
            line.truncate(self.size.width, overflow="ellipsis")
            return line
        hints = {
            binding.description: look.hint(key_name(binding), binding.description) for binding in bindings
        }
        last = [hints.pop(word) for word in _LAST if word in hints]
        shown: list[Text] = []
        for hint in hints.values():
            if sum(part.cell_len + 2 for part in (mode, *shown, hint, *last)) - 3 <= self.size.width:
                shown.append(hint)
        return Text.assemble(mode, " ", Text("  ").join([*shown, *last]))


def _rank(found: ActiveBinding) -> int:
    """After the first hints come the keys that only this pane has; then the rest, nearest the focus first."""
    if found.binding.description in _FIRST:
        return 0
    own = vars(type(found.node)).get("BINDINGS", ()) if found.node.has_class("pane") else ()
    is_own = found.node.id and any(binding.action == found.binding.action for binding in own)
    if is_own:
        return 1
    return 3 if found.binding.description in _LESSER else 2
