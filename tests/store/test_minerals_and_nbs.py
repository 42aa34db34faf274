"""The sources `minerals` and `nbs`, and how they join NASA's in the default order."""

import csv
import tomllib
from dataclasses import replace

import numpy as np
import pytest

import thermoterm
from thermoterm.engine.chemistry.elements import elements
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store import places
from thermoterm.engine.store.bundled_toml import parse_record
from thermoterm.engine.store.catalog import open_source
from thermoterm.engine.store.source import Source
from thermoterm.engine.store.store import open_store

BEFORE = ["nasa", "supplement"]


def record(name):
    (found,) = open_store().select([name])
    return found


def condensed(feed, T, **options):
    """Return the moles of each condensed phase that is present."""
    result = thermoterm.equilibrate(feed, T=T, P=1e5, **options)
    assert result.converged.all()
    amounts = dict(zip(result.species, result.moles[0], strict=True))
    return {name: n for name, n in amounts.items() if n > 1e-3 and not name.endswith("(g)")}


def test_nine_in_ten_wanted_substances_can_be_looked_up(corpus):
    with (corpus / "cases/wanted.tsv").open(encoding="utf-8") as file:
        wanted = [row["formula"] for row in csv.DictReader(file, delimiter="\t")]
    store = open_store()

    def has_condensed_data(text):
        records = store.select([text]) if store.knows_in_use(text) else []
        return any(one.spans and not one.is_gas for one in records)

    assert len(wanted) == 300
    assert sum(map(has_condensed_data, wanted)) >= 270


@pytest.mark.parametrize(
    "name, dfH, S",  # as printed in the NBS tables and slop07, in kJ/mol and J/(mol K)
    [
        ("NiCl2(cr)", -305.332, 97.65),
        ("Fe3C(cr)", 25.1, 104.6),
        ("Sb(g)", 262.3, 180.27),
        ("As2O3(octahedral)", -1313.94 / 2, 214.2 / 2),
        ("ZnO(cr)", -83.762 * 4.184, 10.43 * 4.184),
    ],
)
def test_the_published_values_are_kept_at_room_temperature(name, dfH, S):
    state = record(name).state(T_REF)
    assert state[2:4] == pytest.approx((dfH * 1e3, S), rel=1e-6)
    assert not record(name).is_estimated_at(T_REF)


def test_every_estimate_states_its_method_error_and_range():
    for one in open_source("nbs").substances():
        if one.curve:
            assert one.estimated and one.error_in_G(one.Tmax) > 0, one.name
            assert one.no_melting_data != one.is_gas
            assert one.Tmin == T_REF and one.Tmax >= 500


def test_an_estimate_is_marked_in_the_list(cli):
    rows = cli("find", "--elements", "La,Cl", "--phase", "solid", "--format", "json").json["substances"]
    assert {row["name"]: row["estimated"] for row in rows}["LaCl3(cr)"] == "Cp, S"
    assert cli("find", "ZnO", "--format", "json").json["substances"][0]["estimated"] is False


def test_the_error_grows_with_temperature_and_is_the_same_for_arrays():
    chloride, T = record("LaCl3(cr)"), np.array([T_REF, 600.0, 1000.0])
    errors = [chloride.error_in_G(x) for x in T.tolist()]
    assert 0 < errors[0] < errors[1] < errors[2]
    assert chloride.error_in_G(T) == pytest.approx(errors)


def test_a_mineral_is_an_estimate_only_beyond_its_own_data():
    wollastonite = record("CaSiO3(cr)")  # slop07 ends at 1400 K
    assert wollastonite.is_estimated_at(np.array([1400.0, 1401.0])).tolist() == [False, True]
    assert wollastonite.state(1400.0001)[1:4] == pytest.approx(wollastonite.state(1400.0)[1:4])


def test_aluminous_minerals_keep_their_heat_of_formation_from_the_oxides():
    # Within slop07, anorthite less lime, corundum and two quartz, in cal/mol.
    expected = (-1007552 + 151790 + 397145 + 2 * 217650) * 4.184
    H = {name: open_store().material(name).state(T_REF).H for name in ("CaAl2Si2O8", "CaO", "Al2O3", "SiO2")}
    assert H["CaAl2Si2O8"] - H["CaO"] - H["Al2O3"] - 2 * H["SiO2"] == pytest.approx(expected, abs=500)


def test_a_liquid_boils_at_the_right_temperature_beside_nasas_gas():
    boiling = open_store(["chemsep"]).material("CCl4").substances[0].fluid["Tb"]
    assert open_store().material("CCl4").transitions == pytest.approx([boiling], abs=5)


@pytest.mark.parametrize("symbol", ["Au", "As", "Sb", "Bi", "Ce", "La", "Pt", "Hf", "Te", "Tl", "Y"])
def test_an_element_that_nasa_lacks_has_a_reference_form_and_a_vapour(symbol):
    forms = open_store().candidates([symbol])
    assert any(one.is_gas for one in forms)
    assert any(one.phase == "solid" and abs(one.state(T_REF).H) < 1 and one.covers(2000) for one in forms)


@pytest.mark.parametrize(
    "feed, T, expected",
    [
        ({"ZnO": 1}, 300, {"ZnO(cr)"}),
        ({"MnO2": 1}, 600, {"MnO2(cr)"}),
        ({"Ni": 1, "O2": 1}, 1000, {"NiO(cr)"}),
        ({"ZnS": 1, "O2": 1.5, "N2": 5.6}, 1223, {"ZnO(cr)"}),
        ({"ZnO": 1, "C": 1}, 800, {"ZnO(cr)", "C(gr)"}),
        ({"U": 1, "C": 1}, 1500, {"UC(cr)"}),
        ({"CuSO4": 1, "H2O": 5}, 300, {"CuSO4·5H2O(cr)"}),
        ({"CuSO4": 1, "H2O": 5}, 600, {"CuSO4(cr)"}),
        ({"Sb": 1, "Cl2": 1.5}, 1000, set()),
        ({"Hg": 1, "Cl2": 1}, 1000, set()),
        ({"NaHCO3": 1}, 420, {"Na2CO3(a)"}),
        ({"Cr": 1, "O2": 2}, 600, {"Cr2O3(I)"}),
        ({"Ba": 2, "O": 1}, 600, {"Ba(cr)", "BaO(cr)"}),
    ],
)
def test_everyday_equilibria(feed, T, expected):
    assert set(condensed(feed, T)) == expected


def test_lime_and_silica_give_silicates():
    assert {name[:7] for name in condensed({"CaCO3": 2, "SiO2": 1}, 1723)} == {"Ca2SiO4"}


def test_a_flame_has_the_species_that_it_had():
    symbols = ["C", "H", "O", "N", "Ar", "E"]
    assert open_store().candidates(symbols) == open_store(BEFORE).candidates(symbols)
    gases = [
        [s for s in open_store(order).candidates([*symbols, "S", "Cl", "F"]) if s.is_gas]
        for order in (None, BEFORE)
    ]
    assert gases[0] == gases[1]


def test_what_stays_out_unasked_forms_if_named():
    feed = {"NH3": 2, "CO2": 1}
    assert not condensed(feed, 300, omit=["H2O", "C(gr)", "CH4", "N2"], only=["NH3", "CO2"])
    assert condensed(feed, 300, only=["NH3", "CO2", "NH2COONH4"]) == pytest.approx({"NH2COONH4(cr)": 1})


def test_the_uranium_example_keeps_its_answer():
    conditions = {"T": np.arange(1500, 2501, 50.0), "P": 101325}
    new, old = (
        thermoterm.equilibrate({"UO2": 1, "C": 2, "N2": 1}, sources=s, **conditions) for s in (None, BEFORE)
    )
    columns = [new.species.index(name) for name in old.species]
    assert new.moles[:, columns] == pytest.approx(old.moles, abs=1e-9)
    assert len(new.warnings) <= len(old.warnings)
    assert any("UC(cr)" in note for note in new.notes)


def test_a_later_source_adds_no_condensed_form_of_an_earlier_ones_compound():
    sources = {}
    for one in open_store().candidates(elements()):
        if not one.is_gas:
            assert sources.setdefault(one.formula, one.source) == one.source, one.name
    assert parse_formula("FeO") not in sources  # it would displace wüstite
    assert open_store().material("aragonite").substances[0].source == "minerals"


def test_faulty_records_stay_out_and_check_lists_them():
    listed = {finding.substance for finding in thermoterm.check("nbs", rules=["known-fault"]).findings}
    assert {"ThOI2(cr)", "Ta2H(cr)", "KTeO4(cr)", "NaI·H2O(cr)"} <= listed
    assert not listed & {one.name for one in open_store(["nbs"]).candidates(elements())}
    assert "-9673 kJ" in record("ThOI2(cr)").faults[0]


@pytest.mark.parametrize("source", places.BUNDLED_ORDER)
def test_each_error_that_check_finds_is_in_its_record(source):
    records = {one.name: one for one in open_source(source).substances()}
    for finding in thermoterm.check(source, against=source).errors:
        assert any("fault:" in caution for caution in records[finding.substance].cautions), finding.substance


def test_a_known_fault_is_repeated_where_the_record_is_used(cli):
    outcome = cli("props", "ADN")
    assert "630 g/mol" in outcome.out + outcome.err


def test_the_marks_survive_a_file_that_the_first_release_reads():
    originals = [record(name) for name in ("LaCl3(cr)", "CaSiO3(cr)", "UC(cr)", "urea")]
    text = toml_source.write(originals, {})
    assert "version = 1" in text and "\nuncertainty" not in text
    for original, copy in zip(originals, toml_source.read(text, "f", ReadOptions()).records, strict=True):
        for key in ("uncertainty", "no_melting_data", "named_only", "kept_from", "extra"):
            assert getattr(copy, key) == getattr(original, key)


@pytest.mark.parametrize("source", places.BUNDLED_ORDER)
def test_the_quick_parser_agrees_with_tomllib(source):
    text = (places.bundled_folder() / f"{source}.toml").read_text(encoding="utf-8")
    for chunk in text.split("[[substance]]")[1:]:
        assert parse_record("[[substance]]" + chunk) == tomllib.loads("[[substance]]" + chunk)


@pytest.mark.parametrize("symbols", [["C"], ["C", "Cl", "Co", "O"], ["S", "Si", "N", "Na", "H", "E"], []])
def test_scanning_the_index_finds_what_parsing_it_does(symbols):
    parsed = open_source("nbs")
    expected = [entry for entry in parsed.entries if set(entry.elements) <= set(symbols)]
    assert Source("nbs", parsed._index, parsed._load).made_of(symbols) == expected


def write_source(home, name, *records):
    (home / "sources").mkdir()
    (home / f"sources/{name}.toml").write_text(toml_source.write(records, {}), encoding="utf-8")


def solids(*symbols):
    return {(one.name, one.source) for one in open_store().candidates(symbols) if one.phase == "solid"}


def test_an_edited_record_still_hides_the_later_sources(home):
    write_source(home, "user", record("CaCO3(cr)"))
    assert {pair for pair in solids("Ca", "C", "O") if "CaCO3" in pair[0]} == {("CaCO3(cr)", "user")}


def test_a_users_own_solid_hides_nasas_though_a_hidden_record_has_its_name(home):
    write_source(home, "user", replace(record("Al2O3(a)"), name="Al2O3(cr)", label=""))
    assert {pair for pair in solids("Al", "O") if "Al2O3" in pair[0]} == {("Al2O3(cr)", "user")}


@pytest.mark.parametrize("name", ["Fe(cr)", "Al2O3(cr)", "C(graphite)", "lime", "halite", "periclase"])
def test_a_hidden_record_does_not_take_a_name_from_nasa(name):
    assert {one.source for one in open_store().select([name])} == {"nasa"}
    assert open_store().material("Fe(cr)@minerals").substances[0].source == "minerals"
