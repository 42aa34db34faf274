"""An input past a limit is refused with a short error that states the limit.

The commands run in a process with caps on memory and CPU time, so they must refuse before doing the work.
"""

import gzip
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import thermoterm
from thermoterm.engine import limits

MEMORY, SECONDS = 1200 * 2**20, 20
MAIN_WITH_CAPS = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))
resource.setrlimit(resource.RLIMIT_CPU, ({SECONDS}, {SECONDS}))
resource.setrlimit(resource.RLIMIT_FSIZE, (2**24, 2**24))  # so nothing large is unpacked to disk
from thermoterm.tui.cli.main import main
sys.exit(main())
"""
METHANE_AIR = "CH4=1 O2=2 N2=7.52"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")


def sparse_file(name, size):
    with open(name, "wb") as file:
        file.truncate(size)
    return name


def text_file(name, text):
    Path(name).write_text(text)
    return name


def gzip_bomb():
    Path("bomb.gz").write_bytes(gzip.compress(b" " * 2**22) * 1000)  # 4 GB
    return "bomb.gz"


def workbook_bomb():
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("[Content_Types].xml", "")
        with book.open("xl/workbook.xml", "w") as part:
            part.writelines([b" " * 2**20] * (limits.UNPACKED_BYTES // 2**20 + 1))
    return "bomb.xlsx"


def crowded_archive():
    with zipfile.ZipFile("many.zip", "w") as archive:
        for index in range(limits.ARCHIVE_MEMBERS + 1):
            archive.writestr(f"{index}.txt", "")
    return "many.zip"


def equil_at_points(text):
    return ["equil", "--points", text_file("t.csv", text)]


def equil_on_grid(count):
    """Return the arguments of a sweep of just over `count` points."""
    return ["equil", METHANE_AIR, "-T", "500:3000:lin1000", "-P", f"1:100:log{count // 1000 + 1}"]


# The name of the limit, and a function that writes any files and returns the arguments
PAST_A_LIMIT = [
    ("FILE_BYTES", lambda: ["import", sparse_file("big.dat", limits.FILE_BYTES + 1)]),
    ("FILE_BYTES", lambda: ["equil", "--points", sparse_file("big.csv", 2**34)]),
    ("UNPACKED_BYTES", lambda: ["check", gzip_bomb()]),
    ("UNPACKED_BYTES", lambda: ["equil", "--points", workbook_bomb()]),
    ("ARCHIVE_MEMBERS", lambda: ["find", "--source", crowded_archive()]),
    ("CASE_BYTES", lambda: ["run", sparse_file("case.toml", 2**34)]),
    ("DECK_BYTES", lambda: ["cea", sparse_file("a.inp", 2**34)]),
    ("DECK_PROBLEMS", lambda: ["cea", text_file("a.inp", "reac name N2\n" + "prob hp p=1\nend\n" * 2001)]),
    ("DECK_REACTANTS", lambda: ["cea", text_file("a.inp", "prob hp p=1\nreac" + " name N2" * 201)]),
    ("DECK_STATES", lambda: ["cea", text_file("a.inp", f"reac na N2\nprob tp p={'1,' * 400}t={'1,' * 400}")]),
    ("ROWS", lambda: ["import", text_file("long.dat", "!\n" * (limits.ROWS + 1))]),
    ("ROWS", lambda: equil_at_points("T,CO2\n" + "900,1\n" * (limits.ROWS + 1))),
    ("FORMULA_LENGTH", lambda: ["props", "CH" * 30_000]),
    ("FORMULA_LENGTH", lambda: ["equil", "CH" * 3000 + "=1"]),
    ("FORMULA_NESTING", lambda: ["balance", "(" * 200 + "H" + ")" * 200 + " = H2"]),
    ("EQUATION_SPECIES", lambda: ["balance", " + ".join(f"C{n}H" for n in range(2, 2000)) + " = CH4"]),
    ("RANGE_POINTS", lambda: ["equil", METHANE_AIR, "-T", "300:3000:1e-9"]),
    ("RANGE_POINTS", lambda: ["diagram", "map", METHANE_AIR, "-T", "300:900", "-P", "1:9:log99999999999"]),
    ("TABLE_TEMPERATURES", lambda: ["reaction", "H2 = 2 H", "-T", "300:3000:0.01"]),
    ("TEMPERATURE", lambda: ["props", "H2", "-T", "1e7", "--extrapolate"]),
    ("POINTS_IN_MEMORY", lambda: [*equil_on_grid(limits.POINTS_IN_MEMORY), "--plot"]),
    ("POINTS_IN_MEMORY", lambda: ["compare", "CO2=1:2:lin3000 O2=1:2:lin3000", "-T", "900"]),
    ("VALUES_IN_MEMORY", lambda: [*equil_on_grid(limits.POINTS_IN_MEMORY - 2000), "--plot"]),
    ("POINTS_AS_TEXT", lambda: equil_on_grid(limits.POINTS_AS_TEXT)),
    ("VALUES_AS_JSON", lambda: [*equil_on_grid(10**6), "--format", "json"]),
    ("SWEEP_POINTS", lambda: ["equil", " ".join(["CO2=1:2:lin999"] * 120), "-o", "x.csv"]),
    ("POINT_COLUMNS", lambda: equil_at_points("CO2," * 5000 + "T\n" + "1," * 5000 + "900\n")),
    ("JOBS", lambda: ["equil", METHANE_AIR, "--jobs", "100000"]),
]
# Reading enough input to reach these limits would take too long, so their tests lower them.
TESTED_WHEN_LOWERED = {"CELLS_IN_WORKBOOK", "RECORDS", "POINT_CELLS"}


def spellings(limit):
    """Return the ways in which a message or the manual may write a limit."""
    return f"{limit:,.0f}", f"{limit / 2**20:g} MiB", f"{limit:g} K"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "arguments"), PAST_A_LIMIT, ids=[name for name, _ in PAST_A_LIMIT])
def test_refusal(name, arguments):
    command = [sys.executable, "-c", MAIN_WITH_CAPS, *arguments()]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=10 * SECONDS)
    assert (done.returncode, done.stdout) == (2, ""), done.stderr[-1000:]
    assert done.stderr.startswith("error: ")
    assert len(done.stderr) < 500
    assert any(text in done.stderr for text in spellings(getattr(limits, name))), done.stderr


def test_too_many_records(cli, monkeypatch):
    thermoterm.convert("nasa", "chemkin", "therm.dat", only=["H2(g)", "O2(g)", "N2(g)"])
    monkeypatch.setattr(limits, "RECORDS", 2)
    assert "the limit is 2." in cli("import", "therm.dat").err


def test_too_many_cells(cli, monkeypatch):
    monkeypatch.setattr(limits, "POINT_CELLS", 5)
    assert "the limit is 5." in cli(*equil_at_points("T,CO2\n" + "900,1\n" * 3)).err


def test_python_refuses_before_it_allocates():
    import numpy as np

    T, P = np.linspace(500, 3000, 10**5), np.linspace(1e5, 1e6, 10**5)[:, None]
    with pytest.raises(thermoterm.InputError, match="points to hold in memory: 10,000,000,000"):
        thermoterm.equilibrate({"CO2": 1}, T, P)


def test_every_limit_is_tried_and_stated():
    page = (Path(__file__).parent.parent / "docs" / "limits.md").read_text("utf-8")
    names = {name for name in vars(limits) if name.isupper()}
    assert names == {name for name, _ in PAST_A_LIMIT} | TESTED_WHEN_LOWERED
    for name in names:
        assert any(f"| {text}" in page for text in spellings(getattr(limits, name))), name


@pytest.mark.parametrize(
    "n", ["2" * 400, "0." + "0" * 400 + "1", "2" * 400 + "½"], ids=["huge", "tiny", "half"]
)
def test_a_coefficient_that_no_float_holds(cli, n):
    for command in (("reaction", f"{n} C + {n} O2 = {n} CO2"), ("equil", f"UO2 + {n} C")):
        result = cli(*command, "-T", "1000")
        assert result.status == 2
        assert result.err.startswith("error:")


def test_a_feed_whose_name_is_a_comma(cli):
    result = cli("equil", ",", "-T", "1000")
    assert result.status == 2
    assert "No substance is called ','" in result.err
