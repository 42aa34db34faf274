"""Where Ellingham lines cross each other or ΔG = 0, and the reaction that reverses there."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.chemistry.equation import format_equation
from thermoterm.engine.chemistry.rational import smallest_integers
from thermoterm.engine.diagrams.ellingham import Curves
from thermoterm.engine.diagrams.ellingham_lines import Line
from thermoterm.engine.thermo.reaction import Reaction
from thermoterm.engine.thermo.roots import bisect_change

_TOUCHING = 0.1  # J/mol; lines this near meet, as they do where one ends on another
_MOST_TOUCHES = 3  # lines that touch at more of the sampled temperatures coincide
_SAME_T, _SAME_DG = 1e-3, 1.0  # K and J/mol; crossings this near are one
_LARGEST_INTEGER = 20  # beyond this, a decimal coefficient reads better than a whole one
_LARGEST_DENOMINATOR = 12

Coefficients = dict[str, Fraction]  # by name; negative for a reactant


class Crossing(NamedTuple):
    T: float
    dG: float
    lines: list[str]  # only one, where it crosses zero
    equation: str  # written in the direction that it goes above T
    extrapolated: bool


def find_crossings(lines: Mapping[str, Line], curves: Curves) -> list[Crossing]:
    """Return the crossings in order of temperature. Three lines through one point make one crossing."""
    T = np.array([state.T for state in next(iter(curves.values()))])
    dG = {name: np.array([state.dG for state in curve]) for name, curve in curves.items()}
    found = []
    for name, line in lines.items():
        found += _crossings_of([line], T, dG[name])
    for first, second in combinations(lines, 2):
        found += _crossings_of([lines[first], lines[second]], T, dG[first] - dG[second])
    return _merged(found)


def equation_text(reaction: Reaction) -> str:
    return _formatted({material.name: nu for material, nu in reaction.terms})


def _merged(crossings: list[Crossing]) -> list[Crossing]:
    merged: list[Crossing] = []
    for crossing in sorted(crossings):
        last = merged[-1] if merged else None
        if last and crossing.T - last.T < _SAME_T and abs(crossing.dG - last.dG) < _SAME_DG:
            last.lines.extend(name for name in crossing.lines if name not in last.lines)
        elif crossing.equation:
            merged.append(crossing)
    return merged


def _crossings_of(lines: list[Line], T: Floats, gap: Floats) -> list[Crossing]:
    """Return where two lines cross, or one crosses zero. `gap` is the first one's lead at each T."""

    def first_is_higher(at: float) -> bool:
        return lines[0].at(at).dG > sum(line.at(at).dG for line in lines[1:])

    touching = np.abs(gap) < _TOUCHING
    roots: list[float] = T[touching].tolist() if touching.sum() <= _MOST_TOUCHES else []
    signs = np.where(touching, 0.0, np.sign(gap))
    for i in np.flatnonzero(signs[:-1] * signs[1:] < 0):
        higher, lower = (T[i], T[i + 1]) if signs[i] > 0 else (T[i + 1], T[i])
        root = bisect_change(first_is_higher, float(higher), float(lower))
        if all(line.piece_at(root) for line in lines):
            roots.append(root)
    return [_crossing_at(lines, root) for root in roots]


def _crossing_at(lines: list[Line], T: float) -> Crossing:
    states = [line.at(T) for line in lines]
    dG = states[0].dG if len(lines) > 1 else 0.0
    net = _net_reaction(lines, T)
    equation = _formatted(_in_small_integers(net)) if net else ""
    return Crossing(T, dG, [line.name for line in lines], equation, any(s.extrapolated for s in states))


def _net_reaction(lines: list[Line], T: float) -> Coefficients:
    """Return the first line's reaction less the second's, in the direction in which ΔS is positive."""
    net: Coefficients = defaultdict(Fraction)
    dS = 0.0
    for line, sign in zip(lines, (1, -1), strict=False):
        piece = line.piece_at(T)
        assert piece
        dS += sign * piece.reaction.at(T).dS
        for material, nu in piece.reaction.terms:
            net[material.name] += sign * nu
    direction = 1 if dS > 0 else -1
    return {name: direction * nu for name, nu in net.items() if nu}


def _in_small_integers(coefficients: Coefficients) -> Coefficients:
    """Scale a reaction to whole numbers, unless they would be large."""
    magnitudes = [abs(nu) for nu in coefficients.values()]
    integers = smallest_integers(magnitudes)
    if max(integers) > _LARGEST_INTEGER:
        return coefficients
    factor = integers[0] / magnitudes[0]
    return {name: factor * nu for name, nu in coefficients.items()}


def _formatted(coefficients: Coefficients) -> str:
    """Write an equation, rounding awkward coefficients such as wüstite's 1000/947."""
    return format_equation(
        (name, nu if nu.denominator <= _LARGEST_DENOMINATOR else round(nu, 3))
        for name, nu in coefficients.items()
    )
