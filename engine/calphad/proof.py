"""The proof that no constitution of any phase lies below a plane of potentials, by branch and bound.

The site fractions are cut into boxes. Within a box, φ = G/RT − μ·M is no less than its Taylor series at the
centre, with the entropy given its least curvature there and everything else its worst. A box whose bound is
not below the plane is done with, and any other is halved. If none is left, the point is proved.
"""

from __future__ import annotations

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.calphad.contributions import Contribution
from thermoterm.engine.calphad.phase import Coefficients, Phase
from thermoterm.engine.calphad.polynomials import Jet
from thermoterm.engine.calphad.sampling import LEAST_FRACTION, fewest_atoms
from thermoterm.engine.calphad.system import Conditions

TOLERANCE = 1e-6  # in RT for each site: how far below the plane a state could still lie
MOST_ELEMENTS = 2  # with more, the boxes become too many, unless every phase is simple
MOST_BOXES = 20_000  # at once, for one point and phase
MOST_CUTS = 120
# A call may bound so many boxes, which takes a second or two, and so many more for each point.
BUDGET, BUDGET_EACH = 400_000, 1000


def is_proved(conditions: Conditions, potentials: Floats) -> Flags:
    """Flag the points at which it is proved that no phase has a driving force above the tolerance."""
    system = conditions.system
    # A compound has one constitution, and an ideal phase one minimum, so the search can miss none.
    unknown = [n for n, phase in enumerate(system.phases) if phase.freedom and not phase.is_ideal]
    can_bound = all(_can_be_bounded(system.phases[n]) for n in unknown)
    is_small = len(system.elements) <= MOST_ELEMENTS or all(system.phases[n].freedom <= 2 for n in unknown)
    if not (is_small and can_bound):
        return np.zeros(len(potentials), bool)
    planes = np.column_stack([conditions.place, potentials.round(8)])
    _, first, same_as = np.unique(planes, axis=0, return_index=True, return_inverse=True)
    proved, budget = np.ones(len(first), bool), BUDGET + BUDGET_EACH * len(first)
    with np.errstate(all="ignore"):
        for number in sorted(unknown, key=lambda n: system.phases[n].freedom):
            phase, left = system.phases[number], np.flatnonzero(proved)
            together = 400 if phase.freedom < 3 else 4
            for start in range(0, len(left), together):
                rows = first[part := left[start : start + together]]
                coefficients = conditions.coefficients[number].take(conditions.place[rows])
                proved[part], budget = stays_above(phase, coefficients, potentials[rows].T, budget)
    return proved[same_as]


def _can_be_bounded(phase: Phase) -> bool:
    """The bounds need fixed numbers of sites, no charges, and terms that rise with each site fraction."""
    rises = all((one.polynomial.exponents >= 0).all() for one in phase.sums)
    return type(phase) is Phase and phase.charges is None and rises


def stays_above(
    phase: Phase, coefficients: Coefficients, potentials: Floats, budget: int = BUDGET
) -> tuple[Flags, int]:
    """Flag where all of one phase is proved to lie on or above the plane, and return the budget left."""
    n, size = potentials.shape[1], len(phase.variables)
    proved, points = np.ones(n, bool), np.arange(n)
    low, high = np.zeros((size, n)), np.ones((size, n))
    same_sublattice, floor = phase.sublattices.T @ phase.sublattices, -TOLERANCE * sum(phase.sites)
    atoms = phase.atoms.sum(axis=0)
    for _ in range(MOST_CUTS):
        if (budget := budget - len(points)) < 0:
            break
        low, high = (
            np.maximum(low, 1 - same_sublattice @ high + high),
            np.minimum(high, 1 - same_sublattice @ low + low),
        )
        if phase.interchangeable and len(phase.constituents[0]) > 1:  # one order of the sublattices will do
            firsts = len(phase.constituents[0]) * np.arange(4)
            in_order = (low[firsts[1:]] < high[firsts[:-1]]).all(axis=0)
            points, low, high = points[in_order], low[:, in_order], high[:, in_order]
        centre, bound = lower_bounds(phase, coefficients.take(points), potentials[:, points], low, high)
        open_ = ~(bound >= floor) & (atoms[0] + atoms[1:] @ high > fewest_atoms(phase))
        proved[points[open_ & (centre < floor) & (atoms[0] + atoms[1:] @ low > fewest_atoms(phase))]] = False
        proved &= np.bincount(points[open_], minlength=n) <= MOST_BOXES
        kept = np.flatnonzero(open_ & proved[points])
        if not len(kept):
            return proved, budget
        points, low, high = _halved(points[kept], low[:, kept], high[:, kept])
    proved[points] = False
    return proved, budget


def _halved(points: Indices, low: Floats, high: Floats) -> tuple[Indices, Floats, Floats]:
    each, widest = np.arange(len(points)), (high - low).argmax(axis=0)
    upper_low, lower_high = low.copy(), high.copy()
    upper_low[widest, each] = lower_high[widest, each] = (low + high)[widest, each] / 2
    return np.tile(points, 2), np.hstack([low, upper_low]), np.hstack([lower_high, high])


def lower_bounds(
    phase: Phase, coefficients: Coefficients, potentials: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Return φ at the centre of each box, and a value that φ does not go below within the box."""
    same_sublattice = phase.sublattices.T @ phase.sublattices
    low = np.maximum(low, LEAST_FRACTION)
    y = low + (high - low) * (1 - same_sublattice @ low) / (same_sublattice @ (high - low) + 1e-300)
    jet = phase.excess_over_plane(coefficients, y, potentials)
    curvature, doubt, kinks = _curvature(phase, coefficients, y, low, high)
    directions = _directions(phase)
    reach = np.maximum(high - y, y - low)[directions.argmax(axis=0)].T
    slopes = jet.gradient.T @ directions
    matrix = directions.T @ curvature.transpose(2, 0, 1) @ directions
    doubts = np.abs(directions.T) @ doubt.transpose(2, 0, 1) @ np.abs(directions)
    np.einsum("nkk->nk", matrix)[:] -= doubts.sum(axis=2)
    curvatures, axes = np.linalg.eigh(np.nan_to_num(matrix, nan=-1e30))
    fall = (np.abs(slopes) * reach).sum(axis=1) - 0.5 * np.minimum(curvatures[:, 0], 0.0) * (reach**2).sum(
        axis=1
    )
    to_minimum = 0.5 * (np.einsum("nk,nka->na", slopes, axes) ** 2 / curvatures).sum(axis=1)
    return jet.value, jet.value - kinks - np.where(curvatures[:, 0] > 0, np.minimum(fall, to_minimum), fall)


def _directions(phase: Phase) -> Floats:
    """Return a column for each way in which y can move: one constituent for the last of its sublattice."""
    unit = np.eye(len(phase.variables))
    rows = [np.flatnonzero(own) for own in phase.sublattices]
    return np.column_stack([unit[row] - unit[own[-1]] for own in rows for row in own[:-1]])


def _curvature(
    phase: Phase, coefficients: Coefficients, y: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return a Hessian, how far each entry may differ from it within the box, and what kinks may take off φ.

    Every monomial rises with each site fraction, so it is least at `low` and greatest at `high`.
    """
    curvature, doubt = np.zeros((2, len(y), *y.shape))
    np.einsum("vvn->vn", curvature)[:] = (
        np.array([phase.sites[s] for s, _ in phase.variables])[:, None] / high
    )
    sizes: dict[str, Jet] = {}  # of each other sum: bounds on the sizes of its derivatives
    spans: dict[str, Floats] = {}
    for (kind, polynomial, _), own in zip(phase.sums, coefficients.of_sums, strict=True):
        largest = polynomial.jet(np.abs(own), high)
        if kind == "G":
            curvature += polynomial.jet(own, y).hessian
            doubt += largest.hessian - polynomial.jet(np.abs(own), low).hessian
            continue
        ends = own * polynomial.monomials(low), own * polynomial.monomials(high)
        spans[kind] = spans.get(kind, 0.0) + np.array(
            [np.minimum(*ends).sum(axis=0), np.maximum(*ends).sum(axis=0)]
        )
        sizes[kind] = Jet(*map(np.add, sizes[kind], largest)) if kind in sizes else largest
    kinks = np.zeros(y.shape[1])
    for contribution in phase.contributions:
        hessian, kink = _contribution_bound(phase, contribution, coefficients.T, sizes, spans, high)
        doubt += hessian
        kinks += kink
    return curvature, doubt, kinks


def _contribution_bound(
    phase: Phase,
    contribution: Contribution,
    T: Floats,
    sizes: dict[str, Jet],
    spans: dict[str, Floats],
    high: Floats,
) -> tuple[Floats, Floats]:
    """Bound the sizes of a contribution's second derivatives, and the effect of the kink where β is zero."""
    atoms, size = phase.atoms.sum(axis=0), len(high)
    term = Jet(np.full(len(T), abs(contribution.scale)), np.zeros((size, 1)), np.zeros((1, 1, 1)))
    if contribution.per_atom:
        term = term.times(Jet(atoms[0] + atoms[1:] @ high, atoms[1:, None], np.zeros((1, 1, 1))))
    kink = np.zeros(len(T))
    for kind, function in contribution.factors.items():
        least, most = spans[kind]
        # Each factor and its derivatives are greatest in size at an end, at zero, or at the Curie point.
        marks = [
            sign * mark for mark in (1e-9 + 0 * T, *(m * T for m in contribution.peaks)) for sign in (1, -1)
        ]
        trials = np.clip([least, most, *marks], least, most)
        value, slope, curvature = (
            np.abs(np.broadcast_to(part, trials.shape)).max(axis=0) for part in function(trials, T, True)
        )
        inner = sizes[kind]
        if kind == "BMAGN":
            kink = 2 * slope * (most - least) * term.value * ((least < 0) & (most > 0))
        hessian = slope * inner.hessian + (curvature * inner.gradient)[:, None] * inner.gradient
        term = term.times(Jet(value, slope * inner.gradient, hessian))
    return term.hessian, kink
