"""The liquid of each element and assessed binary of a database, compared with the solids over T."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.database import Database
from thermoterm.engine.calphad.phase import Phase
from thermoterm.engine.calphad.system import AlloySystem, Conditions, database_phases
from thermoterm.engine.calphad.values import Values
from thermoterm.engine.constants import BAR

_STEP = 100.0  # K
_HOTTEST = 6000.0  # K
_FRACTIONS = np.linspace(0, 1, 101).clip(1e-9, 1 - 1e-9)


class Return(NamedTuple):
    """Something that is absent at `clear_T`, and present at the higher T."""

    phase: str
    clear_T: float
    T: float
    size: float  # J/mol of atoms; the most by which it lowers G at any higher temperature


class Scan(NamedTuple):
    T: Floats
    liquid: str
    gap: Floats  # J/mol; how much G falls when the liquid splits
    solids: list[str]  # at each T, the solid that lies lowest against the liquid
    gain: Floats  # J/mol; by how much it lies below the liquid

    def returning_solid(self, tolerance: float) -> Return | None:
        return self._first_return(self.solids, self.gain, tolerance)

    def inverted_gap(self, tolerance: float) -> Return | None:
        return self._first_return([self.liquid] * len(self.T), self.gap, tolerance)

    def _first_return(self, names: list[str], sizes: Floats, tolerance: float) -> Return | None:
        is_clear = sizes < 1e-6
        returns = np.flatnonzero(np.logical_or.accumulate(is_clear) & (sizes > max(tolerance, 1e-6)))
        if not returns.size:
            return None
        first = returns[0]
        clear = np.flatnonzero(is_clear[:first])[-1]
        return Return(names[first], float(self.T[clear]), float(self.T[first]), float(sizes[first:].max()))


class Melt(NamedTuple):
    elements: tuple[str, ...]
    scan: Scan | None  # None if the liquid is not a simple mixture of the elements

    @property
    def name(self) -> str:
        return "-".join(map(str.capitalize, self.elements))


def scan_melts(database: Database) -> list[Melt]:
    """The elements come first. A binary counts as assessed if a liquid has a parameter for it."""
    systems = {
        tuple(sorted(database.elements_of(name for names in one.constituents for name in names)))
        for name, record in database.phases.items()
        if record.is_liquid and name not in database.rejected
        for one in database.parameters.get(name, ())
    }
    low, high = database.fitted_T
    T = np.arange(max(np.ceil(low / _STEP), 3) * _STEP, min(high, _HOTTEST) + 1, _STEP)
    chosen = sorted((own for own in systems if 0 < len(own) < 3 and len(T)), key=lambda own: (len(own), own))
    return [Melt(elements, _scan(database, elements, T)) for elements in chosen]


def _scan(database: Database, elements: tuple[str, ...], T: Floats) -> Scan | None:
    phases = [phase for phase in database_phases(database, elements)[0] if not phase.is_gas]
    liquids = [phase for phase in phases if phase.is_liquid]
    if len(liquids) != 1 or len(liquids[0].variables) != (2 if len(elements) == 2 else 0):
        return None
    x, G = _liquid_energies(database, liquids[0], T)
    if not np.isfinite(G).all() or (len(x) > 1 and np.ptp(x) < 0.99):
        return None
    hull = np.array([_lower_hull(x, row) for row in G])
    names, gain = [""] * len(T), np.full(len(T), -np.inf)
    if solids := [phase for phase in phases if not phase.is_liquid]:
        system = AlloySystem(database, elements, solids)
        conditions = Conditions(system, T, np.full(len(T), BAR))
        below = np.array([np.interp(system.x[-1], x, row) for row in hull])
        below -= database.R * T[:, None] * conditions.g[conditions.place]
        gain, best = below.max(axis=1), below.argmax(axis=1)
        names = [solids[place].name for place in system.phase_of[best]]
    return Scan(T, liquids[0].name, (G - hull).max(axis=1), names, gain)


def _liquid_energies(database: Database, liquid: Phase, T: Floats) -> tuple[Floats, Floats]:
    """Return rising fractions of the last element, and G per mole of atoms with a row for each T."""
    y = np.array([1 - _FRACTIONS, _FRACTIONS]) if liquid.variables else np.empty((0, 1))
    moles = liquid.moles(y).value
    coefficients = liquid.coefficients(Values(database, T, np.full(len(T), BAR)))
    G = database.R * T[:, None] * liquid.gibbs_table(coefficients, y) / moles.sum(axis=0)
    x = moles[-1] / moles.sum(axis=0)
    return np.sort(x), G[:, np.argsort(x)]


def _lower_hull(x: Floats, G: Floats) -> Floats:
    """Drop the points that lie above their neighbours' chord, until none does."""
    corners, heights = x, G
    while (above := np.flatnonzero(np.diff(np.diff(heights) / np.diff(corners)) < 0) + 1).size:
        corners, heights = np.delete(corners, above), np.delete(heights, above)
    return np.asarray(np.interp(x, corners, heights))
