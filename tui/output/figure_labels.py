"""The names of regions and lines, and the values of marked points, set on a figure where they fit."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.typing import ColorType

from thermoterm.tui.output.drawing import Array, Curve, Drawing
from thermoterm.tui.output.regions import Mask, Patch, Place, marked_points, patches, roomiest

_CELL = 1.5  # points
_SIZES = (8.5, 7.0)  # of type, in points: the usual one, and the smallest
_CROSSINGS = 1.2  # how many lines may cross a line's name
_STRIDE = 5  # cells between the places tried along a line
_KEY = 11.0  # points across a numbered ring


class Lettering:
    """Needs the axes at their final size. `literal` makes a user's text safe for matplotlib."""

    def __init__(self, axes: Axes, drawing: Drawing, literal: Callable[[str], str]) -> None:
        self._axes, self._drawing, self._literal = axes, drawing, literal
        box = axes.get_window_extent()
        rows, columns = (round(pixels * 72 / axes.figure.dpi / _CELL) for pixels in (box.height, box.width))
        self._shape = max(rows, 2), max(columns, 2)
        self._patches = patches(drawing, self._shape)
        self._lettered: Mask = np.zeros(self._shape, bool)
        self._inked: Mask = np.zeros(self._shape, bool)
        for curve in drawing.curves:
            self._ink(curve)

    def write(self) -> list[str]:
        """Return the key to the regions that have only a number, in its order."""
        for x, y, text, is_point in marked_points(self._drawing):
            if is_point:
                self._axes.plot(x, y, "ko", markersize=3, transform=self._axes.transAxes, clip_on=False)
            self._label(((1 - y) * (self._shape[0] - 1), x * (self._shape[1] - 1)), text, is_point)
        keyed = []
        for patch in [patch for patch in self._patches if not self._name(patch)]:
            if anchor := patch.anchor():
                keyed.append(patch.name)
                self._number(anchor, len(keyed), patch.mask)
        return keyed

    def name_line(self, curve: Curve, colour: ColorType) -> bool:
        """Write a line's name along it, where fewest other lines are in the way; False if too many are."""
        height, width = self._box([curve.name], _SIZES[1])
        best, least = None, _CROSSINGS * height
        for centre, along in self._straight_runs(curve, width):
            for up in np.array([[-along[1], along[0]], [along[1], -along[0]]]):
                middle = centre + up * (height / 2 + 1.5)
                own, around = (self._covered(middle, along, up, width + 2 * k, height + k) for k in (0, 4))
                if own is None or self._lettered[own].any():
                    continue
                crowding = (self._inked | self._lettered)[around].mean() if around else 1.0
                if (cost := self._inked[own].sum() / 4 + crowding) < least:
                    best, least = (middle, along, own), cost
        if best:
            middle, along, own = best
            self._lettered[own] = True
            angle = -math.degrees(math.atan2(*along))
            self._text(self._fraction(*middle), [curve.name], _SIZES[1], rotation=angle, color=colour)
        return best is not None

    def _straight_runs(self, curve: Curve, length: int) -> Iterator[tuple[Array, Array]]:
        """Yield the middle and the direction of stretches of a curve that a name could follow."""
        rows, columns = self._cells(curve).T
        for start in range(0, self._shape[1], _STRIDE) if (np.diff(columns) >= 0).all() else ():
            x = np.linspace(start, start + length, 7)
            y = np.interp(x, columns, rows, left=np.nan, right=np.nan)
            if np.abs(y - np.linspace(y[0], y[-1], 7)).max() < 1.5:
                along = np.array([y[-1] - y[0], length])
                yield np.array([y[3], x[3]]), along / np.hypot(*along)

    def _covered(
        self, middle: Array, along: Array, up: Array, width: int, height: int
    ) -> tuple[Any, Any] | None:
        """Return the cells under a slanted box, sampled twice a cell; None if it leaves the axes."""
        a, b = (np.linspace(-size / 2, size / 2, 2 * size) for size in (width, height))
        cells = (middle + a[:, None, None] * along + b[:, None] * up).round().astype(int).reshape(-1, 2)
        return (cells[:, 0], cells[:, 1]) if ((cells >= 0) & (cells < self._shape)).all() else None

    def _cells(self, curve: Curve) -> Array:
        x, y = self._drawing.x.fraction(curve.x), self._drawing.y.fraction(curve.y)
        cells: Array = np.column_stack([1 - y, x]) * (np.array(self._shape) - 1)
        return cells

    def _ink(self, curve: Curve) -> None:
        cells = self._cells(curve)
        crosses = [(cell - arm, cell + arm) for cell in cells for arm in 2 * np.eye(2)]
        for start, end in crosses if curve.style == "points" else pairwise(cells):
            if np.isfinite(length := np.abs(end - start).max()):
                line = np.linspace(start, end, int(min(length, 5000)) + 2).round().astype(int)
                self._inked[tuple(line[((line >= 0) & (line < self._shape)).all(axis=1)].T)] = True

    def _box(self, lines: list[str], size: float) -> Place:
        font = FontProperties(size=size)
        width = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
        return math.ceil((1.2 * len(lines) - 0.2) * size / _CELL), math.ceil((width + 2) / _CELL)

    def _fraction(self, row: float, column: float) -> tuple[float, float]:
        return column / (self._shape[1] - 1), 1 - row / (self._shape[0] - 1)

    def _put(self, place: Place, box: Place, lines: list[str], size: float, turned: bool = False) -> None:
        self._lettered[place[0] : place[0] + box[0], place[1] : place[1] + box[1]] = True
        middle = self._fraction(place[0] + (box[0] - 1) / 2, place[1] + (box[1] - 1) / 2)
        self._text(middle, lines, size, rotation=90 * turned)

    def _text(self, middle: tuple[float, float], lines: list[str], size: float, **style: Any) -> None:
        text = "\n".join(map(self._literal, lines))
        self._axes.text(
            *middle, text, transform=self._axes.transAxes, ha="center", va="center", fontsize=size, **style
        )

    def _name(self, patch: Patch) -> bool:
        largest, *others = patch.pieces()
        named = self._fit(patch, largest)
        for piece in others if named else ():
            self._fit(patch, piece)
        return named

    def _fit(self, patch: Patch, piece: Mask) -> bool:
        free = piece & ~self._lettered & ~self._inked
        for turned, size in ((turned, size) for turned in (False, True) for size in _SIZES if free.any()):
            for lines in patch.wrappings():
                height, width = self._box(lines, size)
                box = (width, height) if turned else (height, width)
                if place := roomiest(free, *box):
                    self._put(place, box, lines, size, turned)
                    return True
        return False

    def _near(self, centre: tuple[float, float], box: Place, gaps: range, avoid: Mask) -> Place | None:
        """Return the top left of a free box beside a point, as near to it as can be."""
        for gap in gaps:
            for down, right in ((-1, 0), (1, 0), (0, 1), (0, -1), (-1, 1), (-1, -1), (1, 1), (1, -1)):
                row = round(centre[0] - box[0] / 2 + down * (box[0] / 2 + gap) * bool(gap))
                column = round(centre[1] - box[1] / 2 + right * (box[1] / 2 + gap) * bool(gap))
                inside = 0 <= row <= self._shape[0] - box[0] and 0 <= column <= self._shape[1] - box[1]
                if inside and not avoid[row : row + box[0], column : column + box[1]].any():
                    return row, column
        return None

    def _label(self, centre: tuple[float, float], text: str, is_point: bool) -> None:
        size = _SIZES[is_point]
        box, gaps = self._box([text], size), range(2 * is_point, 6)
        for avoid in (self._lettered | self._inked, self._lettered):
            if place := self._near(centre, box, gaps, avoid):
                self._put(place, box, [text], size)
                return

    def _number(self, anchor: tuple[float, float], number: int, mask: Mask) -> None:
        """Ring the number inside its region or, if that is too thin, beside it with a pointer."""
        side = math.ceil(_KEY / _CELL)
        inside = roomiest(mask & ~self._lettered, side - 2, side - 2)
        place = (inside[0] - 1, inside[1] - 1) if inside else None
        for avoid in (self._lettered | self._inked, self._lettered):
            place = place or self._near(anchor, (side, side), range(5, 30, 2), avoid)
        row, column = place or (round(anchor[0] - side / 2), round(anchor[1] - side / 2))
        self._lettered[max(row, 0) : row + side, max(column, 0) : column + side] = True
        self._axes.annotate(
            str(number),
            self._fraction(*anchor),
            self._fraction(row + (side - 1) / 2, column + (side - 1) / 2),
            xycoords="axes fraction",
            ha="center",
            va="center",
            fontsize=6.5,
            bbox={"boxstyle": "circle,pad=0.18", "facecolor": "white", "edgecolor": "0.3", "linewidth": 0.5},
            arrowprops=None
            if inside
            else {"arrowstyle": "-", "linewidth": 0.5, "color": "0.3", "shrinkA": 0, "shrinkB": 0},
        )
