"""Converting one substance: exactly if the form allows, otherwise by a refit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.constants import BAR
from thermoterm.engine.convert import curves
from thermoterm.engine.convert.deviation import ErrorGauge, Errors
from thermoterm.engine.convert.refit import in_target_form, refit
from thermoterm.engine.convert.tabulate import tabulated
from thermoterm.engine.convert.targets import Target, target_for
from thermoterm.engine.formats.writers import Writer
from thermoterm.engine.thermo.curves import Polynomial, Span, Tabulated
from thermoterm.engine.thermo.substance import Substance, join_records
from thermoterm.engine.units.notes import Measure, Note

_ROUNDING = 0.05  # K; a copy that its printed digits spoil by more is refitted instead
# Past a maximum error of so many tolerances, a record is split into its phases, though they need new names.
_WORST_UNSPLIT = 5


class Settings(NamedTuple):
    to: str
    writer: Writer
    tolerance: float  # K
    force: bool
    span: Span | None  # the range of temperature that the user asked for
    gas_P0: float | None = None  # Pa; one standard pressure for gases, where each would keep its own


class Part(NamedTuple):
    """One record of the output file, with the substance that it came from and its errors in kelvin."""

    source: Substance
    converted: Substance
    exact: bool
    mean: float = 0.0
    worst: float = 0.0

    def errors(self) -> Errors:
        return ErrorGauge(self.source, *_ends(self.converted)).errors(self.converted)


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
    fault: str = field(default="", repr=False)  # `reason`, without the words that say it was forced
    _parts: Sequence[Part] = field(default=(), repr=False)

    def errors(self) -> Errors:
        """Return T, and the errors of H and S there in kelvin."""
        each = [part.errors() for part in self._parts if part.converted.spans]
        return Errors(*(np.concatenate([[], *(errors[i] for errors in each)]) for i in range(3)))


def convert_records(records: Sequence[Substance], settings: Settings) -> tuple[Converted, list[Substance]]:
    """Convert the records of one substance; return the outcome, and the records to write."""
    whole = join_records(records)
    fault = settings.writer.why_impossible(whole)
    parts = [] if fault else _parts(records, whole, settings)
    if not parts:
        fault = fault or "no data in the range of temperature to be written"
        return Converted(whole.name, False, None, None, written=False, reason=fault, fault=fault), []
    outcome = _outcome(whole, parts, settings)
    return outcome, [part.converted for part in parts] if outcome.written else []


def _outcome(whole: Substance, parts: Sequence[Part], settings: Settings) -> Converted:
    mean, exact = _worst_mean(parts), all(part.exact for part in parts)
    if exact or mean <= settings.tolerance:
        fault = settings.writer.why_forced_only(whole)
    else:
        fault = Note("a mean error over {}", Measure(settings.tolerance, "ΔK"))
    return Converted(
        whole.name,
        exact,
        mean,
        max(part.worst for part in parts),
        written=not fault or settings.force,
        reason=Note("forced, with {}", fault) if fault and settings.force else fault,
        Tmin=parts[0].converted.Tmin,
        Tmax=parts[-1].converted.Tmax,
        fault=fault,
        _parts=parts,
    )


def _parts(records: Sequence[Substance], whole: Substance, settings: Settings) -> list[Part]:
    """Return the records that a substance becomes: several if it has gaps, or too many phases for one."""
    if not settings.span and all(_is_native(record, settings.to) for record in records):
        return [_measured(record, _unchanged(record, settings.to), exact=True) for record in records]
    if settings.to in ("toml", "table"):
        return [_as_toml_or_table(whole, span, settings) for span in _within(_spans(whole), settings.span)]
    target = target_for(settings.to, whole.is_gas)
    if target.P0 is None and whole.is_gas and settings.gas_P0 not in (None, whole.P0):
        simpler = target.simpler and replace(target.simpler, P0=settings.gas_P0)
        target = replace(target, P0=settings.gas_P0, simpler=simpler)
    limits = settings.span or (target.span if target.span_limits_copies else None)
    return _polynomial_parts(whole, target, _within(_spans(whole), limits), settings)


def _polynomial_parts(whole: Substance, target: Target, spans: list[Span], settings: Settings) -> list[Part]:
    """Keep the phases in one record if the form holds them closely enough; else give each its own."""
    phase_spans: list[Span] = []
    for span in spans:
        phase_spans += _between_transitions(whole, span)
    transition_count = len(phase_spans) - len(spans)
    if target.holds_transitions and (whole.is_gas or transition_count < target.most_intervals):
        parts = [_as_polynomial(whole, target, span, settings) for span in spans]
        if whole.is_gas or not transition_count or _are_close(parts, settings.tolerance):
            return parts
    return [_as_polynomial(whole, target, span, settings) for span in phase_spans]


def _are_close(parts: Sequence[Part], tolerance: float) -> bool:
    return all(part.mean <= tolerance and part.worst / _WORST_UNSPLIT <= tolerance for part in parts)


def _is_native(record: Substance, to: str) -> bool:
    """Tell whether a record can be written as it stands, faulty intervals and all."""
    if to == "nasa9":
        return not record.curve or _is_as_nasa_prints(record)
    return to == "toml"


def _is_as_nasa_prints(record: Substance) -> bool:
    target, curve = target_for("nasa9", record.is_gas), record.curve
    if not isinstance(curve, Polynomial) or curve.scale != target.scale or record.entropy_shift:
        return False
    same_form = all(i.exponents == target.exponents for i in curve.intervals) and not curve.transitions
    return same_form and curves.rounded(curve, 10) == curve


def _unchanged(record: Substance, to: str) -> Substance:
    return record if to == "toml" else replace(record, P0=BAR)


def _as_toml_or_table(source: Substance, span: Span, settings: Settings) -> Part:
    if settings.to == "toml" and isinstance(source.curve, Polynomial):
        return Part(source, replace(source, curve=curves.clipped(source.curve, *span)), exact=True)
    table = replace(tabulated(source, *span, settings.tolerance), extra={})
    return _measured(source, table, exact=isinstance(source.curve, Tabulated))


def _as_polynomial(source: Substance, target: Target, span: Span, settings: Settings) -> Part:
    """Copy the curve over `span` if possible, else over the target's usual range, else refit it there."""
    if part := _copied(source, target, span):
        return part
    usual = [] if settings.span else _within([span], target.span)
    low, high = usual[0] if usual else span
    if (low, high) != span and (part := _copied(source, target, (low, high))):
        return part
    trial = refit(source, target, low, high, settings.tolerance)
    return Part(source, trial.substance, False, trial.errors.mean, trial.errors.worst)


def _copied(source: Substance, target: Target, span: Span) -> Part | None:
    """Return the source's own coefficients in the target's form, if that can hold them."""
    if not isinstance(source.curve, Polynomial):
        return None
    for form in filter(None, [target.simpler, target]):
        if curve := curves.with_exponents(curves.clipped(source.curve, *span), form.exponents):
            curve = curve if len(curve.intervals) <= form.most_intervals else curves.merged(curve)
            if 0 < len(curve.intervals) <= form.most_intervals:
                part = _measured(source, in_target_form(source, curve, source.P0, form), exact=True)
                return part if part.worst <= _ROUNDING else None
    return None


def _measured(source: Substance, converted: Substance, exact: bool) -> Part:
    part = Part(source, converted, exact)
    if converted.curve == source.curve and converted.entropy_shift == source.entropy_shift:
        return part
    errors = part.errors()
    return part._replace(mean=errors.mean, worst=errors.worst)


def _worst_mean(parts: Sequence[Part]) -> float:
    """Return the largest mean error of any part, so that one good phase cannot hide a poor one."""
    return max((part.mean for part in parts), default=0.0)


def _spans(substance: Substance) -> list[Span]:
    """Return the source's spans from their printed start, so that 300 K is not written as 298.15 K."""
    spans, curve = list(substance.spans), substance.curve
    if curve and spans:
        start = curve.T[0] if isinstance(curve, Tabulated) else curve.usable[0].Tmin
        spans[0] = (max(start, 1.0), spans[0][1])
    return spans


def _ends(substance: Substance) -> Span:
    return _spans(substance)[0][0], substance.spans[-1][1]


def _within(spans: list[Span], limits: Span | None) -> list[Span]:
    """Cut spans to `limits`, and drop those that leave almost nothing."""
    cut = [(max(low, limits[0]), min(high, limits[1])) for low, high in spans] if limits else spans
    return [(low, high) for low, high in cut if high - low > 0.01]


def _between_transitions(source: Substance, span: Span) -> list[Span]:
    inner = sorted({T for T in source.require_curve().transitions if span[0] + 0.01 < T < span[1] - 0.01})
    return list(pairwise([span[0], *inner, span[1]]))
