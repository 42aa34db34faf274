"""Choosing the ranges of a predominance diagram so that every field shows."""

import math

import numpy as np

from thermoterm.engine.diagrams.polygons import sides
from thermoterm.engine.diagrams.predominance import Field, Rivals, Window
from thermoterm.engine.report import Point

FAR = 1000.0  # no log p lies beyond this
_MARGIN = 0.15
_LEAST_MARGIN = 2.0
_COLD_SHARE = 0.25  # of a boundary over T; it plunges at its cold end, which would squeeze the rest


def worth_showing(rivals: Rivals, span: Point | None) -> Rivals:
    """Keep each condensed form that is stable anywhere, and each gas that is in a practical atmosphere."""
    practical = [axis.practical for axis in rivals.atmosphere.axes]
    gases = [f.substance for f in rivals.fields((span or practical[0], practical[-1])) if f.substance.is_gas]
    kept = rivals.keeping([*gases, *(s for s in rivals.substances if not s.is_gas)])
    return kept.keeping([f.substance for f in kept.fields(_everywhere(span))]) if kept.substances else kept


def fitting_window(rivals: Rivals, span: Point | None, given: list[Point | None]) -> Window:
    """`given` has the limits, if any, that the user set for each axis of a potential."""
    everywhere = _everywhere(span)
    window = (span or given[0] or everywhere[0], given[-1] or everywhere[1])
    if all(given):
        return window
    fields = rivals.fields(window)
    points = _along_boundaries(fields) if span else _corners(fields)
    x, y = np.array(points or [(0.0, 0.0)]).T
    return span or given[0] or _padded(x.min(), x.max()), given[-1] or _padded(y.min(), y.max())


def _everywhere(span: Point | None) -> Window:
    return span or (-FAR, FAR), (-FAR, FAR)


def _corners(fields: list[Field]) -> list[Point]:
    """Return the points where three fields meet; of parallel boundaries, the points nearest to 1 bar."""
    corners = [point for field in fields for point in field.polygon if max(map(abs, point)) < FAR - 1e-6]
    if corners:
        return corners
    nearest = []
    for start, end in np.array(
        [side for field in fields for side in sides(field.polygon) if side[0] != side[1]]
    ):
        along = end - start
        point = start - along * (start @ along) / (along @ along)
        nearest += [(float(point[0]), float(point[1]))] * bool(np.abs(point).max() < FAR - 1e-6)
    return nearest


def _along_boundaries(fields: list[Field]) -> list[Point]:
    points = []
    for field in fields:
        if inner := [(T, y) for T, y in field.polygon if abs(y) < FAR]:
            low, high = min(inner)[0], max(inner)[0]
            points += [(T, y) for T, y in inner if low + _COLD_SHARE * (high - low) <= T]
    return points


def _padded(low: float, high: float) -> Point:
    margin = max(_MARGIN * (high - low), _LEAST_MARGIN)
    low, high = low - margin, high + margin
    if -(high - low) < high < 0:
        high = 0.0  # 1 bar is a useful landmark, if it is near
    step = 1 if high - low < 15 else 2 if high - low < 40 else 5
    return float(step * math.floor(low / step)), float(step * math.ceil(high / step))
