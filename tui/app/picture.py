"""Showing the real figure in place of the app, in a terminal that can show pictures."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from textual.app import SuspendNotSupported

from thermoterm.tui.app.background import as_error
from thermoterm.tui.output.export import ReportView

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm


def show_picture(app: Thermoterm, shown: ReportView) -> None:
    from thermoterm.tui.output.pictures.showing import view_picture

    if shown.plot is None:
        app.say("There is no plot here.")
        return
    was_shown = False
    try:
        with app.suspend():
            try:
                was_shown = bool(sys.__stdout__ and view_picture(shown, sys.__stdout__))
            except Exception as error:  # suspend() gives the screen back only on a normal exit
                app.show_error(as_error(error))
                return
    except SuspendNotSupported:
        pass
    if not was_shown:
        app.say("This terminal shows no pictures (sixel or kitty). Export a PNG instead.")
