"""The quick way to solve a solution with no gas: Newton's method on all the points that have the same solids.

The components are water, the solids that are present and the major solutes. Each solute has

    ln m = ν·v + ν_w ln a(H2O) − Δg + A ln 10 z² d(I)

where v is ln of the activity of each major solute. A balance is written as ln P = ln Q, with its positive
terms in P and its negative terms in Q. That is nearly linear in v, so no guess is needed. ln I is one more
unknown; the mass and activity of water hardly move, and follow an iteration behind.

An answer counts only if its certificate holds. Arrays have a column for each point.
"""

from __future__ import annotations

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, row_max
from thermoterm.engine.equilibrium.aqueous.davies import Strength, davies_d, log_water_activity, slope_of
from thermoterm.engine.equilibrium.held.families import major_species
from thermoterm.engine.equilibrium.point_states import PointGroup, PointStates, Status, feed_groups
from thermoterm.engine.equilibrium.solver.dual import UNAVAILABLE, PointInputs
from thermoterm.engine.equilibrium.solver.newton import NewtonResult
from thermoterm.engine.equilibrium.solver.simplex import ROUNDING, cheapest_basis
from thermoterm.engine.equilibrium.solver.stages import Stage
from thermoterm.engine.equilibrium.solver.warm_start import eliminate, in_terms_of
from thermoterm.engine.equilibrium.system import Subsystem, System
from thermoterm.engine.thermo import water

MOST_ITERATIONS = 30
MOST_FAMILIES = 24  # for one feed; the general solver takes the points that are left
MOST_CHANGES = 6  # of the solids at one point
MARGIN = 0.1  # of the certificate's tolerances; the rest is for the last change in ln γ
_STEP_TOLERANCE = 1e-6  # which leaves an error of about its square
_WATER_TOLERANCE = 1e-9
_LONGEST_STEP = 12.0
_DILUTION = 5.0  # in ln m; at 1 mol/kg ion pairs would seem the major solutes, and make a poor basis
_TINY = 1e-280


def speciate(system: System, b: Floats, states: PointStates, limit: int) -> None:
    """Solve those of the blank `states` that this method can. The others are left unsolved."""
    for rows, subsystem in feed_groups(system, b, states):
        rows = rows[states.status[rows] == Status.NOT_CONVERGED]
        if len(rows) and system.water[1].start in subsystem.columns:
            _Points(system, subsystem, b, rows, states, min(limit, MOST_ITERATIONS)).solve()


class _Points:
    """Points that share a subsystem. They are sorted into families as their solids become known."""

    def __init__(
        self, system: System, subsystem: Subsystem, b: Floats, rows: Indices, states: PointStates, limit: int
    ) -> None:
        self.system, self.subsystem, self.rows, self.states = system, subsystem, rows, states
        self.all_b, self.b, self.limit = b, b[rows][:, subsystem.rows], limit
        self.layout, (self.model, columns) = subsystem.layout, system.water
        first, stop = np.searchsorted(subsystem.columns, [columns.start, columns.stop]).tolist()
        self.water, self.solutes = first, slice(first + 1, stop)
        self.z = self.model.z[subsystem.columns[self.solutes] - columns.start]
        g = system.functions.at("g", states.T[rows], states.P[rows]) + states.log_gamma[rows]
        self.g = subsystem.layout_g(g[:, subsystem.columns])
        self.molal_g = self.g.T.copy()
        self.molal_g[self.solutes] += np.log(water.MOLAR_MASS)
        self.slope = slope_of(states.T[rows])

    def solve(self) -> None:
        waiting = [(np.arange(len(self.rows)), self._first_basis(len(self.rows) // 2), 0)]
        for _ in range(MOST_FAMILIES):
            if not waiting:
                return
            waiting.sort(key=lambda family: len(family[0]))
            points, majors, changes = waiting.pop()
            if majors is None or self.water not in majors:
                continue
            family = _Family(self, majors, points)
            family.iterate()
            left = ~self._certify(points, family)
            if left.any() and changes < MOST_CHANGES:
                waiting += [(*one, changes + 1) for one in self._regrouped(points, family, left, changes)]

    def _first_basis(self, point: int) -> Indices | None:
        """Return the cheapest basis of water, solutes and any supplies of what is fixed."""
        layout, g = self.layout, np.full((1, self.g.shape[1]), UNAVAILABLE)
        allowed = np.arange(self.water, self.solutes.stop)
        is_supply = (self.subsystem.columns[self.subsystem.polymorphs] >= self.system.first_supply).any(
            axis=1
        )
        allowed = np.append(allowed, layout.members + np.flatnonzero(is_supply))
        g[0, allowed] = self.g[point, allowed]
        g[0, self.solutes] -= _DILUTION
        columns = cheapest_basis(layout, PointInputs(g, self.b[point : point + 1])).columns[0]
        return np.sort(columns) if columns.min() >= 0 else None

    def _certify(self, points: Indices, family: _Family) -> Flags:
        """Store the family's answers, and flag those that hold with ln γ from their own amounts."""
        states, rows, columns = self.states, self.rows[points], self.system.water[1]
        result, slope = family.result(), self.slope[points]
        if not result.converged.any():
            return result.converged
        held = self.model.log_gamma_at(slope, family.strength)
        states.log_gamma[rows, columns] = held
        group = PointGroup(self.system, self.subsystem, self.all_b, rows, states)
        certified = group.certify(result, MARGIN)
        fresh = self.model.log_gamma_at(slope, self.model.strength(states.moles[rows, columns]))
        certified &= row_max(np.abs(fresh - held)) < 1e-8
        states.status[rows[~certified]] = Status.NOT_CONVERGED
        states.log_gamma[rows[~certified], columns] = 0.0
        states.stage[rows] = Stage.SPECIATION
        return certified

    def _regrouped(
        self, points: Indices, family: _Family, left: Flags, changes: int
    ) -> list[tuple[Indices, Indices | None]]:
        """Drop a solid that ran out, or add the most supersaturated. Return each new family and its basis."""
        layout, groups = self.layout, list[tuple[Indices, "Indices | None"]]()
        lost = left & ~family.converged
        if lost.any() and not changes and not lost.all():
            groups.append((points[lost], self._first_basis(points[lost][lost.sum() // 2])))
        own = np.flatnonzero(left & family.converged)
        if not (len(own) and len(layout.pure_rows)):
            return groups
        moles = family.moles()[own]
        f = family.potentials()[own] @ layout.pure_rows.T - self.g[points[own], layout.members :]
        ran_out = moles[:, layout.members :].min(axis=1) < 0
        changing = np.where(ran_out, moles[:, layout.members :].argmin(axis=1), f.argmax(axis=1))
        changing[~ran_out & (f.max(axis=1) < 1e-9)] = -1  # another phase is at fault, such as the gas
        for solid in np.unique(changing[changing >= 0]).tolist():
            members = np.flatnonzero(changing == solid)
            typical, column = np.abs(moles[members[len(members) // 2]]), layout.members + solid
            typical[column] = 0.0 if column in family.majors else np.inf
            groups.append((points[own[members]], major_species(layout, typical)))
        return groups


class _Family:
    """The points that are solved in one basis."""

    def __init__(self, whole: _Points, majors: Indices, points: Indices) -> None:
        self.whole, self.majors, self.slope = whole, majors, whole.slope[points]
        self.inverse, nu = in_terms_of(whole.layout, majors)
        self.nu = nu[:, whole.solutes]
        self.free = np.flatnonzero((majors > whole.water) & (majors < whole.solutes.stop))
        self.pure = np.flatnonzero(majors >= whole.layout.members)
        self.solvent = int(np.searchsorted(majors, whole.water))
        b, g = whole.b[points].T, whole.molal_g[:, points]
        self.levels = self.inverse @ b
        self.levels *= np.abs(self.levels) > ROUNDING * (np.abs(self.inverse) @ np.abs(b))
        self.major_g = g[majors]
        self.log_K = self.nu.T @ self.major_g - g[whole.solutes]
        self.kg = np.abs(self.levels[self.solvent]) * water.MOLAR_MASS
        self.log_water = np.zeros(len(points))
        self.converged = np.zeros(len(points), bool)
        self.iterations = 0
        first = np.log(np.maximum(np.abs(self.levels[self.free]) / self.kg, 1e-7))
        self.unknowns = np.vstack([first, np.full(len(points), -6.0)])  # v, then ln I
        own = self.nu[self.free]
        self.exponents = np.vstack([own, whole.z**2, self.nu[self.solvent]]).T
        self.m = np.empty(self.log_K.shape)

    def iterate(self) -> None:
        size, own, z = len(self.free), self.nu[self.free], self.whole.z
        # The sums of each P, each Q and I, and their derivatives, are one product with the molalities.
        sums = np.vstack([np.maximum(own, 0.0), np.maximum(-own, 0.0), z**2 / 2])
        factors = np.vstack([own, z**2, np.ones(len(z))])
        moments = (sums[:, None, :] * factors).reshape(-1, len(z))
        levels = self.levels[self.free]
        fed = np.vstack([np.maximum(-levels, 0.0), np.maximum(levels, 0.0), np.zeros(len(self.kg))])
        for self.iterations in range(1, self.whole.limit + 1):  # noqa: B020
            ionic = self._speciate()
            terms = (moments @ self.m).reshape(len(sums), len(factors), -1)
            totals = terms[:, -1] + fed / self.kg + _TINY
            if self.whole.model.counter_ion:
                net = z @ self.m
                totals[-1] += np.abs(net) / 2
                terms[-1] += np.sign(net) * ((factors * z / 2) @ self.m)
            terms /= totals[:, None, :]
            terms[:, -1] = np.log(totals)
            root = np.sqrt(ionic)
            # The slope of d is left out until the solutes are near their amounts, as I may be wild till then.
            terms[:, size] *= (
                self.slope * (root / (2 * (1 + root) ** 2) - 0.3 * ionic) * (self.iterations > 2)
            )
            terms[size : 2 * size] = terms[:size] - terms[size : 2 * size]
            system = terms[size:]
            system[-1, size] -= 1.0
            system[-1, -1] -= self.unknowns[-1]
            step = eliminate(system)
            longest = np.abs(step).max(axis=0)
            self.unknowns -= step / np.maximum(longest / _LONGEST_STEP, 1.0)
            np.minimum(self.unknowns[-1], 2.5 if self.iterations > 3 else -1.0, out=self.unknowns[-1])
            moved = self._update_water(ionic, longest < 0.1)
            self.converged = (longest < _STEP_TOLERANCE) & (moved < _WATER_TOLERANCE)
            if (self.converged | ~np.isfinite(longest)).all():
                break
        self._update_water(self._speciate(), self.converged)

    def _speciate(self) -> Floats:
        """Work out the molalities, and return the ionic strength that they assume."""
        ionic: Floats = np.exp(self.unknowns[-1])
        powers = np.vstack([self.unknowns[:-1], self.slope * davies_d(ionic), self.log_water])
        np.matmul(self.exponents, powers, out=self.m)
        self.m += self.log_K
        np.exp(self.m.clip(-600.0, 200.0, out=self.m), out=self.m)
        self.used_log_water = powers[-1]
        return ionic

    def _update_water(self, ionic: Floats, near: Flags) -> Floats:
        """Return the larger of the changes in ln of the mass and of the activity of water."""
        bound, total = np.vstack([self.nu[self.solvent], np.ones(len(self.m))]) @ self.m
        self.strength = Strength(ionic, total)
        kg = np.where(near, self.levels[self.solvent] / (1 / water.MOLAR_MASS + bound), self.kg)
        log_water = np.where(near, log_water_activity(self.slope, self.strength), self.log_water)
        moved = np.maximum(np.abs(kg / self.kg - 1), np.abs(log_water - self.log_water))
        self.kg, self.log_water = kg, log_water
        return np.asarray(moved)

    def potentials(self) -> Floats:
        """Those of the elements, with a row for each point."""
        potentials = self.major_g.copy()
        potentials[self.free] += self.unknowns[:-1]
        potentials[self.solvent] += self.used_log_water
        return np.asarray(potentials.T @ self.inverse)

    def moles(self) -> Floats:
        """Those of the layout's columns, with a row for each point. A solid that ran out has less than 0."""
        whole = self.whole
        moles = np.zeros((whole.layout.A.shape[1], len(self.kg)))
        moles[whole.water], moles[whole.solutes] = self.kg / water.MOLAR_MASS, self.m * self.kg
        moles[self.majors[self.pure]] = self._solids()
        return moles.T

    def result(self) -> NewtonResult:
        layout, solids = self.whole.layout, self._solids()
        result = NewtonResult.unsolved(layout, len(self.kg))
        result.potentials[:], result.iterations[:] = self.potentials(), self.iterations
        in_water = self.kg * (1 / water.MOLAR_MASS + self.strength.total)
        result.amounts[:, layout.phase_of[self.whole.water]] = in_water
        result.amounts[:, layout.phase_of[self.majors[self.pure]]] = solids.T
        result.converged[:] = self.converged & (solids >= 0).all(axis=0) & (self.kg > 0)
        return result

    def _solids(self) -> Floats:
        return np.asarray(self.levels[self.pure] - self.kg * (self.nu[self.pure] @ self.m))
