"""The full table of a substance's functions."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.store.formation import Formation
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance


class Row(NamedTuple):
    """J, mol and K, at 1 bar. NaN stands for what the data do not give."""

    T: float
    substance: str
    phase: str
    Cp: float
    S: float
    H: float  # the total enthalpy I = ΔfH(298.15) + H - H(298.15)
    G: float
    U: float
    Phi: float  # -(G - H(0))/T, or with H(298.15) where the source lacks H(298.15) - H(0)
    H_H0: float
    H_H298: float
    dfH: float
    dfG: float
    log10Kf: float
    extrapolated: bool


def both_sides(temperatures: Sequence[float], transitions: Iterable[float]) -> list[tuple[float, bool]]:
    """Return (T, above) for each temperature, and twice for each transition within their range."""
    low, high = min(temperatures), max(temperatures)
    steps = {T for T in transitions if low <= T <= high}
    points = {(T, False) for T in temperatures} | {(T, above) for T in steps for above in (False, True)}
    return sorted(points, reverse=temperatures[0] > temperatures[-1])


def rows_at(material: Material, points: Iterable[tuple[float, bool]], formation: Formation) -> list[Row]:
    """Return a row for each (T, above), where `above` chooses the upper side of a transition."""
    room = material.at_room_temperature
    H298 = _enthalpy_at_298(room)
    H0 = H298 - (room.H298_H0 or math.nan)
    rows = []
    for T, above in points:
        substance, state = material.substance_at(T, above), material.state(T, above)
        formed = None if substance.relative_enthalpy else formation.of(state, above)
        dfH, dfG, extrapolated = formed or (math.nan, math.nan, state.extrapolated)
        H = math.nan if substance.relative_enthalpy else state.H
        rows.append(
            Row(
                T,
                substance.name,
                substance.phase,
                state.Cp,
                state.S,
                H,
                G=H - T * state.S,
                U=H - R * T if substance.is_gas else H,
                Phi=-(state.G - (H0 if room.H298_H0 else H298)) / T,
                H_H0=state.H - H0,
                H_H298=state.H - H298,
                dfH=dfH,
                dfG=dfG,
                log10Kf=-dfG / (R * T * math.log(10)),
                extrapolated=extrapolated,
            )
        )
    return rows


def _enthalpy_at_298(record: Substance) -> float:
    """Return H(298.15 K) on the scale of the record's curve, or NaN if it is not known."""
    if record.relative_enthalpy:
        return record.state(T_REF).H if record.covers(T_REF) else 0.0
    return math.nan if record.formation_enthalpy is None else record.formation_enthalpy
