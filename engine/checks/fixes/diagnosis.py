"""Deciding from the search for misprints whether to offer a fix, and putting the result into words.

A fix is offered only if it fits too well to be chance and is clearly likelier than the next explanation.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.checks import misprints
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.fixes.digit_search import Explanation, explanations
from thermoterm.engine.checks.fixes.search import MisprintSearch, Trial
from thermoterm.engine.units.notes import Note, joined, kelvin_span

if TYPE_CHECKING:
    from thermoterm.engine.checks.fixes.constraints import Constraints
    from thermoterm.engine.checks.fixes.proposals import Proposal
    from thermoterm.engine.checks.fixes.witnesses import OtherRecords
    from thermoterm.engine.checks.rule import Symptom

_MARGIN = math.log(8)  # in cost; a fix must be eight times likelier than the next explanation
_MOST_NUMBERS = 400  # the search's matrices grow with the square of a record's count of coefficients
_MOST_RIVALS_SHOWN = 3
_SURE = 0.97  # the probability from which a change of digits is offered as a fix
_LIKELY = 0.9  # the probability from which a jump is blamed on a digit
_WORTH_LISTING = 0.02


class RecordDiagnosis(NamedTuple):
    """A diagnosis for each symptom of one record, since a fix may cure one symptom and leave another."""

    jump: Diagnosis | None = None
    stated_enthalpy: Diagnosis | None = None
    unphysical: Diagnosis | None = None
    other_jumps: frozenset[float] = frozenset()  # K; the joins whose jumps have some other cause
    blames_digit: bool = False

    def of_symptom(self, symptom: Symptom, T: float | None) -> Diagnosis | None:
        if symptom == "jump":
            return None if T in self.other_jumps else self.jump
        return self.stated_enthalpy if symptom == "stated-enthalpy" else self.unphysical


def diagnose(constraints: Constraints, others: OtherRecords, only_digits: bool = False) -> RecordDiagnosis:
    """Search a record for the misprints that explain its faults."""
    if len(constraints.values) > _MOST_NUMBERS:
        return RecordDiagnosis()
    singles = explanations(constraints, others)
    of_digits = [single for single in singles if single.fix.misprint in misprints.OF_DIGITS]
    if sum(single.probability for single in of_digits) < _LIKELY:
        return RecordDiagnosis() if only_digits else _diagnose_broadly(MisprintSearch(constraints))
    search, best = MisprintSearch(constraints), of_digits[0]
    if constraints.is_stated_enthalpy(best.fix.indices[0]) or search.swap_alone():
        return _diagnose_broadly(search)
    if best.probability >= _SURE:
        return _with_digit_fix(search, best)
    rivals = [(single.fix,) for single in singles if single.probability >= _WORTH_LISTING]
    hint = _list_rivals(constraints, rivals or [(best.fix,)])
    if not constraints.join_count:
        return RecordDiagnosis(stated_enthalpy=hint)
    return RecordDiagnosis(jump=hint, blames_digit=True)


def _with_digit_fix(search: MisprintSearch, best: Explanation) -> RecordDiagnosis:
    violation = float(search.constraints.physical_violation(best.values[None])[0])
    trial = Trial(0.0, (best.fix,), False, best.values, violation)
    return _with_fix(search, trial)._replace(jump=_describe(search.constraints, trial), blames_digit=True)


def _diagnose_broadly(search: MisprintSearch) -> RecordDiagnosis:
    """Look for signs, exponents, units and swapped ranges, and for two misprints together."""
    constraints, trials = search.constraints, search.ranked_trials()
    if not trials or not search.is_convincing(trials[0]):
        return _without_proposal(search, _name_suspects(search))
    best = trials[0]
    equally_good = [trial.proposal for trial in trials if trial.cost < best.cost + _MARGIN]
    if len(equally_good) > 1:
        return _without_proposal(search, _list_rivals(constraints, equally_good))
    is_one_digit = len(best.proposal) == 1 and best.proposal[0].misprint in misprints.OF_DIGITS
    if is_one_digit and search.has_jump and not best.swapped:  # the search for digits has doubted it
        return _without_proposal(search, _name_suspects(search))
    if constraints.join_count and not search.has_jump and not _stated_enthalpy_is_to_blame(constraints, best):
        cause = best.proposal[0].misprint.cause
        where = "in the stated value or in the one that the curve was fitted to"
        return _without_proposal(search, Diagnosis(f"{cause}, {where}"))
    return _with_fix(search, best)


def _with_fix(search: MisprintSearch, trial: Trial) -> RecordDiagnosis:
    """Offer a trial as the fix of each symptom that it cures."""
    constraints = search.constraints
    fix = _describe(constraints, trial)
    residual, rounding = constraints.residuals(trial.values)
    cures_enthalpy = (
        constraints.has_stated_enthalpy and residual[-1] <= constraints.tolerance[-1] + rounding[-1]
    )
    return RecordDiagnosis(
        jump=fix if search.has_jump else None,
        stated_enthalpy=fix if cures_enthalpy else None,
        unphysical=fix if trial.violation < 0.1 * search.violation else None,
        other_jumps=search.joins_not_mended(trial),
    )


def _without_proposal(search: MisprintSearch, hint: Diagnosis | None) -> RecordDiagnosis:
    """Give `hint` to the symptom that the search started from.

    Swapped ranges are still offered as a fix: they can be certain while the jump between them is unexplained.
    """
    swap = search.swap_alone()
    swap_fix = _describe(search.constraints, swap) if swap else None
    return RecordDiagnosis(
        jump=hint if search.has_jump else None,
        stated_enthalpy=swap_fix or (None if search.has_jump else hint),
        unphysical=swap_fix or (None if search.has_residual else hint),
    )


def _stated_enthalpy_is_to_blame(constraints: Constraints, trial: Trial) -> bool:
    """A curve fitted to a wrong enthalpy is smooth too, so let another source decide which is wrong."""
    theirs = [H for other in constraints.references if (H := other.formation_enthalpy) is not None]
    if not theirs:
        return trial.proposal[0].misprint not in (misprints.CALORIES, misprints.JOULES)

    def distance(stated: float) -> float:
        return min(abs(H - stated) for H in theirs)

    return bool(distance(trial.values[-1]) <= distance(constraints.values[-1]))


def _describe(constraints: Constraints, trial: Trial) -> Diagnosis:
    changed = np.flatnonzero(trial.values != constraints.values).tolist()
    edits = tuple(constraints.edit(index, float(trial.values[index])) for index in changed)
    causes = [fix.misprint.cause for fix in trial.proposal]
    steps = [fix.describe(constraints) for fix in trial.proposal]
    if trial.swapped:
        causes.insert(0, "swapped ranges")
        below, above = (kelvin_span(i.Tmin, i.Tmax) for i in constraints.coefficients.intervals)
        steps.append(Note("{} the coefficients of {} and {}", "then swap" if steps else "swap", below, above))
    cause = " and ".join(name if count == 1 else f"{name} (twice)" for name, count in Counter(causes).items())
    return Diagnosis(cause, joined("; ", steps), edits)


def _list_rivals(constraints: Constraints, proposals: Sequence[Proposal]) -> Diagnosis:
    options = [joined(" with ", (fix.describe(constraints) for fix in proposal)) for proposal in proposals]
    options = list(dict.fromkeys(options))  # a proposal may occur both with and without a swap
    if len(options) == 1:
        return Diagnosis(remark=Note("No fix, as the likeliest is not certain: {}.", options[0]))
    hidden = len(options) - _MOST_RIVALS_SHOWN
    shown, more = joined("; or ", options[:_MOST_RIVALS_SHOWN]), f", or {hidden} more" if hidden > 0 else ""
    return Diagnosis(remark=Note("No fix, as these are equally good: {}{}.", shown, more))


def _name_suspects(search: MisprintSearch) -> Diagnosis | None:
    """Say which number is wrong, if the jumps show that although no kind of misprint explains it."""
    if not (search.has_jump and 0 < len(search.suspects) <= 2):
        return None
    edits = [search.constraints.edit(index, needed) for index, needed in search.suspects.items()]
    options = [Note("{} were about {:.4g}", edit.what, edit.new / edit.unit) for edit in edits]
    return Diagnosis(remark=Note("The jump would vanish if {}.", joined(" or ", options)))
