"""Writing the names of regions and lines, and the values of marked points, on a figure where they fit.

The axes are covered by a fine grid that records which cells hold a line and which hold text.
Places are (row, column) on that grid, counted from the top left.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.typing import ColorType

from thermoterm.tui.output.drawing import Array, Curve, Drawing
from thermoterm.tui.output.regions import Mask, Patch, Place, PlacedLabel, labels_in_view, patches, roomiest

_CELL = 1.5  # the side of a grid cell, in points
_USUAL_FONT, _SMALL_FONT = 8.5, 7.0  # points
_MOST_CROSSINGS = 1.2  # how many lines may cross a line's name
_STRIDE = 5  # cells between the places tried along a line
_RING = 11.0  # the diameter of the ring round a region's number, in points
_DIRECTIONS = ((-1, 0), (1, 0), (0, 1), (0, -1), (-1, 1), (-1, -1), (1, 1), (1, -1))  # (down, right)

_Size = tuple[int, int]  # rows, columns
_Point = tuple[float, float]  # a row and a column that need not be whole


class FigureLabels:
    """The axes must have their final size. `literal` escapes a user's text for matplotlib."""

    def __init__(self, axes: Axes, drawing: Drawing, literal: Callable[[str], str]) -> None:
        self._axes, self._drawing, self._literal = axes, drawing, literal
        box = axes.get_window_extent()
        rows, columns = (round(pixels * 72 / axes.figure.dpi / _CELL) for pixels in (box.height, box.width))
        self._shape = max(rows, 2), max(columns, 2)
        self._has_text: Mask = np.zeros(self._shape, bool)
        self._has_line: Mask = np.zeros(self._shape, bool)
        for curve in drawing.curves:
            self._record_curve(curve)

    def write_labels(self) -> None:
        for label in labels_in_view(self._drawing):
            if label.is_point:
                axes = self._axes
                axes.plot(label.x, label.y, "ko", markersize=3, transform=axes.transAxes, clip_on=False)
            self._write_label(label)

    def name_regions(self) -> list[str]:
        """Name each region, or number it if it is too small. Return the names of the numbered, in order."""
        unnamed = [patch for patch in patches(self._drawing, self._shape) if not self._name_region(patch)]
        numbered = []
        for patch in unnamed:
            if inner_point := patch.inner_point():
                numbered.append(patch.name)
                self._number_region(patch, inner_point, len(numbered))
        return numbered

    def name_line(self, curve: Curve, colour: ColorType) -> bool:
        """Write a line's name along it, where it is least crowded. False if no place is clear enough."""
        height, width = self._text_size([curve.name], _SMALL_FONT)
        best, least_cost = None, _MOST_CROSSINGS * height
        for centre, along in self._straight_stretches(curve, width):
            across = np.array([-along[1], along[0]])
            for side in (across, -across):
                middle = centre + side * (height / 2 + 1.5)
                cells = self._cells_under(middle, along, side, width, height)
                if cells is None or self._has_text[cells].any():
                    continue
                surroundings = self._cells_under(middle, along, side, width + 8, height + 4)
                crowding = (self._has_line | self._has_text)[surroundings].mean() if surroundings else 1.0
                cost = self._has_line[cells].sum() / 4 + crowding  # each cell is sampled four times
                if cost < least_cost:
                    best, least_cost = (middle, along, cells), cost
        if best is None:
            return False
        middle, along, cells = best
        self._has_text[cells] = True
        angle = -math.degrees(math.atan2(*along))
        self._draw_text(self._fractions(*middle), [curve.name], _SMALL_FONT, rotation=angle, color=colour)
        return True

    def _straight_stretches(self, curve: Curve, length: int) -> Iterator[tuple[Array, Array]]:
        """Yield the middle and the direction of each stretch of a curve that a name could follow."""
        rows, columns = self._places_of(curve).T
        if not (np.diff(columns) >= 0).all():  # interpolation needs a curve that runs from left to right
            return
        for start in range(0, self._shape[1], _STRIDE):
            x = np.linspace(start, start + length, 7)
            y = np.interp(x, columns, rows, left=np.nan, right=np.nan)
            bend = np.abs(y - np.linspace(y[0], y[-1], 7)).max()
            if bend < 1.5:
                along = np.array([y[-1] - y[0], length])
                yield np.array([y[3], x[3]]), along / np.hypot(*along)

    def _cells_under(
        self, middle: Array, along: Array, across: Array, width: int, height: int
    ) -> tuple[Any, Any] | None:
        """Return the cells under a slanted box, sampled every half cell; None if it leaves the axes."""
        lengthwise = np.linspace(-width / 2, width / 2, 2 * width)[:, None, None] * along
        crosswise = np.linspace(-height / 2, height / 2, 2 * height)[:, None] * across
        cells = (middle + lengthwise + crosswise).round().astype(int).reshape(-1, 2)
        if not ((cells >= 0) & (cells < self._shape)).all():
            return None
        return cells[:, 0], cells[:, 1]

    def _places_of(self, curve: Curve) -> Array:
        x, y = self._drawing.x.fraction(curve.x), self._drawing.y.fraction(curve.y)
        places: Array = np.column_stack([1 - y, x]) * (np.array(self._shape) - 1)
        return places

    def _record_curve(self, curve: Curve) -> None:
        places = self._places_of(curve)
        if curve.style == "points":  # each marker counts as a small cross
            segments = [(place - arm, place + arm) for place in places for arm in 2 * np.eye(2)]
        else:
            segments = list(pairwise(places))
        for start, end in segments:
            length = np.abs(end - start).max()
            if np.isfinite(length):
                cells = np.linspace(start, end, int(min(length, 5000)) + 2).round().astype(int)
                rows, columns = cells[((cells >= 0) & (cells < self._shape)).all(axis=1)].T
                self._has_line[rows, columns] = True

    def _text_size(self, lines: list[str], font_size: float) -> _Size:
        font = FontProperties(size=font_size)
        width = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
        return math.ceil((1.2 * len(lines) - 0.2) * font_size / _CELL), math.ceil((width + 2) / _CELL)

    def _fractions(self, row: float, column: float) -> tuple[float, float]:
        """Return a place on the grid as fractions of the x and y axes."""
        return column / (self._shape[1] - 1), 1 - row / (self._shape[0] - 1)

    def _write_at(
        self, place: Place, size: _Size, lines: list[str], font_size: float, angle: int = 0
    ) -> None:
        (top, left), (height, width) = place, size
        self._has_text[top : top + height, left : left + width] = True
        middle = self._fractions(top + (height - 1) / 2, left + (width - 1) / 2)
        self._draw_text(middle, lines, font_size, rotation=angle)

    def _draw_text(self, middle: tuple[float, float], lines: list[str], size: float, **style: Any) -> None:
        text = "\n".join(map(self._literal, lines))
        self._axes.text(
            *middle, text, transform=self._axes.transAxes, ha="center", va="center", fontsize=size, **style
        )

    def _name_region(self, patch: Patch) -> bool:
        """Name each piece of a region that has room. If the largest has none, name none and return False."""
        largest, *others = patch.pieces()
        if not self._name_piece(patch, largest):
            return False
        for piece in others:
            self._name_piece(patch, piece)
        return True

    def _name_piece(self, patch: Patch, piece: Mask) -> bool:
        """Try more lines, then a smaller font, then upright text, until the name fits."""
        free = piece & ~self._has_text & ~self._has_line
        if not free.any():
            return False
        for angle, font_size, lines in product((0, 90), (_USUAL_FONT, _SMALL_FONT), patch.name_layouts()):
            height, width = self._text_size(lines, font_size)
            size = (width, height) if angle else (height, width)
            if place := roomiest(free, *size):
                self._write_at(place, size, lines, font_size, angle)
                return True
        return False

    def _write_label(self, label: PlacedLabel) -> None:
        centre = (1 - label.y) * (self._shape[0] - 1), label.x * (self._shape[1] - 1)
        font_size = _SMALL_FONT if label.is_point else _USUAL_FONT
        gaps = range(2 if label.is_point else 0, 6)  # a point's value must not hide its dot
        size = self._text_size([label.text], font_size)
        if place := self._free_place_near(centre, size, gaps):
            self._write_at(place, size, [label.text], font_size)

    def _free_place_near(self, centre: _Point, size: _Size, gaps: range) -> Place | None:
        """Return the top left of a box near a point: clear of lines if possible, and always clear of text."""
        height, width = size
        for taken in (self._has_text | self._has_line, self._has_text):
            for top, left in _boxes_around(centre, size, gaps):
                inside = 0 <= top <= self._shape[0] - height and 0 <= left <= self._shape[1] - width
                if inside and not taken[top : top + height, left : left + width].any():
                    return top, left
        return None

    def _number_region(self, patch: Patch, inner_point: _Point, number: int) -> None:
        """Put a ringed number inside the region or, if that is too thin, beside it with a pointer."""
        side = math.ceil(_RING / _CELL)
        if inside := roomiest(patch.mask & ~self._has_text, side - 2, side - 2):
            top, left = inside[0] - 1, inside[1] - 1
        elif beside := self._free_place_near(inner_point, (side, side), range(5, 30, 2)):
            top, left = beside
        else:
            top, left = round(inner_point[0] - side / 2), round(inner_point[1] - side / 2)
        self._has_text[max(top, 0) : top + side, max(left, 0) : left + side] = True
        pointer = {"arrowstyle": "-", "linewidth": 0.5, "color": "0.3", "shrinkA": 0, "shrinkB": 0}
        self._axes.annotate(
            str(number),
            self._fractions(*inner_point),
            self._fractions(top + (side - 1) / 2, left + (side - 1) / 2),
            xycoords="axes fraction",
            ha="center",
            va="center",
            fontsize=6.5,
            bbox={"boxstyle": "circle,pad=0.18", "facecolor": "white", "edgecolor": "0.3", "linewidth": 0.5},
            arrowprops=None if inside else pointer,
        )


def _boxes_around(centre: _Point, size: _Size, gaps: range) -> Iterator[Place]:
    """Yield the top left of a box at each gap from a point, in eight directions. A gap of 0 centres it."""
    height, width = size
    top, left = centre[0] - height / 2, centre[1] - width / 2
    for gap in gaps:
        if gap == 0:
            yield round(top), round(left)
            continue
        for down, right in _DIRECTIONS:
            yield round(top + down * (height / 2 + gap)), round(left + right * (width / 2 + gap))
