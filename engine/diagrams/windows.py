"""Choosing the ranges of a predominance diagram's axes so that every field shows."""

import math

import numpy as np

from thermoterm.engine.diagrams.competing_phases import CompetingPhases, StabilityField, Window
from thermoterm.engine.diagrams.polygons import Limits, Point, sides
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance

LARGEST_LOG = 1000.0  # no axis of log10(p/bar) goes beyond ± this
_WIDEST = (-LARGEST_LOG, LARGEST_LOG)
_HIGHEST_LOG = 1.0  # by default, no pressure or activity goes beyond this
_MARGIN = 0.15  # of the range that the boundaries cover
_LEAST_MARGIN = 2.0  # decades
# A boundary over T plunges at its cold end. So much of it is ignored, or it would squeeze the other fields.
_COLD_SHARE = 0.25


def worth_showing(phases: CompetingPhases, span: Span | None) -> CompetingPhases:
    """Keep the condensed phases that are stable at any pressure, and the gases stable at a practical one.

    `span` is the range of temperature, where T is an axis.
    """
    if not phases.substances:
        return phases
    practical = [axis.practical_limits for axis in phases.atmosphere.axes]
    practical_fields = phases.fields((span or practical[0], practical[-1]))
    gases = [field.substance for field in practical_fields if field.substance.is_gas]
    kept = phases.only([*gases, *phases.condensed])
    if not kept.substances:
        return kept
    return kept.only([field.substance for field in kept.fields((span or _WIDEST, _WIDEST))])


def fitting_window(phases: CompetingPhases, span: Span | None, typed: list[Limits | None]) -> Window:
    """Return ranges that show the fields up to 10 bar, or at any pressure if that leaves no boundary.

    `typed` has the user's limits, or None, for each log axis.
    """
    whole, axes = _whole_window(phases, span, typed), phases.atmosphere.axes
    x, y = (
        limits if given or len(axis.materials) > 1 else _practical(limits)
        for limits, given, axis in zip(whole, (span or typed[0], typed[-1]), (axes[0], axes[-1]), strict=True)
    )
    return (x, y) if len({field.substance.formula for field in phases.fields((x, y))}) > 1 else whole


def only_above(phases: CompetingPhases, window: Window, span: Span | None) -> list[Substance]:
    """Return the compounds that have no field in a window only because it stops at 10 bar."""
    x, y = ((low, LARGEST_LOG if high == _HIGHEST_LOG else high) for low, high in window)
    drawn = {field.substance.formula for field in phases.fields(window)}
    beyond = [field.substance for field in phases.fields((span or x, y))]
    return list(dict.fromkeys(substance for substance in beyond if substance.formula not in drawn))


def _practical(limits: Limits) -> Limits:
    low, high = limits
    return (min(low, -2 * _LEAST_MARGIN), _HIGHEST_LOG) if high > _HIGHEST_LOG else limits


def _whole_window(phases: CompetingPhases, span: Span | None, typed: list[Limits | None]) -> Window:
    x_limits, y_limits = span or typed[0], typed[-1]
    if x_limits and y_limits:
        return x_limits, y_limits
    fields = phases.fields((x_limits or _WIDEST, y_limits or _WIDEST))
    points = _warm_boundary_points(fields) if span else _landmarks(fields)
    x, y = np.array(points or [(0.0, 0.0)]).T
    return x_limits or _with_margins(x.min(), x.max()), y_limits or _with_margins(y.min(), y.max())


def _landmarks(fields: list[StabilityField]) -> list[Point]:
    """Return the corners of isothermal fields; if the boundaries are parallel, their points nearest 1 bar."""
    corners = [point for field in fields for point in field.polygon if _is_inside(point)]
    if corners:
        return corners
    nearest = []
    for field in fields:
        nearest += [_nearest_to_origin(start, end) for start, end in sides(field.polygon) if start != end]
    return [point for point in nearest if _is_inside(point)]


def _is_inside(point: Point) -> bool:
    return max(map(abs, point)) < LARGEST_LOG - 1e-6


def _nearest_to_origin(first: Point, second: Point) -> Point:
    """Return the point of the line through two points that is nearest to (0, 0)."""
    start = np.array(first)
    along = np.array(second) - start
    x, y = start - along * (start @ along) / (along @ along)
    return float(x), float(y)


def _warm_boundary_points(fields: list[StabilityField]) -> list[Point]:
    points = []
    for field in fields:
        if boundary := [(T, y) for T, y in field.polygon if abs(y) < LARGEST_LOG]:
            low, high = min(boundary)[0], max(boundary)[0]
            points += [(T, y) for T, y in boundary if low + _COLD_SHARE * (high - low) <= T]
    return points


def _with_margins(low: float, high: float) -> Limits:
    """Widen a range of log10 values, and round it outwards."""
    margin = max(_MARGIN * (high - low), _LEAST_MARGIN)
    low, high = low - margin, high + margin
    if -(high - low) < high < 0:
        high = 0.0  # 1 bar is a useful landmark, if it is near
    if high - low < 15:
        step = 1
    elif high - low < 40:
        step = 2
    else:
        step = 5
    return float(step * math.floor(low / step)), float(step * math.ceil(high / step))
