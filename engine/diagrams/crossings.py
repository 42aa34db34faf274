"""Where Ellingham lines cross each other, or zero, and the reaction that turns round there."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.equation import format_equation
from thermoterm.engine.chemistry.rational import smallest_integers
from thermoterm.engine.diagrams.ellingham import Line
from thermoterm.engine.thermo.reaction import Reaction
from thermoterm.engine.thermo.roots import bisect_change

_SAME = 0.1  # J/mol; lines that come this near where one of them ends meet there
_SMALL = 20  # the largest whole coefficient that reads better than a decimal one


class Crossing(NamedTuple):
    T: float
    dG: float
    lines: list[str]  # only one where it crosses zero
    equation: str  # written in the direction that it goes above T
    extrapolated: bool


def crossings(lines: Sequence[Line], T: Floats, dG: Floats) -> list[Crossing]:
    """`dG` has a row for each line, at temperatures that include the ends of every piece."""
    found = [
        _crossing([line], root)
        for line, own in zip(lines, dG, strict=True)
        for root in _roots([line], T, own)
    ]
    for (a, first), (b, second) in combinations(zip(lines, dG, strict=True), 2):
        found += [_crossing([a, b], root) for root in _roots([a, b], T, first - second)]
    merged: list[Crossing] = []
    for crossing in sorted(found):
        last = merged[-1] if merged else None
        if last and crossing.T - last.T < 1e-3 and abs(crossing.dG - last.dG) < 1:
            last.lines.extend(name for name in crossing.lines if name not in last.lines)
        elif crossing.equation.strip() != "=":
            merged.append(crossing)
    return merged


def _roots(lines: list[Line], T: Floats, gap: Floats) -> list[float]:
    def above(at: float) -> bool:
        return lines[0].at(at).dG > sum(line.at(at).dG for line in lines[1:])

    touching = np.abs(gap) < _SAME
    signs = np.where(touching, 0.0, np.sign(gap))
    roots: list[float] = T[touching].tolist() if touching.sum() < 4 else []  # more: the lines coincide
    for i in np.flatnonzero(signs[:-1] * signs[1:] < 0):
        start, stop = (float(T[i]), float(T[i + 1]))[:: 1 if signs[i] > 0 else -1]
        root = bisect_change(above, start, stop)
        roots += [root] * all(line.piece_at(root) for line in lines)
    return roots


def _crossing(lines: list[Line], T: float) -> Crossing:
    net: dict[str, Fraction] = defaultdict(Fraction)
    dS = 0.0
    for line, sign in zip(lines, (1, -1), strict=False):
        piece = line.piece_at(T)
        assert piece
        dS += sign * piece.reaction.at(T).dS
        for material, nu in piece.reaction.terms:
            net[material.name] += sign * nu
    terms = {name: nu if dS > 0 else -nu for name, nu in net.items() if nu}
    whole = smallest_integers([abs(nu) for nu in terms.values()]) if terms else []
    if whole and max(whole) <= _SMALL:
        terms = {
            name: Fraction(n if nu > 0 else -n) for (name, nu), n in zip(terms.items(), whole, strict=True)
        }
    changes = [line.at(T) for line in lines]
    dG = changes[0].dG if len(lines) > 1 else 0.0
    names = [line.name for line in lines]
    return Crossing(T, dG, names, _equation(terms), any(change.extrapolated for change in changes))


def readable(reaction: Reaction) -> str:
    return _equation({material.name: nu for material, nu in reaction.terms})


def _equation(terms: dict[str, Fraction]) -> str:
    """Round coefficients such as wüstite's 1000/947."""
    return format_equation((name, nu if nu.denominator <= 12 else round(nu, 3)) for name, nu in terms.items())
