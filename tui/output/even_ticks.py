"""Fitting an axis to character cells, so that its round values lie a whole number of cells apart."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from thermoterm.tui.output.drawing import AxisScale, power_text, round_text

# Round steps, each with the share of the axis that is worth giving up to avoid it.
_STEPS = {1.0: 0.0, 2.0: 0.0, 5.0: 0.0, 2.5: 0.03, 4.0: 0.06, 3.0: 0.09, 1.5: 0.12}
_FEWEST_TICKS = 3


class CellAxis(NamedTuple):
    scale: AxisScale  # runs from the middle of the first cell to the middle of the last
    cells: int
    ticks: dict[int, str]  # by cell, counted from the low end


def on_cells(scale: AxisScale, most_cells: int, gaps: range, usual_gap: int) -> CellAxis:
    """Widen an axis by less than a cell at each end, and use as many cells as even ticks allow.

    Ticks are one of `gaps` cells apart. A log axis of under two decades cannot have even, round ticks.
    """
    is_short_log = scale.log and scale.high - scale.low < 2
    choices = [] if is_short_log else list(_choices(scale, most_cells, gaps, usual_gap))
    if not choices:
        ticks = scale.ticks(max(most_cells // usual_gap, 2))
        return CellAxis(scale, most_cells, {round(place * (most_cells - 1)): text for place, text in ticks})
    _, step, gap, first, last = min(choices)
    low, high = first * step / gap, last * step / gap
    texts = {}
    for n in range(math.ceil(first / gap), last // gap + 1):
        text = power_text(round(n * step)) if scale.log else round_text(n * step, step, max(-low, high))
        texts[n * gap - first] = text
    return CellAxis(replace(scale, low=low, high=high), last - first + 1, texts)


def _choices(
    scale: AxisScale, most_cells: int, gaps: range, usual_gap: int
) -> Iterator[tuple[float, float, int, int, int]]:
    """Yield a cost, a step, its length in cells, and the end cells counted from the value zero."""
    span = scale.high - scale.low
    power = math.floor(math.log10(span))
    for exponent in range(power - 2, power + 1):
        for mantissa, oddness in _STEPS.items():
            step = mantissa * 10.0**exponent
            if scale.log and not step.is_integer():
                continue
            for gap in gaps:
                first = math.floor(scale.low * gap / step + 1e-6)
                last = math.ceil(scale.high * gap / step - 1e-6)
                count = last // gap - math.ceil(first / gap) + 1
                if last - first < most_cells and count >= 2:
                    unused = 1 - span * gap / step / (most_cells - 1)
                    cost = unused + oddness + 0.06 * abs(math.log(gap / usual_gap))
                    cost += 0.03 * ((first % gap > 0) + (last % gap > 0))  # ticks at the ends read best
                    yield cost + (0.3 if count < _FEWEST_TICKS else 0.0), step, gap, first, last
