"""A report's plot, with a cursor, zoom, log axes and a choice of series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual.message import Message
from textual.widget import Widget

from thermoterm.engine.report import Plot
from thermoterm.engine.units.notes import message_of
from thermoterm.tui.app.background import app_of, as_error
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.output.plot_view import PlotView, Window
from thermoterm.tui.output.text import shown_text

if TYPE_CHECKING:
    from thermoterm.tui.output.terminal_plot import TerminalPlot

_READOUT_LINES = 2
_NARROWEST = 1e-6  # the fraction of an axis that the deepest zoom shows


class PlotWidget(Widget, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key(
            "right,l",
            "cursor(1, 0)",
            "cursor",
            "move the cursor right, and read values",
            shown="Left/Right",
        ),
        key("left,h", "cursor(-1, 0)", "", "move the cursor left"),
        key("up,k", "cursor(0, 1)", "", "move the cursor up on a map, or pan when zoomed"),
        key("down,j", "cursor(0, -1)", "", "move the cursor down on a map, or pan when zoomed"),
        key("pagedown", "cursor(10, 0)", "", "move the cursor ten steps right"),
        key("pageup", "cursor(-10, 0)", "", "move the cursor ten steps left"),
        key("plus,equals_sign", "zoom(0.5)", "", "zoom in at the cursor"),
        key("minus", "zoom(2)", "", "zoom out"),
        key("asterisk", "zoom_y", "", "zoom in on y alone"),
        key("0", "reset", "", "show the whole plot, without the cursor"),
        key("L", "log('y')", "log", "switch the y axis between linear and log"),
        key("K", "log('x')", "", "switch the x axis between linear and log"),
        key("s", "series", "series", "choose the series"),
        key("X", "x_axis", "", "choose the quantity on the x axis"),
        key("full_stop", "slice(1)", "grid", "next setting of a grid's other variables", shown=", ."),
        key("comma", "slice(-1)", "", "previous setting of a grid's other variables"),
    ]
    ALLOW_SELECT = False

    class SliceWanted(Message):
        def __init__(self, step: int) -> None:
            super().__init__()
            self.step = step

    def __init__(self) -> None:
        super().__init__()
        self.plot: Plot | None = None
        self.view = PlotView()
        self.cursor: tuple[float, float] | None = None  # fractions of the canvas
        # Two caches, each with what it was made from: the picture, and its text with the cursor.
        self._laid_out: tuple[object, TerminalPlot] | None = None
        self._drawn: tuple[TerminalPlot, object, Text] | None = None

    def show(self, plot: Plot | None) -> None:
        """Keep the user's choices while the plot is of the same kind."""
        if not (plot and self.plot and (plot.x.name, plot.y.name) == (self.plot.x.name, self.plot.y.name)):
            self.view, self.cursor = PlotView(x_name=self.view.x_name), None
        self.plot, self._laid_out = plot, None
        self.refresh()
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.plot is None:
            return False
        if action == "slice":
            return bool(self.plot.slices)
        if action == "x_axis":
            return bool(self.plot.other_x)
        if action == "series":
            return len(self._series_names()) > 1
        return True

    def render(self) -> Text:
        if self.plot is None:
            return Text("There is nothing to plot for this row.", "dim")
        if self.size.height < 5 or self.size.width < 16:
            return Text()
        try:
            picture = self._picture()
            # Reading a map at the cursor solves an equilibrium, so do it only when something has changed.
            if not self._drawn or self._drawn[:2] != (picture, self.cursor):
                lines = self._lines(picture)
                self._drawn = picture, self.cursor, Text("\n", no_wrap=True).join(lines)
            return self._drawn[2]
        except Exception as error:
            return Text(shown_text(message_of(as_error(error)), app_of(self).units))

    def _lines(self, picture: TerminalPlot) -> list[Text]:
        from thermoterm.tui.output.readout import readout, step_x

        if self.cursor is None:
            return picture.lines()
        self.cursor = min(max(step_x(picture, self.cursor[0], 0), 0.0), 1.0), self.cursor[1]
        lines = picture.lines((self.cursor[0], self.cursor[1] if picture.drawing.plot.probe else None))
        return [*lines, *readout(picture, self.cursor, self.size.width, _READOUT_LINES)]

    def action_cursor(self, right: int, up: int) -> None:
        from thermoterm.tui.output.readout import step_x

        assert self.plot
        if up and not self.plot.probe:
            self._change(y_zoom=_shifted(self.view.y_zoom, up / 4))
            return
        picture = self._picture()
        if self.cursor:
            x, y = step_x(picture, self.cursor[0], right), self.cursor[1] + up / (picture.canvas.height - 1)
        else:  # the first key only brings the cursor up, in the middle
            x, y = step_x(picture, 0.5, 0), 0.5
        x_zoom, x = _followed(self.view.x_zoom, x)
        y_zoom, y = _followed(self.view.y_zoom, y)
        self.cursor = x, y
        self._change(x_zoom=x_zoom, y_zoom=y_zoom)

    def action_zoom(self, factor: float) -> None:
        assert self.plot
        x, y = self.cursor or (0.5, 0.5)
        # Zooming in on curves narrows x alone, as y is refitted to what stays in view.
        both = self.plot.probe or factor > 1
        y_zoom = _scaled(self.view.y_zoom, y, factor) if both else self.view.y_zoom
        self._change(x_zoom=_scaled(self.view.x_zoom, x, factor), y_zoom=y_zoom)

    def action_zoom_y(self) -> None:
        self._change(y_zoom=_scaled(self.view.y_zoom, 0.5, 0.5))

    def action_reset(self) -> None:
        self.cursor = None
        self._change(x_zoom=(0.0, 1.0), y_zoom=(0.0, 1.0))

    def action_log(self, axis: str) -> None:
        drawing = self._picture().drawing
        log = not getattr(drawing, axis).log
        self._change(**{f"log_{axis}": log, f"{axis}_zoom": (0.0, 1.0)})
        if log and any((getattr(curve, axis) < 0).any() for curve in drawing.curves):
            app_of(self).say("Values of zero or less cannot be shown on a log axis.")

    def action_series(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_many
        from thermoterm.tui.output.drawing import chosen_series

        assert self.plot
        names, shown = self._series_names(), {series.name for series in chosen_series(self.plot, self.view)}
        ticked = {i for i, name in enumerate(names) if name in shown}

        def done(picked: set[int]) -> None:
            self._change(series=frozenset(names[index] for index in picked))

        pick_many(self, "Series", names, ticked, done)

    def action_x_axis(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        assert self.plot
        names = [self.plot.x.name, *(axis.name for axis, _ in self.plot.other_x)]
        pick_one(
            self, "x axis", names, lambda i: self._change(x_name=names[i], log_x=None, x_zoom=(0.0, 1.0))
        )

    def action_slice(self, step: int) -> None:
        self.post_message(self.SliceWanted(step))

    def _series_names(self) -> list[str]:
        return list(dict.fromkeys(s.name for s in self.plot.series if s.style != "edge")) if self.plot else []

    def _change(self, **changes: Any) -> None:
        self.view = self.view._replace(**changes)
        self.refresh()

    def _picture(self) -> TerminalPlot:
        from thermoterm.tui.output.drawing import prepare
        from thermoterm.tui.output.terminal_plot import TerminalPlot

        assert self.plot
        app = app_of(self)
        size = self.size.width, self.size.height - (_READOUT_LINES if self.cursor else 0)
        settings = (self.view, size, app.units, app.plain)
        if self._laid_out is None or self._laid_out[0] != settings:
            self._laid_out = (
                settings,
                TerminalPlot(prepare(self.plot, self.view, app.units), *size, app.plain),
            )
        return self._laid_out[1]


def _followed(window: Window, cursor: float) -> tuple[Window, float]:
    """Pan a window to centre a cursor that has left it. Return it with the cursor's new fraction."""
    low, high = window
    if not 0 <= cursor <= 1:
        window = _shifted(window, cursor - 0.5)
    return window, min(max(cursor - (window[0] - low) / (high - low), 0.0), 1.0)


def _shifted(window: Window, share: float) -> Window:
    """Move a window by a share of its own width, keeping it on the axis."""
    width = window[1] - window[0]
    low = min(max(window[0] + share * width, 0.0), 1 - width)
    return low, low + width


def _scaled(window: Window, fixed: float, factor: float) -> Window:
    """Resize a window, keeping the point at the fraction `fixed` of it in place."""
    width = window[1] - window[0]
    new = min(max(width * factor, _NARROWEST), 1.0)
    low = window[0] + fixed * (width - new)
    return _shifted((low, low + new), 0)
