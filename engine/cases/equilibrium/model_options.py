"""The options that choose how phases are modelled, which `equil` and `diagram map` share."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import Case, option
from thermoterm.engine.equilibrium.definition import GASES


@dataclass(frozen=True, kw_only=True)
class ModelOptions(Case):
    gas: str = option(
        "ideal", "the gas: ideal, Peng-Robinson (pr) or Soave-Redlich-Kwong (srk)", choices=GASES
    )
    kij: tuple[str, ...] = option(
        (),
        "an interaction parameter of a real gas, which is 0 unless given",
        label="kij",
        example="N2 H2=0.07",
    )
