"""Which stage solves which points. Any stage gives the right answer, so only counts show one that is idle."""

import numpy as np
import pytest

from thermoterm import equilibrate
from thermoterm.engine.equilibrium.result import points_by_stage

ASH = {"C": 4, "H": 6, "O": 9, "N": 20, "S": 0.05, "Cl": 0.02}
ASH |= {"Na": 0.03, "K": 0.05, "Ca": 0.1, "Si": 0.3, "Al": 0.1, "Fe": 0.05}
AIR = {"O2": 2, "N2": 7.52}
_M, _N = np.tril_indices(100, -1)

# Each sweep, and the least share of its points that the warm start must solve.
SWEEPS = {
    "gas": (
        {"feed": {"CH4": np.linspace(0.5, 2, 20)[:, None], **AIR}, "T": np.linspace(1000, 4000, 100)},
        0.95,
    ),
    "plasma": ({"feed": {"Ar": 1, "N2": 0.1}, "T": np.linspace(5000, 15000, 1000), "ions": True}, 0.95),
    "graphite": ({"elements": {"C": _N, "H": 100 - _M, "O": _M - _N}, "T": 923}, 0.9),
    "ash": ({"elements": ASH, "T": np.linspace(500, 2500, 2000), "sources": ["nasa"]}, 0.88),
    "ash with silicates": ({"elements": ASH, "T": np.linspace(500, 2500, 2000)}, 0.78),  # more phase changes
    "flames": ({"feed": {"CH4": np.linspace(0.5, 2, 1000), **AIR}, "hold": "HP"}, 0.85),
    "melt": (
        {
            "feed": {"NaCl": np.linspace(0.05, 0.95, 30)[:, None], "NaF": 0.5, "Ar": 0.1},
            "T": np.linspace(900, 1300, 40),
            "solutions": {"melt": ["NaCl", "NaF"]},
        },
        0.83,
    ),
}


@pytest.mark.parametrize("name", SWEEPS)
def test_the_warm_start_solves_most_of_a_sweep_in_few_iterations(name):
    arguments, least_share = SWEEPS[name]
    result = equilibrate(**arguments)
    stages = points_by_stage(result)
    assert sum(stages.values()) == len(result)
    assert stages["warm_start"] >= least_share * len(result)
    assert stages["interior_point"] <= 0.01 * len(result)
    assert result.iterations.mean() < 5.5


def test_a_small_sweep_is_solved_cold():
    result = equilibrate({"CH4": 1, "O2": 2}, np.linspace(1000, 3000, 255))
    assert points_by_stage(result)["cold_start"] == 255


@pytest.mark.parametrize(
    ("feed", "T", "stage"),
    [
        ({"CH4": 1, "O2": 3}, 2500, "lone_point"),
        ({"Fe": 1, "O2": 0.6}, 1000, "cold_start"),  # it has pure phases
        ({"CaCO3": 1}, 900, "interior_point"),  # one phase leaves two potentials free
    ],
)
def test_the_stage_of_a_single_point(feed, T, stage):
    assert points_by_stage(equilibrate(feed, T))[stage] == 1


def test_an_unsolved_point_counts_for_no_stage():
    assert sum(points_by_stage(equilibrate({"N2": 1}, [100, 300, 400])).values()) == 2
