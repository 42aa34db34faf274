"""A balanced reaction and its standard functions, by Hess's law."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from thermoterm.engine.chemistry.equation import format_equation
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import FARADAY, T_REF, R
from thermoterm.engine.errors import RangeError
from thermoterm.engine.thermo.ambient import ambient_notes
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.portions import whole_of
from thermoterm.engine.thermo.roots import bisect_change
from thermoterm.engine.thermo.solute_notes import solute_notes
from thermoterm.engine.units.notes import Note, kelvin

_SAMPLES = 100  # temperatures at which the sign of ΔG is tested, besides the transitions
_LONGEST_FRACTION = 100  # a coefficient with a larger denominator is written as a decimal
_DATA_BREAK = 0.05  # of RT; a larger step in ΔG is a break in the data, not a crossing
_ZERO_DG = 1e-7  # J/mol; a smaller ΔG is rounding error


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
    remarks: Sequence[str] = ()  # what was assumed of the typed names
    doubts: Sequence[str] = ()  # where those may mean something else

    @property
    def electrons(self) -> float:
        """The coefficient of e- in a half-reaction in water, negative for a reduction; otherwise 0."""
        return sum(float(nu) for m, nu in self.terms if m.substances[0].is_solute and not m.formula.atoms)

    def potential(self, dG: float) -> float:
        """Return a half-reaction's E° in volts: the reduction potential, whichever way it is written."""
        return dG / (self.electrons * FARADAY) + 0.0 if self.electrons else math.nan

    def equation(self, low: float = T_REF, high: float = T_REF) -> str:
        """Write the equation for the temperatures from `low` to `high`.

        A substance that keeps one phase there gets that record's name; any other keeps its typed name.
        """

        def term(material: Material, nu: Fraction) -> tuple[str, Fraction]:
            first, *more = material.used(low, high)
            record, share = whole_of(first.substance)
            name, moles = (material.name, nu) if more else (record.name, nu * share)
            if more and material.typed_formula != material.formula:
                name = split_name(record.name).stem  # the coefficient is for wüstite, not for FeO
            is_long = moles.denominator > _LONGEST_FRACTION and abs(moles) > 1e-4
            return name, round(moles, 4) if is_long else moles

        return format_equation(term(material, Fraction(nu)) for material, nu in self.terms)

    @property
    def validity(self) -> Span:
        """The temperatures between which every substance has data."""
        materials = [material for material, _ in self.terms]
        starts_last = max(materials, key=lambda material: material.spans[0][0])
        ends_first = min(materials, key=lambda material: material.spans[-1][1])
        low, high = starts_last.spans[0][0], ends_first.spans[-1][1]
        if low > high:
            template = "The data for {} end at {}, and those for {} start at {}. Give a temperature."
            raise RangeError(Note(template, ends_first.name, kelvin(high), starts_last.name, kelvin(low)))
        return low, high

    @property
    def notes(self) -> list[str]:
        notes = [self.note, *self.remarks] if self.note else [*self.remarks]
        for material, _ in self.terms:
            notes += material.notes
        return notes

    def notes_at(self, low: float, high: float) -> list[str]:
        """Return the notes that hold between two temperatures."""
        carried = [name for material, _ in self.terms for name in material.ambient_records(low, high)]
        solutes = solute_notes([material.substances[0] for material, _ in self.terms], high)
        if self.electrons:
            solutes.append(
                "E° is the reduction potential against the hydrogen electrode at each temperature."
            )
        notes = [self.note] if self.note else []
        for material, _ in self.terms:
            notes += material.notes_of_used(low, high)
        return [*notes, *ambient_notes(carried), *solutes]

    def warnings(self, low: float, high: float) -> list[str]:
        """Return the reasons to doubt the results between two temperatures."""
        materials = [material for material, _ in self.terms]
        warnings = [warning for material in materials for warning in material.warnings(low, high)]
        for material in materials:
            for substance in material.extrapolated_records(low, high):
                template = "{} is extrapolated, with Cp held, beyond {}."
                warnings.append(Note(template, substance.name, substance.validity))
        ions = [material.substances[0] for material in materials if material.formula.charge]
        if len({ion.is_solute for ion in ions}) > 1:
            warnings.append(
                "Aqueous ions are on the scale of H+(aq), and other ions and e- on that of the electron gas, "
                "so the values of a reaction that mixes them are not physical."
            )
        return [*self.doubts, *warnings]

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
        """Return each phase transition between two temperatures, with the substance that undergoes it."""
        found = [(T, m) for m, _ in self.terms for T in m.transitions if low < T < high]
        return sorted(found, key=lambda pair: pair[0])

    def crossings(self, low: float, high: float) -> list[float]:
        """Return the temperatures between `low` and `high` where ΔG passes through 0."""
        grid = {low, high, *(low * (high / low) ** (i / _SAMPLES) for i in range(1, _SAMPLES))}
        grid.update(T for T, _ in self.transitions(low, high))
        signs = [(T, sign) for T in sorted(grid) if (sign := self._sign(T))]
        crossings = []
        for (below, sign_below), (above, sign_above) in pairwise(signs):
            if sign_below != sign_above and (T := self._root(below, above)) is not None:
                crossings.append(T)
        return crossings

    def _sign(self, T: float) -> int:
        """Return the sign of ΔG; 0 where there are no data, or where both sides are the same substance."""
        try:
            dG = self.at(T).dG
        except RangeError:
            return 0
        if dG > _ZERO_DG:
            return 1
        return -1 if dG < -_ZERO_DG else 0

    def _root(self, below: float, above: float) -> float | None:
        first = self._sign(below)
        T = bisect_change(lambda T: self._sign(T) == first, below, above)
        try:
            return T if abs(self.at(T).dG) < _DATA_BREAK * R * T else None
        except RangeError:
            return None
