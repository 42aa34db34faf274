"""Choosing among the edits that would mend a record, or declining to.

Each proposal gets a cost: minus the logarithm of the chance of its slips, plus the logarithm of each
misfit that it leaves, plus penalties for unphysical values and for distance from other sources.
The cheapest is offered only if it is clearly cheaper than the next, and fits too well to be chance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.checks import proposals
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.proposals import Change, Proposal

if TYPE_CHECKING:
    from thermoterm.engine.checks.evidence import Evidence
    from thermoterm.engine.thermo.curves import Array

SWAPPED = "swapped ranges"
_MARGIN = math.log(8)  # a fix is at least so many times likelier than the next explanation
_SWAP_COST = 3.0
_NOISE = 1e-6  # of R; fits are continuous to no better than this
_GROSS = 0.05  # of R; two slips are looked for only behind a larger misfit
_MOST_NUMBERS = 400


class Verdict(NamedTuple):
    """A diagnosis for each kind of symptom, since an edit may cure one and leave another."""

    join: Diagnosis | None = None
    stated: Diagnosis | None = None
    physical: Diagnosis | None = None


class _Trial(NamedTuple):
    cost: float
    proposal: Proposal
    swapped: bool
    numbers: Array
    unphysical: float


def diagnose(evidence: Evidence) -> Verdict:
    if len(evidence.values) > _MOST_NUMBERS:
        return Verdict()
    search = _Search(evidence)
    suspects = proposals.culprits(evidence, search.tolerance) if search.broken else {}
    trials = search.ranked(suspects)
    if not trials:
        return search.without_edits(_hint(evidence, suspects))
    best = trials[0]
    rivals = [t for t in trials[1:] if t.cost < best.cost + _MARGIN]
    if not search.convincing(best):
        return search.without_edits(_hint(evidence, suspects))
    if rivals:
        return search.without_edits(_tie(evidence, [best, *rivals]))
    found = _diagnosis(evidence, best)
    misfit, rounding = evidence.misfits(best.numbers)
    stated_holds = evidence.has_stated and misfit[-1] <= evidence.tolerance[-1] + rounding[-1]
    return Verdict(
        found if search.joins_broken else None,
        found if stated_holds else None,
        found if best.unphysical < 0.1 * search.unphysical else None,
    )


class _Search:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, values = evidence, evidence.values
        self.misfit, self.rounding = evidence.misfits(values)
        self.unphysical = float(evidence.unphysical(values[None])[0])
        self.tolerance = evidence.tolerance.copy()
        beyond, joins = self.misfit - self.rounding, slice(evidence.joins)
        if not (beyond > self.tolerance).any():  # a small jump, which a fix must all but remove
            binding = np.where(np.isfinite(self.tolerance), beyond, 0)[joins]
            self.tolerance[joins] = np.minimum(self.tolerance[joins], max(binding.max(initial=0) / 5, _NOISE))
        self.joins_broken = bool((beyond > self.tolerance)[joins].any())
        if self.joins_broken:
            self.tolerance[evidence.joins :] = np.inf  # the stated enthalpy may have a fault of its own
        self.broken = bool((beyond > self.tolerance).any())
        self.swap = _swap_order(evidence) if self.unphysical else None

    def ranked(self, suspects: dict[int, float]) -> list[_Trial]:
        """Return the proposals that close every misfit, cheapest first; pairs only if no single one does."""
        evidence = self.evidence
        if not self.broken:
            return self._weigh(list(proposals.sweeping(evidence))) if not evidence.joins else []
        trials = self._weigh([*proposals.singles(evidence, suspects), *proposals.wholesale(evidence)])
        gross = (self.misfit - self.rounding)[np.isfinite(self.tolerance)].max() > _GROSS
        if self.joins_broken and gross and not (trials and self.convincing(trials[0])):
            trials += self._weigh(list(proposals.pairs(evidence, self.tolerance)))
        return sorted(trials, key=lambda trial: trial.cost)

    def convincing(self, trial: _Trial) -> bool:
        """Tell whether a proposal fits better than a number that is simply wrong would by chance."""
        evidence = self.evidence
        if not self.broken:
            before, after = evidence.disagreement(np.array([evidence.values, trial.numbers]))
            return not trial.unphysical and after < 3 and before - after > 4
        if trial.unphysical > self.unphysical + 1:
            return False
        left = np.add(*evidence.misfits(trial.numbers)) + _NOISE
        binding = np.isfinite(self.tolerance)
        if len(trial.proposal) > 1:
            gain = np.log((self.misfit + self.rounding + _NOISE) / left)[binding].sum()
            if gain < self._prior(trial.proposal) + 1:
                return False
        return all(self._sharp(change, np.where(binding, left, np.inf)) for change in trial.proposal)

    def without_edits(self, hint: Diagnosis | None) -> Verdict:
        """Swapped ranges can be certain even when the jump between them has no explanation."""
        evidence, swapped = self.evidence, None
        if self.swap is not None and not evidence.unphysical(evidence.values[self.swap][None])[0]:
            swapped = _diagnosis(evidence, _Trial(0, (), True, evidence.values[self.swap], 0))
        stated = swapped or (None if self.joins_broken else hint)
        return Verdict(
            hint if self.joins_broken else None, stated, swapped or (None if self.broken else hint)
        )

    def _sharp(self, change: Change, left: Array) -> bool:
        where, new = list(change.where), np.array(change.new)
        size = np.minimum(abs(new), abs(new - self.evidence.values[where]))
        return bool(((abs(self.evidence.rows[:, where]) @ size) >= change.slip.sharpness * left).any())

    def _prior(self, proposal: Proposal) -> float:
        return sum(change.slip.cost + math.log(len(self.evidence.values)) for change in proposal)

    def _weigh(self, offered: Sequence[Proposal]) -> list[_Trial]:
        evidence = self.evidence
        numbers = np.tile(evidence.values, (len(offered), 1))
        for row, proposal in enumerate(offered):
            for change in proposal:
                numbers[row, change.where] = change.new
        misfit, rounding = evidence.misfits(numbers)
        kept = np.flatnonzero((misfit <= self.tolerance + rounding).all(axis=1)).tolist()
        if not kept:
            return []
        chosen, numbers = [offered[row] for row in kept], numbers[kept]
        costs = np.array([self._prior(proposal) for proposal in chosen])
        if self.swap is not None:
            numbers = np.concatenate([numbers, numbers[:, self.swap]])
            costs = np.concatenate([costs, costs + _SWAP_COST])
        unphysical = evidence.unphysical(numbers)
        costs += np.log(np.add(*evidence.misfits(numbers)) + _NOISE).sum(axis=1) + 3 * np.log1p(
            5 * unphysical
        )
        costs += evidence.strangeness(numbers)
        if len(numbers) > 1:
            costs += evidence.disagreement(numbers)
        return [
            _Trial(costs[n], chosen[n % len(kept)], n >= len(kept), numbers[n], unphysical[n])
            for n in np.argsort(costs).tolist()
            if np.isfinite(costs[n])
        ]


def _swap_order(evidence: Evidence) -> list[int] | None:
    """Return the order of the numbers with two like intervals exchanged."""
    intervals = evidence.printed.intervals
    if len(intervals) != 2 or intervals[0].exponents != intervals[1].exponents or evidence.joins != 3:
        return None
    order, size = list(range(len(evidence.values))), len(evidence.printed.rows[0])
    return order[size : 2 * size] + order[:size] + order[2 * size :]


def _diagnosis(evidence: Evidence, trial: _Trial) -> Diagnosis:
    changed = np.flatnonzero(trial.numbers != evidence.values).tolist()
    edits = tuple(evidence.edit(k, float(trial.numbers[k])) for k in changed)
    causes, texts = [change.slip.cause for change in trial.proposal], _texts(evidence, trial.proposal)
    if trial.swapped:
        below, above = evidence.printed.intervals
        causes.insert(0, SWAPPED)
        texts.append(
            f"{'then ' * bool(texts)}swap the coefficients of {below.Tmin:g}-{below.Tmax:g} K "
            f"and {above.Tmin:g}-{above.Tmax:g} K"
        )
    return Diagnosis(_listed(causes), "; ".join(texts), edits)


def _texts(evidence: Evidence, proposal: Proposal) -> list[str]:
    return [change.text or str(evidence.edit(change.where[0], change.new[0])) for change in proposal]


def _listed(causes: list[str]) -> str:
    counted = [f"{cause} (twice)" if causes.count(cause) > 1 else cause for cause in dict.fromkeys(causes)]
    return " and ".join(counted)


def _tie(evidence: Evidence, trials: Sequence[_Trial]) -> Diagnosis:
    options = list(dict.fromkeys(" with ".join(_texts(evidence, trial.proposal)) for trial in trials))
    more = f", or {len(options) - 3} more" if len(options) > 3 else ""
    return Diagnosis("", remark=f"No fix, as these are equally good: {'; or '.join(options[:3])}{more}.")


def _hint(evidence: Evidence, suspects: dict[int, float]) -> Diagnosis | None:
    """Say which number is wrong where that is clear, though no usual slip explains it."""
    if not 0 < len(suspects) <= 2 or not evidence.joins:
        return None
    edits = [evidence.edit(k, needed) for k, needed in suspects.items()]
    options = " or ".join(f"{edit.what} were about {edit.new / edit.unit:.4g}" for edit in edits)
    return Diagnosis("", remark=f"It would close if {options}.")
