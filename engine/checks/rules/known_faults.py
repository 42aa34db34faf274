"""The rule that lists the bundled records which their faults keep out of equilibria."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.thermo.substance import WITHHELD
from thermoterm.engine.units.notes import Measure, joined

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey


@rule("known-fault", "error", 0, "records")
def known_fault(survey: Survey, tolerance: float) -> Faults:
    """No record is kept out of equilibria for a fault in the table that it came from."""
    withheld = [record for record in survey.records if isinstance(record.extra.get(WITHHELD), list)]
    if len(withheld) > tolerance:
        for record in withheld:
            parts = map(_part, record.extra[WITHHELD])
            yield Fault(record, joined("", [*parts, " It is kept out of equilibria."]))


def _part(part: object) -> str | Measure:
    """A fault is stored as pieces of text and quantities, so that it can be shown in the user's units."""
    match part:
        case {"value": int(value) | float(value), "unit": "K" | "J/mol" | "J/(mol K)" as unit}:
            return Measure(value, unit)
    return str(part)
