"""The user's choices about one plot."""

from typing import NamedTuple

Window = tuple[float, float]


class PlotView(NamedTuple):
    series: frozenset[str] | None = None  # None for the plot's default series
    log_x: bool | None = None  # None for the plot's default scale
    log_y: bool | None = None
    x_name: str = ""  # the name of an axis in the plot's `other_x`; empty for its own
    x_zoom: Window = (0.0, 1.0)  # fractions of the whole axis
    y_zoom: Window = (0.0, 1.0)
    focus: str = ""  # the name of a series that stands out from the dimmed rest
