"""Thermochemical values as people type them: `-1660.6 kJ/mol`, `127.5 + 5.69e-3*T - 2.8e6/T^2`."""

import re
from dataclasses import replace

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Measurement
from thermoterm.engine.units.ranges import (
    ENERGY_FACTORS,
    TEMPERATURE,
    Quantity,
    parse_value,
    units_of,
)

ENTHALPY = Quantity(
    "enthalpy", units_of("J/mol", **{"kJ": 1e3} | ENERGY_FACTORS), "-393.5 or -94.05 kcal/mol", highest=1e12
)
ENTROPY = Quantity(
    "entropy", units_of("J/(mol K)", **ENERGY_FACTORS), "213.8 or 51.1 cal/(mol K)", highest=1e9
)
HEAT_CAPACITY = replace(ENTROPY, name="heat capacity", example="37.1 or 8.87 cal/(mol K)")
_MEASURABLE = {"Cp": HEAT_CAPACITY, "S": ENTROPY, "H": ENTHALPY, "H-H298": ENTHALPY}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_UNIT = re.compile(r"(k?J|k?cal)([^a-z].*)?$", re.IGNORECASE)
_TERM = re.compile(
    rf"\s*([+-]?)\s*({_NUMBER})\s*(?:([*·/]?)\s*(T)\s*(?:(?:\^|\*\*)\s*\(?([+-]?{_NUMBER})\)?)?)?\s*"
)
_POINT = re.compile(
    rf"\s*(Cp|S|H-H298|H)[\s(,]+(-?{_NUMBER}\s*°?[KCF]?)[\s),=]+([^;]+)(?:;(.*))?$", re.IGNORECASE | re.DOTALL
)


def parse_molar(text: str, quantity: Quantity) -> float:
    """Read a value per mole, in SI. A bare enthalpy is in kJ/mol, as tables print it."""
    number, unit = _split_unit(text, quantity)
    return parse_value(number + unit, quantity)


def parse_heat_capacity(text: str) -> dict[float, float]:
    """Read a constant or a sum of powers of T, as coefficients in J/(mol K) by exponent.

    >>> parse_heat_capacity("10 - 2e4/T^2 cal/(mol K)")
    {0.0: 41.84, -2.0: -83680.0}
    """
    expression, unit = _split_unit(text.replace("−", "-"), HEAT_CAPACITY)
    factor = parse_value(f"1{unit}", HEAT_CAPACITY)
    terms: dict[float, float] = {}
    at = 0
    while at < len(expression) or not terms:
        term = _TERM.match(expression, at)
        if not term or (terms and not term[1]):
            advice = "Write a number, or powers of T in kelvin such as 127.5 + 5.69e-3*T - 2.8e6/T^2."
            raise InputError(f"Cannot read the heat capacity {quoted(text)}. {advice}", text, at)
        sign, number, operator, has_T, power = term.groups()
        exponent = _float(power or "1") * (-1 if operator == "/" else 1) if has_T else 0.0
        if abs(exponent) > 20 or _float(number) > 1e100:
            raise InputError("This term of the heat capacity is too large to be meant.", text, at)
        terms[exponent] = terms.get(exponent, 0.0) + _float(sign + number) * factor
        at = term.end()
    return terms


def parse_span(text: str) -> Span:
    """Read `low:high`; a unit at the end serves both."""
    ends = text.split(":")
    if len(ends) != 2:
        raise InputError(
            f"Give the range of temperature as low:high, such as 298.15:1500, not {quoted(text)}."
        )
    unit = "" if re.search(r"[^0-9.\s]\s*$", ends[0]) else re.sub(r".*[0-9.]", "", ends[1])
    low, high = parse_value(ends[0] + unit, TEMPERATURE), parse_value(ends[1], TEMPERATURE)
    if low >= high:
        raise InputError(f"The range {quoted(text)} must run from low to high.")
    return low, high


def parse_measurement(text: str) -> Measurement:
    """Read `Cp 500K 115.2; reference`."""
    found = _POINT.match(text.replace("−", "-"))
    if not found:
        raise InputError(
            f"Cannot read the measured point {quoted(text)}. Give {', '.join(_MEASURABLE)}, then T and the "
            "value, as in 'Cp 500K 115.2; reference'."
        )
    name = found[1].upper().replace("CP", "Cp")
    T, value = parse_value(found[2], TEMPERATURE), parse_molar(found[3], _MEASURABLE[name])
    return Measurement(name, T, value, (found[4] or "").strip())


def _split_unit(text: str, quantity: Quantity) -> tuple[str, str]:
    """Take off the unit of energy, and check that what follows it only says per mole (and kelvin)."""
    found = _UNIT.search(text.strip())
    if not found:
        return text.strip(), ""
    per = sorted(re.findall(r"[^\W\d¹]+", (found[2] or "").replace("molK", "mol K").replace("mole", "mol")))
    if per not in ([[], ["mol"]] if quantity is ENTHALPY else [[], ["K"], ["K", "mol"]]):
        raise InputError(f"Give the {quantity.name} per mole, as in {quantity.example}, not {quoted(text)}.")
    return text.strip()[: found.start()].rstrip(), found[1]


def _float(text: str) -> float:
    return float(text.lower().replace("d", "e"))
