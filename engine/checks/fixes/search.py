"""Choosing among the edits that would mend a record, or declining to.

Each proposal gets a cost: minus the logarithm of the chance of its slips, plus the logarithm of each
misfit that it leaves, plus penalties for unphysical values and for distance from other sources.
The cheapest is offered only if it is clearly cheaper than the next, and fits too well to be chance.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from thermoterm.engine.checks import misprints
from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.fixes import proposals
from thermoterm.engine.checks.fixes.proposals import Proposal, SlipFix

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from thermoterm.engine.checks.fixes.constraints import Evidence
    from thermoterm.engine.checks.rule import Symptom
    from thermoterm.engine.thermo.curves import Array

SWAPPED = "swapped ranges"
_MARGIN = math.log(8)  # a fix is at least so many times likelier than the next explanation
_SWAP_COST = 3.0
_NOISE = 1e-6  # of R; fits are continuous to no better than this
_GROSS = 0.05  # of R; two slips are looked for only behind a larger misfit
_SMALLEST = 1e-5  # of R; a smaller jump says nothing
_USUAL_JUMP = 0.003  # of R; most records of real mechanisms have less
_ROUGH = 0.06  # the share of a jump that a fix may leave
_SCEPTICISM = 100  # how much sharper a fix must be if some other value would fit clearly better
_STATED_ROUGHNESS = 0.002  # of RT; a fit misses its own stated enthalpy by some J/mol
_MOST_NUMBERS = 400


class Verdict(NamedTuple):
    """A diagnosis for each kind of symptom, since an edit may cure one and leave another."""

    join: Diagnosis | None = None
    stated: Diagnosis | None = None
    physical: Diagnosis | None = None
    untouched: frozenset[float] = frozenset()  # K; the joins whose jumps have some other cause

    def on(self, symptom: Symptom, T: float | None) -> Diagnosis | None:
        if symptom == "join":
            return None if T in self.untouched else self.join
        return self.stated if symptom == "stated" else self.physical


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
    trials = search.ranked()
    if not trials or not search.convincing(trials[0]):
        return search.without_edits(_hint(evidence, search.suspects) if search.joins_broken else None)
    best = trials[0]
    if rivals := [trial for trial in trials[1:] if trial.cost < best.cost + _MARGIN]:
        return search.without_edits(_tie(evidence, [best, *rivals]))
    if not search.joins_broken and evidence.joins and not _stated_is_to_blame(evidence, best):
        cause = (
            f"{best.proposal[0].slip.cause}, in the stated value or in the one that the curve was fitted to"
        )
        return search.without_edits(Diagnosis(cause))
    found = _diagnosis(evidence, best)
    misfit, rounding = evidence.misfits(best.numbers)
    stated_holds = evidence.has_stated and misfit[-1] <= evidence.tolerance[-1] + rounding[-1]
    return Verdict(
        found if search.joins_broken else None,
        found if stated_holds else None,
        found if best.unphysical < 0.1 * search.unphysical else None,
        search.unchanged_jumps(best),
    )


class _Search:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, values = evidence, evidence.values
        self.misfit, self.rounding = evidence.misfits(values)
        self.unphysical = float(evidence.unphysical(values[None])[0])
        self.tolerance = evidence.tolerance.copy()
        beyond, joins = self.misfit - self.rounding, slice(evidence.joins)
        self.worst = float(beyond[joins][np.isfinite(self.tolerance[joins])].max(initial=0))
        if not (beyond > self.tolerance).any() and self.worst > _SMALLEST:  # a fix must all but remove it
            self.tolerance[joins] *= min(1, self.worst / 5 / self.tolerance[joins].min())
        self.joins_broken = bool((beyond > self.tolerance)[joins].any())
        if self.joins_broken:
            self.tolerance[evidence.joins :] = np.inf  # the stated enthalpy may have a fault of its own
        self.broken, self.binding = bool((beyond > self.tolerance).any()), np.isfinite(self.tolerance)
        # A rough fit has jumps of its own, which a fix leaves as they were.
        self.allowed = np.maximum(self.tolerance, _ROUGH * self.worst)
        if self.joins_broken:  # and so it may leave a fault at another join
            worst_T = evidence.join_T[np.where(self.binding, beyond, 0)[joins].argmax()]
            self.allowed[joins] += np.where(evidence.join_T == worst_T, 0, beyond[joins].clip(0))
        self.suspects = proposals.culprits(evidence, self.allowed) if self.broken else {}
        self.swap = _swap_order(evidence) if self.unphysical > 0.5 else None

    def ranked(self) -> list[_Trial]:
        """Return the proposals that close the misfits, cheapest first; pairs only if no single one does."""
        evidence = self.evidence
        if not self.broken:
            return [] if evidence.joins else self._weigh(proposals.sweeping(evidence), self.allowed)
        singles = [*proposals.singles(evidence, self.suspects), *proposals.wholesale(evidence)]
        trials = self._weigh(singles, self.allowed)
        has_one = bool(trials) and self.convincing(trials[0])
        if self.worst < _GROSS or (has_one and self._within(trials[0].numbers, self.tolerance)):
            return trials
        allowed = self.tolerance if has_one else self.allowed
        pairs = self._weigh(proposals.pairs(evidence, allowed), allowed)
        return sorted(trials + pairs, key=lambda t: t.cost) if pairs and self.convincing(pairs[0]) else trials

    def convincing(self, trial: _Trial) -> bool:
        """Tell whether a proposal fits better than a number that is simply wrong would by chance."""
        evidence = self.evidence
        if not self.broken:
            before, after = evidence.disagreement(np.array([evidence.values, trial.numbers]))
            return not trial.unphysical and after < 6 and before - after > 5
        if trial.unphysical > self.unphysical + 1:
            return False
        if not (judged := self._judged(trial)).any():
            return False
        misfit, rounding = (part[judged] for part in evidence.misfits(trial.numbers))
        left = misfit + rounding + _NOISE
        gain = np.log((self.misfit + self.rounding + _NOISE)[judged] / left).sum()
        if len(trial.proposal) > 1 and gain < self._prior(trial.proposal) + 1:
            return False
        # Among the many ways to mistype digits, one always comes near; among signs and exponents, few do.
        usual = _USUAL_JUMP if all(change.slip.sharpness < 10 for change in trial.proposal) else _NOISE
        as_good_as_any = (misfit - rounding).max() <= 4 * self._own_roughness(trial) + usual
        return all(
            self._sharp(c, judged, left * (1 if as_good_as_any else _SCEPTICISM)) for c in trial.proposal
        )

    def unchanged_jumps(self, trial: _Trial) -> frozenset[float]:
        """Return the temperatures of the joins that a proposal does little for."""
        T, joins = self.evidence.join_T, slice(self.evidence.joins)
        before, after = self.misfit[joins], self.evidence.misfits(trial.numbers)[0][joins]
        return frozenset(x for x in T.tolist() if after[x == T].max() > 0.5 * before[x == T].max())

    def _touched(self, trial: _Trial) -> frozenset[float]:
        """Return the temperatures of the joins that a proposal changes."""
        where = [k for change in trial.proposal for k in change.where]
        return frozenset(
            self.evidence.join_T[self.evidence.rows[: self.evidence.joins, where].any(axis=1)].tolist()
        )

    def _judged(self, trial: _Trial) -> NDArray[np.bool_]:
        """Return the misfits that a proposal answers for."""
        judged: NDArray[np.bool_] = self.binding.copy()
        judged[: self.evidence.joins] &= np.isin(self.evidence.join_T, list(self._touched(trial)))
        return judged

    def without_edits(self, hint: Diagnosis | None) -> Verdict:
        """Swapped ranges can be certain even when the jump between them has no explanation."""
        evidence, swapped = self.evidence, None
        if self.swap is not None and self._swap_cures(self.swap):
            swapped = _diagnosis(evidence, _Trial(0, (), True, evidence.values[self.swap], 0))
        stated = swapped or (None if self.joins_broken else hint)
        return Verdict(
            hint if self.joins_broken else None, stated, swapped or (None if self.broken else hint)
        )

    def _swap_cures(self, swap: list[int]) -> bool:
        """Tell whether the swap makes the curve physical, and no one number would do so instead."""
        values = self.evidence.values
        refits = [
            np.where(np.arange(len(values)) == k, needed, values) for k, needed in self.suspects.items()
        ]
        refits = refits if self.worst > 10 * self.rounding[self.binding].max(initial=0) else []
        swapped, *others = self.evidence.unphysical(np.array([values[swap], *refits]))
        if self.evidence.sags(values[swap]):
            return False
        return bool(swapped <= self.unphysical / 30 and all(other > self.unphysical / 3 for other in others))

    def _within(self, numbers: Array, allowed: Array) -> Any:
        misfit, rounding = self.evidence.misfits(numbers)
        return (misfit <= allowed + rounding).all(axis=-1)

    def _own_roughness(self, trial: _Trial) -> float:
        """Return the misfit that would stay whatever values the changed numbers took."""
        if not self.joins_broken:
            return _STATED_ROUGHNESS
        rows, numbers = self.evidence.rows[self._judged(trial)], trial.numbers
        numbers = numbers[self.swap] if trial.swapped else numbers
        free = np.array([rows[:, change.where] @ change.new for change in trial.proposal]).T
        free /= np.maximum(abs(free).max(axis=0), 1e-300)
        return float(abs(rows @ numbers - free @ np.linalg.lstsq(free, rows @ numbers)[0]).max())

    def _sharp(self, change: SlipFix, judged: NDArray[np.bool_], left: Array) -> bool:
        where, new = list(change.where), np.array(change.new)
        size = np.minimum(abs(new), abs(new - self.evidence.values[where]))
        effect = abs(self.evidence.rows[judged][:, where]) @ size
        return bool(effect.max() >= change.slip.sharpness * left[effect >= 0.1 * effect.max()].max())

    def _prior(self, proposal: Proposal) -> float:
        return sum(change.slip.cost + math.log(len(self.evidence.values)) for change in proposal)

    def _weigh(self, proposed: Iterable[Proposal], allowed: Array) -> list[_Trial]:
        evidence, offered = self.evidence, list(proposed)
        numbers = np.tile(evidence.values, (len(offered), 1))
        for row, proposal in enumerate(offered):
            for change in proposal:
                numbers[row, change.where] = change.new
        kept = np.flatnonzero(self._within(numbers, allowed)).tolist()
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
            if np.isfinite(costs[n]) and not (n >= len(kept) and evidence.sags(numbers[n]))
        ]


def _stated_is_to_blame(evidence: Evidence, trial: _Trial) -> bool:
    """A curve can be fitted to a wrong enthalpy and still be smooth. Let another source decide."""
    theirs = [H for other in evidence.references if (H := other.formation_enthalpy) is not None]
    if not theirs:
        return trial.proposal[0].slip not in (misprints.CALORIES, misprints.JOULES)
    old, new = (min(abs(H - stated) for H in theirs) for stated in (evidence.values[-1], trial.numbers[-1]))
    return bool(new <= old)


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
    if not 0 < len(suspects) <= 2:
        return None
    edits = [evidence.edit(k, needed) for k, needed in suspects.items()]
    options = " or ".join(f"{edit.what} were about {edit.new / edit.unit:.4g}" for edit in edits)
    return Diagnosis("", remark=f"It would close if {options}.")
