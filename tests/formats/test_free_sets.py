"""FREED, OBIGT and ThermoFun: the samples, faults put into them, and the published files."""

import csv
import io
import json
import math
import zipfile

import openpyxl
import pytest

from thermoterm.engine.errors import DataError
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions

CAL = 4.184


def by_name(reading):
    return {record.name: record for record in reading.records}


def freed_row(formula, descriptor, mass, *equations, name="Name", dfH=0, comment=""):
    """Each equation is a constant Cp in calories, its F and its end; then a heat and a label, if any."""
    cells = [formula, descriptor, name, "", mass, "***", dfH, 10, 3000, comment, 1, len(equations), 0]
    for Cp, F, *rest in equations:
        cells += [Cp, 0, 0, 0, 0, F, *rest]
    return cells


@pytest.fixture
def freed(read, sample):
    def run(*rows):
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return read("".join(sample("freed.csv").splitlines(keepends=True)[:2]) + text.getvalue())

    return run


@pytest.mark.parametrize("has_macros", [False, True])
def test_only_the_database_of_freeds_workbook_is_read(has_macros, read, sample, values):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(sample("table.csv"))):
        book.active.append(row)  # as FREED's sheets of examples
    page = book.create_sheet("Database")
    page.sheet_state = "hidden"
    for row in csv.reader(io.StringIO(sample("freed.csv"))):
        page.append([float(cell) if cell.lstrip("-")[:1].isdigit() else cell for cell in row])
    book.save(file)
    if has_macros:
        with zipfile.ZipFile(file, "a") as archive:
            archive.writestr("xl/vbaProject.bin", b"\xd0\xcf\x11\xe0")
            archive.writestr("xl/embeddings/guide.docx", b"PK\x03\x04 word/document.xml [Content_Types].xml")
    assert values(read(file.getvalue())) == values(read(sample("freed.csv")))


RUN = ((10, -2981.5, 500, 1000, "Melting Pt"), (10, -1981.5, 1000, 25000, "Boiling Pt"), (5, 28018.5, 2000))


def test_a_run_is_split_by_phase_and_a_gas_of_its_own_is_preferred(freed):
    solid, liquid, gas = freed(freed_row("Zn", "(c,l,g)", 65.38, *RUN)).records
    assert [(each.name, each.Tmax) for each in (solid, liquid, gas)] == [
        ("Zn(cr)", 500),
        ("Zn(L)", 1000),
        ("Zn(g)", 2000),
    ]
    assert pytest.approx(CAL * (10 * 700 - 1981.5)) == liquid.state(700).H
    assert pytest.approx(CAL * (10 + 10 * math.log(700 / 298.15) + 1000 / 500)) == liquid.state(700).S
    own = freed_row("Zn", "(g)", 65.38, (5, -1490.75, 3000), dfH=31000)
    gases = [each for each in freed(freed_row("Zn", "(c,l,g)", 65.38, *RUN), own).records if each.is_gas]
    assert [each.Tmax for each in gases] == [3000]


def test_labels_that_stand_one_transition_early_are_moved(freed):
    run = ((10, -2981.5, 400, 0, "Melting Pt"), (*RUN[0][:4], "Boiling Pt"), (*RUN[1][:4], ""), RUN[2])
    reading = freed(freed_row("Zn", "(c,l,g)", 65.38, *run))
    assert [each.Tmax for each in reading.records] == [500, 1000, 2000]
    assert "melting at 500 K and boiling at 1000 K" in reading.problems[0].cause


def test_what_is_no_pure_substance_is_counted_and_left_out(freed):
    one = (10, -2981.5, 500)
    reading = freed(
        freed_row("Zy", "(c)", 40, one),
        freed_row("Zn", "(d,l)", 65.38, one, comment="Solute in metal."),
        freed_row("N1.58O.42", "(g)", 28.85, one, name="Air"),
        freed_row("Fe.947O", "(gl)", 68.885, one),
    )
    assert [(each.name, each.phase) for each in reading.records] == [("Fe0.947O(glass)", "solid")]
    assert reading.notes[-1].count("(1)") == 3


def test_a_constant_that_disagrees_with_the_stated_heat_is_reported(freed):
    reading = freed(freed_row("Zn", "(c,l)", 65.38, RUN[0], (10, 0, 1000)))
    solid, liquid = reading.records
    assert pytest.approx(1000 * CAL) == liquid.state(500).H - solid.state(500).H
    assert "step by 12.47 kJ/mol at 500 K" in reading.problems[0].cause


def test_obigt_in_the_scaling_of_older_releases_gives_the_same_values(read, sample, values):
    head, *rows = csv.reader(io.StringIO(sample("obigt.csv")))
    for row in rows:
        for heading, scale in (("a2.b", 1e3), ("a3.c", 1e-5), ("c1.e", 1e5)):
            row[head.index(heading)] = repr(float(row[head.index(heading)]) * scale)
    older = read("\n".join(map(",".join, [head, *rows])))
    for ours, theirs in zip(older.records, read(sample("obigt.csv")).records, strict=True):
        assert ours.state(900) == pytest.approx(theirs.state(900))
    assert "older files" in older.notes[1]


def test_obigts_joules_are_never_taken_for_calories(read, sample, values):
    text = sample("obigt.csv")
    assert values(read(text.replace("E_units", "E Units"))) == values(read(text))
    with pytest.raises(DataError, match="without the column e_units"):
        read(text.replace("E_units", "energy"))


def test_obigts_polymorphs_partial_rows_and_misprints(read, sample):
    def row(name, formula, state, G, H, S, Cp, a, Tmax):
        return f"{name},NA,{formula},{state},X,NA,2020,CGL,J,{G},{H},{S},{Cp},NA,{a},0,0,0,0,0,0,{Tmax}\n"

    reading = read(
        sample("obigt.csv").splitlines(keepends=True)[0]
        + row("one", "FeS", "cr", "NA", -100000, 60, "NA", 50, 400)
        + row("one", "FeS", "cr2", "NA", -98000, 65, "NA", 50, 900)
        + row("two", "ZnS", "cr", -100000, -200000, 60, "NA", 50, 900)
        + row("three", "CuS", "cr", "NA", -50000, 60, 48, "NA", "NA")
    )
    one, two, three = reading.records
    assert (one.curve.transitions, one.Tmax, one.aliases) == ([400], 900, ("one",))
    assert pytest.approx(-98000 + 50 * (800 - 298.15)) == one.state(800).H
    assert two.reactant_only and "ΔfG" in two.faults[0]
    assert three.estimated and (three.Tmax, three.state(350).Cp) == (400, 48)


@pytest.fixture
def thermofun(read, sample):
    """Read the sample after a change to its CO2."""

    def run(change):
        root = json.loads(sample("thermofun.json"))
        change(root["substances"][1])
        return read(json.dumps(root, indent=1))

    return run


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda node: node["TPMethods"].append({"method": {"5": "landau_holland_powell98"}}), "not read"),
        (lambda node: node["TPMethods"][0]["m_heat_capacity_ft_coeffs"].update(values=[1] * 11), "ln T"),
        (lambda node: node["sm_enthalpy"].update(units=["furlong"]), "unit"),
        (lambda node: node.update(symbol="CO(g)"), "symbol spells"),
        (lambda node: node.pop("sm_enthalpy"), "no enthalpy"),
    ],
)
def test_what_thermofun_has_and_we_cannot_use_is_skipped(change, cause, thermofun):
    reading = thermofun(change)
    assert list(by_name(reading)) == ["Al(cr)", "O2(g)"]
    assert cause in reading.problems[0].cause and reading.problems[0].line > 1


def test_thermofuns_transitions_and_cement_notation(thermofun):
    def change(node):
        node.update(symbol="C3S", formula="(CaO)3SiO2", aggregate_state={"3": "AS_CRYSTAL"}, mass_per_mole={})
        node["TPMethods"][0]["m_phase_trans_props"] = {"values": [1000, 2, 2000, 0, 0]}

    record = thermofun(change).records[1]
    below, above = record.state(1000), record.state(1000, above=True)
    assert (record.name, record.aliases) == ("(CaO)3SiO2(cr)", ())
    assert pytest.approx((2000, 2)) == (above.H - below.H, above.S - below.S)


@pytest.fixture(scope="module")
def published_freed(corpus):
    return read_path(corpus / "data/freed/FREED-11.0-values.xlsx", ReadOptions())


def test_freeds_known_errors_are_reported(published_freed):
    told = {problem.name for problem in published_freed.problems}
    assert told >= {
        "Be(OH)2(c)",
        "Ca3B2O6(c,l)",
        "Li2B4O7(c,l)",
        "UO2(c,l)",
        "UO2(s,l)",
        "ZrB2(c,l)",
        "Cl2(g)",
    }
    assert all(by_name(published_freed)[name].faults for name in ("Be(OH)2(cr)", "Ca3B2O6(L)", "Li2B4O7(cr)"))
    assert not published_freed.count("skipped")


def test_our_gibbs_energies_agree_with_freeds_own_equations(published_freed, corpus):
    """FREED also has equations for ΔfG, which the reader does not use."""
    records, T = published_freed.records, 600.0

    def G(record):
        return record.state(T).G + T * record.entropy_shift

    stable = [each for each in records if len(each.formula) == 1 and each.dfH298 == 0 and each.covers(T)]
    elements = {symbol: G(each) / count for each in stable for symbol, count in each.formula.items()}
    book = openpyxl.load_workbook(corpus / "data/freed/FREED-11.0-values.xlsx", read_only=True)
    rows, gaps = list(book["Database"].iter_rows(values_only=True, max_col=200)), []
    for record in (each for each in records if each.covers(T) and set(each.formula) <= set(elements)):
        row = rows[record.line - 1]
        equations = (row[11 + 9 * row[11] + 8 * index :][:8] for index in range(row[12]))
        if found := next((each for each in equations if each[7] >= T), None):
            terms = (T * math.log(T), T, T**2, 1 / T, T**0.5, T**3, 1)
            theirs = CAL * sum((c or 0) * term for c, term in zip(found, terms, strict=False))
            gaps.append(abs(G(record) - sum(elements[s] * n for s, n in record.formula.items()) - theirs))
    assert len(gaps) > 1000 and sum(gap < 50 for gap in gaps) > 0.98 * len(gaps)


@pytest.mark.parametrize(
    ("file", "name", "dfH", "S"),
    [
        ("thermohub/heracles-thermofun.json.xz", "UN(cr)", -290.0, 62.43),
        ("thermohub/cemdata18-thermofun.json", "CaCO3,Cal(cr)", -1207.4, 92.7),
        ("obigt/inorganic_cr.csv", "UO2(cr)", -1085.0, 77.03),
    ],
)
def test_published_values(file, name, dfH, S, corpus):
    state = by_name(read_path(corpus / "data" / file, ReadOptions()))[name].state(298.15)
    assert pytest.approx((dfH, S), abs=0.06) == (state.H / 1e3, state.S)
