"""Diagrams."""

from thermoterm.tui.app.panes.form_pane import FormPane


class DiagramsPane(FormPane):
    MAIN_VIEW = "plot"
    MOST_LIVE_POINTS = None
    ABOUT = "On a diagram, the arrow keys move a cursor that names what is stable."
