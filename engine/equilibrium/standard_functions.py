"""G, H, S and Cp of many species at many temperatures, as matrix products."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR, T_REF, R
from thermoterm.engine.equilibrium.solver.dual import UNAVAILABLE
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.thermo.ambient import ambient_spans
from thermoterm.engine.thermo.curves import Interval, Polynomial, Span

Kind = Literal["g", "h", "s", "cp"]  # G/RT, H/RT, S/R and Cp/R


class _Piece(NamedTuple):
    """A range of T in which one power series gives a species' Cp."""

    low: float
    high: float
    series: Interval
    scale: float = 1.0  # turns the series into J/(mol K)


class StandardFunctions:
    """The standard-state functions of some species, with activity coefficients folded into H and S.

    The ends of all their intervals cut the T axis into cells, in which each species has one power
    series. Even cells lie between two ends. Odd cells are the ends themselves, since ranges are closed.
    """

    def __init__(self, species: Sequence[Species], extrapolate: bool, ambient: bool = True) -> None:
        """With `ambient`, data that start near room temperature hold from 0 °C, and are not marked there."""
        self.species = list(species)
        self.allowed_spans = _allowed_spans(species, extrapolate, ambient)
        pieces = list(map(_pieces, species, self.allowed_spans))
        self._ends = _all_ends(species, pieces)
        self.ends = np.array(self._ends)
        exponents = sorted({p for own in pieces for piece in own for p in piece.series.exponents})
        self._exponents = np.array(exponents).reshape(-1, 1)
        self._factors = _term_factors(self._exponents)
        # For each cell and species: its row of coefficients, and whether its own data cover the cell.
        self._row_of = np.zeros((2 * len(self._ends) + 1, len(species)), np.intp)
        self._has_data = np.zeros(self._row_of.shape, bool)
        rows = [[0.0] * len(exponents) + [0.0, -UNAVAILABLE, 0.0]]  # row 0 makes g prohibitively high
        for column, one in enumerate(species):
            for piece in pieces[column]:
                self._row_of[self._cells(piece.low, piece.high), column] = len(rows)
                rows.append(_coefficients(one, piece, exponents))
            for span in one.substance.spans if extrapolate or one.solution else self.allowed_spans[column]:
                self._has_data[self._cells(*span), column] = True
        self._coefficients = np.array(rows)
        self._tabulated = [
            column for column, one in enumerate(species) if not isinstance(one.substance.curve, Polynomial)
        ]

    @cached_property
    def _maps(self) -> list[Floats]:
        return [_term_maps(self._exponents, self._factors, at_volume) for at_volume in (False, True)]

    @cached_property
    def start_near_room(self) -> float:
        """The highest temperature, up to 298.15 K, below which some species may not form."""
        starts = (low for spans in self.allowed_spans for low, _ in spans)
        return max((low for low in starts if low <= T_REF), default=0.0)

    def available(self, T: Floats) -> Flags:
        """Flag the species that may form, in a row for each T."""
        return self._row_of[self._cell_of(T)] > 0

    def extrapolated(self, T: Floats) -> Flags:
        """Flag the species that may form although their data do not cover T."""
        cells = self._cell_of(T)
        return (self._row_of[cells] > 0) & ~self._has_data[cells]

    def representatives(self, T: Floats) -> Floats:
        """Return one of these temperatures for each cell that they fall in."""
        return T[np.unique(self._cell_of(T), return_index=True)[1]]

    def at(self, kind: Kind, T: Floats, P: Floats) -> Floats:
        """Return one function of every species, in a row for each T. The gases are at the pressure P."""
        terms = self._terms(kind, T, P)
        cells = self._cell_of(T)
        # Compute every row as if it lay in the commonest cell, and then the other rows again.
        counts = np.bincount(cells, minlength=1)
        commonest = counts.argmax()
        values = terms @ self._coefficients[self._row_of[commonest]].T
        counts[commonest] = 0
        for cell in np.flatnonzero(counts).tolist():
            rows = np.flatnonzero(cells == cell)
            values[rows] = terms[rows] @ self._coefficients[self._row_of[cell]].T
        for column in self._tabulated:
            substance = self.species[column].substance
            Cp, H, S, _ = substance.states(T)
            H, S = H / T, S - substance.entropy_shift
            values[:, column] += {"g": H - S, "h": H, "s": S, "cp": Cp}[kind] / R
        return np.asarray(values)

    def of_columns(self, columns: Indices, at_volume: bool) -> SelectedFunctions:
        return SelectedFunctions(self, columns, at_volume)

    def _terms(self, kind: Kind, T: Floats, P: Floats) -> Floats:
        """Return what multiplies each entry of `_coefficients`, in a row for each T."""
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

    def _cell_of(self, T: Floats) -> Indices:
        return np.searchsorted(self.ends, T, "left") + np.searchsorted(self.ends, T, "right")

    def _cells(self, low: float, high: float) -> slice:
        """Return the cells of a closed range whose ends are among `ends`, 0 and infinity."""
        first = 2 * bisect_left(self._ends, low) + 1 if low else 0
        return slice(first, 2 * bisect_left(self._ends, high) + 2)


class SelectedFunctions:
    """g, h and Cp of some of the species at once, for an iteration in which T moves.

    With `at_volume` they are the functions for a fixed volume: a gas has u and Cv, and its P rises with T.
    """

    def __init__(self, whole: StandardFunctions, columns: Indices, at_volume: bool) -> None:
        self._whole, self._columns, self._at_volume = whole, columns, at_volume
        self._row_of = whole._row_of[::2, columns]
        changes = np.flatnonzero((self._row_of[1:] != self._row_of[:-1]).any(axis=1))
        self._row_of = self._row_of[np.append(changes, -1)]
        self._cuts = whole.ends[changes]
        self._tabulated = [row for row, column in enumerate(columns.tolist()) if column in whole._tabulated]
        self.ends = whole.ends if len(self._tabulated) else self._cuts  # where these functions may step
        self._matrices: dict[int, Floats] = {}

    def __call__(self, T: Floats, log_P: Floats) -> Floats:
        """Return the three functions, each with a row for each species and a column for each point."""
        log_T = np.log(T)
        terms = np.empty((len(self._whole._exponents) + 5, len(T)))
        np.exp(self._whole._exponents * log_T, out=terms[:-5])
        terms[-5], terms[-4], terms[-3], terms[-2], terms[-1] = log_T, log_T / T, 1 / T, 1.0, log_P
        cells = np.searchsorted(self._cuts, T)
        counts = np.bincount(cells)
        commonest = int(counts.argmax())
        values = self._matrix(commonest) @ terms
        counts[commonest] = 0
        for cell in np.flatnonzero(counts).tolist():
            points = np.flatnonzero(cells == cell)
            values[:, points] = self._matrix(cell) @ terms[:, points]
        values = values.reshape(3, len(self._columns), len(T))
        for row in self._tabulated:
            substance = self._whole.species[self._columns[row]].substance
            Cp, H, S, _ = substance.states(T)
            values[:, row] += np.array([H / T - S + substance.entropy_shift, H / T, Cp]) / R
        return np.asarray(values)

    def _matrix(self, cell: int) -> Floats:
        """Return what multiplies the powers of T, then ln T, ln T/T, 1/T, 1 and ln P."""
        if cell not in self._matrices:
            coefficients = self._whole._coefficients[self._row_of[cell]]
            matrix = coefficients @ self._whole._maps[self._at_volume]
            self._matrices[cell] = matrix.reshape(3 * len(coefficients), -1)
        return self._matrices[cell]


def _term_maps(p: Floats, factors: dict[Kind, Floats], at_volume: bool) -> Floats:
    """Return, for g, h and Cp, the matrix from a row of coefficients to the terms of `SelectedFunctions`."""
    count = len(p)
    h, s, gas = count, count + 1, count + 2
    log_T, log_T_over_T, over_T, one, log_P = range(count, count + 5)
    maps = np.zeros((3, count + 3, count + 5))
    kinds: tuple[Kind, ...] = ("g", "h", "cp")
    for terms, kind in zip(maps, kinds, strict=True):
        plain, logarithmic = factors[kind][:, :, 0]
        terms[:count, :count] = np.diag(plain)
        terms[:count, log_T] = logarithmic * (p[:, 0] == 0)
        terms[:count, log_T_over_T] = logarithmic * (p[:, 0] == -1)
    maps[:2, h, over_T], maps[0, s, one], maps[0, gas, log_P] = 1.0, -1.0, 1.0
    if at_volume:
        maps[0, gas, log_T], maps[1:, gas, one] = 1.0, -1.0
    return maps


def _all_ends(species: Sequence[Species], pieces: list[list[_Piece]]) -> list[float]:
    """Return, in order, every temperature at which a piece starts or stops, or a record has a transition."""
    ends: set[float] = set()
    for one, own in zip(species, pieces, strict=True):
        ends.update(one.substance.require_curve().transitions)
        for piece in own:
            ends.update((piece.low, piece.high))
    return sorted(ends - {0.0, math.inf})


def _coefficients(one: Species, piece: _Piece, exponents: list[float]) -> list[float]:
    """Return the terms of Cp/R for each exponent, the constants of H/R and S/R, and 1 for a gas."""
    series, scale = piece.series, piece.scale
    terms = dict.fromkeys(exponents, 0.0)
    for p, c in zip(series.exponents, series.coefficients, strict=True):
        terms[p] += c * scale / R
    h = series.h * scale / R + one.b
    s = (series.s * scale + one.substance.entropy_shift) / R - one.a
    return [*terms.values(), h, s, one.substance.is_gas]


def _term_factors(p: Floats) -> dict[Kind, Floats]:
    """Return u and v such that a term T^p of Cp/R gives (u + v ln T) T^p in each function.

    Integration gives a logarithm in H where p = −1, and in S where p = 0.
    """
    with np.errstate(divide="ignore"):
        h = np.array([np.where(p == -1, 0.0, 1 / (p + 1)), p == -1])
        s = np.array([np.where(p == 0, 0.0, 1 / p), p == 0])
    return {"g": h - s, "h": h, "s": s, "cp": np.array([np.ones(p.shape), np.zeros(p.shape)])}


def _allowed_spans(species: Sequence[Species], extrapolate: bool, ambient: bool) -> list[Sequence[Span]]:
    """Return the ranges of T in which each species may form.

    A pure phase is extrapolated only where no other form of its formula has data: far from its own
    range a liquid would otherwise seem more stable than its solid.
    """
    spans_of_formula: dict[Formula, list[Span]] = defaultdict(list)
    for one in species:
        if one.is_pure:
            spans_of_formula[one.substance.formula] += one.substance.spans
    allowed: list[Sequence[Span]] = []
    for one in species:
        if one.is_pure and extrapolate:
            others = spans_of_formula[one.substance.formula]
            allowed.append([_widened(span, others) for span in one.substance.spans])
        elif extrapolate or one.solution:
            allowed.append([(0.0, math.inf)])
        elif ambient:
            allowed.append(ambient_spans(one.substance, spans_of_formula.get(one.substance.formula, ())))
        else:
            allowed.append(one.substance.spans)
    return allowed


def _widened(span: Span, others: list[Span]) -> Span:
    """Widen a span on each side until it meets one of the others."""
    low, high = span
    below = [min(stop, low) for start, stop in others if start < low]
    above = [max(start, high) for start, stop in others if stop > high]
    return max(below, default=0.0), min(above, default=math.inf)


def _pieces(one: Species, allowed: Sequence[Span]) -> list[_Piece]:
    """Return the pieces that cover a species' allowed spans. Where two overlap, the later one holds."""
    spans, curve = one.substance.spans, one.substance.require_curve()
    if not isinstance(curve, Polynomial):  # a table, whose values `at` adds to these zeros
        zero = Interval(0.0, math.inf, (), (), 0.0, 0.0)
        return [_Piece(low, high, zero) for low, high in (*allowed, *spans)]
    pieces = [] if allowed is spans else _extrapolations(curve, spans, allowed)
    for low, high in spans:
        for interval in reversed(curve.usable):
            if interval.Tmin < high and interval.Tmax > low:
                pieces.append(_Piece(low, min(interval.Tmax, high), interval, curve.scale))
    return pieces


def _extrapolations(curve: Polynomial, spans: Sequence[Span], allowed: Sequence[Span]) -> list[_Piece]:
    """Return the pieces below and above each span of data. A gap between two spans is split in the middle."""
    pieces = []
    for index, (low, high) in enumerate(spans):
        start, stop = allowed[min(index, len(allowed) - 1)]
        middle_of_gap = (spans[index - 1][1] + low) / 2 if index else 0.0
        pieces.append(_Piece(max(start, middle_of_gap), low, _at_constant_Cp(curve, low)))
        if stop > high:
            pieces.append(_Piece(high, stop, _at_constant_Cp(curve, high)))
    return pieces


def _at_constant_Cp(curve: Polynomial, T: float) -> Interval:
    """Return the series that goes on from T with a constant Cp."""
    Cp, H, S = curve.at(T)
    return Interval(0.0, math.inf, (0.0,), (Cp,), H - Cp * T, S - Cp * math.log(T))
