"""Which of several pure phases is stable as one chemical potential rises."""

import numpy as np

from thermoterm.engine.arrays import Floats

LN10 = float(np.log(10))
_NARROWEST_RANGE = 1e-10  # of u; a phase stable over less only touches its neighbours' boundary


def stability_ranges(g: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """Return the lowest and highest potential u = μ/RT at which each phase is the stable one.

    `g` is G/RT, with a row for each temperature and a column for each phase. A phase holds `nu` moles of
    the substance whose potential is u, and is stable where its g − ν u is the least. A phase that is never
    stable gets the empty range from +inf to −inf.
    """
    # Of the phases that share a composition, only the one with the lowest g can be stable.
    compositions, composition_of = np.unique(nu.round(10), return_inverse=True)
    polymorphs = [np.flatnonzero(composition_of == k) for k in range(len(compositions))]
    best = np.column_stack([columns[g[:, columns].argmin(axis=1)] for columns in polymorphs])
    best_g = np.take_along_axis(g, best, axis=1)

    low, high = np.full(g.shape, np.inf), np.full(g.shape, -np.inf)
    for k, own_nu in enumerate(compositions):
        rows = np.flatnonzero(np.isfinite(best_g[:, k]))
        excess_g = best_g[rows] - best_g[rows, k, None]
        # Two phases coexist at u = Δg/Δν. Poorer phases bound the range from below, richer ones from above.
        start = (excess_g[:, :k] / (compositions[:k] - own_nu)).max(axis=1, initial=-np.inf)
        stop = (excess_g[:, k + 1 :] / (compositions[k + 1 :] - own_nu)).min(axis=1, initial=np.inf)
        stable = stop > start + _NARROWEST_RANGE
        rows = rows[stable]
        columns = best[rows, k]
        low[rows, columns], high[rows, columns] = start[stable], stop[stable]
    return low, high
