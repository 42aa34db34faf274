"""Choosing the intervals of a refit: start from the source's own, and add or move cuts until it is close."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.constants import BAR
from thermoterm.engine.convert import curves
from thermoterm.engine.convert.chebyshev import Cut, Fitter
from thermoterm.engine.convert.error import Errors, Yardstick
from thermoterm.engine.convert.targets import Target
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import Substance

_WORST_OVER_MEAN = 2  # cuts are added until the maximum is within so many tolerances, too
_STEP_KELVIN, _STEP_CP = 0.5, 0.02  # a source that jumps by more at a join is followed, not smoothed
_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.97)  # of an interval in ln T; Cp is steepest just below a transition
_NARROWEST = 2.0  # K


class Trial(NamedTuple):
    substance: Substance
    errors: Errors
    cuts: list[Cut]
    miss: float  # at most 1 when both the mean and the maximum are close enough


def restated(substance: Substance, curve: Polynomial, P0: float, target: Target) -> Substance:
    """Give a substance `curve`, whose entropy is at P0, in the target's pressure, scale and digits."""
    new = replace(substance, P0=target.P0 or substance.P0)
    change = replace(substance, P0=P0).entropy_shift - new.entropy_shift
    moved = curves.shifted(curve, dS=change)
    assert isinstance(moved, Polynomial)
    moved = curves.rescaled(moved, target.scale)
    return replace(new, curve=curves.rounded(moved, target.digits) if target.digits else moved)


def refit(source: Substance, target: Target, low: float, high: float, tolerance: float) -> Trial:
    return _Search(source, target, low, high, tolerance).best()


def source_cuts(source: Substance, low: float, high: float) -> list[Cut]:
    """Return the source's own joins between two temperatures."""
    curve = source.require_curve()
    joins = [i.Tmin for i in curve.usable] if isinstance(curve, Polynomial) else curve.transitions
    cuts = []
    for T in sorted({T for T in joins if low + 0.01 < T < high - 0.01}):
        (Cp, H, S), (Cp_above, H_above, S_above) = curve.at(T), curve.at(T, above=True)
        jump = max(abs(H_above - H), T * abs(S_above - S))
        smooth = jump <= _STEP_KELVIN * abs(Cp) and abs(Cp_above - Cp) <= _STEP_CP * abs(Cp)
        cuts.append(Cut(T, smooth and T not in curve.transitions, T in curve.transitions))
    return cuts


class _Search:
    def __init__(self, source: Substance, target: Target, low: float, high: float, tolerance: float) -> None:
        self.source, self.target, self.low, self.high, self.tolerance = source, target, low, high, tolerance
        self.fitter = Fitter(source, target.exponents, low, high)
        self.yardstick = Yardstick(source, low, high)

    def best(self) -> Trial:
        trial = self.attempt(self.first_cuts())
        if self.target.cuts and trial.errors.mean <= self.tolerance:
            return trial  # the usual cuts are worth more than a lower maximum
        best, in_vain = trial, 0
        while trial.miss > 1 and len(trial.cuts) + 1 < self.target.intervals and in_vain < 4:
            if not (more := self.closest(self.with_another_cut(trial))):
                break
            trial, in_vain = more, 0 if more.miss < 0.95 * best.miss else in_vain + 1
            best = trial if trial.miss < best.miss else best
        for _ in range(4):
            if best.miss <= 1 or (moved := self.with_cuts_moved(best)) is best:
                break
            best = moved
        for pinned in dict.fromkeys([self.target.pinned, False]):
            if best.errors.mean > self.tolerance:
                other = self.attempt(best.cuts, pinned, for_mean=True)
                best = other if other.errors.mean < best.errors.mean else best
        return best

    def first_cuts(self) -> list[Cut]:
        own = source_cuts(self.source, self.low, self.high)
        usual = [Cut(T) for T in self.target.cuts if self.low + _NARROWEST < T < self.high - _NARROWEST]
        steps = sorted((cut for cut in own if not cut.smooth), key=lambda cut: not cut.transition)
        joins = usual if self.target.cuts else [cut for cut in own if cut.smooth]
        joins = [join for join in joins if all(abs(join.T - step.T) > _NARROWEST for step in steps)]
        room = self.target.intervals - 1
        return sorted(steps + joins if len(steps + joins) <= room else steps[:room])

    def attempt(self, cuts: list[Cut], pinned: bool = True, for_mean: bool = False) -> Trial:
        curve = self.fitter.fit(cuts, pinned and self.target.pinned, for_mean)
        substance = restated(self.source, curve, BAR, self.target)
        errors = self.yardstick.errors(substance)
        return Trial(
            substance, errors, cuts, max(errors.mean, errors.worst / _WORST_OVER_MEAN) / self.tolerance
        )

    def closest(self, choices: Iterable[list[Cut]]) -> Trial | None:
        """Among those with a mean in tolerance if there are any."""
        trials = map(self.attempt, choices)
        return min(trials, key=self.rank, default=None)

    def rank(self, trial: Trial) -> tuple[float, float]:
        return max(trial.errors.mean, self.tolerance), trial.miss

    def with_another_cut(self, trial: Trial) -> Iterator[list[Cut]]:
        edges = [self.low, *(cut.T for cut in trial.cuts), self.high]
        T, size = trial.errors.T, trial.errors.size
        wide = [(low, high) for low, high in pairwise(edges) if high - low > 3 * _NARROWEST]
        wide.sort(key=lambda ends: -size[(ends[0] <= T) & (ends[1] >= T)].max(initial=0))
        for low, high in wide[: 3 if self.target.intervals < 10 else 1]:
            for place in _places(low, high, _FRACTIONS):
                yield sorted([*trial.cuts, Cut(place)])

    def with_cuts_moved(self, trial: Trial) -> Trial:
        for at in range(len(trial.cuts) if len(trial.cuts) < 9 else 0):
            cuts = trial.cuts
            low, here, high = [self.low, *(cut.T for cut in cuts), self.high][at : at + 3]
            places = [*_places(low, here, (0.4, 0.7, 0.9)), *_places(here, high, (0.1, 0.3, 0.6))]
            if not cuts[at].transition:
                other = self.closest([*cuts[:at], Cut(T), *cuts[at + 1 :]] for T in places)
                trial = other if other and self.rank(other) < self.rank(trial) else trial
        return trial


def _places(low: float, high: float, fractions: Iterable[float]) -> list[float]:
    """Return round temperatures within an interval."""
    digits = 1 - math.floor(math.log10(high - low))
    places = {float(round(low * (high / low) ** fraction, min(digits, 0))) for fraction in fractions}
    return sorted(T for T in places if low + _NARROWEST <= T <= high - _NARROWEST)
