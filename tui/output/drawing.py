"""A plot in the user's units and view, with limits and ticks: what the terminal and figures both draw."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermoterm.engine.report import Axis, Plot, Series
from thermoterm.engine.units.display import Conversion, Units
from thermoterm.tui.output.plot_view import PlotView, Window
from thermoterm.tui.output.text import safe, shown_text

Array = NDArray[np.float64]
_HUGE = 1e150  # so that no difference or product of two plotted values overflows
_DECADES = 12  # a log axis shows no more than this, unless the plot sets its limits


@dataclass(frozen=True)
class Scale:
    """One axis. `low` and `high` are in shown units, or their logarithms."""

    name: str
    conversion: Conversion
    log: bool
    low: float = 0.0
    high: float = 1.0

    @property
    def title(self) -> str:
        return safe(f"{self.name} [{self.conversion.label}]" if self.conversion.label else self.name)

    def shown(self, values: Any) -> Array:
        """Convert SI values; what cannot be drawn becomes NaN."""
        with np.errstate(all="ignore"):
            converted = np.asarray(self.conversion.apply(np.array(values, dtype=float)))
        return np.where(np.abs(converted) < _HUGE, converted, np.nan)

    def position(self, shown: Array) -> Array:
        return np.log10(np.where(shown > 0, shown, np.nan)) if self.log else shown

    def fraction(self, shown: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.clip((self.position(shown) - self.low) / (self.high - self.low), -1e9, 1e9)

    def value(self, fraction: float) -> float:
        position = self.low + fraction * (self.high - self.low)
        return 10**position if self.log else position

    def fitted(self, values: list[Array], limits: Window | None, margin: float) -> "Scale":
        ends = self.position(self.shown(limits)) if limits else np.array([np.nan])
        if not np.isfinite(ends).all():
            ends = self.position(np.concatenate([np.empty(0), *values]))
            ends = ends[np.isfinite(ends)]
            if self.log and len(ends) and margin:
                ends = np.maximum(ends, ends.max() - _DECADES)
        else:
            margin = 0.0
        low, high = (float(ends.min()), float(ends.max())) if len(ends) else (0.0, 1.0)
        if high - low <= max(1e-9 * abs(high), 1 / _HUGE):
            pad = 0.5 if self.log or abs(high) < 1e-100 else 0.05 * abs(high)
        else:
            pad = margin * (high - low)
        return replace(self, low=low if low == 0 < high and not self.log else low - pad, high=high + pad)

    def zoomed(self, window: Window) -> "Scale":
        low, high = (self.low + fraction * (self.high - self.low) for fraction in window)
        return replace(self, low=low, high=high) if high > low else self

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Return about `most` round values, as (fraction of the axis, text)."""
        if self.log and self.high - self.low >= 1.5:
            step = max(math.ceil((self.high - self.low) / most), 1)
            powers = range(math.ceil(self.low / step - 1e-9) * step, math.floor(self.high + 1e-9) + 1, step)
            values = [(10.0**p, f"{10.0**p:g}" if -3 < p < 4 else f"1e{p}") for p in powers]
        else:
            values = _round_values(self.value(0), self.value(1), most)
        fractions = self.fraction(np.array([value for value, _ in values]))
        return [
            (f, text)
            for f, (_, text) in zip(fractions.tolist(), values, strict=True)
            if -1e-9 <= f <= 1 + 1e-9
        ]


def _round_values(low: float, high: float, most: int) -> list[tuple[float, str]]:
    rough = (high - low) / max(most, 2)
    if not rough > 0:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * m for m in (1, 2, 2.5, 5, 10, 20) if power * m >= rough)
    digits = min(max(6, math.ceil(math.log10(max(abs(low), abs(high)) / step)) + 2), 15)
    first = math.ceil(low / step - 1e-9)
    return [(i * step, f"{i * step:.{digits}g}") for i in range(first, first + most + 2)]


class Curve(NamedTuple):
    name: str
    style: str
    x: Array  # in shown units
    y: Array
    extrapolated: NDArray[np.bool_]


class Drawing(NamedTuple):
    plot: Plot
    x: Scale
    y: Scale
    curves: list[Curve]
    marks: list[tuple[float, str]]  # x in shown units
    units: Units


def chosen_series(plot: Plot, view: PlotView) -> list[Series]:
    wanted = view.series
    if wanted is None or wanted.isdisjoint(series.name for series in plot.series):
        return [series for series in plot.series if series.shown]
    return [series for series in plot.series if series.name in wanted or series.style == "edge"]


def prepare(plot: Plot, view: PlotView, units: Units) -> Drawing:
    x_axis, shared_x = next((pair for pair in plot.other_x if pair[0].name == view.x_name), (plot.x, None))
    x, y = _scale(x_axis, view.log_x, units), _scale(plot.y, view.log_y, units)
    curves = []
    for series in chosen_series(plot, view):
        own = _scale(replace(plot.y, molar_mass=series.molar_mass), None, units) if series.molar_mass else y
        xs, ys = x.shown(series.x if shared_x is None else shared_x), own.shown(series.y)
        beyond = (
            np.zeros(len(ys), bool) if series.extrapolated is None else np.array(series.extrapolated, bool)
        )
        curves.append(Curve(shown_text(series.name, units), series.style, xs, ys, beyond))
    x = x.fitted([curve.x for curve in curves], x_axis.limits, margin=0.0).zoomed(view.x_zoom)
    # Zooming along x refits y to what is left in view, except on a map.
    visible = [curve.y[_near_view(x.fraction(curve.x))] for curve in curves]
    y = y.fitted(visible, plot.y.limits, margin=0.02).zoomed(view.y_zoom)
    marks = (
        [] if shared_x is not None else [(float(x.shown(m.x)), shown_text(m.text, units)) for m in plot.marks]
    )
    return Drawing(
        plot, x, y, curves, [mark for mark in marks if 0 <= x.fraction(np.array(mark[0])) <= 1], units
    )


def _near_view(fractions: Array) -> NDArray[np.bool_]:
    """Flag the points in view, and the ends of every segment that reaches into it."""
    inside = (fractions >= 0) & (fractions <= 1)
    reaches = (np.minimum(fractions[:-1], fractions[1:]) < 1) & (
        np.maximum(fractions[:-1], fractions[1:]) > 0
    )
    inside[:-1] |= reaches
    inside[1:] |= reaches
    return inside


def _scale(axis: Axis, log: bool | None, units: Units) -> Scale:
    return Scale(
        shown_text(axis.name, units),
        units.conversion(axis.unit, axis.molar_mass),
        axis.log if log is None else log,
    )
