"""A balanced reaction and its standard functions, by Hess's law."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.chemistry.balance import Balancer
from thermoterm.engine.chemistry.equation import format_equation, parse_equation, read_terms
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.errors import RangeError
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.roots import bisect_change

_SAMPLES = 100  # a change of sign is looked for between so many temperatures, and at each transition
_JUMP = 0.05  # of RT; a larger step in ΔG is a break in the data, not a crossing


class ReactionState(NamedTuple):
    """Per mole of reaction as written, at 1 bar, in J and K."""

    T: float
    dCp: float
    dH: float
    dS: float
    extrapolated: bool

    @property
    def dG(self) -> float:
        return self.dH - self.T * self.dS

    @property
    def log10K(self) -> float:
        """The logarithm, because K itself can overflow a float for a combustion."""
        return -self.dG / (R * self.T * math.log(10))


@dataclass(frozen=True)
class Reaction:
    terms: list[tuple[Material, Fraction]]  # reactants have negative coefficients
    note: str = ""  # what was done to the typed coefficients

    def equation(self, low: float = T_REF, high: float = T_REF) -> str:
        """Name the record where one serves from `low` to `high`, and otherwise keep what was typed."""

        def name(material: Material) -> str:
            used = material.used(low, high)
            return used[0].substance.name if len(used) == 1 else material.name

        return format_equation((name(material), nu) for material, nu in self.terms)

    @property
    def validity(self) -> Span:
        """The temperatures between which every substance has data."""
        starts = max((m for m, _ in self.terms), key=lambda material: material.spans[0][0])
        ends = min((m for m, _ in self.terms), key=lambda material: material.spans[-1][1])
        low, high = starts.spans[0][0], ends.spans[-1][1]
        if low > high:
            raise RangeError(
                f"The data for {ends.name} end at {high:g} K, and those for {starts.name} start "
                f"at {low:g} K. Give a temperature."
            )
        return low, high

    @property
    def notes(self) -> list[str]:
        return [*filter(None, [self.note]), *(note for material, _ in self.terms for note in material.notes)]

    @property
    def reactant_mass(self) -> float:
        """In kg per mole of reaction."""
        return sum(-float(nu) * material.molar_mass for material, nu in self.terms if nu < 0)

    def at(self, T: float, above: bool = False) -> ReactionState:
        states = [(float(nu), material.state(T, above)) for material, nu in self.terms]
        return ReactionState(
            T,
            sum(nu * state.Cp for nu, state in states),
            sum(nu * state.H for nu, state in states),
            sum(nu * state.S for nu, state in states),
            any(state.extrapolated for _, state in states),
        )

    def transitions(self, low: float, high: float) -> list[tuple[float, Material]]:
        found = [(T, m) for m, _ in self.terms for T in m.transitions if low < T < high]
        return sorted(found, key=lambda pair: pair[0])

    def crossings(self, low: float, high: float) -> list[float]:
        """Return the temperatures between `low` and `high` where ΔG passes through 0."""
        grid = {low, high, *(low * (high / low) ** (i / _SAMPLES) for i in range(1, _SAMPLES))}
        grid.update(T for T, _ in self.transitions(low, high))
        signs = [(T, self._sign(T)) for T in sorted(grid)]
        pairs = pairwise((T, sign) for T, sign in signs if sign)
        roots = (self._root(below, above) for (below, a), (above, b) in pairs if a != b)
        return [T for T in roots if T is not None]

    def _sign(self, T: float) -> int:
        """0 where there are no data, or ΔG is 0 to rounding, as between a form and itself."""
        try:
            dG = self.at(T).dG
        except RangeError:
            return 0
        return (dG > 1e-7) - (dG < -1e-7)

    def _root(self, below: float, above: float) -> float | None:
        first = self._sign(below)
        T = bisect_change(lambda T: self._sign(T) == first, below, above)
        try:
            return T if abs(self.at(T).dG) < _JUMP * R * T else None
        except RangeError:
            return None


def read_reaction(text: str, store: Store, extrapolate: bool = False) -> Reaction:
    """Look up and balance a typed equation, keeping its coefficients if they balance."""

    def usable(name: str) -> Material:
        material = store.material(name, extrapolate)
        material.require_absolute_enthalpy()
        material.at_room_temperature.require_curve()
        return material

    terms = parse_equation(text)
    materials = read_terms(text, terms, usable)
    coefficients, note = Balancer(text, terms, [m.formula for m in materials]).keeping_typed()
    signed = [nu * term.side for nu, term in zip(coefficients, terms, strict=True)]
    return Reaction(list(zip(materials, signed, strict=True)), note)
