"""What is written on a plot, and finding room for it on a grid of terminal cells or of a figure's area."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from thermoterm.tui.output.drawing import Array, Curve, Drawing
from thermoterm.tui.output.text import shown_text

Mask = NDArray[np.bool_]
Place = tuple[int, int]  # row from the top, column


class Patch:
    """A region on a grid whose outer cells are centred on the ends of the axes."""

    def __init__(self, name: str, outlines: list[Array], shape: Place) -> None:
        self.name, self._outlines, self._shape = name, outlines, shape
        self._sides = np.vstack(outlines).T, np.vstack([np.roll(own, 1, axis=0) for own in outlines]).T
        # The frame is itself an outline, so the outer cells are tested a little inside it.
        rows, columns = (np.linspace(0, 1, n).clip(1e-4, 1 - 1e-4) for n in shape)
        cuts = self._cuts(1 - rows)
        passed = np.zeros((shape[0], shape[1] + 1), int)
        np.add.at(passed, (np.arange(shape[0])[:, None], np.searchsorted(columns, cuts)), 1)
        self.mask: Mask = passed.cumsum(axis=1)[:, :-1] % 2 == 1

    def wrappings(self) -> Iterator[list[str]]:
        """Yield the name on one line, then on more and more, broken before a plus."""
        parts = self.name.split(" + ")
        for count in sorted({-(-len(parts) // lines) for lines in range(1, len(parts) + 1)}, reverse=True):
            yield ["+ " * bool(i) + " + ".join(parts[i : i + count]) for i in range(0, len(parts), count)]

    def pieces(self) -> list[Mask]:
        """Return the parts that do not touch, largest first."""
        if len(self._outlines) < 2:
            return [self.mask]
        left, found = self.mask.copy(), []
        while left.any():
            found.append(_flooded(left))
            left &= ~found[-1]
        return sorted(found, key=lambda piece: -piece.sum()) or [self.mask]

    def anchor(self) -> tuple[float, float] | None:
        """Return a row and column inside the region, however thin it is; None if it is out of view."""
        if (place := roomiest(self.mask, 2, 2)) is not None:
            return place[0] + 0.5, place[1] + 0.5
        heights = np.concatenate([outline[:, 1] for outline in self._outlines]).clip(0, 1)
        shares = np.linspace(0.05, 0.95, 19)
        y = heights.min() + shares * np.ptp(heights)
        cuts = self._cuts(y).clip(0, 1)
        left, right = cuts[:, 0::2], cuts[:, 1::2]
        room = (right - left) * (shares * (1 - shares) * np.ptp(heights))[:, None]
        if not room.any():
            return None
        k, run = np.unravel_index(room.argmax(), room.shape)
        x = (left[k, run] + right[k, run]) / 2
        return float((1 - y[k]) * (self._shape[0] - 1)), float(x * (self._shape[1] - 1))

    def _cuts(self, y: Array) -> Array:
        """Return the x, in order, at which each level line enters and leaves; infinity pads the rows."""
        (x0, y0), (x1, y1) = self._sides
        crossed = (y0 <= y[:, None]) != (y1 <= y[:, None])
        x = x0 + (y[:, None] - y0) / np.where(y1 == y0, 1.0, y1 - y0) * (x1 - x0)
        cuts: Array = np.sort(np.where(crossed, x, np.inf), axis=1)[:, : crossed.sum(axis=1).max()]
        return cuts


def outlines_of(drawing: Drawing) -> list[tuple[str, list[Array]]]:
    """Return each region's outlines, as fractions of the axes."""
    found = []
    for region in drawing.plot.regions:
        outlines = []
        for polygon in filter(len, region.polygons):
            pairs = zip((drawing.x, drawing.y), zip(*polygon, strict=True), strict=True)
            points = np.column_stack([scale.fraction(scale.shown(values)) for scale, values in pairs])
            outlines.append(np.nan_to_num(points, nan=-1e3))  # zero and below, on a log axis
        found += [(shown_text(region.name, drawing.units), outlines)] * bool(outlines)
    return found


def patches(drawing: Drawing, shape: Place) -> list[Patch]:
    return [Patch(name, outlines, shape) for name, outlines in outlines_of(drawing)]


def marked_points(drawing: Drawing) -> Iterator[tuple[float, float, str, bool]]:
    """Yield each label in view: its fractions of the axes, its text, and whether it marks a point."""
    for label in drawing.plot.labels:
        x, y = (float(s.fraction(s.shown(v))) for s, v in ((drawing.x, label.x), (drawing.y, label.y)))
        if 0 <= x <= 1 and 0 <= y <= 1:
            yield (
                x,
                y,
                shown_text(label.text, drawing.units) or f"{float(drawing.y.shown(label.y)):.1f}",
                not label.text,
            )


def markers_among(curves: list[Curve]) -> Curve | None:
    """Return the one set of points among lines, if there is one; its marker is enough to identify it."""
    points = [curve for curve in curves if curve.style == "points"]
    return points[0] if len(points) == 1 and any(curve.style == "line" for curve in curves) else None


def roomiest(free: Mask, height: int, width: int, aspect: int = 1) -> Place | None:
    """Return the top left of the box that fits with most room round it. A row is `aspect` columns tall."""
    if free.sum() < height * width:
        return None
    sums = np.zeros((free.shape[0] + 1, free.shape[1] + 1), int)
    sums[1:, 1:] = free.cumsum(axis=0).cumsum(axis=1)
    best = None
    for margin in range(max(free.shape)):
        above = margin // aspect
        h, w = height + 2 * above, width + 2 * margin
        if h > free.shape[0] or w > free.shape[1]:
            break
        fits = sums[h:, w:] - sums[:-h, w:] - sums[h:, :-w] + sums[:-h, :-w] == h * w
        if not fits.any():
            break
        best = fits, above, margin
    if best is None:
        return None
    places = np.argwhere(best[0]) + best[1:]
    row, column = places[(((places - places.mean(axis=0)) * (aspect, 1)) ** 2).sum(axis=1).argmin()].tolist()
    return row, column


def _flooded(mask: Mask) -> Mask:
    """Return what is joined to the first cell of a mask, spreading along whole runs of cells."""
    piece = np.zeros_like(mask)
    piece.flat[mask.argmax()] = True
    across, down = np.cumsum(~np.pad(mask, ((0, 0), (1, 0)))), np.cumsum(~np.pad(mask.T, ((0, 0), (1, 0))))
    runs = across.reshape(len(mask), -1)[:, 1:], down.reshape(len(mask.T), -1)[:, 1:].T
    size = 0
    while size < (size := int(piece.sum())):
        for run in runs:
            piece = mask & np.isin(run, run[piece])
    return piece
