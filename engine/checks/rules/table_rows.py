"""Rules on the rows of a table of Cp, S and H."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.checks import misprints
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.table_cells import cell_line, diagnose_cell, last_place
from thermoterm.engine.constants import R

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.thermo.curves import Array, Tabulated
    from thermoterm.engine.thermo.substance import Substance


class Steps(NamedTuple):
    """From each row to the next: what H and S rise by beyond what is expected, and what is excusable.

    Cp is known only at the rows, so the more it changes, the less can be said about what lies between.
    """

    H: Array  # beyond the trapezoid of Cp
    H_slack: Array
    span: Array  # K; H is judged against R times this
    S: Array  # beyond ∫ dH/T
    S_slack: Array

    @classmethod
    def of(cls, T: Array, Cp: Array, H: Array, S: Array) -> Steps:
        width, log_ratio, change = np.diff(T), np.diff(np.log(T)), np.diff(Cp)
        width = np.where(width > 0, width, np.nan)
        middle, mean_Cp = T[:-1] + width / 2, np.diff(H) / width
        extra = mean_Cp - (Cp[:-1] + change / 2)
        # The weight that a slope of Cp has in ∫ Cp/T dT; it is negative and small.
        lever = 1 - middle * log_ratio / width
        S_extra = np.diff(S) - mean_Cp * log_ratio - change * lever
        # Where Cp turns, it is level though curved; the rows on either side tell how much.
        slope = np.pad(np.nan_to_num(change / width), 1, mode="edge")
        # Towards a transition Cp may shoot up, so there H need only rise by something in between.
        peak = np.pad(np.isnan(width), 1)
        share = np.where(peak[2:] | peak[:-2], 0.5, 0.3)
        coarse = 0.04 * abs(mean_Cp) * (log_ratio > 0.6)  # T doubles, and a whole hump of Cp fits in
        bend = width * (abs(slope[2:] - slope[1:-1]) + abs(slope[1:-1] - slope[:-2]))
        spike = _beside_spike(extra, mean_Cp)
        H_slack = np.where(spike, 0, width * (share * abs(change) + bend / 24 + coarse))
        S_slack = abs(lever) * (abs(change) + bend)
        return cls(extra * width, H_slack, np.where(spike, width, T[1:]), S_extra, S_slack)


def _beside_spike(extra: Array, mean_Cp: Array) -> NDArray[np.bool_]:
    """Mark the steps on both sides of a row whose Cp stands out while H shows no sign of it."""
    outer, before, after, beyond = (np.pad(extra, (3 - n, n), constant_values=np.nan)[1:-1] for n in range(4))
    trend = abs(np.diff(mean_Cp, prepend=np.nan, append=np.nan))
    usual = np.fmax(np.fmax(4 * abs(outer), 4 * abs(beyond)), trend / 4)
    at_row = (abs(before - after) < 0.1 * abs(before + after)) & (abs(before) > usual)
    return np.asarray(at_row[:-1] | at_row[1:])


@rule("table-enthalpy", "error", 0.02, "RT", error_from=0.2)
def table_enthalpy(survey: Survey, tolerance: float) -> Faults:
    """Between the rows of a table, dH = Cp dT."""
    for record, table, steps in _suspects(survey, "H", tolerance):
        T = np.array(table.T)
        rounding = last_place(np.diff(table.H)) + last_place(table.Cp) * np.diff(T) / 2
        sizes = (abs(steps.H) - steps.H_slack - rounding) / (R * steps.span)
        for first, last, worst in _runs(sizes, tolerance):
            rise = table.H[worst + 1] - table.H[worst]
            message = (
                f"From {T[worst]:g} to {T[worst + 1]:g} K, H rises by {rise / 1e3:.5g} kJ/mol, "
                f"but Cp gives {(rise - steps.H[worst]) / 1e3:.5g}."
            )
            yield _fault(record, table, steps, (first, last, worst), message, sizes[worst], "H")


@rule("table-entropy", "error", 0.005, "R", error_from=0.05)
def table_entropy(survey: Survey, tolerance: float) -> Faults:
    """Between the rows of a table, dH = T dS."""
    for record, table, steps in _suspects(survey, "S", tolerance):
        T = np.array(table.T)
        rounding = last_place(table.S) + last_place(np.diff(table.H)) / T[:-1]
        sizes = (abs(steps.S) - steps.S_slack - rounding) / R
        for first, last, worst in _runs(sizes, tolerance):
            rise = table.S[worst + 1] - table.S[worst]
            message = (
                f"From {T[worst]:g} to {T[worst + 1]:g} K, S rises by {rise:.5g} J/(mol K), "
                f"but H gives {rise - steps.S[worst]:.5g}."
            )
            yield _fault(record, table, steps, (first, last, worst), message, sizes[worst], "S")


def _suspects(
    survey: Survey, quantity: str, tolerance: float
) -> Iterator[tuple[Substance, Tabulated, Steps]]:
    """Screen all tables as one, and yield those that need their rounding looked at."""
    rows = sum(len(table.T) for _, table in survey.tables)
    if rows < 2:
        return
    owner = survey.samples.owner[-rows:]
    T, *functions = (column[-rows:] for column in survey.samples[1:])
    steps = Steps.of(T, *functions)
    excess = (abs(steps.H) - steps.H_slack) / steps.span if quantity == "H" else abs(steps.S) - steps.S_slack
    suspects = set(owner[1:][(excess > R * tolerance) & (owner[1:] == owner[:-1])].tolist())
    for index, table in survey.tables:
        if index in suspects:
            yield survey.records[index], table, Steps.of(*np.array([table.T, table.Cp, table.H, table.S]))


def _runs(sizes: Array, tolerance: float) -> Iterator[tuple[int, int, int]]:
    """Yield the first, last and worst step of each run of faulty ones."""
    for _, run in groupby(
        enumerate(np.flatnonzero(sizes > tolerance).tolist()), lambda pair: pair[1] - pair[0]
    ):
        steps = [step for _, step in run]
        yield steps[0], steps[-1], max(steps, key=lambda step: sizes[step])


def _fault(
    record: Substance,
    table: Tabulated,
    steps: Steps,
    run: tuple[int, int, int],
    message: str,
    size: float,
    quantity: str,
) -> Fault:
    first, last, worst = run
    if last - first > 1:
        message += f" The same holds for {last - first} more steps."
        why = _wrong_unit(table, steps, quantity, slice(first, last + 1))
        return Fault(
            record,
            message,
            size,
            table.T[worst + 1],
            quantity,
            (),
            why,
            cell_line(record, table.T[worst + 1]),
        )
    culprits = filter(None, (_culprit(table, steps, row) for row in range(last, first + 2)))
    if found := next((c for c in culprits if c[1] != "Cp" or quantity == "H"), None):
        row, name, expected, within = found
        why = diagnose_cell(record, name, row, expected, within)
        return Fault(record, message, size, table.T[row], name, (), why, cell_line(record, table.T[row]))
    T, rise = table.T[worst + 1], table.H[worst + 1] - table.H[worst]
    takes_heat = not record.is_gas and abs(steps.H[worst]) > steps.H_slack[worst]
    peak = bool(takes_heat) and rise / T <= table.S[worst + 1] - table.S[worst] <= rise / table.T[worst]
    message += " Cp may peak between the rows." if peak else ""
    return Fault(record, message, size, T, quantity, line=cell_line(record, T), doubtful=peak)


def _culprit(table: Tabulated, steps: Steps, row: int) -> tuple[int, str, float, float] | None:
    """One wrong cell spoils the steps on both sides of it alike. Return it, and what it should be."""
    if not 0 < row < len(table.T) - 1:
        return None
    T, (H1, H2), (S1, S2) = table.T[row], steps.H[row - 1 : row + 1], steps.S[row - 1 : row + 1]
    if abs(S1 + S2) < 0.25 * abs(S1 - S2) and abs(S1) > steps.S_slack[row - 1]:
        if abs((H1 - H2) / T + (S1 - S2)) < 0.3 * abs(S1 - S2):
            return row, "H", table.H[row] - (H1 - H2) / 2, abs(H1 + H2) + 2 * last_place(np.diff(table.H))
        return row, "S", table.S[row] - (S1 - S2) / 2, abs(S1 + S2) + 2 * last_place(table.S)
    before, after = 2 * H1 / (T - table.T[row - 1]), 2 * H2 / (table.T[row + 1] - T)
    if abs(before - after) < 0.1 * abs(before + after):
        return row, "Cp", table.Cp[row] + (before + after) / 2, abs(before - after) + 0.05
    return None


def _wrong_unit(table: Tabulated, steps: Steps, quantity: str, run: slice) -> Diagnosis | None:
    """Recognise a whole column in calories."""
    rises = np.diff(table.H if quantity == "H" else table.S)[run]
    ratio = np.median((rises - getattr(steps, quantity)[run]) / rises)
    for factor, _ in misprints.unit_slips(1.0):
        if abs(ratio / factor - 1) < 0.02:
            column = quantity if factor > 1 else {"H": "Cp", "S": "H"}[quantity]
            return Diagnosis(f"{misprints.CALORIES.cause} in the column {column}")
    return None
