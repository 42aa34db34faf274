import random

import numpy as np
import pytest

from thermoterm.engine.store.store import open_store

AWKWARD = ["e-(g)", "Al+(g)", "NO(g)", "Air(g)", "Fe(a)", "Cr2O3(I)", "Fe.947O(cr)", "H2O(L)"]


@pytest.fixture(scope="session")
def sample():
    """Names from NASA's data: the awkward ones, and a seeded draw of the rest."""
    entries = open_store("nasa").active[0].entries
    drawn = random.Random(4).sample([entry.name for entry in entries if entry.product], 14)
    return list(dict.fromkeys(AWKWARD + drawn))


@pytest.fixture(scope="session")
def kelvin():
    """Return the mean and the largest error of `values(T) -> (H, S at 1 bar)`, measured anew."""

    def measure(source, values, low, high, points=120):
        errors = []
        for T in (low + (np.arange(points) + 0.5) * (high - low) / points).tolist():
            state, (H, S) = source.state(T), values(T)
            errors.append([abs(H - state.H) / state.Cp, T * abs(S - state.S) / state.Cp])
        return np.mean(errors, axis=0).max(), np.max(errors)

    return measure
