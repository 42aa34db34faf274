"""One row of coefficients as intervals, in one of the ways that its table could be meant."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.cells import Row
from thermoterm.engine.formats.headings import CoefficientUnit, coefficient_unit
from thermoterm.engine.formats.polynomial_forms import FORMS, R_NASA
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_columns import Layout
from thermoterm.engine.formats.sheet_forms import Complete, Form, Series
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span
from thermoterm.engine.units.quantities import TEMPERATURE

GAS_CONSTANTS = {"nasa7": R, "nasa9": R_NASA}
_RANGE = re.compile(r"([0-9][0-9.,]*?|-[0-9.,]+?) ?(?:--?|to|\.\.\.?|[:÷]) ?([0-9][0-9.,]*) ?(\D*)")


class Meaning(NamedTuple):
    """A form, and the unit of Cp for the coefficients whose headings have none."""

    form: Form
    unit: str

    @property
    def gas_constant(self) -> float:
        return GAS_CONSTANTS.get(self.form.name, 1.0)

    def __str__(self) -> str:
        unit = "as Cp/R" if self.unit == "R" else f"in {self.unit}"
        return str(self.form) if self.form.name in GAS_CONSTANTS else f"{self.form}, {unit}"


def intervals_of(row: Row, layout: Layout, meaning: Meaning, mass: float | None) -> list[Interval]:
    """Return the row's one or two ranges. Those of a `Series` still lack their constants h and s."""
    form, (low, high) = meaning.form, _limits(row, layout)
    if isinstance(form, Series):
        found = [_series(row, layout, form, meaning.unit, mass, (low, high))]
    else:
        ends = [low, high] if len(form.key_sets) == 1 else [low, _middle(row, layout, low, high), high]
        found = [
            FORMS[form.name].interval(
                [_of_complete(row, layout, key, form, meaning.unit, mass) for key in keys], *span
            )
            for keys, span in zip(form.key_sets, pairwise(ends), strict=True)
            if len(ends) == 2 or span[0] < span[1]
        ]
    if found and layout.text(row, "transition").lower() in ("yes", "y", "true", "1", "x"):
        found[0] = replace(found[0], transition=True)
    return found


def _limits(row: Row, layout: Layout) -> tuple[float, float]:
    if "Tmax" in layout:
        low = layout.required(row, "Tmin") if "Tmin" in layout else T_REF
        high = layout.required(row, "Tmax")
    else:
        text = layout.text(row, "Trange")
        found = _RANGE.fullmatch(plain_text(text)[:60])
        own_unit = TEMPERATURE.unit(found[3]) if found and found[3] else None
        if not found or (found[3] and not own_unit):
            raise InputError(f"{quoted(text)} is not a range such as 298-1000")
        ends = [layout.sheet.number(end) for end in found.groups()[:2]]
        low, high = (
            end * own_unit.factor + own_unit.offset if own_unit else layout.in_si(end, row, "Trange", None)
            for end in ends
        )
    if not (0 <= low <= limits.TEMPERATURE and 0 < high <= limits.TEMPERATURE):
        raise InputError(Note("its range is {}", kelvin_span(low, high)))
    return low, high


def _middle(row: Row, layout: Layout, low: float, high: float) -> float:
    middle = layout.required(row, "Tmid")
    if not low <= middle <= high:
        raise InputError(Note("its ranges meet at {}, outside {}", kelvin(middle), kelvin_span(low, high)))
    return middle


def _number(row: Row, layout: Layout, key: str) -> float:
    if (value := layout.raw(row, key)) is None:
        heading = quoted(layout.columns[key].heading)
        raise LineError(row.line, f"the number under {heading} is missing; write 0 if it is zero")
    return value


def _to_molar(own: CoefficientUnit, shared: str, row: Row, mass: float | None) -> float:
    unit = own if own.factor else coefficient_unit(shared)
    assert unit and unit.factor
    if unit.per_mass and not mass:
        raise LineError(row.line, "its coefficients are per mass, which needs a formula")
    return unit.factor * (mass if unit.per_mass and mass else 1.0)


def _of_complete(row: Row, layout: Layout, key: str, form: Complete, unit: str, mass: float | None) -> float:
    """Return a coefficient in its form's own unit, without any power of ten that the heading scales it by."""
    value, own = _number(row, layout, key), layout.coefficient_unit(key)
    value *= 10.0 ** (own.power or -layout.columns[key].power)
    if form.name in GAS_CONSTANTS:  # NASA's coefficients have no unit
        return value
    is_in_kJ = own.factor and (form.name, key) == ("shomate", "f")
    return value * (_to_molar(own, unit, row, mass) / (1e3 if is_in_kJ else 1))


def _series(
    row: Row, layout: Layout, form: Series, unit: str, mass: float | None, span: tuple[float, float]
) -> Interval:
    """Turn the powers of (T − offset)/step into powers of T in kelvin."""
    step, offset = form.divisor * form.scale.factor, form.scale.offset
    by_exponent: dict[float, float] = {}
    for key, term in form.terms.items():
        value = layout.raw(row, key) or 0.0 if by_exponent else _number(row, layout, key)
        value *= _power_of_ten(layout, key, form) * _to_molar(layout.coefficient_unit(key), unit, row, mass)
        value /= step**term.exponent
        n = int(term.exponent)
        shares = {float(k): math.comb(n, k) * (-offset) ** (n - k) for k in range(n + 1)} if offset else {}
        for exponent, share in (shares or {term.exponent: 1.0}).items():
            by_exponent[float(exponent)] = by_exponent.get(exponent, 0.0) + value * share
    return Interval(*span, tuple(by_exponent), tuple(by_exponent.values()), 0.0, 0.0)


def _power_of_ten(layout: Layout, key: str, form: Series) -> float:
    """Return what a cell is multiplied by. People write b×10³ and b×10⁻³ alike, for thousandths."""
    term, column = form.terms[key], layout.columns[key]
    power = layout.coefficient_unit(key).power or -column.power
    if abs(term.exponent) >= 1:
        power = -int(math.copysign(power, term.exponent))
    if not power or abs(term.factor) == 1:
        return term.factor * 10.0**power
    if not math.isclose(abs(term.factor), 10.0**power):
        raise LineError(
            layout.line, f"the equation and {quoted(column.heading)} differ in their power of ten"
        )
    return term.factor
