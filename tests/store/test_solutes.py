"""A solute has properties and can react, but is never a pure phase. The numbers here are made up."""

import pytest

import thermoterm
from thermoterm.engine.store.store import open_store


@pytest.fixture
def solutes(tmp_path):
    lines = ["species,T,Cp,S,dfH298 (kJ/mol)"]
    for name, H in [("NaCl(aq)", -900), ("Na+(aq)", -200), ("Cl-(aq)", -100)]:
        lines += [f"{name},298.15,10,100,{H}", f"{name},400,10,102.94,"]
    (tmp_path / "solutes.csv").write_text("\n".join(lines))
    return [str(tmp_path / "solutes.csv"), "nasa"]


def test_a_solute_is_meant_only_by_its_tag(solutes):
    assert thermoterm.props("NaCl(aq)", sources=solutes).H[0] == pytest.approx(-900e3)
    for name in ("NaCl", "NaCl(s)", "NaCl(c)"):
        assert thermoterm.props(name, sources=solutes).substance == ["NaCl(cr)"]


def test_a_solute_is_no_product_and_hides_no_solid(solutes):
    names = {record.name for record in open_store(solutes).candidates({"Na", "Cl", "E"})}
    assert "NaCl(cr)" in names
    assert not [name for name in names if "(aq)" in name]


def test_a_solute_cannot_be_forced_into_an_equilibrium(solutes, cli):
    sources = ["--source", solutes[0], "--source", "nasa"]
    for arguments in (["NaCl=1", "--only", "NaCl(aq)"], ["NaCl=1", "--solution", "s: NaCl(aq) NaCl(cr)"]):
        done = cli("equil", *arguments, *sources)
        assert done.status == 2
        assert "NaCl(aq)" in done.err


def test_reactions_of_solutes(solutes):
    dissociation = thermoterm.reaction("NaCl(aq) = Na+(aq) + Cl-(aq)", sources=solutes)
    assert (dissociation.dH[0], dissociation.dS[0]) == pytest.approx((600e3, 100))
    assert not [note for note in dissociation.notes if "not physical" in note]
    assert "not physical" in thermoterm.reaction("Na = Na+(aq) + e-(g)", sources=solutes).notes[-1]


def test_an_aqueous_ion_is_not_formed_from_the_electron_gas(solutes, cli):
    report = cli("props", "Na+(aq)", "-T", "300", "--source", solutes[0], "--format", "json").json
    row = report["rows"][0]
    # S(298.15 K) is 51.30 for sodium and 130.68 for H2, in the CODATA key values.
    assert row["dfG"] == pytest.approx(-200e3 - 300 * (100 + 130.68 / 2 - 51.30), abs=50)
    assert "convention for H+(aq)" in report["notes"][-1]


@pytest.mark.parametrize("name", ["H2O(xyz)", "H2O(liquide)", "Fe(water)"])
def test_a_tag_that_means_nothing_is_no_feed(cli, name):
    done = cli("equil", f"{name}=1")
    assert done.status == 2
    assert "Unknown phase tag" in done.err


@pytest.mark.parametrize("name", ["Al2O3(alpha)", "Al2O3(II)", "Al2O3(am)", "Al2O3(a)", "Al2O3(s)"])
def test_a_feed_may_name_a_polymorph_that_has_no_record(name):
    assert dict(open_store().formula(name)) == {"Al": 2, "O": 3}


def test_only_carbon_is_graphite():
    with pytest.raises(thermoterm.UnknownNameError):
        thermoterm.props("Fe(gr)")
