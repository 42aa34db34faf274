"""RMG's thermo libraries and Arkane's output: gases as NASA, ThermoData or Wilhoit entries."""

import math
import re
from collections import Counter
from itertools import pairwise
from typing import Any

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.naming import qualified, record_name
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.constants import BAR, T_REF, R
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.fluids.integrate import anchored, curve_from_cp
from thermoterm.engine.formats import adjacency, python_data
from thermoterm.engine.formats.cantera_units import molar_factor
from thermoterm.engine.formats.polynomial_forms import NASA7, NASA9
from thermoterm.engine.formats.pressure import standard_pressure
from thermoterm.engine.formats.python_data import Call, items, not_plain, number, text_of
from thermoterm.engine.formats.reading import FileError, Reading, ReadOptions
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin_span

Arguments = dict[str, Any]
_START = re.compile(r"^(?:entry|thermo|species)[ \t]*\(", re.MULTILINE)
_MODEL = re.compile(
    r"\bthermo\s{0,9}=\s{0,9}(?:(?:ThermoData|Wilhoit|MultiNASA)\s{0,9}\(|NASA\(\s{0,99}polyn)"
)
_WILHOIT_RANGE = (100.0, 5000.0)  # K; where an entry states none
# A label that may be SMILES, in which C is methane and CO is methanol.
_SMILES = re.compile(r"(?:Cl|Br|[BCNOPSFI()=#]|[0-9])+")


def recognise(text: str) -> bool:
    return bool(_START.search(text, 0, 2**22) and _MODEL.search(text, 0, 2**22))


def read(text: str, file: str, options: ReadOptions) -> Reading:
    if re.search(r"^solvent *= *u?[\"']\w", text, re.MULTILINE):
        raise FileError(file, "is an RMG library of species in a solvent. Only gas-phase libraries are read.")
    reading = Reading("rmg")
    if title := re.search(r"^name *= *u?[\"'](.{1,100}?)[\"']", text, re.MULTILINE):
        reading.about["title"] = f"RMG library {title[1]}"
    P0 = standard_pressure(text[:2000], BAR, options, reading)
    for call in python_data.calls(text, file, ("entry", "thermo", "species"), reading):
        entry = call.by_name
        if "group" in entry:
            raise FileError(
                file, "holds RMG's group values, not substances. Give one of its thermo libraries."
            )
        label = " ".join(text_of(entry.get("label")).split())
        try:
            reading.keep(_record(label, entry, P0, file, call.line, reading))
        except InputError as error:
            reading.skip(file, call.line, label, error)
    return reading


def _record(label: str, entry: Arguments, P0: float, file: str, line: int, reading: Reading) -> Substance:
    if not label:
        raise InputError("it has no label")
    curve = _curve(entry.get("thermo"), reading)
    formula = _stated_formula(entry)
    if formula is None:
        formula = (None if _may_be_smiles(label) else try_formula(label)) or Formula()
        if formula:
            reading.report(
                "repaired", file, line, label, "it has no adjacency list; the formula is its label"
            )
        else:
            reading.report("warning", file, line, label, "it has no adjacency list, so it cannot react")
    if formula and _may_be_smiles(label) and try_formula(label) not in (None, formula):
        label = qualified(str(formula), label)
    return Substance(
        record_name(label, formula, "gas"),
        formula,
        "gas",
        curve,
        label,
        citation=" ".join(text_of(entry.get("shortDesc"))[:2000].split())[:200],
        P0=P0,
        file=file,
        line=line,
    )


def _may_be_smiles(label: str) -> bool:
    """In SMILES a digit opens or closes a ring, so each comes an even number of times."""
    digits = Counter(char for char in label if char.isdigit())
    return bool(_SMILES.fullmatch(label)) and all(count % 2 == 0 for count in digits.values())


def _stated_formula(entry: Arguments) -> Formula | None:
    molecule, structure = entry.get("molecule"), entry.get("structure")
    if isinstance(structure, Call) and structure.name == "adjacencyList" and structure.by_place:
        molecule = structure.by_place[0]
    if molecule is None:
        return None
    if not isinstance(molecule, str):
        raise not_plain(molecule, "molecule", "an adjacency list")
    return adjacency.formula_of(molecule)


def _curve(thermo: object, reading: Reading) -> Polynomial:
    if not isinstance(thermo, Call):
        raise not_plain(thermo, "thermo", "NASA, ThermoData or Wilhoit")
    if thermo.name in ("NASA", "MultiNASA"):
        ranges = items(thermo.arguments("polynomials").get("polynomials"), "list of polynomials")
        if not ranges:
            raise InputError("it has no polynomials")
        return Polynomial(tuple(sorted(map(_nasa_interval, ranges), key=lambda each: each.Tmin)), R)
    if thermo.name == "ThermoData":
        return _through_points(thermo.arguments("Tdata", "Cpdata", "H298", "S298"))
    if thermo.name == "Wilhoit":
        return _wilhoit({key.lower(): value for key, value in thermo.by_name.items()}, reading)
    raise InputError(f"its model {quoted(thermo.name)} is not NASA, ThermoData or Wilhoit")


def _nasa_interval(call: object) -> Interval:
    if not isinstance(call, Call):
        raise not_plain(call, "polynomial", "a NASAPolynomial")
    given = call.arguments("coeffs", "Tmin", "Tmax")
    numbers = [number(value, "coefficient") for value in items(given.get("coeffs"), "coeffs")]
    if len(numbers) not in (7, 9):
        raise InputError(f"a polynomial has {len(numbers)} coefficients, not 7 or 9")
    form = NASA7 if len(numbers) == 7 else NASA9
    return form.interval(numbers, _single(given, "Tmin", "K"), _single(given, "Tmax", "K"))


def _through_points(given: Arguments) -> Polynomial:
    """Cp is linear between the points, as in RMG."""
    T, Cp = _quantity(given, "Tdata", "K"), _quantity(given, "Cpdata", "J/(mol K)")
    if len(T) != len(Cp) or len(T) < 2:
        raise InputError(f"it has {len(T)} temperatures for {len(Cp)} heat capacities")
    if any(not 0 < low < high - 1e-3 < 1e6 for low, high in pairwise(T)):
        raise InputError("its temperatures do not rise from above 0 K")
    pieces = []
    for (low, low_Cp), (high, high_Cp) in pairwise(zip(T, Cp, strict=True)):
        slope = (high_Cp - low_Cp) / (high - low)
        pieces.append(Interval(low, high, (0.0, 1.0), (low_Cp - slope * low, slope), 0.0, 0.0))
    return anchored(pieces, _single(given, "H298", "J/mol"), _single(given, "S298", "J/(mol K)"))


def _wilhoit(given: Arguments, reading: Reading) -> Polynomial:
    """With y = T/(T + B):  Cp = Cp0 + (CpInf - Cp0) y² (1 + (y - 1)(a0 + a1 y + a2 y² + a3 y³))."""
    Cp0, CpInf, S0 = (_single(given, key, "J/(mol K)") for key in ("cp0", "cpinf", "s0"))
    H0, B = _single(given, "h0", "J/mol"), _single(given, "b", "K")
    a0, a1, a2, a3 = (number(given.get(f"a{i}", 0.0), f"a{i}") for i in range(4))
    low = _single(given, "tmin", "K") if given.get("tmin") else _WILHOIT_RANGE[0]
    high = _single(given, "tmax", "K") if given.get("tmax") else _WILHOIT_RANGE[1]
    if not (given.get("tmin") and given.get("tmax")):
        reading.note(
            Note("A Wilhoit entry with no stated limits is used over {}.", kelvin_span(*_WILHOIT_RANGE))
        )
    if not (0 < B < 1e6 and 0 <= low < high < 1e6 and high > 1):
        raise InputError("its B or its limits are out of range")

    def Cp(T: float) -> float:
        y = T / (T + B)
        return Cp0 + (CpInf - Cp0) * y * y * (1 + (y - 1) * (a0 + y * (a1 + y * (a2 + y * a3))))

    # H0 and S0 are the constants of these two integrals, as RMG defines them.
    T, y = T_REF, T_REF / (T_REF + B)
    series = (3 * a0 + a1 + a2 + a3) / 6 + y * (
        (4 * a1 + a2 + a3) / 12 + y * ((5 * a2 + a3) / 20 + y * a3 / 5)
    )
    logarithmic = (2 + a0 + a1 + a2 + a3) * (y / 2 - 1 + (1 / y - 1) * math.log(B + T))
    H298 = H0 + Cp0 * T - (CpInf - Cp0) * T * (y * y * series + logarithmic)
    entropy_series = 1 + y * (a0 / 2 + y * (a1 / 3 + y * (a2 / 4 + y * a3 / 5)))
    S298 = S0 + CpInf * math.log(T) - (CpInf - Cp0) * (math.log(y) + y * entropy_series)
    return curve_from_cp(Cp, [min(max(low, 1.0), T_REF), high], H298, S298)


def _single(given: Arguments, key: str, unit: str) -> float:
    values = _quantity(given, key, unit)
    if len(values) != 1:
        raise InputError(f"its {key} is not one number")
    return values[0]


def _quantity(given: Arguments, key: str, unit: str) -> list[float]:
    """Return in `unit` the values of `(values, "unit")`, which may be followed by an uncertainty."""
    value, written = given.get(key), unit
    if isinstance(value, list) and len(value) > 1 and isinstance(value[1], str):
        value, written = value[:2]
    if unit == "K" and written != "K":
        raise InputError(f"its {key} is in {quoted(written)}, not K")
    factor = 1.0 if unit == "K" else molar_factor(written, per_kelvin=unit != "J/mol")
    return [
        factor * number(each, key) for each in (items(value, key) if isinstance(value, list) else [value])
    ]
