"""The same substances, reaction or equilibrium across sources."""

from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane


class ComparePane(FormPane):
    COMMANDS = PANES["compare"]
    ABOUT = (
        "Press Enter to compare. One name overlays its curves; several give a table of the worst "
        "disagreements. The options take a reaction or a feed instead."
    )

    @property
    def live(self) -> bool:
        return False
