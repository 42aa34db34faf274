import csv
import math
from dataclasses import replace

import pytest

import thermoterm
from thermoterm.engine.cases.compare.case import CompareCase
from thermoterm.engine.thermo.substance import Measurement


def peaks(substance):
    return {d.quantity: d for d in substance.differences}


def test_planted_offsets_are_found(nasa, source):
    mine = source(nasa("CO2(g)", dH=4000, dS=-0.5))
    (found,) = thermoterm.compare("CO2", sources=["nasa", mine]).substances
    assert [peaks(found)[key].difference for key in ("Cp", "H", "S")] == pytest.approx(
        [0, 4000, -0.5], abs=1e-6
    )
    assert (found.worst.quantity, found.worst.sources) == ("H", ("nasa", "mine.toml"))


def test_the_largest_difference_is_placed(nasa, source):
    record = nasa("CO(g)")
    low, middle, high = record.curve.intervals
    wrong = replace(middle, coefficients=(middle.coefficients[0] + 1e6, *middle.coefficients[1:]))
    mine = source(replace(record, curve=replace(record.curve, intervals=(low, wrong, high))))
    whole, part = (
        thermoterm.compare("CO", sources=["nasa", mine], T=T).substances[0] for T in (None, (2000, 3000))
    )
    assert (peaks(whole)["Cp"].T, peaks(whole)["Cp"].difference) == pytest.approx((1000, 8.31451))
    assert (peaks(part)["Cp"].T, peaks(part)["Cp"].difference) == pytest.approx((2000, 8.31451 / 4))


def test_standard_pressures_are_brought_to_one_bar(nasa, source):
    mine = source(nasa("O2(g)", dS=-0.109443, P0=101325))
    (found,) = thermoterm.compare("O2", sources=["nasa", mine]).substances
    assert abs(peaks(found)["S"].difference) < 1e-5


def test_without_a_formation_enthalpy_increments_are_compared(nasa, source):
    mine = source(nasa("CO2(g)", dH=393510, relative_enthalpy=True))
    (found,) = thermoterm.compare("CO2", sources=["nasa", mine]).substances
    assert abs(peaks(found)["H-H298"].difference) < 1e-6


def test_with_no_sources_the_whole_store_serves(cli):
    (phenol,) = cli("compare", "phenol", "--format", "json").json["substances"]
    assert phenol["sources"] == {"nasa": ["C6H5OH,phenol(g)"], "chemsep": ["Phenol(g)"]}


def test_a_liquid_is_never_compared_with_a_gas():
    found = thermoterm.compare("H2O").substances
    assert [(s.phase, len(s.sources)) for s in found] == [("gas", 2), ("liquid", 1), ("solid", 1)]


def test_isomers_are_matched_by_cas_then_name_then_values(nasa, source):
    mine = source(
        nasa("C4H8,1-butene(g)", name="A(g)", cas="115-11-7"),
        nasa("C4H8,1-butene(g)", name="Cyclobutane(g)"),
        nasa("C4H8,tr2-butene(g)", dH=300, name="C4H8-2(g)"),
        nasa("C4H8,cis2-buten(g)", dH=9e4, name="methylcyclopropane(g)"),
    )
    found = thermoterm.compare(sources=[mine, "nasa"]).substances
    matches = {s.name: (s.sources.get("nasa"), s.guessed) for s in found if "mine.toml" in s.sources}
    assert matches == {
        "A(g)": (["C4H8,isobutene(g)"], False),
        "Cyclobutane(g)": (["C4H8,cyclo-(g)"], False),
        "C4H8-2(g)": (["C4H8,tr2-butene(g)"], True),
        "methylcyclopropane(g)": (None, False),
    }


def test_different_isomers_stay_apart():
    for name in ("cyclopentene", "cyclobutene", "vinylacetylene"):
        (found,) = thermoterm.compare(name).substances
        assert len(found.sources) == 1


def test_a_structure_names_one_isomer():
    assert [s.name for s in thermoterm.compare("C2H5OH(g)").substances] == ["C2H5OH(g)"]


def test_common_names_serve_for_files_that_have_none(nasa, source):
    files = [
        source(nasa("C6H5OH,phenol(g)", name="C6H5OH(g)"), name=f"{folder}/therm.toml") for folder in "ab"
    ]
    (found,) = thermoterm.compare("phenol", sources=files).substances
    assert list(found.sources) == files


def test_a_solid_is_compared_through_its_polymorphs(nasa, source):
    mine = source(nasa("SiO2(a-qz)", name="SiO2(low)"), nasa("SiO2(b-qz)", dH=500, name="SiO2(high)"))
    (found,) = thermoterm.compare("SiO2(s)", sources=["nasa", mine]).substances
    assert peaks(found)["H"].difference == pytest.approx(500) and peaks(found)["H"].T > 848


def test_measured_points_are_plotted_and_tabulated(nasa, source):
    record = nasa("CO2(g)")
    rise = record.state(1000).H - record.state(298.15).H
    mine = source(
        replace(record, measured=(Measurement("Cp", 500, 45.0), Measurement("H-H298", 1000, rise + 70)))
    )
    report = CompareCase(names=("CO2",), source=("nasa", mine)).run()
    assert [(s.name, s.style) for s in report.plots["Cp"]().series][-1] == ("measured", "points")
    assert list(report.plots["dH"]().series[-1].y) == pytest.approx([70])
    errors = next(c for c in report.tables["measured"]().columns if c.name == "nasa - measured")
    assert errors.values == pytest.approx([record.state(500).Cp - 45, -70])


@pytest.mark.parametrize(
    ("names", "tables", "plots"),
    [
        (("phenol",), ["differences", "substances", "values"], ["Cp", "H", "S", "dCp", "dH", "dS"]),
        (("CH4", "CaO", "ethanol"), ["substances", "differences"], ["Cp", "H", "S", "dCp", "dH", "dS"]),
        (("ZrN(cr)",), ["substances", "differences", "values"], ["Cp", "H", "S"]),
    ],
)
def test_every_view_can_be_built(names, tables, plots):
    report = CompareCase(names=names).run()
    assert (list(report.tables), list(report.plots)) == (tables, plots)
    for build in report.tables.values():
        assert len({len(column.values) for column in build().columns}) == 1
    first = report.tables[tables[0]]()
    for plot in [first.row_plot(len(first) - 1), *(build() for build in report.plots.values())]:
        assert plot.series and all(any(map(math.isfinite, line.y)) for line in plot.series)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["phenl"], "phenol"),
        (["CH4", "--source", "nasa"], "two sources"),
        (["CH4", "--source", "nasa", "--source", "nowhere"], "No source or file"),
        (["phenol", "-T", "3000"], "share data"),
        (["CH4", "-P", "5"], "only for comparing an equilibrium"),
        (["CaO", "--source", "chemsep", "--source", "supplement"], "nasa has it"),
    ],
)
def test_bad_input(cli, arguments, message):
    outcome = cli("compare", *arguments)
    assert outcome.status == 2 and message in outcome.err


def test_the_phenol_study(corpus):
    files = sorted((corpus / "cases/phenol").glob("*.csv"))
    found = thermoterm.compare(sources=files).substances
    assert len(found) == 33
    for file in files:
        species = {f"{row['species']}(g)" for row in csv.DictReader(file.read_text().splitlines())}
        assert {s.name for s in found if file.name in s.sources} == species
    assert found[0].name == "CH3OH(g)" and "nasa9.csv" in found[0].worst.sources
    assert not any(s.guessed for s in found)


def test_a_solute_is_compared_only_with_a_solute(nasa, source):
    def solute(dH):
        return nasa("NaCl(cr)", dH=dH, name="NaCl(aq)", phase="aqueous")

    sources = [source(nasa("NaCl(cr)"), solute(4000), name="a.toml"), source(solute(4300), name="b.toml")]
    found = thermoterm.compare(sources=sources).substances
    assert [(s.phase, list(s.sources)) for s in found] == [
        ("aqueous", ["a.toml", "b.toml"]),
        ("solid", ["a.toml"]),
    ]
    assert peaks(found[0])["H"].difference == pytest.approx(300)


def test_a_record_of_no_stated_phase_is_compared_through_the_melting_point(nasa, source):
    mine = source(nasa("NaCl(L)", dH=700, name="NaCl(c)", phase="condensed"))
    (found,) = thermoterm.compare("NaCl(c)", sources=["nasa", mine]).substances
    assert found.sources["nasa"] == ["NaCl(cr)", "NaCl(L)"]
    assert peaks(found)["H"].difference == pytest.approx(700)


def test_a_misprinted_cas_number_does_not_part_records_of_one_name_and_value(nasa, source):
    mine = source(nasa("C6H6(g)", cas="71-43-3"))
    (found,) = thermoterm.compare("C6H6(g)", sources=["nasa", mine]).substances
    assert len(found.sources) == 2 and found.guessed


def test_what_could_not_be_compared_is_said(nasa, source):
    hot = nasa("CO(g)", estimated="a guess")
    hot = replace(hot, curve=replace(hot.curve, intervals=hot.curve.intervals[2:]))
    sources = ["chemsep", source(hot)]
    notes = thermoterm.compare("CO", sources=sources).notes
    assert "The sources share no temperature for Carbon monoxide(g)." in notes
    assert "Estimated, not measured: CO(g) in mine.toml." in notes
    extrapolated = thermoterm.compare("CO", sources=sources, T=(2000, 3000), extrapolate=True)
    assert extrapolated.substances[0].differences and any("extrapolated" in n for n in extrapolated.notes)


def test_without_a_formation_enthalpy_no_absolute_enthalpy_is_given(nasa, source):
    points = (Measurement("H", 298.15, -393_000.0),)
    mine = source(nasa("CO2(g)", dH=393510, relative_enthalpy=True, measured=points))
    report = CompareCase(names=("CO2",), source=("nasa", mine), T="298.15").run()
    ours, theirs = report.data()["substances"][0]["rows"]
    assert ours["H"] == pytest.approx(-393_510, abs=1) and math.isnan(theirs["H"])
    columns = {column.name: column.values for column in report.tables["measured"]().columns}
    assert (
        columns["nasa - measured"] == pytest.approx([-510], abs=1) and "mine.toml - measured" not in columns
    )
    assert list(report.plots["H"]().series[-1].y) == pytest.approx([510], abs=1)


@pytest.mark.parametrize(
    ("arguments", "message"), [({"names": [5]}, "must be text"), ({"T": 300}, "lowest and")]
)
def test_bad_arguments(arguments, message):
    with pytest.raises(thermoterm.InputError, match=message):
        thermoterm.compare(**arguments)
