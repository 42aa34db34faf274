import numpy as np
import pytest
from matplotlib.path import Path

from thermoterm import equilibrate


@pytest.fixture
def diagram(cli):
    """diagram("binary", "NaCl", "NaF") is the JSON of a command that must succeed."""

    def run(*arguments):
        outcome = cli("diagram", *arguments, "--format", "json")
        assert outcome.status == 0, outcome.err
        return outcome.json

    return run


@pytest.fixture
def refused(cli):
    """Return the message of a command that must be refused."""

    def run(*arguments):
        outcome = cli(*arguments)
        assert (outcome.status, outcome.out) == (2, "")
        return " ".join(outcome.err.split())

    return run


@pytest.fixture(scope="session")
def stable():
    """Return the set of phases at each point of a direct equilibrium."""

    def solve(*arguments, **settings):
        result = equilibrate(*arguments, **settings)
        assert result.converged.all()
        return [{result.phases[i] for i in np.flatnonzero(row > 1e-13)} for row in result.phase_moles]

    return solve


@pytest.fixture(scope="session")
def names_at():
    """Return the names of the regions of a command's JSON that hold a point."""

    def find(regions, point):
        inside = [r["name"] for r in regions if Path(r["polygon"]).contains_point(point)]
        return [name for name in dict.fromkeys(inside) if inside.count(name) % 2]

    return find
