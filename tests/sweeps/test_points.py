from pathlib import Path

import openpyxl
import pytest

import thermoterm
from thermoterm.engine.sweeps.point_headings import read_heading
from thermoterm.engine.units.quantities import UNITS

ONLY = ["CH4", "O2", "N2", "CO", "CO2", "H2", "H2O"]
PLAIN = "T (K),P (bar),CH4 (mol),O2 (mol)\n1500.5,2,1,0.5\n700,1.5,2,3\n1100,1,1,1\n"
EXPECTED = [(1500.5, 2e5, 1, 0.5), (700, 1.5e5, 2, 3), (1100, 1e5, 1, 1)]


@pytest.fixture
def run(cli):
    def with_table(content, *more, form="json"):
        Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("equil", *more, "--points", "t.csv", "--format", form)

    return with_table


def conditions(done):
    assert done.status == 0, done.err
    return [(p["T"], p["P"], *p["feed"].values()) for p in done.json["points"]]


def test_a_guessed_code_page_is_named(run):
    done = run("Run,T (K),CH4 (mol)\nопыт,900,1\n".encode("cp1251"), form="csv")
    assert "опыт" in done.out
    assert "cp1251" in done.err


def test_rows_keep_their_order_and_match_the_api(run):
    done = run(PLAIN, "--only", *ONLY)
    assert conditions(done) == EXPECTED
    for point, (T, P, fuel, oxygen) in zip(done.json["points"], EXPECTED, strict=True):
        alone = thermoterm.equilibrate({"CH4": fuel, "O2": oxygen}, T, P, only=ONLY)
        assert list(point["moles"].values()) == pytest.approx(alone.moles[0], rel=1e-7)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ","),
        "Runs of May\nDate,2024\n\n" + PLAIN + ",,,\n# the end\n",
        "# " + PLAIN,
        PLAIN + "Total,4.5,4,4.5\n",
        PLAIN.replace("700", PLAIN.splitlines()[0] + "\n700"),
        "T,P,CH4,O2\nK,bar,mol,mol\n" + PLAIN.partition("\n")[2],
        "temperature/K,Pressure [bar],n_CH4,O2 fed\n" + PLAIN.partition("\n")[2],
        "T (°C);P, kPa;CH4/mmol;O2\n1227.35;200;1000;0.5\n426.85;150;2000;3\n826.85;100;1000;1\n".encode(
            "cp1252"
        ),
        PLAIN.replace("700,1.5", "426.85 C,150 kPa"),
    ],
)
def test_tables_as_people_save_them(run, content):
    assert conditions(run(content)) == [pytest.approx(row) for row in EXPECTED]


def test_workbook_with_a_cover_sheet(cli):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("runs")
    for row in [["T [K]", "P [Pa]", "CH4", "O2"], *EXPECTED]:
        sheet.append(row)
    book.create_sheet("more").append(["T"])
    book.save("t.xlsx")
    done = cli("equil", "--points", "t.xlsx", "--format", "json")
    assert conditions(done) == EXPECTED
    assert "Only the sheet 'runs'" in done.err


def test_units_settle_what_a_heading_means(run):
    done = run("T,P (atm),P (mol),O2 (g),H2O(g)\n1500,1,0.1,31.9988,2\n")
    assert conditions(done) == [pytest.approx((1500, 101325, 0.1, 1, 2), rel=1e-4)]
    assert "T in K, O2 (g) in g, H2O(g) in mol" in done.err


def test_what_is_typed_fills_in_and_multiplies_the_rows(run):
    done = run("methane\n2\n1\n", "CH4=9 O2=3", "-T", "900,1000", "-P", "2")
    assert conditions(done) == [(T, 2e5, fuel, 3) for fuel in (2, 1) for T in (900, 1000)]
    assert "replaces what was typed for CH4 fed" in done.err


def test_feed_temperatures_and_targets(run):
    (point,) = run("CH4,O2,O2 T (C)\n1,3,226.85\n", "--hold", "HP").json["points"]
    flame = thermoterm.equilibrate({"CH4": 1, "O2": 3}, hold="HP", feed_T={"O2": 500})
    assert point["T"] == pytest.approx(flame.T[0])
    points = run("CH4,O2,H (kJ)\n1,3,-200\n1,3,-300\n", "--hold", "HP").json["points"]
    assert [point["H"] for point in points] == pytest.approx([-2e5, -3e5])


def test_labels_are_carried_as_text_and_blanks_are_zero(run, records):
    table = "No,T,CH4,O2,Notes\n007,900,1,,=1+1\n#2,950,1,2,\n"
    done = run(table, form="csv")
    rows = records(done.out)
    assert [(r["No"], r["Notes"], r["O2 fed [mol]"]) for r in rows] == [
        ("007", "'=1+1", "0"),
        ("#2", "", "2"),
    ]
    assert "taken as 0: 1, from line 2" in done.err
    assert run(table).json["points"][0]["labels"] == {"No": "007", "Notes": "=1+1"}


def test_one_row_is_still_a_row(run, records):
    (row,) = records(run("T,CH4,O2\n900,1,3\n", form="csv").out)
    assert float(row["CO2(g) [mol]"]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "needs headings"),
        ("T,CH4\n", "needs headings"),
        ("900,1\n1000,2\n", "needs headings"),
        ("T,CH4\nTotal,1\n", "no points"),
        ("T,P\n900,1\n", "has no amounts"),
        ("T,CH4,psi_n\n900,1,2\n", "t.csv:1: column 3, 'psi_n'"),
        ("T,CH4,psi_n\n" + "900,1,\n" * 200 + "900,1,2\n", "t.csv:1: column 3, 'psi_n'"),
        ("T (Ré),CH4\n900,1\n", "column 1, 'T (Ré)'"),
        ("T,Temp,CH4\n900,900,1\n", "give the same input"),
        ("T,CH4\n900,1\nhot,1\n", "t.csv:3, under 'T': 'hot' is not a number"),
        ("T,CH4\n900,1\n,1\n", "t.csv:3, under 'T': a number is missing"),
        ("T,CH4\n900,1\n#N/A,1\n", "t.csv:3, under 'T'"),
        ("T,CH4\n900,1\n900,-1\n", "t.csv:3, under 'CH4': The amount must be at least 0"),
        ("T (C),CH4\n-300,1\n", "t.csv:2, under 'T (C)': The temperature must be above 0"),
        ("T,CH4\n900,1\n900,1,5\n", "t.csv:3: 3 cells, but only 2 headings"),
        ("T,CH4\n900,16 g\n", "another kind of unit"),
        ("T,CH4,O2 T (K)\n900,1,300\n", "not in the feed"),
        ("T,CH4,H (kJ)\n900,1,300\n", "TP is held"),
        ("T,CH4,O2,O2 T (K),oxygen T (K)\n900,1,1,300,400\n", "Two columns of t.csv give O2 T"),
    ],
)
def test_faults_are_placed(run, content, message):
    done = run(content)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_faults_that_depend_on_the_command(run, cli):
    assert "give H a unit" in run("CH4,H\n1,3\n", "--hold", "HP").err
    assert "Choose one of: T, P, CH4, O2, row" in run(PLAIN, "--along", "N2").err
    assert "is a folder" in cli("equil", "--points", ".").err


def test_every_spelling_of_a_unit_is_read_in_a_heading():
    names = {"K": "T", "Pa": "P", "mol": "CH4", "kg": "CH4", "J": "H", "m³": "V"}
    for symbol, unit, others in UNITS:
        for spelling in [symbol, *others.split()] if unit.base in names else []:
            heading = read_heading(f"{names[unit.base]} [{spelling}]", {"CH4"}.__contains__)
            assert heading and heading.conversion == unit, spelling


@pytest.mark.parametrize(
    "table",
    [
        "CH4,S (kJ/(kg·K)),P (mmHg)\n1,12,760\n",
        "CH4,S,P\nmol,kJ/(kg K),bar(a)\n1,1.2d1,1.01325\n",
        "CH4,S [J K-1 kg-1],P\n1,1.2×10^4,760 mmHg\n",
    ],
)
def test_compound_units_and_numbers_are_those_of_the_command_line(run, table):
    (point,) = run(table, "--hold", "SP", "--only", "CH4").json["points"]
    assert (point["S"] / point["mass"], point["P"]) == pytest.approx((12000, 101325))


def test_a_bound_in_a_table_follows_the_units(run):
    assert "above -273.15 °C; got -300 °C" in run("T (C),CH4\n-300,1\n", "--units", "C").err


def test_the_table_is_never_overwritten(run):
    assert "would be lost" in run(PLAIN, "-o", "./t.csv").err
    assert Path("t.csv").read_text() == PLAIN


def test_every_table_and_a_plot(run):
    assert run(PLAIN, "--show", "all", form="table").status == 0
    assert "against Row" in run(PLAIN, "--plot", form="table").out
    assert "against T" in run(PLAIN, "--plot", "--along", "T", form="table").out


def test_a_saved_case_finds_its_table_from_elsewhere(run, cli, tmp_path, monkeypatch):
    run(PLAIN, "--jobs", "2", "-o", "case.toml")
    monkeypatch.chdir(tmp_path.parent)
    assert conditions(cli("run", tmp_path / "case.toml", "--format", "json")) == EXPECTED
