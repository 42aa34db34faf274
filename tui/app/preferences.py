"""The dialogs for units, and for opening a case."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.base import Option
from thermoterm.engine.cases.files import examples, read_case
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store.settings import change_settings
from thermoterm.engine.units.display import CHOICES, Units
from thermoterm.tui.app.dialogs.form import FormDialog, ask_text
from thermoterm.tui.app.dialogs.picker import pick_one

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

_HELP = "how results are shown; what you type is in K and bar unless it carries a unit"


def ask_units(app: Thermoterm) -> None:
    options = [
        Option(kind, units[0], _HELP, kind.capitalize(), choices=units) for kind, units in CHOICES.items()
    ]
    options.append(Option("plain", False, "ASCII only, for fonts without braille or box glyphs", "Plain"))

    def accept(values: dict[str, Any]) -> None:
        plain = values.pop("plain")
        app.set_display(Units(**values), plain)
        try:
            change_settings(units=str(app.units), plain=plain)
        except ThermotermError as error:
            app.call_later(app.say, f"These units are in use, but could not be saved: {error}")

    app.push_screen(
        FormDialog("Units and display", options, app.units._asdict() | {"plain": app.plain}, accept)
    )


def ask_case(app: Thermoterm) -> None:
    nearby = sorted(str(path) for path in Path().glob("*.toml"))
    names = [*examples(), *nearby]
    items = [f"{name:<28}{read_case(str(path)).title}" for name, path in examples().items()]

    def chosen(index: int) -> object:
        if index < len(names):
            return app.open_named(names[index])
        ask_text(app, "Open a case", "File", "a case saved as TOML", "", typed, is_path=True)
        return None

    def typed(name: str) -> object:
        return partial(app.open_case, read_case(name))

    pick_one(app, "Open an example or a case", [*items, *nearby, "another file..."], chosen)
