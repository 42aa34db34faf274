"""A report's plot, with a cursor, zoom, log axes and a choice of series."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual.events import Click
from textual.message import Message
from textual.widget import Widget

from thermoterm.engine.report import Plot, Table
from thermoterm.engine.units.notes import message_of
from thermoterm.tui.app.background import app_of, as_error
from thermoterm.tui.app.keys import Keys, key, menu_item
from thermoterm.tui.output.plot_view import PlotView, Window
from thermoterm.tui.output.text import shown_text

if TYPE_CHECKING:
    from thermoterm.tui.output.terminal_plot import TerminalPlot

_READOUT_LINES = 2
_NARROWEST = 1e-6  # the fraction of an axis that the deepest zoom shows


class PlotWidget(Widget, can_focus=True):
    BINDINGS: ClassVar[Keys] = [
        key("right,l", "cursor(1, 0)", "cursor", "move the cursor, and read values", shown="Left/Right"),
        key("left,h", "cursor(-1, 0)", ""),
        key(
            "down,j", "vertical(-1)", "curve", "pick out a curve; on a map, move the cursor", shown="Up/Down"
        ),
        key("up,k", "vertical(1)", ""),
        key("shift+down", "cursor(0, -1)", "", "with Shift: move off the curves, or pan", shown="Up/Down"),
        key("shift+up", "cursor(0, 1)", ""),
        key("pagedown,ctrl+d", "cursor(10, 0)", "", "move the cursor ten steps", shown="PgUp/PgDn"),
        key("pageup,ctrl+u", "cursor(-10, 0)", ""),
        key("plus,equals_sign", "zoom(0.5)", "zoom", "zoom in at the cursor, or out", shown="+ -"),
        key("minus", "zoom(2)", ""),
        key("0", "reset", "", "show the whole plot, without the cursor"),
        key("L", "log('y')", "log", "switch the y axis between linear and log"),
        key("s", "series", "series", "choose the series"),
        key("full_stop", "slice(1)", "", "another setting of a grid's other variables", shown=", ."),
        key("comma", "slice(-1)", ""),
    ]
    MENU: ClassVar[Keys] = [
        menu_item("x_axis", "choose the quantity on the x axis"),
        menu_item("log('x')", "switch the x axis between linear and log"),
        menu_item("zoom_y", "zoom in on y alone"),
    ]
    ALLOW_SELECT = False

    class SliceWanted(Message):
        def __init__(self, step: int) -> None:
            super().__init__()
            self.step = step

    class CursorMoved(Message):
        """The user moved the cursor. `row_at_cursor` gives the row of a table to go with it."""

    def __init__(self) -> None:
        super().__init__()
        self.plot: Plot | None = None
        self.view = PlotView()
        self.cursor: tuple[float, float | None] | None = None  # in SI; without a y, an upright line
        # Two caches, each with what it was made from: the picture, and its text with the cursor.
        self._laid_out: tuple[object, TerminalPlot] | None = None
        self._drawn: tuple[TerminalPlot, object, Text] | None = None

    def show(self, plot: Plot | None) -> None:
        """Keep the user's choices while the plot is of the same kind."""
        if not (plot and self.plot and (plot.x.name, plot.y.name) == (self.plot.x.name, self.plot.y.name)):
            self.view, self.cursor = PlotView(x_name=self.view.x_name), None
        if not (plot and any(series.name == self.view.focus for series in plot.series)):
            self.view = self.view._replace(focus="")
        self.plot, self._laid_out = plot, None
        self.refresh()
        self.refresh_bindings()

    def place_cursor(self, x: float, y: float | None = None) -> None:
        """Put the cursor at SI values, and pan to it. Unlike a key, this posts no message."""
        if self.plot is None or not self._has_room:
            self.cursor = x, y
            return
        drawing = self._picture().exact
        self.cursor = x, y
        y_zoom = self.view.y_zoom if y is None else _followed(self.view.y_zoom, drawing.y.fraction_of_SI(y))
        self._change(x_zoom=_followed(self.view.x_zoom, drawing.x.fraction_of_SI(x)), y_zoom=y_zoom)

    def follow_row(self, table: Table, row: int) -> None:
        """Move the cursor to a row of a table, if the row has a place on this plot."""
        from thermoterm.tui.output.plot_rows import place_of_row

        if self.plot and (place := place_of_row(self.plot, self.view, table, row)):
            self.place_cursor(*place)

    def row_at_cursor(self, table: Table) -> int | None:
        from thermoterm.tui.output.plot_rows import row_at

        return row_at(self.plot, self.view, table, *self.cursor) if self.plot and self.cursor else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.plot is None:
            return False
        if action == "slice":
            return bool(self.plot.slices)
        if action == "x_axis":
            return bool(self.plot.other_x)
        if action == "series":
            return len(self._series_names()) > 1
        if action == "vertical":
            return bool(self.plot.regions) or len(self._series_names()) > 1
        return True

    def render(self) -> Text:
        if self.plot is None:
            return Text("There is nothing to plot for this row.", "dim")
        if not self._has_room:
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

    @property
    def _has_room(self) -> bool:
        return self.size.height >= 5 and self.size.width >= 16

    def _lines(self, picture: TerminalPlot) -> list[Text]:
        from thermoterm.tui.output.readout import readout

        if self.cursor is None:
            return picture.lines()
        cursor = self._cursor_fractions(picture)
        if not all(-1e-9 <= part <= 1 + 1e-9 for part in cursor if part is not None):
            return [*picture.lines(), Text("This row lies outside the plot.", "dim")]
        return [*picture.lines(cursor), *readout(picture, cursor, self.size.width, _READOUT_LINES)]

    def _cursor_fractions(self, picture: TerminalPlot) -> tuple[float, float | None]:
        assert self.cursor
        x, y = self.cursor
        return picture.drawing.x.fraction_of_SI(x), None if y is None else picture.drawing.y.fraction_of_SI(y)

    def action_vertical(self, up: int) -> None:
        from thermoterm.tui.output.drawing import series_from_top

        assert self.plot
        if self.plot.regions:
            self.action_cursor(0, up)
            return
        names = ["", *series_from_top(self.plot, self.view)]
        place = names.index(self.view.focus) if self.view.focus in names else 0
        self.cursor = self.cursor and (self.cursor[0], None)
        self._change(focus=names[(place - up) % len(names)])

    def action_cursor(self, right: int, up: int) -> None:
        from thermoterm.tui.output.readout import step_x

        assert self.plot
        if up and not self.plot.probe:
            self._change(y_zoom=_shifted(self.view.y_zoom, up / 4))
            return
        picture = self._picture()
        x, y = self._cursor_fractions(picture) if self.cursor else (math.nan, None)
        # The first key only brings the cursor up, in the middle.
        x = step_x(picture, x, right) if math.isfinite(x) else step_x(picture, 0.5, 0)
        if y is not None and math.isfinite(y):
            y += up / (picture.canvas.height - 1)
        elif self.plot.probe and (up or self.plot.regions or len(self._series_names()) < 2):
            y = 0.5
        self._move_cursor(picture, x, y)

    def on_click(self, event: Click) -> None:
        from thermoterm.tui.output.readout import step_x

        if self.plot and self._has_room and (offset := event.get_content_offset(self)):
            picture = self._picture()
            x, y = picture.fractions_at(*offset)
            self._move_cursor(picture, step_x(picture, x, 0), y if self.plot.probe else None)

    def _move_cursor(self, picture: TerminalPlot, x: float, y: float | None) -> None:
        """Move to fractions of the canvas, but not beyond the plot's own limits."""
        drawing = picture.drawing
        x = _within(drawing.x.SI_value(x), None if self.view.x_name else drawing.plot.x.limits)
        self.place_cursor(x, None if y is None else _within(drawing.y.SI_value(y), drawing.plot.y.limits))
        self.post_message(self.CursorMoved())

    def action_zoom(self, factor: float) -> None:
        assert self.plot
        fractions = self._cursor_fractions(self._picture()) if self.cursor else (None, None)
        x, y = (part if part is not None and 0 <= part <= 1 else 0.5 for part in fractions)
        # Zooming in on curves narrows x alone, as y is refitted to what stays in view.
        both = self.plot.probe or factor > 1
        y_zoom = _scaled(self.view.y_zoom, y, factor) if both else self.view.y_zoom
        self._change(x_zoom=_scaled(self.view.x_zoom, x, factor), y_zoom=y_zoom)

    def action_zoom_y(self) -> None:
        self._change(y_zoom=_scaled(self.view.y_zoom, 0.5, 0.5))

    def action_reset(self) -> None:
        self.cursor = None
        self._change(x_zoom=(0.0, 1.0), y_zoom=(0.0, 1.0), focus="")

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

        def done(index: int) -> None:
            self.cursor = None
            self._change(x_name=names[index], log_x=None, x_zoom=(0.0, 1.0))

        pick_one(self, "x axis", names, done)

    def action_slice(self, step: int) -> None:
        self.post_message(self.SliceWanted(step))

    def _series_names(self) -> list[str]:
        return list(dict.fromkeys(s.name for s in self.plot.series if s.style != "edge")) if self.plot else []

    def _change(self, **changes: Any) -> None:
        self.view = self.view._replace(**changes)
        self.refresh()

    def _picture(self) -> TerminalPlot:
        from thermoterm.tui.output.colours import terminal_colours
        from thermoterm.tui.output.terminal_plot import TerminalPlot, prepare_for_terminal

        assert self.plot
        app = app_of(self)
        size = self.size.width, self.size.height - (_READOUT_LINES if self.cursor else 0)
        settings = (self.view, size, app.units, app.plain)
        if self._laid_out is None or self._laid_out[0] != settings:
            drawing = prepare_for_terminal(self.plot, self.view, app.units, self.size.height - _READOUT_LINES)
            colours = terminal_colours(app.console.color_system)
            self._laid_out = settings, TerminalPlot(drawing, *size, app.plain, colours, "Up/Down")
        return self._laid_out[1]


def _within(value: float, limits: Window | None) -> float:
    return min(max(value, min(limits)), max(limits)) if limits else value


def _followed(window: Window, cursor: float) -> Window:
    """Pan a window to centre a cursor that has left it. The cursor is a fraction of the window."""
    return _shifted(window, cursor - 0.5) if abs(cursor - 0.5) > 0.5 + 1e-9 else window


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
