"""The help page and the command palette, both made from the key bindings."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from textual.actions import parse as parse_action
from textual.binding import Binding
from textual.dom import DOMNode

from thermoterm.engine.cases.files import examples
from thermoterm.tui.app.dialogs.picker import pick_one
from thermoterm.tui.app.dialogs.text import Pager
from thermoterm.tui.app.keys import documented_keys, help_line, key_name
from thermoterm.tui.app.panes import PANES, pane_type
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.table import TableView
from thermoterm.tui.app.widgets.text_field import TextField

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

_Command = tuple[str, Callable[[], Awaitable[object]]]  # a line of the palette, and what it does
_ABOUT_FIELDS = (
    "In a field, letters are typed; press Esc first to use them as keys. "
    "F1 to F7 change pane, and Ctrl+Q quits, even from a field."
)


def show_help(app: Thermoterm) -> None:
    pane = app.pane
    # Keys that are off for now are listed too, but not a change of kind on a pane that has only one.
    own = [key for key in _own_keys(type(pane)) if key.action != "kind" or _is_enabled(pane, key)]
    sections = {
        "This pane": own,
        "Anywhere": documented_keys(type(app)),
        "Results": documented_keys(Pane),
        "Plot": documented_keys(PlotWidget),
        "Table": documented_keys(TableView),
        "Fields": documented_keys(TextField),
    }
    lines = [*pane.ABOUT.split("\n"), "", _ABOUT_FIELDS]
    for title, bindings in sections.items():
        lines += ["", f"{title}:", *map(help_line, bindings)]
    app.push_screen(Pager(f"Help: {pane.id}", lines))


def show_palette(app: Thermoterm) -> None:
    commands = dict([*_commands_here(app), *_commands_of_other_panes(app)])
    for name in examples():
        commands[f"example: {name}"] = partial(app.open_named, name)
    actions = list(commands.values())
    pick_one(app, "Commands", list(commands), lambda index: actions[index]())


def _commands_here(app: Thermoterm) -> Iterator[_Command]:
    results = app.pane.results
    groups: dict[str, DOMNode] = {app.pane.id or "": app.pane, "app": app}
    for name, view in (("plot", results.plot), ("table", results.table)):
        if view.display:
            groups[name] = view
    for group, node in groups.items():
        for binding in documented_keys(type(node)):
            if _is_enabled(node, binding):
                yield _palette_line(group, binding), partial(app.run_action, binding.action, node)


def _commands_of_other_panes(app: Thermoterm) -> Iterator[_Command]:
    for name in PANES:
        if name != app.pane.id:
            for binding in _own_keys(pane_type(name)):
                yield _palette_line(name, binding), partial(_run_in_pane, app, name, binding.action)


def _palette_line(group: str, binding: Binding) -> str:
    description = f"{group}: {binding.tooltip}"
    return f"{description:<66} {key_name(binding)}"


def _own_keys(kind: type[Pane]) -> list[Binding]:
    """Return a pane's keys without those that every pane has."""
    common = documented_keys(Pane)
    return [binding for binding in documented_keys(kind) if binding not in common]


def _is_enabled(node: DOMNode, binding: Binding) -> bool:
    _, name, parameters = parse_action(binding.action)
    return bool(node.check_action(name, parameters))


async def _run_in_pane(app: Thermoterm, name: str, action: str) -> None:
    await app.action_pane(name)
    await app.run_action(action, app.pane)
