"""The user's choices about one plot."""

from typing import NamedTuple

Window = tuple[float, float]


class PlotView(NamedTuple):
    series: frozenset[str] | None = None  # None: those that the plot shows at first
    log_x: bool | None = None  # None: as the plot says
    log_y: bool | None = None
    x_name: str = ""  # one of the plot's `other_x`
    x_zoom: Window = (0.0, 1.0)  # fractions of the whole axis
    y_zoom: Window = (0.0, 1.0)
