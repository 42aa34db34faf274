"""A plot's cursor: where it may stand, and the values that it reads there."""

from typing import NamedTuple

import numpy as np
from rich.text import Text

from thermoterm.tui.output.cells import EXTRAPOLATED
from thermoterm.tui.output.drawing import AxisScale, Curve
from thermoterm.tui.output.terminal_plot import TerminalPlot
from thermoterm.tui.output.text import safe, shown_text, wrapped

_REACH = 0.01  # of the x axis: a curve with no point this near the cursor has no value there


class _Reading(NamedTuple):
    value: float
    curve: Curve
    extrapolated: bool


def step_x(picture: TerminalPlot, x: float, steps: int) -> float:
    """Move the cursor by `steps` columns. On curves it lands on computed points, never between."""
    drawing = picture.drawing
    target = x + steps / (picture.canvas.width - 1)
    if drawing.plot.probe:
        return target
    points = drawing.x.fraction(np.concatenate([np.empty(0), *(curve.x for curve in drawing.curves)]))
    allowed = (points - x) * np.sign(steps) > 1e-9 if steps else np.isfinite(points)
    if not allowed.any():
        return x
    points = points[allowed]
    return float(points[np.argmin(np.abs(points - target))])


def readout(picture: TerminalPlot, cursor: tuple[float, float], width: int, most_lines: int) -> list[Text]:
    """Describe the cursor's place: what is stable there on a diagram, otherwise each curve's value."""
    drawing = picture.drawing
    x, y = drawing.x.value(cursor[0]), drawing.y.value(cursor[1])
    if drawing.plot.probe:
        found = drawing.plot.probe(drawing.x.conversion.undo(x), drawing.y.conversion.undo(y))
        line = f"{_coordinate(drawing.x, x)}, {_coordinate(drawing.y, y)}: {shown_text(found, drawing.units)}"
        return [Text(part, "bold") for part in wrapped(line, width)[:most_lines]]

    readings = _readings(picture, cursor[0])
    lines = [Text(f"{_coordinate(drawing.x, x)}:", "bold")]
    for value, curve, extrapolated in readings:
        name = curve.name, f"not bold {picture.key_of(curve).colour}"
        number = f" {value:.5g}{EXTRAPOLATED if extrapolated else ''} ", "not bold"
        item = Text.assemble(" ", name, number)
        if lines[-1].cell_len + item.cell_len > width + 1:
            lines.append(Text())
        lines[-1].append(item)
    if not readings:
        lines[0].append(" no value here")
    return lines[:most_lines]


def _readings(picture: TerminalPlot, x: float) -> list[_Reading]:
    """Return each curve's value at a fraction of the x axis, highest first."""
    readings = []
    for curve in picture.named_curves:
        if not len(curve.x):
            continue
        distance = np.nan_to_num(np.abs(picture.drawing.x.fraction(curve.x) - x), nan=np.inf)
        nearest = distance.argmin()
        if distance[nearest] < _REACH and np.isfinite(curve.y[nearest]):
            readings.append(_Reading(float(curve.y[nearest]), curve, bool(curve.extrapolated[nearest])))
    return sorted(readings, key=lambda reading: -reading.value)


def _coordinate(scale: AxisScale, value: float) -> str:
    return safe(f"{scale.name} = {value:.6g} {scale.conversion.label}".strip())
