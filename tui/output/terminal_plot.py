"""A drawing as lines of styled text: a heading, the axes around the canvas, and a legend."""

from itertools import groupby
from string import ascii_letters

from rich.text import Text

from thermoterm.tui.output.drawing import AxisScale, Curve, Drawing
from thermoterm.tui.output.regions import Place
from thermoterm.tui.output.terminal_canvas import ASCII_GLYPHS, UNICODE_GLYPHS, Canvas, CurveKey
from thermoterm.tui.output.text import wrapped

# The terminal's own colours, without those that vanish on a light or a dark background.
_COLOURS = ("cyan", "red", "green", "magenta", "bright_blue", "yellow", "default")
_FRAME_LINES = 3  # the heading, the x axis and its numbers
_CAPTION_LINES = 2


class TerminalPlot:
    """A plot laid out once for a size, so that drawing it again with a cursor is cheap."""

    def __init__(self, drawing: Drawing, width: int, height: int, plain: bool = False) -> None:
        self.drawing = drawing
        self.named_curves = [curve for curve in drawing.curves if curve.style != "edge"]
        self._width, self._height = width, height
        self._glyphs = ASCII_GLYPHS if plain else UNICODE_GLYPHS
        self._points = drawing.sole_point_series
        self._needs_letters = len(self.named_curves) > 1 or bool(drawing.plot.regions)

        # Regions too small for their names are listed in the legend. A longer legend shrinks the canvas,
        # which may leave more regions too small, so repeat until the legend stops growing.
        legend_height = len(self._legend_lines([]))
        while True:
            self._lay_out(max(height - _FRAME_LINES - legend_height, 2))
            legend = self._legend_lines(self.canvas.numbered_regions)
            if len(legend) <= legend_height:
                break
            legend_height = len(legend)
        self._legend = legend + [Text() for _ in range(legend_height - len(legend))]

    def key_of(self, curve: Curve) -> CurveKey:
        index = next((i for i, named in enumerate(self.named_curves) if named is curve), None)
        if index is None:
            return CurveKey("", "default")
        if curve is self._points:
            return CurveKey(self._glyphs.point, "default")
        letters = ascii_letters.replace(self._glyphs.point, "") if self._points else ascii_letters
        letter = letters[index % len(letters)] if self._needs_letters else ""
        return CurveKey(letter, _COLOURS[index % len(_COLOURS)])

    def lines(self, cursor: tuple[float, float | None] | None = None) -> list[Text]:
        """Return the plot. The cursor is in fractions of the axes; without a y, it is an upright line."""
        cells = self.canvas.cells
        if cursor:
            cells = cells | self._cursor_cells(*cursor)
        lines = [self._heading()]
        lines += [self._canvas_line(cells, row) for row in range(self.canvas.height)]
        lines += self._x_axis()
        lines += [line.copy() for line in self._legend]
        for line in lines:
            line.truncate(self._width)
        return lines

    def _lay_out(self, height: int) -> None:
        """Choose the y ticks, and paint a canvas of this height in the width that their numbers leave."""
        self._y_ticks = {round((1 - y) * (height - 1)): text for y, text in self._choose_y_ticks(height)}
        self._margin = max(map(len, self._y_ticks.values()), default=0)
        width = max(self._width - self._margin - 1, 2)
        self.canvas = Canvas(self.drawing, width, height, self._glyphs, self.key_of)

    def _choose_y_ticks(self, height: int) -> list[tuple[float, str]]:
        """Aim for a tick on every other row, but go closer to get three: a single tick gives no scale."""
        for most in range(max(height // 2, 2), height + 3):
            ticks = self.drawing.y.ticks(most)
            if len(ticks) >= min(3, height):
                break
        return ticks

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
        heading = Text(f"{_axis_title(self.drawing.y)} against {_axis_title(self.drawing.x)}", "bold")
        if self.drawing.has_extrapolated:
            heading.append(f"   {self._glyphs.dotted * 3} extrapolated", "not bold")
        return heading

    def _canvas_line(self, cells: dict[Place, tuple[str, str]], row: int) -> Text:
        tick = self._y_ticks.get(row, "")
        line = Text(tick.rjust(self._margin) + (self._glyphs.y_tick if tick else self._glyphs.vertical))
        row_cells = (cells.get((row, column), (" ", "")) for column in range(self.canvas.width))
        for style, run in groupby(row_cells, key=lambda cell: cell[1]):
            line.append("".join(char for char, _ in run), style)
        return line

    def _x_axis(self) -> list[Text]:
        rule = [self._glyphs.horizontal] * self.canvas.width
        numbers = ""
        for fraction, text in self.drawing.x.ticks(max(self.canvas.width // 9, 2)):
            column = self.canvas.column(fraction)
            rule[column] = self._glyphs.x_tick
            start = min(self._margin + 1 + column - len(text) // 2, self._width - len(text))
            if start > len(numbers) or not numbers:
                numbers = numbers.ljust(start) + text
        return [Text(" " * self._margin + self._glyphs.corner + "".join(rule)), Text(numbers)]

    def _legend_lines(self, numbered_regions: list[str]) -> list[Text]:
        entries = []
        if self._needs_letters:
            entries += [_legend_entry(self.key_of(curve), curve.name) for curve in self.named_curves]
        for number, name in enumerate(numbered_regions, 1):
            entries.append(_legend_entry(CurveKey(str(number), "default"), name))
        most_lines = max(self._height // (4 if self.drawing.plot.regions else 5), 1)
        lines = _packed(entries, self._width, most_lines)
        if self.drawing.caption:
            lines += map(Text, wrapped(self.drawing.caption, self._width)[:_CAPTION_LINES])
        return lines


def _axis_title(scale: AxisScale) -> str:
    return f"{scale.title}, log" if scale.log else scale.title


def _legend_entry(key: CurveKey, name: str) -> Text:
    return Text.assemble((key.letter, f"bold {key.colour}"), " ", (name, key.colour), "  ")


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
