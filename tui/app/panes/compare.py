"""The same substances, reaction or equilibrium across sources."""

from thermoterm.tui.app.panes.form_pane import FormPane


class ComparePane(FormPane):
    CHOOSES_SOURCES = False
    ABOUT = (
        "One name overlays its curves; several give a table of the worst "
        "disagreements. An equation or a feed is computed under each source, side by side."
    )
