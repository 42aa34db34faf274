"""Equilibria that are open to a gas, or at a fixed pH."""

import json

import numpy as np
import pytest

import thermoterm
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.cases.typed_units import spelled_out
from thermoterm.engine.errors import InputError
from thermoterm.engine.units.display import Units


def moles(result, name):
    return result.moles[:, result.species.index(name)]


def test_copper_oxidises_at_the_pressure_of_its_reaction():
    boundary = 1e5 * 10 ** -float(np.ravel(thermoterm.reaction("4 Cu + O2 = 2 Cu2O", T=1000).log10K)[0])
    result = thermoterm.equilibrate({"Cu": 4}, 1000, fixed={"O2": [0.99 * boundary, 1.01 * boundary]})
    assert result.taken_up["O2"] == pytest.approx([0, 1])
    assert result.mass == pytest.approx(result.masses.sum(axis=1))


def test_a_gas_has_the_fixed_pressure():
    result = thermoterm.equilibrate({"N2": 79}, 500, fixed={"O2": 21000})
    assert result.taken_up["O2"][0] == pytest.approx(21, rel=1e-5)
    assert result.partial_pressures[0, result.species.index("O2(g)")] == pytest.approx(21000)


def test_pure_oxygen_leaves_no_room_for_another_gas():
    assert moles(thermoterm.equilibrate({"Cu": 1}, 800, fixed={"O2": 101325}), "CuO(cr)")[0] == pytest.approx(
        1
    )
    with pytest.raises(InputError, match="Raise P"):
        thermoterm.equilibrate({"N2": 1}, 800, fixed={"O2": 1e5})


def test_a_narrow_field_is_found_across_many_decades(cli):
    found = json.loads(
        cli("equil", "Fe=1", "-T", "1000", "--fixed", "O2=1e-25:1e-5:log6", "--format", "json").out
    )
    assert [one["appearing"] for one in found["boundaries"]] == [
        ["Fe.947O(cr)"],
        ["Fe3O4(cr)"],
        ["Fe2O3(cr)"],
    ]


def test_a_fixed_ph_gives_the_solution_of_a_titration():
    feed = {"H2O": "1 kg", "CH3COOH": 0.001}
    titrated = thermoterm.equilibrate(feed | {"KOH": 0.0005}, 298.15, aqueous=True)
    fixed = thermoterm.equilibrate(feed, 298.15, aqueous=True, fixed={"pH": titrated.pH})
    assert fixed.pH == pytest.approx(titrated.pH, abs=1e-7)
    assert fixed.taken_up["pH"][0] == pytest.approx(-0.0005, rel=1e-3)
    assert fixed.ionic_strength == pytest.approx(titrated.ionic_strength, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"H2O": 50000}}, "without limit"),
        ({"fixed": {"pH": 7}}, "aqueous"),
        ({"fixed": {"O2": 1}, "hold": "HP"}, "hold TP"),
        ({"fixed": {"O2": 1, "O3": 1}}, "not independent"),
        ({"fixed": {"CaCO3": 1}}, "not one neutral gas"),
        ({"fixed": {"O2": 0}}, "above 0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        thermoterm.equilibrate({"N2": 1}, 300, **options)


def test_a_bare_pressure_follows_the_units_and_ph_does_not():
    case = spelled_out(EquilibriumCase(fixed=("CO2=1:5 pH=7",)), Units(pressure="atm"))
    assert case.fixed == ("CO2=1:5atm pH=7",)
