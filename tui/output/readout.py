"""A plot's cursor: where it may stand, and the values there."""

import numpy as np
from rich.text import Text

from thermoterm.tui.output.cells import EXTRAPOLATED
from thermoterm.tui.output.drawing import Scale
from thermoterm.tui.output.terminal_plot import TerminalPlot
from thermoterm.tui.output.text import safe, shown_text
from thermoterm.tui.output.text_table import wrapped


def step_x(picture: TerminalPlot, x: float, steps: int) -> float:
    """Move by columns. On curves, land on a computed point, so that no value read is interpolated."""
    drawing, column = picture.drawing, 1 / (picture.width - 1)
    target = x + steps * column
    points = drawing.x.fraction(np.concatenate([np.empty(0), *(curve.x for curve in drawing.curves)]))
    ahead = points[(points - x) * np.sign(steps) > 1e-9] if steps else points[np.isfinite(points)]
    if drawing.plot.probe:
        return target
    return float(ahead[np.argmin(np.abs(ahead - target))]) if len(ahead) else x


def readout(picture: TerminalPlot, cursor: tuple[float, float], width: int, most: int) -> list[Text]:
    drawing = picture.drawing
    x, y = drawing.x.value(cursor[0]), drawing.y.value(cursor[1])
    if drawing.plot.probe:
        found = drawing.plot.probe(drawing.x.conversion.undo(x), drawing.y.conversion.undo(y))
        line = f"{_stated(drawing.x, x)}, {_stated(drawing.y, y)}: {shown_text(found, drawing.units)}"
        return [Text(part, "bold") for part in wrapped(line, width)[:most]]
    readings = []
    for curve in picture.named:
        distance = np.nan_to_num(np.abs(drawing.x.fraction(curve.x) - cursor[0]), nan=np.inf)
        if len(distance) and distance.min() < 0.01 and np.isfinite(curve.y[at := distance.argmin()]):
            readings.append((float(curve.y[at]), curve, EXTRAPOLATED * bool(curve.extrapolated[at])))
    lines = [Text(f"{_stated(drawing.x, x)}:", "bold")]
    for value, curve, mark in sorted(readings, key=lambda reading: -reading[0]):
        item = Text.assemble(
            " ", (curve.name, f"not bold {picture.key(curve)[1]}"), (f" {value:.5g}{mark} ", "not bold")
        )
        if lines[-1].cell_len + item.cell_len > width + 1:
            lines.append(Text())
        lines[-1].append(item)
    if not readings:
        lines[0].append(" no value here")
    return lines[:most]


def _stated(scale: Scale, value: float) -> str:
    return safe(f"{scale.name} = {value:.6g} {scale.conversion.label}".strip())
