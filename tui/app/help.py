"""The help page and the command palette, both made from the key bindings."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from functools import partial
from typing import TYPE_CHECKING

from textual.binding import Binding
from textual.dom import DOMNode

from thermoterm.engine.cases.files import examples
from thermoterm.tui.app.dialogs.picker import pick_one
from thermoterm.tui.app.dialogs.text import Pager
from thermoterm.tui.app.keys import described, key_lines, key_name
from thermoterm.tui.app.panes import PANES, pane_type
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.fields import TextField
from thermoterm.tui.app.widgets.plot import PlotWidget
from thermoterm.tui.app.widgets.table import TableView

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm


def show_help(app: Thermoterm) -> None:
    pane = app.pane
    sections: dict[str, list[Binding]] = {
        "This pane": [b for b in _own(type(pane)) if _offered(pane, b) or b.action != "kind"],
        "Anywhere": list(described(type(app))),
        "Results": list(described(Pane)),
        "Plot": list(described(PlotWidget)),
        "Table": list(described(TableView)),
        "Fields": list(described(TextField)),
    }
    lines = [
        *pane.ABOUT.split("\n"),
        "",
        "In a field, letters are typed; press Esc first to use them as keys.",
    ]
    for title, bindings in sections.items():
        lines += ["", f"{title}:", *key_lines(bindings)]
    app.push_screen(Pager(f"Help: {pane.id}", lines))


def show_palette(app: Thermoterm) -> None:
    pane, results = app.pane, app.pane.results
    actions: dict[str, Callable[[], Awaitable[object]]] = {}

    def add(group: str, binding: Binding, run: Callable[[], Awaitable[object]]) -> None:
        actions[f"{group + ': ' + binding.tooltip.split(' (also')[0]:<66} {key_name(binding)}"] = run

    nodes: list[tuple[str, DOMNode]] = [(pane.id or "", pane), ("app", app)]
    nodes += [
        (name, view) for name, view in (("plot", results.plot), ("table", results.table)) if view.display
    ]
    for group, node in nodes:
        for binding in described(type(node)):
            if _offered(node, binding):
                add(group, binding, partial(app.run_action, binding.action, node))
    for name in PANES:
        for binding in _own(pane_type(name)) if name != pane.id else ():
            add(name, binding, partial(_run_in, app, name, binding.action))
    for name in examples():
        actions[f"example: {name}"] = partial(app.open_named, name)
    runs = list(actions.values())
    pick_one(app, "Commands", list(actions), lambda index: runs[index]())


def _own(kind: type[Pane]) -> list[Binding]:
    common = list(described(Pane))
    return [binding for binding in described(kind) if binding not in common]


def _offered(node: DOMNode, binding: Binding) -> bool:
    from textual.actions import parse

    _, name, parameters = parse(binding.action)
    return bool(node.check_action(name, parameters))


async def _run_in(app: Thermoterm, name: str, action: str) -> None:
    await app.action_pane(name)
    await app.run_action(action, app.pane)
