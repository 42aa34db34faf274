"""Standard functions of many species at many temperatures, as matrix products."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR, R
from thermoterm.engine.equilibrium.solver.dual import UNAVAILABLE
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.thermo.curves import Interval, Polynomial, Span

Kind = Literal["g", "h", "s", "cp"]  # G/RT, H/RT, S/R and Cp/R


class Functions:
    """The ends of all intervals cut the T axis into cells, in which each species has one power series.

    Even cells are the stretches between ends, and odd cells the ends themselves, since ranges are closed.
    Activity coefficients are folded into H and S.
    """

    def __init__(self, species: Sequence[Species], extrapolate: bool) -> None:
        self.species = list(species)
        self.reaches = _reaches(species, extrapolate)
        pieces = [_pieces(one, reach) for one, reach in zip(species, self.reaches, strict=True)]
        ends = {T for own in pieces for low, high, _, _ in own for T in (low, high)}
        ends |= {T for one in species for T in one.substance.require_curve().transitions}
        self._ends = sorted(ends - {0.0, math.inf})
        self.ends = np.array(self._ends)
        exponents = sorted({p for own in pieces for _, _, series, _ in own for p in series.exponents})
        self._exponents = np.array(exponents).reshape(-1, 1)
        self._factors = _factors(self._exponents)
        self._piece = np.zeros((2 * len(self._ends) + 1, len(species)), np.intp)
        self._inside = np.zeros(self._piece.shape, bool)
        rows = [[0.0] * len(exponents) + [0.0, -UNAVAILABLE, 0.0]]
        for column, (one, own) in enumerate(zip(species, pieces, strict=True)):
            for low, high, series, scale in own:
                self._piece[self._cells(low, high), column] = len(rows)
                terms = dict.fromkeys(exponents, 0.0)
                for p, c in zip(series.exponents, series.coefficients, strict=True):
                    terms[p] += c * scale / R
                s = (series.s * scale + one.substance.entropy_shift) / R - one.a
                rows.append([*terms.values(), series.h * scale / R + one.b, s, one.substance.is_gas])
            for span in one.substance.spans:
                self._inside[self._cells(*span), column] = True
        self._coefficients = np.array(rows)
        self._tabulated = [
            i for i, one in enumerate(species) if not isinstance(one.substance.curve, Polynomial)
        ]

    def cell_of(self, T: Floats) -> Indices:
        return np.searchsorted(self.ends, T, "left") + np.searchsorted(self.ends, T, "right")

    def available(self, cells: Indices) -> Flags:
        return self._piece[cells] > 0

    def extrapolated(self, cells: Indices) -> Flags:
        return self.available(cells) & ~self._inside[cells]

    def at(self, kind: Kind, T: Floats, P: Floats) -> Floats:
        """Return one function, a row for each T; the gases are at the pressure P."""
        terms = self._terms(kind, T, P)
        cells = self.cell_of(T)
        counts = np.bincount(cells, minlength=1)
        commonest = counts.argmax()
        values = terms @ self._coefficients[self._piece[commonest]].T
        counts[commonest] = 0
        for cell in np.flatnonzero(counts).tolist():
            rows = np.flatnonzero(cells == cell)
            values[rows] = terms[rows] @ self._coefficients[self._piece[cell]].T
        for column in self._tabulated:
            substance = self.species[column].substance
            Cp, H, S, _ = substance.states(T)
            H, S = H / T, S - substance.entropy_shift
            values[:, column] += {"g": H - S, "h": H, "s": S, "cp": Cp}[kind] / R
        return np.asarray(values)

    def _terms(self, kind: Kind, T: Floats, P: Floats) -> Floats:
        """Return what multiplies each coefficient, the two constants and the flag of a gas."""
        log_T = np.log(T)
        plain, logarithmic = self._factors[kind]
        terms = np.zeros((len(plain) + 3, len(T)))
        terms[:-3] = np.exp(self._exponents * log_T) * (plain + logarithmic * log_T)
        if kind in ("g", "h"):
            terms[-3] = 1 / T
        if kind in ("g", "s"):
            sign = 1 if kind == "s" else -1
            terms[-2], terms[-1] = sign, -sign * np.log(P / BAR)
        return terms.T

    def _cells(self, low: float, high: float) -> slice:
        first = 2 * bisect_left(self._ends, low) + 1 if low else 0
        return slice(first, 2 * bisect_left(self._ends, high) + 2)


def _factors(p: Floats) -> dict[Kind, Floats]:
    """Return u and v such that a term T^p of Cp/R gives (u + v ln T) T^p in each function."""
    h = np.array([(p != -1) / (p + 1 + (p == -1)), p == -1])
    s = np.array([(p != 0) / (p + (p == 0)), p == 0])
    return {"g": h - s, "h": h, "s": s, "cp": np.array([p * 0 + 1, p * 0])}


def _reaches(species: Sequence[Species], extrapolate: bool) -> list[Sequence[Span]]:
    """Return where each species may form.

    A pure phase is carried on only where no other form of its formula has data: far from its own
    range a liquid would otherwise seem more stable than its solid.
    """
    everywhere = [(0.0, math.inf)]
    forms: dict[Formula, list[Span]] = defaultdict(list)
    for one in species:
        if one.is_pure:
            forms[one.substance.formula] += one.substance.spans
    reaches: list[Sequence[Span]] = []
    for one in species:
        if one.is_pure and extrapolate:
            reaches.append([_widened(span, forms[one.substance.formula]) for span in one.substance.spans])
        else:
            reaches.append(everywhere if extrapolate or one.solution else one.substance.spans)
    return reaches


def _widened(span: Span, others: list[Span]) -> Span:
    low, high = span
    below = [min(b, low) for a, b in others if a < low]
    above = [max(a, high) for a, b in others if b > high]
    return max(below, default=0.0), min(above, default=math.inf)


def _pieces(one: Species, reach: Sequence[Span]) -> list[tuple[float, float, Interval, float]]:
    """Return (low, high, series, scale) for a species; where they overlap, the last one holds."""
    substance, curve = one.substance, one.substance.require_curve()
    if not isinstance(curve, Polynomial):
        blank = Interval(0.0, math.inf, (), (), 0.0, 0.0)
        return [(low, high, blank, 1.0) for low, high in (*reach, *substance.spans)]
    pieces = []
    if reach is not substance.spans:
        for index, (low, high) in enumerate(substance.spans):
            start, end = reach[min(index, len(reach) - 1)]
            middle = (substance.spans[index - 1][1] + low) / 2 if index else 0.0
            pieces += [
                (max(start, middle), low, _held(curve, low), 1.0),
                (high, end, _held(curve, high), 1.0),
            ]
    for low, high in substance.spans:
        inside = [i for i in curve.usable if i.Tmin < high and i.Tmax > low]
        pieces += [(low, min(i.Tmax, high), i, curve.scale) for i in reversed(inside)]
    return pieces


def _held(curve: Polynomial, T: float) -> Interval:
    """Return the series that goes on from T with a constant Cp."""
    Cp, H, S = curve.at(T)
    return Interval(0.0, math.inf, (0.0,), (Cp,), H - Cp * T, S - Cp * math.log(T))
