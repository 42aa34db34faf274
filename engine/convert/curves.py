"""Changes to a curve that need no refit: shifting, rescaling, rounding, clipping and merging."""

from collections.abc import Callable
from dataclasses import replace

from thermoterm.engine.thermo.curves import Curve, Interval, Polynomial, Tabulated


def shifted(curve: Curve, dH: float = 0.0, dS: float = 0.0) -> Curve:
    """Add constants, in J and mol, to H and S."""
    if isinstance(curve, Tabulated):
        return replace(curve, H=tuple(H + dH for H in curve.H), S=tuple(S + dS for S in curve.S))
    scale = curve.scale
    return Polynomial(
        tuple(replace(i, h=i.h + dH / scale, s=i.s + dS / scale) for i in curve.intervals), scale
    )


def rescaled(curve: Polynomial, scale: float) -> Polynomial:
    """Give the same joules with another gas constant."""
    factor = curve.scale / scale
    return Polynomial(tuple(_mapped(i, lambda x: x * factor) for i in curve.intervals), scale)


def rounded(curve: Polynomial, digits: int) -> Polynomial:
    """Keep what fixed columns hold: so many digits, two in the exponent, and temperatures to 0.001 K."""

    def to_digits(x: float) -> float:
        return float(f"{x:.{digits - 1}e}") if abs(x) > 1e-99 else 0.0

    intervals = (
        replace(_mapped(i, to_digits), Tmin=round(i.Tmin, 3), Tmax=round(i.Tmax, 3)) for i in curve.intervals
    )
    return Polynomial(tuple(intervals), curve.scale)


def with_exponents(curve: Polynomial, exponents: tuple[float, ...]) -> Polynomial | None:
    """Return the curve over these powers of T, or None if it uses another."""
    intervals = []
    for interval in curve.intervals:
        terms = dict.fromkeys(exponents, 0.0)
        for p, c in zip(interval.exponents, interval.coefficients, strict=True):
            if p in terms:
                terms[p] += c
            elif c:
                return None
        intervals.append(replace(interval, exponents=exponents, coefficients=tuple(terms.values())))
    return Polynomial(tuple(intervals), curve.scale)


def clipped(curve: Polynomial, low: float, high: float) -> Polynomial:
    """Cut a curve to the range from `low` to `high`, with its intervals in order and meeting exactly."""
    intervals: list[Interval] = []
    for interval in curve.usable:
        start = intervals[-1].Tmax if intervals else low
        if min(interval.Tmax, high) > start:
            transition = interval.transition and bool(intervals)
            intervals.append(
                replace(interval, Tmin=start, Tmax=min(interval.Tmax, high), transition=transition)
            )
    return Polynomial(tuple(intervals), curve.scale)


def merged(curve: Polynomial) -> Polynomial:
    """Join neighbouring intervals that have the same coefficients and constants."""
    intervals = list(curve.intervals[:1])
    for interval in curve.intervals[1:]:
        if replace(intervals[-1], Tmin=interval.Tmin, Tmax=interval.Tmax, transition=False) == interval:
            intervals[-1] = replace(intervals[-1], Tmax=interval.Tmax)
        else:
            intervals.append(interval)
    return Polynomial(tuple(intervals), curve.scale)


def _mapped(interval: Interval, change: Callable[[float], float]) -> Interval:
    coefficients = tuple(map(change, interval.coefficients))
    return replace(interval, coefficients=coefficients, h=change(interval.h), s=change(interval.s))
