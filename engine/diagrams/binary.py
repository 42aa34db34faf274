"""Two components at 1 bar, as pure condensed phases and one melt.

With u = (μB − μA)/RT, each pure phase is the best of the pure ones over a range of u, and the melt is
unsaturated beside it where f(u) = ln Σ exp(c + d u) ≤ 0. As f is convex, that is one range too. The
phase is stable where the two overlap, and the melt fills the gaps.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import BAR
from thermoterm.engine.diagrams.phase_intervals import PhaseInterval, stretches
from thermoterm.engine.diagrams.pure_phases import PurePhases, ladder, made_of
from thermoterm.engine.equilibrium.solver.stages import Limits
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.equilibrium.states import States, solve_states
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.substance import Substance

MELT = -1  # in place of the index of a pure phase
_NEWTON_STEPS = 200
_TRIED = np.array([0.03, 0.27, 0.51, 0.73, 0.97])  # the x at which other phases are looked for


class Band(NamedTuple):
    """A field within one stretch of T. The melt alone has MELT on both sides."""

    phases: tuple[int, int]
    T: Floats
    left: Floats
    right: Floats


def place_on_join(components: Sequence[Formula], formula: Formula) -> tuple[float, float] | None:
    """Return how many moles of the components a formula holds, and the share of the second."""
    amounts = made_of(components, formula)
    if amounts is None or amounts.min() < 0:
        return None
    return float(amounts.sum()), round(float(amounts[1] / amounts.sum()), 12)


def phases_off_join(components: Sequence[Formula], records: Sequence[Substance], T: float) -> list[str]:
    """Return the solids that the components would rather form, as NaCl and KF form NaF and KCl."""
    if all(place_on_join(components, record.formula) for record in records):
        return []
    elements = list(dict.fromkeys(symbol for formula in components for symbol in formula))
    system = System([Species(record) for record in records], elements, None, extrapolate=False)
    atoms = np.array([[formula.get(symbol, 0.0) for symbol in elements] for formula in components])
    states = States.blank(system, np.full(len(_TRIED), T), np.full(len(_TRIED), BAR))
    solve_states(system, np.column_stack([1 - _TRIED, _TRIED]) @ atoms, states, Limits())
    formed = (records[i] for i in np.flatnonzero((states.moles > 1e-6).any(axis=0)).tolist())
    return [record.name for record in formed if not place_on_join(components, record.formula)]


class Join:
    def __init__(self, components: Sequence[Formula], species: Sequence[Species], extrapolate: bool) -> None:
        self.pure = [one.substance for one in species if one.is_pure]
        self.members = [one for one in species if one.solution]
        self.forms = PurePhases([*self.pure, *self.members], extrapolate)
        records = [*self.pure, *(member.substance for member in self.members)]
        size, x = np.array([place_on_join(components, record.formula) for record in records]).T
        count = len(self.pure)
        self._size, self.x = size[:count], x[:count]
        self._member_size, self.member_x = size[count:], x[count:]

    def name(self, phase: int) -> str:
        return "melt" if phase == MELT else self.pure[phase].name

    def layers(self, span: Span) -> list[list[Band]]:
        """Return the fields from left to right, for each stretch of T from low to high."""
        return [self._bands(stretch) for stretch in stretches(self._flags, *span, self.forms.ends)]

    def bands_at(self, T: float) -> list[Band]:
        at = np.array([T])
        return self._fields(self._flags(at)[0], at, at)

    def _bands(self, stretch: PhaseInterval) -> list[Band]:
        return self._fields(stretch.flags, *stretch.samples())

    def _fields(self, flags: Flags, T: Floats, inner: Floats) -> list[Band]:
        stable, melt_left, melt_right = flags.reshape(3, -1)
        _, _, liquidus = self._solve(inner)
        # From left to right: each phase, with the x at which it starts and ends.
        row: list[tuple[int, Floats, Floats]] = []
        melt_start = np.full(len(T), self.member_x.min())
        for i in sorted(np.flatnonzero(stable).tolist(), key=self.x.__getitem__):
            row += [(MELT, melt_start, liquidus[0, :, i])] * bool(melt_left[i])
            upright = np.full(len(T), self.x[i])
            row.append((i, upright, upright))
            melt_start = liquidus[1, :, i]
        if not row or melt_right[row[-1][0]]:
            row.append((MELT, melt_start, np.full(len(T), self.member_x.max())))
        bands = [Band((MELT, MELT), T, start, end) for phase, start, end in row if phase == MELT]
        bands += [Band((a[0], b[0]), T, a[2], b[1]) for a, b in pairwise(row)]
        return sorted(bands, key=lambda band: float(np.mean(band.left + band.right)))

    def _flags(self, T: Floats) -> Flags:
        stable, bounded, _ = self._solve(T)
        return np.hstack([stable, *(stable & bounded)])

    def _solve(self, T: Floats) -> tuple[Flags, Flags, Floats]:
        """Return which pure phases are stable and, for each side, whether the melt lies there, at what x."""
        g, members = np.split(self.forms.g(T), [len(self.pure)], axis=1)
        g = g / self._size
        low, high = ladder(g, self.x)
        rows, columns = np.nonzero(low < high)
        c = self._member_size * g[rows, columns, None] - members[rows]
        d = self._member_size * (self.member_x - self.x[columns, None])
        u = np.stack([np.full(g.shape, np.inf), np.full(g.shape, -np.inf)])
        u[:, rows, columns] = -_last_root(c, -d), _last_root(c, d)
        own = u[:, rows, columns, None]
        amounts = self._member_size * np.exp(np.minimum(c + d * np.where(np.isfinite(own), own, 0.0), 0.0))
        liquidus = np.stack([np.broadcast_to(self.x, g.shape)] * 2)
        x = amounts @ self.member_x / (amounts.sum(axis=2) + 1e-300)
        liquidus[:, rows, columns] = np.where(np.isfinite(own[..., 0]), x, self.x[columns])
        stable = np.maximum(low, u[0]) < np.minimum(high, u[1])
        return stable, np.stack([u[0] > low, u[1] < high]), liquidus


def _last_root(c: Floats, d: Floats) -> Floats:
    """Return the greatest u at which Σ exp(c + d u) ≤ 1 for each row; −inf if there is none."""
    u: Floats = np.where(d > 0, -c / np.where(d > 0, d, 1.0), np.inf).min(axis=1)
    u[np.where(d == 0, np.exp(np.minimum(c, 1.0)), 0.0).sum(axis=1) >= 1] = -np.inf
    rows = np.flatnonzero(np.isfinite(u))
    # From the right of a convex function's root, Newton's steps never overshoot.
    for _ in range(_NEWTON_STEPS):
        z = c[rows] + d[rows] * u[rows, None]
        f = np.logaddexp.reduce(z, axis=1)
        slope = (np.exp(z - f[:, None]) * d[rows]).sum(axis=1)
        going = f > 1e-13 * (1 + np.abs(c[rows]).max(axis=1) / 100)
        u[rows[going & (slope <= 1e-200)]] = -np.inf
        going &= slope > 1e-200
        rows = rows[going]
        if not len(rows):
            break
        u[rows] -= f[going] / slope[going]
    return u
