"""Curves from sources that give ΔfH and S at 298.15 K, then Cp and the heat of each transition."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from thermoterm.engine.chemistry.states import Phase
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.formats.reading import Reading
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Measurement, Substance
from thermoterm.engine.thermo.uncertainty import Uncertainty
from thermoterm.engine.units.notes import Note, kelvin, kelvin_span
from thermoterm.engine.wording import counted

_HELD_UP_TO = 400.0  # K; so far, a constant Cp costs G less than 0.05 kJ per mole of atoms
_RISE_IN_CP = 0.07  # up to that limit, the mean Cp of two thirds of NASA's solids rises by less


class Step(NamedTuple):
    """One range of Cp = Σ c T^p in J/(mol K). It starts where the step before it ends."""

    Tmax: float
    terms: dict[float, float]  # c by p
    phase: Phase
    heat: float = 0.0  # J/mol, taken up at its start


def heated(
    steps: Iterable[Step], H: float, S: float, Tmin: float = T_REF, T: float = T_REF
) -> list[Interval]:
    """Return an interval for each step, the first from Tmin, with H and S integrated from those at T."""
    intervals: list[Interval] = []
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


def with_ambient_values(record: Substance, S298: float | None, Cp298: float | None) -> Substance:
    """Complete a record that has `dfH298` but no equation for Cp. Without S and Cp, it can only be a feed."""
    assert record.dfH298 is not None
    if not (S298 and Cp298 and Cp298 > 0):
        measured = (Measurement("S", T_REF, S298),) if S298 else ()
        return replace(record, assigned_T=T_REF, measured=measured)
    intervals = heated([Step(_HELD_UP_TO, {0: Cp298}, record.phase)], record.dfH298, S298)
    return replace(
        record,
        curve=Polynomial(tuple(intervals)),
        estimated="Cp is held at its value at 298.15 K",
        uncertainty=Uncertainty(("Cp",), Cp=_RISE_IN_CP * Cp298),
    )


def note_ambient_records(reading: Reading) -> None:
    if held := sum(bool(record.estimated) for record in reading.records):
        template = "With Cp at 298.15 K only, and used up to {} as estimates: {}."
        reading.note(Note(template, kelvin(_HELD_UP_TO), counted(held, "record")))
    if feeds := sum(record.curve is None for record in reading.records):
        reading.note(f"With no Cp or no S, and so only of use as feeds: {counted(feeds, 'record')}.")
