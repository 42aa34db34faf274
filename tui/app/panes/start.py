"""The first screen: what this is, and a few things to try."""

from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.events import Key

from thermoterm.engine.cases.tasks import THINGS_TO_TRY, task_named
from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.box import Box
from thermoterm.tui.app.widgets.lines import WrappedText
from thermoterm.tui.app.widgets.panel import Captions, Panel, title
from thermoterm.tui.app.widgets.rows import DIM, PLAIN, RowsView

_LOGO = (
    ("▀█▀ █ █ █▀▀ █▀█ █▀▄▀█ █▀█", " ▀█▀ █▀▀ █▀█ █▀▄▀█"),
    (" █  █▀█ ██▄ █▀▄ █ ▀ █ █▄█", "  █  ██▄ █▀▄ █ ▀ █"),
)
_WHAT = "thermoterm computes reactions, equilibria, heat balances and phase diagrams from published data."
_WAYS_IN = (
    ("/", "Search for a substance, or just type a formula such as CaCO3"),
    ("Ctrl+P", 'Start any calculation by name, such as "heat balance"'),
    ("1-7", "Go to a pane of the top line"),
    ("m", "Choose Celsius or other units, open a case, or import data"),
)
_KEY = Style.parse(look.KEY)


class ThingsToTry(RowsView):
    def row(self, index: int) -> list[Segment]:
        letter, question, task = THINGS_TO_TRY[index]
        is_marked = index == self.cursor and self.has_focus
        return [
            Segment(f"{letter:<8}", PLAIN if is_marked else _KEY),
            Segment(f"{question:<42}", PLAIN),
            Segment(task, PLAIN if is_marked else DIM),
        ]


class StartPane(Pane):
    BINDINGS: ClassVar[Keys] = [
        key("enter", "try", "try it", "run the example under the cursor"),
        *(key(letter, f"try({i})", "") for i, (letter, _, _) in enumerate(THINGS_TO_TRY)),
        key("slash", "look_up('')", "", "search for a substance"),
    ]
    ABOUT = _WHAT

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.banner, self.things = WrappedText(), ThingsToTry()

    def compose(self) -> ComposeResult:
        self.things.reset(len(THINGS_TO_TRY))
        self.things.styles.height = len(THINGS_TO_TRY)
        ways = WrappedText()
        ways.show(Text("\n").join(look.hint(f"{name:<7}", what) for name, what in _WAYS_IN))
        examples, own = Panel(self.things), Panel(ways)
        examples.caption(Captions(title("Try one")))
        own.caption(Captions(title("Or start on your own")))
        self.display_changed()
        yield Box(self.banner, examples, own, id="welcome")

    def display_changed(self) -> None:
        logo = [Text.assemble((hot, "red"), (cold, "cyan")) for hot, cold in _LOGO]
        if app_of(self).plain:
            logo = [title("T H E R M O T E R M")]
        self.banner.show(Text("\n").join([*logo, Text(), Text(_WHAT)]))

    def browse(self) -> None:
        self.screen.set_focus(self.things)

    def action_for(self, press: Key) -> str:
        is_capital = bool(press.character and press.character.isupper())
        return f"look_up({press.character!r})" if is_capital else ""

    async def action_look_up(self, text: str) -> None:
        app = app_of(self)
        await app.action_pane("species")
        if text:
            app.pane.form.remember()
            app.pane.form.put({"text": text})
        app.pane.action_edit()

    async def action_try(self, index: int | None = None) -> None:
        from thermoterm.engine.cases.files import SavedCase

        task = task_named(THINGS_TO_TRY[self.things.cursor if index is None else index][2])
        await app_of(self).open_case(SavedCase(task.sample()))
