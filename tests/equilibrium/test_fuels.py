"""A fuel and an oxidiser in `equil`, a fuel by its analysis, and the `fuel` command.

Heats are from the CODATA key values: ΔfH is −393.51 kJ/mol for CO2, and −285.83 and −241.826 for liquid water
and steam. CH4 is −74.6 and C2H6 −83.852 in NASA's thermo.inp.
"""

import csv
import json

import numpy as np
import pytest

from thermoterm import InputError, equilibrate, fuel
from thermoterm.engine.cases.diagrams.phase_map import MapCase
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.cases.files import case_from_values
from thermoterm.engine.cases.fuel import FuelCase
from thermoterm.engine.equilibrium.parsing import parse_reactant
from thermoterm.tui.cli.main import main

WOOD = "C=50% H=6% O=44% HHV=20MJ/kg"
AIR = "O2=1 N2=3.76"
LATENT = (285.83 - 241.826) / 18.01528e-6  # J/kg of water


def points(**fields):
    return EquilibriumCase(source=("nasa",), **fields).run().data()["points"]


def test_a_sweep_of_phi_is_the_sweep_of_the_amounts():
    report = EquilibriumCase(fuel="CH4", oxidiser=AIR, phi="0.5,1,2", hold="HP").run()
    by_hand = equilibrate({"CH4": 1, "O2": [4, 2, 1], "N2": [15.04, 7.52, 3.76]}, hold="HP")
    found = report.data()["points"]
    assert [point["T"] for point in found] == pytest.approx(by_hand.T)
    assert [point["phi"] for point in found] == [0.5, 1, 2]
    assert found[1]["of"] == pytest.approx((2 * 31.9988 + 7.52 * 28.0134) / 16.0425, rel=1e-4)
    assert report.plots["T"]().x.name == "φ" and found[1]["feed"] == pytest.approx(
        {"CH4": 1, "O2": 2, "N2": 7.52}
    )


def test_python_broadcasts_the_ratio_the_amounts_and_the_temperatures():
    result = equilibrate(
        fuel={"CH4": 1, "H2": np.array([[0], [1]])}, oxidizer="O2@600", phi=[0.5, 1, 2], hold="HP"
    )
    by_hand = equilibrate({"CH4": 1, "H2": 1, "O2": [5, 2.5, 1.25]}, feed_T={"O2": 600}, hold="HP")
    assert result.phi.tolist() == [0.5, 1, 2] * 2
    assert result.T[3:] == pytest.approx(by_hand.T)
    assert np.isnan(by_hand.phi).all()


def test_another_feed_is_added_but_not_counted():
    (point,) = points(feed="O2=1", fuel="H2", oxidiser="O2", of="4", T="1000")
    assert point["of"] == 4 and point["feed"]["O2"] == pytest.approx(1 + 4 * 2.01588 / 31.9988, rel=1e-4)


def test_a_target_per_kilogram_counts_the_scaled_oxidiser():
    (point,) = points(fuel="CH4", phi="0.5", hold="HP", H="100kJ/kg")
    assert point["H"] / point["mass"] == pytest.approx(1e5)


def test_a_point_that_cannot_have_its_ratio_fails_alone():
    found = points(fuel="CH4", oxidiser="O2=0,1 N2=1", hold="HP")
    assert [point["converged"] for point in found] == [False, True] and "burn" in found[0]["reason"]


def test_a_table_gives_the_ratio_and_the_fuel(tmp_path):
    (tmp_path / "p.csv").write_text("O/F,H2 (mol)\n20,0\n25,2\n")
    found = points(fuel="CH4=1 H2=1", phi="1", points=str(tmp_path / "p.csv"), hold="HP")
    assert [(point["of"], point["feed"]["H2"]) for point in found] == [(20, 0), (25, 2)]


def test_a_stream_has_the_ratio_and_transport(tmp_path):
    file = tmp_path / "flames.csv"
    words = [
        "equil",
        "--fuel",
        "H2",
        "--phi",
        "0.5:1:0.25",
        "--hold",
        "HP",
        "--transport",
        "--show",
        "properties",
    ]
    assert main([*words, "-o", str(file)]) == 0
    rows = list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))
    assert [float(row["φ"]) for row in rows] == [0.5, 0.75, 1]
    assert any(heading.startswith("Viscosity") for heading in rows[0])


def test_transport_alone_is_a_switch_wherever_it_stands(capsys):
    assert main(["equil", "--transport", "N2=1", "-T", "300", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["points"][0]["viscosity"] == pytest.approx(17.9e-6, rel=0.01)
    assert case_from_values({"command": "equil", "transport": True}, "case").transport_properties


def test_a_map_has_phi_on_an_axis():
    """With no hydrogen, hot carbon is left once there is less oxygen than CO needs: at φ = 2."""
    report = MapCase(fuel="C(gr)", oxidiser="O2", phi="1:3", T="1900:2000", across="phi").run()
    plot = report.plots["diagram"]()
    sooty = next(region for region in plot.regions if "C(gr)" in region.name)
    assert plot.x.name == "φ" and min(x for x, _ in sooty.polygons[0]) == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"feed": "CH4=1", "phi": "1"}, "needs a fuel"),
        ({"feed": "CH4=1", "oxidiser": "O2"}, "needs a fuel"),
        ({"fuel": "CH4", "phi": "1", "of": "3"}, "not both"),
        ({"fuel": "CH4", "phi": "-1"}, "at least 0"),
        ({"fuel": "N2"}, "needs no oxygen"),
        ({"fuel": "methanne"}, "methane"),
    ],
)
def test_bad_mixtures_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        points(**fields)


def test_wet_wood_in_a_little_air():
    beside = equilibrate(
        {"wood": "100 g", "H2O": "25 g", "air": "200 g"}, hold="HP", reactants={"wood": WOOD}
    )
    within = equilibrate(fuel=f"{WOOD} moisture=20%", of=1.6, hold="HP")
    assert beside.T[0] == pytest.approx(1020, abs=2) and pytest.approx(beside.T, abs=0.01) == within.T
    assert not beside.warnings and any("20% moisture" in note for note in within.notes)


# One coal, with 10% moisture and 9% ash as fed. Dry and ash-free, it is C 80%, H 5%, O 15% and 32 MJ/kg.
DRY_LHV = 28.8e6 - 0.045 * 18.01528 / 2.01588 * LATENT
COAL_LHV = 0.9 * DRY_LHV - 0.1 * LATENT


@pytest.mark.parametrize(
    "analysis",
    [
        "C=80% H=5% O=15% ash=10% moisture=10% HHV=32MJ/kg",
        "C=80% H=5% O=15% ash_ar=9% moisture=10% HHV(ar)=25920 kJ/kg",
        "C=72% H=4.5% O=13.5% ash=10% moisture=10% HHV=28.8MJ/kg",
        f"C=72 wt%, H=4.5%, O=diff, ash=10%, water=10%, basis=dry, LHV={DRY_LHV}J/kg",
        "C=64.8% H=4.05% O=12.15% ash=9% moisture=10% GCV=25.92MJ/kg",
        f"C=64.8% H=4.05% O=12.15% ash=9% moisture=10% LHV={COAL_LHV}J/kg basis=as received",
        "C=64.8% H=5.169% O=21.031% ash=9% moisture=10% HHV=25.92MJ/kg basis=ar",
    ],
)
def test_every_basis_gives_the_same_coal(analysis):
    coal = fuel(f"coal: {analysis}", "O2")
    oxygen = 0.648 * 31.9988 / 12.0107 + 0.0405 * 15.9994 / 2.01588 - 0.1215
    assert (coal.HHV, coal.LHV, coal.stoichiometric_of) == pytest.approx(
        (25.92e6, COAL_LHV, oxygen), rel=1e-4
    )
    assert np.isnan([coal.molar_mass, coal.density]).all() and not coal.warnings


def test_a_formula_with_its_heating_value():
    assert pytest.approx(-74.6e3, abs=10) == parse_reactant("gas: CH4(g) LHV=802.56kJ/mol").H


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C=50% H=6% O=44%", "one heating value"),
        ("C=50% H=6% O=44% HHV=20", "its unit"),
        ("C=50% H=6% O=44% HHV=-20MJ/kg", "above zero"),
        ("C=50% H=6% O=44% HHV=500kJ/mol", "no molar mass"),
        ("C=50% H=6% O=34% HHV=20MJ/kg", "adds up to 90%"),
        ("C=50 H=6 O=44 HHV=20MJ/kg", "percent by mass"),
        (f"{WOOD} moisture=20% basis=ar ash=5%", "adds up to"),
        (f"{WOOD} moisture=100%", "nothing to burn"),
        (f"{WOOD} moistur=5%", "Did you mean moisture"),
        (f"{WOOD} C=1%", "twice"),
        (f"{WOOD} basis=damp", "Unknown basis"),
        ("C=50% H=6% O=diff ash=2% HHV=20MJ/kg", "state basis"),
    ],
)
def test_a_bad_analysis_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_reactant(f"wood: {text}")


def test_an_unlikely_heating_value_gets_a_warning():
    assert "unusually low" in fuel("C=50% H=6% O=44% HHV=20kJ/kg").warnings[0]


def test_heating_values_of_a_natural_gas():
    data = FuelCase(fuel="CH4=90% C2H6=10%", oxidiser=AIR, excess_air="10%").run().data()
    HHV = 1e3 * (1.1 * 393.51 + 2.1 * 285.83 - 0.9 * 74.6 - 0.1 * 83.852)
    LHV = HHV - 2.1e3 * (285.83 - 241.826)
    assert (data["HHV_per_mol"], data["LHV_per_mol"]) == pytest.approx((HHV, LHV), rel=1e-5)
    assert (data["HHV"], data["LHV_per_m3"]) == pytest.approx((HHV / 0.0174451, LHV / 0.022414), rel=1e-4)
    flue = {"CO2(g)": 1.1, "H2O(g)": 2.1, "O2(g)": 0.215, "N2(g)": 2.365 * 3.76}
    assert data["flue_gas"] == pytest.approx({name: n / sum(flue.values()) for name, n in flue.items()})


def test_the_dew_point_is_that_of_the_steam_tables():
    """Water boils at 60.06 °C at 0.2 bar. A rich mixture has no flue gas."""
    burnt = fuel("H2", "O2=1 N2=8", phi=[1, 1.5])
    assert burnt.flue_gas["H2O(g)"][0] == pytest.approx(0.2)
    assert burnt.dew_point[0] == pytest.approx(333.21, abs=0.2)
    assert np.isnan(burnt.dew_point[1]) and np.isfinite(burnt.flame_T).all()


def test_heating_values_do_not_depend_on_preheat_but_the_flame_does():
    cold, hot = fuel("CH4"), fuel("CH4@500", "Air@700")
    assert hot.HHV == cold.HHV and hot.flame_T[0] > cold.flame_T[0] + 150


def test_fuel_refuses_free_atoms():
    with pytest.raises(InputError, match="free atoms"):
        fuel("C=85% H=15%")
