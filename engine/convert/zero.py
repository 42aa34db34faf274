"""The step between two zeros of enthalpy: the elements at 298.15 K, and at 293.15 K as in TTI."""

from collections.abc import Iterable
from functools import cache

from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.store import catalog
from thermoterm.engine.thermo.substance import Substance

T_TTI = 293.15  # K
DULONG_PETIT = 3 * R * (T_REF - T_TTI)  # J/mol; stands in for an element without data
_ZERO = 10.0  # J/mol; a fit of a reference element misses zero by less


@cache
def element_step(symbol: str) -> float | None:
    """Return H(298.15 K) − H(293.15 K) per mole of atoms, from NASA's record of the reference element."""
    nasa = catalog.open_source("nasa")
    return step_among(symbol, (nasa.substance(e) for e in nasa.entries if e.elements == (symbol,)))


def step_among(symbol: str, substances: Iterable[Substance]) -> float | None:
    for substance in substances:
        alone = list(substance.formula) == [symbol] and substance.covers(T_REF)
        if alone and abs((state := substance.state(T_REF)).H) < _ZERO:
            return (state.H - substance.state(T_TTI, extrapolate=True).H) / substance.formula[symbol]
    return None
