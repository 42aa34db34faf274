"""Units as Cantera and RMG spell them. Beside ours, they count in molecules and electronvolts."""

import re

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.headings import molar_unit
from thermoterm.engine.units.numbers import parse_number
from thermoterm.engine.units.quantities import PRESSURE

Units = dict[str, str]  # what bare numbers are in, by "energy", "quantity" and "pressure"
DEFAULT_UNITS: Units = {"energy": "J", "quantity": "kmol", "pressure": "Pa"}
_AVOGADRO, _ELECTRONVOLT = 6.02214076e23, 1.602176634e-19
# their word: ours, and the factor that goes with it in an energy per amount
_WORDS = {
    "molec": ("mol", _AVOGADRO),
    "molecule": ("mol", _AVOGADRO),
    "gmol": ("mol", 1.0),
    "mole": ("mol", 1.0),
    "kgmol": ("kmol", 1.0),
    "eV": ("J", _ELECTRONVOLT),
    "meV": ("J", 1e-3 * _ELECTRONVOLT),
    "erg": ("J", 1e-7),
}


def molar_factor(written: str, per_kelvin: bool) -> float:
    """Return the factor to J/mol or J/(mol K).

    >>> round(molar_factor("eV/molec", per_kelvin=False)), molar_factor("cal/gmol/K", per_kelvin=True)
    (96485, 4.184)
    """
    factor, pieces = 1.0, []
    for piece in re.split("([A-Za-z]+)", written[:100]):
        ours, extra = _WORDS.get(piece, (piece, 1.0))
        factor *= extra
        pieces.append(ours)
    spelling = "".join(pieces)
    unit = molar_unit(spelling) if "mol" in spelling else None
    if unit is None or unit.per_mass or unit.per_kelvin != per_kelvin:
        example = "J/mol/K" if per_kelvin else "kJ/mol"
        raise InputError(f"the unit {quoted(written)} is not understood; use one such as {example}")
    return factor * unit.factor


def molar_value(text: str, units: Units, per_kelvin: bool) -> float:
    """Read `-94.05 kcal/mol`, or a bare number in `units`."""
    number, _, written = text.strip().partition(" ")
    written = written or f"{units['energy']}/{units['quantity']}" + ("/K" if per_kelvin else "")
    return parse_number(number) * molar_factor(written, per_kelvin)


def pressure_value(text: str, units: Units) -> float:
    number, _, written = text.strip().partition(" ")
    spelling = written.strip() or units["pressure"]
    unit = PRESSURE.unit(spelling)
    factor = 0.1 if spelling == "dyn/cm^2" else unit.factor if unit else 0.0
    if parse_number(number) * factor <= 0:
        raise InputError(f"the reference pressure {quoted(text)} is not understood")
    return parse_number(number) * factor
