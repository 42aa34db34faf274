"""Diagrams accept the units and numbers that every command does, and write in the user's units."""

import shlex

import pytest


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("diagram predominance Fe --axes O2 SO2 -T 900 --fixed N2=1atm", "at 626.85 °C, p(N2) = 101.3 kPa"),
        ("diagram predominance Mg --axes O2 --vapour 0.01 --plot", "gases of Mg at 1 kPa"),
        ("diagram predominance Cu --axes O2 S2 -T 800", "CuS(cr) (25 to 444.674 °C)"),
        ("diagram predominance Fe --axes O2 N2 -T 250", "no data at -23.15 °C"),
        ("diagram ellingham HgO(cr) -T 1100:1200", "no line at 826.85 to 926.85 °C"),
        ("diagram binary NaCl KF -T 800:1300", "at 526.85 °C the components would react"),
        ("diagram binary H2O NaOH", "H2O is a gas above 100 °C"),
        ("diagram map 'CH4=1 H2O=0.2:2' -T 600:1300 --cells 4 --plot", "phases; at 100 kPa."),
        ("heat CaCO3=1 'CaO=1 CO2=1'", "It lies below 0 °C"),
        ("heat Fe=1@100 --extrapolate", "with Cp held, to -173.15 °C"),
        ("heat H2=1 H2(L)=1", "enthalpy for -252.88 °C only"),
    ],
)
def test_messages_follow_the_chosen_units(cli, command, expected):
    outcome = cli(*shlex.split(command), "--units", "C,kPa")
    assert expected in " ".join((outcome.out + outcome.err).split())


@pytest.mark.parametrize("pressure", ["760mmHg", "760 mmHg", "1013.25 hPa", "1 атм", "1.01325d5 Pa"])
def test_a_fixed_gas_takes_any_spelling_of_a_pressure(cli, pressure):
    fixed = f"SO2={pressure}, N2=0.5"
    outcome = cli("diagram", "predominance", "Fe", "--axes", "O2", "-T", "800:900", "--fixed", fixed)
    assert "at p(SO2) = 1.013 bar, p(N2) = 0.5 bar" in outcome.out


def test_axes_take_any_spelling_of_a_number(diagram):
    data = diagram("predominance", "Fe", "--axes", "T=8d2:1.3d3", "O2=−3d1:−5")
    assert [axis["range"] for axis in data["axes"]] == [[800, 1300], [-30, -5]]


@pytest.mark.parametrize("loss", ["5d1", "0.05 MJ", "25 kJ/kg", "25 kJ kg-1"])
def test_a_heat_loss_takes_any_spelling_of_an_energy(cli, loss):
    assert cli("heat", "Al=2kg", "--loss", loss, "--format", "json").json["heat"] == pytest.approx(50e3)
