"""Diagrams and heat balances."""

from typing import ClassVar

from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane


class DiagramsPane(FormPane):
    BINDINGS: ClassVar[Keys] = [
        key("E", "use('diagram ellingham')", "", "Ellingham diagram"),
        key("P", "use('diagram predominance')", "", "predominance diagram"),
        key("B", "use('diagram binary')", "", "binary T-x diagram"),
        key("M", "use('diagram map')", "", "phase map"),
        key("H", "use('heat')", "", "heat balance"),
    ]
    MAIN_VIEW = "plot"
    COMMANDS = PANES["diagrams"]
    ABOUT = (
        "Ctrl+T changes the kind: Ellingham, predominance, binary, phase map or heat balance. "
        "On a diagram, the arrow keys move a cursor that names what is stable."
    )
