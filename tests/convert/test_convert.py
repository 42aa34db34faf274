import shutil
from dataclasses import replace

import pytest

from thermoterm import InputError, convert
from thermoterm.engine.cases.convert import ConvertCase
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.writers import FORMATS
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.curves import Polynomial, Tabulated


def nasa(name):
    return open_store("nasa").select([name])[0]


@pytest.fixture
def source_of(tmp_path):
    def write(*substances):
        (tmp_path / "source.toml").write_text(toml_source.write(substances, {}))
        return tmp_path / "source.toml"

    return write


def test_a_record_over_the_tolerance_is_left_out_unless_forced():
    names = ["H2O(g)", "Ag+(g)"]
    conversion = convert("nasa", "tti", only=names)
    ion, water = conversion.records
    assert (water.written, ion.written) == (True, False)
    assert ion.mean_error_K > 1
    assert "Ag+" not in conversion.text and "Ag+(g)" in conversion.warnings[0]
    forced = convert("nasa", "tti", only=names, force=True)
    assert "Ag+" in forced.text and forced.warnings[0].startswith("Forced")


def test_a_tighter_tolerance_adds_intervals_that_join_smoothly(tmp_path):
    counts = []
    for tolerance in (1, 0.001):
        conversion = convert("nasa", "shomate", tmp_path / "out.csv", only=["CO2"], tolerance=tolerance)
        (record,) = open_store(conversion.output).select(["CO2"])
        assert conversion.records[0].mean_error_K <= tolerance
        assert pytest.approx(-393_510, abs=0.01) == record.state(298.15).H
        for interval in record.curve.intervals[1:]:
            assert record.state(interval.Tmin, above=True) == pytest.approx(record.state(interval.Tmin))
        counts.append(len(record.curve.intervals))
    assert counts[0] < counts[1]


@pytest.mark.parametrize("to", FORMATS)
def test_a_heat_of_transition_inside_a_record_is_kept(to, source_of, tmp_path):
    phases = [nasa(f"Na2O({tag})") for tag in "cba"]
    intervals = [replace(i, transition=not n) for s in phases for n, i in enumerate(s.curve.intervals)]
    whole = replace(phases[0], name="Na2O(cr)", label="", curve=Polynomial(tuple(intervals), 8.31451))
    material = open_store(convert(source_of(whole), to, tmp_path / "out").output).material("Na2O")
    for T, heat in ((1023, 1300), (1243, 9000)):
        assert pytest.approx(heat, abs=40) == material.state(T, above=True).H - material.state(T).H


@pytest.mark.parametrize("to", FORMATS)
def test_awkward_names_stay_apart(to, source_of, tmp_path):
    names = [
        "a very long name with spaces 1",
        "a very long name with spaces 2",
        "=1+1",
        "END",
        "вода",
        "#x;y!",
    ]
    water = nasa("H2O(g)")
    path = source_of(*(replace(water, name=f"{name}(g)", label="", citation='a\n"b" é') for name in names))
    back = open_store(convert(path, to, tmp_path / "out").output).active[0]
    assert not back.problems
    assert len({s.name for s in back.substances()}) == len(names)
    assert all(pytest.approx(-241_826, abs=50) == s.state(298.15).H for s in back.substances())


@pytest.mark.parametrize("to", FORMATS)
def test_an_enthalpy_with_no_zero_never_passes_for_one_with(to, source_of, tmp_path):
    path = source_of(replace(nasa("N2(g)"), relative_enthalpy=True, dfH298=None), nasa("CO2(g)"))
    conversion = convert(path, to, tmp_path / "out", force=True)
    relative = [s.relative_enthalpy for s in open_store(conversion.output).active[0].substances()]
    assert relative == ([True, False] if to in ("toml", "table") else [False])


@pytest.mark.parametrize("to", ["nasa9", "chemkin", "cantera", "gurvich"])
def test_a_gap_in_the_data_is_not_bridged(to, source_of, tmp_path):
    gas = nasa("O2(g)")
    holed = replace(gas, curve=replace(gas.curve, intervals=gas.curve.intervals[::2]))
    back = open_store(convert(source_of(holed), to, tmp_path / "out").output).active[0].substances()
    assert [span for s in back for span in s.spans] == [(200, 1000), (6000, 20000)]


def test_a_table_becomes_the_intervals_that_cea_expects(tmp_path):
    table = convert("nasa", "table", tmp_path / "t.csv", only=["H2O(g)"]).output
    (water,) = open_store(convert(table, "nasa9", tmp_path / "out").output).select(["H2O"])
    assert [(i.Tmin, i.Tmax) for i in water.curve.intervals] == [(200, 1000), (1000, 6000)]
    assert pytest.approx(nasa("H2O(g)").state(3000).H, abs=1) == water.state(3000).H


def test_the_source_is_never_overwritten(source_of, tmp_path, home):
    path = source_of(nasa("N2(g)"))
    before = path.read_bytes()
    (tmp_path / "soft").symlink_to(path)
    (tmp_path / "hard").hardlink_to(path)
    (home / "sources").mkdir()
    stored = shutil.copy(path, home / "sources" / "mine.toml")
    for source, output in [
        (path, path),
        (path, tmp_path / "soft"),
        (path, tmp_path / "hard"),
        ("mine", stored),
    ]:
        with pytest.raises(InputError, match="never overwritten"):
            convert(source, "tti", output)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--to", "chemkim"], "chemkin"),
        (["--tolerance", "0"], "tolerance must be above 0"),
        (["-T", "900:300"], "from low to high"),
        (["--only", "Xx"], "Xx"),
        (["-o", "/no/such/out"], "there is no folder"),
        (["-o", "out.xlsx"], "tti is a text format"),
    ],
)
def test_bad_input(cli, arguments, message):
    outcome = cli("convert", "supplement", "--to", "tti", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"to": "chemkim"}, "Did you mean chemkin"),
        ({"tolerance": float("nan")}, "tolerance must be above 0"),
        ({"T": (900, 300)}, "the lowest and the highest"),
        ({"standard_pressure": -1}, "standard pressure must be above"),
    ],
)
def test_bad_input_from_python(arguments, message):
    with pytest.raises(InputError, match=message):
        convert("supplement", **{"to": "tti"} | arguments)


def test_a_range_in_whole_numbers():
    (water,) = convert("nasa", "shomate", only=["H2O(g)"], T=(400, 2500)).records
    assert (water.Tmin, water.Tmax, water.written) == (400, 2500, True)


def test_what_a_format_cannot_hold_is_said(source_of):
    marks = {"estimated": "Joback", "combined": True, "reactant_only": True, "lennard_jones": (3e-10, 100)}
    source = source_of(replace(nasa("N2(g)"), **marks))
    conversion = convert(source, "shomate")
    assert conversion.warnings == ["These are estimates, which the format can only say in a comment: N2(g)."]
    assert "ESTIMATE (Joback)" in conversion.text
    for words in ("joining phases", "reactants only", "Lennard-Jones"):
        assert any(words in note for note in conversion.notes)
    assert not convert(source, "toml").warnings


def test_several_substances_are_plotted_worst_first():
    report = ConvertCase(source="nasa", to="tti", only=("Ar", "H2O(g)", "Ag+(g)"), force=True).run()
    worst = {row["name"]: row["max_error_K"] for row in report.data()["records"]}
    series = report.plots["error"]().series
    assert [line.name for line in series[:2]] == ["Ag+(g)", "H2O(g)"]
    assert max(series[0].y) == pytest.approx(worst["Ag+(g)"])


def test_json_is_printed_beside_the_file(cli, tmp_path):
    output = tmp_path / "out.toml"
    printed = cli("convert", "nasa", "--to", "toml", "-o", output, "--only", "Ar", "--format", "json").json
    expected = {"name": "Ar(g)", "exact": True, "mean_error_K": 0, "max_error_K": 0, "written": True}
    assert printed["records"][0].items() >= expected.items()
    assert open_store(output).knows("Ar")


def test_converting_nothing_leaves_the_file_and_fails(cli, tmp_path):
    (output := tmp_path / "out").write_text("old")
    assert cli("convert", "nasa", "--to", "tti", "-o", output, "--only", "Paraffin").status == 1
    assert output.read_text() == "old"


def test_a_preview_plots_each_error_against_temperature():
    report = ConvertCase(source="nasa", to="tti", only=("H2O(g)", "Paraffin"), T="300:3000").run()
    table, row = report.tables["records"](), report.data()["records"][0]
    series = table.row_plot(0).series
    assert max(abs(line.y).max() for line in series) == pytest.approx(row["max_error_K"])
    assert (series[0].x[0], series[0].x[-1]) == pytest.approx((298.15, 3000))
    assert table.row_plot(1) is None


@pytest.mark.parametrize("to", FORMATS)
def test_odd_records_are_written_soundly_or_left_out(to, source_of, tmp_path):
    gas = nasa("CO2(g)")
    low, high, _ = gas.curve.intervals

    def with_intervals(*intervals):
        return {"curve": replace(gas.curve, intervals=intervals)}

    odd = [
        {"formula": Formula({"C": 320_000, "H": 8000}), "dfH298": -3e11},
        {"formula": Formula(dict.fromkeys(["C", "H", "N", "O", "S", "Cl", "T", "Pu"], 1))},
        {"curve": Tabulated((500.0,), (40.0,), (0.0,), (200.0,))},
        {"curve": Tabulated((500.0, 500.0, 600.0), (40.0,) * 3, (0.0, 9e3, 13e3), (200.0, 218.0, 225.3))},
        with_intervals(replace(low, coefficients=(0.0,) * 7)),
        with_intervals(replace(low, Tmin=0.0, Tmax=250.0, coefficients=(0, 0, 3.5, 0, 0, 0, 0))),
        with_intervals(replace(low, Tmin=999.9), replace(high, Tmax=1000.02)),
        with_intervals(replace(low, Tmax=1200.0), high),
        with_intervals(replace(high, Tmin=6000.0, Tmax=1000.0), low),
    ]
    path = source_of(*(replace(gas, name=f"X{n}(g)", label="", **values) for n, values in enumerate(odd)))
    conversion = convert(path, to, tmp_path / "out")
    back = open_store(conversion.output).active[0]
    assert not [problem for problem in back.problems if problem.kind == "skipped"]
    assert [s.name for s in back.substances()] == [r.name for r in conversion.records if r.written]
    assert all(record.written or record.reason for record in conversion.records)
