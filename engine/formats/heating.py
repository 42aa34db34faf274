"""Curves from sources that give ΔfH and S at 298.15 K, then Cp and the heat of each transition."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from thermoterm.engine.chemistry.states import Phase
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.units.notes import Note, kelvin_span


class Step(NamedTuple):
    """One range of Cp = Σ c T^p in J/(mol K). It starts where the step before it ends."""

    Tmax: float
    terms: dict[float, float]  # c by p
    phase: Phase
    heat: float = 0.0  # J/mol, taken up at its start


def heated(steps: Iterable[Step], H298: float, S298: float, Tmin: float = T_REF) -> list[Interval]:
    """Return an interval for each step, with H and S integrated from 298.15 K, so that G is continuous."""
    intervals: list[Interval] = []
    T, H, S = T_REF, H298, S298
    for step in steps:
        low = T if intervals else Tmin
        if not 0 < low < step.Tmax < 1e6:
            raise InputError(Note("one of its ranges is {}", kelvin_span(low, step.Tmax)))
        bare = Interval(low, step.Tmax, tuple(step.terms), tuple(step.terms.values()), 0.0, 0.0)
        _, bare_H, bare_S = bare.values(T, math.log(T))
        h, s = H + step.heat - bare_H, S + step.heat / T - bare_S
        intervals.append(replace(bare, h=h, s=s, transition=step.heat != 0))
        T = step.Tmax
        _, H, S = intervals[-1].values(T, math.log(T))
        if not abs(H) + abs(S) + abs(h) + abs(s) < 1e100:
            raise InputError("its numbers are too large to be heat capacities")
    return intervals


def curves_by_phase(steps: list[Step], intervals: list[Interval]) -> list[tuple[Phase, Polynomial]]:
    """Split a run through crystal, liquid and gas into a curve for each phase."""
    curves = []
    for phase, pairs in groupby(zip(steps, intervals, strict=True), key=lambda pair: pair[0].phase):
        first, *rest = (interval for _, interval in pairs)
        curves.append((phase, Polynomial((replace(first, transition=False), *rest))))
    return curves
