"""Every kind of calculation, by its command. A module is imported only when its case is needed."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from thermoterm.engine.cases.base import Case

# command: (module, class, summary)
CASES = {
    "find": ("find", "FindCase", "list substances"),
    "props": ("props", "PropsCase", "thermodynamic functions of one substance"),
    "balance": ("balance", "BalanceCase", "coefficients of an equation; needs no data"),
    "reaction": ("reaction", "ReactionCase", "ΔH, ΔS, ΔG, ΔCp and log K of a reaction"),
    "equil": ("equilibrium.case", "EquilibriumCase", "equilibrium of a gas and condensed phases"),
    "heat": ("heat", "HeatCase", "heat balance and adiabatic temperature"),
    "fuel": ("fuel", "FuelCase", "heating values, air, flame temperature and flue gas of a fuel"),
    "rocket": ("flows.case", "RocketCase", "specific impulse and nozzle flow of a rocket"),
    "shock": ("flows.case", "ShockCase", "the gas behind incident and reflected shocks"),
    "detonation": ("flows.case", "DetonationCase", "speed and products of a Chapman-Jouguet detonation"),
    "cea": ("deck.case", "DeckCase", "run an input deck of NASA CEA as it stands"),
    "scheil": ("scheil", "ScheilCase", "solidification of an alloy with no diffusion in its solids"),
    "check": ("check.case", "CheckCase", "find errors in data"),
    "compare": ("compare.case", "CompareCase", "the same substances, reaction or equilibrium across sources"),
    "convert": ("convert", "ConvertCase", "write a source in another format, with the error stated"),
    "fluid": ("fluid.case", "FluidCase", "critical constants, vapour pressure and density of a fluid"),
    "estimate": ("estimate.case", "EstimateCase", "estimate missing data, with the method's error"),
    "diagram ellingham": ("diagrams.ellingham", "EllinghamCase", "ΔG of oxides or other compounds against T"),
    "diagram predominance": (
        "diagrams.predominance",
        "PredominanceCase",
        "stable phases over partial pressures",
    ),
    "diagram pourbaix": ("diagrams.pourbaix", "PourbaixCase", "stable solutes and solids over pH and Eh"),
    "diagram binary": ("diagrams.binary", "BinaryCase", "T-x diagram of two metals, salts or oxides"),
    "diagram ternary": ("diagrams.ternary", "TernaryCase", "isothermal section of three elements"),
    "diagram map": ("diagrams.phase_map", "MapCase", "stable phases over two of T, P and a feed amount"),
}


def case_type(command: str) -> type[Case]:
    module, name, _ = CASES[command]
    found: type[Case] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
