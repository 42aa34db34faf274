"""The oxidation state of each element in a formula, as a chemist would assign it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product

from thermoterm.engine.chemistry.elements import ELECTRON, elements
from thermoterm.engine.doubts.coverage import is_metal
from thermoterm.engine.thermo.substance import Substance

Counts = Mapping[str, float]
States = dict[tuple[str, float], float]  # the atoms of each element in each state

_INVARIABLE = {"H": 1, "O": -2, "F": -1, "Al": 3, ELECTRON: 1}  # an electron's count is minus the charge
_HALOGEN = (-1, 7, 5, 1, 3)
# In a compound with another variable element, the first of these that balances the charge is taken.
_NON_METALS = {
    "C": (4,),
    "N": (-3, 5, 3),
    "S": (6, -2, 4, -1, 2),
    "P": (5, 3, 1),
    "Cl": _HALOGEN,
    "Br": _HALOGEN,
    "I": _HALOGEN,
}
_ANY_METAL = tuple(range(1, 8))


def invariable_state(symbol: str) -> int | None:
    """Return the one state that an element has in its compounds beside water, if it has only one."""
    if symbol in _INVARIABLE:
        return _INVARIABLE[symbol]
    group = elements()[symbol].group
    return group if group in (1, 2) else None


class OxidationStates:
    """Assigns states. The simple `solutes`, such as Fe+2 and FeO2-, show which states each metal has."""

    def __init__(self, solutes: Iterable[Substance]) -> None:
        seen: dict[str, list[float]] = defaultdict(list)
        for record in solutes:
            variable, left = _split(record.formula)
            if len(variable) == 1:
                ((symbol, count),) = variable.items()
                seen[symbol].append(left / count)
        self._choices = {
            symbol: tuple(range(math.floor(min(states)), math.ceil(max(states)) + 1))
            for symbol, states in seen.items()
        } | _NON_METALS

    def is_variable(self, symbol: str) -> bool:
        """Tell whether an element changes its state among the solutes."""
        return len(self._choices.get(symbol, ())) > 1

    def of(self, formula: Counts, usual_only: bool = False) -> States | None:
        """Return the states of the variable elements; None if no usual ones balance the charge.

        Unless `usual_only`, a lone variable element takes whatever state balances it.
        """
        variable, left = _split(formula)
        if not variable:
            return None if usual_only and left else {}
        if len(variable) == 1 and not usual_only:
            ((symbol, count),) = variable.items()
            return _alone(symbol, count, left / count, formula)
        if len(variable) == len(formula) > 1 and all(map(is_metal, variable)):
            return {(symbol, 0.0): count for symbol, count in variable.items()}
        symbols = sorted(variable, key=lambda symbol: symbol not in _NON_METALS)
        for states in product(*(self._choices.get(symbol, _ANY_METAL) for symbol in symbols)):
            assigned: States = {pair: variable[pair[0]] for pair in zip(symbols, states, strict=True)}
            if abs(sum(state * count for (_, state), count in assigned.items()) - left) < 1e-6:
                return assigned
        return None


def _split(formula: Counts) -> tuple[dict[str, float], float]:
    """Return the variable elements, and the sum that their states must have."""
    variable, left = {}, 0.0
    for symbol, count in formula.items():
        if (state := invariable_state(symbol)) is not None:
            left -= state * count
        elif count:
            variable[symbol] = count
    return variable, left


def _alone(symbol: str, count: float, state: float, formula: Counts) -> States:
    """A mean state may be two: Fe3O4 has Fe(II) and Fe(III), and Cl2 gives chloride and hypochlorite."""
    state = round(state, 9) + 0.0
    if symbol == "N" and state == 1 and formula.get("H", 0) >= 2 * count and formula.get("O", 0) > count:
        return {(symbol, -3): count / 2, (symbol, 5): count / 2}  # ammonium nitrate
    if _NON_METALS.get(symbol) == _HALOGEN and state == 0:
        return {(symbol, -1): count / 2, (symbol, 1): count / 2}
    if is_metal(symbol) and (share := state % 1):
        upper = round(count * share, 6)
        return {(symbol, math.floor(state)): count - upper, (symbol, math.ceil(state)): upper}
    return {(symbol, state): count}
