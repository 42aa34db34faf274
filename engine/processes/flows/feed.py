"""What flows: a prepared problem, and the feed of each case."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.equilibrium.fuels.ratios import MixtureRatios
from thermoterm.engine.equilibrium.problem import Conditions, EquilibriumProblem
from thermoterm.engine.errors import InputError

if TYPE_CHECKING:
    from thermoterm.engine.store.store import Store


@dataclass(frozen=True)
class FlowFeed:
    store: Store
    problem: EquilibriumProblem
    conditions: Conditions

    def __len__(self) -> int:
        return len(self.conditions.T)

    def ratio(self, kind: str) -> Floats:
        """Return "of" or "phi" for each case; NaN if the feed is not a fuel and an oxidiser."""
        roles = self.problem.definition.roles
        if not any(roles):
            return np.full(len(self), np.nan)
        formulas = [one.formula for one in self.problem.ingredients]
        return MixtureRatios(formulas, roles).ratio(self.conditions.amounts, kind)


def is_blend(feed: bool, fuel: bool, oxidiser: bool, ratio: bool, in_air: bool) -> bool:
    """From which inputs are given, tell whether the feed is a fuel and an oxidiser in some ratio.

    A fuel that is given alone is a monopropellant, unless it would burn `in_air`.
    """
    if feed and (fuel or oxidiser or ratio):
        raise InputError("Give either a feed, or a fuel with its oxidiser and mixture ratio; not both.")
    if not (feed or fuel):
        raise InputError("Give a fuel with its oxidiser and mixture ratio, or a feed such as H2=2 O2=1.")
    if ratio and not (oxidiser or in_air):
        raise InputError("A mixture ratio needs an oxidiser, such as O2(L).")
    if fuel and not ratio and (oxidiser or in_air):
        raise InputError("Give the mixture ratio, as O/F by mass or as φ.")
    return ratio
