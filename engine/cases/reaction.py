"""`reaction`: the standard functions of a reaction."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.constants import T_REF
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report


@dataclass(frozen=True, kw_only=True)
class ReactionCase(StoreCase):
    command = "reaction"
    example = '"CaCO3 = CaO + CO2" -T 300:1500:100'

    equation: str = option(
        "",
        "substances joined by + and =; missing or wrong coefficients are computed",
        example="CaCO3 = CaO + CO2",
        positional=True,
        required=True,
        holds="substance",
    )
    T: str = option(
        "",
        "temperatures; by default, the usual part of the data's range",
        example="300:2000:100",
        main=True,
        quantity="temperature",
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.reaction_report import reaction_report
        from thermoterm.engine.cases.temperatures import typed_temperatures
        from thermoterm.engine.store.reactions import read_reaction

        store = self.store()
        coldest = typed_temperatures(self.T).span[0] if self.T.strip() else T_REF
        return reaction_report(read_reaction(self.equation, store, self.extrapolate, coldest), self.T, store)
