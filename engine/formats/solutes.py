"""Records of solutes from HKF parameters, for every format that has them."""

from collections.abc import Sequence

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.element_entropies import ENTROPIES, entropy_of_elements
from thermoterm.engine.thermo.hkf import HKF, SoluteCurve

HKF_NOTE = (
    "Solutes follow the revised HKF equations from 0 to 300 °C. Their H comes from the stated ΔfG and S, "
    "and not from the stated ΔfH."
)
# Tables print a1, a2, a3, a4, c1, c2 and ω as multiples of these.
PRINTED_SCALES = (0.1, 100.0, 1.0, 1e4, 1.0, 1e4, 1e5)
_NOTABLE_DIFFERENCE = 2e3  # J/mol


def solute_curve(
    formula: Formula,
    dfG: float,
    S: float,
    parameters: Sequence[float],
    entropies: dict[str, float] = ENTROPIES,
) -> SoluteCurve:
    """Build the curve on NASA's scale. `parameters` are a1 to a4, c1, c2 and ω; all are in J and bar."""
    if lacking := [symbol for symbol in formula if symbol not in entropies]:
        raise InputError(f"the entropy of the element {lacking[0]} is not known")
    H = round(dfG + T_REF * (S - entropy_of_elements(formula, entropies)), 3)
    numbers = (float(f"{value:.12g}") + 0.0 for value in (H, S, *parameters, formula.charge))
    return SoluteCurve(HKF(*numbers))


def enthalpy_notes(curve: SoluteCurve, stated: float | None) -> list[str]:
    """Say so if the source's own ΔfH, in J/mol, is far from the one that its ΔfG and S give."""
    if stated is None or abs(stated - curve.hkf.H) < _NOTABLE_DIFFERENCE:
        return []
    return [
        f"The source states ΔfH = {stated / 1e3:.1f} kJ/mol, but its ΔfG and S give "
        f"{curve.hkf.H / 1e3:.1f} kJ/mol, which is used."
    ]


def charge_text(charge: float) -> str:
    """Write a charge as a name has it: `+`, `-2`, or nothing."""
    return "" if not charge else f"{charge:+g}" if abs(charge) != 1 else "+" if charge > 0 else "-"
