"""What is typed for a record beyond single values: a heat capacity, a range and a measured point."""

import re

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Measurement
from thermoterm.engine.units.numbers import (
    FIELD_NUMBER,
    NUMBER,
    SIGN,
    UNSIGNED,
    plain_signs,
    to_float,
    try_number,
)
from thermoterm.engine.units.quantities import MOLAR_ENTHALPY, MOLAR_ENTROPY, MOLAR_HEAT_CAPACITY, TEMPERATURE
from thermoterm.engine.units.ranges import parse_molar, parse_value

_MEASURABLE = {"Cp": MOLAR_HEAT_CAPACITY, "S": MOLAR_ENTROPY, "H": MOLAR_ENTHALPY, "H-H298": MOLAR_ENTHALPY}
_LARGEST_EXPONENT = 20
_LARGEST_COEFFICIENT = 1e100

# One term of a heat capacity: 127.5, + 5.69e-3*T, - 2.8e6/T^2 or + 3 T**(-0.5).
_POWER_OF_T = rf"(?P<operator>[*·/]?)\s*T\s*(?:(?:\^|\*\*)\s*\(?(?P<power>{NUMBER})\)?)?"
_TERM = re.compile(rf"\s*(?P<sign>{SIGN}?)\s*(?P<coefficient>{UNSIGNED})\s*(?P<T>{_POWER_OF_T})?\s*")
# Cp 500K 115.2, or Cp(500 K) = 115.2. The temperature and the value may each have a unit.
_POINT = re.compile(
    rf"(?P<quantity>Cp|S|H{SIGN}H298|H)[ (,]+(?P<T>{NUMBER}[^0-9),=]*?)[ ),=]+(?P<value>{NUMBER}.*)",
    re.IGNORECASE,
)


def parse_heat_capacity(text: str, molar_mass: float | None = None) -> dict[float, float]:
    """Read a constant or a sum of powers of T, as coefficients in J/(mol K) by exponent.

    A unit at the end applies to every term. One per kilogram needs the `molar_mass`, in kg/mol.

    >>> parse_heat_capacity("10 - 2e4/T^2 cal/(mol K)")
    {0.0: 41.84, -2.0: -83680.0}
    """
    terms: list[re.Match[str]] = []
    end = 0
    while (term := _TERM.match(text, end)) and (term["sign"] or not terms):
        terms.append(term)
        end = term.end()
    unit = text[end:].strip()
    if not terms or (unit and not MOLAR_HEAT_CAPACITY.unit(unit)):
        raise InputError(
            f"Cannot read the heat capacity {quoted(text)}. Write a number, or powers of T in kelvin such as "
            "127.5 + 5.69e-3*T - 2.8e6/T^2. A unit such as cal/(mol K) may follow.",
            text,
            end,
        )
    factor = parse_molar(f"1 {unit}", MOLAR_HEAT_CAPACITY, molar_mass)
    coefficients: dict[float, float] = {}
    for term in terms:
        exponent, coefficient = _exponent(term), to_float(term["sign"] + term["coefficient"])
        if abs(exponent) > _LARGEST_EXPONENT or abs(coefficient) > _LARGEST_COEFFICIENT:
            raise InputError("This term of the heat capacity is too large to be meant.", text, term.start())
        coefficients[exponent] = coefficients.get(exponent, 0.0) + coefficient * factor
    return coefficients


def parse_span(text: str) -> Span:
    """Read the temperatures `low:high`. A unit at the end applies to both, unless `low` has its own."""
    if text.count(":") != 1:
        raise InputError(
            f"Give the range of temperature as low:high, such as 298.15:1500, not {quoted(text)}."
        )
    low_text, high_text = text.split(":")
    high = parse_value(high_text, TEMPERATURE)
    if try_number(low_text) is not None:
        low_text += re.sub(rf"^\s*{FIELD_NUMBER}", "", plain_signs(high_text))
    low = parse_value(low_text, TEMPERATURE)
    if low >= high:
        raise InputError(f"The range {quoted(text)} must run from low to high.")
    return low, high


def parse_measurement(text: str, molar_mass: float | None = None) -> Measurement:
    """Read `Cp 500K 115.2; reference`. A value per kilogram needs the `molar_mass`, in kg/mol."""
    point, _, reference = text.partition(";")
    found = _POINT.fullmatch(" ".join(point.split()))
    if not found:
        raise InputError(
            f"Cannot read the measured point {quoted(text)}. Give {', '.join(_MEASURABLE)}, then T and the "
            "value, as in 'Cp 500K 115.2; reference'."
        )
    quantity = plain_signs(found["quantity"]).upper().replace("CP", "Cp")
    T = parse_value(found["T"], TEMPERATURE)
    value = parse_molar(found["value"], _MEASURABLE[quantity], molar_mass)
    return Measurement(quantity, T, value, reference.strip())


def _exponent(term: re.Match[str]) -> float:
    if not term["T"]:
        return 0.0
    power = to_float(term["power"] or "1")
    return -power if term["operator"] == "/" else power
