"""The units in which CEA prints, by the key of each value."""

import math

from thermoterm.engine.constants import ATM, BAR, CALORIE, GRAVITY

_FOOT = 0.3048  # m
# The keys of some values, and their unit in SI: with `siunits`, and with `calories`.
_UNITS = {
    "P P1": (BAR, ATM),
    "density": (1.0, 1e3),
    "h h1 u g s cp gas_cp gas_cp_frozen": (1e3, 1e3 * CALORIE),
    "molar_energy": (1.0, CALORIE),
    "molar_mass molar_mass1 mean_molar_mass": (1e-3, 1e-3),
    "viscosity": (1e-4, 1e-4),
    "conductivity conductivity_frozen": (0.1, 0.1 * CALORIE),
    "Isp Ivac": (1.0, GRAVITY),
    "c_star": (1.0, _FOOT),
}
_BY_KEY = {key: units for keys, units in _UNITS.items() for key in keys.split()}


def as_printed(key: str, value: float, calories: bool) -> float:
    """Convert from SI. CEA prints 0 for what has no value, and for the infinite Cp of a phase change."""
    return value / _BY_KEY.get(key, (1.0, 1.0))[calories] if math.isfinite(value) else 0.0
