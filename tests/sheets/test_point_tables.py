"""No column of a table of points is fed, or given a unit, by a guess."""

import zipfile
from pathlib import Path

import openpyxl
import pytest

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture
def run(cli):
    def run(table, *more):
        if isinstance(table, str):
            Path("t.csv").write_text(table, encoding="utf-8")
        elif not isinstance(table, Path):
            table.save("t.csv")
        path = table if isinstance(table, Path) else "t.csv"
        return cli("equil", *more, "--points", path, "--source", "nasa", "--format", "json")

    return run


def inputs(done):
    assert done.status == 0, done.err
    return [pytest.approx((p["T"], p["P"], *p["feed"].values()), rel=2e-4) for p in done.json["points"]]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("01a-points-barg.csv", [(2000, 1001325, 1)]),
        ("01b-points-kg-per-h.csv", [(2000, 1e5, 16040 / 16.04246, 64000 / 31.9988)]),
        ("04b-points-merged.xlsx", [(2000, 1e5, 1, 2), (2500, 1e5, 1, 2)]),
        ("04c-points-hidden-sheet.xlsx", [(3000, 1e5, 1)]),
        ("04e-points-text-pressure.csv", [(3000, 1e6, 1)]),
    ],
)
def test_samples_that_are_read(name, points, run):
    assert points == inputs(run(SAMPLES / name))


def test_samples_that_are_refused(run):
    assert "'=2*C2' has no saved value" in run(SAMPLES / "04a-points-formulas.xlsx").err
    assert "may be a row number" in run(SAMPLES / "04d-points-row-number.csv").err
    assert len(inputs(run(SAMPLES / "04d-points-row-number.csv", "--points-column", "N=label"))) == 2


@pytest.mark.parametrize(
    ("table", "more", "point"),
    [
        ("```csv\nT,H2\n-,-\n900,1\n```", [], (900, 1e5, 1)),
        ("T,P bar(g),H2\n900,1,1", [], (900, 201325, 1)),
        ("T,H2 (mole frac),O2 (ppm)\n900,0.999,1000", [], (900, 1e5, 99.9, 0.1)),
        ("T,H2 (mol/min),O2 (mol/s)\n900,2,1", [], (900, 1e5, 2, 60)),
        ("Flows in kmol/h; temperatures in °C\nT,H2\n726.85,2", [], (1000, 1e5, 2000)),
        (",Feed (kmol),\nT,H2,O2\n900,2,1", [], (900, 1e5, 2000, 1000)),
        ("T,P,H2\n726.85,1,2", ["--points-units", "C,barg,kmol"], (1000, 201325, 2000)),
        ("900,2", ["--points-column", "1=T (K)", "--points-column", "2=H2 (mol)"], (900, 1e5, 2)),
        ("T,C,H,O,N\n900,1,4,4,1", [], (900, 1e5, 1, 4, 4, 1)),
        ("Run,T,H2\na,900,1\nMin,900,1\nStd dev,1,1", [], (900, 1e5, 1)),
    ],
)
def test_what_is_stated_is_used(table, more, point, run):
    assert [point] == inputs(run(table, *more))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        *(
            (f"T,{heading}\n900,1", "unit is unknown")
            for heading in ("CH4 (SCFH)", "CH4(SCFH)", "CH4 ton", "O2 (L)")
        ),
        *(
            (f"T,H2,{heading}\n900,1,1", "unit is unknown")
            for heading in ("P (gauge)", "P (mmH2O)", "P_units")
        ),
        ("T (C);H2\n1.500,5;1\n1.200;1", "thousands separator"),
        ("T,CH4\nK,scfh\n900,1", "unit is unknown"),
        ("T,H2,Druck\n900,1,10 bar", "unit is unknown"),
        ("T,H2,Pressure (abs)\n900,1,10", "has no unit"),
        ("T,H2,P\n900,1,101325", "do not look like bar"),
        ("T,H2,P (g)\n900,1,1", "gauge pressure or grams"),
        ("T,CO2 (g),H2O (l)\n900,1,1", "a gas or be in grams"),
        ("T,H2 (%),O2 (%)\n900,60,40", "by mole or by mass"),
        ("T,H2 (wt%),O2 (mol%)\n900,60,40", "mixes shares"),
        ("T,SiO2 (vol%),O2 (vol%)\n900,60,40", "a gas only"),
        ("T,H2 (kg/h),O2 (kg)\n900,60,40", "is an amount, but"),
        ("T,H2 (kg),O2\n900,60,40", "has no unit"),
        ("NO,T,H2\n1,900,1\n2,950,1", "row's number"),
        ("T,CH4,HHV\n900,1,890", "a result or a substance"),
        ("T,CH4,O2,H,S\n900,1,2,50,200", "a result or a substance"),
        ("T,CH4 fed,CO2 (mol)\n900,1,0.3", "may be a result"),
        (",Inlet,Outlet\nT,CH4,CO2\n900,1,0.3", "may be a result"),
        ("Case,T,H2\nNormal,900,1\nMax,1000,2", "a summary or a point"),
    ],
)
def test_what_would_be_a_guess_is_refused(table, cause, run):
    done = run(table)
    assert (done.status, done.out) == (2, "") and cause in done.err


def test_cases_named_min_and_max_are_points(run):
    assert len(inputs(run("Case,T,H2\nMin,800,1\nNormal,900,1\nMax,1000,2"))) == 3


def test_sheets_and_rows_of_a_workbook(run):
    book = workbook(["T", "H2"], [900, 1], [1000, 1], ["=AVERAGE(A2:A3)", "=AVERAGE(B2:B3)"])
    book.active.row_dimensions[3].hidden = True
    other = book.create_sheet("old")
    other.sheet_state = "hidden"
    other.append(["T", "H2"])
    other.append([500, 1])
    done = run(book)
    assert inputs(done) == [(900, 1e5, 1), (1000, 1e5, 1)]
    assert all(words in done.err for words in ("hidden rows", "hidden sheet 'old'", "taken as a summary"))
    assert inputs(run(book, "--points-sheet", "old")) == [(500, 1e5, 1)]
    assert "has no sheet 'new'" in run(book, "--points-sheet", "new").err


@pytest.mark.parametrize(("saved", "is_read"), [(b"2", True), (b"0", False)])
def test_the_saved_value_of_a_formula(saved, is_read, run):
    """Some programs store 0 for every formula, and ask for a calculation on opening."""
    workbook(["T", "H2", "O2"], [900, 1, "=2*B2"]).save("a.xlsx")
    with zipfile.ZipFile("a.xlsx") as old, zipfile.ZipFile("b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f>", b"</f><v>%s</v>" % saved))
    done = run(Path("b.xlsx"))
    assert inputs(done) == [(900, 1e5, 1, 2)] if is_read else "no saved value" in done.err
