"""`heat`: the heat that turns given inputs into given outputs, and the adiabatic temperature."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.notes import Note


@dataclass(frozen=True, kw_only=True)
class HeatCase(StoreCase):
    command = "heat"
    example = '"CH4=1 O2=2@600 N2=7.52@600" "CO2=1 H2O=2 N2=7.52" -T 1200'

    inputs: str = option(
        "",
        "NAME=AMOUNT for each substance that goes in, in mol or with a unit; @T gives it its own temperature",
        example="CH4=1 O2=2@600 N2=7.52@600",
        positional=True,
        required=True,
        holds="substance",
        quantity="feed",
    )
    outputs: str = option(
        "",
        "the same for what comes out; by default, the inputs unchanged",
        example="CO2=1 H2O=2 N2=7.52",
        positional=True,
        holds="substance",
        quantity="feed",
    )
    T: str = option(
        "",
        Note("the temperature of outputs without their own; by default {}", ROOM_TEMPERATURE),
        label="Output T",
        example="1200",
        main=True,
        quantity="temperature",
    )
    feed_T: str = option(
        "",
        Note("the temperature of inputs without their own; by default {}", ROOM_TEMPERATURE),
        label="Input T",
        example="25C",
        quantity="temperature",
    )
    loss: str = option(
        "",
        "heat lost to the surroundings, in kJ or with a unit",
        label="Heat loss",
        example="50kJ",
        quantity="energy",
    )
    reactant: tuple[str, ...] = option(
        (),
        "a substance of your own, NAME: FORMULA and its formation enthalpy",
        label="Reactants",
        example="oil: C12H26 -350kJ/mol",
        quantity="reactant",
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.heat_inputs import read_heat_balance
        from thermoterm.engine.cases.heat_report import heat_report

        self.validate()
        store = self.store()
        return heat_report(read_heat_balance(self, store), store, self.extrapolate)
