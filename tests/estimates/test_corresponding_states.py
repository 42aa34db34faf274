import math

import pytest

from thermoterm.engine.cases.estimate.case import EstimateCase
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.corresponding_states import acentric_factor, vapour_pressure


def test_the_published_example_for_ethylbenzene():
    # Poling, The Properties of Gases and Liquids, 5th edition, as quoted by the library chemicals.
    assert vapour_pressure(617.15, 36.09e5, 0.304)(347.25) == pytest.approx(13278.8785)


def test_the_curve_meets_the_definitions_of_omega_and_the_boiling_point():
    omega = acentric_factor(562.05, 4.895e6, 353.24)
    curve = vapour_pressure(562.05, 4.895e6, omega)
    assert omega == pytest.approx(0.209, abs=0.005)  # ChemSep's benzene
    assert curve(353.24) == pytest.approx(101325)
    assert -math.log10(curve(0.7 * 562.05) / 4.895e6) - 1 == pytest.approx(omega, abs=1e-4)


def test_typed_constants_give_a_curve_with_its_errors(cli):
    result = cli(
        "estimate",
        "solvent",
        "--Tc",
        "562.05",
        "--Pc",
        "4.895MPa",
        "--Tb",
        "80.09C",
        "-T",
        450,
        "--format",
        "json",
    ).json
    real = cli("fluid", "benzene", "-T", 450, "--format", "json").json
    assert result["rows"][0]["vapour_pressure"] == pytest.approx(real["rows"][0]["vapour_pressure"], rel=0.01)
    assert all(errors["cases"] > 300 for errors in result["errors"])


def test_errors_are_those_of_the_fluids_class():
    benzene, water = (EstimateCase(name=name).run().data()["errors"][1] for name in ("benzene", "water"))
    assert benzene["median"] < water["median"] / 3


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"Tc": "562"}, "needs Tc, Pc"),
        ({"Tc": "289", "Pc": "49", "Tb": "353"}, "No real fluid"),
        ({"Tc": "562", "Pc": "4895000", "Tb": "353"}, r"Pc = 4.895e\+06 bar.* bare numbers are K and bar"),
    ],
)
def test_bad_input(fields, message):
    with pytest.raises(InputError, match=message):
        EstimateCase(name="solvent", **fields).run()
