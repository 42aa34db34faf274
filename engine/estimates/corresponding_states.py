"""Vapour pressure and acentric factor by corresponding states.

Ambrose and Walton, Pure Appl. Chem. 61 (1989) 1395, with τ = 1 - T/Tc:

    ln(P/Pc) = f0 + ω f1 + ω² f2,    f = (a τ + b τ^1.5 + c τ^2.5 + d τ^5) Tc/T
"""

import math
from dataclasses import replace
from functools import cache

from thermoterm.engine.constants import ATM
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.result import Accuracy, Estimate, Residual, summarise_errors
from thermoterm.engine.fluids.correlation import Correlation
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store.places import FLUIDS_SOURCE
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units.notes import Note, kelvin, pascal

# a, b, c and d of f0, f1 and f2
_COEFFICIENTS = (
    (-5.97616, 1.29874, -0.60394, -1.06841),
    (-5.03365, 1.11505, -5.41217, -7.46628),
    (-0.64771, 2.41539, -4.26979, 3.25259),
)
_POWERS = (1, 1.5, 2.5, 5)  # of τ
_LOWEST_TR = 0.5  # T/Tc; the error grows quickly below this
_TESTED_TR = (0.5, 0.7, 0.9)
_LOWEST_OMEGA, _HIGHEST_OMEGA = -0.5, 2.0  # wider than the range of the bundled fluids


def vapour_pressure(Tc: float, Pc: float, omega: float, Tmin: float = 0.0) -> Correlation:
    """Return the curve from `Tmin`, or half of Tc, to the critical point. It has Wagner's form."""
    coefficients = tuple(k0 + omega * (k1 + omega * k2) for k0, k1, k2 in zip(*_COEFFICIENTS, strict=True))
    return Correlation("wagner", (*coefficients, Pc), Tmin or _LOWEST_TR * Tc, Tc, Tc=Tc)


def acentric_factor(Tc: float, Pc: float, Tb: float) -> float:
    """Return the ω whose curve reaches 1 atm at Tb, or NaN if no plausible one does."""
    if not (Tb < Tc and Pc > ATM):
        return math.nan
    f0, f1, f2 = (_f(coefficients, Tb, Tc) for coefficients in _COEFFICIENTS)
    constant = f0 - math.log(ATM / Pc)
    discriminant = f1 * f1 - 4 * f2 * constant
    if discriminant < 0:
        return math.nan
    omega = 2 * constant / (math.sqrt(discriminant) - f1)  # the root that stays finite as f2 goes to zero
    return omega if _LOWEST_OMEGA < omega < _HIGHEST_OMEGA else math.nan


def estimate_fluid(fluid: Fluid, from_omega: bool = False) -> Estimate:
    """Estimate from Tc, Pc and Tb; or from the acentric factor, if Tb is lacking or `from_omega` is set."""
    substance = fluid.substance
    Tb = None if from_omega else fluid.Tb
    Tc, Pc, omega = _checked_constants(fluid, Tb)
    curve = vapour_pressure(Tc, Pc, omega, _lowest_temperature(Tc, fluid.Tm, Tb))
    correlation = {"equation": "wagner", "coefficients": list(curve.coefficients), "T": [curve.Tmin, Tc]}
    # An estimate that completes a record keeps the stated ω. If the record has a vapour pressure too, the
    # estimate is only for comparison, and shows its own ω.
    keeps_omega = fluid.omega is not None and not fluid.vapour_pressure
    estimated = {"omega": fluid.omega if keeps_omega else round(omega, 4), "vapour_pressure": correlation}
    what = "Vapour pressure and acentric factor" if Tb and not keeps_omega else "Vapour pressure"
    fluid_class = fluid.kind if substance.formula else ""
    return Estimate(
        replace(substance, fluid={**substance.fluid, **estimated}),
        f"{what} by corresponding states, from {_basis(from_omega=not Tb)}",
        _accuracy(fluid_class, from_omega=not Tb),
        f"fluids of the class '{fluid_class}'" if fluid_class else "fluids",
        known=substance if fluid.vapour_pressure else None,
        of_fluid=True,
    )


def _f(coefficients: tuple[float, ...], T: float, Tc: float) -> float:
    tau = 1 - T / Tc
    return float(sum(c * tau**power for c, power in zip(coefficients, _POWERS, strict=True))) * Tc / T


def _checked_constants(fluid: Fluid, Tb: float | None) -> tuple[float, float, float]:
    """Return Tc, Pc and ω, which comes from `Tb` if that is given."""
    Tc, Pc = fluid.Tc, fluid.Pc
    omega = acentric_factor(Tc, Pc, Tb) if Tc and Pc and Tb else fluid.omega
    if not (Tc and Pc) or omega is None:
        raise InputError(f"An estimate for the fluid {fluid.substance.label} needs Tc, Pc, and Tb or omega.")
    if not _LOWEST_OMEGA < omega < _HIGHEST_OMEGA:
        third = Note("Tb = {}", kelvin(Tb)) if Tb else f"omega = {omega:g}"
        template = "No real fluid has Tc = {}, Pc = {} and {}. Check the units: bare numbers are K and bar."
        raise InputError(Note(template, kelvin(Tc), pascal(Pc), third))
    return Tc, Pc, omega


def _lowest_temperature(Tc: float, Tm: float | None, Tb: float | None) -> float:
    """The curve starts at half of Tc or at the melting point, but always reaches the boiling point."""
    start = _LOWEST_TR * Tc
    if Tm and Tm < Tc:
        start = max(start, Tm)
    return min(start, Tb or Tc)


def _basis(from_omega: bool) -> str:
    return "Tc, Pc and omega" if from_omega else "Tc, Pc and Tb"


@cache
def _accuracy(fluid_class: str, from_omega: bool) -> list[Accuracy]:
    """Return the errors on the bundled fluids of a class, or with no class on all of them.

    The method has no fitted constants, so its error on these fluids needs no cross-validation.
    """
    residuals: dict[str, list[Residual]] = {"acentric factor": []}
    residuals |= {_pressure_label(Tr): [] for Tr in _TESTED_TR}
    for substance in open_store(FLUIDS_SOURCE).active[0].substances():
        fluid = Fluid.of(substance)
        if fluid_class in ("", fluid.kind):
            for label, residual in _residuals(fluid, from_omega).items():
                residuals[label].append(residual)
    found = []
    for label, of_label in residuals.items():
        found += summarise_errors(label, of_label, "" if label == "acentric factor" else "%")
    return found


def _residuals(fluid: Fluid, from_omega: bool) -> dict[str, Residual]:
    """Return a fluid's vapour pressure at each tested T/Tc, and its ω, beside their estimates."""
    substance, Tc, Pc = fluid.substance, fluid.Tc, fluid.Pc
    if not (Tc and Pc):
        return {}
    omega = fluid.omega if from_omega else acentric_factor(Tc, Pc, fluid.Tb or Tc)
    if omega is None or math.isnan(omega):
        return {}
    measured, estimated = fluid.vapour_pressure, vapour_pressure(Tc, Pc, omega)
    found = {}
    for Tr in _TESTED_TR:
        T = Tr * Tc
        if measured and measured.covers(T):
            found[_pressure_label(Tr)] = Residual(substance, "vapour_pressure", T, measured(T), estimated(T))
    if not from_omega and fluid.omega is not None:
        found["acentric factor"] = Residual(substance, "omega", 0.7 * Tc, fluid.omega, omega)
    return found


def _pressure_label(Tr: float) -> str:
    return f"P at {Tr:g} Tc"
