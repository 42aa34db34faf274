"""Rules that find outliers from trends in composition, with the methods that estimate missing data."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.checks.standard_functions import measure
from thermoterm.engine.units.notes import Note, kelvin

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.estimates.result import Residual


@rule("additivity", "warning", 1.2, "relative")
def additivity(survey: Survey, tolerance: float) -> Faults:
    """A solid's S is near the sum of increments for its atoms; so is its Cp, at half the tolerance."""
    from thermoterm.engine.estimates import solids

    for residual in solids.additivity(survey.not_estimated):
        low, high = sorted([residual.value, residual.predicted])
        weight = 2 if residual.quantity == "Cp" else 1
        if low > 0 and (size := (high / low - 1) * weight) > tolerance:
            yield _fault(residual, size, "increments for its atoms give")


@rule("homologous-series", "warning", 8000, "J/mol")
def homologous_series(survey: Survey, tolerance: float) -> Faults:
    """H, T·S and T·Cp rise evenly along a homologous series."""
    from thermoterm.engine.estimates import series

    for residuals in series.series_residuals(survey.not_estimated):
        # One faulty member spoils the line for its neighbours, so only the worst is reported.
        worst = max(residuals, key=_error_in_joules, default=None)
        if worst and _error_in_joules(worst) > tolerance:
            yield _fault(worst, _error_in_joules(worst), f"the line through {worst.basis} gives")


def _error_in_joules(residual: Residual) -> float:
    error = abs(residual.value - residual.predicted)
    return error if residual.quantity == "H" else error * residual.T


def _fault(residual: Residual, size: float, method_gives: str) -> Fault:
    function = residual.quantity
    value, predicted = measure(function, residual.value, ".5g"), measure(function, residual.predicted, ".4g")
    message = Note("{} is {} at {}, but {} {}.", function, value, kelvin(residual.T), method_gives, predicted)
    return Fault(residual.substance, message, size, residual.T, function)
