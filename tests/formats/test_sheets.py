import csv
import gzip
import io

import pytest

from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.cells import read_sheets, sheets
from thermoterm.engine.formats.headings import heading_cuts, molar_unit
from thermoterm.engine.store.store import open_store

# CO2 from NASA's thermo.inp: T, Cp, S, H − H(298.15) in J
ROWS = [(298.15, 37.135, 213.787, 0), (400, 41.325, 225.309, 4004), (500, 44.624, 234.898, 8307)]
HEADINGS = "T (K),Cp (J/mol/K),S (J/mol/K),H-H298 (J/mol)"


def table(headings=HEADINGS, change=lambda *row: row, separator=","):
    return "\n".join([headings, *(separator.join(map(str, change(*row))) for row in ROWS)]) + "\n"


def workbook(**pages):
    import openpyxl

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in pages.items():
        page = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            page.append([cell(text) for text in row])
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        table("T/K,Cp/J K-1 mol-1,S/J K-1 mol-1,H°-H°(298.15)/J mol-1"),
        table("T_K,Cp_J_molK,S_J_molK,H_minus_H298_J_mol"),
        table("Temperature [K],Cp° [J/(mol·K)],Entropy [J mol⁻¹ K⁻¹],H(T) − H(298) [J/mol]"),
        table("Т, К;Ср, Дж/(моль·К);S, Дж/(моль·К);Н-Н298, Дж/моль", separator=";").encode("cp1251"),
        table(
            "T (°C),Cp (J/mol/°C),S (J/mol/K),H-H298 (kJ/kmol)", lambda T, *rest: (T - 273.15, *rest)
        ).encode("latin-1"),
        table(
            "T,Cp (cal/mol/K),S (cal/mol/K),H-H298 (kcal/mol)",
            lambda T, Cp, S, H: (T, Cp / 4.184, S / 4.184, H / 4184),
        ),
        table("T,Cp (J/g/K),S (kJ/kg/K),H-H298 (kJ/kg)", lambda T, *rest: (T, *(x / 44.0095 for x in rest))),
        table("T,Cp/R,S/R,H-H298", lambda T, Cp, S, H: (T, Cp / 8.3144626, S / 8.3144626, H / 1e3)),
        table("T,Cp,S,H-H298\nK,J/mol/K,J/mol/K,kJ/mol", lambda T, Cp, S, H: (T, Cp, S, H / 1e3)),
        table("T,Cp,S,H-H0 (J/mol)", lambda T, Cp, S, H: (T, Cp, S, H + 9365)),
        table("T,Cp,S,H (J/mol)"),
        table("T,Cp,S,H H298 (K J/Mol)", lambda T, Cp, S, H: (T, Cp, S, H / 1e3)),
        table("H-H298 (J/mol),remark,S,Cp,T", lambda T, Cp, S, H: (H, "ok", S, Cp, T)),
        table("T (K)   Cp (J/mol/K)   S (J/mol/K)   H-H298 (J/mol)", separator="   "),
        table(HEADINGS.replace(",", " "), separator=" ").replace(".", ","),
        table(change=lambda T, Cp, S, H: (T, Cp, S, f'"{H:,}"')),
        "\n".join([HEADINGS, *reversed(table().split()[-3:])]),
    ],
)
def test_headings_and_units(text, read):
    reading = read(text, name="CO2.csv")
    (record,) = reading.records
    assert (record.name, record.relative_enthalpy, reading.problems) == ("CO2(g)", True, [])
    assert record.state(500)[1:4] == pytest.approx((44.624, 8307, 234.898), rel=1e-5)


def test_a_table_with_no_formation_enthalpy_cannot_react(tmp_path):
    (tmp_path / "t.csv").write_text("Table 2. CO2, ideal gas\n" + table())
    with pytest.raises(InputError, match="no formation enthalpy"):
        open_store([tmp_path / "t.csv"]).material("CO2").require_absolute_enthalpy()


@pytest.mark.parametrize(
    "text",
    [
        table("T,Cp,S,H (J/mol)", lambda T, Cp, S, H: (T, Cp, S, H - 393510)),
        table(HEADINGS + ",ΔfH°(298.15) (kJ/mol)", lambda *row: (*row, "" if row[3] else -393.51)),
        table(HEADINGS + ",delta-f H (kJ/mol)", lambda *row: (*row, -393.51 - row[3] / 1e5)),
    ],
)
def test_formation_enthalpy(text, read):
    (record,) = read(text, name="CO2").records
    assert not record.relative_enthalpy and pytest.approx(-385203) == record.state(500).H


def test_h_is_integrated_if_it_is_missing(read):
    reading = read(table("T,Cp,S", lambda *row: row[:3]), name="CO2")
    assert pytest.approx(8307, abs=20) == reading.records[0].state(500).H
    assert any("integrated" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("T,Cp (CHU/lb/F),S,H"), r":1: .*'Cp \(CHU/lb/F\)' is not understood"),
        (table("T,Cp (J/mol),S,H"), "is not understood"),
        (table("T,Cp,Cp,S"), "both hold Cp"),
        (table("T,Cp", lambda *row: row[:2]), "needs a column such as 'S"),
        (table(HEADINGS + ",dfH298", lambda *row: (*row, 1)), "could be in J or kJ"),
        (table().replace(".", ","), "stray comma"),
        (table("T,Cp (J/g/K),S,H"), "needs a formula"),
        (table().replace("400,", '"400,') + table(), "quote is not closed"),
        (HEADINGS, "no rows under them"),
        (table("T,Cp,S,H", lambda T, Cp, S, H: (T, Cp, S, H / 50)), "'H' could be in J or kJ"),
        (
            table("T (K),Cp (J/mol/K),S (J/mol/K),H-H0 (J/mol)", lambda T, *rest: (T + 200, *rest)),
            "cannot be referred to 298.15 K",
        ),
        ("species,Tmax,a,b\nCaO,900,50,0.004", "need a column such as 'S298"),
        ("species,Tmax,a (J/g/K),b,S298\nCaO,900,0.9,0,38", "'S298' has no unit"),
        ("species,T range,a,b,S298\nCaO,hot,50,0,38", "'hot' is not a range"),
        ("species,Tmin,Tmax,a,b,S298\nCaO,298,500,50,0,38\n,600,900,50,0,", "starts at 600 K, not where"),
        ("species,a1,a2,a3,a4,a5,a6,a7\nH,2.5,0,0,0,0,1,1", "Tmin"),
        ("species,Tmin,Tmax,a1,a2,a3,a4,a5,a6,a7,a8\nH,1,9,2.5,0,0,0,0,1,1,1", "'a8' is no part"),
        ("species,Tmin,Tmax,a1,a2,a3,a4,a5,a6\nH,1,9,2.5,0,0,0,0,1", "a1-a7"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(text, cause, read):
    with pytest.raises(DataError, match=cause):
        read(text)


def test_a_wrong_unit_in_a_heading_is_pointed_out(read):
    (problem,) = read(table(HEADINGS.replace("(J/mol)", "(kJ/mol)")), name="CO2").problems
    assert "check the units" in problem.cause


@pytest.mark.parametrize(("name", "line"), [("table.csv", 5), ("nasa7.csv", 3)])
def test_a_bad_row_costs_only_itself(name, line, sample, read, faults):
    lines = sample(name).split("\n")
    lines[line - 1] = lines[line - 1].replace(".", ".x", 2)
    reading = read("\n".join(lines))
    assert (faults(reading), len(reading.records)) == ([("skipped", line, "O2")], 4)


@pytest.mark.parametrize("name", ["table.csv", "shomate.csv"])
def test_merged_cells_repeated_headings_and_duplicates(name, sample, read, values):
    text = sample(name)
    headings, *rows = text.splitlines()
    names = [row.partition(",")[0] for row in rows]
    merged = [
        row[len(own) :] if own == above else row
        for row, own, above in zip(rows, names, ["", *names], strict=False)
    ]
    assert values(read("\n".join([headings, *merged]))) == values(read(text))
    for twice in (text + text, text + "\n".join(rows)):
        assert read(twice).summary == "4 read, 4 duplicate, 0 skipped"


def test_workbook(sample, read, values):
    reading = read(workbook(about="Our data", fits="Title\n\n" + sample("nasa7.csv"), CS2=table()))
    assert values(reading)[:4] == values(read(sample("nasa7.csv")))
    assert reading.records[4].name == "CS2(g)" and reading.records[4].file.endswith("data[CS2]")
    assert "'about' has no headings" in reading.problems[0].cause
    with pytest.raises(DataError, match="damaged"):
        read(workbook(a=table())[:-30])


def test_janaf_table_in_a_workbook(sample, read, values):
    text = sample("janaf-gas.txt")
    assert values(read(workbook(a=text.replace("\t", ",")))) == values(read(text))


def test_phases_and_names(read):
    rows = [
        "Al,,",
        "Al,,l",
        "ice,H2O,solid",
        "O(+g),,",
        "C(c;graphite),,",
        "Fe,,alpha",
        "n-C4H10,,g",
        "'+x,Ar,g",
    ]
    reading = read("name,formula,phase,T,Cp,S\n" + "".join(f"{row},298.15,24.2,28.3\n" for row in rows))
    names = ["Al(c)", "Al(L)", "ice", "O+(g)", "C(graphite)", "Fe(alpha)", "n-C4H10(g)", "+x(g)"]
    assert [record.name for record in reading.records] == names


@pytest.mark.parametrize(
    ("names", "formulas"),
    [
        ("co ch4 h2o", ["CO", "CH4", "H2O"]),
        ("co h2o", ["", "H2O"]),
        ("CO Co SIO2", ["CO", "Co", "IO2S"]),
        ("SIO2 ALCL3 H2O", ["", "AlCl3", "H2O"]),
    ],
)
def test_letter_case_is_settled_by_the_other_names_or_not_at_all(names, formulas, read):
    reading = read(
        "name,Tmin,Tmax,a1,a2,a3,a4,a5,a6,a7\n"
        + "".join(f"{name},1,9,2.5,0,0,0,0,1,1\n" for name in names.split())
    )
    assert [str(record.formula) for record in reading.records] == formulas
    assert reading.count("warning") == formulas.count("")


def test_maier_kelley_goes_on_through_a_transition(read):
    text = (
        "species,T range (K),a,b×10^-3,c (1e5 J K/mol),dfH298 (kJ/mol),S298 (J/mol/K),dHtr (kJ/mol)\n"
        "X(s),298.15-500,10,2,3,-1,20,\n,500-900,30,,,,,4\n"
    )
    (record,) = read(text).records
    assert record.state(400).Cp == pytest.approx(10 + 0.8 + 3e5 / 400**2)
    assert record.state(298.15)[2:4] == pytest.approx((-1000, 20))
    assert pytest.approx(4000 + 3000) == record.state(600).H - record.state(500).H
    assert record.curve.transitions == [500]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a;b\n1,234;2,5", 1.234),
        ("a;b\n1,234;2", 1.234),
        ("a;b\n1.234,5;2", 1234.5),
        ("a;b\n1\u00a0234,5;2", 1234.5),
        ('a,b\n"1,234",2.5', 1234),
        ('a,b\n"1,234.5",2', 1234.5),
        ("a\tb\n−1,2D+03\t2", -1200),
        ("a\tb\n1,234\t2", None),
        ("a;b\n1.234;2,5", None),
        ("a;b\n1,234;2.5", None),
        ("a;b\n1,2,3;2,5", None),
    ],
)
def test_decimal_marks(text, value):
    (sheet,) = sheets(text.encode(), "a")
    cell = list(sheet.rows)[1].cells[0]
    if value is None:
        with pytest.raises(InputError, match=r"thousands separator|not a number"):
            sheet.number(cell)
    else:
        assert sheet.number(cell) == value


def test_rows_stream_from_a_compressed_file(tmp_path):
    (tmp_path / "points").write_bytes(gzip.compress(b"T;P\n\n" + b"300;1,5\n" * 5000))
    (sheet,) = read_sheets(tmp_path / "points")
    assert next(sheet.rows) == (1, ["T", "P"])
    assert sum(sheet.number(row.cells[1]) for row in sheet.rows) == 7500


def test_units_and_headings_apart():
    assert molar_unit("J/kmol") == (1e-3, False, False)
    assert molar_unit("J/Kmol") == molar_unit("J/(K mol)") == (1, True, False)
    assert list(heading_cuts("H2O(g) [kg]"))[:2] == [("H2O(g) [kg]", "", False), ("H2O(g)", "kg", True)]


def test_rows_out_of_order_are_sorted_and_said(read, faults):
    headings, first, second, third = table().splitlines()
    reading = read("\n".join([headings, first, third, second]), name="CO2")
    assert (reading.records[0].curve.T, faults(reading)) == ((298.15, 400, 500), [("warning", 4, "CO2")])


def test_a_row_at_absolute_zero_gives_the_enthalpy_content(read):
    text = table("T,Cp,S,H (J/mol)\n0,0,0,0", lambda T, Cp, S, H: (T, Cp, S, H + 9365))
    (record,) = read(text, name="CO2").records
    assert (record.H298_H0, record.relative_enthalpy, record.state(500).H) == (9365, True, 8307)


def test_a_table_from_300_kelvin_is_referred_to_room_temperature(read):
    (record,) = read("T,Cp,S,H-H0 (J/mol)\n300,20,155,6000\n400,20,160.754,8000\n", name="Ar").records
    assert pytest.approx((20 * 298.15, 20 * 101.85)) == (record.H298_H0, record.state(400).H)


def test_a_name_on_a_row_of_its_own_heads_the_rows_below(read):
    rows = table().partition("\n")[2]
    reading = read(f"{HEADINGS}\nCO2\n{rows}CS2\n{rows}")
    assert ([record.name for record in reading.records], reading.problems) == (["CO2(g)", "CS2(g)"], [])


def test_gurvich_coefficients_without_an_enthalpy_content(read):
    text = "species,Tmin,Tmax,f1,f2,f3,f4,f5,f6,f7,dfH298 (kJ/mol)\nAr(g),200,900,207,20,0,0,0,0,0,5\n"
    assert pytest.approx(5000 + 20 * 101.85) == read(text).records[0].state(400).H  # Cp = f2
