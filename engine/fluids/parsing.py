"""A fluid's constants as typed on a command line or in a form: `Pc=22.064MPa`."""

from thermoterm.engine.constants import CALORIE
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.units.ranges import PRESSURE, TEMPERATURE, Quantity, parse_value, units_of


def _positive(name: str, example: str, units: dict[str, float]) -> Quantity:
    return Quantity(name, units_of(next(iter(units)), **units), example, lowest=0, open_below=True)


_VOLUMES = {"m3/mol": 1.0, "m3/kmol": 1e-3, "L/mol": 1e-3, "cm3/mol": 1e-6, "mL/mol": 1e-6}
_QUANTITIES = {
    **dict.fromkeys(("Tc", "Tb", "Tm", "Ttriple", "T_standard"), TEMPERATURE),
    **dict.fromkeys(("Pc", "Ptriple"), PRESSURE),
    "Vc": _positive("critical volume", "55.9cm3/mol", _VOLUMES),
    "Zc": _positive("critical compressibility", "0.229", {"": 1.0}),
    "omega": Quantity("acentric factor", units_of("", **{"": 1.0}), "0.344", lowest=-1, highest=5),
    "standard_density": _positive("density", "999kg/m3", {"kg/m3": 1.0, "g/cm3": 1e3, "g/mL": 1e3}),
    "S298": _positive("entropy", "188.8", {"J/(molK)": 1.0, "J/mol/K": 1.0, "cal/mol/K": CALORIE}),
}


def parse_constant(key: str, text: str) -> float:
    """Return the constant in SI. As everywhere, a bare temperature is in K and a bare pressure in bar."""
    if key not in _QUANTITIES:
        advice = did_you_mean(key, list(_QUANTITIES)) or f" Use {', '.join(_QUANTITIES)}."
        raise InputError(f"{quoted(key)} is not a constant of a fluid.{advice}")
    return parse_value(text, _QUANTITIES[key])
