import math

import pytest

import thermoterm
from thermoterm.engine.cases.store.report import store_report
from thermoterm.engine.chemistry.states import PHASES, SPELLINGS
from thermoterm.engine.errors import InputError
from thermoterm.engine.store import places
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units, message_of
from thermoterm.engine.userstore import records
from thermoterm.engine.userstore.fields import Fields, changed, fields_of, new_substance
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


GRAMS = 135.94  # in a mole of CaTiO3


@pytest.mark.parametrize(
    ("field", "text", "expected"),
    [
        ("dfH", "-393.5", -393500),
        ("dfH", "−10 kcal/mol", -41840),
        ("dfH", "5 J", 5),
        ("dfH", "2kJ mol-1", 2000),
        ("dfH", "-1.5×10^3", -1.5e6),
        ("dfH", "5d3 J/kmol", 5),
        ("dfH", "-10 kJ/kg", -10 * GRAMS),
        ("S", "10", 10),
        ("S", "10 J/K/mol", 10),
        ("S", "10 cal/(mol·K)", 41.84),
        ("S", "0.1 kJ mol⁻¹ K⁻¹", 100),
        ("S", "0.5 kJ/(kg·K)", 0.5 * GRAMS),
        ("Cp", "8d1", 80),
        ("Cp", "10 кал/(моль·К)", 41.84),
        ("Cp", "0.7 J/(g K)", 0.7 * GRAMS),
        ("Cp", "90 − 1·10⁻²·T", 90 - 2.9815),
        ("Cp", "50 + 596.3 T**(−1) + 298.15/T", 53),
    ],
)
def test_values_take_every_spelling_of_numbers_and_units(add, field, text, expected):
    add(**{field: text})
    assert getattr(state("CaTiO3"), field.removeprefix("df")) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Cp 500 115.2", ("Cp", 500, 115.2, "")),
        ("cp(25 °C) = 2d1 cal/(mol K); pp. 3–5; table 2", ("Cp", 298.15, 83.68, "pp. 3–5; table 2")),
        ("H−H298, 1×10³ kelvin, 80", ("H-H298", 1000, 80e3, "")),
        ("H 100 deg C −2 kJ/kg", ("H", 373.15, -2 * GRAMS, "")),
    ],
)
def test_measured_points_take_them_too(add, text, expected):
    (substance,) = add(measured=(text,)).substances
    quantity, T, value, reference = expected
    assert substance.measured == ((quantity, pytest.approx(T), pytest.approx(value, rel=1e-4), reference),)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("25:1d3 C", (298.15, 1273.15)), ("25C:1000", (298.15, 1000)), ("2×10²:500 celsius", (473.15, 773.15))],
)
def test_a_unit_at_the_end_of_a_range_applies_to_a_bare_start(add, text, expected):
    assert add(T=text).substances[0].spans == (expected,)


@pytest.mark.parametrize("phase", PHASES)
def test_every_spelling_of_a_state_works_as_a_tag_and_as_the_phase(phase):
    values = {"dfH": "-400", "S": "70", "Cp": "50"}
    for word in SPELLINGS[phase]:
        assert new_substance(Fields(f"NaCl({word})", **values)).phase == phase
        assert new_substance(Fields("NaCl", phase=word, **values)).phase == phase


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("KI(vapour)", "KI(g)"),
        ("KI(liq)", "KI(L)"),
        ("KI(crystal)", "KI(cr)"),
        ("KI(II)", "KI(II)"),
        ("C(gr)", "C(gr)"),
        ("KI(L),mine", "KI(L),mine"),
        ("KI(aqueous)", "KI(aq)"),
    ],
)
def test_tags_are_spelt_as_in_the_bundled_records(add, typed, stored):
    assert add(typed, source="mine").description == f"Added {stored} to mine"


def test_a_solute_neither_hides_nor_becomes_a_solid(add):
    solid = state("NaCl")
    assert not add("NaCl(aq)", dfH="-400").warnings
    assert state("NaCl") == solid
    assert pytest.approx(-400e3) == state("NaCl(aq)").H
    assert not records.edit("NaCl(aq)", Fields(dfH="-410")).notes


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("Fe(L)", {"Cp": "46"}, "no values at 25 °C"),
        ("Fe(L)", {"S": "30"}, "no entropy at 25 °C"),
        ("Fe(L)", {"T": "0:100C"}, "none of it in 0 to 100 °C"),
        ("H2O", {"S": "30"}, "several records"),
    ],
)
def test_an_edit_that_cannot_be_made_is_explained_in_the_users_units(user_file, name, values, message):
    with pytest.raises(InputError) as refusal:
        records.edit(name, Fields(**values))
    assert message in in_units(message_of(refusal.value), Units(temperature="C"))
    assert not user_file.exists()


def test_the_assumed_range_is_stated_in_the_users_units(cli):
    outcome = cli("db", "add", "CaTiO3(s)", "--dfH", "-1000", "--S", "100", "--Cp", "90", "--units", "C")
    assert "valid for 25 to 726.85 °C" in outcome.err


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"name": "CaTiO3"}, "which phase"),
        ({"name": "Xx2(s)"}, "Unknown element"),
        ({"name": "NaCl(aq)", "phase": "solid"}, "another phase"),
        ({"phase": "plasma"}, "use one of gas"),
        ({"name": "a@b(s)", "formula": "CaTiO3"}, "cannot be a name"),
        ({"name": "CaTiO3(g)", "phase": "solid"}, "another phase"),
        ({"S": ""}, "give S too"),
        ({"dfH": "5 kJ/K"}, "Unknown enthalpy unit"),
        ({"Cp": "90 kJ/m3"}, "Cannot read the heat capacity"),
        ({"Cp": "90 + 1*T^21"}, "too large"),
        ({"T": "300:900:100"}, "low:high"),
        ({"fluid": ("Tc 300",)}, "as Tc=647.1"),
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
