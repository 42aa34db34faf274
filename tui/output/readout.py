"""A plot's cursor: where it may stand, and the values that it reads there."""

from typing import NamedTuple

import numpy as np
from rich.text import Text

from thermoterm.tui.output.cells import ESTIMATED, EXTRAPOLATED
from thermoterm.tui.output.drawing import AxisScale, Curve
from thermoterm.tui.output.terminal_plot import TerminalPlot
from thermoterm.tui.output.text import safe, shown_text, wrapped

_REACH = 0.01  # of the x axis: a curve with no point this near the cursor has no value there


class _Reading(NamedTuple):
    value: float
    curve: Curve
    marks: str  # that it is extrapolated or estimated


def step_x(picture: TerminalPlot, x: float, steps: int) -> float:
    """Move the cursor by `steps` columns. On curves it lands on computed points, never between."""
    drawing = picture.drawing
    target = x + steps / (picture.canvas.width - 1)
    if drawing.plot.regions:
        return target
    points = drawing.x.fraction(np.concatenate([np.empty(0), *(curve.x for curve in drawing.curves)]))
    allowed = (points - x) * np.sign(steps) > 1e-9 if steps else np.isfinite(points)
    if not allowed.any():
        return x
    points = points[allowed]
    return float(points[np.argmin(np.abs(points - target))])


def readout(
    picture: TerminalPlot, cursor: tuple[float, float | None], width: int, most_lines: int
) -> list[Text]:
    """Describe the cursor's place: what is stable there if it has a y, otherwise the curves' values."""
    drawing = picture.drawing
    x = drawing.x.value(cursor[0])
    if drawing.plot.probe and cursor[1] is not None:
        y = drawing.y.value(cursor[1])
        found = drawing.plot.probe(drawing.x.conversion.undo(x), drawing.y.conversion.undo(y))
        line = shown_text(found, drawing.units)
        if not drawing.plot.triangle:  # whose probe gives the composition itself
            line = f"{_coordinate(drawing.x, x)}, {_coordinate(drawing.y, y)}: {line}"
        return [Text(part, "bold") for part in wrapped(line, width)[:most_lines]]

    readings = _readings(picture, cursor[0])
    lines = [Text(f"{_coordinate(drawing.x, x)}:", "bold")]
    items = [
        Text.assemble(
            " ", (curve.name, f"not bold {picture.colour_of(curve)}"), (f" {value:.5g}{marks} ", "not bold")
        )
        for value, curve, marks in readings
    ]
    if drawing.focused and readings:
        point = drawing.x.conversion.undo(x), drawing.y.conversion.undo(readings[0].value)
        for scale in drawing.plot.scales:
            items.append(Text.assemble((f" log {safe(scale.name)} {scale.log_at(*point):.2f} ", "not bold")))
    for item in items:
        if lines[-1].cell_len + item.cell_len > width + 1:
            lines.append(Text())
        lines[-1].append(item)
    if not readings:
        lines[0].append(" no value here")
    return lines[:most_lines]


def _readings(picture: TerminalPlot, x: float) -> list[_Reading]:
    """Return the value at a fraction of the x axis of the curve in focus, or else of each, highest first."""
    drawing, readings = picture.drawing, []
    for curve in [drawing.focused] if drawing.focused else picture.named_curves:
        if not len(curve.x):
            continue
        distance = np.nan_to_num(np.abs(drawing.x.fraction(curve.x) - x), nan=np.inf)
        nearest = distance.argmin()
        if distance[nearest] < _REACH and np.isfinite(curve.y[nearest]):
            marks = EXTRAPOLATED if curve.extrapolated[nearest] else ""
            marks += ESTIMATED if curve.estimated[nearest] else ""
            value = float(curve.y[nearest])
            if distance[nearest] > 1e-9 and curve.style == "line":  # a table's row may lie between points
                value = _between_points(picture, curve, x, value)
            readings.append(_Reading(value, curve, marks))
    return sorted(readings, key=lambda reading: -reading.value)


def _between_points(picture: TerminalPlot, curve: Curve, x: float, nearest_value: float) -> float:
    places = picture.drawing.x.fraction(curve.x)
    value = float(np.interp(x, places, curve.y)) if (np.diff(places) >= 0).all() else np.nan
    return value if np.isfinite(value) else nearest_value


def _coordinate(scale: AxisScale, value: float) -> str:
    return safe(f"{scale.name} = {value:.6g} {scale.conversion.label}".strip())
