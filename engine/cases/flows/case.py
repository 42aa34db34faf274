"""The cases `rocket`, `shock` and `detonation`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import option
from thermoterm.engine.cases.fuel_options import FuelOptions
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.cases.transport_options import TransportCase
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.units.notes import Note

if TYPE_CHECKING:
    from thermoterm.engine.report import Report


@dataclass(frozen=True, kw_only=True)
class FlowCase(TransportCase, FuelOptions):
    feed: str = option(
        "",
        "NAME=AMOUNT for each substance, in place of a fuel and an oxidiser; an amount may be a range",
        example="H2=2 O2=1",
        positional=True,
        holds="substance",
        quantity="feed",
    )
    T: str = option(
        "",
        Note("temperatures of the initial gas; by default {}", ROOM_TEMPERATURE),
        example="300",
        main=True,
        quantity="temperature",
    )
    P: str = option(
        "", "pressures of the initial gas; by default 1 bar", example="1atm", main=True, quantity="pressure"
    )
    only: tuple[str, ...] = option(
        (), "the only products allowed; a bare formula is all of its phases", several=True, holds="substance"
    )
    omit: tuple[str, ...] = option(
        (), "products to leave out, or all that are condensed", several=True, holds="substance"
    )
    ions: bool = option(False, "allow ions and electrons")
    along: str = option("", "in a grid, the variable to plot along, such as of or P", label="Plot along")

    def validate(self) -> None:
        super().validate()
        if not (self.feed.strip() or self.fuel.strip()):
            raise InputError('Feed is needed, such as "H2=2 O2=1"; or give a fuel and a mixture ratio.')


@dataclass(frozen=True, kw_only=True)
class RocketCase(FlowCase):
    command = "rocket"
    example = '--fuel RP-1 --oxidiser "O2(L)" --of 2:3.4:0.1 -P 70 --area-ratio 40'

    P: str = option(
        "",
        "pressures in the chamber; in a finite one, at the injector",
        label="Chamber P",
        example="70",
        main=True,
        required=True,
        quantity="pressure",
    )
    oxidiser: str = option(
        "",
        "the oxidiser, written like the fuel; leave it out for a monopropellant",
        example="O2(L)",
        holds="substance",
        flags=("--oxidiser", "--oxidizer"),
        quantity="feed",
    )
    area_ratio: str = option(
        "", "exits, by their area over the throat's", label="Area ratios", example="10,40", main=True
    )
    pressure_ratio: str = option(
        "", "exits, by the chamber's pressure over theirs", label="Pressure ratios", example="70"
    )
    exit_pressure: str = option(
        "", "exits, by their pressure", label="Exit pressures", example="1atm", quantity="pressure"
    )
    subsonic_area_ratio: str = option(
        "", "stations before the throat, by their area over its", label="Subsonic area ratios", example="2"
    )
    frozen: str = option(
        "",
        "freeze the composition after this station: chamber, throat, or an exit such as exit1",
        label="Frozen from",
        example="throat",
    )
    contraction: str = option("", "a finite chamber, by its area over the throat's", example="3")
    mass_flux: str = option("", "a finite chamber, by its mass flow over its area, in kg/(m2 s)")
    T: str = option(
        "",
        Note("temperatures of the propellants that have none of their own; by default {}", ROOM_TEMPERATURE),
        label="Feed T",
        quantity="temperature",
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.flows.rocket_report import rocket_report

        self.validate()
        return rocket_report(self, progress)


@dataclass(frozen=True, kw_only=True)
class ShockCase(FlowCase):
    command = "shock"
    example = '"N2=79% O2=21%" -T 300 -P 0.02 --speed 2600'

    speed: str = option(
        "", "speeds of the incident shock, in m/s", label="Speed, m/s", example="1000:3000:100", main=True
    )
    mach: str = option("", "its Mach numbers, in place of speeds", example="2:8:0.5", main=True)
    frozen: bool = option(False, "the gas does not react behind either shock", main=True)
    frozen_incident: bool = option(False, "the gas reacts behind the reflected shock only")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.flows.wave_reports import shock_report

        self.validate()
        return shock_report(self, progress)


@dataclass(frozen=True, kw_only=True)
class DetonationCase(FlowCase):
    command = "detonation"
    example = '"H2=2 O2=1" -T 298.15 -P 1atm'

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.flows.wave_reports import detonation_report

        self.validate()
        return detonation_report(self, progress)
