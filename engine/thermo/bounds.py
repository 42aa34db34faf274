"""The bounds that physics sets on a heat capacity. Needs no NumPy."""

import math

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import R

MONATOMIC_CP = 2.5 * R  # translation alone; no gas has less
FULLY_EXCITED = 3000.0  # K; from here on, electronic levels are allowed their full share of Cp
DULONG_PETIT = 3 * R  # of a solid, per mole of atoms
ABSURD_CP = 1e5  # J/(mol K); the bound where there is no formula


def atom_count(formula: Formula) -> float:
    return sum(formula.atoms.values())


def classical_gas_cp(formula: Formula) -> float:
    """Return a gas's Cp with every vibration fully excited.

    A molecule is taken as linear, which gives the higher limit: (3N − 3/2) R for N atoms.
    """
    return R * max(2.5, 3 * atom_count(formula) - 1.5)


def electronic_cp(formula: Formula, T: float) -> float:
    """Return the most that electronic levels add to a gas's Cp."""
    return (6 if atom_count(formula) <= 2 else 2) * R * min(max(T / FULLY_EXCITED, 0.2), 1)


def usual_cp(formula: Formula, is_gas: bool, T: float) -> tuple[float, float]:
    """Return the range of Cp in ordinary substances. It tells a misread table, not a misprinted one."""
    atoms = atom_count(formula) if formula.is_real else 0
    if not atoms:
        return 0.0, ABSURD_CP
    warmth = min(max((T - 250) / 750, 0), 1)  # 0 where vibrations may be frozen, and 1 from 1000 K
    if is_gas:
        rigid = R * min(atoms + 1.5, 3.5)
        highest = classical_gas_cp(formula)
        if atoms > 2:
            return 0.9 * max(rigid, 0.55 * warmth * highest), 1.1 * highest + R * min(T / 1500, 4)
        return 0.9 * rigid, highest + electronic_cp(formula, T)
    lowest = 0.55 * math.sqrt(warmth) * DULONG_PETIT * atoms
    return lowest, (3.5 if atoms == 1 else 1.7 + 0.6 * warmth) * DULONG_PETIT * atoms
