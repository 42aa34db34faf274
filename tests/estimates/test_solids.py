import math
from dataclasses import replace

import pytest

from thermoterm.engine.cases.estimate.case import EstimateCase
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.estimates.increments import Increments
from thermoterm.engine.estimates.known_solids import bundled_solids
from thermoterm.engine.estimates.request import Request, estimate
from thermoterm.engine.estimates.solids import additivity
from thermoterm.engine.store.store import open_store


def solid(name, T):
    return open_store().material(f"{name}(s)").state(T)


def test_cp_of_a_mixed_oxide_is_that_of_its_oxides():
    forsterite = estimate(Request("Mg2SiO4"), open_store())
    for T in (298.15, 700, 1500):
        assert forsterite.substance.state(T).Cp == pytest.approx(2 * solid("MgO", T).Cp + solid("SiO2", T).Cp)
        assert forsterite.substance.state(T).Cp == pytest.approx(solid("Mg2SiO4", T).Cp, rel=0.06)
    assert forsterite.substance.state(298.15)[3] == pytest.approx(solid("Mg2SiO4", 298.15).S, rel=0.06)
    assert forsterite.known.name == "Mg2SiO4(cr)"


def test_heats_of_transition_of_the_constituents_are_not_carried_over():
    record = estimate(Request("CaSiO3"), open_store()).substance
    assert record.curve.transitions
    for T in record.curve.transitions:
        assert record.state(T, above=True)[2:4] == pytest.approx(record.state(T)[2:4])


def test_constituents_may_be_exchanged():
    record = estimate(Request("FeCO3", using=["MgCO3", "Fe.947O", "MgO"]), open_store()).substance
    expected = solid("MgCO3", 298.15).S + solid("Fe.947O", 298.15).S / 0.95 - solid("MgO", 298.15).S
    assert record.state(298.15)[3] == pytest.approx(expected, rel=0.04)


def test_an_alloy_is_the_sum_of_its_elements():
    record = estimate(Request("Ni3Al"), open_store()).substance
    assert record.state(298.15)[3] == pytest.approx(3 * solid("Ni", 298.15).S + solid("Al", 298.15).S)


def test_leaving_one_out_equals_fitting_without_it():
    values = {f: m.state(298.15).S for f, m in bundled_solids().compounds.items()}
    whole = Increments(values)
    for formula in map(parse_formula, ("NaCl", "Al2O3", "TaC", "UF6")):
        without = Increments({f: S for f, S in values.items() if f != formula})
        assert whole.predict(formula) == pytest.approx(without.predict(formula), rel=1e-6)


def test_the_stated_error_is_larger_for_an_element_that_no_bundled_compound_has():
    known, unknown = (estimate(Request(name), open_store()).accuracy[0] for name in ("NaCl", "MnO"))
    assert known.median < 10 < unknown.median


def test_an_entropy_in_calories_stands_out():
    (record,) = open_store().material("KBr(s)").substances
    wrong = replace(record, curve=replace(record.curve, scale=record.curve.scale / 4.184))
    good, bad = ([r.predicted / r.value for r in additivity([s])] for s in (record, wrong))
    assert good == pytest.approx([1, 1], abs=0.1) and min(bad) > 3.5


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "Give the substance"),
        ({"name": "NaCl", "using": ("NaCl",)}, "its own constituent"),
        ({"name": "Fe"}, "not a neutral compound"),
        ({"name": "SO4-2"}, "not a neutral compound"),
        ({"name": "NaCl(g)"}, "neither a solid"),
        ({"name": "NaCl(aq)"}, "neither a solid"),
        ({"using": ("CaO",), "method": "solid"}, "Give the substance"),
        ({"name": "CaTiO3", "using": ("CaO", "SiO2")}, "No amounts"),
        ({"name": "CaCO3", "using": ("CaO", "CO2")}, "no solid form"),
        ({"name": "CaTiO3", "using": ("CaO", "TiO2", "TiO", "Ti2O3")}, "made from the others"),
        ({"name": "CaTiO3", "method": "solid", "Tc": "500"}, "makes no use"),
        ({"name": "NaCl", "source": ("supplement",)}, "needs 30"),
    ],
)
def test_bad_input(fields, message):
    with pytest.raises(InputError, match=message):
        EstimateCase(**fields).run()


def test_beyond_its_range_an_estimate_is_refused_or_marked():
    with pytest.raises(RangeError):
        EstimateCase(name="NaCl", T="2000").run()
    assert EstimateCase(name="NaCl", T="2000", extrapolate=True).run().data()["rows"][0]["extrapolated"]


def test_the_table_and_plot_set_the_known_data_beside_the_estimate():
    report = EstimateCase(name="NaCl", dfH="-7000 kJ/kg", T="298.15,1100", extrapolate=True).run()
    columns = {column.name: column.values for column in report.tables["estimate"]().columns}
    assert columns["H, estimated"][0] == pytest.approx(-7000 * 58.44, rel=1e-4)
    assert columns["S, nasa"][0] == solid("NaCl", 298.15).S
    assert math.isnan(columns["S, nasa"][1])  # it has melted
    estimated, known = report.plots["S"]().series
    assert (estimated.y[0], known.y[0]) == (columns["S, estimated"][0], columns["S, nasa"][0])


@pytest.mark.parametrize("tag", ["s", "cr", "c", "crystal", "Solid", "тв"])
def test_every_tag_of_a_solid_is_understood(tag):
    assert estimate(Request(f"CaTiO3({tag})"), open_store()).substance.name == "CaTiO3(s)"


def test_what_the_method_was_not_made_for_is_warned_of():
    assert "compound of Mn" in estimate(Request("MnO"), open_store()).warnings[0]
    assert "organic" in estimate(Request("C6H12O6(s)"), open_store()).warnings[0]
