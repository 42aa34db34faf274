"""The ideal-gas curve that follows from a fluid's Cp, formation enthalpy and entropy."""

from dataclasses import replace

from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.fluids.correlation import POLYNOMIALS
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.fluids.integrate import anchored, curve_from_cp
from thermoterm.engine.thermo.curves import ROUND_START, Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, message_of


def with_ideal_gas(substance: Substance) -> Substance:
    """Check a record's fluid table, and give the record the curve that follows from it if it has none."""
    fluid = Fluid.of(substance)
    return substance if substance.curve else replace(substance, curve=ideal_gas_curve(fluid))


def without_ideal_gas(substance: Substance) -> Substance:
    """Drop a curve that `with_ideal_gas` would bring back, so that a file states each number once."""
    derived = substance.curve == ideal_gas_curve(Fluid.of(substance))
    return replace(substance, curve=None) if derived else substance


def lacking(fluid: Fluid) -> list[str]:
    """Return what the record needs before it has ideal-gas functions."""
    Cp, substance = fluid.gas_cp, fluid.substance
    needs = {
        'phase = "gas"': substance.is_gas,
        "dfH298": substance.dfH298 is not None,
        "fluid.S298": fluid.S298 is not None,
        "a fluid.gas_cp that reaches 298.15 K": Cp and Cp.Tmin <= ROUND_START and Cp.Tmax >= T_REF,
    }
    return [need for need, met in needs.items() if not met]


def ideal_gas_curve(fluid: Fluid) -> Polynomial | None:
    """Integrate the gas's Cp from its H and S at 298.15 K; None if the record lacks any of the three."""
    Cp, H298, S298 = fluid.gas_cp, fluid.substance.dfH298, fluid.S298
    if Cp is None or H298 is None or S298 is None or lacking(fluid):
        return None
    if Cp.equation in POLYNOMIALS:
        coefficients = tuple(Cp.factor * c for c in Cp.coefficients)
        whole = Interval(Cp.Tmin, Cp.Tmax, (0.0, 1.0, 2.0, 3.0, 4.0), coefficients, 0.0, 0.0)
        return anchored([whole], H298, S298)
    try:
        return curve_from_cp(Cp, [Cp.Tmin, Cp.Tmax], H298, S298)
    except InputError as error:
        raise InputError(Note("fluid.gas_cp: {}", message_of(error))) from None
