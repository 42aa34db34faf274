"""The `fluid` table of a record, checked and typed. docs/fluids.md lists its keys."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from thermoterm.engine import limits
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.fluids.correlation import FORMS, NEED_TC, Correlation
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.quantities import MOLAR_DENSITY, MOLAR_ENTHALPY, MOLAR_HEAT_CAPACITY, PRESSURE

CLASSES = ("quantum gas", "light gas", "hydrocarbon", "associating", "other")
T_STANDARD = 288.706  # K; 60 °F, where specific gravities are stated

_POSITIVE = ("Tc", "Pc", "Vc", "Zc", "Tb", "Tm", "Ttriple", "Ptriple", "standard_density", "T_standard")
_SIGNED = ("omega", "S298", "dfG298")
# key of a correlation: its quantity, and its unit if the file states none
_CORRELATIONS = {
    "vapour_pressure": (PRESSURE, "Pa"),
    "liquid_density": (MOLAR_DENSITY, "mol/m3"),
    "heat_of_vaporisation": (MOLAR_ENTHALPY, "J/mol"),
    "gas_cp": (MOLAR_HEAT_CAPACITY, "J/(mol K)"),
    "second_gas_cp": (MOLAR_HEAT_CAPACITY, "J/(mol K)"),
}
_KEYS = [*_POSITIVE, *_SIGNED, *_CORRELATIONS, "class", "structure"]
_QUANTUM_TC, _LIGHT_TC = 50.0, 200.0  # K; just above the Tc of neon and of methane
_HYDROGEN_BOND = re.compile(r"OH|NH|(?<!C)H2N|(?<![A-Za-z0-9)])H[ON]|^(H2O2?|D2O|HF|N2H4)$")


@dataclass(frozen=True)
class Fluid:
    """A fluid's constants and correlations in K, Pa, J and mol, with None for what the record lacks."""

    substance: Substance
    kind: str  # one of CLASSES
    Tc: float | None = None
    Pc: float | None = None
    Vc: float | None = None  # m3/mol
    Zc: float | None = None
    omega: float | None = None
    Tb: float | None = None  # at 1 atm
    Tm: float | None = None
    Ttriple: float | None = None
    Ptriple: float | None = None
    standard_density: float | None = None  # kg/m3, of the liquid at T_standard
    T_standard: float = T_STANDARD
    S298: float | None = None  # of the ideal gas, at the record's P0
    dfG298: float | None = None
    vapour_pressure: Correlation | None = None
    liquid_density: Correlation | None = None  # mol/m3
    heat_of_vaporisation: Correlation | None = None
    gas_cp: Correlation | None = None
    second_gas_cp: Correlation | None = None  # a second fit of the gas's Cp, for checking the first

    @classmethod
    def of(cls, substance: Substance) -> "Fluid":
        """Read `substance.fluid`, which a person may have written; raise InputError at the first fault."""
        table = substance.fluid
        _only_keys(table, _KEYS, "fluid")
        values: dict[str, Any] = {
            key: _number(table[key], f"fluid.{key}", positive=key in _POSITIVE)
            for key in (*_POSITIVE, *_SIGNED)
            if key in table
        }
        Tc = values.get("Tc")
        values |= {key: _correlation(substance, key, Tc) for key in _CORRELATIONS if key in table}
        return cls(substance, _fluid_class(substance, Tc), **values)


def _fluid_class(substance: Substance, Tc: float | None) -> str:
    """Return the class that the record states, or else the one that its Tc and structure suggest."""
    if (stated := substance.fluid.get("class")) is not None:
        if stated not in CLASSES:
            raise InputError(f"fluid.class is {quoted(stated)}; use one of {', '.join(CLASSES)}")
        return str(stated)
    if Tc is not None and Tc < _LIGHT_TC:
        return "quantum gas" if Tc < _QUANTUM_TC else "light gas"
    if set(substance.formula) == {"C", "H"}:
        return "hydrocarbon"
    structure = substance.fluid.get("structure", split_name(substance.name).stem)
    if not isinstance(structure, str):
        raise InputError('fluid.structure must be text in quotes, such as "CH3CH2OH"')
    return "associating" if _HYDROGEN_BOND.search(structure) else "other"


def _correlation(substance: Substance, key: str, Tc: float | None) -> Correlation:
    table, where = substance.fluid[key], f"fluid.{key}"
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table: {{ equation = 101, coefficients = [...], T = [...] }}")
    _only_keys(table, ["equation", "coefficients", "T", "unit"], where)
    equation = table.get("equation")
    if isinstance(equation, bool) or not isinstance(equation, int | str) or equation not in FORMS:
        raise InputError(f"{where}.equation must be one of {', '.join(map(repr, FORMS))}")
    if equation in NEED_TC and Tc is None:
        raise InputError(f"{where} uses equation {equation}, which needs fluid.Tc")
    coefficients = _numbers(table, "coefficients", where, range(1, 6), "one to five numbers, A to E")
    Tmin, Tmax = _numbers(table, "T", where, range(2, 3), "the lowest and the highest temperature in K")
    if not 0 < Tmin < Tmax <= limits.TEMPERATURE:
        raise InputError(f"{where}.T must rise, from above 0 K to at most {limits.TEMPERATURE:g} K")
    factor = _factor_to_molar_si(substance, key)
    return Correlation(equation, (*coefficients, 0, 0, 0, 0)[:5], Tmin, Tmax, factor, Tc or math.nan)


def _factor_to_molar_si(substance: Substance, key: str) -> float:
    quantity, default = _CORRELATIONS[key]
    text = substance.fluid[key].get("unit", default)
    unit = quantity.unit(text) if isinstance(text, str) else None
    if unit is None:
        offered = ", ".join(dict.fromkeys([default, *quantity.units]))
        raise InputError(f"fluid.{key}.unit is {quoted(text)}; use one of {offered}")
    if unit.base.startswith("kg"):
        return unit.factor / substance.molar_mass
    return unit.factor * substance.molar_mass if "kg" in unit.base else unit.factor


def _only_keys(table: Mapping[str, Any], known: list[str], where: str) -> None:
    if unknown := [key for key in table if key not in known]:
        advice = did_you_mean(unknown[0], known) or f" The keys are {', '.join(known)}."
        raise InputError(f"{where} has the unknown key {quoted(unknown[0])}.{advice}")


def _number(value: object, where: str, positive: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        raise InputError(f"{where} must be a finite number, without quotes or a unit")
    if positive and value <= 0:
        raise InputError(f"{where} must be above zero")
    return float(value)


def _numbers(table: Mapping[str, Any], key: str, where: str, counts: range, what: str) -> list[float]:
    values = table.get(key)
    if not isinstance(values, list | tuple) or len(values) not in counts:
        raise InputError(f"{where}.{key} must be a list of {what}")
    return [_number(value, f"each value of {where}.{key}") for value in values]
