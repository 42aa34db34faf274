"""Converting one substance: exactly if the form allows, otherwise by a refit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.constants import BAR
from thermoterm.engine.convert import curves
from thermoterm.engine.convert.error import Errors, Yardstick
from thermoterm.engine.convert.refit import refit, restated
from thermoterm.engine.convert.tabulate import tabulated
from thermoterm.engine.convert.targets import TARGETS, Target
from thermoterm.engine.formats.writers import Writer
from thermoterm.engine.thermo.curves import Polynomial, Span, Tabulated
from thermoterm.engine.thermo.substance import Substance, join_records

_ROUNDING = 0.05  # K; a copy that its printed digits spoil by more is refitted instead
_WORST_UNSPLIT = 5  # tolerances; past such a maximum, a record for each phase is worth the new names


class Settings(NamedTuple):
    to: str
    writer: Writer
    tolerance: float
    force: bool
    span: Span | None


class Part(NamedTuple):
    """What becomes one record of the file."""

    source: Substance
    converted: Substance
    exact: bool
    mean: float = 0.0
    worst: float = 0.0

    def errors(self) -> Errors:
        return Yardstick(self.source, *_ends(self.converted)).errors(self.converted)


@dataclass(frozen=True)
class Converted:
    """One substance's outcome. The errors are None where there was nothing to fit."""

    name: str
    exact: bool
    mean_error_K: float | None
    max_error_K: float | None
    written: bool
    reason: str = ""  # why it was left out, or that it was forced
    Tmin: float | None = None
    Tmax: float | None = None
    written_as: tuple[str, ...] = ()
    _parts: Sequence[Part] = field(default=(), repr=False)

    def errors(self) -> Errors:
        """Return T, and the errors of H and S there in kelvin."""
        each = [part.errors() for part in self._parts if part.converted.spans]
        return Errors(*(np.concatenate([[], *(errors[i] for errors in each)]) for i in range(3)))


def convert_records(records: Sequence[Substance], settings: Settings) -> tuple[Converted, list[Substance]]:
    """Convert the records of one substance, and return those to write."""
    whole = join_records(records)
    reason = settings.writer.obstacle(whole)
    parts = [] if reason else _parts(records, whole, settings)
    if not parts:
        reason = reason or "no data in the range of temperature to be written"
        return Converted(whole.name, False, None, None, False, reason), []
    mean, exact = _mean(parts), all(part.exact for part in parts)
    reason = settings.writer.objection(whole)
    if not (exact or mean <= settings.tolerance):
        reason = f"a mean error over {settings.tolerance:g} K"
    written = not reason or settings.force
    outcome = Converted(
        whole.name,
        exact,
        mean,
        max(part.worst for part in parts),
        written,
        f"forced, with {reason}" if reason and written else reason,
        Tmin=parts[0].converted.Tmin,
        Tmax=parts[-1].converted.Tmax,
        _parts=parts,
    )
    return outcome, [part.converted for part in parts if written]


def _parts(records: Sequence[Substance], whole: Substance, settings: Settings) -> list[Part]:
    if not settings.span and all(_is_native(record, settings.to) for record in records):
        return [_measured(record, _as_printed(record, settings.to), exact=True) for record in records]
    if settings.to in ("toml", "table"):
        return [_free_form(whole, span, settings) for span in _within(_spans(whole), settings.span)]
    target = TARGETS[settings.to][not whole.is_gas]
    asked = settings.span or (target.span if target.fixed_span else None)
    spans = _within(_spans(whole), asked)
    by_phase = [ends for span in spans for ends in _between_transitions(whole, span)]
    if target.holds_transitions and (whole.is_gas or len(by_phase) - len(spans) < target.intervals):
        parts = [_polynomial(whole, target, span, settings) for span in spans]
        close = max([_mean(parts), *(part.worst / _WORST_UNSPLIT for part in parts)]) <= settings.tolerance
        if by_phase == spans or whole.is_gas or close:
            return parts
    return [_polynomial(whole, target, span, settings) for span in by_phase]


def _is_native(record: Substance, to: str) -> bool:
    """Tell whether a record can be written as it stands, faulty intervals and all."""
    if to == "toml" or (to == "nasa9" and not record.curve):
        return True
    target, curve = TARGETS["nasa9"][0], record.curve
    if to != "nasa9" or not isinstance(curve, Polynomial) or curve.scale != target.scale:
        return False
    same_form = all(i.exponents == target.exponents for i in curve.intervals) and not curve.transitions
    return same_form and not record.entropy_shift and curves.rounded(curve, 10) == curve


def _as_printed(record: Substance, to: str) -> Substance:
    return record if to == "toml" else replace(record, P0=BAR)


def _free_form(source: Substance, span: Span, settings: Settings) -> Part:
    if settings.to == "toml" and isinstance(source.curve, Polynomial):
        return Part(source, replace(source, curve=curves.clipped(source.curve, *span)), exact=True)
    table = replace(tabulated(source, *span, settings.tolerance), extra={})
    return _measured(source, table, exact=isinstance(source.curve, Tabulated))


def _polynomial(source: Substance, target: Target, span: Span, settings: Settings) -> Part:
    if part := _copied(source, target, span):
        return part
    low, high = span if settings.span else next(iter(_within([span], target.span)), span)
    if (low, high) != span and (part := _copied(source, target, (low, high))):
        return part
    trial = refit(source, target, low, high, settings.tolerance)
    return Part(source, trial.substance, False, trial.errors.mean, trial.errors.worst)


def _copied(source: Substance, target: Target, span: Span) -> Part | None:
    """Return the source's own coefficients in the target's form, if that can hold them."""
    if not isinstance(source.curve, Polynomial):
        return None
    for form in filter(None, [target.rather, target]):
        if curve := curves.with_exponents(curves.clipped(source.curve, *span), form.exponents):
            curve = curve if len(curve.intervals) <= form.intervals else curves.merged(curve)
            if 0 < len(curve.intervals) <= form.intervals:
                part = _measured(source, restated(source, curve, source.P0, form), exact=True)
                return part if part.worst <= _ROUNDING else None
    return None


def _measured(source: Substance, converted: Substance, exact: bool) -> Part:
    part = Part(source, converted, exact)
    if converted.curve == source.curve and converted.entropy_shift == source.entropy_shift:
        return part
    errors = part.errors()
    return part._replace(mean=errors.mean, worst=errors.worst)


def _mean(parts: Sequence[Part]) -> float:
    """Each phase must be close by itself."""
    return max((part.mean for part in parts), default=0.0)


def _spans(substance: Substance) -> list[Span]:
    """The source's spans with their printed start: 300 K stays 300 K."""
    spans, curve = list(substance.spans), substance.curve
    if curve and spans:
        start = curve.T[0] if isinstance(curve, Tabulated) else curve.usable[0].Tmin
        spans[0] = (max(start, 1.0), spans[0][1])
    return spans


def _ends(substance: Substance) -> Span:
    return _spans(substance)[0][0], substance.spans[-1][1]


def _within(spans: list[Span], limits: Span | None) -> list[Span]:
    cut = [(max(low, limits[0]), min(high, limits[1])) for low, high in spans] if limits else spans
    return [(low, high) for low, high in cut if high - low > 0.01]


def _between_transitions(source: Substance, span: Span) -> list[Span]:
    inner = sorted({T for T in source.require_curve().transitions if span[0] + 0.01 < T < span[1] - 0.01})
    return list(pairwise([span[0], *inner, span[1]]))
