"""The rule that lists the bundled records which their faults keep out of equilibria."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermoterm.engine.checks.rule import Fault, Faults, rule
from thermoterm.engine.thermo.substance import WITHHELD

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey


@rule("known-fault", "error", 0, "records")
def known_fault(survey: Survey, tolerance: float) -> Faults:
    """No record is kept out of equilibria for a fault in the table that it came from."""
    withheld = [record for record in survey.records if record.extra.get(WITHHELD)]
    if len(withheld) > tolerance:
        for record in withheld:
            yield Fault(record, " ".join([*record.faults, "It is kept out of equilibria."]))
