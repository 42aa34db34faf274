"""A heat balance: streams of pure substances at 1 bar, with no heats of mixing."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.equilibrium.feed import Ingredient, feed_state
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.roots import bisect_change

BALANCED = 1e-4  # of an element's amount; typed amounts are rounded
_EXTRAPOLATED_SPAN = (1.0, 20_000.0)  # K
_MET = 1e-6  # K; a miss of less than the heat for this is no miss


class Stream(NamedTuple):
    ingredient: Ingredient
    moles: float
    T: float

    @property
    def material(self) -> Material:
        assert self.ingredient.material
        return self.ingredient.material

    @property
    def form(self) -> str:
        return (self.ingredient.assigned or self.material.substance_at(self.T)).name

    @property
    def mass(self) -> float:
        return self.moles * self.ingredient.formula.molar_mass

    @property
    def H(self) -> float:
        amount, T = np.array([[self.moles]]), np.array([[self.T]])
        return float(feed_state([self.ingredient], amount, T, np.array([BAR])).H[0])

    @property
    def sensible(self) -> float:
        """The heat that brings it here from 298.15 K, through any changes of phase; NaN without data."""
        try:
            return math.nan if self.ingredient.assigned else self.H - self._replace(T=T_REF).H
        except RangeError:
            return math.nan

    @property
    def extrapolated(self) -> bool:
        return not self.ingredient.assigned and self.material.state(self.T).extrapolated


class ElementBalance(NamedTuple):
    element: str
    fed: float
    taken: float

    @property
    def balanced(self) -> bool:
        return abs(self.taken - self.fed) <= BALANCED * max(abs(self.fed), abs(self.taken)) + 1e-30


class Adiabatic(NamedTuple):
    T: float
    changing: Sequence[Material] = ()  # on a plateau, what is part of the way through a transition
    share: float = 0.0  # of that, how much has the upper form


def element_balances(inputs: Sequence[Stream], outputs: Sequence[Stream]) -> list[ElementBalance]:
    totals: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, streams in enumerate((inputs, outputs)):
        for stream in streams:
            for symbol, count in stream.ingredient.formula.items():
                totals[symbol][side] += count * stream.moles
    return [ElementBalance(symbol, *amounts) for symbol, amounts in totals.items()]


class Products:
    """The outputs, all at one temperature and each in its stable form there."""

    def __init__(self, outputs: Sequence[Stream]) -> None:
        self.streams = [stream for stream in outputs if stream.moles]
        for stream in self.streams:
            if record := stream.ingredient.assigned:
                raise InputError(f"{record.name} has an enthalpy for {record.validity}.")
        self.materials = [stream.material for stream in self.streams]

    @property
    def span(self) -> Span:
        if all(material.extrapolate for material in self.materials):
            return _EXTRAPOLATED_SPAN
        low, high = max(m.spans[0][0] for m in self.materials), min(m.spans[-1][1] for m in self.materials)
        if low >= high:
            raise RangeError("The data of the outputs have no range of temperature in common.")
        return low, high

    @property
    def transitions(self) -> list[tuple[float, Material]]:
        return sorted(((T, m) for m in self.materials for T in m.transitions), key=lambda pair: pair[0])

    def H(self, T: float, above: bool = False) -> float:
        return sum(stream.moles * stream.material.state(T, above).H for stream in self.streams)

    def reaching(self, H: float) -> Adiabatic:
        """Return the temperature at which the outputs hold the enthalpy H."""
        low, high = self.span
        for T, beyond, side in ((low, self.H(low) - H, "below"), (high, H - self.H(high), "above")):
            if beyond > self._slack(T):
                ending = [
                    m.substance_at(T).name for m in self.materials if T in (m.spans[0][0], m.spans[-1][1])
                ]
                limit = (
                    f"where the data for {', '.join(dict.fromkeys(ending))} end"
                    if ending
                    else "the limit of the search"
                )
                raise RangeError(f"It lies {side} {T:g} K, {limit}.")
        # Going from step to step never asks for a temperature in a gap that the answer is not in.
        ends = {T for material in self.materials for span in material.spans for T in span}
        for T in sorted(
            {T for T in ends if low < T < high} | {T for T, _ in self.transitions if low < T < high}
        ):
            try:
                below, above = self.H(T), self.H(T, above=True)
            except RangeError:
                continue
            if below < H < above:
                return Adiabatic(
                    T, [m for at, m in self.transitions if at == T], (H - below) / (above - below)
                )
            if below >= H:
                high = T
                break
            low = T
        return Adiabatic(bisect_change(lambda T: self.H(T) < H, low, high))

    def _slack(self, T: float) -> float:
        return _MET * sum(stream.moles * stream.material.state(T).Cp for stream in self.streams)
