"""Every unit that can be typed or read from a file, and the quantities that they measure.

A unit is one row of `UNITS`, or one row divided by others: `kJ/(kg K)`. To add a unit, add its row; every
quantity with that SI unit then accepts it, alone and in compounds, on the command line and in files.
"""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from thermoterm.engine import limits
from thermoterm.engine.constants import ATM, BAR, CALORIE, ZERO_CELSIUS
from thermoterm.engine.units.numbers import plain_signs


class Unit(NamedTuple):
    """SI value = number × factor + offset, in the SI unit `base`."""

    base: str
    factor: float = 1.0
    offset: float = 0.0


class UnitRow(NamedTuple):
    symbol: str
    unit: Unit
    spellings: str = ""  # others, in lower case, without spaces or degree signs


UNITS = (
    UnitRow("K", Unit("K"), "kelvin kelvins к"),
    UnitRow("C", Unit("K", 1, ZERO_CELSIUS), "celsius oc ℃ с oс"),
    UnitRow("F", Unit("K", 5 / 9, 459.67 * 5 / 9), "fahrenheit ℉"),
    UnitRow("bar", Unit("Pa", BAR), "bars bara bar(a) бар"),
    UnitRow("atm", Unit("Pa", ATM), "атм"),
    UnitRow("Pa", Unit("Pa"), "па"),
    UnitRow("hPa", Unit("Pa", 100)),
    UnitRow("kPa", Unit("Pa", 1e3), "кпа"),
    UnitRow("MPa", Unit("Pa", 1e6), "мпа"),
    UnitRow("GPa", Unit("Pa", 1e9)),
    UnitRow("mbar", Unit("Pa", 100)),
    UnitRow("kbar", Unit("Pa", 1e3 * BAR)),
    UnitRow("torr", Unit("Pa", ATM / 760)),
    UnitRow("mmHg", Unit("Pa", ATM / 760)),  # taken as a torr, from which it differs by 1.4e-7
    UnitRow("psi", Unit("Pa", 0.45359237 * 9.80665 / 0.0254**2), "psia"),
    UnitRow("mol", Unit("mol"), "mole moles mols gmol моль"),
    UnitRow("mmol", Unit("mol", 1e-3)),
    UnitRow("kmol", Unit("mol", 1e3), "kmole кмоль"),
    UnitRow("g", Unit("kg", 1e-3), "gram grams г"),
    UnitRow("mg", Unit("kg", 1e-6)),
    UnitRow("kg", Unit("kg"), "кг"),
    UnitRow("t", Unit("kg", 1e3)),
    UnitRow("J", Unit("J"), "дж"),
    UnitRow("kJ", Unit("J", 1e3), "кдж"),
    UnitRow("MJ", Unit("J", 1e6)),
    UnitRow("cal", Unit("J", CALORIE), "кал"),
    UnitRow("kcal", Unit("J", 1e3 * CALORIE), "ккал"),
    UnitRow("m3", Unit("m³")),
    UnitRow("L", Unit("m³", 1e-3)),
    UnitRow("dm3", Unit("m³", 1e-3)),
    UnitRow("mL", Unit("m³", 1e-6)),
    UnitRow("cm3", Unit("m³", 1e-6)),
    UnitRow("m", Unit("m")),
    UnitRow("nm", Unit("m", 1e-9)),
    UnitRow("Å", Unit("m", 1e-10), "a angstrom"),
)

_ROWS = {word: row for row in UNITS for word in (row.symbol.lower(), *row.spellings.split())}
_MILLI_OR_MEGA = ("MPa", "MJ", "mbar", "mmol", "mg", "mL")
_DEGREE_WORDS = ("deg", "degree", "град")  # alone, only as a divisor: cal/(mol deg)
_PERCENT_OF = {"mol": r"mole?%|%mol|at\.?%", "g": r"(?:wt\.?|mass)%"}


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Unit | None:
    """Read a unit, however its divisors, powers and brackets are written; None if it is not one.

    Letter case matters only between milli and mega. In `base`, kelvin is the last divisor.

    >>> parse_unit("kJ/(kg·K)") == parse_unit("kJ K⁻¹ kg⁻¹") == Unit("J/(kg K)", 1000.0)
    True
    >>> parse_unit("mPa") is None
    True
    """
    if len(text) > 100:
        return None
    text = plain_signs(text).replace("³", "3").replace("^3", "3")
    row = find_row(text)
    return row.unit if row else _compound_unit(text)


def find_row(text: str) -> UnitRow | None:
    """Return the row of `UNITS` that `text` spells, if it is not a compound."""
    word = "".join(text.split()).replace("°", "").replace("º", "")
    if degrees := re.match(r"(?i)deg(?:rees?)?[._]*", word):
        row = _ROWS.get(word[degrees.end() :].lower())
        return row if row and row.unit.base == "K" else None
    row = _ROWS.get(word.lower())
    if row and row.symbol in _MILLI_OR_MEGA and not (word.islower() or word.isupper()):
        return row if word[0].isupper() == row.symbol[0].isupper() else None
    return row


def symbols_of(*bases: str) -> tuple[str, ...]:
    """Return the symbols of the rows that have one of these SI units."""
    return tuple(row.symbol for row in UNITS if row.unit.base in bases)


def percent_basis(text: str) -> str:
    """Return "mol" for `mol %` or `at.%`, "g" for `wt%`, and "" for other text.

    These are not in `UNITS`: a percentage stands for an amount only where all the amounts are percentages.
    """
    squeezed = "".join(plain_signs(text).lower().split())
    return next((symbol for symbol, pattern in _PERCENT_OF.items() if re.fullmatch(pattern, squeezed)), "")


def _compound_unit(text: str) -> Unit | None:
    units: list[Unit] = []
    for word in _words(text):
        row = _ROWS["k"] if units and word.lower() in _DEGREE_WORDS else find_row(word)
        if row is None:
            return None
        units.append(row.unit)
    if len(units) < 2 or units[0].offset:
        return None
    return _divided(units[0], units[1:])


def _words(text: str) -> list[str]:
    """Cut a compound unit into its dividend and divisors."""
    text = re.sub(r"(?i)(deg(?:rees?)?)[ ._]+(?=[cfk]\b)", r"\1", text)
    text = re.sub(r"(?<=m)\^?-3|(?<=m)⁻3", "3", text)  # kg m-3
    text = re.sub(r"\^?\{?[-⁻][1¹]\}?|\b(?i:per)\b|[/()\[\]·⋅∙•*×._°º-]", " ", text).strip()
    # Words that touch: kJmol-1, J/molK, J/Kmol (kelvin and mole, as kilomole has a small k).
    text = re.sub(r"(?i)^(k?) ?(j|cal|дж|кал)", r"\1\2 ", text)
    text = re.sub(r"(?<= )K(?=mol)", "K ", text)
    text = re.sub(r"(?i)\b(k?mole?|k?g|к?моль|к?г)(?=(?:k|c|deg|к|град)\b)", r"\1 ", text)
    return text.split()


def _divided(dividend: Unit, divisors: list[Unit]) -> Unit:
    factor = dividend.factor
    for divisor in divisors:
        factor *= 1 / divisor.factor  # a divisor is a step, so its offset drops out
    bases = sorted((divisor.base for divisor in divisors), key=lambda base: base == "K")
    below = bases[0] if len(bases) == 1 else f"({' '.join(bases)})"
    return Unit(f"{dividend.base}/{below}", factor)


@dataclass(frozen=True)
class Quantity:
    """A kind of value, with its bounds in SI.

    `units` are those that messages offer, and a bare number is in the first. Any other unit with one of
    their SI units is accepted too.
    """

    name: str
    units: dict[str, Unit]
    example: str
    lowest: float = -math.inf
    open_below: bool = False  # `lowest` itself is refused
    highest: float = 1e100
    smallest: float = 0  # positive values below this would overflow a calculation
    short_for_default: tuple[str, ...] = ()  # SI units that may stand for the first one's: J for J/mol

    @property
    def default(self) -> Unit:
        return next(iter(self.units.values()))

    def unit(self, text: str) -> Unit | None:
        """Return the unit that `text` spells, or None if it is not a unit of this quantity."""
        unit = self.units.get(text.strip()) or parse_unit(text)
        if unit is None:
            return None
        if unit.base in self.short_for_default:
            return unit._replace(base=self.default.base)
        offered = self.units.values()
        if unit.offset and not any(known.offset for known in offered):
            return None  # °C as a difference of temperature would gain 273.15
        return unit if any(known.base == unit.base for known in offered) else None


def units_named(*spellings: str) -> dict[str, Unit]:
    """Return the `units` of a quantity. A compound is written plainly here: `J/K`, `J/(mol K)`."""
    units = {}
    for spelling in spellings:
        words = spelling.replace("/", " ").replace("(", "").replace(")", "").split()
        dividend, *divisors = (_ROWS[word.lower()].unit for word in words)
        units[spelling] = _divided(dividend, divisors) if divisors else dividend
    return units


def _all_units(*bases: str) -> dict[str, Unit]:
    return units_named(*symbols_of(*bases))


def _positive(name: str, units: dict[str, Unit], example: str) -> Quantity:
    return Quantity(name, units, example, lowest=0, open_below=True)


ENERGY_FACTORS = {name: unit.factor for name, unit in units_named("J", "kJ", "cal", "kcal").items()}
"""The energies that results are shown in and that tables are printed in, in J."""

NUMBER = Quantity("number", {"": Unit("")}, "1e-6")
TEMPERATURE = replace(
    _positive("temperature", _all_units("K"), "1000, 25C, 300,500,800 or 300:2000:100"),
    highest=limits.TEMPERATURE,
    smallest=1e-6,
)
TEMPERATURE_DIFFERENCE = _positive("temperature difference", units_named("K"), "1 or 0.2K")
PRESSURE = replace(_positive("pressure", _all_units("Pa"), "1, 1atm or 0.1:10:log20 MPa"), smallest=1e-100)
AMOUNT = Quantity("amount", _all_units("mol", "kg"), "2, 100g or 0.5:2:0.1", lowest=0)

# Of a whole system, or of a kilogram of it.
ENERGY = Quantity("energy", units_named("kJ", "J", "MJ", "cal", "kcal", "kJ/kg", "J/g"), "-75kJ or -250kJ/kg")
ENTROPY = Quantity("entropy", units_named("J/K", "kJ/K", "cal/K", "kJ/(kg K)"), "2000J/K or 7kJ/kg/K")
VOLUME = _positive("volume", _all_units("m³") | units_named("m3/kg", "L/kg"), "25L or 0.8m3/kg")

# Of one substance. Read these with `ranges.parse_molar`, which turns a value per mass into one per mole.
MOLAR_ENTHALPY = Quantity(
    "enthalpy",
    units_named("kJ/mol", "J/mol", "kcal/mol", "cal/mol", "J/kmol", "kJ/kg"),
    "-393.5 or -94.05 kcal/mol",
    highest=1e12,
    short_for_default=("J",),
)
MOLAR_ENTROPY = Quantity(
    "entropy",
    units_named("J/(mol K)", "cal/(mol K)", "J/(kmol K)", "kJ/(kg K)"),
    "213.8 or 51.1 cal/(mol K)",
    highest=1e9,
    short_for_default=("J", "J/K"),
)
MOLAR_HEAT_CAPACITY = replace(MOLAR_ENTROPY, name="heat capacity", example="37.1 or 8.87 cal/(mol K)")
MOLAR_VOLUME = _positive("molar volume", units_named("m3/mol", "m3/kmol", "L/mol", "cm3/mol"), "55.9cm3/mol")
MOLAR_DENSITY = _positive("density", units_named("mol/m3", "kmol/m3", "kg/m3"), "55.3kmol/m3")
DENSITY = _positive("density", units_named("kg/m3", "g/cm3", "g/mL"), "999kg/m3")
DIAMETER = _positive("diameter", units_named("Å", "nm", "m"), "3.46 A")
