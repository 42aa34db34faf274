"""Plane geometry for fields."""

from collections.abc import Sequence

from thermoterm.engine.report import Point


def rectangle(x: Point, y: Point) -> list[Point]:
    return [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]


def clipped(polygon: Sequence[Point], a: float, b: float, c: float) -> list[Point]:
    """Return the part of a convex polygon where a x + b y + c ≤ 0 (Sutherland and Hodgman)."""
    heights = [a * x + b * y + c for x, y in polygon]
    kept = []
    for i, ((x, y), height) in enumerate(zip(polygon, heights, strict=True)):
        (x0, y0), before = polygon[i - 1], heights[i - 1]
        if min(before, height) < -1e-10 and max(before, height) > 1e-10:
            share = before / (before - height)
            kept.append((x0 + share * (x - x0), y0 + share * (y - y0)))
        if height <= 1e-10:
            kept.append((x, y))
    return kept


def sides(polygon: Sequence[Point]) -> list[tuple[Point, Point]]:
    return [(polygon[i - 1], point) for i, point in enumerate(polygon)]


def area(polygon: Sequence[Point]) -> float:
    """Positive if the corners run anticlockwise."""
    return sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides(polygon)) / 2
