import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest

NAMES = ["=1+1", "[bold]x[/bold]", "$a_{$", "a|b<i>", "\x1b[31mred\x07"]


@pytest.fixture
def odd_source(tmp_path):
    records = "".join(
        f"[[substance]]\nname = {json.dumps(name)}\nformula = 'C{i + 1}'\nphase = 'gas'\n"
        f"citation = {json.dumps(name)}\n"
        "exponents = [0]\n[[substance.interval]]\nT = [200, 900]\ncp = [30]\nh = 0\ns = 0\n"
        for i, name in enumerate(NAMES)
    )
    (tmp_path / "odd.toml").write_text(f'format = "thermoterm-source"\nversion = 1\n{records}')
    return tmp_path / "odd.toml"


def test_csv_carries_units(cli):
    rows = list(
        csv.DictReader(
            cli("props", "CO2", "-T", "25C", "--format", "csv", "--units", "C,kcal,kg").out.splitlines()
        )
    )
    assert float(rows[0]["T [°C]"]) == 25
    assert float(rows[0]["H [kcal/kg]"]) == pytest.approx(-393.51 / 4.184 / 0.0440095, rel=1e-4)


def test_files_carry_inputs_sources_and_warnings(cli, tmp_path):
    files = [tmp_path / f"out.{kind}" for kind in ("xlsx", "json", "md", "csv")]
    done = cli("props", "H2O(l)", "-T", "300,700", "--extrapolate", *(x for f in files for x in ("-o", f)))
    assert (done.status, done.out) == (0, "")
    book = openpyxl.load_workbook(files[0])
    heading, first, second = book["functions"].values
    assert all(isinstance(value, int | float) for value in first[:-1])
    assert (heading[-1], first[-1], second[-1][:5]) == ("extrapolated", None, "Cp; S")
    for text in (str(list(book["about"].values)), files[1].read_text(), files[2].read_text()):
        assert all(part in text for part in ("300,700", "nasa", "Marked values are extrapolated"))
    assert files[3].read_text().splitlines()[2].split(",")[-1].startswith("Cp; S")


def test_names_stay_text(cli, odd_source, tmp_path):
    files = {kind: tmp_path / f"out.{kind}" for kind in ("xlsx", "csv", "md", "json")}
    done = cli(
        "find", "--source", odd_source, "--format", "table", *(x for f in files.values() for x in ("-o", f))
    )
    assert all(name in done.out for name in NAMES[:4])
    assert (
        "\x1b"
        not in done.out + files["csv"].read_text() + files["md"].read_text() + files["json"].read_text()
    )
    cell = openpyxl.load_workbook(files["xlsx"]).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert files["csv"].read_text().splitlines()[1].startswith("'=1+1")
    assert r"a\|b\<i\>" in files["md"].read_text()
    assert [row["name"] for row in json.loads(files["json"].read_text())["substances"]][:4] == NAMES[:4]


def test_figures(cli, odd_source, tmp_path):
    svg, png = tmp_path / "out.svg", tmp_path / "out.png"
    assert (
        cli("props", NAMES[0], "--overlay", *NAMES[1:4], "--source", odd_source, "-o", svg, "-o", png).status
        == 0
    )
    texts = {
        "".join(node.itertext()) for node in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")
    }
    assert {*NAMES[:4], "Temperature [K]"} <= texts
    assert any("[J/(molK)]" in "".join(text.split()) for text in texts)
    assert png.read_bytes().startswith(b"\x89PNG")


def test_a_failed_export_leaves_the_old_file(cli, tmp_path):
    (tmp_path / "old.svg").write_text("old")
    assert cli("find", "-o", tmp_path / "old.svg").status == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.svg", "old")]


def test_each_overlaid_substance_is_per_its_own_kilogram():
    from thermoterm.engine.cases.props import PropsCase
    from thermoterm.engine.units.display import Units
    from thermoterm.tui.output.drawing import prepare
    from thermoterm.tui.output.plot_view import PlotView

    plot = PropsCase(name="He", overlay=("Ar",)).run().plots["Cp"]()
    helium, argon = prepare(plot, PlotView(), Units(basis="kg")).curves
    assert (helium.y[0], argon.y[0]) == pytest.approx(
        (2.5 * 8.3145 / 0.0040026, 2.5 * 8.3145 / 0.039948), rel=1e-3
    )
