"""Aqueous equilibria: the chemistry that a beaker shows, identities, and the messages."""

import json
import pickle

import numpy as np
import pytest

import thermoterm
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.equilibrium.aqueous import iteration
from thermoterm.engine.equilibrium.aqueous.davies import _lowest_tangent_distance
from thermoterm.engine.equilibrium.aqueous.oxidation import OxidationStates
from thermoterm.engine.equilibrium.result import points_by_stage, problem_of
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.solutes import solutes
from thermoterm.engine.store.store import open_store


def in_water(feed, T=298.15, P=1e5, **options):
    return thermoterm.equilibrate({"H2O": "1 kg", **feed}, T, P, aqueous=True, **options)


def moles(result, name):
    return result.moles[:, result.species.index(name)] if name in result.species else np.zeros(len(result))


@pytest.mark.parametrize(
    ("formula", "states"),
    [
        ("FeSO4", {("Fe", 2): 1, ("S", 6): 1}),
        ("FeS2", {("Fe", 2): 1, ("S", -1): 2}),
        ("Fe3O4", {("Fe", 2): 1, ("Fe", 3): 2}),
        ("NH4NO3", {("N", -3): 1, ("N", 5): 1}),
        ("NH4ClO4", {("N", -3): 1, ("Cl", 7): 1}),
        ("Fe(NO3)3·9H2O", {("Fe", 3): 1, ("N", 5): 3}),
        ("Na2S2O3", {("S", 2): 2}),
    ],
)
def test_oxidation_states(formula, states):
    assert OxidationStates(solutes(open_store(), {"H", "O", "Fe"})).of(parse_formula(formula)) == states


@pytest.mark.parametrize(
    ("feed", "element", "product"),
    [
        ({"N2": 1, "O2": 1, "NaOH": 0.1}, "N", "NO3-(aq)"),
        ({"Na2SO4": 0.01, "H2": 1}, "S", "HS-(aq)"),
        ({"CH3COOH": 0.01}, "C", "C(cr)"),
        ({"NH4NO3": 0.1}, "N", "N2(g)"),
        ({"NaClO4": 0.01}, "Cl", "Cl-(aq)"),
    ],
)
def test_slow_couples_react_only_when_freed(feed, element, product):
    kept, freed = in_water(feed), in_water(feed, redox=[element])
    assert kept.converged[0] and moles(kept, product)[0] == 0
    assert any("kept as fed" in note and element in note for note in kept.notes)
    assert moles(freed, product)[0] > 5e-3


def test_metals_change_state_unless_kept():
    assert moles(in_water({"Zn": 0.02, "CuSO4": 0.01}), "Cu(cr)")[0] == pytest.approx(0.01)
    assert any("O2 is released" in warning for warning in in_water({"KMnO4": 0.01}).warnings)
    assert moles(in_water({"KMnO4": 0.01}, keep_states=["Mn"]), "MnO4-(aq)")[0] == pytest.approx(0.01)


def test_a_state_that_is_not_fed_at_one_point_is_absent_there():
    result = in_water({"NH4Cl": [0, 0.01, 0.01], "NaNO3": [0.01, 0, 0.01]})
    assert moles(result, "NO3-(aq)") == pytest.approx([0.01, 0, 0.01], rel=1e-3)
    assert moles(result, "NH4+(aq)") == pytest.approx([0, 0.01, 0.01], rel=1e-3)


def test_organic_solutes_come_only_when_asked():
    assert not any("acetate" in name for name in in_water({"CO2": 0.01, "H2": 0.01}, redox="all").species)
    assert any("acetate" in name for name in in_water({"CO2": 0.01}, redox="all", organics=True).species)
    buffer = in_water({"CH3COOH": 0.001, "CH3COONa": 0.001})
    assert buffer.pH[0] == pytest.approx(4.76, abs=0.02)  # the pKa of acetic acid
    assert not any("form" in name or "glyc" in name for name in buffer.species)


def test_a_solid_with_an_estimated_g_forms_only_when_asked():
    feed = {"Li+": 0.3, "Cl-": 0.3, "Na3PO4": 0.1}
    assert any("May precipitate" in warning and "Li3PO4" in warning for warning in in_water(feed).warnings)
    assert moles(in_water(feed | {"Li3PO4": 0}), "Li3PO4(cr)")[0] > 0.05
    assert in_water({"Na2SO4": 0.03, "MgCl2": 0.05}).dissolved["Mg"] == pytest.approx(0.05, rel=1e-3)


def test_a_titration_needs_only_the_quick_method():
    result = in_water({"H3PO4": 0.01, "NaOH": np.linspace(4e-5, 0.04, 300)})
    assert points_by_stage(result)["speciation"] == 300


def test_a_real_gas_dissolves_by_its_fugacity():
    ideal, real = (in_water({"CO2": 5}, 323.15, 6e6, gas=gas) for gas in ("ideal", "pr"))
    phi = real.fugacity_coefficients[0, real.species.index("CO2(g)")]
    assert phi < 0.8 and any("--gas pr" in warning for warning in ideal.warnings)
    assert moles(real, "CO2(aq)") / moles(ideal, "CO2(aq)") == pytest.approx(phi, rel=0.01)


def test_both_methods_agree(monkeypatch):
    feed = {"CaCl2": 0.02, "Na2SO4": 0.03, "NaHCO3": 0.01, "HCl": np.linspace(0, 0.02, 9)}
    quick = in_water(feed)
    monkeypatch.setattr(iteration, "speciate", lambda *arguments: None)
    general = in_water(feed)
    assert points_by_stage(quick)["speciation"] >= 7 and points_by_stage(general)["speciation"] == 0
    assert quick.moles == pytest.approx(general.moles, rel=1e-5, abs=1e-14)


def test_totals_are_those_of_one_gibbs_energy():
    result = in_water({"MgCl2": 0.3}, T=[349.9, 350, 350.1])
    assert -(result.G[2] - result.G[0]) / 0.2 == pytest.approx(result.S[1], rel=1e-6)
    assert (result.H[2] - result.H[0]) / 0.2 == pytest.approx(result.Cp[1], rel=1e-4)
    assert pickle.loads(pickle.dumps(problem_of(result))).species[0].name == result.species[0]


def test_neutralisation_warms_the_water():
    feed = {"H+(aq)": 0.01, "Cl-(aq)": 0.01, "Na+(aq)": 0.01, "OH-(aq)": 0.01}
    rise = in_water(feed, hold="HP").T[0] - 298.15
    assert rise == pytest.approx(0.01 * 55.8e3 / 4180, rel=0.02)


def test_brine_boils_above_water_and_then_dries():
    result = in_water({"NaCl": 0.1}, T=[372, 374, 420])
    assert result.converged.all() and np.isnan(result.pH).tolist() == [False, False, True]
    assert result.water_mass[0] > 0.999 and 0 < result.water_mass[1] < 0.2
    assert moles(result, "NaCl(cr)") == pytest.approx([0, 0, 0.1])
    assert any("no liquid water at 1 of 3" in warning for warning in result.warnings)


def test_only_a_convex_solution_is_proved():
    assert in_water({"CaCl2": 0.01}).proof == ["proved"]
    assert in_water({"AlCl3": 0.01}).proof == ["checked"]
    charges, slope = np.array([-4.0, 4.0]), np.array([3.0])
    assert _lowest_tangent_distance(np.array([[0.01, 0.01]]), charges, slope)[0] < -1e-4


def test_points_outside_the_model_say_so():
    result = in_water({"NaCl": 0.1}, T=[260, 300, 600, 300], P=[1e5, 1e5, 2e7, 2e8])
    assert result.converged.tolist() == [False, True, False, False]
    assert "573.15 K" in result.reason(2) and "holds up to" in result.reason(3)


@pytest.mark.parametrize(
    ("feed", "options", "message"),
    [
        ({"NaCl": 1}, {}, "no water"),
        ({"H2O": 55, "Na+(aq)": 1}, {}, "net charge"),
        ({"H2O": 55}, {"ions": True}, "gaseous"),
        ({"H2O": 55}, {"sources": ["nasa"]}, "source aqueous"),
        ({"H2O": 55, "N2": 1}, {"redox": ["n"]}, "Did you mean N"),
        ({"H2O": 55, "N2": 1}, {"redox": ["N"], "keep_states": ["N"]}, "Choose one"),
    ],
)
def test_refusals(feed, options, message):
    with pytest.raises(InputError, match=message):
        thermoterm.equilibrate(feed, 298.15, aqueous=True, **options)


def test_json_and_a_table_of_points(cli, tmp_path):
    (point,) = json.loads(cli("equil", "H2O=1kg HCl=0.001", "--aqueous", "--format", "json").out)["points"]
    assert point["pH"] == pytest.approx(3.015, abs=0.002)  # γ = 0.965
    assert point["molality"]["Cl-(aq)"] == pytest.approx(0.001, rel=1e-3)
    assert point["dissolved"] == pytest.approx({"Cl": 0.001}, rel=1e-4) and "H2O(L)" not in point["molality"]
    table = tmp_path / "points.csv"
    table.write_text("H2O (kg),HCl (mol)\n1,0.001\n1,0.0001\n")
    assert "3.01" in cli("equil", "--points", str(table), "--aqueous").out
