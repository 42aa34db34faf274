"""Plane geometry for the fields of a diagram."""

from collections.abc import Sequence

Point = tuple[float, float]
Limits = tuple[float, float]  # the lowest and highest value on an axis
_ON_THE_LINE = 1e-10


def rectangle(x: Limits, y: Limits) -> list[Point]:
    return [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]


def clipped(polygon: Sequence[Point], a: float, b: float, c: float) -> list[Point]:
    """Return the part of a convex polygon where a x + b y + c ≤ 0 (Sutherland and Hodgman)."""
    heights = [a * x + b * y + c for x, y in polygon]
    kept = []
    for i, ((x, y), height) in enumerate(zip(polygon, heights, strict=True)):
        (x0, y0), height0 = polygon[i - 1], heights[i - 1]
        if min(height0, height) < -_ON_THE_LINE and max(height0, height) > _ON_THE_LINE:
            share = height0 / (height0 - height)
            kept.append((x0 + share * (x - x0), y0 + share * (y - y0)))
        if height <= _ON_THE_LINE:
            kept.append((x, y))
    return kept


def sides(polygon: Sequence[Point]) -> list[tuple[Point, Point]]:
    """Return the start and end of each side."""
    return [(polygon[i - 1], point) for i, point in enumerate(polygon)]


def area(polygon: Sequence[Point]) -> float:
    """Return the area, which is negative if the corners run clockwise."""
    return sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides(polygon)) / 2


def transposed(polygon: Sequence[Point]) -> list[Point]:
    """Swap x and y, keeping the corners anticlockwise."""
    return [(y, x) for x, y in reversed(polygon)]
