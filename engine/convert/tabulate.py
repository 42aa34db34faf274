"""A curve as a table whose rows are close enough to interpolate."""

from dataclasses import replace
from itertools import pairwise

from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.convert.refit import source_cuts
from thermoterm.engine.thermo.curves import Tabulated
from thermoterm.engine.thermo.substance import State, Substance
from thermoterm.engine.units.ranges import round_grid

_STEP = 100.0  # K
_MARGIN = 0.01  # interpolation may miss by this share of the tolerance; more rows cost little
_FINEST = 1.0  # K; the least distance between rows


def tabulated(source: Substance, low: float, high: float, tolerance: float) -> Substance:
    """Return the substance as a table at 1 bar, with two rows wherever it steps."""
    curve, cuts = source.require_curve(), source_cuts(source, low, high)
    steps = [cut.T for cut in cuts if not cut.smooth]
    rows: list[State] = []
    for start, end in pairwise([low, *steps, high]):
        if isinstance(curve, Tabulated):
            inner = list(curve.T)
        else:
            inner = [T_REF, *round_grid(start, end, min(int((end - start) / _STEP) + 1, 200))]
        rows.append(source.state(start, extrapolate=True, above=True))
        for T in sorted({end, *(T for T in inner if start < T < end)} - {start}):
            state = source.state(T, extrapolate=True)
            rows += (
                [state] if isinstance(curve, Tabulated) else _rows_up_to(state, rows[-1], source, tolerance)
            )
    return replace(source, curve=_table(rows), P0=BAR)


def _rows_up_to(last: State, first: State, source: Substance, tolerance: float) -> list[State]:
    """Return the rows after `first`, halving the step where interpolation would miss."""
    if last.T - first.T < 2 * _FINEST:
        return [last]
    middle = source.state(float(round((first.T + last.T) / 2)))
    _, H, S = _table([first, last]).at(middle.T)
    if max(abs(H - middle.H), middle.T * abs(S - middle.S)) <= _MARGIN * tolerance * abs(middle.Cp):
        return [last]
    return _rows_up_to(middle, first, source, tolerance) + _rows_up_to(last, middle, source, tolerance)


def _table(rows: list[State]) -> Tabulated:
    T, Cp, H, S, _ = zip(*rows, strict=True)
    return Tabulated(T, Cp, H, S)
