"""The cells of a table as its file printed them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.finding import Diagnosis, Edit
from thermoterm.engine.checks.misprints import diagnose_number
from thermoterm.engine.thermo.curves import Tabulated

if TYPE_CHECKING:
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

TITLES = {"gef": "Φ", "dfH": "ΔfH", "dfG": "ΔfG", "logKf": "log Kf"}
_IN_KILOJOULES = ("H", "dfH", "dfG")
_PLACES = 10.0 ** np.arange(3, -8, -1)


def last_place(column: Sequence[float] | Array) -> float:
    """Return the largest power of ten that every value is a multiple of; 0 if none is."""
    values = np.asarray(column)
    multiples = values[np.isfinite(values)] / _PLACES[:, None]
    whole = (abs(multiples - multiples.round()) < 1e-3).all(axis=1) & multiples.round().any(axis=1)
    return float(_PLACES[whole.argmax()]) if whole.any() else 0.0


def extra_columns(record: Substance) -> dict[str, Array]:
    """Return what a table prints beside Cp, S and H, with T and line; a hand-edited mess gives nothing."""
    try:
        columns = {key: np.array(values, dtype=float) for key, values in record.extra["columns"].items()}
        shape = columns["T"].shape if "line" in columns else None
    except (KeyError, AttributeError, TypeError, ValueError):
        return {}
    return columns if all(column.ndim == 1 and column.shape == shape for column in columns.values()) else {}


def cell_line(record: Substance, T: float) -> int:
    """Return the line of the row at T, or 0 for a stored record, whose rows have moved."""
    columns = extra_columns(record)
    if not columns or record.file.endswith(".toml"):
        return 0
    rows = np.flatnonzero(columns["T"] == T)
    return int(np.nan_to_num(columns["line"][rows[0]])) if len(rows) else 0


def cell_edit(
    record: Substance, name: str, T: float, old: float, place: float, among: Sequence[float] = ()
) -> Edit:
    """Describe a cell, with its value unchanged as yet."""
    unit = 1e3 if name in _IN_KILOJOULES else 1.0
    decimals = max(0, round(-math.log10(place / unit))) if place else 6
    what = f"{TITLES.get(name, name)} at {T:g} K"
    return Edit(what, old, old, f".{decimals}f", tuple(among) or (old,), 0, cell_line(record, T), unit)


def diagnose_cell(record: Substance, name: str, row: int, expected: float, within: float) -> Diagnosis:
    """Explain a value of Cp, H or S that its neighbours put elsewhere."""
    assert isinstance(record.curve, Tabulated)
    zero = (record.dfH298 or 0.0) if name == "H" else 0.0
    column = (np.array(getattr(record.curve, name)) - zero).round(8)
    edit = cell_edit(record, name, record.curve.T[row], float(column[row]), last_place(column))
    return explained(edit, expected - zero, within)


def explained(edit: Edit, expected: float, within: float) -> Diagnosis:
    remark = f"{edit.what} should be about {expected / edit.unit:{edit.style}}."
    return diagnose_number("", edit.old, expected, within, edit.style, edit) or Diagnosis("", remark=remark)
