from copy import copy

import pytest

import thermoterm
from thermoterm.engine.store.search import prepare_search, search
from thermoterm.engine.store.store import Store, open_store


def names(substances):
    return [substance.name for substance in substances]


def test_every_record_is_there_and_every_name_comes_back():
    store = open_store()
    nasa = store.active[0]
    records = nasa.records()
    assert len(records) == 2111
    assert len({record.label for record in records}) == 2099
    assert sum(record.reactant_only for record in records) == 81
    assert sum(record.is_gas and not record.reactant_only for record in records) == 1269
    assert all(record.citation for record in records)
    for entry in nasa.entries:
        assert names(store.select([entry.name])) == [entry.name]
        assert entry.name in names(store.material(entry.name).substances)
        assert entry.label in [s.label for s in store.select([entry.label])]


@pytest.mark.parametrize(
    ("typed", "T", "record"),
    [
        ("H2O", 250, "H2O(cr)"),
        ("H2O", 300, "H2O(L)"),
        ("OH2", 400, "H2O(g)"),
        ("H2O LIQ", 400, "H2O(L)"),
        ("H2O GAS", 300, "H2O(g)"),
        ("C GRAPHITE", 5000, "C(gr)"),
        ("Fe(s)", 1200, "Fe(c)"),
        ("Fe(c)", 2000, "Fe(L)"),
        ("Na2O(c)", 1100, "Na2O(b)"),
        ("AL2O3(a)", 300, "Al2O3(a)"),
        ("HCL", 300, "HCl(g)"),
        ("CO", 300, "CO(g)"),
        ("Co", 300, "Co(a)"),
        ("СО₂", 300, "CO2(g)"),
        ("C4H10", 300, "C4H10,isobutane(g)"),
        ("C2H6O", 400, "C2H5OH(g)"),
        ("CH3OCH3", 400, "CH3OCH3(g)"),
        ("HNC", 400, "HNC(g)"),
        ("Fe0.947O", 1000, "Fe.947O(cr)"),
        ("water", 300, "H2O(L)"),
        ("Water(g)@chemsep", 300, "Water(g)"),
        ("water(g)", 300, "H2O(g)"),
        ("74-82-8", 300, "CH4(g)"),
        ("air", 300, "Air(g)"),
        ("e-", 300, "e-(g)"),
    ],
)
def test_what_a_name_means(typed, T, record):
    assert thermoterm.props(typed, T).substance == [record]


def test_isomers_are_named():
    assert "C4H10,n-butane(g)" in thermoterm.props("C4H10").notes[0]


@pytest.mark.parametrize(
    ("typed", "offers"),
    [
        ("co2", ["CO2"]),
        ("NACL", ["NaCl"]),
        ("Ch4", ["CH4"]),
        ("co", ["CO", "Co"]),
        ("H20", ["H2O"]),
        ("metane", ["methane"]),
        ("CaCO3(g)", ["CaCO3(cr)"]),
        ("Fe2O5", ["Fe2O3"]),
    ],
)
def test_near_matches_are_offered_and_never_taken(typed, offers):
    with pytest.raises(thermoterm.UnknownNameError) as raised:
        thermoterm.props(typed)
    offered = (
        str(raised.value).partition("Did you mean ")[2].partition("?")[0].replace(" or ", ", ").split(", ")
    )
    assert set(offers) <= set(offered)


def test_selecting_records():
    store = open_store()
    assert names(store.select(["Fe(c)"])) == ["Fe(c)"]
    assert set(names(store.select(["H2O"]))) == {"H2O(g)", "H2O(L)", "H2O(cr)"}
    assert names(store.select(["CO,C4H10,isobutane(g) CNN"])) == ["CO(g)", "C4H10,isobutane(g)", "CNN(g)"]


def test_products_exclude_reactants_and_made_up_elements():
    found = names(open_store().candidates({"C", "H", "O", "N", "Ar", "IC", "IH", "IO"}))
    assert "CH4(g)" in found
    assert not [name for name in found if name.startswith(("Inert", "Air", "Jet-A", "CH3OH(L)", "H+"))]


def test_inert_oxygen_is_not_iodine_oxide():
    with pytest.raises(thermoterm.UnknownNameError):
        thermoterm.props("IO2")


def test_search():
    assert thermoterm.find("O3CCa")[0].name == "CaCO3(cr)"
    assert thermoterm.find("isobutan")[0].formula == "C4H10"
    assert {"CO(g)", "Co(a)"} <= {found.name for found in thermoterm.find("co")}
    assert {
        found.name
        for found in thermoterm.find(elements="u, n", sources=["nasa", "supplement"])
        if found.phase == "solid"
    } == {*("U(a)", "U(b)", "U(c)", "UN(cr)")}
    assert {"Fe3O4(cr)", "O2(g)"} <= {found.name for found in thermoterm.find("Fe-O")}
    assert len(thermoterm.find(sources=["nasa", "supplement", "chemsep"])) == 2100 + 1 + 431


def test_a_search_does_not_depend_on_the_ones_before_it():
    store = open_store()
    texts = ["me", "met", "meth", "methyl", "methylc", "methyl", "Ca", "CaC", "CaCO", "CaCl", "qq", "qqq"]
    afresh = {text: search(Store([copy(source) for source in store.sources()]), text) for text in texts}
    prepare_search(store)
    assert [search(store, text) for text in texts] == [afresh[text] for text in texts]
    assert "Methylcyclohexane(g)" in [entry.name for entry in afresh["methylc"]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["find", "--elements", "Fe,Qq"], "Unknown element 'Qq'"),
        (["find", "metane"], "Near matches: methane"),
        (["props", "Zr9(PtW7"], "Unclosed bracket"),
        (["fluid", "C8H18@chemsep"], "could be several fluids"),
        (["fluid", "Fe"], "Fe(a) has no critical constants"),
    ],
)
def test_a_name_that_fails_is_explained(cli, arguments, words):
    assert words in cli(*arguments).err
