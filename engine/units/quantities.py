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
from thermoterm.engine.constants import ATM, BAR, CALORIE, GRAVITY, ZERO_CELSIUS, R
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


_POUND = 0.45359237  # kg
_BTU = 1055.05585262  # J; the International Table Btu
_NORMAL_M3 = ATM / (R * ZERO_CELSIUS)  # mol of ideal gas in a cubic metre at 0 °C and 1 atm

UNITS = (
    UnitRow("K", Unit("K"), "kelvin kelvins к"),
    UnitRow("C", Unit("K", 1, ZERO_CELSIUS), "celsius oc ℃ с oс"),
    UnitRow("F", Unit("K", 5 / 9, 459.67 * 5 / 9), "fahrenheit ℉"),
    UnitRow("R", Unit("K", 5 / 9), "rankine"),
    UnitRow("bar", Unit("Pa", BAR), "bars bara bar(a) бар"),
    UnitRow("atm", Unit("Pa", ATM), "атм"),
    UnitRow("Pa", Unit("Pa"), "па"),
    UnitRow("hPa", Unit("Pa", 100)),
    UnitRow("kPa", Unit("Pa", 1e3), "кпа"),
    UnitRow("MPa", Unit("Pa", 1e6), "мпа"),
    UnitRow("GPa", Unit("Pa", 1e9)),
    UnitRow("mbar", Unit("Pa", 100)),
    UnitRow("kbar", Unit("Pa", 1e3 * BAR), "кбар"),
    UnitRow("torr", Unit("Pa", ATM / 760), "торр"),
    UnitRow("mTorr", Unit("Pa", ATM / 760e3), "millitorr"),
    UnitRow("mmHg", Unit("Pa", ATM / 760), "ммрт.ст. ммрт.ст ммртст"),  # a torr, to within 1.4e-7
    UnitRow("inHg", Unit("Pa", 25.4 * ATM / 760)),
    UnitRow("psi", Unit("Pa", _POUND * GRAVITY / 0.0254**2), "psia lbf/in2"),
    UnitRow("kgf/cm2", Unit("Pa", 1e4 * GRAVITY), "kg/cm2 kp/cm2 кгс/см2 кг/см2 ат ата"),
    UnitRow("mol", Unit("mol"), "mole moles mols gmol моль"),
    UnitRow("mmol", Unit("mol", 1e-3), "ммоль"),
    UnitRow("kmol", Unit("mol", 1e3), "kmole kgmol kgmole кмоль"),
    UnitRow("lbmol", Unit("mol", 1e3 * _POUND), "lbmole lbmols"),
    UnitRow("Nm3", Unit("mol", _NORMAL_M3), "нм3"),
    UnitRow("NL", Unit("mol", _NORMAL_M3 / 1e3), "нл"),
    UnitRow("g", Unit("kg", 1e-3), "gram grams г"),
    UnitRow("mg", Unit("kg", 1e-6), "мг"),
    UnitRow("kg", Unit("kg"), "кг"),
    UnitRow("t", Unit("kg", 1e3), "tonne tonnes т"),
    UnitRow("lb", Unit("kg", _POUND), "lbs lbm"),
    UnitRow("J", Unit("J"), "дж"),
    UnitRow("kJ", Unit("J", 1e3), "кдж"),
    UnitRow("MJ", Unit("J", 1e6)),
    UnitRow("cal", Unit("J", CALORIE), "кал"),
    UnitRow("kcal", Unit("J", 1e3 * CALORIE), "ккал"),
    UnitRow("Btu", Unit("J", _BTU)),
    UnitRow("MMBtu", Unit("J", 1e6 * _BTU)),
    UnitRow("m3", Unit("m³"), "м3"),
    UnitRow("L", Unit("m³", 1e-3), "л"),
    UnitRow("dm3", Unit("m³", 1e-3)),
    UnitRow("mL", Unit("m³", 1e-6)),
    UnitRow("cm3", Unit("m³", 1e-6)),
    UnitRow("ft3", Unit("m³", 0.3048**3)),
    UnitRow("s", Unit("s"), "sec"),
    UnitRow("min", Unit("s", 60), "мин"),
    UnitRow("h", Unit("s", 3600), "hr hour ч час"),
    UnitRow("day", Unit("s", 86400), "d сут"),
    UnitRow("sccm", Unit("mol/s", _NORMAL_M3 / 60e6)),
    UnitRow("slm", Unit("mol/s", _NORMAL_M3 / 60e3), "slpm"),
    UnitRow("m", Unit("m")),
    UnitRow("nm", Unit("m", 1e-9)),
    UnitRow("Å", Unit("m", 1e-10), "a angstrom"),
)

_ROWS = {word: row for row in UNITS for word in (row.symbol.lower(), *row.spellings.split())}
_MILLI_OR_MEGA = ("MPa", "MJ", "mbar", "mmol", "mg", "mL", "mTorr")
_DEGREE_WORDS = ("deg", "degree", "град")  # alone, only as a divisor: cal/(mol deg)
_ABSOLUTE_OR_GAUGE = re.compile(
    r"(?i)(.+?)[ _,-]*[(\[]?(?:a|abs\.?|absolute|абс\.?|(?P<gauge>g|gauge|gage|изб\.?|(?<=^ат)и))[)\]]?"
)
_BY_MOLE = "mole?|molar|at|мол|мольн|ат"
_BY_VOLUME = "v|vol|volume|v/v|об"
_BY_MASS = "w|wt|weight|mass|w/w|масс?|вес"
_PARTS = {"%": 1e-2, "pct": 1e-2, "percent": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_PARTS |= dict.fromkeys(("fraction", "frac", "доля", "доли"), 1.0)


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
    text = plain_signs(text).replace("³", "3").replace("^3", "3").replace("²", "2").replace("^2", "2")
    text = re.sub(r"(?i)\b(lb|kg|g)[ -](?=mole?\b(?!\^?[-⁻]))", r"\1", text)  # lb-mol, but not g mol-1
    row = find_row(text)
    return row.unit if row else _absolute_or_gauge(text.strip()) or _compound_unit(text)


def _absolute_or_gauge(text: str) -> Unit | None:
    """Read `barg`, `kPa (abs)` or `psi gauge`. A gauge pressure counts from one standard atmosphere."""
    found = _ABSOLUTE_OR_GAUGE.fullmatch(text)
    row = find_row(found[1]) if found else None
    if not found or not row or row.unit.base != "Pa":
        return None
    return row.unit._replace(offset=ATM if found["gauge"] else 0.0)


def find_row(text: str) -> UnitRow | None:
    """Return the row of `UNITS` that `text` spells, if it is not a compound."""
    word = "".join(text.split()).replace("°", "").replace("º", "")
    if degrees := re.match(r"(?i)deg(?:rees?)?[._]*", word):
        row = _ROWS.get(word[degrees.end() :].lower())
        return row if row and row.unit.base == "K" else None
    row = _ROWS.get(word.lower())
    if word == "mj":  # calorimeters print millijoules, and engineers megajoules
        return None
    if row and row.symbol in _MILLI_OR_MEGA and not (word.islower() or word.isupper()):
        return row if word[0].isupper() == row.symbol[0].isupper() else None
    return row


def symbols_of(*bases: str) -> tuple[str, ...]:
    """Return the symbols of the rows that have one of these SI units."""
    return tuple(row.symbol for row in UNITS if row.unit.base in bases)


class Share(NamedTuple):
    """A unit of composition. It is not in `UNITS`, as it is an amount only beside other shares."""

    basis: str  # "mole", "volume" or "mass"; empty for a bare % or ppm
    fraction: float  # of the whole, for a value of 1


def parse_share(text: str) -> Share | None:
    """Read `mol %`, `% w/w`, `mass frac`, `ppmv` and their like; None for other text.

    >>> parse_share("wt.%"), parse_share("ppm")
    (Share(basis='mass', fraction=0.01), Share(basis='', fraction=1e-06))
    """
    squeezed = re.sub(r"[\s._()-]|\bby\b", "", plain_signs(text).lower())
    for part, fraction in _PARTS.items():
        if squeezed.startswith(part) or squeezed.endswith(part):
            rest = squeezed.replace(part, "", 1)
            for basis, words in (("", ""), ("mole", _BY_MOLE), ("volume", _BY_VOLUME), ("mass", _BY_MASS)):
                if re.fullmatch(words, rest):
                    return Share(basis, fraction)
    return None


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
    text = re.sub(r"(кг|г|моль)/с$", r"\1/s", text)  # elsewhere, a Cyrillic с is Celsius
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
        if unit.offset and unit.base == "K" and not any(known.offset for known in offered):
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
    return {row.symbol: row.unit for row in UNITS if row.unit.base in bases}


def _positive(name: str, units: dict[str, Unit], example: str) -> Quantity:
    return Quantity(name, units, example, lowest=0, open_below=True)


ENERGY_FACTORS = {name: unit.factor for name, unit in units_named("J", "kJ", "cal", "kcal").items()}
"""The energies that results are shown in and that tables are printed in, in J."""

NUMBER = Quantity("number", {"": Unit("")}, "1e-6")
MIXTURE_RATIO = Quantity("mixture ratio", {"": Unit("")}, "1 or 0.5:2:0.05", lowest=0, highest=1e12)
TEMPERATURE = replace(
    _positive("temperature", _all_units("K"), "1000, 25C, 300,500,800 or 300:2000:100"),
    highest=limits.TEMPERATURE,
    smallest=1e-6,
)
TEMPERATURE_DIFFERENCE = _positive("temperature difference", units_named("K"), "1 or 0.2K")
_GAUGE = {f"{symbol}g": _ROWS[symbol].unit._replace(offset=ATM) for symbol in ("bar", "psi")}
PRESSURE = replace(
    _positive("pressure", _all_units("Pa") | _GAUGE, "1, 1atm or 0.1:10:log20 MPa"), smallest=1e-100
)
AMOUNT = Quantity("amount", _all_units("mol", "kg"), "2, 100g or 0.5:2:0.1", lowest=0)
FLOW = Quantity("flow", units_named("mol/s", "kmol/h", "kg/h", "lb/h", "Nm3/h", "sccm"), "16kg/h", lowest=0)
SPEED = _positive(
    "speed",
    {"m/s": Unit("m/s"), "km/s": Unit("m/s", 1e3), "ft/s": Unit("m/s", 0.3048)},
    "2600 or 1:3:0.1 km/s",
)
MASS_FLUX = _positive("mass flux", {"kg/(m2 s)": Unit("kg/(m² s)"), "kg/m2/s": Unit("kg/(m² s)")}, "800")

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
