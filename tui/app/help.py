"""The help page, made from the key bindings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from textual.binding import Binding

from thermoterm.tui.app.dialogs.base import Dialog
from thermoterm.tui.app.dialogs.text import Pager
from thermoterm.tui.app.keys import documented_keys, help_line
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.table import TableView
from thermoterm.tui.app.widgets.text_field import TextField

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

_TITLE = "Help"
_ABOUT_MODES = (
    "The bottom left corner says what letters do. TYPING: they go into the field, and Enter or Esc leaves "
    "it. KEYS: they act, as below. Whatever has no key is in the menu, m."
)


def show_help(app: Thermoterm) -> None:
    dialog = app.screen
    if not isinstance(dialog, Dialog):
        app.push_screen(Pager(f"{_TITLE}: {app.pane.id}", _pane_help(app)))
    elif dialog.heading.startswith(_TITLE):
        dialog.action_close()
    else:
        nodes = [node for node in (dialog.focused or dialog).ancestors_with_self[:-1] if not app.is_typing]
        found = [binding for node in [dialog, *nodes] for binding in documented_keys(type(node))]
        lines = list(dict.fromkeys(map(help_line, found)))
        typing = ["", "Any other letter is typed."] if app.is_typing else []
        app.push_screen(Pager(f"{_TITLE}: {dialog.heading}", [*lines, *typing]))


def _pane_help(app: Thermoterm) -> list[str]:
    common = documented_keys(Pane)
    sections: dict[str, list[Binding]] = {
        "Anywhere": documented_keys(type(app)),
        "This pane": [binding for binding in documented_keys(type(app.pane)) if binding not in common],
        "Inputs and results": common,
        "In a field": documented_keys(TextField),
        "In a plot": documented_keys(PlotWidget),
        "In a table": documented_keys(TableView),
    }
    lines = [*app.pane.ABOUT.split("\n"), "", _ABOUT_MODES]
    for name, bindings in sections.items():
        lines += ["", f"{name}:", *map(help_line, bindings)]
    return lines
