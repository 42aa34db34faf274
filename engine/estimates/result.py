"""What every method gives: an estimate, and how well the method does on data that it did not see."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin


class Residual(NamedTuple):
    """A record's value beside what a method gives without that record. In SI."""

    substance: Substance
    quantity: str  # "Cp", "S", "H", "omega" or "vapour_pressure"
    T: float
    value: float
    predicted: float
    basis: str = ""  # what the prediction was made from


class Accuracy(NamedTuple):
    """The sizes of a method's leave-one-out errors in one quantity."""

    quantity: str
    unit: str  # "%", or the SI unit of the quantity
    median: float
    nine_in_ten: float  # 90% of the errors are no larger
    cases: int


@dataclass(frozen=True)
class Estimate:
    """An estimated substance, with the errors of the method that made it."""

    substance: Substance
    method: str  # its name and what it started from, as a phrase
    accuracy: Sequence[Accuracy]
    tested_on: str  # the bundled substances behind `accuracy`, as a plural noun
    known: Substance | None = None  # what the store has for the same substance; never used in the estimate
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    of_fluid: bool = False  # only the vapour pressure and acentric factor are estimated

    @property
    def marked(self) -> Substance:
        """The record to store. It is marked as an estimate, so every result that uses it says so."""
        errors = [f"{a.median:.2g}% in {a.quantity}" for a in self.accuracy if a.unit == "%"]
        mark = f"{self.method}. Median errors: {', '.join(errors)}."
        return replace(self.substance, estimated=mark)


def summarise_errors(quantity: str, residuals: Iterable[Residual], unit: str = "%") -> list[Accuracy]:
    """Return one summary of the residuals, or none if there are none. Errors in "%" are relative."""
    if unit == "%":
        errors = sorted(100 * abs(residual.predicted / residual.value - 1) for residual in residuals)
    else:
        errors = sorted(abs(residual.predicted - residual.value) for residual in residuals)
    if not errors:
        return []
    ninetieth_percentile = errors[math.ceil(0.9 * len(errors)) - 1]
    return [Accuracy(quantity, unit, median(errors), ninetieth_percentile, len(errors))]


def at_temperature(quantity: str, T: float) -> str:
    """Name a quantity for an `Accuracy`: `Cp at 1000 K`."""
    return Note("{} at {}", quantity, kelvin(T))
