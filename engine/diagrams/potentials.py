"""The axes of a predominance diagram: a partial pressure, a ratio of two, or an activity."""

from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag
from thermoterm.engine.diagrams.pure_phases import PurePhases, stem
from thermoterm.engine.errors import InputError, UnknownNameError, quoted
from thermoterm.engine.report import Point
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material


@dataclass(frozen=True)
class Potential:
    """Its chemical potential over RT is g + ln 10 × the value on its axis."""

    materials: list[Material]  # a second one is the denominator of a ratio
    forms: list[PurePhases]

    @property
    def formula(self) -> Formula:
        signed = zip(self.materials, (1, -1), strict=False)
        return Formula(
            (symbol, sign * n) for material, sign in signed for symbol, n in material.formula.items()
        )

    @property
    def is_pressure(self) -> bool:
        return len(self.materials) == 1 and self.materials[0].substances[0].is_gas

    @property
    def name(self) -> str:
        records = [material.substances[0] for material in self.materials]
        return "/".join(f"{'p' if record.is_gas else 'a'}({stem(record)})" for record in records)

    @property
    def title(self) -> str:
        return f"log {self.name}{'/bar' * self.is_pressure}"

    @property
    def practical(self) -> Point:
        """The values that a furnace can have."""
        return (-6.0, 6.0) if len(self.materials) > 1 else (-60.0, 0.0)

    def g(self, T: Floats) -> Floats:
        values = [forms.g(T).min(axis=1) for forms in self.forms]
        for material, own in zip(self.materials, values, strict=True):
            if np.isinf(own).any():
                material.state(float(T[np.isinf(own)][0]))  # refuses
        return values[0] - sum(values[1:])  # type: ignore[no-any-return]


def read_potential(name: str, store: Store, extrapolate: bool) -> Potential:
    names = name.split("/")
    if len(names) > 2 or not all(map(str.strip, names)):
        raise InputError(f"Cannot read {quoted(name)}. Name a gas, such as O2, or a ratio, such as CO2/CO.")
    materials = [_material(one.strip(), store, extrapolate) for one in names]
    for material in materials:
        material.require_absolute_enthalpy()
        material.at_room_temperature.require_curve()
    usable = [[s for s in material.substances if s.spans] for material in materials]
    return Potential(materials, [PurePhases(records, extrapolate) for records in usable])


def _material(name: str, store: Store, extrapolate: bool) -> Material:
    """A bare formula is the gas, except for a solid element such as C, which means its activity."""
    material = store.material(name, extrapolate)
    if split_tag(name)[1]:
        return material
    is_solid = sum(material.formula.values()) == 1 and not material.at_room_temperature.is_gas
    if not (records := [s for s in material.substances if s.is_gas != is_solid]):
        raise UnknownNameError(f"The sources have no gas {name}. For its activity, write {name}(s).")
    return Material(name, records, material.notes, extrapolate)
