"""The units that results are shown in."""

import math
import re
from typing import Any, NamedTuple

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.units.ranges import ENERGY_FACTORS, PRESSURE, TEMPERATURE

CHOICES = {
    "temperature": ("K", "C"),
    "energy": tuple(ENERGY_FACTORS),
    "basis": ("mol", "kg"),
    "pressure": ("bar", "atm", "Pa", "kPa", "MPa"),
}
_ENERGIES = {"J": "{}", "J/mol": "{}/{}", "J/kg": "{}/kg"}
_ENTROPIES = {"J/K": "{}/K", "J/(mol K)": "{}/({} K)", "J/(kg K)": "{}/(kg K)"}


class Conversion(NamedTuple):
    """Shown value = SI value × factor + offset."""

    label: str
    factor: float = 1.0
    offset: float = 0.0

    def apply(self, value: Any) -> Any:
        return value if self[1:] == (1, 0) else value * self.factor + self.offset

    def undo(self, value: float) -> float:
        return (value - self.offset) / self.factor


class Units(NamedTuple):
    """Entropy and Cp stay in J or cal when energies are in kJ or kcal, as printed tables have them."""

    temperature: str = "K"
    energy: str = "kJ"
    basis: str = "mol"
    pressure: str = "bar"

    def __str__(self) -> str:
        return ",".join(self)

    def conversion(self, unit: str, molar_mass: float | None = None) -> Conversion:
        """Return how to show an SI unit. Without a molar mass, a molar value stays molar."""
        if unit == "K":
            celsius = self.temperature == "C"
            return Conversion("°C" if celsius else "K", 1.0, -TEMPERATURE.units[self.temperature].offset)
        if unit == "Pa":
            return Conversion(self.pressure, 1 / PRESSURE.units[self.pressure].factor)
        if form := _ENERGIES.get(unit) or _ENTROPIES.get(unit):
            energy = self.energy if unit in _ENERGIES else self.energy.removeprefix("k")
            if self.basis == "kg" and "mol" in unit and molar_mass and math.isfinite(molar_mass):
                return Conversion(form.format(energy, "kg"), 1 / ENERGY_FACTORS[energy] / molar_mass)
            return Conversion(form.format(energy, "mol"), 1 / ENERGY_FACTORS[energy])
        return {"kg/mol": Conversion("g/mol", 1e3), "ΔK": Conversion("K")}.get(unit, Conversion(unit))


def parse_units(text: str, start: Units | None = None) -> Units:
    """Read a list such as `C,kcal,kg,atm` or `kJ/kg`; what it leaves out stays as in `start`."""
    known = {unit.lower(): (kind, unit) for kind, units in CHOICES.items() for unit in units}
    units = start or Units()
    for word in re.finditer(r"[^\s,;/°]+", text):
        if word[0].lower() not in known:
            offered = "; ".join(", ".join(choices) for choices in CHOICES.values())
            raise InputError(f"Unknown unit {quoted(word[0])}. Choose from {offered}.", text, word.start())
        kind, unit = known[word[0].lower()]
        units = units._replace(**{kind: unit})
    return units
