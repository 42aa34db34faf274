"""Feeds, reactants, solutions and arguments: every shared spelling is read, and bad input is refused."""

import math

import pytest
from pytest import approx

from thermoterm import InputError, RangeError, equilibrate
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.equilibrium.parsing import parse_feed, parse_reactant, parse_solution
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units.quantities import UNITS


@pytest.mark.parametrize(
    "number", ["0.8", ".8", "8e-1", "8d-1", "8D−1", "8×10^-1", "8 x 10^-1", "8·10⁻¹", "０.８"]
)
def test_a_number_is_the_same_everywhere(number):
    first, second = parse_feed(f"CH4={number}@{number} O2=0,{number}")
    assert [*first.amount.values, *first.T.values, *second.amount.values] == approx([0.8, 0.8, 0, 0.8])
    assert approx(-800) == parse_reactant(f"x: CH4 −{number}").H
    plain, exponential = parse_solution(f"m: NaCl={number} NaF=exp({number}−{number}/T)").members
    assert (math.exp(plain.a), exponential.a, exponential.b) == approx((0.8, 0.8, -0.8))


def test_every_spelling_of_a_unit_may_touch_its_number_or_stand_apart():
    for symbol, (base, factor, offset), others in UNITS:
        for spelling in [symbol, *others.split()]:
            for gap in ("", " "):
                if base in ("mol", "kg"):
                    item, _ = parse_feed(f"CH4=2{gap}{spelling} O2=1")
                    assert (item.amount.values, item.amount.unit) == ([approx(2 * factor)], base)
                elif base == "K":
                    item, _ = parse_feed(f"CH4=1@2{gap}{spelling} O2=1")
                    assert item.T.values == [approx(2 * factor + offset)]


def test_units_in_several_words_and_per_mass():
    assert parse_feed("H2O=1@25 deg C C=2")[0].T.values == [298.15]
    assert approx(-4184 * 12.011, rel=1e-4) == parse_reactant("C -1 kcal/g").H
    assert parse_reactant("C -1 kJ mol⁻¹").H == -1000


def test_an_element_that_lacks_its_amount_is_not_taken_for_a_unit():
    with pytest.raises(InputError, match="Give 'Mg' an amount"):
        parse_feed("O2=1 Mg")


@pytest.mark.parametrize("tag", ["g", "gas", "GAS", "vap", "г"])
def test_every_tag_of_a_gas_gives_a_reactant_a_volume(tag):
    result = equilibrate({"x": 1}, 298.15, hold="TV", reactants={"x": (f"Ar({tag})", 0)})
    assert result.P[0] == approx(1e5)


@pytest.mark.parametrize(
    "arguments",
    [
        ["NaCl(aq)=1 H2O=55"],
        ["KCl(aq)=1 H2O=55"],  # which has no record
        ["x=1", "--reactant", "x: NaCl(aq) -400"],
        ["NaCl=1", "--only", "NaCl(aq)"],
        ["NaCl=1", "--solution", "brine: NaCl(aq)"],
        ["NaCl=1", "--reaction", "NaCl(cr) = NaCl(aq)"],
    ],
)
def test_a_solute_is_never_taken_for_a_pure_phase(cli, arguments):
    assert (
        cli("db", "add", "NaCl(aq)", "--dfH", "-900", "--S", "100", "--Cp", "1", "-T", "280:400").status == 0
    )
    done = cli("equil", *arguments)
    assert done.status == 2 and "is a solute" in done.err
    assert "NaCl(aq)" not in cli("equil", "NaCl=1", "--only", "NaCl", "--format", "json").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"T": None}, "Give the temperature"),
        ({"T": "hot"}, "temperature must be a number or an array of numbers; got 'hot'"),
        ({"T": 1j}, "temperature must be a number"),
        ({"feed_T": {"NaCL": 300}}, "'NaCL' has a temperature but is not in the feed. Did you mean NaCl"),
        ({"only": [1]}, "'only' must be a list of text"),
        ({"method": "simplex"}, "Unknown method 'simplex'"),
        ({"tolerance": 1}, "between 1e-12 and 0.1"),
        ({"tolerance": []}, "tolerance must be one number"),
        ({"max_iterations": 0}, "between 1 and 10,000,000"),
        ({"reactants": {"oil": ("C12H26", -350e3)}}, "oil is defined but is not in the feed"),
        ({"reactants": {"NaCl": "NaCl"}}, "Write a reactant as NAME: FORMULA ENTHALPY"),
        ({"reactants": {"NaCl": ["NaCl"]}}, r"Define NaCl as \(formula, enthalpy"),
        ({"solutions": {"gas": ["NaCl"]}}, "needs a name of its own"),
        ({"solutions": {"melt": []}}, "melt has no members"),
        ({"solutions": {"melt": [""]}}, "is not a condensed substance"),
        ({"solutions": {"melt": "NaCl"}}, "must be a list of names"),
        ({"solutions": {"melt": ["NaCl", "NaCl(L)"]}}, r"NaCl\(L\) in melt is given twice"),
        ({"solutions": {"melt": {"NaCl": (1000, 0)}}}, "too large or small"),
        ({"solutions": {"alloy": ["Fe(s)"]}}, r"could be Fe\(a\), Fe\(c\), Fe\(d\)"),
        ({"omit": ["gas", "condensed"]}, "None of the chosen species can hold Na, Cl"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        equilibrate(**{"feed": {"NaCl": 1}, "T": 1000} | arguments)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"feed": " "}, "Feed is needed"),
        ({"feed": "CH4 +"}, r"Write the feed as CH4=1 O2=2, or as CH4 \+ 2 O2"),
        ({"feed": "C=1 Xx=2", "elements": True}, "'Xx' is not the symbol of an element"),
        ({"feed": "InertH2=1"}, "made-up elements"),
        ({"feed": "x=1", "reactant": ("x: CH4",)}, "Write a reactant as NAME: FORMULA ENTHALPY"),
        ({"feed": "N2=1,2", "T": "300,400", "along": "P"}, "'P', which is not varied. Choose one of: N2, T"),
    ],
)
def test_bad_fields(fields, message):
    with pytest.raises(InputError, match=message):
        EquilibriumCase(**fields).run()


def test_a_named_species_that_needs_another_element_is_left_out_with_a_note():
    result = equilibrate({"H2": 1}, 1000, only=["H2(g)", "CO"])
    assert result.species == ["H2(g)"]
    assert result.notes == ["Left out, as the feed lacks an element: CO(g)."]


def test_the_shares_of_an_element_that_is_not_there():
    with pytest.raises(InputError, match="C is not among the elements: H"):
        equilibrate({"H2": 1}, 1000).element_shares("C")


def test_a_feed_beyond_its_data_is_refused_or_extrapolated_with_a_warning():
    arguments = {"feed": {"Ar": 1, "He": 1}, "hold": "HP", "feed_T": {"Ar": [700, 100], "He": 700}}
    with pytest.raises(RangeError, match="not for 100 K"):
        equilibrate(**arguments | {"feed_T": {"Ar": 100}})
    partly = equilibrate(**arguments)
    assert partly.converged.tolist() == [True, False] and "not for 100 K" in partly.warnings[0]
    result = equilibrate(**arguments, extrapolate=True)
    assert result.T.tolist() == approx([700, 400])  # both have Cp = 5R/2
    assert result.warnings == ["Extrapolated beyond their data, holding Cp: Ar in the feed."]


def test_computed_coefficients_are_shown():
    result = equilibrate({"CH4": 1, "H2O": 1}, 900, reactions=["CH4 + H2O(g) = CO + H2"])
    assert "computed" in result.notes[0] and "CH4 + H2O(g) = CO + 3 H2" in result.notes[0]


def test_many_ends_of_data_are_counted_beyond_the_first_twelve():
    """Each metal is fed as its own liquid, whose data end at 6000 K."""
    store = open_store()
    metals = ["Ag", "Al", "Ba", "Be", "Ca", "Co", "Cr", "Cu", "Fe", "Mg", "Mn", "Mo", "Nb", "Ni", "Ti"]
    assert {store.material(f"{metal}(L)").spans[-1][1] for metal in metals} == {6000}
    only = [f"{metal}({state})" for metal in metals for state in "Lg"]
    warnings = equilibrate(dict.fromkeys(metals, 1), 6100, 1e12, only=only).warnings
    assert len(warnings) == 13 and all("present up to 6000 K" in warning for warning in warnings[:12])
    assert "3 more species" in warnings[12]
