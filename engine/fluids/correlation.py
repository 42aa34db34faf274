"""A property as a function of temperature, by one of the equations that DIPPR and ChemSep number."""

import math
from collections.abc import Callable
from dataclasses import dataclass

Coefficients = tuple[float, ...]
# Takes the coefficients A to E, T and the critical temperature.
Equation = Callable[[Coefficients, float, float], float]


def _polynomial(k: Coefficients, T: float, Tc: float) -> float:
    return k[0] + T * (k[1] + T * (k[2] + T * (k[3] + T * k[4])))


def _antoine(k: Coefficients, T: float, Tc: float) -> float:
    return math.exp(k[0] - k[1] / (T + k[2]))


def _antoine_log10(k: Coefficients, T: float, Tc: float) -> float:
    return math.pow(10, k[0] - k[1] / (T + k[2]))


def _offset_exponential(k: Coefficients, T: float, Tc: float) -> float:
    return k[0] + math.exp(k[1] / T + k[2] + T * (k[3] + T * k[4]))


def _riedel(k: Coefficients, T: float, Tc: float) -> float:
    return math.exp(k[0] + k[1] / T + k[2] * math.log(T) + k[3] * math.pow(T, k[4]))


def _rackett(k: Coefficients, T: float, Tc: float) -> float:
    return k[0] / math.pow(k[1], 1 + math.pow(1 - T / k[2], k[3]))


def _watson(k: Coefficients, T: float, Tc: float) -> float:
    Tr = T / Tc
    return k[0] * math.pow(1 - Tr, k[1] + Tr * (k[2] + Tr * (k[3] + Tr * k[4])))


def _aly_lee(k: Coefficients, T: float, Tc: float) -> float:
    x, y = abs(k[2] / T), abs(k[4] / T)
    over_sinh = 2 * x * math.exp(-x) / -math.expm1(-2 * x) if x else 1.0  # x/sinh x, without overflow
    over_cosh = 2 * y * math.exp(-y) / (1 + math.exp(-2 * y))
    return k[0] + k[1] * over_sinh**2 + k[3] * over_cosh**2


def _wagner(k: Coefficients, T: float, Tc: float) -> float:
    tau = 1 - T / Tc
    powers = (math.pow(tau, p) for p in (1, 1.5, 2.5, 5))
    return k[4] * math.exp(sum(c * power for c, power in zip(k[:4], powers, strict=True)) * Tc / T)


POLYNOMIALS = (1, 2, 3, 4, 5, 100)
NEED_TC = (106, "wagner")
FORMS: dict[int | str, Equation] = {
    **dict.fromkeys(POLYNOMIALS, _polynomial),
    10: _antoine,
    16: _offset_exponential,
    101: _riedel,
    105: _rackett,
    106: _watson,
    107: _aly_lee,
    "antoine-log10": _antoine_log10,
    "wagner": _wagner,
}


@dataclass(frozen=True)
class Correlation:
    equation: int | str
    coefficients: Coefficients  # A to E, as printed
    Tmin: float
    Tmax: float
    factor: float = 1.0  # from the printed unit to SI, per mole
    Tc: float = math.nan

    def covers(self, T: float) -> bool:
        return self.Tmin <= T <= self.Tmax

    def __call__(self, T: float) -> float:
        """Return the value in SI even outside the valid range, or NaN where the equation has none."""
        try:
            value = self.factor * FORMS[self.equation](self.coefficients, T, self.Tc)
        except (ArithmeticError, ValueError):
            return math.nan
        return value if math.isfinite(value) else math.nan
