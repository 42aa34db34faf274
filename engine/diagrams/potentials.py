"""The atmosphere of a predominance diagram: the partial pressures, ratios and activities that are imposed."""

from dataclasses import dataclass, field

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_tag
from thermoterm.engine.diagrams.polygons import Limits
from thermoterm.engine.diagrams.records import bare_name, records_with_curves
from thermoterm.engine.diagrams.stability import LN10
from thermoterm.engine.equilibrium.standard_states import StandardStates
from thermoterm.engine.errors import InputError, UnknownNameError, quoted
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material


@dataclass(frozen=True)
class Potential:
    """A partial pressure, an activity, or a ratio of two. Its μ/RT is g + ln 10 × the value on its axis."""

    materials: list[Material]  # a second one is the denominator of a ratio
    states: list[StandardStates]  # of each material

    @property
    def formula(self) -> Formula:
        """What a phase takes up from this potential: for CO2/CO, one O."""
        counts = []
        for material, sign in zip(self.materials, (1, -1), strict=False):
            counts += [(symbol, sign * count) for symbol, count in material.formula.items()]
        return Formula(counts)

    @property
    def is_pressure(self) -> bool:
        return len(self.materials) == 1 and self.materials[0].substances[0].is_gas

    @property
    def name(self) -> str:
        records = [material.substances[0] for material in self.materials]
        return "/".join(f"{'p' if record.is_gas else 'a'}({bare_name(record)})" for record in records)

    @property
    def axis_title(self) -> str:
        return f"log {self.name}/bar" if self.is_pressure else f"log {self.name}"

    @property
    def practical_limits(self) -> Limits:
        """The log10 values that a furnace can reach."""
        return (-6.0, 6.0) if len(self.materials) > 1 else (-60.0, 0.0)

    def g(self, T: Floats) -> Floats:
        """Return μ/RT where the pressure in bar, the activity or the ratio is 1."""
        values: list[Floats] = []
        for material, states in zip(self.materials, self.states, strict=True):
            g = states.g(T).min(axis=1)
            if np.isinf(g).any():
                material.state(float(T[np.isinf(g)][0]))  # raises the error that gives the range of the data
            values.append(g)
        return values[0] - values[1] if len(values) > 1 else values[0]


@dataclass(frozen=True)
class Atmosphere:
    """The plane of a diagram: two potentials at one T, or T as x and one potential as y."""

    axes: list[Potential]
    T: float | None  # None where T is an axis
    fixed: list[tuple[Potential, float]] = field(default_factory=list)  # each with log10 of its value

    @property
    def potentials(self) -> list[Potential]:
        return [*self.axes, *(potential for potential, _ in self.fixed)]

    @property
    def formulas(self) -> list[Formula]:
        return [potential.formula for potential in self.potentials]

    @property
    def materials(self) -> list[Material]:
        return [material for potential in self.potentials for material in potential.materials]

    def potentials_at_origin(self, T: Floats) -> Floats:
        """Return μ/RT of each potential where the log axes read zero, with a row for each T."""
        logs = np.array([0.0] * len(self.axes) + [value for _, value in self.fixed])
        mu: Floats = np.column_stack([potential.g(T) for potential in self.potentials]) + LN10 * logs
        return mu

    def conditions_at(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return T at points of the plane, and a column for the value on each log axis."""
        if self.T is None:
            return x, y[:, None]
        return np.full(len(x), self.T), np.column_stack([x, y])


def read_potential(text: str, store: Store, extrapolate: bool) -> Potential:
    """Read a name such as O2 or C, or a ratio such as CO2/CO."""
    names = [name.strip() for name in text.split("/")]
    if len(names) > 2 or not all(names):
        raise InputError(f"Cannot read {quoted(text)}. Name a gas, such as O2, or a ratio, such as CO2/CO.")
    materials = [_material(name, store, extrapolate) for name in names]
    return Potential(materials, [StandardStates(records_with_curves(one), extrapolate) for one in materials])


def _material(name: str, store: Store, extrapolate: bool) -> Material:
    """Look up a name. A bare formula means the gas, except for a condensed element such as C."""
    material = store.material(name, extrapolate)
    if split_tag(name)[1]:
        return material
    means_gas = sum(material.formula.values()) != 1 or material.at_room_temperature.is_gas
    if not (records := [one for one in material.substances if one.is_gas == means_gas]):
        raise UnknownNameError(f"The sources have no gas {name}. For its activity, write {name}(s).")
    return Material(name, records, material.notes, extrapolate)
