"""Records of solutes from HKF parameters, for every format that has them."""

from collections.abc import Sequence
from dataclasses import replace

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.element_entropies import ENTROPIES, entropy_of_elements
from thermoterm.engine.thermo.hkf import HKF, SoluteCurve
from thermoterm.engine.thermo.substance import Substance

HKF_NOTE = (
    "Solutes follow the revised HKF equations from 0 to 300 °C. Their H comes from the stated ΔfG and S, "
    "and not from the stated ΔfH."
)
# Tables print a1, a2, a3, a4, c1, c2 and ω as multiples of these.
PRINTED_SCALES = (0.1, 100.0, 1.0, 1e4, 1.0, 1e4, 1e5)
STATED_ENTHALPY = "stated_dfH298"  # the key in `extra`
_SMALLEST_KEPT, _NOTABLE_DIFFERENCE = 500.0, 2e3  # J/mol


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
    if any(not abs(value) < 1e10 for value in (dfG, S, *parameters)):
        raise InputError("one of its numbers is too large to be meant")
    H = round(dfG + T_REF * (S - entropy_of_elements(formula, entropies)), 3)
    numbers = (float(f"{value:.12g}") + 0.0 for value in (H, S, *parameters, formula.charge))
    return SoluteCurve(HKF(*numbers))


def with_stated_enthalpy(record: Substance, stated: float | None) -> Substance:
    """Keep the source's own ΔfH, in J/mol, for `check` and the reader, if ΔfG and S give another."""
    assert isinstance(record.curve, SoluteCurve)
    used = record.curve.hkf.H
    if stated is None or abs(stated - used) < _SMALLEST_KEPT:
        return record
    record = replace(record, extra={**record.extra, STATED_ENTHALPY: round(stated, 1)})
    if abs(stated - used) < _NOTABLE_DIFFERENCE:
        return record
    note = (
        f"The source states ΔfH = {stated / 1e3:.1f} kJ/mol, but its ΔfG and S give {used / 1e3:.1f} kJ/mol."
    )
    return replace(record, notes=(*record.notes, note))


def marked_if_organic(record: Substance) -> Substance:
    """Mark a solute whose carbon is not all carbonate, CO, CO2, cyanide or their like."""
    carbon, oxygen, nitrogen = (record.formula.get(symbol, 0) for symbol in ("C", "O", "N"))
    is_simple = "H" not in record.formula and carbon == 1
    is_cyanide = nitrogen >= carbon and record.formula.get("H", 0) <= 1
    if not carbon or is_simple or is_cyanide or oxygen >= 3 * carbon:
        return record
    return replace(record, extra={**record.extra, "organic": True})


def charge_text(charge: float) -> str:
    """Write a charge as a name has it: `+`, `-2`, or nothing."""
    return "" if not charge else f"{charge:+g}" if abs(charge) != 1 else "+" if charge > 0 else "-"
