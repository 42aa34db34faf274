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
from thermoterm.tui.app.background import Delayed
from thermoterm.tui.app.filters import AsciiFilter
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES, pane_type
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.state import SavedInputs
from thermoterm.tui.app.typeahead import separated, settle
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.chrome import KeyHints, PaneTabs
from thermoterm.tui.output.text import shown_text

if TYPE_CHECKING:
    from thermoterm.engine.cases.files import SavedCase

_SAVE_AFTER = 0.3  # s after the last change; a hang-up saves at once
_NUMBERED = list(enumerate(PANES, 1))
_ASCII = AsciiFilter()


class Thermoterm(App[None]):
    TITLE = "thermoterm"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False  # ours lists the keys, and fits 80 columns and plain mode
    BINDINGS: ClassVar[Keys] = [
        *(key(str(i), f"pane('{name}')", "", f"go to {name} (also F{i})") for i, name in _NUMBERED),
        *(key(f"f{i}", f"pane('{name}')", "panes", shown="F1-F7") for i, name in _NUMBERED),
        key("right_square_bracket", "step(1)", "", "next pane"),
        key("left_square_bracket", "step(-1)", "", "previous pane"),
        key("o", "open", "open", "open an example or a saved case"),
        key("U", "units", "", "units, and plain mode"),
        key("colon,ctrl+p", "palette", "commands", "the palette of every action (also Ctrl+P)"),
        key("question_mark", "help", "help", "help for this pane", priority=True),
        key("q", "quit", "quit", "quit (also Ctrl+Q, even from a field)"),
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
        self.tabs, self.slot = PaneTabs(), Box(self.pane, id="panes")
        self._saved_case = saved
        self._last_was_text = False
        self._saving = Delayed(self, self.inputs.save)

    def compose(self) -> ComposeResult:
        self.tabs.mark("species")
        yield from (self.tabs, self.slot, KeyHints())

    async def on_mount(self) -> None:
        self.set_class(self.plain, "plain")
        self.pane.action_enter()
        if not self.is_headless and sys.platform != "win32":
            for number in (signal.SIGHUP, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, self._hang_up, number)
        if self.inputs.fault:
            self.say(self.inputs.fault)
        if self._saved_case:
            await self.open_case(self._saved_case)

    def _hang_up(self, number: int) -> None:
        self.inputs.save()
        if number == signal.SIGHUP:  # there is no terminal left to restore
            os._exit(128 + number)
        self.exit(return_code=128 + number)

    def on_unmount(self) -> None:
        self.inputs.save()

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key) or event.is_forwarded:
            await super().on_event(event)
            return
        self.app_focus = True
        for press in separated(event, in_dialog=len(self.screen_stack) > 1):
            await self._handle_key(press)

    async def _handle_key(self, press: events.Key) -> None:
        def is_text() -> bool:
            field = self.focused
            return isinstance(field, Input) and field.check_consume_key(press.key, press.character)

        if not (self._last_was_text and is_text()):  # a field keeps its own letters in order
            await settle(self.screen)
        self.say(None)
        self._last_was_text = is_text()
        if press.key == "backspace" and isinstance(self.focused, Input):
            self.focused.action_delete_left()
            return
        # Textual would run most bindings later, after the next keys had gone to the old focus.
        for priority in () if self._last_was_text else (True, False):
            if await self._check_bindings(press.key, priority):
                return
        (self.focused or self.screen)._forward_event(press)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *[_ASCII] * self.plain]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in ("help", "pane") or len(self.screen_stack) == 1

    def say(self, message: str | Text | None) -> None:
        """Show a message in place of the keys, until the next key."""
        for hints in self.screen.children:
            if isinstance(hints, KeyHints):
                hints.say(
                    Text(shown_text(message, self.units), "bold") if isinstance(message, str) else message
                )

    def complain(self, error: ThermotermError) -> None:
        from thermoterm.tui.app.dialogs.text import Pager

        self.push_screen(Pager("Error", in_units(message_of(error), self.units).split("\n")))

    def keep(self, name: str, values: dict[str, Any]) -> None:
        """Have these inputs back at the next start."""
        self.inputs.put(name, values)
        self._saving.start(_SAVE_AFTER)

    def restyle(self, units: Units, plain: bool) -> None:
        self.units, self.plain = units, plain
        self.set_class(plain, "plain")
        for pane in self.panes.values():
            pane.results.redraw()
        for widget in self.screen_stack[0].walk_children(Widget):
            widget.refresh()

    def store_changed(self) -> None:
        for pane in self.panes.values():
            pane.store_changed()

    async def open_case(self, saved: SavedCase) -> None:
        await self.action_pane(
            next(name for name, commands in PANES.items() if saved.case.command in commands)
        )
        await self.pane.open_case(saved)

    async def open_named(self, name: str) -> None:
        from thermoterm.engine.cases.files import read_case

        try:
            await self.open_case(read_case(name))
        except ThermotermError as error:
            self.complain(error)

    async def send(self, pane: str, substance: str) -> None:
        await self.action_pane(pane)
        await self.pane.add(substance)

    async def action_pane(self, name: str, browse: bool = False) -> None:
        self.pane.display = False
        if name not in self.panes:
            self.panes[name] = pane_type(name)(name)
            await self.slot.mount(self.panes[name])
        self.pane = self.panes[name]
        self.pane.display = True
        self.tabs.mark(name)
        self.pane.browse() if browse else self.pane.action_enter()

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
