"""The edits, single and in pairs, that would close a record's jumps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermoterm.engine.checks import misprints
from thermoterm.engine.checks.coefficients import half_last_place
from thermoterm.engine.checks.misprints import Slip

if TYPE_CHECKING:
    from thermoterm.engine.checks.fixes.constraints import Evidence
    from thermoterm.engine.thermo.curves import Array

_MOST_PAIRED = 40  # numbers; the pairs of more take long and would fit by chance
_MOST_PAIRS = 2000


class SlipFix(NamedTuple):
    """One slip undone. It moves one number, or several by one factor."""

    slip: Slip
    where: tuple[int, ...]
    new: tuple[float, ...]
    text: str = ""  # for several numbers


Proposal = tuple[SlipFix, ...]


def culprits(evidence: Evidence, tolerance: Array) -> dict[int, float]:
    """Return each number that could close every misfit by itself, with the value that it would need."""
    values, rows = evidence.values, evidence.rows
    # Leaving a number out, rather than subtracting it, keeps the rest exact when it is absurdly large.
    without = values * (1 - np.eye(len(values)))
    rest, rounding = without @ rows.T, evidence.misfits(without)[1]
    weighted = rows.T / (tolerance + rounding) ** 2
    stiffness = (weighted * rows.T).sum(axis=1)
    needed = -(weighted * rest).sum(axis=1) / np.where(stiffness > 0, stiffness, np.nan)
    own = half_last_place(needed, evidence.digits)[:, None] * abs(rows.T)
    closes = abs(rest + needed[:, None] * rows.T) <= 1.5 * (tolerance + rounding + own)
    return {k: float(needed[k]) for k in np.flatnonzero(closes.all(axis=1)).tolist()}


def singles(evidence: Evidence, suspects: dict[int, float]) -> Iterator[Proposal]:
    for k, needed in suspects.items():
        if old := float(evidence.values[k]):
            variants = [*misprints.scalings(old, 2, near=needed)]
            if 0.09 < needed / old < 11:
                variants += misprints.garblings(old, int(evidence.digits[k]), near=needed)
                variants += misprints.unit_slips(old) if k == len(evidence.printed.values) else []
            yield from ((SlipFix(slip, (k,), (new,)),) for new, slip in variants)


def wholesale(evidence: Evidence) -> Iterator[Proposal]:
    """Yield the slips that touch several numbers: a whole interval in the wrong unit."""
    printed, values = evidence.printed, evidence.values
    for index, interval in enumerate(printed.intervals):
        where = tuple(range(len(values))[printed.span(index)])
        for factor, slip in misprints.unit_slips(1.0):
            text = f"{'multiply' if factor > 1 else 'divide'} {interval.Tmin:g}-{interval.Tmax:g} K by 4.184"
            yield (SlipFix(slip, where, tuple(factor * values[list(where)]), text),)


def sweeping(evidence: Evidence) -> Iterator[Proposal]:
    """Yield every change of one sign or exponent, for a record with no join to point at a number."""
    for k, old in enumerate(evidence.printed.values.tolist()):
        yield from ((SlipFix(slip, (k,), (new,)),) for new, slip in misprints.scalings(old, 3) if old)


def pairs(evidence: Evidence, tolerance: Array) -> Iterator[Proposal]:
    values, rows = evidence.values, evidence.rows
    misfit, rounding = evidence.misfits(values)
    broken = misfit > tolerance + rounding
    involved = np.flatnonzero((rows[broken] != 0).any(axis=0) & (values != 0)).tolist()
    if len(involved) > _MOST_PAIRED:
        return
    variants = [(k, *variant) for k in involved for variant in _usual_slips(evidence, k)]
    if not variants:
        return
    where, new = np.array([v[0] for v in variants]), np.array([v[1] for v in variants])
    moves = (new - values[where]) * rows[:, where]
    blur = half_last_place(new, evidence.digits[where]) * abs(rows[:, where])
    useful = np.flatnonzero((abs(moves) > tolerance[:, None]).any(axis=0))
    first, second = (useful[index] for index in np.nonzero(where[useful, None] < where[useful]))
    for row in np.argsort(-misfit / (tolerance + rounding)).tolist():
        left = abs(rows[row] @ values + moves[row, first] + moves[row, second])
        kept = left <= tolerance[row] + rounding[row] + blur[row, first] + blur[row, second]
        first, second = first[kept], second[kept]
    for pair in zip(first.tolist(), second.tolist(), strict=True) if len(first) <= _MOST_PAIRS else ():
        yield tuple(SlipFix(slip, (k,), (value,)) for k, value, slip in (variants[n] for n in pair))


def _usual_slips(evidence: Evidence, k: int) -> list[misprints.Variant]:
    old, digits = float(evidence.values[k]), int(evidence.digits[k])
    return [*misprints.scalings(old, 2), *misprints.transpositions(old, digits)[:4]]
