"""The quantities of a flow, and its places: the stations of a nozzle, or the two sides of a wave."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.constants import GRAVITY
from thermoterm.engine.processes.flows.properties import FlowProperties

TRACE = 5e-6  # a smaller mole fraction is left out of tables and plots, as in CEA
_TRACE_IN_JSON = 1e-12


class FlowQuantity(NamedTuple):
    key: str  # in JSON, in Python and as the name of its plot
    title: str
    unit: str = ""
    digits: str = ".5g"


T = FlowQuantity("T", "T", "K", ".2f")
P = FlowQuantity("P", "P", "Pa")
MACH = FlowQuantity("mach", "Mach", "", ".4f")
PRESSURE_RATIO = FlowQuantity("pressure_ratio", "P ratio")
THERMODYNAMIC = (
    FlowQuantity("density", "ρ", "kg/m³"),
    FlowQuantity("molar_mass", "M", "kg/mol", ".3f"),
    FlowQuantity("gamma_s", "γs", "", ".4f"),
    FlowQuantity("sound_speed", "Sound speed", "m/s", ".1f"),
    FlowQuantity("cp", "Cp", "J/(kg K)"),
    FlowQuantity("frozen_cp", "Frozen Cp", "J/(kg K)"),
    FlowQuantity("h", "H", "J/kg", ".2f"),
    FlowQuantity("s", "S", "J/(kg K)", ".6g"),
)
TRANSPORT = (
    FlowQuantity("viscosity", "Viscosity", "Pa s"),
    FlowQuantity("conductivity", "Conductivity", "W/(m K)"),
    FlowQuantity("conductivity_frozen", "Frozen conductivity", "W/(m K)"),
    FlowQuantity("prandtl", "Pr", "", ".4f"),
    FlowQuantity("prandtl_frozen", "Frozen Pr", "", ".4f"),
)


class Place(NamedTuple):
    """Each array has a row for each case."""

    label: str
    values: dict[str, Floats]  # by the key of each quantity that the place has
    extrapolated: Flags
    species: list[str]
    mole_fractions: Floats

    def read(self, quantity: FlowQuantity) -> Floats:
        """Return a quantity, or NaN if the place lacks it. An impulse in seconds is that in m/s over g."""
        if quantity.unit == "s":
            return self.values[quantity.key.removesuffix("_seconds")] / GRAVITY
        return self.values.get(quantity.key, np.full(len(self.extrapolated), np.nan))

    def fraction(self, name: str) -> Floats:
        """A substance that is in a feed twice is summed."""
        own = self.mole_fractions[:, [one == name for one in self.species]].sum(axis=1)
        return np.where(np.isnan(self.values["T"]), np.nan, own)

    def as_json(self) -> list[dict[str, Any]]:
        """Return an object for each case."""
        columns = {key: values.tolist() for key, values in self.values.items()}
        columns["extrapolated"] = self.extrapolated.tolist()
        fractions = {name: self.fraction(name).tolist() for name in main_species([self], _TRACE_IN_JSON)}
        return [
            {key: values[case] for key, values in columns.items()}
            | {"mole_fractions": {name: x[case] for name, x in fractions.items() if x[case] > _TRACE_IN_JSON}}
            for case in range(len(self.extrapolated))
        ]


def place_of(label: str, flow: FlowProperties, quantities: Sequence[FlowQuantity]) -> Place:
    values = {one.key: getattr(flow, one.key) for one in quantities if hasattr(flow, one.key)}
    return Place(label, values, flow.extrapolated, flow.species, flow.mole_fractions)


def stations_of(
    labels: Sequence[str], flow: FlowProperties, quantities: Sequence[FlowQuantity]
) -> list[Place]:
    whole = place_of("", flow, quantities)
    return [
        Place(
            label,
            {key: values[:, column] for key, values in whole.values.items()},
            whole.extrapolated[:, column],
            whole.species,
            whole.mole_fractions[:, column],
        )
        for column, label in enumerate(labels)
    ]


def main_species(places: Sequence[Place], least: float = TRACE) -> list[str]:
    """Return the species that are more than a trace somewhere, the most plentiful first."""
    peaks: dict[str, float] = {}
    for place in places:
        highest = np.nan_to_num(place.mole_fractions).max(axis=0).tolist()
        for name, peak in zip(place.species, highest, strict=True):
            peaks[name] = max(peak, peaks.get(name, 0.0))
    return sorted((name for name, peak in peaks.items() if peak > least), key=lambda name: -peaks[name])
