import math

import numpy as np
import pytest

from thermoterm.engine.constants import BAR, R
from thermoterm.engine.store.store import open_store


@pytest.fixture
def amount():
    """amount(result, "CO(g)") is that species' column."""
    return lambda result, name: result.moles[:, result.species.index(name)]


@pytest.fixture
def prove():
    """Check optimality of a gas and pure phases from the records alone, in plain Python."""

    def check(result, elements):
        records = {record.name: record for record in open_store().candidates(result.elements)}
        assert result.converged.all()
        for row, (T, P) in enumerate(zip(result.T.tolist(), result.P.tolist(), strict=True)):
            moles = dict(zip(result.species, result.moles[row].tolist(), strict=True))
            potentials = dict(zip(result.elements, result.potentials[row].tolist(), strict=True))
            for symbol, fed in elements.items():
                held = sum(n * records[name].formula.get(symbol, 0) for name, n in moles.items())
                assert held == pytest.approx(np.broadcast_to(fed, len(result))[row], rel=1e-9, abs=0)
            gas = sum(n for name, n in moles.items() if records[name].is_gas)
            vapour = 0.0
            for name, n in moles.items():
                record = records[name]
                if not record.covers(T):
                    assert n == 0
                    continue
                f = sum(potentials[e] * count for e, count in record.formula.items())
                f -= record.state(T).G / (R * T)
                if record.is_gas:
                    x = math.exp(f) * BAR / P
                    vapour += x
                    assert math.isclose(n, x * gas, rel_tol=2e-7, abs_tol=1e-140), name
                else:
                    assert n >= 0 and f <= 1e-7 and (n == 0 or f >= -1e-7), name
            assert vapour <= 1 + 1e-7

    return check
