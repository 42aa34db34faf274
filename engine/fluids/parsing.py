"""A fluid's constants as typed on a command line or in a form: `Pc=22.064MPa`."""

from dataclasses import replace

from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.units.quantities import (
    DENSITY,
    MOLAR_ENTROPY,
    MOLAR_VOLUME,
    NUMBER,
    PRESSURE,
    TEMPERATURE,
)
from thermoterm.engine.units.ranges import parse_molar, parse_value

_QUANTITIES = {
    **dict.fromkeys(("Tc", "Tb", "Tm", "Ttriple", "T_standard"), TEMPERATURE),
    **dict.fromkeys(("Pc", "Ptriple"), PRESSURE),
    "Vc": replace(MOLAR_VOLUME, name="critical volume"),
    "Zc": replace(NUMBER, name="critical compressibility", example="0.229", lowest=0, open_below=True),
    "omega": replace(NUMBER, name="acentric factor", example="0.344", lowest=-1, highest=5),
    "standard_density": DENSITY,
    "S298": replace(MOLAR_ENTROPY, example="188.8", lowest=0, open_below=True),
}


def parse_constant(key: str, text: str) -> float:
    """Return the constant in SI. As everywhere, a bare temperature is in K and a bare pressure in bar."""
    if key not in _QUANTITIES:
        advice = did_you_mean(key, list(_QUANTITIES)) or f" Use {', '.join(_QUANTITIES)}."
        raise InputError(f"{quoted(key)} is not a constant of a fluid.{advice}")
    if key == "S298":
        return parse_molar(text, _QUANTITIES[key])
    return parse_value(text, _QUANTITIES[key])
