"""From printed rows to a tabulated curve, for JANAF files and spreadsheets."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.curves import Tabulated

PRINTED = ("gef", "dfH", "dfG", "logKf")  # columns that are kept for the checks
ROOM_SLACK = 0.2  # K; many tables write 298 for 298.15


class TableRow(NamedTuple):
    """In SI, with NaN for an empty cell."""

    line: int
    T: float
    Cp: float
    S: float
    H: float
    gef: float = math.nan
    dfH: float = math.nan
    dfG: float = math.nan
    logKf: float = math.nan


def tabulated(rows: Sequence[TableRow], H_shift: float = 0.0) -> Tabulated:
    """Build the curve from rows in rising T. Of several at one T, the first and last make a transition."""
    kept: list[TableRow] = []
    for _, group in groupby((row for row in rows if row.T > 0), key=lambda row: row.T):
        same_T = list(group)
        first, last = same_T[0], same_T[-1]
        kept.append(first)
        if (last.Cp, last.S, last.H) != (first.Cp, first.S, first.H):
            kept.append(last)
    if not kept:
        raise InputError("it has no row with T above 0 K, Cp, S and H")
    _, T, Cp, S, H, *_ = zip(*kept, strict=True)
    return Tabulated(T, Cp, tuple(round(value + H_shift, 6) for value in H), S)


def printed_columns(rows: Sequence[TableRow]) -> dict[str, list[float]]:
    """Return T, line numbers and the filled columns of `PRINTED`, for `check` to compare with the curve."""
    columns = {key: [getattr(row, key) for row in rows] for key in ("T", "line", *PRINTED)}
    return {key: values for key, values in columns.items() if not all(map(math.isnan, values))}


def at_room_temperature(rows: Sequence[TableRow]) -> TableRow | None:
    """Return the row at 298.15 K, which the table may give as 298 K."""
    near = [row for row in rows if abs(row.T - T_REF) < ROOM_SLACK]
    return min(near, key=lambda row: abs(row.T - T_REF), default=None)
