"""Rules on a fluid's constants and correlations. A rule that cannot judge a fluid says why."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, NamedTuple

from thermoterm.engine.checks.finding import Diagnosis
from thermoterm.engine.checks.misprints import diagnose_number, lone_number
from thermoterm.engine.checks.rule import CannotJudge, Fault, Faults, RuleFunction, rule
from thermoterm.engine.checks.standard_functions import measure
from thermoterm.engine.constants import ATM, BAR, T_REF, R
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span, pascal

if TYPE_CHECKING:
    from thermoterm.engine.checks.survey import Survey
    from thermoterm.engine.fluids.correlation import Correlation
    from thermoterm.engine.fluids.fluid import Fluid
    from thermoterm.engine.thermo.substance import Substance

# A rule's tolerance holds for a light gas, whose constants are the best known. Other classes get a multiple.
CLASS_FACTORS = {"light gas": 1.0, "hydrocarbon": 1.5, "quantum gas": 2.5, "associating": 2.5, "other": 2.5}
_HOTTEST = 1000.0  # K; handbook fits of Cp are seldom meant for higher temperatures
_SIMPSON_WEIGHTS = (1, 4, 2, 4, 2, 4, 2, 4, 1)


class _Rise(NamedTuple):
    """The rise of H or S from `low` to `high`: the record's own, and the integral of a stated Cp."""

    function: str
    low: float
    high: float
    own: float
    integral: float
    key: str  # of the Cp correlation

    @property
    def deviation(self) -> float:
        return abs(self.integral / self.own - 1) if self.own and math.isfinite(self.integral) else math.inf

    @property
    def message(self) -> Note:
        own, integral = measure(self.function, self.own, ".5g"), measure(self.function, self.integral, ".5g")
        template = "From {} to {}, {} rises by {}, but {} gives {}."
        return Note(template, kelvin(self.low), kelvin(self.high), self.function, own, self.key, integral)


def _for_each_fluid(judge: Callable[[Fluid], Fault | str]) -> RuleFunction:
    """Make a rule's function from `judge`, which looks at one fluid.

    `judge` returns the fluid's deviation as a fault, however small, or the reason why it cannot be judged.
    """

    @wraps(judge)
    def find_faults(survey: Survey, tolerance: float) -> Faults:
        for fluid in survey.fluids:
            outcome = judge(fluid)
            if isinstance(outcome, str):
                yield CannotJudge(fluid.substance, outcome)
            elif outcome.size is None or not outcome.size <= tolerance * CLASS_FACTORS[fluid.kind]:
                yield outcome if math.isfinite(outcome.size or 0) else outcome._replace(size=None)

    return find_faults


@rule("fluid-compressibility", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def compressibility(fluid: Fluid) -> Fault | str:
    """Zc = Pc Vc/(R Tc)."""
    Tc, Pc, Vc, Zc = fluid.Tc, fluid.Pc, fluid.Vc, fluid.Zc
    if not (Tc and Pc and Vc and Zc):
        return _missing(fluid, "Tc", "Pc", "Vc", "Zc")
    computed = Pc * Vc / (R * Tc)
    message = f"Zc is given as {Zc:g}, but Pc Vc/(R Tc) is {computed:.4g}."
    diagnosis = None
    if not 0.67 < computed / Zc < 1.5:
        diagnosis = _diagnose_critical_point(fluid, Tc, Pc, Vc, Zc)
    return Fault(fluid.substance, message, abs(computed / Zc - 1), Tc, "Vc", diagnosis=diagnosis)


@rule("fluid-acentric", "error", 0.02, "of ω", error_from=0.5)
@_for_each_fluid
def acentric(fluid: Fluid) -> Fault | str:
    """ω = −log10(Psat(0.7 Tc)/Pc) − 1."""
    Tc, Pc, omega, pressure = fluid.Tc, fluid.Pc, fluid.omega, fluid.vapour_pressure
    if not (Tc and Pc and pressure) or omega is None:
        return _missing(fluid, "Tc", "Pc", "omega", "vapour_pressure")
    T = 0.7 * Tc
    if not pressure.covers(T):
        return _out_of_range("0.7 Tc", T, "vapour pressure", pressure)
    reduced_pressure = pressure(T) / Pc
    computed = -math.log10(reduced_pressure) - 1 if reduced_pressure > 0 else math.nan
    template = "ω is given as {:g}, but the vapour pressure at 0.7 Tc = {} gives {:.4g}."
    message, size = Note(template, omega, kelvin(T, ".5g"), computed), abs(computed - omega)
    diagnosis = diagnose_number(lone_number("omega", omega, ".6g"), computed, 0.005) if size > 0.05 else None
    return Fault(fluid.substance, message, size, T, "pressure", diagnosis=diagnosis)


@rule("fluid-boiling", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def boiling(fluid: Fluid) -> Fault | str:
    """Psat(Tb) = 101325 Pa."""
    Tb, pressure = fluid.Tb, fluid.vapour_pressure
    if not (Tb and pressure and pressure.covers(Tb)):
        if (fluid.Ptriple or 0) > ATM:
            return "It sublimes at 1 atm, so it has no normal boiling point."
        if Tb and pressure:
            return _out_of_range("Tb", Tb, "vapour pressure", pressure)
        return _missing(fluid, "Tb", "vapour_pressure")
    P = pressure(Tb)
    message = Note("The vapour pressure at Tb = {} is {}, not {}.", kelvin(Tb), pascal(P), pascal(ATM))
    diagnosis = Diagnosis("1 bar for 1 atm") if abs(P / BAR - 1) < 5e-4 else None
    return Fault(fluid.substance, message, abs(P / ATM - 1), Tb, "pressure", diagnosis=diagnosis)


@rule("fluid-ideal-gas", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def ideal_gas(fluid: Fluid) -> Fault | str:
    """The rise of the ideal gas's H and S agrees with each Cp that the record states."""
    if not (fluid.substance.spans and fluid.substance.is_gas):
        return "It has no ideal-gas H and S."
    if not (fluid.gas_cp or fluid.second_gas_cp):
        return _missing(fluid, "gas_cp")
    rises = []
    for key, Cp in (("gas_cp", fluid.gas_cp), ("second_gas_cp", fluid.second_gas_cp)):
        if Cp:
            rises += _rises(fluid.substance, key, Cp)
    if not rises:
        return "No Cp is stated over the range of H and S."
    worst = max(rises, key=lambda rise: rise.deviation)
    return Fault(fluid.substance, worst.message, worst.deviation, worst.high)


@rule("fluid-density", "error", 0.02, "relative", error_from=0.5)
@_for_each_fluid
def density(fluid: Fluid) -> Fault | str:
    """The standard density is the liquid's density at the standard temperature."""
    stated, liquid, T = fluid.standard_density, fluid.liquid_density, fluid.T_standard
    if reason := _why_not_liquid(fluid, T):
        return reason
    if not (stated and liquid):
        return _missing(fluid, "standard_density", "liquid_density")
    if not liquid.covers(T):
        return _out_of_range("The standard temperature", T, "liquid density", liquid)
    if math.isnan(fluid.substance.molar_mass):
        return "It has no molar mass."
    computed = liquid(T) * fluid.substance.molar_mass
    template = "The standard density is {:.5g} kg/m3, but the correlation gives {:.5g} at {}."
    message = Note(template, stated, computed, kelvin(T, ".5g"))
    return Fault(fluid.substance, message, abs(computed / stated - 1), T, "density")


def _missing(fluid: Fluid, *keys: str) -> str:
    lacking = [key for key in keys if getattr(fluid, key) is None]
    return f"It has no {' or '.join(lacking)}."


def _out_of_range(what: str, T: float, name: str, correlation: Correlation) -> Note:
    span = kelvin_span(correlation.Tmin, correlation.Tmax)
    return Note("{} = {} is outside the range of the {}, {}.", what, kelvin(T, ".5g"), name, span)


def _why_not_liquid(fluid: Fluid, T: float) -> str:
    melting_point, standard = fluid.Tm or fluid.Ttriple, kelvin(T, ".5g")
    if fluid.Tc and fluid.Tc < 1.01 * T:  # within 1% of Tc, density changes too fast to compare
        return Note("It is no ordinary liquid at the standard {}: Tc is {}.", standard, kelvin(fluid.Tc))
    if melting_point and melting_point > T:
        return Note("It is solid at the standard {}: it melts at {}.", standard, kelvin(melting_point))
    return ""


def _is_usual_compressibility(Zc: float) -> bool:
    return 0.15 < Zc < 0.35  # holds for nearly all of the bundled fluids


def _diagnose_critical_point(fluid: Fluid, Tc: float, Pc: float, Vc: float, Zc: float) -> Diagnosis | None:
    """If the vapour pressure confirms Tc and Pc, blame whichever of Vc and Zc is implausible."""
    if not (fluid.vapour_pressure and abs(fluid.vapour_pressure(Tc) / Pc - 1) < 0.15):
        return None
    computed = Pc * Vc / (R * Tc)
    if _is_usual_compressibility(Zc) == _is_usual_compressibility(computed):
        return None
    if _is_usual_compressibility(computed):
        return diagnose_number(lone_number("Zc", Zc, ".6g"), computed, 0.01 * computed)
    needed = Zc * R * Tc / Pc
    diagnosis = diagnose_number(lone_number("Vc in m3/kmol", Vc, ".6g", unit=1e-3), needed, 0.01 * needed)
    remark = f"The critical volume is wrong: Vc is {Vc * 1e3:g} m3/kmol, and Zc needs {needed * 1e3:.3g}."
    return (diagnosis or Diagnosis())._replace(remark=remark)


def _rises(record: Substance, key: str, Cp: Correlation) -> list[_Rise]:
    """Return the rises of H and of S over the range that a record shares with a Cp, if they share any."""
    low, high = max(Cp.Tmin, record.spans[0][0]), min(Cp.Tmax, record.spans[0][1])
    if low < T_REF < high:
        low, high = T_REF, min(high, _HOTTEST)
    if low >= high:
        return []
    start, end = record.state(low), record.state(high)
    H_integral, S_integral = _integrate(Cp, low, high)
    return [
        _Rise("H", low, high, end.H - start.H, H_integral, key),
        _Rise("S", low, high, end.S - start.S, S_integral, key),
    ]


def _integrate(Cp: Correlation, low: float, high: float) -> tuple[float, float]:
    """Return ∫ Cp dT and ∫ Cp/T dT, by Simpson's rule."""
    step = (high - low) / (len(_SIMPSON_WEIGHTS) - 1)
    H = S = 0.0
    for n, weight in enumerate(_SIMPSON_WEIGHTS):
        T = low + n * step
        heat = Cp(T) * step / 3 * weight
        H += heat
        S += heat / T
    return H, S
