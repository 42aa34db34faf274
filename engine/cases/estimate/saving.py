"""Putting an estimate in the user's store, where it must never take the place of measured data."""

from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.result import Estimate
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.userstore import journal, records
from thermoterm.engine.userstore.outcome import Outcome


def save_estimate(estimate: Estimate) -> Outcome:
    """Complete the user's own record in place, or else add the estimate to `user`."""
    new = estimate.marked
    if not new.formula:
        raise InputError(f"To save it, begin the name with the formula, as in C6H12O,{new.label}.")
    if estimate.known and not estimate.known.estimated:
        raise _would_hide(estimate.known)
    if records.is_own(new):
        with journal.locked():
            old = records.find_record(new.name, new.source)
            return records.save(f"Added an estimate to {old.name} in {old.source}", old.source, old, [new])
    if not new.source:  # an estimate added to a stored fluid keeps that record's curve, so it hides nothing
        for other in open_store().candidates(new.formula):
            if (other.formula, other.phase) == (new.formula, new.phase) and not other.estimated:
                raise _would_hide(other)
    return records.add_substance(new)


def _would_hide(substance: Substance) -> InputError:
    return InputError(
        f"The estimate was not saved: it would hide the data of {substance.name} in {substance.source}. "
        "Run it without saving to see the two side by side."
    )
