"""Two direct minimisers of G over the extents of reaction, n = n0 + ν ε, for small systems.

They start from the element balances alone and share no iteration with the default solver, so they
check it independently. They cannot place trace species well enough to be certified themselves.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import LinearConstraint, linprog, minimize

from thermoterm.engine import limits
from thermoterm.engine.arrays import Floats, Indices
from thermoterm.engine.equilibrium.definition import ProblemDefinition
from thermoterm.engine.equilibrium.point_states import PointStates, Status
from thermoterm.engine.equilibrium.reactions import independent_columns
from thermoterm.engine.equilibrium.system import System

MOST_REACTIONS = {"gradient": 60, "nelder-mead": 15}
AGREEMENT = (
    1e-4  # as a share of all the moles; a method that stops farther from the certified answer has failed
)
TOLERANCE = 1e-10  # on G/RT for one mole of atoms
ITERATIONS = {"gradient": 2_000, "nelder-mead": 40_000}


class GibbsSurface:
    """G/RT as a function of the amounts of some species."""

    def __init__(self, A: Floats, g: Floats, phase_of: Indices) -> None:
        self.A, self.g = A, g
        self.same_phase = (phase_of[:, None] == phase_of).astype(float)

    def potentials(self, n: Floats) -> Floats:
        """Return μ/RT of each species, which is the gradient of `energy`."""
        n = np.maximum(n, 1e-30)
        return np.asarray(self.g + np.log(n / (self.same_phase @ n)))

    def energy(self, n: Floats) -> float:
        return float(n @ self.potentials(n))

    def reactions(self, n: Floats) -> tuple[Floats, list[int]]:
        """Return ν with a column that forms each minor species from the major ones, and those species."""
        order = np.argsort(-n, kind="stable")
        major = order[independent_columns(self.A[:, order])]
        minor = [column for column in range(len(n)) if column not in major]
        nu = np.eye(len(n))[:, minor]
        nu[major] = -np.linalg.lstsq(self.A[:, major], self.A[:, minor])[0].round(12)
        return nu, minor


def cross_check(system: System, b: Floats, point: PointStates, definition: ProblemDefinition) -> Floats:
    """Return the moles at which the chosen method stops, for one point that is already certified.

    If they are not the certified moles, the point is marked as unsolved.
    """
    found = np.full(len(system.species), np.nan)
    if point.status[0] != Status.SOLVED:
        return found
    columns = system.subsystem(b == 0).columns
    columns = columns[system.functions.available(point.T)[0, columns]]
    g = system.functions.at("g", point.T, point.P)[0, columns]
    surface = GibbsSurface(system.A[:, columns], g, system.phase_of[columns])
    count = len(columns) - len(independent_columns(surface.A))
    advice = "Choose fewer species with 'only', or use the default method."
    limits.require_within(
        count, MOST_REACTIONS[definition.method], f"reactions for {definition.method}", advice
    )
    scale = np.abs(b).sum()
    found[:] = 0.0
    found[columns] = scale * minimise(surface, b / scale, definition)
    distance = np.abs(found - point.moles[0]).max()
    if not distance <= AGREEMENT * point.moles[0].sum():
        point.status[0], point.detail[0] = Status.STOPPED_SHORT, distance
        point.clear_unsolved()
    return found


def minimise(surface: GibbsSurface, b: Floats, definition: ProblemDefinition) -> Floats:
    """Run the method in rounds, choosing the reactions anew for each, until G stops falling."""
    tolerance = definition.tolerance or TOLERANCE
    left = definition.max_iterations or ITERATIONS[definition.method]
    step = _STEPS[definition.method]
    n = _inner_point(surface.A, b)
    rounds = rounds_without_gain = 0
    while left > 0 and rounds_without_gain < 3 and surface.reactions(n)[1]:
        better, used = step(surface, n, tolerance, left, rounds)
        gain = surface.energy(n) - surface.energy(better)
        if np.isfinite(gain) and np.abs(surface.A @ better - b).max() < 1e-8:
            n = better
        rounds_without_gain = 0 if abs(gain) > tolerance else rounds_without_gain + 1
        left, rounds = left - max(used, 1), rounds + 1
    return np.maximum(n, 0.0)


def _inner_point(A: Floats, b: Floats) -> Floats:
    """Return amounts that balance, with some of every species that the feed allows."""
    richest = [linprog(-unit, A_eq=A, b_eq=b, bounds=(0, 10)).x for unit in np.eye(A.shape[1])]
    found = [n for n in richest if n is not None]
    return np.mean(found, axis=0) if found else np.zeros(A.shape[1])


def _gradient(
    surface: GibbsSurface, n: Floats, tolerance: float, limit: int, rounds: int
) -> tuple[Floats, int]:
    """Sequential quadratic programming, with each extent scaled by the curvature of G along it."""
    nu, minor = surface.reactions(n)
    nu = nu * np.sqrt(np.maximum(n[minor], 1e-6))
    level = surface.energy(n)
    found = minimize(  # type: ignore[call-overload]
        lambda extents: surface.energy(n + nu @ extents) - level,
        np.zeros(len(minor)),
        jac=lambda extents: surface.potentials(n + nu @ extents) @ nu,
        method="SLSQP",
        constraints=LinearConstraint(nu, -n),
        options={"ftol": tolerance / 100, "maxiter": min(limit, 50)},
    )
    return n + nu @ found.x, found.nit


def _nelder_mead(
    surface: GibbsSurface, n: Floats, tolerance: float, limit: int, rounds: int
) -> tuple[Floats, int]:
    """Search over the square roots of the extents, which keeps the minor species positive.

    The major species have a flexible tolerance: they may go a little below zero, by less at each round.
    """
    nu, minor = surface.reactions(n)
    base = n - nu @ n[minor]
    slack = max(1e-3 * 0.1**rounds, 1e-14)

    def penalised(roots: Floats) -> float:
        trial = base + nu @ roots**2
        return surface.energy(trial) + 1e4 * max(-trial.min() - slack, 0.0)

    roots = np.sqrt(np.maximum(n[minor], 0.0))
    sizes = np.maximum(0.3 * roots, 0.03 * 0.5 ** min(rounds, 6))
    options = {
        "initial_simplex": np.vstack([roots, roots + np.diag(sizes)]),
        "adaptive": len(roots) > 2,
        "fatol": tolerance,
        "xatol": tolerance**0.5,
        "maxiter": min(limit, 100 * len(roots)),
    }
    found = minimize(penalised, roots, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
    return base + nu @ found.x**2, found.nit


_STEPS: dict[str, Callable[[GibbsSurface, Floats, float, int, int], tuple[Floats, int]]] = {
    "gradient": _gradient,
    "nelder-mead": _nelder_mead,
}
