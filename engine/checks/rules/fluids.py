"""Rules on a fluid's constants and correlations. One that cannot apply says why."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING

from thermoterm.engine.checks.finding import Diagnosis, Edit
from thermoterm.engine.checks.misprints import diagnose_number
from thermoterm.engine.checks.rule import Excused, Fault, Faults, Test, rule
from thermoterm.engine.constants import ATM, BAR, T_REF, R

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.fluids.correlation import Correlation
    from thermoterm.engine.fluids.fluid import Fluid

# Tolerances are those of a light gas, whose constants are the best known, times these.
CLASS_FACTORS = {"light gas": 1.0, "hydrocarbon": 1.5, "quantum gas": 2.5, "associating": 2.5, "other": 2.5}
_USUAL_ZC = (0.15, 0.35)  # nearly all of the bundled fluids
_HOTTEST = 1000.0  # K; handbook fits of Cp are seldom meant for more
_STEPS = 8  # of Simpson's rule


def _for_each_fluid(judge: Callable[[Fluid], Fault | str]) -> Test:
    """Make a test of a function that measures one fluid's misfit, or says why it cannot."""

    @wraps(judge)
    def test(survey: Survey, tolerance: float) -> Faults:
        for fluid in survey.fluids:
            outcome = judge(fluid)
            if isinstance(outcome, str):
                yield Excused(fluid.substance, outcome)
            elif outcome.size is None or not outcome.size <= tolerance * CLASS_FACTORS[fluid.kind]:
                yield outcome if math.isfinite(outcome.size or 0) else outcome._replace(size=None)

    return test


@rule("fluid-compressibility", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def compressibility(fluid: Fluid) -> Fault | str:
    """Zc = Pc Vc/(R Tc)."""
    Tc, Pc, Vc, Zc = fluid.Tc, fluid.Pc, fluid.Vc, fluid.Zc
    if not (Tc and Pc and Vc and Zc):
        return _lacks(fluid, "Tc", "Pc", "Vc", "Zc")
    computed = Pc * Vc / (R * Tc)
    message = f"Zc is given as {Zc:g}, but Pc Vc/(R Tc) is {computed:.4g}."
    why = _critical_culprit(fluid, Tc, Pc, Vc, Zc) if not 0.67 < computed / Zc < 1.5 else None
    return Fault(fluid.substance, message, abs(computed / Zc - 1), Tc, "Vc", diagnosis=why)


@rule("fluid-acentric", "error", 0.02, "of ω", error_from=0.5)
@_for_each_fluid
def acentric(fluid: Fluid) -> Fault | str:
    """ω = −log10(Psat(0.7 Tc)/Pc) − 1."""
    Tc, Pc, omega, pressure = fluid.Tc, fluid.Pc, fluid.omega, fluid.vapour_pressure
    if not (Tc and Pc and pressure) or omega is None:
        return _lacks(fluid, "Tc", "Pc", "omega", "vapour_pressure")
    T = 0.7 * Tc
    if not pressure.covers(T):
        return _outside("0.7 Tc", T, "vapour pressure", pressure)
    computed = -math.log10(pressure(T) / Pc) - 1 if pressure(T) / Pc > 0 else math.nan
    message = f"ω is given as {omega:g}, but the vapour pressure at 0.7 Tc = {T:.5g} K gives {computed:.4g}."
    why = diagnose_number("omega", omega, computed, 0.005, ".6g") if abs(computed - omega) > 0.05 else None
    return Fault(fluid.substance, message, abs(computed - omega), T, "pressure", diagnosis=why)


@rule("fluid-boiling", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def boiling(fluid: Fluid) -> Fault | str:
    """Psat(Tb) = 101325 Pa."""
    Tb, pressure = fluid.Tb, fluid.vapour_pressure
    if (fluid.Ptriple or 0) > ATM and not (Tb and pressure and pressure.covers(Tb)):
        return "It sublimes at 1 atm, so it has no normal boiling point."
    if not (Tb and pressure):
        return _lacks(fluid, "Tb", "vapour_pressure")
    if not pressure.covers(Tb):
        return _outside("Tb", Tb, "vapour pressure", pressure)
    message = f"The vapour pressure at Tb = {Tb:g} K is {pressure(Tb):.6g} Pa, not 101325."
    why = Diagnosis("1 bar for 1 atm") if abs(pressure(Tb) / BAR - 1) < 5e-4 else None
    return Fault(fluid.substance, message, abs(pressure(Tb) / ATM - 1), Tb, "pressure", diagnosis=why)


@rule("fluid-ideal-gas", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def ideal_gas(fluid: Fluid) -> Fault | str:
    """The rise of the ideal gas's H and S agrees with each Cp that the record states."""
    record = fluid.substance
    stated = {"gas_cp": fluid.gas_cp, "second_gas_cp": fluid.second_gas_cp}
    if not (record.spans and record.is_gas):
        return "It has no ideal-gas H and S."
    faults = [_against_cp(fluid, name, Cp) for name, Cp in stated.items() if Cp]
    worst = max(filter(None, faults), key=lambda fault: fault.size or 0, default=None)
    return worst or ("No Cp is stated over the range of H and S." if faults else _lacks(fluid, "gas_cp"))


@rule("fluid-density", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def density(fluid: Fluid) -> Fault | str:
    """The standard density is the liquid's density at the standard temperature."""
    stated, liquid, T = fluid.standard_density, fluid.liquid_density, fluid.T_standard
    melts = fluid.Tm or fluid.Ttriple
    if fluid.Tc and fluid.Tc < 1.01 * T:  # within 1% of Tc, density changes too fast to compare
        return f"It is no ordinary liquid at the standard {T:.5g} K: Tc is {fluid.Tc:g} K."
    if melts and melts > T:
        return f"It is solid at the standard {T:.5g} K: it melts at {melts:g} K."
    if not (stated and liquid):
        return _lacks(fluid, "standard_density", "liquid_density")
    if not liquid.covers(T):
        return _outside("The standard temperature", T, "liquid density", liquid)
    if math.isnan(fluid.substance.molar_mass):
        return "It has no molar mass."
    computed = liquid(T) * fluid.substance.molar_mass
    message = (
        f"The standard density is {stated:.5g} kg/m3, but the correlation gives {computed:.5g} at {T:.5g} K."
    )
    return Fault(fluid.substance, message, abs(computed / stated - 1), T, "density")


def _lacks(fluid: Fluid, *keys: str) -> str:
    return f"It has no {' or '.join(key for key in keys if getattr(fluid, key) is None)}."


def _outside(what: str, T: float, name: str, correlation: Correlation) -> str:
    return f"{what} = {T:.5g} K is outside the {name}'s {correlation.Tmin:g}-{correlation.Tmax:g} K."


def _critical_culprit(fluid: Fluid, Tc: float, Pc: float, Vc: float, Zc: float) -> Diagnosis | None:
    """If the vapour pressure ends at Tc and Pc, the fault is in whichever of Vc and Zc is absurd."""
    computed, (low, high) = Pc * Vc / (R * Tc), _USUAL_ZC
    if not (fluid.vapour_pressure and abs(fluid.vapour_pressure(Tc) / Pc - 1) < 0.15):
        return None
    if low < computed < high and not low < Zc < high:
        return diagnose_number("Zc", Zc, computed, 0.01 * computed, ".6g")
    if not low < Zc < high or low < computed < high:
        return None
    needed, place = Zc * R * Tc / Pc, Edit("Vc in m3/kmol", Vc, Vc, ".6g", (Vc,), unit=1e-3)
    remark = f"The critical volume is wrong: Vc is {Vc * 1e3:g} m3/kmol, and Zc needs {needed * 1e3:.3g}."
    return (diagnose_number("", Vc, needed, 0.01 * needed, ".6g", place) or Diagnosis(""))._replace(
        remark=remark
    )


def _against_cp(fluid: Fluid, name: str, Cp: Correlation) -> Fault | None:
    record = fluid.substance
    low, high = max(Cp.Tmin, record.spans[0][0]), min(Cp.Tmax, record.spans[0][1])
    if low < T_REF < high:
        low, high = T_REF, min(high, _HOTTEST)
    if low >= high:
        return None
    step, H, S = (high - low) / _STEPS, 0.0, 0.0
    for n in range(_STEPS + 1):
        T = low + n * step
        heat = Cp(T) * step / 3 * (1 if n in (0, _STEPS) else 4 if n % 2 else 2)
        H, S = H + heat, S + heat / T
    start, end = record.state(low), record.state(high)
    rises = {"H": (end.H - start.H, H, "J/mol"), "S": (end.S - start.S, S, "J/(mol K)")}
    sizes = {key: abs(b / a - 1) if a and math.isfinite(b) else math.inf for key, (a, b, _) in rises.items()}
    key = max(sizes, key=sizes.__getitem__)
    own, integral, unit = rises[key]
    message = f"From {low:g} to {high:g} K, {key} rises by {own:.5g} {unit}, but {name} gives {integral:.5g}."
    return Fault(record, message, sizes[key], high)
