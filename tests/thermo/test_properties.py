import csv
import math
from itertools import pairwise

import numpy as np
import pytest

import thermoterm
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.curves import Tabulated


def test_nasa_gas_constant_gives_the_stated_enthalpy():
    assert thermoterm.props("CO2").H[0] == pytest.approx(-393510.000, abs=0.01)


def test_both_sides_of_each_transition(cli):
    rows = cli("props", "Na2O(c)", "-T", "298.15:2000:100", "--format", "json").json["rows"]
    steps = {a["T"]: b["H"] - a["H"] for a, b in pairwise(rows) if a["T"] == b["T"]}
    assert steps == pytest.approx({1023: 1300, 1243: 9000, 1405: 36000}, abs=1)
    assert (rows[0]["phase"], rows[-1]["phase"], rows[-1]["T"]) == ("solid", "liquid", 2000)
    assert (rows[0]["Cp"], rows[0]["S"]) == pytest.approx((69.12, 75.04), abs=0.005)


def test_the_full_table(cli):
    (row,) = cli("props", "H2O(g)", "-T", "298.15", "--format", "json").json["rows"]
    assert row["log10Kf"] == pytest.approx(40.05, abs=0.005)  # JANAF
    assert row["dfG"] == pytest.approx(-228582, abs=5)
    assert row["dfH"] == pytest.approx(row["H"], abs=0.01)
    assert row["H"] - row["U"] == pytest.approx(8.314462618 * 298.15)
    assert (row["H_H298"], row["H_H0"]) == pytest.approx((0, 9904.092), abs=1e-6)
    assert row["Phi"] == pytest.approx(row["S"] - 9904.092 / 298.15)


def test_formation_of_uranium_nitride(cli):
    rows = cli("props", "UN(cr)", "-T", "1500,2000,2500", "--format", "json").json["rows"]
    assert [row["dfG"] / 1e3 for row in rows] == pytest.approx([-167.3, -122.9, -79.8], abs=0.06)


@pytest.mark.parametrize("element", ["Fe", "Br2", "Na", "O2", "C", "Hg", "Ar"])
def test_an_element_has_no_formation_energy(cli, element):
    rows = cli("props", element, "-T", "300:2000:170", "--format", "json").json["rows"]
    assert [row["dfG"] for row in rows] == pytest.approx([0] * len(rows), abs=1e-5)


def test_agreement_with_janaf(corpus):
    with (corpus / "cases/phenol/janaf.csv").open() as file:
        rows = [list(row) for row in csv.reader(file)][1:]
    rows = [row for row in rows if row[0] in ("H2", "H2O", "CO", "O") and 298 <= float(row[1]) <= 2000]
    assert len(rows) > 20
    for name, T, Cp, S, rise in (row[:5] for row in rows):
        found = thermoterm.props(f"{name}(g)", [float(T), 298.15])
        assert (found.Cp[0], found.S[0]) == pytest.approx((float(Cp), float(S)), rel=0.012)
        assert found.H[0] - found.H[1] == pytest.approx(float(rise) * 1e3, rel=0.004, abs=6)


def test_identities_hold_for_every_bundled_curve():
    random = np.random.default_rng(0)
    substances = [s for source in open_store().sources() for s in source.substances() if s.spans]
    assert len(substances) > 2400
    for substance in substances:
        low, high = substance.spans[0]
        if substance.is_solute:  # hotter, its pressure rises with T; tests/thermo/test_hkf.py covers that
            high = 372.0
        T = random.uniform(low + 0.1, high - 0.1)
        below, state, above = (substance.state(T + dT) for dT in (-0.01, 0, 0.01))
        noise = 0.005 if substance.is_solute else 1e-12  # its Cp is a numerical derivative, and may be near 0
        assert pytest.approx(state.Cp, rel=1e-3, abs=noise) == (above.H - below.H) / 0.02, substance.name
        assert pytest.approx(state.Cp, rel=5e-3, abs=noise) == T * (above.S - below.S) / 0.02, substance.name
        assert pytest.approx(state.S, rel=5e-3, abs=0.01) == -(above.G - below.G) / 0.02, substance.name
        assert np.ravel(substance.states(np.array([T]))[:3]) == pytest.approx(state[1:4], rel=1e-7, abs=1e-3)


def test_a_table_is_never_interpolated_across_a_transition():
    T, H = (300.0, 400.0, 400.0, 500.0), (0.0, 2000.0, 7000.0, 10000.0)
    S = (0.0, 20 * math.log(4 / 3), 30.0, 30 + 30 * math.log(5 / 4))
    table = Tabulated(T, (20.0, 20.0, 30.0, 30.0), H, S)
    assert table.at(399) == pytest.approx((20, 1980, 20 * math.log(399 / 300)), rel=1e-5)
    assert (table.at(400)[1], table.at(400, above=True)[1], table.at(401)[1]) == pytest.approx(
        (2000, 7000, 7030)
    )


def test_out_of_range_is_refused_until_extrapolation_is_allowed():
    with pytest.raises(thermoterm.RangeError, match=r"H2O\(L\) has data for 273.15-600 K, not for 700 K"):
        thermoterm.props("H2O(l)", 700)
    found = thermoterm.props("H2O(l)", [600, 700], extrapolate=True)
    assert list(found.extrapolated) == [False, True]
    assert found.Cp[1] == found.Cp[0]
    assert found.H[1] - found.H[0] == pytest.approx(100 * found.Cp[0])
    assert found.S[1] - found.S[0] == pytest.approx(math.log(7 / 6) * found.Cp[0])


def test_a_gas_that_stands_in_for_a_solid_is_announced():
    found = thermoterm.props("CuO", 1500)
    assert found.substance == ["CuO(g)"]
    assert "CuO(cr) stop at 1400 K" in found.notes[0]
    found = thermoterm.props("CuO", 1500, extrapolate=True)
    assert (found.substance, list(found.extrapolated)) == (["CuO(cr)"], [True])


def test_a_reactant_with_one_enthalpy(cli):
    (row,) = cli("props", "CH4(L)", "--format", "json").json["rows"]
    assert (row["T"], row["H"], row["Cp"]) == (111.643, -89233, None)
    assert "only an enthalpy at 111.643 K" in cli("props", "CH4(L)", "-T", "300").err


@pytest.mark.parametrize("T", [0, -1, math.nan, math.inf, "hot", []])
def test_bad_temperatures(T):
    with pytest.raises(thermoterm.InputError):
        thermoterm.props("H2O", T)


def test_the_overlay_table_has_each_substance_within_its_data(cli):
    done = cli("props", "Ar", "--overlay", "H2O(l)", "-T", "300,1000", "--show", "overlay", "--format", "csv")
    rows = [line.split(",") for line in done.out.splitlines()[1:]]
    assert [row[:2] for row in rows] == [["Ar(g)", "300"], ["Ar(g)", "1000"], ["H2O(L)", "300"]]
    assert float(rows[0][2]) == pytest.approx(2.5 * 8.31451)


@pytest.mark.parametrize("Cp", [(30.0, 400.0), (400.0, 30.0)])
def test_beside_a_lambda_peak_cp_stays_between_its_rows(Cp):
    table = Tabulated((800.0, 900.0), Cp, (0.0, 5000.0), (0.0, 5.9))
    T = np.linspace(800, 900, 2001)
    found, H, _ = table.over(T)
    assert 30 <= found.min() < found.max() <= 400
    assert (np.diff(H) > 0).all()
    assert ((found[1:] + found[:-1]) / 2 * np.diff(T)).sum() == pytest.approx(5000, rel=1e-4)


def test_an_element_that_has_boiled_is_referred_to_its_gas_beyond_the_data_of_its_liquid(cli):
    assert thermoterm.find("Na(L)")[0].Tmax < 3000
    (row,) = cli("props", "NaCl(g)", "-T", "3000", "--format", "json").json["rows"]
    assert row["dfG"] == pytest.approx(thermoterm.reaction("Na(g) + 0.5 Cl2 = NaCl(g)", 3000).dG[0])


def test_molar_mass_of_tritium():
    assert parse_formula("T2").molar_mass == pytest.approx(6.0321e-3, rel=1e-4)
