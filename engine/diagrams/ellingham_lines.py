"""Ellingham lines: ΔG of each step by which an element takes up one mole of an agent, such as O2 or C."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.constants import R
from thermoterm.engine.diagrams.phase_intervals import phase_intervals
from thermoterm.engine.diagrams.stability import LN10, stability_ranges
from thermoterm.engine.equilibrium.standard_states import StandardStates
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction, ReactionState
from thermoterm.engine.thermo.substance import Substance

_LEAST_LATENT_HEAT = 100.0  # J/mol; a smaller jump in H within a record is not marked as a kink


class Step(NamedTuple):
    """The moles of the agent held for each atom of the element, before and after a reaction."""

    before: Fraction
    after: Fraction


class Piece(NamedTuple):
    """The part of a line, between two temperatures, that has one reaction: reactant + agent = product."""

    low: float
    high: float
    reactant: Substance
    product: Substance
    reaction: Reaction

    @property
    def beyond_data(self) -> list[Substance]:
        """The records that have no data here."""
        return [one for one in (self.reactant, self.product) if not one.covers((self.low + self.high) / 2)]

    def is_estimated_at(self, T: float) -> bool:
        return bool(self.reactant.is_estimated_at(T) or self.product.is_estimated_at(T))

    @property
    def forms_at_one_bar(self) -> bool:
        return any(self.reaction.at(T).dG < 0 for T in (self.low, self.high))


class Kink(NamedTuple):
    """A change of phase that bends a line. For a transition within a record, both phases are that record."""

    T: float
    before: Substance
    after: Substance

    @property
    def verb(self) -> str:
        if self.after.is_gas and not self.before.is_gas:
            return "boils" if self.before.phase == "liquid" else "sublimes"
        return "melts" if (self.before.phase, self.after.phase) == ("solid", "liquid") else "transforms"


@dataclass(frozen=True)
class Line:
    name: str
    pieces: list[Piece]
    element: str = ""  # the one that takes up the agent
    minor: bool = False  # a step from one compound to the next, which the user did not name

    def is_estimated_at(self, T: float) -> bool:
        piece = self.piece_at(T)
        return piece is not None and piece.is_estimated_at(T)

    def piece_at(self, T: float) -> Piece | None:
        return next((piece for piece in self.pieces if piece.low <= T <= piece.high), None)

    def at(self, T: float) -> ReactionState:
        """Return the reaction's ΔH, ΔS and ΔG, which are NaN where the line is not drawn."""
        piece = self.piece_at(T)
        return piece.reaction.at(T) if piece else ReactionState(T, math.nan, math.nan, math.nan, False)

    @property
    def kinks(self) -> list[Kink]:
        found = []
        for below, above in pairwise(self.pieces):
            if below.high == above.low:
                pairs = ((below.reactant, above.reactant), (below.product, above.product))
                found += [Kink(below.high, before, after) for before, after in pairs if before is not after]
        for piece in self.pieces:
            for T, material in piece.reaction.transitions(piece.low, piece.high):
                if abs(material.state(T, above=True).H - material.state(T).H) > _LEAST_LATENT_HEAT:
                    found.append(Kink(T, material.substances[0], material.substances[0]))
        return sorted(found, key=lambda kink: kink.T)


def log_activity(dG: float, T: float) -> float:
    """Return log10 of the agent's equilibrium activity, or pressure in bar, at a height on the diagram."""
    return dG / (R * T * LN10)


class CompoundSeries:
    """Records that differ only in how much of the agent they hold, such as Fe, Fe3O4 and Fe2O3.

    Stability is judged with every record extrapolated. Otherwise, where one record's data end, a step
    that is not the stable one would take its place.
    """

    def __init__(self, substances: Sequence[Substance], agent: Substance) -> None:
        self.substances, self.agent = list(substances), agent
        (self._agent_element,) = agent.formula
        self._element = next(symbol for symbol in substances[0].formula if symbol != self._agent_element)
        self._atoms = np.array([one.formula[self._element] for one in substances])
        self._uptakes = np.array([float(self.uptake(one)) for one in substances])
        self._states = StandardStates(substances, extrapolate=True)

    def uptake(self, substance: Substance) -> Fraction:
        """Return the moles of the agent that a record holds for each atom of the element."""
        per_atom = substance.formula.exact(self._agent_element) / substance.formula.exact(self._element)
        return per_atom / self.agent.formula.exact(self._agent_element)

    def stable_phase(self, T: float, log_activity: float) -> Substance:
        """Return the stable record at a given log10 of the agent's activity, or pressure in bar."""
        at = np.array([T])
        u = StandardStates([self.agent], extrapolate=True).g(at)[0, 0] + log_activity * LN10
        return self.substances[int(np.argmin(self._states.g(at)[0] / self._atoms - self._uptakes * u))]

    def stable_steps(self, span: Span) -> dict[Step, list[Piece]]:
        """Return the steps between neighbouring stable phases, each with the pieces where it is stable."""
        steps: dict[Step, list[Piece]] = {}
        for low, high, flags in phase_intervals(self._flags, span, self._states.ends):
            stable = [self.substances[i] for i in np.flatnonzero(flags[: len(self.substances)])]
            for reactant, product in pairwise(sorted(stable, key=self.uptake)):
                pieces = steps.setdefault(Step(self.uptake(reactant), self.uptake(product)), [])
                piece = Piece(low, high, reactant, product, self._reaction(reactant, product))
                if pieces and _continues(pieces[-1], piece):
                    piece = piece._replace(low=pieces.pop().low)
                pieces.append(piece)
        return dict(sorted(steps.items()))

    def whole_step(self, step: Step, span: Span) -> list[list[Piece]]:
        """Return a step over the whole span, even where a third compound would be more stable."""
        two_sides = [one for one in self.substances if self.uptake(one) in step]
        return list(CompoundSeries(two_sides, self.agent).stable_steps(span).values())

    def _flags(self, T: Floats) -> Flags:
        """Flag the stable records, and then those of them that are extrapolated."""
        low, high = stability_ranges(self._states.g(T) / self._atoms, self._uptakes)
        stable = low < high
        return np.hstack([stable, stable & self._states.extrapolated(T)])

    def _reaction(self, reactant: Substance, product: Substance) -> Reaction:
        atoms = 1 / (self.uptake(product) - self.uptake(reactant))
        terms = [
            (reactant, -atoms / reactant.formula.exact(self._element)),
            (self.agent, Fraction(-1)),
            (product, atoms / product.formula.exact(self._element)),
        ]
        return Reaction([(Material(one.name, [one], extrapolate=True), nu) for one, nu in terms])


def _continues(below: Piece, above: Piece) -> bool:
    """Tell whether two pieces meet, have the same reaction, and are both within their data or both not."""
    same_reaction = (below.reactant, below.product) == (above.reactant, above.product)
    return below.high == above.low and same_reaction and bool(below.beyond_data) == bool(above.beyond_data)
