"""A substance as plain values: the content of one `[[substance]]` table, and of the cache."""

import math
from collections.abc import Mapping
from typing import Any

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.chemistry.states import PHASES, Phase, phase_of_word
from thermoterm.engine.constants import BAR
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.formats.phases import is_solute_name
from thermoterm.engine.thermo.curves import Curve, Interval, Polynomial, Tabulated
from thermoterm.engine.thermo.hkf import HKF, SoluteCurve
from thermoterm.engine.thermo.substance import Measurement, Substance
from thermoterm.engine.thermo.uncertainty import Uncertainty

_TEXTS = ("citation", "estimated", "cas")
_NUMBERS = ("dfH298", "H298_H0", "assigned_T")
_SWITCHES = ("relative_enthalpy", "reactant_only", "combined")
_SWITCHES_IN_EXTRA = ("no_melting_data", "named_only")
_LISTS = ("aliases", "notes", "references")
_TABLES = ("fluid", "extra")
_HKF_KEYS = [key for key in HKF._fields if key != "charge"]
_KEYS = [
    *("name", "label", "formula", "phase", "molar_mass_g", "P0", "lennard_jones", "measured"),
    *("scale", "exponents", "interval", "table", *_TEXTS, *_NUMBERS, *_SWITCHES, *_LISTS, *_TABLES),
]


def to_record(substance: Substance) -> dict[str, Any]:
    """Return the substance's values, leaving out those at their defaults."""
    record: dict[str, Any] = {"name": substance.name}
    if substance.label not in ("", substance.name):
        record["label"] = substance.label
    record["formula"] = {symbol: _int_if_whole(count) for symbol, count in substance.formula.items()}
    record["phase"] = substance.phase
    for keys, plain_type in ((_TEXTS, str), (_SWITCHES, bool), (_LISTS, list), (_TABLES, dict)):
        for key in keys:
            if value := getattr(substance, key):
                record[key] = plain_type(value)
    if marks := _marks(substance):
        record["extra"] = record.get("extra", {}) | marks
    return record | _stated_numbers(substance) | _curve_record(substance.curve)


def _marks(substance: Substance) -> dict[str, Any]:
    """Return the fields that are stored in `extra`, where every release accepts and keeps them."""
    marks: dict[str, Any] = {}
    if uncertainty := substance.uncertainty:
        given = {k: v for k, v in uncertainty._asdict().items() if v != Uncertainty._field_defaults.get(k)}
        marks["uncertainty"] = given | {"quantities": list(uncertainty.quantities)}
    if isinstance(substance.curve, SoluteCurve):
        marks["hkf"] = {key: getattr(substance.curve.hkf, key) for key in _HKF_KEYS}
    if substance.kept_from:
        marks["kept_from"] = list(substance.kept_from)
    return marks | {key: True for key in _SWITCHES_IN_EXTRA if getattr(substance, key)}


def _with_marks(values: dict[str, Any]) -> dict[str, Any]:
    """Move what `_marks` stored in `extra` back to its own fields."""
    if not (extra := dict(values.get("extra", {}))):
        return values
    for key in _SWITCHES_IN_EXTRA:
        if key in extra:
            values[key] = _field(extra, key, bool)
            del extra[key]
    if "kept_from" in extra:
        values["kept_from"] = tuple(map(str, _field(extra, "kept_from", list)))
        if len(extra.pop("kept_from")) != 2:
            raise InputError("kept_from must be an element and a reason")
    if "uncertainty" in extra:
        table = dict(_field(extra, "uncertainty", dict))
        _require_known_keys(table, list(Uncertainty._fields))
        quantities = tuple(map(str, _field(table, "quantities", list)))
        errors = {key: _number(table[key], f"{key} of uncertainty") for key in table if key != "quantities"}
        if errors.get("T0", 1) <= 0 or any(not 0 <= error < 1e9 for error in errors.values()):
            raise InputError("the numbers of uncertainty must lie between 0 and 1e9, with T0 above 0 K")
        values["uncertainty"] = Uncertainty(quantities, **errors)
        del extra["uncertainty"]
    return values | {"extra": extra}


def _stated_numbers(substance: Substance) -> dict[str, Any]:
    """Return the numbers that a record holds beside its curve."""
    numbers: dict[str, Any] = {}
    if substance.stated_molar_mass is not None:
        numbers["molar_mass_g"] = float(f"{substance.stated_molar_mass * 1e3:.13g}")
    for key in _NUMBERS:
        if (value := getattr(substance, key)) is not None:
            numbers[key] = value
    if substance.P0 != BAR:
        numbers["P0"] = substance.P0
    if substance.lennard_jones:
        numbers["lennard_jones"] = list(substance.lennard_jones)
    if substance.measured:
        numbers["measured"] = [point._asdict() for point in substance.measured]
    return numbers


def from_record(record: Mapping[str, Any], source: str = "", file: str = "", line: int = 0) -> Substance:
    """Build a substance from values that a person may have edited; raise InputError at the first fault."""
    _require_known_keys(record, _KEYS)
    name, phase = _name_and_phase(record)
    values = _with_marks(_optional_fields(record))
    P0 = _number(record.get("P0", BAR), "P0")
    if P0 <= 0:
        raise InputError("P0 must be above 0 Pa")
    label = _field(record, "label", str) if "label" in record else name
    formula, curve = _formula(record), _curve(record)
    if "hkf" in values.get("extra", ()):
        if curve or phase != "aqueous":
            raise InputError("hkf is for an aqueous record with no table or intervals")
        curve = _solute_curve(_field(values["extra"], "hkf", dict), formula)
        del values["extra"]["hkf"]
    substance = Substance(name, formula, phase, curve, label, source, P0=P0, file=file, line=line, **values)
    if not substance.fluid:
        return substance
    from thermoterm.engine.fluids.ideal_gas import with_ideal_gas

    return with_ideal_gas(substance)


def _name_and_phase(record: Mapping[str, Any]) -> tuple[str, Phase]:
    name, word = _field(record, "name", str).strip(), _field(record, "phase", str)
    if not name:
        raise InputError("name is empty")
    phase = phase_of_word(word)
    if phase is None:
        raise InputError(f"phase is {quoted(word)}; use one of {', '.join(PHASES)}")
    # Earlier releases stored a solute as a solid, or as a gas called `NaCl(aq)(g)`.
    if is_solute_name(without_gas_tag := name.removesuffix("(g)")):
        return without_gas_tag, "aqueous"
    return name, phase


def _optional_fields(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return the optional values that the record has, checked, as keyword arguments of `Substance`."""
    values: dict[str, Any] = {}
    for key, value in record.items():
        if key in _TEXTS:
            values[key] = _field(record, key, str)
        elif key in _NUMBERS:
            values[key] = _number(value, key)
        elif key in _SWITCHES:
            values[key] = _field(record, key, bool)
        elif key in _LISTS:
            values[key] = tuple(map(str, _field(record, key, list)))
        elif key in _TABLES:
            values[key] = _field(record, key, dict)
        elif key == "molar_mass_g":
            values["stated_molar_mass"] = _number(value, key) / 1e3
        elif key == "lennard_jones":
            values[key] = _numbers(record, key, 2)
        elif key == "measured":
            values[key] = tuple(map(_measurement, _tables(record, key)))
    return values


def _curve_record(curve: Curve | None) -> dict[str, Any]:
    if curve is None or isinstance(curve, SoluteCurve):
        return {}
    if isinstance(curve, Tabulated):
        return {"table": [list(row) for row in zip(curve.T, curve.Cp, curve.S, curve.H, strict=True)]}
    shared = curve.intervals[0].exponents if curve.intervals else ()
    intervals = []
    for interval in curve.intervals:
        item: dict[str, Any] = {"T": [interval.Tmin, interval.Tmax]}
        if interval.transition:
            item["transition"] = True
        if interval.exponents != shared:
            item["exponents"] = list(map(_int_if_whole, interval.exponents))
        intervals.append(item | {"cp": list(interval.coefficients), "h": interval.h, "s": interval.s})
    return {"scale": curve.scale, "exponents": list(map(_int_if_whole, shared)), "interval": intervals}


def _curve(record: Mapping[str, Any]) -> Curve | None:
    if "table" in record and "interval" in record:
        raise InputError("give either a table or intervals, not both")
    if "table" in record:
        return _tabulated(_field(record, "table", list))
    if "interval" not in record:
        return None
    intervals = tuple(_interval(item, record) for item in _tables(record, "interval"))
    return Polynomial(intervals, _number(record.get("scale", 1), "scale"))


def _solute_curve(table: Mapping[str, Any], formula: Formula) -> SoluteCurve:
    _require_known_keys(table, _HKF_KEYS)
    parameters = {key: _number(table.get(key), f"{key} of hkf") for key in _HKF_KEYS}
    if any(abs(value) > 1e12 for value in parameters.values()):
        raise InputError("the numbers of hkf must be below 1e12")
    return SoluteCurve(HKF(**parameters, charge=formula.charge))


def _tabulated(table: list[Any]) -> Tabulated:
    rows = [_numbers({"a table row": row}, "a table row", 4) for row in table]
    temperatures = [row[0] for row in rows]
    if not rows or temperatures[0] <= 0 or temperatures != sorted(temperatures):
        raise InputError("table needs rows of [T, Cp, S, H] in rising T, above 0 K")
    T, Cp, S, H = zip(*rows, strict=True)
    return Tabulated(T, Cp, H, S)


def _interval(item: Mapping[str, Any], record: Mapping[str, Any]) -> Interval:
    _require_known_keys(item, ["T", "transition", "exponents", "cp", "h", "s"])
    exponents = _numbers(item if "exponents" in item else record, "exponents")
    if any(abs(p) > 20 for p in exponents):
        raise InputError("exponents must lie between -20 and 20")
    Tmin, Tmax = _numbers(item, "T", 2)
    h, s = (_number(item.get(key), key) for key in "hs")
    transition = "transition" in item and _field(item, "transition", bool)
    return Interval(Tmin, Tmax, exponents, _numbers(item, "cp", len(exponents)), h, s, transition)


def _formula(record: Mapping[str, Any]) -> Formula:
    if isinstance(record.get("formula"), str):
        return parse_formula(record["formula"])
    counts = _field(record, "formula", dict)
    if not all(symbol.isalpha() for symbol in counts):
        raise InputError("the keys of formula must be element symbols")
    return Formula((symbol, _number(count, f"the count of {symbol}")) for symbol, count in counts.items())


def _measurement(item: Mapping[str, Any]) -> Measurement:
    _require_known_keys(item, list(Measurement._fields))
    T, value = (_number(item.get(key), key) for key in ("T", "value"))
    return Measurement(_field(item, "quantity", str), T, value, str(item.get("reference", "")))


def _require_known_keys(table: Mapping[str, Any], known: list[str]) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {quoted(key)}.{did_you_mean(key, known)}")


def _field(table: Mapping[str, Any], key: str, kind: type) -> Any:
    """Return `table[key]`; raise InputError if it is missing or of another type."""
    if key not in table:
        raise InputError(f"{key} is missing")
    if not isinstance(table[key], kind):
        wanted = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table"}[kind]
        raise InputError(f"{key} must be {wanted}")
    return table[key]


def _tables(table: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    return [_field({f"each {key}": item}, f"each {key}", dict) for item in _field(table, key, list)]


def _number(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e200:
        raise InputError(f"{what} is missing" if value is None else f"{what} must be a finite number")
    return float(value)


def _numbers(table: Mapping[str, Any], key: str, count: int | None = None) -> tuple[float, ...]:
    values = _field(table, key, list)
    if count not in (None, len(values)):
        raise InputError(f"{key} must have {count} numbers, not {len(values)}")
    return tuple(_number(value, f"each value of {key}") for value in values)


def _int_if_whole(value: float) -> float:
    return int(value) if math.isfinite(value) and value == int(value) else value
