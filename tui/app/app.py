"""The app: a line of tabs, one pane at a time, and a line of keys."""

from __future__ import annotations

import asyncio
import os
import signal
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.filter import LineFilter
from textual.widget import Widget
from textual.widgets import Input

from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units, message_of
from thermoterm.tui.app.ascii_filter import AsciiFilter
from thermoterm.tui.app.background import DelayedCall
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES, pane_type
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.saved_inputs import SavedInputs
from thermoterm.tui.app.typeahead import settle, split_escape
from thermoterm.tui.app.widgets.bars import KeyHints, PaneTabs
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.output.text import shown_text

if TYPE_CHECKING:
    from thermoterm.engine.cases.files import SavedCase

_SAVE_AFTER = 0.3  # s after the last change; a hang-up saves at once
_NUMBERED = list(enumerate(PANES, 1))
_ASCII = AsciiFilter()


class Thermoterm(App[None]):
    TITLE = "thermoterm"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = (
        False  # our own palette lists the keys, and works at 80 columns and in plain mode
    )
    BINDINGS: ClassVar[Keys] = [
        *(key(str(i), f"pane('{name}')", "", f"go to {name}") for i, name in _NUMBERED),
        *(key(f"f{i}", f"pane('{name}')", "panes", shown="F1-F7") for i, name in _NUMBERED),
        key("right_square_bracket", "step(1)", "", "next pane"),
        key("left_square_bracket", "step(-1)", "", "previous pane"),
        key("o", "open", "open", "open an example or a saved case"),
        key("U", "units", "", "units, and plain mode"),
        key("colon,ctrl+p", "palette", "commands", "search every action"),
        key("question_mark", "help", "help", "help for this pane", priority=True),
        key("q", "quit", "quit", "quit"),
        key("ctrl+c", "interrupt", ""),
    ]

    def __init__(
        self, saved: SavedCase | None = None, units: Units | None = None, plain: bool = False
    ) -> None:
        self.plain = plain
        super().__init__(ansi_color=True)
        self.theme = "ansi-dark"  # the terminal's own colours, light or dark
        self.animation_level = "none"
        self.units, self.inputs = units or Units(), SavedInputs()
        self.pane = pane_type("species")("species")
        self.panes: dict[str, Pane] = {"species": self.pane}
        self.tabs, self.pane_area = PaneTabs(), Box(self.pane, id="panes")
        self._saved_case = saved
        self._last_key_was_typed = False
        self._saving = DelayedCall(self, self.inputs.save)

    def compose(self) -> ComposeResult:
        self.tabs.mark("species")
        yield from (self.tabs, self.pane_area, KeyHints())

    async def on_mount(self) -> None:
        self.set_class(self.plain, "plain")
        self.pane.action_enter()
        if not self.is_headless and sys.platform != "win32":
            for number in (signal.SIGHUP, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, self._hang_up, number)
        if self.inputs.read_error:
            self.say(self.inputs.read_error)
        if self._saved_case:
            await self.open_case(self._saved_case)

    def _hang_up(self, number: int) -> None:
        self.inputs.save()
        if number == signal.SIGHUP:  # there is no terminal left to restore
            os._exit(128 + number)
        self.exit(return_code=128 + number)

    def on_unmount(self) -> None:
        self.inputs.save()

    @property
    def _in_dialog(self) -> bool:
        return len(self.screen_stack) > 1

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key) or event.is_forwarded:
            await super().on_event(event)
            return
        self.app_focus = True
        for press in split_escape(event, self._in_dialog):
            await self._handle_key(press)

    async def _handle_key(self, press: events.Key) -> None:
        """Deal with one key completely before the next, so that a burst acts like keys typed one by one."""
        if not (self._last_key_was_typed and self._is_typed(press)):  # a field keeps its letters in order
            await settle(self.screen)
        self.say(None)
        field = self.focused
        self._last_key_was_typed = self._is_typed(press)
        if field and self._last_key_was_typed:
            field.post_message(press)  # a field consumes a printable key, so it does not bubble back here
        elif isinstance(field, Input) and press.key == "backspace":
            field.action_delete_left()  # quicker than finding its binding
        elif not await self._run_binding(press.key):
            await super().on_event(press)

    def _is_typed(self, press: events.Key) -> bool:
        """Whether the key is a character for the text field that has the focus."""
        field = self.focused
        return isinstance(field, Input) and field.check_consume_key(press.key, press.character)

    async def _run_binding(self, key: str) -> bool:
        """Run the action bound to a key, and return whether there was one.

        Textual would run it only once the key had bubbled up, by when later keys have gone to the old focus.
        """
        active = self.screen.active_bindings.get(key)
        return active is not None and await self.run_action(active.binding.action, active.node)

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = super().get_line_filters()
        return [*filters, _ASCII] if self.plain else filters

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action in ("help", "pane") and self._in_dialog)

    def say(self, message: str | Text | None) -> None:
        """Show a message in place of the keys, until the next key."""
        for hints in self.screen.children:
            if isinstance(hints, KeyHints):
                hints.say(
                    Text(shown_text(message, self.units), "bold") if isinstance(message, str) else message
                )

    def show_error(self, error: ThermotermError) -> None:
        from thermoterm.tui.app.dialogs.text import Pager

        self.push_screen(Pager("Error", in_units(message_of(error), self.units).split("\n")))

    def keep_inputs(self, name: str, values: dict[str, Any]) -> None:
        """Store a form's values, so that they are back at the next start."""
        self.inputs.put(name, values)
        self._saving.start(_SAVE_AFTER)

    def set_display(self, units: Units, plain: bool) -> None:
        self.units, self.plain = units, plain
        self.set_class(plain, "plain")
        for pane in self.panes.values():
            pane.results.redraw()
        for widget in self.screen_stack[0].walk_children(Widget):
            widget.refresh()

    def store_changed(self) -> None:
        """Tell every pane that the store was edited."""
        for pane in self.panes.values():
            pane.store_changed()

    async def open_case(self, saved: SavedCase) -> None:
        pane = next(name for name, commands in PANES.items() if saved.case.command in commands)
        await self.action_pane(pane)
        await self.pane.open_case(saved)

    async def open_named(self, name: str) -> None:
        from thermoterm.engine.cases.files import read_case

        try:
            await self.open_case(read_case(name))
        except ThermotermError as error:
            self.show_error(error)

    async def send(self, pane: str, substance: str) -> None:
        """Go to a pane, and add a substance to its inputs."""
        await self.action_pane(pane)
        await self.pane.add(substance)

    async def action_pane(self, name: str, browse: bool = False) -> None:
        self.pane.display = False
        if name not in self.panes:
            self.panes[name] = pane_type(name)(name)
            await self.pane_area.mount(self.panes[name])
        self.pane = self.panes[name]
        self.pane.display = True
        self.tabs.mark(name)
        if browse:
            self.pane.browse()
        else:
            self.pane.action_enter()

    async def action_step(self, step: int) -> None:
        names = list(PANES)
        await self.action_pane(names[(names.index(self.pane.id or "") + step) % len(names)], browse=True)

    def action_interrupt(self) -> None:
        if self.pane.results.busy:
            self.pane.stop()
        else:
            self.exit()

    def action_help(self) -> None:
        from thermoterm.tui.app.help import show_help

        show_help(self)

    def action_palette(self) -> None:
        from thermoterm.tui.app.help import show_palette

        show_palette(self)

    def action_open(self) -> None:
        from thermoterm.tui.app.preferences import ask_case

        ask_case(self)

    def action_units(self) -> None:
        from thermoterm.tui.app.preferences import ask_units

        ask_units(self)
