"""Viscosity, conductivity and Prandtl number, against NASA CEA's stored answers."""

import tomllib

import numpy as np
import pytest

from thermoterm import equilibrate
from thermoterm.engine.equilibrium.transport.fits import bundled_fits, name_in_fits
from thermoterm.engine.store.store import open_store

# Our name, CEA's, and CEA's unit in SI.
COMPARED = [
    ("viscosity", "viscosity", 1e-4),
    ("conductivity", "conductivity_eq", 0.1),
    ("conductivity_frozen", "conductivity_fr", 0.1),
    ("prandtl", "Pr_eq", 1),
    ("prandtl_frozen", "Pr_fr", 1),
]


@pytest.mark.parametrize("name", ["air", "steam", "argon-plasma", "hcl-cl2"])
def test_transport_agrees_with_cea(corpus, name):
    cases = tomllib.loads((corpus / "cea/reference/cases.toml").read_text())["case"]
    case = next(case for case in cases if case["id"] == f"{name}-transport")
    given = case["input"]
    feed = {one["name"]: one["moles"] for one in given["reactants"]}
    result = equilibrate(
        feed, given["T"], 1e5, ions=given.get("ions", False), sources=["nasa"], transport=True
    )
    for ours, theirs, unit in COMPARED:
        assert getattr(result, ours) / unit == pytest.approx(case["cea2"][theirs], rel=5e-4), ours


def test_every_fit_finds_its_gas_and_no_isomer():
    source = open_store(["nasa"]).active[0]
    gases = [source.substance(entry) for entry in source.entries if entry.phase == "gas"]
    matched = {gas.label: name for gas in gases if (name := name_in_fits(gas))}
    assert len(matched) == len(set(matched.values())) and matched["CF2CL2"] == "CCL2F2"
    assert matched.keys().isdisjoint(["HNC", "CH3OCH3", "C2H2,vinylidene"])
    assert set(matched.values()) == {name for pair in bundled_fits().viscosity for name in pair}
    assert len(bundled_fits().viscosity) == 107


def test_a_gas_that_cannot_react_has_one_conductivity():
    for feed, only in [({"Ar": 1}, None), ({"H2O": 1}, ["H2O(g)"]), ({"H2": 1, "CO": 1}, ["H2", "CO"])]:
        result = equilibrate(feed, 600, only=only, transport=True)
        assert result.conductivity == pytest.approx(result.conductivity_frozen, rel=1e-7)


def test_points_without_gas_or_answer_have_no_transport():
    result = equilibrate({"H2O": [1, 1, 0]}, [300, 500, 500], transport=True)
    assert np.isnan(result.viscosity).tolist() == [True, False, True]


def test_estimates_and_extrapolations_are_named():
    assert any(
        "rough estimates for NaCl" in one for one in equilibrate({"NaCl": 1}, 2200, transport=True).warnings
    )
    flame = equilibrate({"H2": 2, "O2": 1}, 3000, transport=True)
    assert any("rough estimates for HO2" in note for note in flame.notes) and not flame.warnings
    moist = equilibrate({"N2": 1, "H2O": 0.01}, 300, transport=True)
    assert any("extrapolated for H2O" in warning for warning in moist.warnings)


def test_a_dense_gas_gets_a_warning():
    dense = equilibrate({"CO2": 1}, 350, 2e7, gas="pr")
    assert dense.viscosity[0] < 2e-5 and any("dense" in warning for warning in dense.warnings)
