"""The Peng-Robinson and Soave-Redlich-Kwong equations of state, for mixtures.

    1 = 1/(Z − B) − A/((Z + δ1 B)(Z + δ2 B)),    A = a P/(RT)²,    B = b P/RT
    a = Σ Σ x_i x_j (1 − k_ij) √(a_i a_j),    b = Σ x_i b_i
    a_i = Ωa (R Tc)²/Pc [1 + κ (1 − √(T/Tc))]²,    b_i = Ωb R Tc/Pc

The bracket would grow again once it has passed zero (N2 at 1390 K), so it is held at zero from there on.
A species with no constants has a = b = 0 in the mixture, and φ = 1.
"""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.constants import R

Root = Literal["gas", "liquid"]  # the largest root, or the smallest


class Equation(NamedTuple):
    name: str
    deltas: tuple[float, float]
    omega_a: float
    omega_b: float
    kappa: tuple[float, float, float]  # by powers of the acentric factor
    critical_Z: float


EQUATIONS = {
    "pr": Equation(
        "Peng-Robinson",
        (1 + math.sqrt(2), 1 - math.sqrt(2)),
        0.45723553,
        0.07779607,
        (0.37464, 1.54226, -0.26992),
        0.30740,
    ),
    "srk": Equation("Soave-Redlich-Kwong", (1.0, 0.0), 0.42748023, 0.08664035, (0.480, 1.574, -0.176), 1 / 3),
}


class CubicState(NamedTuple):
    Z: Floats
    log_phi: Floats  # a column for each species
    h: Floats  # the departure of H, over RT
    is_liquid: Flags  # colder and denser than the equation's critical point for this composition


class CubicFluid:
    """`constants` has Tc, Pc and ω in a row for each species, NaN where they are not known."""

    def __init__(self, equation: Equation, constants: Floats, kij: Floats) -> None:
        self.equation = equation
        self.known: Flags = np.isfinite(constants[:, 0])
        self.Tc, self.Pc, self.omega = constants[self.known].T
        self._kappa = np.polynomial.polynomial.polyval(self.omega, equation.kappa)
        self._root_a = R * self.Tc * np.sqrt(equation.omega_a / self.Pc)
        self._b = equation.omega_b * R * self.Tc / self.Pc
        self._attraction = 1 - kij[np.ix_(self.known, self.known)]

    def state(self, T: Floats, P: Floats, x: Floats, root: Root = "gas") -> CubicState:
        equation, (d1, d2), y = self.equation, self.equation.deltas, x[:, self.known]
        reduced = np.sqrt(T[:, None] / self.Tc)
        bracket = np.maximum(1 + self._kappa * (1 - reduced), 0.0)
        scale = (np.sqrt(P) / (R * T))[:, None] * self._root_a
        root_A, B_each = scale * bracket, (P / (R * T))[:, None] * self._b
        partners = (y * root_A) @ self._attraction
        A_each = root_A * partners  # Σ_j x_j A_ij
        A, B = np.einsum("ns,ns->n", y, A_each), np.einsum("ns,ns->n", y, B_each) + 1e-300
        slope = -np.einsum("ns,ns->n", y * partners, scale * self._kappa * reduced * (bracket > 0))  # T dA/dT
        Z = _root(A, B, d1, d2, root)
        spread = np.log1p((d1 - d2) * B / (Z + d2 * B)) / (B * (d1 - d2))
        log_phi = np.zeros(x.shape)
        log_phi[:, self.known] = (
            B_each * ((Z - 1 + A * spread) / B)[:, None]
            - 2 * spread[:, None] * A_each
            - np.log(Z - B)[:, None]
        )
        is_liquid = (A * equation.omega_b > B * equation.omega_a) & (
            Z * equation.omega_b < B * equation.critical_Z
        )
        return CubicState(Z, log_phi, Z - 1 + (slope - A) * spread, is_liquid)


def _root(A: Floats, B: Floats, d1: float, d2: float, root: Root) -> Floats:
    """Solve Z³ + c2 Z² + c1 Z + c0 = 0."""
    u, w = d1 + d2, d1 * d2
    c2, c1, c0 = (u - 1) * B - 1, A + w * B * B - u * B * (B + 1), -B * (A + w * B * (B + 1))
    p, q = c1 / 3 - c2 * c2 / 9, c2 * (c2 * c2 / 27 - c1 / 6) + c0 / 2
    discriminant = q * q + p**3
    one = -np.cbrt(q + np.copysign(np.sqrt(np.abs(discriminant)), q))
    size = np.sqrt(np.abs(p))
    with np.errstate(all="ignore"):
        largest = 2 * size * np.cos(np.arccos(np.clip(-q / size**3, -1, 1)) / 3)
        Z = np.where(discriminant > 0, one - p / one, largest) - c2 / 3
        Z -= (((Z + c2) * Z + c1) * Z + c0) / ((3 * Z + 2 * c2) * Z + c1)
        if root == "gas":
            return np.asarray(Z)
        # The other two roots from their sum and product, which keeps their digits at a low pressure.
        product = -c0 / Z
        half_sum = (c1 - product) / (2 * Z)
        smallest = product / (half_sum + np.sqrt(half_sum**2 - product))
    return np.where(smallest > B, smallest, Z)
