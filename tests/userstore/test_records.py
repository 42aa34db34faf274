import math

import pytest

import thermoterm
from thermoterm.engine.cases.store.report import store_report
from thermoterm.engine.errors import InputError
from thermoterm.engine.store import places
from thermoterm.engine.store.store import open_store
from thermoterm.engine.userstore import parsing, records
from thermoterm.engine.userstore.fields import Fields, changed, fields_of
from thermoterm.engine.userstore.undo import last_change


def state(name, T=298.15):
    return open_store().material(name).state(T)


def test_a_substance_from_four_values_follows_the_textbook_integrals(add):
    outcome = add(Cp="20 + 0.01*T - 3e5/T^2 cal/(mol K)", T="25:1000 C")
    T0, T = 298.15, 1200
    H = 20 * (T - T0) + 0.005 * (T**2 - T0**2) + 3e5 * (1 / T - 1 / T0)
    S = 20 * math.log(T / T0) + 0.01 * (T - T0) + 1.5e5 * (1 / T**2 - 1 / T0**2)
    assert outcome.description == "Added CaTiO3(cr) to user"
    assert pytest.approx(-1e6 + 4.184 * H, abs=1e-6) == state("CaTiO3", T).H
    assert pytest.approx(100 + 4.184 * S) == state("CaTiO3", T).S
    assert records.find_record("CaTiO3").Tmax == 1273.15


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("-393.5", parsing.ENTHALPY, -393500),
        ("−10 kcal/mol", parsing.ENTHALPY, -41840),
        ("5 J", parsing.ENTHALPY, 5),
        ("2kJ mol-1", parsing.ENTHALPY, 2000),
        ("10", parsing.ENTROPY, 10),
        ("10 J/K/mol", parsing.ENTROPY, 10),
        ("10 cal/(mol·K)", parsing.ENTROPY, 41.84),
        ("0.1 kJ mol⁻¹ K⁻¹", parsing.ENTROPY, 100),
    ],
)
def test_units(text, quantity, expected):
    assert parsing.parse_molar(text, quantity) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"name": "CaTiO3"}, "which phase"),
        ({"name": "Xx2(s)"}, "Unknown element"),
        ({"name": "NaCl(aq)"}, "aqueous"),
        ({"name": "CaTiO3(g)", "phase": "solid"}, "another phase"),
        ({"S": ""}, "give S too"),
        ({"dfH": "5 kJ/kg"}, "per mole"),
        ({"dfH": "5 J/kmol"}, "per mole"),
        ({"dfH": "nan"}, "Expected a number"),
        ({"Cp": "12 + T*x"}, "Cannot read the heat capacity"),
        ({"Cp": "93,6"}, "Cannot read the heat capacity"),
        ({"T": "900:300"}, "low to high"),
        ({"measured": ("G 300 1",)}, "measured point"),
        ({"fluid": ("Tx=3",)}, "not a constant"),
        ({"fluid": ("sigma=3",)}, "both Lennard-Jones"),
    ],
)
def test_bad_values_are_refused_and_nothing_is_written(add, user_file, values, message):
    with pytest.raises(InputError, match=message):
        add(**values)
    assert not user_file.exists()


def test_an_unphysical_value_is_stored_with_a_warning(add):
    report = store_report(add(S="-3"))
    assert any("entropy-positive" in warning for warning in report.warnings)
    assert report.data()["findings"][0]["severity"] == "error"


def test_editing_a_bundled_record_makes_an_override_that_can_be_removed():
    bundled = (places.bundled_folder() / "nasa.toml").read_bytes()
    before = state("CO2(g)", 2000)
    records.edit("CO2(g)", Fields(dfH="-400"))
    assert pytest.approx(before.H - 400_000 + 393_510, abs=0.01) == state("CO2(g)", 2000).H
    assert state("CO2(g)", 2000).S == before.S
    assert state("CO2(g)@nasa", 2000) == before
    assert "Edited from nasa" in records.find_record("CO2(g)").citation
    assert (places.bundled_folder() / "nasa.toml").read_bytes() == bundled
    assert "nasa is used again" in records.remove("CO2(g)").notes[0]
    assert state("CO2(g)", 2000) == before
    with pytest.raises(InputError, match="not yours"):
        records.remove("CO2(g)")


def test_an_override_of_one_polymorph_keeps_the_others_and_says_they_did_not_move():
    outcome = records.edit("Fe(a)", Fields(S="30"))
    assert "Fe(c)" in outcome.notes[0]
    assert [s.source for s in open_store().select(["Fe(a)", "Fe(c)"])] == ["user", "nasa"]
    assert records.find_record("Fe(a)").curve.transitions == [1042]


def test_notes_references_points_and_constants_accumulate(add):
    add("CH3SiH3(g)", notes=('say "hi"\n[[substance]]',), fluid=("Tc=80C",))
    more = Fields(notes=("two",), references=("a paper",), measured=("Cp 500K 20 cal/mol/K; run 3",))
    records.edit("CH3SiH3", more._replace(fluid=("Pc=4MPa", "sigma=4", "epsilon=200")))
    record = records.find_record("CH3SiH3")
    assert record.notes == ('say "hi"\n[[substance]]', "two")
    assert record.references == ("a paper",)
    assert record.measured == (("Cp", 500, pytest.approx(83.68), "run 3"),)
    assert record.fluid == {"Tc": 353.15, "Pc": 4e6}
    assert record.lennard_jones == (4e-10, 200)


def test_a_fluid_keeps_one_statement_of_each_number(user_file):
    records.edit("Phenol@chemsep", Fields(notes=("mine",)))
    records.edit("Phenol@user", Fields(dfH="-90", S="300"))
    assert pytest.approx((-90_000, 300)) == (state("Phenol@user").H, state("Phenol@user").S)
    assert "substance.interval" not in user_file.read_text()


def test_a_form_that_comes_back_untouched_changes_nothing():
    for name in ("H2O(g)", "Fe(c)", "Paraffin", "Al+(g)"):
        record = records.find_record(name)
        assert changed(record, fields_of(record)).curve == record.curve
        assert records.edit(name, fields_of(record)).description.startswith("Nothing changed")
    assert last_change() is None


def test_a_new_heat_capacity_keeps_the_values_at_room_temperature(add):
    add()
    records.edit("CaTiO3", Fields(Cp="50", T="298.15:2000"))
    assert pytest.approx(-950_000) == state("CaTiO3", 1298.15).H
    assert pytest.approx(100) == state("CaTiO3").S


def test_a_widened_range_is_recorded():
    records.edit("CaCO3(cr)", Fields(T="298.15:1700"))
    assert any("widened" in note for note in thermoterm.reaction("CaCO3 = CaO + CO2").notes)
    assert any("widened" in note for note in thermoterm.equilibrate({"CaCO3": 1}, 900).notes)


def test_a_record_that_hides_isomers_says_so(add):
    assert "C4H10,isobutane(g)@nasa" in add("C4H10,mine(g)").warnings[0]
    with pytest.raises(InputError, match="would hide C6H6"):
        records.add(Fields("C6H6", fluid=("Tc=562",)))


def test_copy_rename_and_no_silent_overwrite(add):
    add()
    records.copy("CaTiO3", "CaTiO3(b)", into="mine")
    assert state("CaTiO3(b)@mine") == state("CaTiO3(cr)")
    with pytest.raises(InputError, match="already has"):
        add()
    records.edit("CaTiO3(b)", Fields(name="CaTiO3(a)"), "mine")
    assert [s.name for s in open_store("mine").select(["CaTiO3"])] == ["CaTiO3(a)"]


def test_a_name_in_a_bundled_and_an_imported_source_is_not_removed_unasked():
    records.copy("CO(g)", into="mine")
    with pytest.raises(InputError, match=r"CO\(g\)@mine"):
        records.remove("CO(g)")
    assert records.remove("CO(g)@mine").description == "Removed CO(g) from mine"
