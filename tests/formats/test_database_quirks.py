"""Quirks of real database files: Cantera's units, sections and solutes, and fields that are left blank."""

import io
import math
import zipfile

import pytest

import thermoterm

THERMO = "thermo: {model: constant-cp, h0: %s, s0: 213.79 J/mol/K, cp0: 37.1 J/mol/K}"
CO2 = "{name: CO2, composition: {C: 1, O: 2}, " + THERMO + "}"


@pytest.mark.parametrize(
    "text",
    [
        "species:\n- units: {energy: cal, quantity: mol}\n- " + CO2 % "-94051",
        "units: {energy: J}\nspecies:\n- units: {energy: kcal, quantity: gmol}\n- " + CO2 % "-94.051",
        "units: {quantity: molec, energy: eV}\nspecies:\n- " + CO2 % "-4.07844",
        "species:\n- " + CO2 % "-3.9351e12 erg/gmol",
        "phases:\n- {name: g, thermo: ideal-gas, species: [{new: [CO2]}]}\n"
        f"species:\n- {CO2 % '-380 kJ/mol'}\nnew:\n- {CO2 % '-393.51 kJ/mol'}",
    ],
)
def test_canteras_units_and_sections(text, read):
    reading = read(text)
    assert [record.formation_enthalpy for record in reading.records] == [pytest.approx(-393510, abs=2)]
    assert not reading.count("skipped")


def test_species_from_another_file_are_read_or_named(read, sample, tmp_path):
    text = (
        "phases:\n- {name: g, thermo: ideal-gas, species: [{other.yaml/species: [O2, XY]}, {species: all}]}\n"
    )
    text += "species:\n- " + CO2 % "-393.51 kJ/mol"
    assert [(problem.kind, problem.name) for problem in read(text).problems] == [
        ("skipped", "O2"),
        ("skipped", "XY"),
    ]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("main.yaml", text)
        archive.writestr("other.yaml", sample("cantera.yaml"))
    assert [each.name for each in read(packed.getvalue()).problems if each.kind == "skipped"] == ["XY"]
    (tmp_path / "other.yaml").write_text(sample("cantera.yaml"))
    reading = read(text)
    assert [record.name for record in reading.records] == ["CO2(g)", "O2(g)"]
    assert "does not have it" in reading.problems[0].cause


@pytest.mark.parametrize(
    "model", ["HMW-electrolyte", "Debye-Huckel", "ideal-condensed", "ideal-solution-VPSS"]
)
def test_a_solute_is_never_a_pure_phase(model, read, tmp_path):
    solute = CO2.replace("name: CO2", "name: dissolved") % "-500 kJ/mol"
    water = "{name: W, composition: {H: 2, O: 1}, " + THERMO % "-285 kJ/mol" + "}"
    reading = read(
        f"phases:\n- {{name: a, thermo: {model}, species: [W, dissolved]}}\n"
        "- {name: b, thermo: ideal-gas, species: [CO2]}\n"
        f"species:\n- {water}\n- {solute}\n- {CO2 % '-393.51 kJ/mol'}\n"
    )
    assert [record.phase for record in reading.records] == ["liquid", "aqueous", "gas"]
    result = thermoterm.equilibrate({"CO2": 1}, 298.15, 50e5, sources=[tmp_path / "data"])
    assert result.moles[0, result.species.index("CO2(g)")] == pytest.approx(1)


@pytest.mark.parametrize(("kept", "mass"), [(52, None), (65, 0.026981538)])
def test_nasa9_without_its_last_fields(kept, mass, read, sample):
    lines = [
        line[:kept] if line[10:12] == "AL" and len(line) == 80 else line
        for line in sample("thermo.inp").split("\n")
    ]
    whole, short = (read(text).records[4] for text in (sample("thermo.inp"), "\n".join(lines)))
    assert (short.name, short.phase, short.curve, short.dfH298) == ("Al(cr)", "solid", whole.curve, None)
    assert short.stated_molar_mass == (mass and pytest.approx(mass))


@pytest.mark.parametrize(("start", "end"), [(45, 73), (45, 65), (45, 55), (55, 65)])
def test_blank_chemkin_limits_come_from_the_line_under_thermo(start, end, read, sample):
    lines = sample("therm.dat").split("\n")
    at = next(index for index, line in enumerate(lines) if line.startswith("CO2"))
    first, *rest = lines[at : at + 4]
    blank = "\n".join([first[:start] + " " * (end - start) + first[end:], *rest])
    (record,) = read(f"THERMO\n   250.000  1000.000  2500.000\n{blank}\nEND\n").records
    low, high = 250 if start == 45 else float(first[45:55]), 2500 if end > 55 else float(first[55:65])
    assert [(each.Tmin, each.Tmax) for each in record.curve.intervals] == [(low, 1000), (1000, high)]


def test_aly_lee_and_a_side_correlation_with_a_bad_range(read):
    def equation(tag, number, coefficients, low):
        values = zip(("eqno", *"ABCDE", "Tmin", "Tmax"), (number, *coefficients, low, 5000), strict=True)
        return f'<{tag} units="J/kmol/K">' + "".join(f'<{k} value="{v}"/>' for k, v in values) + f"</{tag}>"

    reading = read(
        '<compounds><compound><CompoundID value="Gas"/><StructureFormula value="CO2"/>'
        '<HeatOfFormation value="-393510000"/><AbsEntropy value="213678"/>'
        + equation("IdealGasHeatCapacityCp", 107, (29000, 35000, 1400, 26000, 600), 50)
        + equation("RPPHeatCapacityCp", 100, (20786, 0, 0, 0, 0), 0)
        + "</compound></compounds>"
    )
    expected = 29 + 35 * (1.4 / math.sinh(1.4)) ** 2 + 26 * (0.6 / math.cosh(0.6)) ** 2
    assert reading.records[0].state(1000).Cp == pytest.approx(expected, rel=1e-5)
    assert "RPPHeatCapacityCp has the range 0 to 5000 K" in reading.problems[0].cause


@pytest.mark.parametrize(
    ("file", "names", "dfH"),
    [
        ("05-aqueous.csv", ["CO2(g)", "CO2(aq)", "N2(g)"], -393.51),
        ("07a-list-units.yaml", ["CO2(g)"], -393.51),
        ("07b-imported-species.yaml", ["OH(g)"], 37.3),
        ("07c-section.yaml", ["CO2(g)"], -393.51),
        ("07d-ev.yaml", ["CO2(g)"], -393.51),
        ("08-nasa9-no-mass.dat", ["C(gr)", "CO2(g)"], 0),
        ("10a-rmg-library.py", ["CO2(g)", "Ar(g)"], -400),
        ("10b-legacy.cti", ["CO2(g)"], -393.51),
        ("11-chemsep.xml", ["Gas one(g)", "Gas two(g)"], -393.51),
        ("12c-blank-limits.dat", ["CO2(g)"], -393.51),
    ],
)
def test_small_files_made_after_real_ones(file, names, dfH, corpus, read):
    reading = read((corpus / "cases/files" / file).read_bytes())
    assert [record.name for record in reading.records] == names
    assert reading.records[0].formation_enthalpy / 1e3 == pytest.approx(dfH, abs=0.01)
    assert reading.count("skipped") == (3 if "imported" in file else 0)
