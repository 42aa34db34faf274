"""A drawing as lines of styled text: axes, curves, marks, labels and a legend."""

import math
from itertools import groupby
from string import ascii_letters
from typing import NamedTuple

import numpy as np
from rich.text import Text

from thermoterm.tui.output.drawing import Curve, Drawing
from thermoterm.tui.output.raster import Cells, rasterise
from thermoterm.tui.output.text import safe, width_of

# The terminal's own colours, without those that vanish on a light or a dark background.
COLOURS = ("cyan", "red", "green", "magenta", "bright_blue", "yellow", "default")
_BRAILLE = 0x2800


class Glyphs(NamedTuple):
    marker: str
    vertical: str
    horizontal: str
    corner: str
    y_tick: str
    x_tick: str
    mark: str
    dotted: str
    point: str


FINE = Glyphs("braille", "│", "─", "└", "┤", "┬", "┊", "·", "o")
PLAIN = Glyphs("*", "|", "-", "+", "+", "+", ":", ".", "o")


class TerminalPlot:
    """Laid out once; `lines` then adds a cursor cheaply."""

    def __init__(self, drawing: Drawing, width: int, height: int, plain: bool = False) -> None:
        self.drawing, self.glyphs, self.total_width = drawing, PLAIN if plain else FINE, width
        self.named = [curve for curve in drawing.curves if curve.style != "edge"]
        self.legend = self._legend(width, most=max(height // 5, 1))
        self.height = max(height - 3 - len(self.legend), 2)
        self.y_ticks = {self.row(f): text for f, text in drawing.y.ticks(max(self.height // 2, 2))}
        self.margin = max(map(len, self.y_ticks.values()), default=0)
        self.width = max(width - self.margin - 1, 2)
        self.grid: dict[tuple[int, int], tuple[str, str]] = {}
        self.lettered: set[tuple[int, int]] = set()
        self._paint()

    def row(self, fraction: float) -> int:
        return round((1 - fraction) * (self.height - 1))

    def column(self, fraction: float) -> int:
        return round(fraction * (self.width - 1))

    def key(self, curve: Curve) -> tuple[str, str]:
        """Return the letter and the colour that identify a curve; the letter works without colour."""
        index = next((i for i, named in enumerate(self.named) if named is curve), None)
        if index is None:
            return "", "default"
        letter = ascii_letters[index % len(ascii_letters)] if len(self.named) > 1 else ""
        return letter, COLOURS[index % len(COLOURS)]

    def lines(self, cursor: tuple[float, float | None] | None = None) -> list[Text]:
        glyphs, grid = self.glyphs, dict(self.grid)
        if cursor:
            column = self.column(cursor[0])
            for row in range(self.height) if cursor[1] is None else [self.row(cursor[1])]:
                char, style = grid.get((row, column), ("+" if cursor[1] is not None else glyphs.vertical, ""))
                grid[row, column] = char, f"{style} reverse" if style or cursor[1] is not None else "bold"
        lines = [self._heading()]
        for row in range(self.height):
            tick = self.y_ticks.get(row, "")
            line = Text(tick.rjust(self.margin) + (glyphs.y_tick if tick else glyphs.vertical))
            cells = (grid.get((row, column), (" ", "")) for column in range(self.width))
            for style, run in groupby(cells, key=lambda cell: cell[1]):
                line.append("".join(char for char, _ in run), style)
            lines.append(line)
        lines += [*self._x_axis(), *(line.copy() for line in self.legend)]
        for line in lines:
            line.truncate(self.total_width)
        return lines

    def _heading(self) -> Text:
        x, y = self.drawing.x, self.drawing.y
        heading = Text(f"{y.title}{', log' * y.log} against {x.title}{', log' * x.log}", "bold")
        if any(curve.extrapolated.any() for curve in self.drawing.curves):
            heading.append(f"   {self.glyphs.dotted * 3} extrapolated", "not bold")
        return heading

    def _x_axis(self) -> list[Text]:
        rule, labels = [self.glyphs.horizontal] * self.width, ""
        for fraction, text in self.drawing.x.ticks(max(self.width // 9, 2)):
            rule[self.column(fraction)] = self.glyphs.x_tick
            start = min(
                self.margin + 1 + self.column(fraction) - len(text) // 2, self.total_width - len(text)
            )
            if start > len(labels) or not labels:
                labels = labels.ljust(start) + text
        return [Text(" " * self.margin + self.glyphs.corner + "".join(rule)), Text(labels)]

    def _legend(self, width: int, most: int) -> list[Text]:
        lines: list[Text] = []
        for index, curve in enumerate(self.named if len(self.named) > 1 else []):
            letter, colour = self.key(curve)
            item = Text.assemble((letter, f"bold {colour}"), " ", (curve.name, colour), "  ")
            reserve = 9 if len(lines) == most and index < len(self.named) - 1 else 0
            if not lines or lines[-1].cell_len + item.cell_len - 2 + reserve > width:
                if len(lines) == most:
                    lines[-1].append(f"+{len(self.named) - index} more")
                    break
                lines.append(Text())
            lines[-1].append(item)
        if self.drawing.plot.caption:
            from thermoterm.tui.output.text_table import wrapped

            lines += map(Text, wrapped(safe(self.drawing.plot.caption), width)[:2])
        return lines

    def _paint(self) -> None:
        drawing = self.drawing
        marks = [(self.column(float(drawing.x.fraction(np.array(x)))), text) for x, text in drawing.marks]
        for column, _ in marks:
            self.grid |= {(row, column): (self.glyphs.mark, "dim") for row in range(self.height)}
        drawn = [(curve, self._paint_curve(curve)) for curve in reversed(drawing.curves)]
        for label in drawing.plot.labels:
            x, y = (float(s.fraction(s.shown(v))) for s, v in ((drawing.x, label.x), (drawing.y, label.y)))
            if 0 <= x <= 1 and 0 <= y <= 1:
                text = safe(label.text)
                self._write(
                    text, "bold", self._places_near(self.row(y), self.column(x), text), over_curves=True
                )
        for index, (curve, cells) in enumerate(reversed(drawn)):
            self._paint_key(curve, cells, index)
        for column, text in marks:
            starts = (column + 1, column - width_of(text))
            self._write(text, "dim", [(row, start) for row in range(self.height) for start in starts])

    def _paint_curve(self, curve: Curve) -> Cells:
        x, y = self.drawing.x.fraction(curve.x), self.drawing.y.fraction(curve.y)
        size, beyond = (self.width, self.height), curve.extrapolated
        joined = np.full(max(len(x) - 1, 0), curve.style != "points")
        marker = self.glyphs.point if curve.style == "points" else self.glyphs.marker
        cells: Cells = {}
        if beyond.any():
            cells = rasterise(x, y, joined & (beyond[:-1] | beyond[1:]), size, self.glyphs.dotted)
        cells |= rasterise(x, np.where(beyond, np.nan, y), joined, size, marker)
        for cell, char in cells.items():
            below = ord(self.grid.get(cell, " ")[0])
            if below >> 8 == ord(char) >> 8 == _BRAILLE >> 8:
                char = chr(below | ord(char))
            self.grid[cell] = char, self.key(curve)[1]
        return cells

    def _paint_key(self, curve: Curve, cells: Cells, index: int) -> None:
        """Put the curve's letter on it twice, at places that differ from curve to curve."""
        letter, colour = self.key(curve)
        path = sorted(cells, key=lambda cell: cell[1])
        for share in (0.25, 0.75) if letter and path else ():
            start = int(len(path) * ((share + 0.07 * index) % 1))
            self._write(
                letter, f"bold {colour}", path[start:] + path[:start], over_curves=True, clear_first=False
            )

    def _places_near(self, row: int, column: int, text: str) -> list[tuple[int, int]]:
        start = min(max(column - len(text) // 2, 0), max(self.width - len(text), 0))
        shifts = [(down, right) for down in (0, -1, 1) for right in range(-3, 4)]
        return [
            (row + down, start + right)
            for down, right in sorted(shifts, key=lambda s: math.hypot(4 * s[0], s[1]))
        ]

    def _write(
        self,
        text: str,
        style: str,
        places: list[tuple[int, int]],
        over_curves: bool = False,
        clear_first: bool = True,
    ) -> None:
        """Write at the first place that is clear; failing that, over curves if allowed, but never over text."""
        text = "".join(char if width_of(char) == 1 else "?" for char in text)
        for taken in [self.grid.keys()] * clear_first + [self.lettered] * over_curves:  # type: ignore[operator]
            for row, start in places:
                cells = [(row, start + i) for i in range(len(text))]
                fits = 0 <= row < self.height and 0 <= start <= self.width - len(text)
                apart = self.lettered.isdisjoint([(row, start - 1), (row, start + len(text))])
                if fits and apart and not any(cell in taken for cell in cells):
                    self.grid |= {cell: (char, style) for cell, char in zip(cells, text, strict=True)}
                    self.lettered.update(cells)
                    return
