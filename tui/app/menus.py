"""The picker of every calculation and action, and the menu of what can be done here."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from textual.actions import parse as parse_action
from textual.dom import DOMNode

from thermoterm.engine.cases.files import example_titles
from thermoterm.engine.cases.tasks import Task, all_tasks
from thermoterm.tui.app.dialogs.picker import pick_one
from thermoterm.tui.app.keys import key_name, menu_items
from thermoterm.tui.app.matching import Item

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm
    from thermoterm.tui.app.panes.base import Pane

_Entry = tuple[Item, Callable[[], Awaitable[object]]]
# These only move the focus or a cursor, so they are in the help but not in a menu.
_MOVES = {
    "move",
    "page",
    "jump",
    "cursor",
    "vertical",
    "columns",
    "escape",
    "menu",
    "step_view",
    "focus_next",
}


def show_palette(app: Thermoterm) -> None:
    entries = [_task_entry(app, task) for task in all_tasks()]
    entries += [*_actions_here(app.pane), *_actions(app, ("palette",))]
    for name, title in example_titles().items():
        entries.append((Item("Example", title, words=name), partial(app.open_named, name)))
    _show(app, "Calculate, or do anything", entries, 'a few words, such as "flame temperature" or "units"')


def show_menu(app: Thermoterm, pane: Pane) -> None:
    entries = list(_actions_here(pane))
    if pane is app.pane:
        entries += _actions(app, ("palette",))
        for index, task in enumerate(getattr(pane, "tasks", ())):
            if task != getattr(pane, "calculation", None):
                action = partial(app.run_action, f"task_number({index})", pane)
                entries.append((Item(f"Switch to: {task.name}", words=task.words), action))
    # What has a key of its own goes last. So does what replaces the inputs, out of reach of a stray Enter.
    entries.sort(key=lambda entry: (bool(entry[0].key), entry[0].name.startswith(("Clear", "Fill"))))
    _show(app, "Menu", entries)


def _show(app: Thermoterm, title: str, entries: list[_Entry], prompt: str = "") -> None:
    pick_one(app, title, [item for item, _ in entries], lambda index: entries[index][1](), prompt=prompt)


def _task_entry(app: Thermoterm, task: Task) -> _Entry:
    return Item(task.name, task.summary, words=f"{task.words} {task.command}"), partial(app.begin, task)


def _actions_here(pane: Pane) -> Iterator[_Entry]:
    yield from _actions(pane)
    for view in (pane.results.plot, pane.results.table):
        if view.is_attached and view.display:
            yield from _actions(view)


def _actions(node: DOMNode, left_out: tuple[str, ...] = ()) -> Iterator[_Entry]:
    for binding in menu_items(type(node)):
        _, name, parameters = parse_action(binding.action)
        is_move = name in _MOVES or name in left_out or (name == "pane" and bool(binding.key))
        if not is_move and node.check_action(name, parameters):
            text = binding.tooltip[0].upper() + binding.tooltip[1:]
            item = Item(text, key=key_name(binding), words=binding.description)
            yield item, partial(node.app.run_action, binding.action, node)
