"""How far the sources of one substance are apart, and where."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.compare.matching import Subject
from thermoterm.engine.compare.sources import Side
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.thermo.curves import Polynomial, Span
from thermoterm.engine.thermo.material import Material

if TYPE_CHECKING:
    from thermoterm.engine.thermo.curves import Array

UNITS = {"Cp": "J/(mol K)", "H": "J/mol", "S": "J/(mol K)"}
_SAMPLES = 200
_BESIDE = 1e-9  # of T; a join is sampled on both of its sides
_SAME_TRANSITION = 0.005  # of T; this near a transition, one source may be past it and the other not


class Peak(NamedTuple):
    """The largest difference in one function, second source less first, in SI."""

    quantity: str  # "Cp", "H" or "S"
    value: float
    T: float

    @property
    def size(self) -> float:
        """In units of R, or of RT for an enthalpy, so that the three can be ranked."""
        return abs(self.value) / (R * self.T if self.quantity == "H" else R)


@dataclass(frozen=True)
class Difference:
    first: Side
    second: Side
    span: Span  # where both have data
    relative: bool  # H is H - H(298.15), as one has no formation enthalpy
    peaks: dict[str, Peak]

    @property
    def worst(self) -> Peak:
        return max(self.peaks.values(), key=lambda peak: peak.size)


def functions(material: Material, T: Array, relative: bool = False) -> dict[str, Array]:
    """Return Cp, H and S, with NaN outside the data unless the material extrapolates."""
    values = np.full((3, len(T)), np.nan)
    gaps = np.array([np.maximum(np.maximum(low - T, T - high), 0) for low, high, _ in material.segments])
    nearest, usable = gaps.argmin(axis=0), material.extrapolate | (gaps.min(axis=0) == 0)
    with np.errstate(all="ignore"):  # a misprinted exponent can overflow
        for index, segment in enumerate(material.segments):
            if (rows := usable & (nearest == index)).any():
                values[:, rows] = segment.substance.states(T[rows])[:3]
        if relative:
            values[1] -= material.state(T_REF).H if covers(material, T_REF) else np.nan
    return dict(zip(UNITS, np.where(np.isfinite(values), values, np.nan), strict=True))


def covers(material: Material, T: float) -> bool:
    return any(low <= T <= high for low, high in material.spans)


def is_relative(materials: Sequence[Material]) -> bool:
    return any(record.relative_enthalpy for material in materials for record in material.substances)


def common_span(materials: Sequence[Material]) -> Span:
    """Empty if its start lies above its end."""
    return max(m.spans[0][0] for m in materials), min(m.spans[-1][1] for m in materials)


def samples(materials: Sequence[Material], low: float, high: float) -> Array:
    """Return temperatures from `low` to `high` with every join and end, where curves most often err."""
    curves = [record.curve for material in materials for record in material.substances]
    joins = [i.Tmax for curve in curves if isinstance(curve, Polynomial) for i in curve.usable]
    ends = [T for material in materials for segment in material.segments for T in segment[:2]]
    special = [T_REF, *ends, *joins, *(T * (1 + _BESIDE) for T in joins)]
    spread = low + (high - low) * np.linspace(0, 1, _SAMPLES)[:-1] ** 1.5
    return np.unique([*spread.tolist(), high, *(T for T in special if low < T < high)])


def differences(
    subject: Subject, T: Sequence[float] = (), continuous: bool = True, extrapolate: bool = False
) -> list[Difference]:
    """Compare each pair of sources at `T`, or throughout it if `continuous`; by default wherever both can."""
    found = []
    for first, second in combinations(subject.records, 2):
        pair = [subject.material(side, extrapolate and bool(T)) for side in (first, second)]
        points = np.array(T, dtype=float) if T and not continuous else _throughout(pair, T)
        relative = is_relative(pair)
        a, b = (functions(material, points, relative) for material in pair)
        peaks = {key: peak for key in UNITS if (peak := _peak(key, points, b[key] - a[key]))}
        if peaks:
            both = points[~np.isnan(a["S"] + b["S"])] if "S" in peaks else points
            found.append(Difference(first, second, (float(both.min()), float(both.max())), relative, peaks))
    return found


def _throughout(pair: Sequence[Material], T: Sequence[float]) -> Array:
    low, high = (0.0, math.inf) if pair[0].extrapolate else common_span(pair)
    if T:
        low, high = max(low, min(T)), min(high, max(T))
    if low > high:
        return np.empty(0)
    points = samples(pair, low, high)
    transitions = np.array([x for material in pair for x in material.transitions])
    clear = (np.abs(points[:, None] / transitions - 1) > _SAME_TRANSITION).all(axis=1)
    return points[clear] if clear.any() else points


def _peak(quantity: str, T: Array, difference: Array) -> Peak | None:
    if np.isnan(difference).all():
        return None
    size = np.nan_to_num(np.abs(difference), nan=-1.0)
    at = int(np.argmax(size >= size.max() * (1 - 1e-9)))  # of a constant difference, the lowest T
    return Peak(quantity, float(difference[at]), float(f"{T[at]:.8g}"))
