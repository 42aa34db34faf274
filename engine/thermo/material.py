"""What a typed name means over temperature: the most stable of one or more records."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.roots import bisect_change
from thermoterm.engine.thermo.substance import State, Substance, cautions, describe_spans, out_of_range
from thermoterm.engine.units.notes import OFFERS_EXTRAPOLATION, Note, joined, kelvin

_SAMPLES = 48  # temperatures at which overlapping records are compared, to find where the stable one changes
_SAME_G = 0.01  # of RT; two records whose G differ by less meet at a true transition


class Segment(NamedTuple):
    """A range of temperature, and the record that is stable over it."""

    Tmin: float
    Tmax: float
    substance: Substance


class Material:
    """Records of one formula, of which the one with the lowest G at 1 bar is used at each temperature."""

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
        """The stable record over each range of temperature, from low to high."""
        segments = _stable_segments([s for s in self.substances if s.spans])
        return _extended_to_transitions(segments) if self.extrapolate else segments

    @property
    def spans(self) -> list[Span]:
        """The ranges of temperature with data; there are several only if the data have gaps."""
        spans: list[Span] = []
        for low, high, _ in self.segments:
            if spans and spans[-1][1] == low:
                spans[-1] = (spans[-1][0], high)
            else:
                spans.append((low, high))
        return spans

    @cached_property
    def transitions(self) -> list[float]:
        """The temperatures where the stable record changes, and those of transitions within a record."""
        found = [a.Tmax for a, b in pairwise(self.segments) if a.Tmax == b.Tmin]
        for low, high, substance in self.segments:
            found += [T for T in substance.require_curve().transitions if low < T < high]
        return sorted(found)

    @property
    def at_room_temperature(self) -> Substance:
        """The record for 298.15 K, or the nearest."""
        return self._nearest(T_REF, above=True) if self.segments else self.substances[0]

    def covers(self, T: float) -> bool:
        return any(low <= T <= high for low, high in self.spans)

    def substance_at(self, T: float, above: bool = False) -> Substance:
        """Return the stable record. At a transition, `above` chooses the high-temperature one."""
        if not self.segments:
            self.substances[0].require_curve()
        substance = self._nearest(T, above)
        if not (self.extrapolate or substance.covers(T)):
            name = substance.name if len(self.segments) == 1 else self.name
            raise out_of_range(name, describe_spans(self.spans), T)
        return substance

    def state(self, T: float, above: bool = False) -> State:
        return self.substance_at(T, above).state(T, self.extrapolate, above)

    def used(self, low: float, high: float) -> list[Segment]:
        """Return the segments between two temperatures, cut to fit; outside the data, the nearest record."""
        inside = [Segment(max(a, low), min(b, high), s) for a, b, s in self.segments if a < high and b > low]
        return inside or [Segment(low, high, self._nearest(low, above=False))]

    def describe(self, low: float, high: float) -> str:
        """Say which records were chosen: `H2O(L) to 372.8 K, then H2O(g)`."""
        *earlier, last = self.used(low, high)
        parts = [Note("{} to {}", substance.name, kelvin(Tmax)) for _, Tmax, substance in earlier]
        return joined(", then ", [*parts, last.substance.name])

    def extrapolated_records(self, low: float, high: float) -> list[Substance]:
        """Return the records that are used beyond their data between two temperatures."""
        ends = [low, high]
        for segment in self.used(low, high):
            ends += [segment.Tmin, segment.Tmax]
        return list(dict.fromkeys(self.substance_at(T) for T in ends if self.state(T).extrapolated))

    def warnings(self, low: float, high: float) -> list[str]:
        """Warn where a less stable phase is used only because the stable one's data stop."""
        template = (
            "The data for {} stop at {}, where it is still the stable form; "
            "{} stands in beyond that unless you extrapolate."
        )
        warnings: list[str] = []
        for below, above in pairwise(self.segments):
            ended = _ends_while_stable(below, above)
            stand_in = above if ended is below else below
            if ended and low < stand_in.Tmax and high > stand_in.Tmin:
                values = ended.substance.name, kelvin(below.Tmax), stand_in.substance.name
                warnings.append(Note(template, *values, kind=OFFERS_EXTRAPOLATION))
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


def _stable_segments(substances: list[Substance]) -> list[Segment]:
    """Cut the temperature axis wherever a record starts or ends, and find the stable record in each piece."""
    ends = sorted({T for substance in substances for span in substance.spans for T in span})
    segments: list[Segment] = []
    for low, high in pairwise(ends):
        rivals = [substance for substance in substances if substance.covers((low + high) / 2)]
        for segment in _stable_among(rivals, low, high):
            _append_or_extend(segments, segment)
    if substances and not segments:  # tables of a single row
        return [Segment(*substances[0].spans[0], substances[0])]
    return segments


def _append_or_extend(segments: list[Segment], segment: Segment) -> None:
    if segments and segments[-1].substance is segment.substance and segments[-1].Tmax == segment.Tmin:
        segments[-1] = segments[-1]._replace(Tmax=segment.Tmax)
    else:
        segments.append(segment)


def _stable_among(rivals: list[Substance], low: float, high: float) -> list[Segment]:
    """Return the segments between two temperatures, for records that all have data throughout."""
    if not rivals:
        return []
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
    """Return the first temperature on the way from `start` to `end` where `value` changes, if it does."""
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
    if step > _SAME_G:
        return below
    return above if step < -_SAME_G else None


def _extended_to_transitions(segments: list[Segment]) -> list[Segment]:
    """Extrapolate each record whose data end too early, until its neighbour is the more stable."""
    segments = list(segments)
    for i in range(len(segments) - 1):
        below, above = segments[i : i + 2]
        if ended := _ends_while_stable(below, above):
            T = _crossing(below, above, far=above.Tmax if ended is below else below.Tmin)
            segments[i : i + 2] = below._replace(Tmax=T), above._replace(Tmin=T)
    return [segment for segment in segments if segment.Tmin < segment.Tmax] or segments


def _crossing(below: Segment, above: Segment, far: float) -> float:
    """Return where two neighbours' extrapolated G cross, between their boundary and `far`; else `far`."""
    change = _first_change(lambda T: _G(below.substance, T) < _G(above.substance, T), below.Tmax, far)
    return far if change is None else change
