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


@pytest.fixture
def invented(tmp_path):
    """Write a source of made-up phases with no heat capacity, so that G = H − T S, and return its path.

    Each is NAME: (H, S), or NAME: (H, S, lowest T, highest T).
    """
    states = {"g": "gas", "L": "liquid", "aq": "aqueous"}

    def write(phases):
        text = 'format = "thermoterm-source"\nversion = 1\n'
        for name, (H, S, *span) in phases.items():
            formula, tag = name.removesuffix(")").split("(")
            text += (
                f'[[substance]]\nname = "{name}"\nformula = "{formula}"\n'
                f'phase = "{states.get(tag, "solid")}"\nscale = 1.0\nexponents = [0]\n'
                f"[[substance.interval]]\nT = {span or [200, 3000]}\ncp = [0.0]\nh = {H}\ns = {S}\n"
            )
        path = tmp_path / "invented.toml"
        path.write_text(text)
        return str(path)

    return write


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
