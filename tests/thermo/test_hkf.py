"""Water and solutes against SUPCRT's equations as pychnosz evaluates them."""

import csv
import tomllib

import numpy as np
import pytest

import thermoterm
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.store.formation import Formation
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo import water
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.element_entropies import ENTROPIES
from thermoterm.engine.thermo.substance import State


def reference(corpus, name):
    lines = (corpus / "aqueous/reference" / name).read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def solute(name):
    return open_store().material(name).substances[0]


def test_water(corpus):
    check = tomllib.loads((corpus / "aqueous/water.toml").read_text())["check"]
    T = np.array(check["T_C"]) + 273.15
    assert water.standard_pressure(T) / 1e5 == pytest.approx(check["P_bar"], rel=2e-5)
    assert water.density(T) / 1e3 == pytest.approx(check["density_g_cm3"], rel=2e-5)
    assert water.permittivity(T) == pytest.approx(check["permittivity"], rel=2e-5)
    assert water.debye_huckel_A(T) == pytest.approx(check["A"], rel=3e-5)


def test_compressing_water_costs_its_volume():
    assert water.compression_G(298.15, 11e5) == pytest.approx(18.07, abs=0.01)  # 18.07 cm³/mol over 10 bar


def test_gibbs_energies(corpus):
    for row in reference(corpus, "hkf.csv"):
        name = row["species"].removesuffix(",AQ") + "(aq)"
        T, P = float(row["T_C"]) + 273.15, float(row["P_bar"]) * 1e5
        G = thermoterm.props(name, T).G[0] + solute(name).curve.hkf.compression_G(T, P)
        assert pytest.approx(float(row["G_NASA"]), abs=60 if row["T_C"] == "300" else 25) == G, row


def test_log_K(corpus):
    for row in reference(corpus, "logk.csv"):
        words = [
            word.lower() if word.isalpha() and len(word) > 4 else word for word in row["reaction"].split()
        ]
        equation = " ".join(words).replace(",AQ", "(aq)")
        found = thermoterm.reaction(equation, float(row["T_C"]) + 273.15).log10K[0]
        assert found == pytest.approx(float(row["logK"]), abs=0.01), row


def test_the_fit_for_the_solver_follows_the_equations():
    T = np.linspace(water.T_MIN, water.T_MAX, 301)
    for record in open_store("aqueous").active[0].substances()[::20]:
        _, H, S = Polynomial.over(record.curve, T)
        assert abs(H - T * S - record.curve.hkf.G(T, water.standard_pressure(T))).max() < 0.2, record.name


def test_heat_capacity_and_entropy_are_partial_molar():
    """slop07's source, Shock and Helgeson (1988), fits c1 and c2 of Na+ to Cp = 9.06 cal/(mol K)."""
    room = solute("Na+(aq)").state(298.15)
    assert (room.Cp, room.S) == pytest.approx((9.06 * 4.184, 13.96 * 4.184), abs=0.3)
    sulfate, T = solute("SO4-2(aq)"), 550.0
    G = [sulfate.curve.hkf.G(T + step, water.saturation_pressure(T)) for step in (-0.5, 0.5)]
    assert pytest.approx(G[0] - G[1], abs=0.1) == sulfate.state(T).S


def test_the_entropies_of_the_elements_are_those_of_the_store():
    for symbol in ENTROPIES.keys() - {"E"}:
        H, G, _ = Formation(Formula({symbol: 1}), open_store()).of(State(298.15, 0, 0, 0))
        assert pytest.approx(ENTROPIES[symbol], abs=1e-3) == (G - H) / 298.15
