"""What the gases of a feed bring beyond their ideal H, S and V."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.feed import FeedState, Ingredient
from thermoterm.engine.equilibrium.phases.real_gas import RealGas

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.definition import ProblemDefinition
    from thermoterm.engine.store.store import Store
    from thermoterm.engine.thermo.substance import Substance


@dataclass
class RealFeed:
    places: list[int]  # of the ingredients that have a gas record
    gas_from: Floats  # the T above which each is a gas at 1 bar; below it, it has a condensed record
    gas: RealGas

    @classmethod
    def of(cls, ingredients: Sequence[Ingredient], definition: ProblemDefinition, store: Store) -> RealFeed:
        places, lowest = [], []
        records: list[Substance] = []
        for place, ingredient in enumerate(ingredients):
            segments = ingredient.material.segments if ingredient.material else []
            if gases := [segment for segment in segments if segment.substance.is_gas]:
                places.append(place)
                records.append(gases[0].substance)
                lowest.append(0.0 if gases[0] is segments[0] else gases[0].Tmin)
        return cls(places, np.array(lowest), RealGas.of(definition.gas, records, definition.kij, store))

    def corrected(self, ideal: FeedState, amounts: Floats, T: Floats, P: Floats) -> FeedState:
        """Add the departures. Gases that enter at one temperature are a mixture; others enter pure."""
        T = T[:, self.places]
        moles = amounts[:, self.places] * (self.gas_from < T)
        added = np.zeros((3, len(P)))
        for column in range(len(self.places)):
            together = moles * (T[:, column, None] == T)
            total = together.sum(axis=1)
            rows = total > 0
            if rows.any():
                excess = self.gas.stable_excess(T[rows, column], P[rows], together[rows] / total[rows, None])
                added[:, rows] += total[rows] * np.array(excess)
            moles = moles - together
        H, S, V = added
        return ideal._replace(H=ideal.H + H, S=ideal.S + S, U=ideal.U + H - P * V, V=ideal.V + V)
