"""Rules on the columns that a table derives from others: Φ, ΔfH, ΔfG and log Kf."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.misprints import LOST_SIGN
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.table_cells import TITLES, cell_edit, cell_line, explained, last_place
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.thermo.curves import Tabulated

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.curves import Array
    from thermoterm.engine.thermo.substance import Substance

_FORMATION = ("dfH", "dfG", "logKf")
_R_LN10 = R * math.log(10)
_OLD_R = 1e-4  # relative; tables were computed with earlier values of the gas constant


@rule("table-sign", "error", 0, "rows")
def table_sign(survey: Survey, tolerance: float) -> Faults:
    """ΔfH, ΔfG and log Kf have the signs that the rows around them prove."""
    for record, columns in survey.columns:
        lost = restored_signs(record, columns)
        for row, names in lost.items() if len(lost) > tolerance else ():
            T = float(columns["T"][row])
            printed = [name for name in _FORMATION if name in columns and math.isfinite(columns[name][row])]
            among = [float(columns[name][row]) for name in printed]
            cells = (cell_edit(record, n, T, columns[n][row], last_place(columns[n]), among) for n in names)
            edits = tuple(
                e._replace(new=-e.old, position=printed.index(n)) for e, n in zip(cells, names, strict=True)
            )
            why = Diagnosis(LOST_SIGN.cause, "; ".join(map(str, edits)), edits)
            message = f"At {T:g} K, {' and '.join(TITLES[name] for name in names)} must be negative."
            yield Fault(record, message, None, T, names[0], diagnosis=why, line=cell_line(record, T))


@rule("log-kf", "error", 0.005, "of log Kf", error_from=0.05)
def log_kf(survey: Survey, tolerance: float) -> Faults:
    """log Kf = −ΔfG/(RT ln 10)."""
    for record, printed in survey.columns:
        if "dfG" in printed and "logKf" in printed:
            columns = _with_signs(record, printed)
            T, logK = columns["T"], columns["logKf"]
            from_G = -columns["dfG"] / (_R_LN10 * np.where(T > 0, T, np.nan))
            sizes = abs(logK - from_G) - _OLD_R * abs(from_G)
            for row in np.flatnonzero(np.isfinite(sizes) & (sizes > tolerance)).tolist():
                rounding = (last_place(logK) + last_place(columns["dfG"]) / (_R_LN10 * T[row])) / 2
                if sizes[row] - rounding > tolerance:
                    name, why = _log_kf_culprit(record, columns, from_G, row, 2 * rounding)
                    message = f"At {T[row]:g} K, log Kf is {logK[row]:.6g}, but ΔfG gives {from_G[row]:.6g}."
                    size, line = sizes[row] - rounding, cell_line(record, T[row])
                    yield Fault(record, message, size, T[row], name, diagnosis=why, line=line)


@rule("table-gibbs", "error", 0.005, "R", error_from=0.05)
def table_gibbs(survey: Survey, tolerance: float) -> Faults:
    """The column Φ = −[G − H(298.15)]/T agrees with S and H."""
    for record, columns in survey.columns:
        if "gef" in columns and record.covers(T_REF):
            for row, expected, within in _wrong_gef(record, columns, tolerance):
                T, printed = float(columns["T"][row]), float(columns["gef"][row])
                message = f"At {T:g} K, Φ is {printed:.6g} J/(mol K), but S and H give {expected:.6g}."
                edit = cell_edit(record, "gef", T, printed, last_place(columns["gef"]))
                at_fault = printed < 0 or _is_kink(columns["T"], columns["gef"], row, expected)
                why = explained(edit, expected, within) if at_fault else None
                size = (abs(printed - expected) - within) / R
                yield Fault(record, message, size, T, "gef", diagnosis=why, line=cell_line(record, T))


def restored_signs(record: Substance, columns: dict[str, Array]) -> dict[int, list[str]]:
    """Return, by row, the columns whose minus sign the reader proved lost."""
    lost: dict[int, list[str]] = {}
    restored = record.extra.get("restored")
    for item in restored if isinstance(restored, list | tuple) else ():
        if isinstance(item, list | tuple) and len(item) == 2 and item[1] in _FORMATION and item[1] in columns:
            for row in np.flatnonzero(columns["line"] == item[0]).tolist():
                if 0 < columns[item[1]][row] < math.inf:
                    lost.setdefault(row, []).append(item[1])
    return lost


def _with_signs(record: Substance, printed: dict[str, Array]) -> dict[str, Array]:
    columns = dict(printed)
    for row, names in restored_signs(record, printed).items():
        for name in names:
            columns[name] = columns[name].copy()
            columns[name][row] *= -1
    return columns


def _log_kf_culprit(
    record: Substance, columns: dict[str, Array], from_G: Array, row: int, rounding: float
) -> tuple[str, Diagnosis | None]:
    """Blame whichever of ΔfG and log Kf is out of line with the rows around it."""
    T, logK = columns["T"], columns["logKf"]
    ratios = (logK / from_G)[np.isfinite(logK / from_G)]
    own_R = np.clip(np.median(ratios), 1 - _OLD_R, 1 + _OLD_R) if len(ratios) else 1
    from_G, to_G, within = from_G * own_R, -_R_LN10 * T[row] / own_R, rounding + 2e-6 * abs(from_G[row])
    if _is_kink(T, logK * T, row, from_G[row] * T[row]):
        name, expected = "logKf", from_G[row]
    elif _is_kink(T, columns["dfG"], row, logK[row] * to_G):
        name, expected, within = "dfG", logK[row] * to_G, within * -to_G
    else:
        return "logKf", None
    edit = cell_edit(record, name, float(T[row]), float(columns[name][row]), last_place(columns[name]))
    return name, explained(edit, float(expected), within)


def _is_kink(T: Array, values: Array, row: int, alternative: float) -> bool:
    """Tell whether `alternative` is much nearer than the row to a parabola through its neighbours."""
    usable = np.flatnonzero(np.isfinite(values) & (T > 0) & (T[row] != T))
    distinct = usable[np.unique(T[usable], return_index=True)[1]]
    near = distinct[np.argsort(abs(T[distinct] - T[row]), kind="stable")[:3]].tolist()
    expected = sum(
        values[i] * math.prod((T[row] - T[j]) / (T[i] - T[j]) for j in near if j != i) for i in near
    )
    return len(near) == 3 and bool(3 * abs(alternative - expected) < abs(values[row] - expected))


def _wrong_gef(
    record: Substance, columns: dict[str, Array], tolerance: float
) -> Iterator[tuple[int, float, float]]:
    table = record.require_curve()
    if not isinstance(table, Tabulated):
        return
    rows = np.searchsorted(table.T, columns["T"]).clip(max=len(table.T) - 1)
    T, H, S = (np.array(column)[rows] for column in (table.T, table.H, table.S))
    expected = np.where(columns["T"] == T, S - (H - table.at(T_REF)[1]) / T, np.nan)
    apart = abs(columns["gef"] - expected)
    wrong = np.flatnonzero(np.isfinite(apart) & (apart > R * tolerance)).tolist()
    if len(wrong) < len(T) / 2:  # or else the column is counted from 0 K
        for row in wrong:
            within = (last_place(S) + last_place(columns["gef"])) / 2 + last_place(np.diff(table.H)) / T[row]
            if apart[row] - within > R * tolerance:
                yield row, float(expected[row]), within
