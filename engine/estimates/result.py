"""What every method gives: an estimate, and how well the method does on data that it did not see."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

from thermoterm.engine.thermo.substance import Substance


class Residual(NamedTuple):
    """A record's value beside what a method gives without that record. In SI."""

    substance: Substance
    quantity: str  # "Cp", "S", "H", "omega" or "vapour_pressure"
    T: float
    value: float
    predicted: float
    basis: str  # what the prediction was made from


class Accuracy(NamedTuple):
    """Sizes of leave-one-out errors."""

    quantity: str
    unit: str  # "%", or the SI unit of the quantity
    median: float
    nine_in_ten: float  # 90% of the errors are no larger
    cases: int


@dataclass(frozen=True)
class Estimate:
    substance: Substance
    method: str  # and what it started from
    accuracy: Sequence[Accuracy]
    tested_on: str  # the bundled substances behind `accuracy`, as a plural noun
    known: Substance | None = None  # what the store has for the same substance; never used in the estimate
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    of_fluid: bool = False  # only the vapour pressure and acentric factor are estimated

    @property
    def marked(self) -> Substance:
        """The record to store, which says wherever it is used how it was made."""
        errors = [f"{a.median:.2g}% in {a.quantity}" for a in self.accuracy if a.unit == "%"]
        mark = f"{self.method}. Median errors: {', '.join(errors)}."
        return replace(self.substance, estimated=mark)


def accuracy(quantity: str, residuals: Iterable[Residual], unit: str = "%") -> list[Accuracy]:
    """Return one summary of the residuals, or none if there are none."""
    errors = sorted(
        100 * abs(r.predicted / r.value - 1) if unit == "%" else abs(r.predicted - r.value) for r in residuals
    )
    if not errors:
        return []
    return [Accuracy(quantity, unit, median(errors), errors[math.ceil(0.9 * len(errors)) - 1], len(errors))]
