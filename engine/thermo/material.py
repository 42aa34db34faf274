"""What a typed name means over temperature: the most stable of one or more records."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.roots import bisect_change
from thermoterm.engine.thermo.substance import State, Substance, cautions, describe_spans

_SAMPLES = 48  # where records overlap, a change of form is looked for between so many temperatures
_SAME_G = 0.01  # of RT; forms this close meet at a true transition


class Segment(NamedTuple):
    Tmin: float
    Tmax: float
    substance: Substance


class Material:
    """Records of one formula; at each temperature, the one with the lowest G at 1 bar."""

    def __init__(
        self, name: str, substances: Sequence[Substance], notes: Sequence[str] = (), extrapolate: bool = False
    ) -> None:
        self.name, self.substances, self.extrapolate = name, list(substances), extrapolate
        self.notes = [*notes, *cautions(substances)]
        self.formula = self.substances[0].formula

    @property
    def molar_mass(self) -> float:
        return self.substances[0].molar_mass

    @cached_property
    def segments(self) -> list[Segment]:
        """The stable record over each stretch of temperature, from low to high."""
        segments = _lowest_G([s for s in self.substances if s.spans])
        return _carried_on(segments) if self.extrapolate else segments

    @property
    def spans(self) -> list[Span]:
        spans: list[Span] = []
        for low, high, _ in self.segments:
            spans.append((spans.pop()[0] if spans and spans[-1][1] == low else low, high))
        return spans

    @cached_property
    def transitions(self) -> list[float]:
        """Where the record changes, or steps within itself."""
        found = [a.Tmax for a, b in pairwise(self.segments) if a.Tmax == b.Tmin]
        for low, high, substance in self.segments:
            found += [T for T in substance.require_curve().transitions if low < T < high]
        return sorted(found)

    @property
    def at_room_temperature(self) -> Substance:
        """The record for 298.15 K, or the nearest."""
        return self._nearest(T_REF, above=True) if self.segments else self.substances[0]

    def substance_at(self, T: float, above: bool = False) -> Substance:
        if not self.segments:
            self.substances[0].require_curve()
        substance = self._nearest(T, above)
        if not (self.extrapolate or substance.covers(T)):
            name = substance.name if len(self.segments) == 1 else self.name
            raise RangeError(f"{name} has data for {describe_spans(self.spans)}, not for {T:g} K.")
        return substance

    def state(self, T: float, above: bool = False) -> State:
        return self.substance_at(T, above).state(T, self.extrapolate, above)

    def used(self, low: float, high: float) -> list[Segment]:
        """Return the segments that serve between two temperatures."""
        inside = [Segment(max(a, low), min(b, high), s) for a, b, s in self.segments if a < high and b > low]
        return inside or [Segment(low, high, self._nearest(low, above=False))]

    def describe(self, low: float, high: float) -> str:
        """Say which records were chosen: `H2O(L) to 372.8 K, then H2O(g)`."""
        *earlier, last = self.used(low, high)
        return ", then ".join([*(f"{s.name} to {Tmax:.6g} K" for _, Tmax, s in earlier), last.substance.name])

    def warnings(self, low: float, high: float) -> list[str]:
        """Warn where a less stable form serves only because the stable one's data stop."""
        warnings = []
        for below, above in pairwise(self.segments):
            if ended := _ends_while_stable(below, above):
                other, T = above if ended is below else below, below.Tmax
                if (high > T and low < other.Tmax) if ended is below else (low < T and high > other.Tmin):
                    warnings.append(
                        f"The data for {ended.substance.name} stop at {T:g} K, where it is still the stable "
                        f"form; {other.substance.name} stands in beyond that unless you extrapolate."
                    )
        return warnings

    def require_absolute_enthalpy(self) -> None:
        for substance in self.substances:
            if substance.relative_enthalpy:
                raise InputError(
                    f"{substance.name} in {substance.source} has no formation enthalpy, so it can be viewed "
                    "and compared but cannot take part in a reaction."
                )

    def _nearest(self, T: float, above: bool) -> Substance:
        ordered = reversed(self.segments) if above else self.segments
        return min(ordered, key=lambda segment: max(segment.Tmin - T, T - segment.Tmax, 0)).substance


def _G(substance: Substance, T: float) -> float:
    return substance.state(T, extrapolate=True).G


def _lowest_G(substances: list[Substance]) -> list[Segment]:
    ends = sorted({T for substance in substances for span in substance.spans for T in span})
    segments: list[Segment] = []
    for low, high in pairwise(ends):
        if rivals := [s for s in substances if s.covers((low + high) / 2)]:
            for segment in _contest(rivals, low, high):
                if segments and segments[-1].substance is segment.substance and segments[-1].Tmax == low:
                    segment = segment._replace(Tmin=segments.pop().Tmin)
                segments.append(segment)
    return segments or [Segment(*s.spans[0], s) for s in substances[:1]]


def _contest(rivals: list[Substance], low: float, high: float) -> list[Segment]:
    if len(rivals) == 1:
        return [Segment(low, high, rivals[0])]

    def best(T: float) -> Substance:
        return min(rivals, key=lambda substance: _G(substance, T))

    segments = []
    while (change := _first_change(best, low, high)) is not None:
        segments.append(Segment(low, change, best(low)))
        low = change
    return [*segments, Segment(low, high, best(low))] if low < high else segments


def _first_change(value: Callable[[float], object], start: float, end: float) -> float | None:
    first = value(start)
    grid = [start * (end / start) ** (i / _SAMPLES) for i in range(_SAMPLES)] + [end]
    for before, after in pairwise(grid):
        if value(after) != first:
            return bisect_change(lambda T: value(T) == first, before, after)
    return None


def _ends_while_stable(below: Segment, above: Segment) -> Segment | None:
    """Return the one of two neighbours whose data end at their boundary though its G is the lower."""
    T = below.Tmax
    if above.Tmin != T or not (below.substance.is_gas or above.substance.is_gas):
        return None
    step = (_G(above.substance, T) - _G(below.substance, T)) / (R * T)
    return below if step > _SAME_G else above if step < -_SAME_G else None


def _carried_on(segments: list[Segment]) -> list[Segment]:
    """Extrapolate each form whose data end too early, until its neighbour is the more stable."""
    segments = list(segments)
    for i in range(len(segments) - 1):
        below, above = segments[i : i + 2]
        if ended := _ends_while_stable(below, above):
            T = _crossing(below, above, far=above.Tmax if ended is below else below.Tmin)
            segments[i : i + 2] = below._replace(Tmax=T), above._replace(Tmin=T)
    return [segment for segment in segments if segment.Tmin < segment.Tmax] or segments


def _crossing(below: Segment, above: Segment, far: float) -> float:
    change = _first_change(lambda T: _G(below.substance, T) < _G(above.substance, T), below.Tmax, far)
    return far if change is None else change
