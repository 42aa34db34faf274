"""The bounds behind the word "proved"."""

import numpy as np
import pytest

from thermoterm import equilibrate
from thermoterm.engine.calphad.proof import lower_bounds, stays_above
from thermoterm.engine.calphad.system import AlloySystem, Conditions, database_phases
from thermoterm.engine.formats.tdb import read_database
from thermoterm.engine.store.store import open_store

# A regular solution with L = 2.5 RT splits into x = 0.145 and 0.855, with a G of mixing of −0.104 RT.
REGULAR = """
ELEMENT AG FCC 107.87 0 0 !
ELEMENT CU FCC 63.55 0 0 !
PHASE LIQUID % 1 1 !
CONST LIQUID :AG,CU: !
PARA G(LIQUID,AG,CU;0) 298.15 2.5*R*T; 6000 N !
"""


def system_of(database, elements):
    return AlloySystem(database, elements, database_phases(database, elements)[0])


def test_a_stationary_point_inside_a_gap_is_not_proved():
    system = system_of(read_database(REGULAR, "", "")[0], ["AG", "CU"])
    conditions = Conditions(system, np.full(2, 1000.0), np.full(2, 1e5))
    one_melt, split = np.log(0.5) + 2.5 / 4, -0.105
    potentials = np.array([[one_melt, split]] * 2)
    proved, _ = stays_above(system.phases[0], conditions.coefficients[0].take(conditions.place), potentials)
    assert proved.tolist() == [False, True]


def test_the_gap_is_found_without_being_asked(tmp_path):
    (tmp_path / "regular.tdb").write_text(REGULAR)
    result = equilibrate(elements={"Ag": 0.5, "Cu": 0.5}, T=1000, sources=[tmp_path / "regular.tdb"])
    assert result.phases == ["LIQUID", "LIQUID#2"] and result.proof == ["proved"]
    assert sorted(one.x["Cu"] for one in result.sets[0]) == pytest.approx([0.145, 0.855], abs=5e-4)
    assert result.G[0] / 8314.5 == pytest.approx(-0.104, abs=5e-4)


@pytest.mark.parametrize(
    ("source", "elements"), [("iron4cd", "Fe Cr"), ("sgte", "Cr Ni"), ("sgte", "Co V"), ("sgte", "W C")]
)
def test_no_constitution_in_a_box_lies_below_its_bound(source, elements):
    system = system_of(open_store(source).database_for(elements.split()), elements.upper().split())
    random, n = np.random.default_rng(0), 150
    conditions = Conditions(system, random.uniform(300, 2000, n), np.full(n, 1e5))
    for phase, coefficients in zip(system.phases, conditions.coefficients, strict=True):
        if not phase.freedom:
            continue
        coefficients, potentials = coefficients.take(conditions.place), random.normal(-6, 2, (2, n))
        corners = random.gamma(0.6, size=(2, len(phase.variables), n)) + 1e-9
        corners /= phase.sublattices.T @ (phase.sublattices @ corners)
        corners[1] = corners[0] + (corners[1] - corners[0]) * 10 ** random.uniform(-2, 0, n)
        with np.errstate(all="ignore"):
            _, bound = lower_bounds(phase, coefficients, potentials, corners.min(axis=0), corners.max(axis=0))
        for share in np.linspace(0, 1, 9):
            y = corners[0] + share * (corners[1] - corners[0])
            assert (phase.excess_over_plane(coefficients, y, potentials).value >= bound - 1e-10).all(), (
                phase.name
            )


def test_binaries_are_proved_and_larger_systems_checked():
    steel = equilibrate(elements={"Fe": 0.97, "C": 0.03}, T=np.linspace(700, 1900, 13), sources=["iron4cd"])
    assert set(steel.proof) == {"proved"}
    assert equilibrate(elements={"Fe": 7, "Cr": 2, "Ni": 1}, T=1000, sources=["iron4cd"]).proof == ["checked"]
