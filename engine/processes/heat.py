"""A heat balance: streams of pure substances at 1 bar, with no heats of mixing."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.equilibrium.feed import Ingredient, feed_state
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.store.property_table import both_sides
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.roots import bisect_change
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin

_BALANCE_TOLERANCE = 1e-4  # of an element's amount, as typed amounts are rounded
_EXTRAPOLATED_SPAN = (1.0, 20_000.0)  # K
_AT_LIMIT = 1e-6  # K; an adiabatic temperature so little beyond the end of the data counts as on it


class Stream(NamedTuple):
    """An amount of one substance, in its stable form at T."""

    ingredient: Ingredient
    moles: float
    T: float

    @property
    def material(self) -> Material:
        assert self.ingredient.material
        return self.ingredient.material

    @property
    def substance(self) -> Substance:
        """The record that serves at T. Raises RangeError if there is none."""
        return self.ingredient.assigned or self.material.substance_at(self.T)

    @property
    def mass(self) -> float:
        return self.moles * self.ingredient.formula.molar_mass

    @property
    def H(self) -> float:
        amount, T = np.array([[self.moles]]), np.array([[self.T]])
        return float(feed_state([self.ingredient], amount, T, np.array([BAR])).H[0])

    @property
    def heat_content(self) -> float:
        """H − H(298.15 K), with the heat of any change of phase; NaN if there are no data at 298.15 K."""
        if self.ingredient.assigned:
            return math.nan
        try:
            return self.H - self._replace(T=T_REF).H
        except RangeError:
            return math.nan

    @property
    def extrapolated(self) -> bool:
        return not self.ingredient.assigned and self.material.state(self.T).extrapolated

    @property
    def estimated(self) -> bool:
        return bool(self.substance.is_estimated_at(self.T))


class ElementBalance(NamedTuple):
    element: str
    moles_in: float
    moles_out: float

    @property
    def balanced(self) -> bool:
        larger = max(abs(self.moles_in), abs(self.moles_out))
        return abs(self.moles_out - self.moles_in) <= _BALANCE_TOLERANCE * larger + 1e-30


@dataclass(frozen=True)
class HeatBalance:
    inputs: list[Stream]
    outputs: list[Stream]
    loss: float  # J, to the surroundings
    notes: Sequence[str] = ()  # on how the input was read

    @property
    def streams(self) -> list[Stream]:
        return [*self.inputs, *self.outputs]

    @property
    def available_enthalpy(self) -> float:
        """What the outputs would hold if no heat were supplied."""
        return sum(stream.H for stream in self.inputs) - self.loss

    @property
    def heat_required(self) -> float:
        """Negative if heat is given off."""
        return sum(stream.H for stream in self.outputs) - self.available_enthalpy

    @property
    def elements(self) -> list[ElementBalance]:
        totals: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for side, streams in enumerate((self.inputs, self.outputs)):
            for stream in streams:
                for symbol, count in stream.ingredient.formula.items():
                    totals[symbol][side] += count * stream.moles
        return [ElementBalance(symbol, *amounts) for symbol, amounts in totals.items()]


class AdiabaticState(NamedTuple):
    """The outputs when no heat is supplied. On a plateau, they are part of the way through a transition."""

    T: float
    transforming: Sequence[Material] = ()
    share: float = 0.0  # of the transforming materials that is in the hotter form


class HeatCurve(NamedTuple):
    """The heat required to bring all the outputs to each T; NaN where one has no data."""

    T: list[float]
    heat: list[float]
    extrapolated: list[bool]


class Products:
    """The outputs of a heat balance, all at one temperature and each in its stable form there."""

    def __init__(self, outputs: Sequence[Stream]) -> None:
        self.streams = [stream for stream in outputs if stream.moles]
        for stream in self.streams:
            if record := stream.ingredient.assigned:
                raise InputError(Note("{} has an enthalpy for {}.", record.name, record.validity))
        self.materials = [stream.material for stream in self.streams]

    @property
    def span(self) -> Span:
        """The range in which every output has data. Raises RangeError if there is none."""
        if all(material.extrapolate for material in self.materials):
            return _EXTRAPOLATED_SPAN
        low = max(material.usable_spans[0][0] for material in self.materials)
        high = min(material.spans[-1][1] for material in self.materials)
        if low >= high:
            raise RangeError("The data of the outputs have no range of temperature in common.")
        return low, high

    @property
    def transitions(self) -> list[tuple[float, Material]]:
        found = [(T, material) for material in self.materials for T in material.transitions]
        return sorted(found, key=lambda transition: transition[0])

    def H(self, T: float, above: bool = False) -> float:
        """Return the total enthalpy. At a transition, `above` chooses the hotter form."""
        return sum(stream.moles * stream.material.state(T, above).H for stream in self.streams)

    def heat_curve(self, temperatures: list[float], available_enthalpy: float) -> HeatCurve:
        """Return the heat required at rising temperatures, and on both sides of each transition."""
        transitions = [T for T, _ in self.transitions if temperatures[0] < T < temperatures[-1]]
        curve = HeatCurve([], [], [])
        for T, above in both_sides(temperatures, transitions):
            try:
                heat = self.H(T, above) - available_enthalpy
                extrapolated = any(material.state(T, above).extrapolated for material in self.materials)
            except RangeError:
                heat, extrapolated = math.nan, False
            curve.T.append(T)
            curve.heat.append(heat)
            curve.extrapolated.append(extrapolated)
        return curve

    def state_with_enthalpy(self, H: float) -> AdiabaticState:
        """Return the state in which the outputs hold the enthalpy H."""
        low, high = self.span
        if self.H(low) - H > self._tolerance(low):
            raise self._out_of_range("below", low)
        if H - self.H(high) > self._tolerance(high):
            raise self._out_of_range("above", high)
        # Narrow the range to one smooth interval first, so that the bisection cannot stray into a gap in
        # the data that does not hold the answer.
        for T in self._breaks(low, high):
            try:
                H_below, H_above = self.H(T), self.H(T, above=True)
            except RangeError:
                continue
            if H_below < H < H_above:
                transforming = [material for at, material in self.transitions if at == T]
                return AdiabaticState(T, transforming, (H - H_below) / (H_above - H_below))
            if H_below >= H:
                high = T
                break
            low = T
        return AdiabaticState(bisect_change(lambda T: self.H(T) < H, low, high))

    def _breaks(self, low: float, high: float) -> list[float]:
        """Return the transitions, and the ends of gaps in the data, between two temperatures."""
        breaks = {T for T, _ in self.transitions}
        for material in self.materials:
            breaks.update(T for span in material.spans for T in span)
        return sorted(T for T in breaks if low < T < high)

    def _tolerance(self, T: float) -> float:
        """Return the enthalpy that moves the outputs by a negligible temperature."""
        return _AT_LIMIT * sum(stream.moles * stream.material.state(T).Cp for stream in self.streams)

    def _out_of_range(self, side: str, T: float) -> RangeError:
        ending = [
            m.substance_at(T).name for m in self.materials if T in (m.usable_spans[0][0], m.spans[-1][1])
        ]
        if ending:
            limit = f"where the data for {', '.join(dict.fromkeys(ending))} end"
        else:
            limit = "the limit of the search"
        return RangeError(Note("It lies {} {}, {}.", side, kelvin(T), limit))
