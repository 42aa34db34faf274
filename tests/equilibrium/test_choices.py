"""Species, solutions, reactions and methods."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from thermoterm import InputError, RangeError, ThermotermError, equilibrate
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.constants import R
from thermoterm.engine.store.store import open_store

URANIUM = ["UO2(cr)", "C(gr)", "N2", "UN", "CO", "CO2", "CCN", "CN", "NCN", "C2N2", "CNC", "CNN", "U"]


def g(name, T):
    return open_store().material(name, extrapolate=True).state(T).G / (R * T)


def test_only_and_omit():
    assert equilibrate({"H2O": 1}, 300, only=["H2O"]).species == ["H2O(g)", "H2O(cr)", "H2O(L)"]
    iron = equilibrate({"Fe": 1}, 1000, omit=["Fe(c)"]).species
    assert "Fe(c)" not in iron and "Fe(a)" in iron
    assert all(name.endswith("(g)") for name in equilibrate({"H2O": 1}, 300, omit=["condensed"]).species)
    assert equilibrate({"H2O": 1}, 500, omit=["gas"]).species == ["H2O(cr)", "H2O(L)"]


def test_reactants_and_made_up_elements_are_never_products():
    species = equilibrate({"Air": 1, "Jet-A(L)": 0.01}, 400).species
    assert not [name for name in species if name.startswith(("Air", "Jet", "Inert", "CH4(L)"))]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"feed": {"CH4": 1, "O2": 3}, "only": ["CO2", "H2O"]}, "cannot hold all the O"),
        ({"feed": {"CH4": 1, "N2": 1e-12}, "only": ["CH4", "H2"]}, "None of the chosen species holds N"),
        ({"feed": {"Pu": 1, "O2": 1}}, "holds Pu"),
        ({"feed": {"NaCl": 1}, "only": ["e-"]}, "holds Na"),
        ({"feed": {"H2O": 1, "H2": 1e-10}, "only": ["H2O"]}, "cannot hold all the H"),
        ({"feed": {"CH4": 0}}, "zero"),
        ({"feed": {"CH4": -1}}, "amount of CH4 must be at least 0"),
        ({"feed": {"CH4": float("nan")}}, "amount of CH4"),
        ({"feed": {"CH4": [1, 2], "O2": [1, 2, 3]}}, "broadcast"),
        ({"feed": {"CH4": 1}, "P": 0}, "pressure must be above 0"),
        ({"feed": {"co2": 1}}, "CO2"),
        ({"feed": "CH4"}, "dict"),
        ({"feed": {}}, "Give a feed"),
        ({"elements": {"CL": 1}}, "Did you mean Cl"),
        ({"feed": {"Na+": 1}}, "net charge"),
        ({"feed": {"CH4": 1}, "only": ["Air"]}, "feed but not a product"),
        ({"feed": {"CH4": 1}, "hold": "PT"}, "Cannot hold"),
        ({"feed": {"CH4": 1}, "method": "nelder-mead"}, "Too many reactions"),
        ({"feed": {"NaCl": 1}, "solutions": {"melt": ["NaCl(g)"]}}, "not a condensed"),
        ({"feed": {"NaCl": 1}, "solutions": {"melt": {"NaCl": 0}}}, "above 0"),
        ({"feed": {"Air": 1}, "reactions": ["N2 + O2 = 2 NO"]}, "Air is not among the species"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ThermotermError, match=message):
        equilibrate(T=1000, **arguments)


def test_a_whole_sweep_that_cannot_be_held():
    with pytest.raises(InputError, match="None of the chosen species holds C"):
        equilibrate({"CH4": 1}, np.arange(500, 900), only=["H2"])


def test_a_feed_that_only_some_points_can_hold():
    r = equilibrate({"CH4": 1, "O2": [2, 3]}, 1000, only=["CO2", "H2O"])
    assert r.converged.tolist() == [True, False] and "all the O" in r.reason(1)


def test_range_and_extrapolation(amount):
    with pytest.raises(RangeError, match="at 100 K"):
        equilibrate({"N2": 1}, 100)
    feed = {"UO2": 1, "C": 2, "N2": 1}
    assert not equilibrate(feed, 2500).warnings
    strict = equilibrate(feed, 2700)
    assert amount(strict, "UN(cr)")[0] == 0
    assert [name for name in strict.left_out if not name.startswith("UO2")] == ["UN(cr)"]  # but uranyl salts
    assert "UN(cr) is present up to 2628 K" in strict.warnings[0]
    carried = equilibrate(feed, 2700, extrapolate=True)
    assert amount(carried, "UN(cr)")[0] > 0.99 and "Extrapolated" in carried.warnings[0]
    potential = sum(carried.potentials[0, carried.elements.index(symbol)] for symbol in "UN")
    assert potential == approx(g("UN(cr)", 2700))


def test_extrapolation_leaves_a_form_to_its_own_range(amount):
    r = equilibrate({"Fe": 1}, [50, 1000, 1500, 2000], extrapolate=True)
    assert [r.species[i] for i in r.moles.argmax(axis=1)] == ["Fe(a)", "Fe(a)", "Fe(c)", "Fe(L)"]


@pytest.mark.parametrize(("gamma", "log_gamma"), [(1, 0), (0.5, math.log(0.5)), ((0.3, -400), 0.3 - 0.4)])
def test_a_melt_is_saturated_at_its_liquidus(gamma, log_gamma):
    r = equilibrate({"NaCl": 0.05, "NaF": 0.95}, 1000, solutions={"melt": {"NaCl(L)": 1, "NaF(L)": gamma}})
    expected = math.exp(g("NaF(cr)", 1000) - g("NaF(L)", 1000) - log_gamma)
    assert r.mole_fractions[0, r.species.index("NaF(L) in melt")] == approx(expected)
    assert any("Extrapolated" in note and "NaF(L) in melt" in note for note in r.notes)


def test_a_solution_can_be_switched_off():
    r = equilibrate({"NaCl": 1, "NaF": 1}, 1050, solutions={"melt": ["NaCl", "NaF"]}, omit=["melt"])
    assert_allclose(r.moles, equilibrate({"NaCl": 1, "NaF": 1}, 1050).moles, equal_nan=False)


def test_a_member_can_also_separate_as_a_pure_phase():
    r = equilibrate({"Fe": 1, "C": 1}, 1900, solutions={"metal": {"Fe(L)": 1, "C(gr)": 5}})
    assert r.mole_fractions[0, r.species.index("C(gr) in metal")] == approx(0.2)
    assert r.moles[0, r.species.index("C(gr)")] == approx(0.75)


def test_five_species_have_two_reactions():
    case = EquilibriumCase(feed="CH4=1 H2O=1", T="800:1200:100", only=("C CH4 CO H2 H2O",))
    ((low, high, equations),) = case.reactions()
    assert (low, high, len(equations)) == (800, 1200, 2)


def test_the_list_changes_where_data_end():
    case = EquilibriumCase(feed="UO2=1 C=2 N2=1", T="2000,3000", only=("UO2 C N2 UN CO U",))
    assert [(low, high, len(found)) for low, high, found in case.reactions()] == [
        (2000, 2628, 2),
        (2628, 3000, 1),
    ]


@pytest.mark.parametrize("feed", [{"CH4": 1, "H2O": 1}, {"Fe2O3": 1, "CO": 2}])
def test_the_whole_list_changes_nothing(feed):
    case = EquilibriumCase(feed=" ".join(f"{name}={n}" for name, n in feed.items()), T="400,2000")
    equations = [equation for found in case.reactions() for equation in found.equations]
    free, listed = (equilibrate(feed, [400, 1000, 2000], reactions=given) for given in (None, equations))
    assert listed.species == free.species
    assert_allclose(listed.moles, free.moles, rtol=1e-6, equal_nan=False)


def test_one_reaction_leaves_the_rest_of_the_feed_alone(amount):
    feed = {"CO": 1, "H2O": 1, "CH4": [0.5, 0], "O2": 0.1}
    r = equilibrate(feed, 900, reactions=["CO + H2O(g) = CO2 + H2"])
    root = math.exp((g("CO", 900) + g("H2O", 900) - g("CO2", 900) - g("H2", 900)) / 2)
    assert amount(r, "H2(g)") == approx(root / (1 + root))
    assert amount(r, "CH4(g)") == approx([0.5, 0]) and amount(r, "O2(g)") == approx(0.1)


def test_a_reaction_that_cannot_start(amount):
    r = equilibrate({"CO": 1, "O2": 1, "H2": 0}, 900, reactions=["2 H2 + O2 = 2 H2O(g)"])
    assert amount(r, "H2O(g)")[0] == 0 and amount(r, "CO(g)")[0] == approx(1)


def test_an_error_points_into_its_reaction():
    with pytest.raises(InputError) as caught:
        equilibrate({"CO": 1, "H2O": 1}, 900, reactions=["CO + H2O = CO2 + NH3"])
    assert caught.value.position == 17


@pytest.mark.parametrize("method", ["gradient", "nelder-mead"])
def test_direct_methods_agree_on_the_uranium_problem(method):
    arguments = {"feed": {"UO2": 1, "C": 2, "N2": 1}, "T": [1500, 2100, 2500], "P": 101325, "only": URANIUM}
    r = equilibrate(**arguments, method=method)
    assert r.converged.all()
    assert np.abs(r.method_moles - equilibrate(**arguments).moles).max() < 1e-3


@pytest.mark.parametrize("method", ["gradient", "nelder-mead"])
def test_a_direct_method_that_stops_short_is_unsolved(method):
    r = equilibrate({"UO2": 1, "C": 2, "N2": 1}, 2100, only=URANIUM, method=method, max_iterations=2)
    assert not r.converged[0] and "stopped" in r.reason(0)
