"""Choosing the intervals of a refit: start from the source's own, and add or move cuts until it is close."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.constants import BAR
from thermoterm.engine.convert import curves
from thermoterm.engine.convert.chebyshev import Cut, Fitter
from thermoterm.engine.convert.deviation import ErrorGauge, Errors, joins_of
from thermoterm.engine.convert.targets import Target
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import Substance

_WORST_OVER_MEAN = 2  # the maximum error should be within so many tolerances
_STEP_KELVIN, _STEP_CP = 0.5, 0.02  # a source that jumps by more at a join is followed, not smoothed
_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.97)  # of an interval in ln T; Cp is steepest just below a transition
_NARROWEST = 2.0  # K; no interval is made narrower
_MOST_FRUITLESS_CUTS = 4  # in a row, each gaining less than 5%
_MOVING_ROUNDS = 4


class Trial(NamedTuple):
    """One fit, with its errors."""

    substance: Substance
    errors: Errors
    cuts: list[Cut]
    miss: float  # at most 1 when both the mean and the maximum are close enough


def in_target_form(substance: Substance, curve: Polynomial, P0: float, target: Target) -> Substance:
    """Give a substance `curve`, whose entropy is at P0, in the target's pressure, scale and digits."""
    new = replace(substance, P0=target.P0 or substance.P0)
    change = replace(substance, P0=P0).entropy_shift - new.entropy_shift
    moved = curves.shifted(curve, dS=change)
    assert isinstance(moved, Polynomial)
    moved = curves.rescaled(moved, target.scale)
    return replace(new, curve=curves.rounded(moved, target.digits) if target.digits else moved)


def refit(source: Substance, target: Target, low: float, high: float, tolerance: float) -> Trial:
    """Return the closest fit found in the target's form. It may still be over `tolerance`, which is in K."""
    return _Search(source, target, low, high, tolerance).best()


def source_cuts(source: Substance, low: float, high: float) -> list[Cut]:
    """Return the source's own joins between two temperatures."""
    curve = source.require_curve()
    cuts = []
    for T in sorted({T for T in joins_of(source) if low + 0.01 < T < high - 0.01}):
        (Cp, H, S), (Cp_above, H_above, S_above) = curve.at(T), curve.at(T, above=True)
        jump = max(abs(H_above - H), T * abs(S_above - S))
        smooth = jump <= _STEP_KELVIN * abs(Cp) and abs(Cp_above - Cp) <= _STEP_CP * abs(Cp)
        cuts.append(Cut(T, smooth and T not in curve.transitions, T in curve.transitions))
    return cuts


class _Search:
    """The search for the cuts between the intervals of one refit."""

    def __init__(self, source: Substance, target: Target, low: float, high: float, tolerance: float) -> None:
        self.source, self.target, self.low, self.high, self.tolerance = source, target, low, high, tolerance
        self.fitter = Fitter(source, target.exponents, low, high)
        self.gauge = ErrorGauge(source, low, high)

    def best(self) -> Trial:
        best = self.attempt(self.first_cuts())
        if self.target.usual_joins and best.errors.mean <= self.tolerance:
            return best  # joins that other programs expect are worth more than a lower maximum
        best = self.with_cuts_added(best)
        for _ in range(_MOVING_ROUNDS):
            if best.miss <= 1 or (moved := self.with_cuts_moved(best)) is best:
                break
            best = moved
        return self.with_least_mean(best)

    def first_cuts(self) -> list[Cut]:
        """Start from the source's steps, and the usual or the source's smooth joins if there is room."""
        own = source_cuts(self.source, self.low, self.high)
        steps = [cut for cut in own if not cut.smooth]
        steps.sort(key=lambda cut: not cut.transition)  # transitions are the last to be dropped
        joins = [cut for cut in self.smooth_joins(own) if _is_clear_of(cut, steps)]
        room = self.target.most_intervals - 1
        return sorted(steps + joins if len(steps + joins) <= room else steps[:room])

    def smooth_joins(self, own: list[Cut]) -> list[Cut]:
        if not self.target.usual_joins:
            return [cut for cut in own if cut.smooth]
        return [Cut(T) for T in self.target.usual_joins if self.low + _NARROWEST < T < self.high - _NARROWEST]

    def attempt(self, cuts: list[Cut], exact_at_298: bool = True, for_mean: bool = False) -> Trial:
        curve = self.fitter.fit(cuts, exact_at_298 and self.target.exact_at_298, for_mean)
        substance = in_target_form(self.source, curve, BAR, self.target)
        errors = self.gauge.errors(substance)
        miss = max(errors.mean, errors.worst / _WORST_OVER_MEAN) / self.tolerance
        return Trial(substance, errors, cuts, miss)

    def closest(self, choices: Iterable[list[Cut]]) -> Trial | None:
        """Fit each choice of cuts, and return the best by `rank`."""
        return min(map(self.attempt, choices), key=self.rank, default=None)

    def rank(self, trial: Trial) -> tuple[float, float]:
        """Order trials by their mean error while it is over the tolerance, and then by `miss`."""
        return max(trial.errors.mean, self.tolerance), trial.miss

    def with_cuts_added(self, trial: Trial) -> Trial:
        """Add the best cut again and again, until the fit is close, the form is full, or nothing helps."""
        best, fruitless = trial, 0
        while trial.miss > 1 and len(trial.cuts) + 1 < self.target.most_intervals:
            finer = self.closest(self.choices_with_another_cut(trial))
            if finer is None:
                break
            trial = finer
            fruitless = 0 if trial.miss < 0.95 * best.miss else fruitless + 1
            if trial.miss < best.miss:
                best = trial
            if fruitless == _MOST_FRUITLESS_CUTS:
                break
        return best

    def choices_with_another_cut(self, trial: Trial) -> Iterator[list[Cut]]:
        """Yield the trial's cuts plus one, at several places in the intervals with the largest errors."""
        edges = [self.low, *(cut.T for cut in trial.cuts), self.high]
        T, size = trial.errors.T, trial.errors.size
        wide = [(low, high) for low, high in pairwise(edges) if high - low > 3 * _NARROWEST]
        wide.sort(key=lambda ends: -size[(ends[0] <= T) & (ends[1] >= T)].max(initial=0))
        searched = 3 if self.target.most_intervals < 10 else 1  # scarce cuts deserve a wider search
        for low, high in wide[:searched]:
            for place in _round_temperatures(low, high, _FRACTIONS):
                yield sorted([*trial.cuts, Cut(place)])

    def with_cuts_moved(self, trial: Trial) -> Trial:
        """Try each cut but the transitions at other temperatures. With many cuts, that gains too little."""
        if len(trial.cuts) >= 9:
            return trial
        for at in range(len(trial.cuts)):
            cuts = trial.cuts
            if cuts[at].transition:
                continue
            low, here, high = [self.low, *(cut.T for cut in cuts), self.high][at : at + 3]
            places = _round_temperatures(low, here, (0.4, 0.7, 0.9))
            places += _round_temperatures(here, high, (0.1, 0.3, 0.6))
            moved = self.closest([*cuts[:at], Cut(T), *cuts[at + 1 :]] for T in places)
            if moved and self.rank(moved) < self.rank(trial):
                trial = moved
        return trial

    def with_least_mean(self, trial: Trial) -> Trial:
        """While the mean is over the tolerance, minimise it directly; at last, free H and S at 298.15 K."""
        for exact_at_298 in (True, False) if self.target.exact_at_298 else (False,):
            if trial.errors.mean <= self.tolerance:
                break
            other = self.attempt(trial.cuts, exact_at_298, for_mean=True)
            if other.errors.mean < trial.errors.mean:
                trial = other
        return trial


def _is_clear_of(cut: Cut, others: Iterable[Cut]) -> bool:
    return all(abs(cut.T - other.T) > _NARROWEST for other in others)


def _round_temperatures(low: float, high: float, fractions: Iterable[float]) -> list[float]:
    """Return round temperatures near these fractions of an interval in ln T."""
    digits = 1 - math.floor(math.log10(high - low))
    places = {float(round(low * (high / low) ** fraction, min(digits, 0))) for fraction in fractions}
    return sorted(T for T in places if low + _NARROWEST <= T <= high - _NARROWEST)
