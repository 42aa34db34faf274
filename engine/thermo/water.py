"""Liquid water as a solvent, from 0 to 300 °C and up to 1000 bar.

Each function takes numbers or arrays, in K and Pa. With no pressure, it is taken at `standard_pressure`.
None checks its range: the caller does, and says so in its own terms.
"""

import math
from typing import Any

from thermoterm.engine.constants import BAR, T_REF, ZERO_CELSIUS

T_MIN, T_MAX = ZERO_CELSIUS, 573.15  # K
P_MAX = 1000 * BAR
T_BOIL = 372.7559  # K; where the saturation pressure is 1 bar
MOLAR_MASS = 0.018015268  # kg/mol

# Saturation pressure (IAPWS 1992): ln(P/Pc) = (Tc/T) Σ a (1 - T/Tc)^power.
T_CRITICAL, _P_CRITICAL = 647.096, 220.64 * BAR
_SATURATION = (
    *((-7.85951783, 1), (1.84408259, 1.5), (-11.7866497, 3)),
    *((22.6807411, 3.5), (-15.9618719, 4), (1.80122502, 7.5)),
)
# IAPWS-IF97, region 1 (equation 7): g/RT = Σ n (7.1 - P/P*)^I (T*/T - 1.222)^J. Each row is I, J and n.
# The eight terms with I = 0 do not depend on pressure, and are left out.
_R_SPECIFIC, _P_STAR, _T_STAR = 461.526, 16.53e6, 1386.0
_REGION_1 = (
    *((1, -9, 2.8319080123804e-4), (1, -7, -6.0706301565874e-4), (1, -1, -0.018990068218419)),
    *((1, 0, -0.032529748770505), (1, 1, -0.021841717175414), (1, 3, -5.283835796993e-5)),
    *((2, -3, -4.7184321073267e-4), (2, 0, -3.0001780793026e-4), (2, 1, 4.7661393906987e-5)),
    *((2, 3, -4.4141845330846e-6), (2, 17, -7.2694996297594e-16), (3, -4, -3.1679644845054e-5)),
    *((3, 0, -2.8270797985312e-6), (3, 6, -8.5205128120103e-10), (4, -5, -2.2425281908e-6)),
    *((4, -2, -6.5171222895601e-7), (4, 10, -1.4341729937924e-13), (5, -8, -4.0516996860117e-7)),
    *((8, -11, -1.2734301741641e-9), (8, -6, -1.7424871230634e-10), (21, -29, -6.8762131295531e-19)),
    *((23, -31, 1.4478307828521e-20), (29, -38, 2.6335781662795e-23), (30, -39, -1.1947622640071e-23)),
    *((31, -40, 1.8228094581404e-24), (32, -41, -9.3537087292458e-26)),
)
# Permittivity (Johnson and Norton, 1991), which the HKF parameters were fitted with.
_PERMITTIVITY = (
    *(14.70333593, 212.8462733, -115.4445173, 19.55210915, -83.3034798),
    *(32.13240048, -6.694098645, -37.86202045, 68.87359646, -27.29401652),
)


def positive_part(x: Any) -> Any:
    """Return max(x, 0), for a number or an array."""
    return (x + abs(x)) / 2


def saturation_pressure(T: Any) -> Any:
    tau = positive_part(1 - T / T_CRITICAL)
    return _P_CRITICAL * math.e ** (T_CRITICAL / T * sum(a * tau**power for a, power in _SATURATION))


def standard_pressure(T: Any) -> Any:
    """Return the pressure at which solutes are tabulated: 1 bar, or the saturation pressure if higher."""
    return BAR + positive_part(saturation_pressure(T) - BAR)


def density(T: Any, P: Any = None) -> Any:
    """In kg/m³.

    >>> round(density(298.15), 2)
    997.05
    """
    x, y = 7.1 - (standard_pressure(T) if P is None else P) / _P_STAR, _T_STAR / T - 1.222
    return -_P_STAR / (_R_SPECIFIC * T * sum(n * i * x ** (i - 1) * y**j for i, j, n in _REGION_1))


def compression_G(T: Any, P: Any) -> Any:
    """Return G of the liquid at P less that at the standard pressure, in J/mol."""
    x, x0, y = 7.1 - P / _P_STAR, 7.1 - standard_pressure(T) / _P_STAR, _T_STAR / T - 1.222
    return MOLAR_MASS * _R_SPECIFIC * T * sum(n * (x**i - x0**i) * y**j for i, j, n in _REGION_1)


def permittivity(T: Any, P: Any = None) -> Any:
    """Return the relative permittivity, or dielectric constant."""
    return permittivity_at_density(T, density(T, P))


def permittivity_at_density(T: Any, mass_density: Any) -> Any:
    e1, e2, e3, e4, e5, e6, e7, e8, e9, e10 = _PERMITTIVITY
    tau, rho = T / T_REF, mass_density / 1e3
    k2 = e2 / tau + e3 + e4 * tau
    k3 = e5 / tau + e6 * tau + e7 * tau**2
    k4 = e8 / tau**2 + e9 / tau + e10
    return 1 + rho * (e1 / tau + rho * (k2 + rho * (k3 + rho * k4)))


def debye_huckel_A(T: Any, P: Any = None) -> Any:
    """Return A of the limiting law log10 γ = -A z² √I, with I in mol/kg.

    >>> round(debye_huckel_A(298.15), 4)
    0.5113
    """
    rho = density(T, P)
    return 1.8246e6 * (rho / 1e3) ** 0.5 / (permittivity_at_density(T, rho) * T) ** 1.5
