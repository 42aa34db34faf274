"""Vapour pressure and acentric factor by corresponding states.

Ambrose and Walton, Pure Appl. Chem. 61 (1989) 1395, with τ = 1 - T/Tc:

    ln(P/Pc) = f0 + ω f1 + ω² f2,    f = (a τ + b τ^1.5 + c τ^2.5 + d τ^5) Tc/T
"""

import math
from dataclasses import replace
from functools import cache

from thermoterm.engine.constants import ATM
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.result import Accuracy, Estimate, Residual, accuracy
from thermoterm.engine.fluids.correlation import Correlation
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.store.store import open_store

_F = (
    (-5.97616, 1.29874, -0.60394, -1.06841),
    (-5.03365, 1.11505, -5.41217, -7.46628),
    (-0.64771, 2.41539, -4.26979, 3.25259),
)
_LOWEST_TR = 0.5  # the error grows quickly below this
_TESTED_TR = (0.5, 0.7, 0.9)
_OMEGAS = (-0.5, 2.0)  # wider than any bundled fluid


def vapour_pressure(Tc: float, Pc: float, omega: float, Tmin: float = 0.0) -> Correlation:
    """Return the curve from `Tmin`, or half of Tc, to the critical point. It has Wagner's form."""
    coefficients = tuple(f0 + omega * (f1 + omega * f2) for f0, f1, f2 in zip(*_F, strict=True))
    return Correlation("wagner", (*coefficients, Pc), Tmin or _LOWEST_TR * Tc, Tc, Tc=Tc)


def acentric_factor(Tc: float, Pc: float, Tb: float) -> float:
    """Return the ω whose curve reaches 1 atm at Tb, or NaN if none does."""
    if not (Tb < Tc and Pc > ATM):
        return math.nan
    tau = 1 - Tb / Tc
    f0, f1, f2 = (sum(c * tau**p for c, p in zip(f, (1, 1.5, 2.5, 5), strict=True)) * Tc / Tb for f in _F)
    f0 -= math.log(ATM / Pc)
    square = f1 * f1 - 4 * f2 * f0
    omega = 2 * f0 / (math.sqrt(square) - f1) if square >= 0 else math.nan
    return omega if _OMEGAS[0] < omega < _OMEGAS[1] else math.nan


def estimate_fluid(fluid: Fluid, from_omega: bool = False) -> Estimate:
    """Estimate from Tc, Pc and Tb; from the acentric factor if Tb is lacking or `from_omega` is set."""
    substance, Tc, Pc = fluid.substance, fluid.Tc, fluid.Pc
    Tb = None if from_omega else fluid.Tb
    omega = acentric_factor(Tc, Pc, Tb) if Tc and Pc and Tb else fluid.omega
    if not (Tc and Pc) or omega is None:
        raise InputError(f"An estimate for the fluid {substance.label} needs Tc, Pc, and Tb or omega.")
    if not _OMEGAS[0] < omega < _OMEGAS[1]:
        given = f"Tb = {Tb:g} K" if Tb else f"omega = {omega:g}"
        raise InputError(
            f"No real fluid has Tc = {Tc:g} K, Pc = {Pc:g} Pa and {given}. "
            "Check the units: bare numbers are K and bar."
        )
    melts = fluid.Tm if fluid.Tm and fluid.Tm < Tc else 0.0
    curve = vapour_pressure(Tc, Pc, omega, min(max(_LOWEST_TR * Tc, melts), Tb or Tc))
    table = {"equation": "wagner", "coefficients": list(curve.coefficients), "T": [curve.Tmin, curve.Tmax]}
    # Stated values are kept; where the record has both, the estimate is only for comparing with them.
    keep_omega = fluid.omega is not None and not fluid.vapour_pressure
    new = {"omega": fluid.omega if keep_omega else round(omega, 4), "vapour_pressure": table}
    kind = fluid.kind if substance.formula else ""
    return Estimate(
        replace(substance, fluid={**substance.fluid, **new}),
        f"Vapour pressure{' and acentric factor' if Tb and not keep_omega else ''} by corresponding states, "
        f"from Tc, Pc and {'Tb' if Tb else 'omega'}",
        _accuracy(kind, from_omega=not Tb),
        f"fluids of the class '{kind}'" if kind else "fluids",
        known=substance if fluid.vapour_pressure else None,
        of_fluid=True,
    )


def residuals(fluid: Fluid, from_omega: bool = False) -> list[Residual]:
    """Return a fluid's ω and its vapour pressure at 0.5, 0.7 and 0.9 Tc beside their estimates."""
    substance, Tc, Pc, measured = fluid.substance, fluid.Tc, fluid.Pc, fluid.vapour_pressure
    if not (Tc and Pc):
        return []
    omega = fluid.omega if from_omega else acentric_factor(Tc, Pc, fluid.Tb or Tc)
    if omega is None or math.isnan(omega):
        return []
    basis, curve = "Tc, Pc and " + ("omega" if from_omega else "Tb"), vapour_pressure(Tc, Pc, omega)
    found = [
        Residual(substance, "vapour_pressure", T, measured(T), curve(T), basis)
        for T in (Tr * Tc for Tr in _TESTED_TR)
        if measured and measured.covers(T)
    ]
    if not from_omega and fluid.omega is not None:
        found.append(Residual(substance, "omega", 0.7 * Tc, fluid.omega, omega, basis))
    return found


@cache
def _accuracy(kind: str, from_omega: bool) -> list[Accuracy]:
    """Nothing is fitted, so each fluid is left out by nature."""
    fluids = (Fluid.of(substance) for substance in open_store("chemsep").active[0].substances())
    tested = [(f.Tc or 0.0, r) for f in fluids if kind in ("", f.kind) for r in residuals(f, from_omega)]
    found = accuracy("acentric factor", (r for _, r in tested if r.quantity == "omega"), "")
    for Tr in _TESTED_TR:
        there = (r for Tc, r in tested if r.quantity == "vapour_pressure" and Tr * Tc == r.T)
        found += accuracy(f"P at {Tr:g} Tc", there)
    return found
