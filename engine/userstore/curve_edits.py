"""Changing a record's heat capacity, formation enthalpy, entropy or range of temperature."""

import math
from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.constants import T_REF
from thermoterm.engine.convert.curves import shifted
from thermoterm.engine.errors import InputError
from thermoterm.engine.fluids.ideal_gas import with_ideal_gas, without_ideal_gas
from thermoterm.engine.thermo.curves import Interval, Polynomial, Span, Tabulated
from thermoterm.engine.thermo.substance import CAUTION, Substance
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span

DEFAULT_RANGE = (T_REF, 1000.0)  # K, of a new substance


class CurveEdit(NamedTuple):
    """New values in SI. None leaves one as it is."""

    dfH: float | None = None  # at 298.15 K
    S: float | None = None  # at 298.15 K and 1 bar
    Cp: dict[float, float] | None = None  # coefficients by the exponent of T
    span: Span | None = None


def with_curve_edit(substance: Substance, edit: CurveEdit) -> Substance:
    """A new Cp replaces the curve. A new ΔfH or S moves all of it, and a new range cuts or widens it."""
    if edit.Cp is not None:
        return _with_heat_capacity(substance, edit.Cp, edit)
    new = substance
    if edit.dfH is not None:
        new = _with_formation_enthalpy(new, edit.dfH)
    if edit.S is not None:
        new = _with_entropy(new, edit.S)
    if edit.span is not None:
        return _with_range(new, edit.span)
    if substance.fluid and substance.curve and not without_ideal_gas(substance).curve:
        # The curve is made from the fluid's constants, so the change is stored in those.
        entropy = {} if edit.S is None else {"S298": round(new.require_curve().at(T_REF)[2], 6)}
        return with_ideal_gas(replace(new, curve=None, fluid={**new.fluid, **entropy}))
    return new


def _with_heat_capacity(substance: Substance, Cp: dict[float, float], edit: CurveEdit) -> Substance:
    """Replace the curve, keeping ΔfH and S at 298.15 K unless they are given too."""
    if not substance.covers(T_REF) and (edit.dfH is None or edit.S is None):
        raise _nothing_at_298(substance, "values", "Give dfH and S with Cp.")
    old_span = (substance.spans[0][0], substance.spans[-1][1]) if substance.spans else DEFAULT_RANGE
    low, high = edit.span or old_span
    H = substance.state(T_REF).H if edit.dfH is None else edit.dfH
    S = substance.state(T_REF).S if edit.S is None else edit.S
    interval = Interval(low, high, tuple(Cp), tuple(Cp.values()), 0.0, 0.0)
    _, h, s = interval.values(T_REF, math.log(T_REF))
    curve = Polynomial((replace(interval, h=H - h, s=S - substance.entropy_shift - s),))
    relative = substance.relative_enthalpy and edit.dfH is None
    return replace(
        _without_printed_columns(substance),
        curve=curve,
        dfH298=None if relative else H,
        relative_enthalpy=relative,
        assigned_T=None,
    )


def _with_formation_enthalpy(substance: Substance, dfH: float) -> Substance:
    new = replace(_without_printed_columns(substance), dfH298=dfH, relative_enthalpy=False)
    if not substance.curve:
        return replace(new, assigned_T=T_REF)
    old_dfH = 0.0 if substance.relative_enthalpy else substance.formation_enthalpy
    if old_dfH is None:
        raise _nothing_at_298(substance, "enthalpy", "Edit its text instead.")
    return replace(new, curve=shifted(substance.curve, dH=dfH - old_dfH))


def _with_entropy(substance: Substance, S: float) -> Substance:
    if not substance.covers(T_REF):
        raise _nothing_at_298(substance, "entropy", "Give dfH and Cp with S.")
    curve = shifted(substance.require_curve(), dS=S - substance.state(T_REF).S)
    return replace(_without_printed_columns(substance), curve=curve)


def _with_range(substance: Substance, span: Span) -> Substance:
    curve = substance.require_curve()
    if isinstance(curve, Tabulated):
        raise InputError(
            f"The range of {substance.name} is that of its table. Edit its text to change the rows."
        )
    low, high = span
    kept = [interval for interval in curve.usable if interval.Tmax > low and interval.Tmin < high]
    if not kept:
        template = "{} has data for {}, none of it in {}."
        raise InputError(Note(template, substance.name, substance.validity, kelvin_span(low, high)))
    kept[0] = replace(kept[0], Tmin=low, transition=False)
    kept[-1] = replace(kept[-1], Tmax=high)
    notes = substance.notes
    if not (substance.covers(low) and substance.covers(high)):
        notes += (f"{CAUTION} its range was widened by hand from {substance.validity}.",)
    return replace(substance, curve=Polynomial(tuple(kept), curve.scale), notes=notes)


def _without_printed_columns(substance: Substance) -> Substance:
    """Drop the columns that a table was printed with, which would contradict the new numbers."""
    extra = {key: value for key, value in substance.extra.items() if key != "columns"}
    return replace(substance, extra=extra)


def _nothing_at_298(substance: Substance, what: str, advice: str) -> InputError:
    return InputError(
        Note("{} has no {} at {} to start from. {}", substance.name, what, kelvin(T_REF), advice)
    )
