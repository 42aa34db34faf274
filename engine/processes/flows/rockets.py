"""The performance of a rocket, for each case and station."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.flow import ShiftingMixture
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.processes.flows.feed import FlowFeed
from thermoterm.engine.processes.flows.outcome import Outcome, refuse_if_impossible
from thermoterm.engine.processes.flows.properties import FlowProperties
from thermoterm.engine.processes.nozzle import CHAMBER, THROAT, Exit, Nozzle, rocket_nozzle
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.units.notes import Note, pascal

MOST_EXITS = 500
_CONDENSED_MATTERS = 0.01  # of the mass


class Rocket(FlowProperties, Outcome):
    """`stations` are the chamber, the throat and the exits. Impulses are in m/s.

    A finite chamber has two stations, the injector and the chamber end.
    """

    def __init__(self, feed: FlowFeed, products: ShiftingMixture, nozzle: Nozzle) -> None:
        states = [station.state for station in nozzle.stations]
        self.stations: list[str] = [station.name for station in nozzle.stations]
        FlowProperties.__init__(self, products.records, states)
        Outcome.__init__(self, feed, products, list(zip(numbered(self.stations), states, strict=True)))
        self._nozzle = nozzle
        self.c_star: Floats = nozzle.c_star
        self.stagnation_P: Floats = nozzle.stagnation.P  # below the injector's, in a finite chamber

    @cached_property
    def Isp(self) -> Floats:
        """The specific impulse where the ambient pressure is the station's, which is the speed there."""
        return np.column_stack([station.speed for station in self._nozzle.stations])

    @cached_property
    def Ivac(self) -> Floats:
        """The specific impulse in a vacuum."""
        return np.column_stack([station.vacuum_impulse for station in self._nozzle.stations])

    @cached_property
    def area_ratio(self) -> Floats:
        return np.column_stack([station.area_ratio for station in self._nozzle.stations])

    @property
    def pressure_ratio(self) -> Floats:
        return self.P[:, :1] / self.P

    @property
    def mach(self) -> Floats:
        return self.Isp / self.sound_speed

    @property
    def Cf(self) -> Floats:
        """The thrust coefficient, where the ambient pressure is the station's."""
        return self.Isp / self.c_star[:, None]

    def _own_notes(self) -> list[str]:
        condensed = np.array([0.0 if one.is_gas else one.molar_mass for one in self._records])
        share = max(np.nan_to_num(one.state.moles @ condensed).max() for one in self._nozzle.stations)
        if share < _CONDENSED_MATTERS:
            return []
        return [
            f"Up to {share:.0%} of the mass is condensed. It is taken to keep the gas's speed and "
            "temperature, so the impulse is an upper limit."
        ]


def numbered(stations: Sequence[str]) -> list[str]:
    """Number the exits, if there are several."""
    seen: Counter[str] = Counter()
    names = []
    for name in stations:
        seen[name] += 1
        names.append(f"{name} {seen[name]}" if stations.count(name) > 1 else name)
    return names


def exits_of(
    P: Floats,
    pressure_ratios: Sequence[float],
    pressures: Sequence[float],
    subsonic: Sequence[float],
    supersonic: Sequence[float],
) -> list[Exit]:
    """Return the exits in CEA's order. `P` is the chamber's."""
    if len(pressures) and len(P) and max(pressures) >= P.min():
        template = "An exit pressure must be below the chamber's {}; got {}."
        raise InputError(Note(template, pascal(float(P.min())), pascal(max(pressures))))
    return [
        *(Exit("pressure", ratio) for ratio in pressure_ratios),
        *(Exit("pressure", P / pressure) for pressure in pressures),
        *(Exit("subsonic", ratio) for ratio in subsonic),
        *(Exit("supersonic", ratio) for ratio in supersonic),
    ]


def frozen_station(text: str) -> int | None:
    """Read the last station in equilibrium: chamber, throat, or an exit by its number.

    >>> frozen_station(""), frozen_station("Throat"), frozen_station("exit"), frozen_station("exit 2")
    (None, 1, 2, 3)
    """
    word = text.strip().lower()
    if not word:
        return None
    if word in ("chamber", "throat"):
        return CHAMBER if word == "chamber" else THROAT
    if found := re.fullmatch(r"exit[ _-]*([1-9][0-9]{0,5})?", word):
        return THROAT + int(found[1] or 1)
    raise InputError(f"Cannot freeze the flow at {quoted(text)}. Use chamber, throat, or an exit: exit1.")


def solve_rocket(
    feed: FlowFeed,
    exits: Sequence[Exit],
    frozen_at: int | None,
    contraction: Floats | None = None,
    mass_flux: Floats | None = None,
    progress: Progress = no_progress,
) -> Rocket:
    limits.require_within(len(exits), MOST_EXITS, "exits")
    feed.problem.require_room(len(feed) * (len(exits) + 3))
    products = ShiftingMixture(feed.problem, feed.conditions, progress, len(exits) + 2)
    nozzle = rocket_nozzle(
        products, feed.conditions.P, exits, frozen_at, contraction=contraction, mass_flux=mass_flux
    )
    return Rocket(feed, products, nozzle)


def refuse_impossible_rocket(rocket: Rocket) -> Rocket:
    """Raise if the input allows no case a chamber."""
    refuse_if_impossible(rocket._nozzle.stations[0].state)
    refuse_if_impossible(rocket._nozzle.stagnation)
    return rocket
