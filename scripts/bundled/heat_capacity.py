"""Cp above 298.15 K from its value there, fitted to the records of NASA and slop07. With x = 298.15/T:

    a solid of n atoms   Cp = Cp298 + u (1 - x²) + v (T - 298.15),   u = a n + b Cp298 + c n_H,   v = d n
    a gas                Cp = Cp∞ - (Cp∞ - Cp298) (w x + (1 - w) x²),   w = e f + g f²
    a liquid             Cp = Cp298

Cp∞ is the classical limit, and f the share of the vibrations that is still frozen at 298.15 K. A double
oxide or halide also takes on the departures of its simple compounds from the rule (Neumann-Kopp).
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from bundled.kinds import UPPER_LIMITS
from bundled.regression import least_deviations, typical_error
from bundled.room_temperature import RoomTemperature, Sample
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.estimates.constituents import ANIONS
from thermoterm.engine.thermo.curves import Interval
from thermoterm.engine.thermo.material import Material

Series = dict[float, float]  # Cp = Σ c T^p, as c by p
Known = tuple[Sample, Material]  # a substance whose Cp(T) was measured

RULE = "a rule per atom"
NEUMANN_KOPP = "the Cp of its simple compounds"
CLASSICAL = "its approach to the classical limit"
CONSTANT = "its value at 298.15 K"

_FIT_TEMPERATURES = (500.0, 700.0, 1000.0, 1500.0, 2000.0, 2500.0)
_TEST_TEMPERATURE = 1000.0
_LOWEST_END = 1000.0  # K; a simple compound whose solid ends below this lends nothing of its own


class HeatCapacity:
    def __init__(self, known: Iterable[Known], room: RoomTemperature) -> None:
        self._known = {sample.key: (sample, material) for sample, material in known}
        self._room = room
        self.solid_rules = {
            group: self._fit_solids(group) for group in ("metal", "with oxygen", "without oxygen")
        }
        self.gas_rule = self._fit_gases()
        self._departure = cache(self._fit_departure)
        self.errors = cache(self._errors)

    def predict(self, sample: Sample, Cp298: float) -> tuple[Series, str]:
        """Return Cp(T) and the method."""
        if sample.phase == "liquid":
            return {0.0: Cp298}, CONSTANT
        if sample.phase == "gas":
            limit, frozen = _classical_limit(sample, Cp298)
            w = self.gas_rule[0] * frozen + self.gas_rule[1] * frozen**2
            lack = limit - Cp298
            return {-2.0: -lack * (1 - w) * T_REF**2, -1.0: -lack * w * T_REF, 0.0: limit}, CLASSICAL
        u, v = self._by_rule(sample, Cp298)
        terms = self._room.constituents(sample.formula)
        for amount, part in terms:
            own_u, own_v = self._departure(part.formula)
            u, v = u + amount * own_u, v + amount * own_v
        return _solid_series(Cp298, u, v), NEUMANN_KOPP if terms else RULE

    def relative_error(self, phase: str, method: str, has_Cp298: bool) -> float:
        """Return the typical error of the mean Cp, as a share of Cp298."""
        return typical_error(self.errors(phase, has_Cp298)[method])

    def error_when_held(self) -> float:
        """Return the typical relative error of holding a solid's Cp constant, from 1000 to 1500 K."""
        errors = []
        for _, material in self._of_phase("solid"):
            if material.covers(1500.0):
                start = material.state(1000.0)
                mean = (start.H - 1500.0 * start.S - material.state(1500.0).G) / _weight(1500.0, 1000.0)
                errors.append(mean / start.Cp - 1)
        return typical_error(errors)

    def _errors(self, phase: str, has_Cp298: bool) -> dict[str, list[float]]:
        errors = defaultdict(list)
        for sample, material in self._of_phase(phase):
            T = min(_TEST_TEMPERATURE, UPPER_LIMITS.get(phase, math.inf), _end(material))
            if T > 1.2 * T_REF:
                Cp298 = sample.Cp if has_Cp298 else self._room.predict(sample, "Cp").value
                series, method = self.predict(sample, Cp298)
                errors[method].append((_mean_of_series(series, T) - _mean_Cp(material, T)) / Cp298)
        return errors

    def _of_phase(self, phase: str) -> Iterator[Known]:
        return (known for known in self._known.values() if known[0].phase == phase)

    def _by_rule(self, sample: Sample, Cp298: float) -> tuple[float, float]:
        a, b, c, d = self.solid_rules[_group(sample.formula)]
        return a * sample.atoms + b * Cp298 + c * _hydrogen(sample), d * sample.atoms

    def _fit_solids(self, group: str) -> list[float]:
        rows, values = [], []
        for sample, material in self._of_phase("solid"):
            for T in _FIT_TEMPERATURES:
                if _group(sample.formula) == group and _end(material) >= T:
                    of_u, of_v = (_mean_of_series(_solid_series(0, *uv), T) for uv in ((1, 0), (0, 1)))
                    n = sample.atoms
                    rows.append([of_u, of_u * sample.Cp / n, of_u * _hydrogen(sample) / n, of_v])
                    values.append((_mean_Cp(material, T) - sample.Cp) / n)
        return least_deviations(np.array(rows), np.array(values))

    def _fit_gases(self) -> list[float]:
        rows, values = [], []
        for sample, material in self._of_phase("gas"):
            limit, frozen = _classical_limit(sample, sample.Cp)
            for T in _FIT_TEMPERATURES:
                if frozen and _end(material) >= T:
                    first, second = (_mean_of_series({-p: T_REF**p}, T) for p in (1.0, 2.0))
                    lack = (limit - sample.Cp) / sample.Cp
                    rows.append([lack * (first - second) * frozen**power for power in (1, 2)])
                    values.append((limit - _mean_Cp(material, T)) / sample.Cp - lack * second)
        return least_deviations(np.array(rows), np.array(values))

    def _fit_departure(self, formula: Formula) -> tuple[float, float]:
        """Return how far a simple compound's own u and v are from the rule's."""
        sample, material = self._known.get((formula, "solid"), (None, None))
        if sample is None or _end(material) < _LOWEST_END:
            return 0.0, 0.0
        T = np.linspace(T_REF, min(_end(material), 2000.0), 60)
        rise = np.array([material.state(x).Cp for x in T.tolist()]) - sample.Cp
        u, v = least_deviations(np.column_stack([1 - (T_REF / T) ** 2, T - T_REF]), rise)
        rule_u, rule_v = self._by_rule(sample, sample.Cp)
        return u - rule_u, v - rule_v


def _group(formula: Formula) -> str:
    if "O" in formula:
        return "with oxygen"
    is_metal = formula.keys().isdisjoint([*ANIONS, "B", "C"])
    return "metal" if is_metal else "without oxygen"


def _hydrogen(sample: Sample) -> float:
    return sample.formula.get("H", 0.0) + sample.formula.get("D", 0.0)


def _solid_series(Cp298: float, u: float, v: float) -> Series:
    return {-2.0: -u * T_REF**2, 0.0: Cp298 + u - v * T_REF, 1.0: v}


def _classical_limit(sample: Sample, Cp298: float) -> tuple[float, float]:
    """Return Cp∞ of a gas, and the frozen share of its vibrations. Cp∞ is never below Cp298."""
    if sample.atoms == 1:
        return Cp298, 0.0
    rigid, limit = (3.5 * R, 4.5 * R) if sample.atoms == 2 else (4 * R, (3 * sample.atoms - 2) * R)
    return max(limit, Cp298), min(max((limit - Cp298) / (limit - rigid), 0.0), 1.0)


def _end(material: Material) -> float:
    return next(high for low, high in material.spans if low <= T_REF <= high)


def _weight(T: float, start: float = T_REF) -> float:
    """Return by how much a Cp of 1 from `start` lowers G at T."""
    return T * math.log(T / start) - T + start


def _mean_Cp(material: Material, T: float) -> float:
    """Return the constant Cp that would give the true G at T. Heats of transition count in it."""
    start = material.state(T_REF)
    return (start.H - T * start.S - material.state(T).G) / _weight(T)


def _mean_of_series(series: Series, T: float) -> float:
    interval = Interval(T_REF, T, tuple(series), tuple(series.values()), 0.0, 0.0)
    (_, H0, S0), (_, H, S) = (interval.values(x, math.log(x)) for x in (T_REF, T))
    return (T * (S - S0) - (H - H0)) / _weight(T)
