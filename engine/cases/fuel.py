"""`fuel`: heating values, the air that is needed, the flame and the flue gas."""

from __future__ import annotations

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.fuel_options import FuelOptions
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import Note
from thermoterm.engine.units.quantities import NUMBER, PRESSURE, TEMPERATURE
from thermoterm.engine.units.ranges import Range, parse_range, parse_value


@dataclass(frozen=True, kw_only=True)
class FuelCase(StoreCase, FuelOptions):
    command = "fuel"
    example = '"CH4=0.9 C2H6=0.1" --excess-air 15%'

    fuel: str = option(
        "",
        "a name, a feed in moles, mass or %, or an analysis such as C=50% H=6% O=44% HHV=20MJ/kg",
        example="CH4=0.9 C2H6=0.1",
        positional=True,
        required=True,
        holds="substance",
        quantity="feed",
    )
    excess_air: str = option(
        "", "percentages of oxidiser beyond the stoichiometric, in place of φ", example="15%", main=True
    )
    T: str = option(
        "",
        Note(
            "the temperature of the fuel and the oxidiser before the flame; by default {}", ROOM_TEMPERATURE
        ),
        label="Feed T",
        quantity="temperature",
    )
    P: str = option("", "the pressure of the flame and the flue gas; by default 1 bar", quantity="pressure")

    def run(self, progress: Progress = no_progress) -> Report:
        import numpy as np

        from thermoterm.engine.cases.fuel_report import fuel_report
        from thermoterm.engine.processes.fuel import burn

        self.validate()
        store, (kind, ratios) = self.store(), self._ratios()
        T = parse_value(self.T, TEMPERATURE) if self.T.strip() else T_REF
        P = parse_value(self.P, PRESSURE) if self.P.strip() else BAR
        blend = self.blend(store, self.extrapolate)
        burnt = burn(store, blend, kind, np.array(ratios.values), T, P, self.extrapolate, progress)
        return fuel_report(self.described(), burnt, "excess_air" if self.excess_air.strip() else kind)

    def _ratios(self) -> tuple[str, Range]:
        given = self.mixture_ratio()
        if not self.excess_air.strip():
            return given or ("phi", Range([1.0], "", continuous=False))
        if given:
            raise InputError("Give only one of the excess air, φ and O/F: each sets the others.")
        excess = parse_range(self.excess_air.replace("%", " "), NUMBER)
        if min(excess.values) <= -100:
            raise InputError("The excess air must be above -100%.")
        if "%" not in self.excess_air and 0 < max(excess.values) < 2:
            raise InputError("Write the excess air in percent, as in 15%.")
        return "phi", excess._replace(values=[100 / (100 + percent) for percent in excess.values])
