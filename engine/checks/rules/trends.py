"""Outliers from trends of composition, judged by the same methods that estimate missing data."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.checks.rule import Fault, Faults, rule

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.estimates.result import Residual


@rule("additivity", "warning", 1.2, "relative")
def additivity(survey: Survey, tolerance: float) -> Faults:
    """A solid's S is near the sum of increments for its atoms, and its Cp twice as near."""
    from thermoterm.engine.estimates import solids

    for residual in solids.additivity(survey.records):
        low, high = sorted([residual.value, residual.predicted])
        if low > 0 and (size := (high / low - 1) * (2 if residual.quantity == "Cp" else 1)) > tolerance:
            yield _fault(residual, size, "increments for its atoms give")


@rule("homologous-series", "warning", 8000, "J/mol")
def homologous_series(survey: Survey, tolerance: float) -> Faults:
    """H, T·S and T·Cp rise evenly along a homologous series."""
    from thermoterm.engine.estimates import series

    for residuals in series.increments(survey.records):
        # One faulty member spoils the line for its neighbours, so only the worst is reported.
        worst = max(residuals, key=_in_joules, default=None)
        if worst and _in_joules(worst) > tolerance:
            yield _fault(worst, _in_joules(worst), f"the line through {worst.basis} gives")


def _in_joules(residual: Residual) -> float:
    return abs(residual.value - residual.predicted) * (1 if residual.quantity == "H" else residual.T)


def _fault(residual: Residual, size: float, basis: str) -> Fault:
    unit, scale = ("kJ/mol", 1e3) if residual.quantity == "H" else ("J/(mol K)", 1)
    message = (
        f"{residual.quantity} is {residual.value / scale:.5g} {unit} at {residual.T:g} K, "
        f"but {basis} {residual.predicted / scale:.4g}."
    )
    return Fault(residual.substance, message, size, residual.T, residual.quantity)
