"""A drawing as lines of styled text: a heading, the axes around the canvas, and a legend."""

from collections.abc import Sequence
from itertools import groupby

from rich.text import Text

from thermoterm.engine.report import Plot
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.cells import ESTIMATED
from thermoterm.tui.output.colours import BASIC_COLOURS, focus_styles
from thermoterm.tui.output.drawing import AxisScale, Curve, Drawing, prepare
from thermoterm.tui.output.even_ticks import on_cells
from thermoterm.tui.output.plot_view import PlotView
from thermoterm.tui.output.regions import Place
from thermoterm.tui.output.terminal_canvas import ASCII_GLYPHS, UNICODE_GLYPHS, Canvas, LegendEntry
from thermoterm.tui.output.text import wrapped

_FRAME_LINES = 3  # the heading, the x axis and its numbers
_CAPTION_LINES = 2
_LINES_PER_ROW = 0.75  # a plot with more curves is crowded


def prepare_for_terminal(plot: Plot, view: PlotView, units: Units, height: int) -> Drawing:
    """Prepare a plot without the minor lines, if they would crowd so many rows."""
    return prepare(plot, view, units, most_lines=int(_LINES_PER_ROW * (height - _FRAME_LINES)))


class TerminalPlot:
    """A plot laid out once for a size, so that drawing it again with a cursor is cheap.

    `drawing` has the axes as they are drawn, a little wider than those of `exact`, which was given.
    `how_to_see_more` tells the user how to reach any lines that were left out.
    """

    def __init__(
        self,
        drawing: Drawing,
        width: int,
        height: int,
        plain: bool = False,
        colours: Sequence[str] = BASIC_COLOURS,
        how_to_see_more: str = "",
    ) -> None:
        self.drawing = self.exact = drawing
        self.named_curves = [curve for curve in drawing.curves if curve.style != "edge"]
        self._width, self._height, self._colours = width, height, colours
        self._glyphs = ASCII_GLYPHS if plain else UNICODE_GLYPHS
        self._how_to_see_more = how_to_see_more
        self._frame_lines = 1 if drawing.plot.triangle else _FRAME_LINES

        # Names that find no room are listed in the legend. A longer legend shrinks the canvas,
        # which may leave less room, so repeat until the legend stops growing.
        legend_height = len(self._legend_lines([]))
        while True:
            self._lay_out(max(height - self._frame_lines - legend_height, 2))
            self._legend = self._legend_lines(self.canvas.legend)
            spare = height - self._frame_lines - self.canvas.height - len(self._legend)
            if spare >= 0 or len(self._legend) <= legend_height:
                break
            legend_height = len(self._legend)
        self._legend += [Text() for _ in range(spare)]
        del self._legend[max(height - self._frame_lines - self.canvas.height, 0) :]

    def colour_of(self, curve: Curve) -> str:
        if curve.style == "edge" or curve is self.exact.sole_point_series:
            return "default"
        return self._colours[curve.colour % len(self._colours)]

    def lines(self, cursor: tuple[float, float | None] | None = None) -> list[Text]:
        """Return the plot. The cursor is in fractions of the axes; without a y, it is an upright line."""
        cells = self.canvas.cells
        if cursor:
            cells = cells | self._cursor_cells(*cursor)
        lines = [self._heading()]
        lines += [self._canvas_line(cells, row) for row in range(self.canvas.height)]
        if not self.exact.plot.triangle:
            lines += self._x_axis()
        lines += [line.copy() for line in self._legend]
        for line in lines:
            line.truncate(self._width)
        return lines

    def fractions_at(self, column: int, line: int) -> tuple[float, float]:
        """Return the place on the axes nearest to a character of `lines`."""
        x, y = (column - self._margin - 1) / (self.canvas.width - 1), (line - 1) / (self.canvas.height - 1)
        return min(max(x, 0.0), 1.0), 1 - min(max(y, 0.0), 1.0)

    def _style_of(self, curve: Curve) -> str:
        if not self.exact.focused:
            return self.colour_of(curve)
        bright, dimmed = focus_styles(self._colours, self.colour_of(curve))
        return bright if curve.in_focus else dimmed

    def _lay_out(self, height: int) -> None:
        """Choose the ticks, and paint a canvas of up to this height in the width that their numbers leave."""
        if self.exact.plot.triangle:  # it has its own scales; a character is about twice as tall as wide
            self._x_ticks: dict[int, str] = {}
            self._y_ticks: dict[int, str] = {}
            self._margin = 0
            width = max(min(self._width - 1, 3 * height), 2)
            self.canvas = Canvas(self.drawing, width, height, self._glyphs, self._style_of)
            return
        y = on_cells(self.exact.y, height, range(1 if height < 6 else 2, 8), usual_gap=3)
        self._y_ticks = {y.cells - 1 - cell: text for cell, text in y.ticks.items()}
        self._margin = max(map(len, self._y_ticks.values()), default=0)
        longest = max((len(text) for _, text in self.exact.x.ticks(8)), default=0)
        gaps = range(max(longest + 2, 6), 26)
        x = on_cells(self.exact.x, max(self._width - self._margin - 1, 2), gaps, usual_gap=12)
        self._x_ticks = x.ticks
        self.drawing = self.exact._replace(x=x.scale, y=y.scale)
        self.canvas = Canvas(self.drawing, x.cells, y.cells, self._glyphs, self._style_of)

    def _cursor_cells(self, x: float, y: float | None) -> dict[Place, tuple[str, str]]:
        canvas = self.canvas
        column = canvas.column(x)
        if y is not None:
            char, style = canvas.cells.get((canvas.row(y), column), ("+", ""))
            return {(canvas.row(y), column): (char, f"{style} reverse")}
        cells = {}
        for row in range(canvas.height):
            char, style = canvas.cells.get((row, column), (self._glyphs.vertical, ""))
            cells[row, column] = char, f"{style} reverse" if style else "bold"
        return cells

    def _heading(self) -> Text:
        if frame := self.exact.plot.triangle:
            first, second, third = frame.corners
            return Text(
                f"{frame.unit} of {second} along the base, {third} up the right, {first} down the left",
                "bold",
            )
        heading = Text(f"{_axis_title(self.drawing.y)} against {_axis_title(self.drawing.x)}", "bold")
        if self.drawing.has_extrapolated:
            heading.append(f"   {self._glyphs.dotted * 3} extrapolated", "not bold")
        if self.drawing.has_estimated:
            heading.append(f"   {ESTIMATED} estimated", "not bold")
        if count := self.drawing.left_out:
            advice = f": {self._how_to_see_more}" if self._how_to_see_more else ""
            heading.append(f"   {count} more line{'s' if count > 1 else ''}{advice}", "not bold")
        return heading

    def _canvas_line(self, cells: dict[Place, tuple[str, str]], row: int) -> Text:
        tick = self._y_ticks.get(row, "")
        line = Text(tick.rjust(self._margin) + (self._glyphs.y_tick if tick else self._glyphs.vertical))
        if self.exact.plot.triangle:
            line = Text(" ")
        row_cells = (cells.get((row, column), (" ", "")) for column in range(self.canvas.width))
        for style, run in groupby(row_cells, key=lambda cell: cell[1]):
            line.append("".join(char for char, _ in run), style)
        return line

    def _x_axis(self) -> list[Text]:
        rule = [self._glyphs.horizontal] * self.canvas.width
        numbers = ""
        for column, text in self._x_ticks.items():
            rule[column] = self._glyphs.x_tick
            start = min(self._margin + 1 + column - len(text) // 2, self._width - len(text))
            if start > len(numbers) or not numbers:
                numbers = numbers.ljust(start) + text
        return [Text(" " * self._margin + self._glyphs.corner + "".join(rule)), Text(numbers)]

    def _legend_lines(self, entries: list[LegendEntry]) -> list[Text]:
        most_lines = max(self._height // (4 if self.drawing.plot.regions else 5), 1)
        lines = _packed(list(map(_legend_text, entries)), self._width, most_lines)
        if self.drawing.caption:
            lines += map(Text, wrapped(self.drawing.caption, self._width)[:_CAPTION_LINES])
        return lines


def _axis_title(scale: AxisScale) -> str:
    return f"{scale.title}, log" if scale.log else scale.title


def _legend_text(entry: LegendEntry) -> Text:
    return Text.assemble((entry.key, f"bold {entry.style}"), " ", (entry.name, entry.style), "  ")


def _packed(entries: list[Text], width: int, most_lines: int) -> list[Text]:
    """Fill lines with legend entries. The last line ends with a count of any that did not fit."""
    lines: list[Text] = []
    for index, entry in enumerate(entries):
        left = len(entries) - index
        on_last_line = len(lines) == most_lines
        room_for_count = len("+99 more ") if on_last_line and left > 1 else 0
        if not lines or lines[-1].cell_len + entry.cell_len - 2 + room_for_count > width:
            if on_last_line:
                lines[-1].append(f"+{left} more")
                break
            lines.append(Text())
        lines[-1].append(entry)
    return lines
