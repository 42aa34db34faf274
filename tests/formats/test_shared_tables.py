"""Any state, unit or number that can be typed can stand in a file; messages follow the user's units."""

import re

import pytest

from thermoterm import convert
from thermoterm.engine.chemistry.states import SPELLINGS
from thermoterm.engine.formats.writers import FORMATS
from thermoterm.engine.store.store import open_store
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units

WORDS = [(word, phase) for phase, words in SPELLINGS.items() for word in words]
TOML = """[[substance]]
name = "{name}"
formula = "NaCl"
phase = "{phase}"
exponents = [0]
[[substance.interval]]
T = [280, 400]
cp = [-90]
h = -380000
s = 628
"""
TTI = """TTI 1
ARCHIVE {archive}
SUBSTANCE {name}
FORMULA Na 1 Cl 1
PHASE {phase}
RANGE 280 400 {numbers}
END
"""
CANTERA = "species:\n- {{name: {name}, composition: {{Na: 1, Cl: 1}}, phase: {phase}, thermo: {thermo}}}\n"


def files_with_phase(name, phase, is_gas):
    yield TOML.format(name=name, phase=phase)
    yield f'name,formula,phase,T,Cp,S\n{name},NaCl,"{phase}",298.15,50,72\n'
    yield CANTERA.format(name=name, phase=phase, thermo="{model: constant-cp}")
    yield TTI.format(
        archive="G" if is_gas else "K", name=name, phase=phase, numbers="1 " * (9 if is_gas else 5)
    )
    yield f"{name}\nсоль\n0 0 0\n{phase}\n2 Na 1 Cl 1\n58.44 -411 10\n1\n280 400\n1 1 1\n1 1 1\n1\n"


def test_every_word_for_a_state_is_read_in_every_phase_field(sample, read):
    janaf = sample("janaf-gas.txt")
    for word, phase in WORDS:
        for text in (*files_with_phase("NaCl", word, phase == "gas"), janaf.replace("(g)", f"({word})")):
            assert [record.phase for record in read(text).records] == [phase], text


@pytest.mark.parametrize("stated", ["gas", "liquid", "solid"])
def test_a_name_tagged_aq_is_a_solute_whatever_its_phase_field_says(stated, read):
    for text in files_with_phase("NaCl(aq)", stated, stated == "gas"):
        assert [(record.name, record.phase) for record in read(text).records] == [("NaCl(aq)", "aqueous")]


@pytest.mark.parametrize(
    "name", ["thermo.inp", "therm.dat", "nasa9-in-chemkin.dat", "cantera.yaml", "nasa7.csv", "table.csv"]
)
def test_a_solute_among_gases(name, sample, read):
    reading = read(re.sub(r"(?m)(^|name: )CO2(?: {4}|\b)", r"\1CO2(aq)", sample(name)))
    solute = reading.records[1]
    assert (solute.name, solute.phase, solute.entropy_shift) == ("CO2(aq)", "aqueous", 0)
    assert any("taken as a solute" in note for note in reading.notes)


@pytest.mark.parametrize("label", ["AL(aq)", "AL aq "])
def test_a_solute_with_the_phase_letter_of_a_solid(label, sample, read):
    text = sample("burcat.thr").replace("AL(cr)", label)
    assert ("Al(aq)", "aqueous") in [(record.name, record.phase) for record in read(text).records]


def test_the_species_of_a_cantera_electrolyte_are_solutes_in_water(read):
    text = (
        "phases:\n- {name: brine, thermo: HMW-electrolyte}\nspecies:\n"
        "- {name: H2O(L), composition: {H: 2, O: 1}, thermo: {model: constant-cp}}\n"
        "- {name: Na+, composition: {Na: 1, E: -1}, thermo: {model: constant-cp}}\n"
    )
    assert [(r.name, r.phase) for r in read(text).records] == [("H2O(L)", "liquid"), ("Na+(aq)", "aqueous")]


def test_a_solute_that_was_stored_as_a_gas(read):
    (record,) = read(TOML.format(name="NaCl(aq)(g)", phase="gas")).records
    assert (record.name, record.phase) == ("NaCl(aq)", "aqueous")


@pytest.mark.parametrize("to", FORMATS)
def test_a_solute_is_written_as_one_or_left_out(to, tmp_path):
    (source := tmp_path / "in.toml").write_text(TOML.format(name="NaCl(aq)", phase="aqueous"))
    conversion = convert(source, to, tmp_path / "out", force=True)
    if to in ("nasa9", "chemkin", "gurvich"):
        assert conversion.output is None and "being a solute" in conversion.records[0].reason
    else:
        (back,) = open_store(conversion.output).active[0].substances()
        assert (back.name, back.phase) == ("NaCl(aq)", "aqueous")
        assert pytest.approx(-380_000 - 90 * 300, abs=0.01) == back.state(300).H


@pytest.mark.parametrize(
    ("stated", "pascals"),
    [("760 mmHg", 101325), ("0,1 MPa", 1e5), ("1d5 Pa", 1e5), ("1×10⁵ Па", 1e5), ("14.5038psia", 1e5)],
)
def test_any_pressure_that_can_be_typed_can_be_stated_in_a_file(stated, pascals, sample, read):
    reading = read(f"! Standard pressure: {stated}\n" + sample("therm.dat"))
    assert pytest.approx(pascals, rel=1e-5) == reading.records[0].P0
    assert "as the file states" in reading.notes[0]


def test_any_unit_and_number_that_can_be_typed_can_stand_in_a_sheet(read):
    text = "name;T (°F);Cp [kJ/(kmol·K)];S, cal/(mole deg);H (MJ/kmol);P0 (mmHg)\n"
    (record,) = read(text + "CO2(g);77;3.7135d1;5×10¹;−393.51;760\n").records
    assert record.curve.at(298.15) == pytest.approx((37.135, -393_510, 209.2))
    assert pytest.approx(101325) == record.P0


def test_a_cause_follows_the_users_units(sample, read):
    lines = sample("therm.dat").split("\n")
    lines[8] = "0.0".rjust(15) * 5 + lines[8][75:]
    lines[9] = "0.0".rjust(15) * 2 + lines[9][30:]
    reading = read("\n".join(lines))
    (problem,) = reading.problems
    assert reading.records[1].spans[-1][1] == 1000
    assert "1000-3000 K are all zero" in problem.message
    assert "726.85 to 2726.85 °C are all zero" in in_units(problem.message, Units(temperature="C"))


def test_a_note_of_a_conversion_follows_the_users_units(sample, tmp_path):
    (source := tmp_path / "in").write_text("! Standard pressure: 2 bar\n" + sample("therm.dat"))
    notes = [in_units(note, Units(pressure="kPa")) for note in convert(source, "nasa9", only=["O2"]).notes]
    assert "Standard pressure: 200 kPa, as the file states." in notes
    assert "Entropy was moved from 200 kPa to 1 bar: O2(g)." in notes
