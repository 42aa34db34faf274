"""A drawing as lines of styled text: axes, curves, marks, labels and a legend."""

import math
from itertools import groupby
from string import ascii_letters
from typing import NamedTuple

import numpy as np
from rich.text import Text

from thermoterm.tui.output.drawing import Curve, Drawing
from thermoterm.tui.output.raster import Cells, rasterise
from thermoterm.tui.output.regions import Mask, Patch, marked_points, markers_among, patches, roomiest
from thermoterm.tui.output.text import shown_text, width_of

# The terminal's own colours, without those that vanish on a light or a dark background.
COLOURS = ("cyan", "red", "green", "magenta", "bright_blue", "yellow", "default")
_BRAILLE = 0x2800
_ASPECT = 2  # a cell is about this much taller than it is wide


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
        self._markers = markers_among(drawing.curves)
        self._keyed = len(self.named) > 1 or bool(drawing.plot.regions)
        self._most_legend = max(height // (4 if drawing.plot.regions else 5), 1)
        # Regions too small for their names are listed in the legend, which in turn makes them smaller.
        self.legend = self._legend([])
        while len(legend := self._legend(self._lay_out(height))) > len(self.legend):
            self.legend = legend
        self.legend = legend + [Text()] * (len(self.legend) - len(legend))

    def _lay_out(self, height: int) -> list[str]:
        """Paint what fits above the legend, and return the names of the regions that got a number."""
        self.height = max(height - 3 - len(self.legend), 2)
        self.y_ticks = {self.row(f): text for f, text in self._enough_y_ticks()}
        self.margin = max(map(len, self.y_ticks.values()), default=0)
        self.width = max(self.total_width - self.margin - 1, 2)
        self.grid: dict[tuple[int, int], tuple[str, str]] = {}
        self.lettered: set[tuple[int, int]] = set()
        self._clear: Mask = np.ones((self.height, self.width), bool)  # of curves, and not next to text
        return self._paint()

    def row(self, fraction: float) -> int:
        return round((1 - fraction) * (self.height - 1))

    def column(self, fraction: float) -> int:
        return round(fraction * (self.width - 1))

    def key(self, curve: Curve) -> tuple[str, str]:
        """Return the letter and the colour that identify a curve; the letter works without colour."""
        index = next((i for i, named in enumerate(self.named) if named is curve), None)
        if index is None:
            return "", "default"
        if curve is self._markers:
            return self.glyphs.point, "default"
        letters = ascii_letters.replace(self.glyphs.point, "") if self._markers else ascii_letters
        letter = letters[index % len(letters)] if self._keyed else ""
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

    def _enough_y_ticks(self) -> list[tuple[float, str]]:
        """About one to two rows, but three if they can be had: one alone gives no scale."""
        for most in range(max(self.height // 2, 2), self.height + 3):
            if len(ticks := self.drawing.y.ticks(most)) >= min(3, self.height):
                break
        return ticks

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

    def _legend(self, numbered: list[str]) -> list[Text]:
        width, most = self.total_width, self._most_legend
        entries = [(*self.key(curve), curve.name) for curve in self.named if self._keyed]
        entries += [(str(number), "default", name) for number, name in enumerate(numbered, 1)]
        lines: list[Text] = []
        for index, (letter, colour, name) in enumerate(entries):
            item = Text.assemble((letter, f"bold {colour}"), " ", (name, colour), "  ")
            reserve = 9 if len(lines) == most and index < len(entries) - 1 else 0
            if not lines or lines[-1].cell_len + item.cell_len - 2 + reserve > width:
                if len(lines) == most:
                    lines[-1].append(f"+{len(entries) - index} more")
                    break
                lines.append(Text())
            lines[-1].append(item)
        if self.drawing.plot.caption:
            from thermoterm.tui.output.text_table import wrapped

            lines += map(Text, wrapped(shown_text(self.drawing.plot.caption, self.drawing.units), width)[:2])
        return lines

    def _paint(self) -> list[str]:
        drawing = self.drawing
        marks = [(self.column(float(drawing.x.fraction(np.array(x)))), text) for x, text in drawing.marks]
        for column, _ in marks:
            self.grid |= {(row, column): (self.glyphs.mark, "dim") for row in range(self.height)}
            self._clear[:, column] = False
        order = drawing.curves[::-1]
        order.sort(key=lambda curve: curve is self._markers)  # markers go on top
        drawn = [(curve, self._paint_curve(curve)) for curve in order]
        points = [(self.row(y), self.column(x), text, dot) for x, y, text, dot in marked_points(drawing)]
        for row, column, _, is_point in points:
            self._write(self.glyphs.point * is_point, "bold", [(row, column)], over_curves=True)
        numbered = self._paint_regions()
        for row, column, text, is_point in points:
            self._write(text, "" if is_point else "bold", self._places_near(row, column, text), not is_point)
        for index, (curve, cells) in enumerate(reversed(drawn[: len(drawn) - bool(self._markers)])):
            self._paint_key(curve, cells, index)
        for column, text in marks:
            starts = (column + 1, column - width_of(text))
            self._write(text, "dim", [(row, start) for row in range(self.height) for start in starts])
        return numbered

    def _paint_regions(self) -> list[str]:
        numbered: list[str] = []
        found = sorted(patches(self.drawing, (self.height, self.width)), key=lambda patch: -patch.mask.sum())
        for patch in [patch for patch in found if not self._paint_name(patch)]:
            text = str(len(numbered) + 1)
            place = roomiest(patch.mask & self._clear, 1, len(text), _ASPECT) or patch.anchor()
            if place and self._write(
                text, "bold", self._places_near(round(place[0]), round(place[1]), text, 1), True, False
            ):
                numbered.append(patch.name)
        return numbered

    def _paint_name(self, patch: Patch) -> bool:
        """Name each piece of a region that has room, unless the largest has none."""
        for index, piece in enumerate(patch.pieces()):
            free = piece & self._clear
            for lines in patch.wrappings():
                width = max(map(len, lines))
                if place := roomiest(free, len(lines), width, _ASPECT):
                    for row, line in enumerate(lines, place[0]):
                        self._write(line, "bold", [(row, place[1] + (width - len(line)) // 2)])
                    break
            else:
                return index > 0
        return True

    def _paint_curve(self, curve: Curve) -> Cells:
        x, y = self.drawing.x.fraction(curve.x), self.drawing.y.fraction(curve.y)
        size, beyond = (self.width, self.height), curve.extrapolated
        joined = np.full(max(len(x) - 1, 0), curve.style != "points")
        marker = self.glyphs.point if curve.style == "points" else self.glyphs.marker
        cells: Cells = {}
        if beyond.any():
            cells = rasterise(x, y, joined & (beyond[:-1] | beyond[1:]), size, self.glyphs.dotted)
        cells |= rasterise(x, np.where(beyond, np.nan, y), joined, size, marker)
        colour = self.key(curve)[1]
        for cell, char in cells.items():
            below = ord(self.grid.get(cell, " ")[0])
            if below >> 8 == ord(char) >> 8 == _BRAILLE >> 8:
                char = chr(below | ord(char))
            self.grid[cell], self._clear[cell] = (char, colour), False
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

    def _places_near(self, row: int, column: int, text: str, reach: int = 4) -> list[tuple[int, int]]:
        start = min(max(column - len(text) // 2, 0), max(self.width - len(text), 0))
        shifts = [(down, right) for down in (0, -1, 1) for right in range(-reach, reach + 1)]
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
    ) -> bool:
        """Write at the first clear place; failing that, over curves if allowed, but never over text."""
        text = "".join(char if width_of(char) == 1 else "?" for char in text)
        for taken in [self.grid.keys()] * clear_first + [self.lettered] * over_curves:
            for row, start in places:
                cells = [(row, start + i) for i in range(len(text))]
                fits = 0 <= row < self.height and 0 <= start <= self.width - len(text)
                apart = self.lettered.isdisjoint([(row, start - 1), (row, start + len(text))])
                if fits and apart and not any(cell in taken for cell in cells):
                    self.grid |= {cell: (char, style) for cell, char in zip(cells, text, strict=True)}
                    self.lettered.update(cells)
                    self._clear[row, max(start - 1, 0) : start + len(text) + 1] &= not text
                    return True
        return False
