"""Ellingham lines: ΔG of each step by which an element takes up one mole of a gas, or of carbon."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.diagrams.phase_intervals import stretches
from thermoterm.engine.diagrams.pure_phases import GAS_FORMERS, PurePhases, independent, ladder, stem
from thermoterm.engine.equilibrium.species import listed
from thermoterm.engine.errors import InputError, RangeError, quoted
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction, ReactionState
from thermoterm.engine.thermo.substance import Substance

USUAL_SPAN = (T_REF, 2500.0)
_REAL_STEP = 100.0  # J/mol; a smaller step in H within a record makes no kink


class Piece(NamedTuple):
    """Part of a line, with one record on each side: lower + agent = upper."""

    low: float
    high: float
    lower: Substance
    upper: Substance
    reaction: Reaction


class Kink(NamedTuple):
    T: float
    before: Substance
    after: Substance


@dataclass(frozen=True)
class Line:
    name: str
    pieces: list[Piece]

    def piece_at(self, T: float) -> Piece | None:
        return next((piece for piece in self.pieces if piece.low <= T <= piece.high), None)

    def at(self, T: float) -> ReactionState:
        """NaN where the line is not drawn."""
        piece = self.piece_at(T)
        return piece.reaction.at(T) if piece else ReactionState(T, math.nan, math.nan, math.nan, False)

    @property
    def kinks(self) -> list[Kink]:
        found = []
        for a, b in pairwise(self.pieces):
            changes = ((a.lower, b.lower), (a.upper, b.upper)) if a.high == b.low else ()
            found += [Kink(a.high, before, after) for before, after in changes if before is not after]
        for piece in self.pieces:
            for T, material in piece.reaction.transitions(piece.low, piece.high):
                if abs(material.state(T, above=True).H - material.state(T).H) > _REAL_STEP:
                    found.append(Kink(T, material.substances[0], material.substances[0]))
        return sorted(found, key=lambda kink: kink.T)


class Family:
    """Records that differ only in how much of the agent's element they hold.

    The stable steps are judged with every record extrapolated, so that the end of one record's data
    does not bring in a step that is not the stable one.
    """

    def __init__(self, substances: Sequence[Substance], agent: Substance) -> None:
        self.substances, self.agent = list(substances), agent
        (self._symbol,) = agent.formula
        self._base = next(symbol for symbol in substances[0].formula if symbol != self._symbol)
        self._size = np.array([s.formula[self._base] for s in substances])
        self._nu = np.array([float(self.uptake(s)) for s in substances])
        self._forms = PurePhases(substances, extrapolate=True)

    def uptake(self, substance: Substance) -> Fraction:
        """Moles of the agent for each atom of the other element."""
        per_atom = substance.formula.exact(self._symbol) / substance.formula.exact(self._base)
        return per_atom / self.agent.formula.exact(self._symbol)

    def stable(self, T: float, potential: float) -> Substance:
        """Return the stable form where the agent's G is `potential` times RT above its standard one."""
        at = np.array([T])
        u = PurePhases([self.agent], extrapolate=True).g(at)[0, 0] + potential
        return self.substances[int(np.argmin(self._forms.g(at)[0] / self._size - self._nu * u))]

    def steps(self, span: Span) -> dict[tuple[Fraction, Fraction], list[Piece]]:
        """Return the pieces of each stable step, by the uptake on its two sides."""
        steps: dict[tuple[Fraction, Fraction], list[Piece]] = {}
        for low, high, flags in stretches(self._flags, *span, self._forms.ends):
            stable = [self.substances[i] for i in np.flatnonzero(flags[: len(self.substances)])]
            for lower, upper in pairwise(sorted(stable, key=self.uptake)):
                pieces = steps.setdefault((self.uptake(lower), self.uptake(upper)), [])
                piece = Piece(low, high, lower, upper, self._reaction(lower, upper))
                if (
                    pieces
                    and pieces[-1][1:4] == (low, lower, upper)
                    and _within(pieces[-1]) == _within(piece)
                ):
                    piece = piece._replace(low=pieces.pop().low)
                pieces.append(piece)
        return dict(sorted(steps.items()))

    def _flags(self, T: Floats) -> Flags:
        low, high = ladder(self._forms.g(T) / self._size, self._nu)
        return np.hstack([low < high, (low < high) & self._forms.extrapolated(T)])

    def _reaction(self, lower: Substance, upper: Substance) -> Reaction:
        atoms = 1 / (self.uptake(upper) - self.uptake(lower))
        terms = [
            (lower, -atoms / lower.formula.exact(self._base)),
            (self.agent, Fraction(-1)),
            (upper, atoms / upper.formula.exact(self._base)),
        ]
        return Reaction([(Material(s.name, [s], extrapolate=True), nu) for s, nu in terms])


def _beyond(piece: Piece) -> list[Substance]:
    return [s for s in (piece.lower, piece.upper) if not s.covers((piece.low + piece.high) / 2)]


def _within(piece: Piece) -> bool:
    return not _beyond(piece)


def _forms_at_one_bar(pieces: Sequence[Piece]) -> bool:
    return any(piece.reaction.at(T).dG < 0 for piece in pieces for T in (piece.low, piece.high))


@dataclass
class Ellingham:
    """Lines are added by name: an element, a compound, or a pair such as CO/CO2."""

    store: Store
    kind: str  # "oxide"
    agent: Substance
    span: Span
    extrapolate: bool
    lines: dict[str, Line] = field(default_factory=dict)
    families: list[Family] = field(default_factory=list)  # of the elements that were named
    beyond: list[Substance] = field(default_factory=list)  # needed outside their data
    missing: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, name: str, direct: bool) -> None:
        (symbol,) = self.agent.formula
        if name.count("/") == 1 and all(name.split("/")):
            first, second = map(self._records, name.split("/"))
            return self._add_pair(first, second, name)
        others = [element for element in self.store.formula(name) if element != symbol]
        if len(others) != 1 or others == [ELECTRON]:
            raise InputError(
                f"{quoted(name)} is neither an element that can take up {stem(self.agent)} nor the "
                f"{self.kind} of one. Name an element, a compound, a pair such as CO/CO2, or another kind."
            )
        if symbol in self.store.formula(name):
            return self._add_pair(self._element(others[0]), self._records(name), name)
        if "(" in name or "@" in name:
            self.notes.append(f"{name} stands for the element {others[0]}, in its stable form at each T.")
        return self._add_element(others[0], direct)

    def require_lines(self) -> None:
        if self.lines:
            return
        if self.beyond:
            lacking = listed([f"{s.name} ({s.validity})" for s in dict.fromkeys(self.beyond)])
            raise RangeError(f"There is no line at {self.span[0]:g}-{self.span[1]:g} K: it needs {lacking}.")
        raise InputError(" ".join(self.missing))

    def _records(self, name: str) -> list[Substance]:
        material = self.store.material(name)
        material.require_absolute_enthalpy()
        material.at_room_temperature.require_curve()
        self.notes += material.notes
        only_gas = all(substance.is_gas for substance in material.substances)
        if only_gas and "(g)" not in name and not GAS_FORMERS.issuperset(material.formula):
            self.notes.append(f"{name} is the gas; the sources have no condensed form of it.")
        return [substance for substance in material.substances if substance.spans]

    def _element(self, symbol: str) -> list[Substance]:
        if not (records := self.store.candidates([symbol])):
            raise InputError(f"The sources have no record of the element {symbol}. Add one that does.")
        return records

    def _add_pair(self, first: list[Substance], second: list[Substance], name: str) -> None:
        (symbol,) = self.agent.formula
        rests = [Formula({**side[0].formula, symbol: 0}) for side in (first, second)]
        if not all(rests) or independent(rests) or not independent([first[0].formula, second[0].formula]):
            raise InputError(
                f"The two sides of {quoted(name)} must differ in their {symbol}, and in that alone."
            )
        for pieces in Family([*first, *second], self.agent).steps(self.span).values():
            self._keep(pieces)

    def _add_element(self, element: str, direct: bool) -> None:
        (symbol,) = self.agent.formula
        records = self.store.candidates([element, symbol])
        records = [s for s in records if element in s.formula]
        compounds = [s for s in records if symbol in s.formula]
        if len(compounds) in (0, len(records)):
            lacking = f"record of the element {element}" if compounds else f"{self.kind} of {element}"
            self.missing.append(f"The sources have no {lacking}; add a source that does.")
            return
        family = Family(records, self.agent)
        only_gases = all(s.is_gas for s in compounds)
        # Gases need not be at 1 bar, so their lines mean something at every temperature.
        span = (
            (min(self.span[0], USUAL_SPAN[0]), max(self.span[1], USUAL_SPAN[1])) if only_gases else self.span
        )
        steps = family.steps(span)
        chosen = {
            key: pieces
            for key, pieces in steps.items()
            if _forms_at_one_bar(pieces) or (key[0] == 0 and not all(piece.upper.is_gas for piece in pieces))
        }
        if not chosen or (only_gases and element not in GAS_FORMERS):
            self.missing.append(self._only_gases(element, compounds, drawn=bool(chosen)))
        self.families += [family] * bool(chosen)
        if direct:
            chosen = {(Fraction(0), level): [] for level in sorted({upper for _, upper in chosen})}
        for pieces in self._throughout(family, list(chosen)) if direct or only_gases else chosen.values():
            self._keep(pieces, replace=False)

    def _only_gases(self, element: str, compounds: list[Substance], drawn: bool) -> str:
        if drawn:
            return f"The sources have no condensed {self.kind} of {element}, so its lines are those of gases."
        names = [s.name for s in compounds]
        if not all(s.is_gas for s in compounds):
            return f"No {self.kind} of {element} is stable here. To draw one, name it: {listed(names, 4)}."
        return (
            f"The sources have no condensed {self.kind} of {element}; add a source that does. "
            f"To draw a gas, name it: {listed(names, 4)}."
        )

    def _throughout(self, family: Family, steps: list[tuple[Fraction, Fraction]]) -> Iterator[list[Piece]]:
        for step in steps:
            sides = [s for s in family.substances if family.uptake(s) in step]
            yield from Family(sides, self.agent).steps(self.span).values()

    def _keep(self, pieces: list[Piece], replace: bool = True) -> None:
        kept = [piece for piece in pieces if self.extrapolate or _within(piece)]
        for piece in pieces:
            if self.extrapolate or not kept or replace or _forms_at_one_bar([piece]):
                self.beyond += _beyond(piece)
        if kept:
            name = f"{stem(kept[0].lower)}/{stem(kept[0].upper)}"
            if replace or name not in self.lines:
                self.lines[name] = Line(name, kept)
