import json
import os
from pathlib import Path

import pytest
from filelock import FileLock

import thermoterm
from thermoterm.engine.cases.equilibrium import stream as equilibrium_stream
from thermoterm.engine.cases.equilibrium import stream_key
from thermoterm.engine.equilibrium.definition import Member, ProblemDefinition, Reactant, Solution
from thermoterm.engine.sweeps import extra
from thermoterm.tui.cli import sweeps


@pytest.fixture
def run(cli, grid):
    return lambda *more: cli(*grid, "--jobs", "1", *more)


@pytest.fixture
def solver(monkeypatch):
    """Counts the blocks that are solved, and presses Ctrl+C at the one numbered `stop`."""
    real = equilibrium_stream._encoded

    def counted(*arguments):
        if counted.calls == counted.stop:
            counted.stop = None
            raise KeyboardInterrupt
        counted.calls += 1
        return real(*arguments)

    counted.calls, counted.stop = 0, None
    monkeypatch.setattr(equilibrium_stream, "_encoded", counted)
    return counted


@pytest.mark.parametrize(
    "table",
    [
        "moles",
        "mass",
        "mole-fractions",
        "mass-fractions",
        "pressures",
        "traces",
        "phases",
        "element-C",
        "totals",
        "specific",
        "certificate",
    ],
)
def test_a_stream_has_the_cells_and_remarks_of_a_table_in_memory(run, records, monkeypatch, table):
    flags = "--format", "csv", "--show", table, "--units", "C,atm,kcal"
    streamed = run(*flags)
    monkeypatch.setattr(sweeps, "STREAM_ABOVE", 10**6)
    held = run(*flags)
    assert (streamed.status, streamed.err) == (0, held.err)
    assert "remarks" not in held.out
    for ours, theirs in zip(records(streamed.out), records(held.out), strict=True):
        assert theirs.items() <= ours.items()
        assert (ours["solved"], ours["remarks"]) == ("true", "")


def test_streamed_saturations_are_those_in_memory(run, records, monkeypatch):
    """The terms of liquid water's polynomial cancel, so its last digits depend on how rows are grouped."""
    streamed = records(run("--format", "csv", "--show", "saturation").out)
    monkeypatch.setattr(sweeps, "STREAM_ABOVE", 10**6)
    held = records(run("--format", "csv", "--show", "saturation").out)
    for phase in ("C(gr)", "H2O(L)"):
        ours, theirs = ([float(row[phase] or "nan") for row in rows] for rows in (streamed, held))
        assert ours == pytest.approx(theirs, abs=1e-9, nan_ok=True)
        assert any(value < 0 for value in ours)


def test_files_and_standard_output_agree(run, records):
    done = run("-o", "x.csv", "-o", "x.tsv", "-o", "case.toml", "--format", "csv")
    assert Path("x.csv").read_text() == done.out
    assert records(Path("x.tsv").read_text(), delimiter="\t") == records(done.out)
    assert sorted(os.listdir()) == ["case.toml", "x.csv", "x.tsv"]


def test_a_saved_case_streams(run, cli):
    run("-o", "case.toml", "-o", "x.csv")
    assert cli("run", "case.toml", "-o", "y.csv").status == 0
    assert Path("y.csv").read_bytes() == Path("x.csv").read_bytes()


def test_a_species_that_the_sample_missed_is_not_lost(cli, small_blocks, records, monkeypatch):
    monkeypatch.setattr(equilibrium_stream, "SAMPLE", 0)
    Path("t.csv").write_text("T,CH4,O2\n" + "1000,1,3\n" * 70 + "1000,1,0\n" + "1000,1,3\n" * 70)
    done = cli("equil", "--points", "t.csv", "--format", "csv")
    remarks = [row["remarks"] for row in records(done.out)]
    assert [i for i, text in enumerate(remarks) if text] == [70]
    assert "C(gr) = 0.8" in remarks[70]
    assert "C(gr)" in done.err


def test_remarks_cover_points_outside_the_sample(cli, small_blocks, records, monkeypatch):
    monkeypatch.setattr(equilibrium_stream, "SAMPLE", 0)
    Path("t.csv").write_text("T,CO2\n" + "1000,1\n" * 70 + "100,1\n1000,0\n" + "1000,1\n" * 70)
    done = cli("equil", "--points", "t.csv", "--format", "csv", "--extrapolate", "--only", "CO2")
    rows = records(done.out)
    assert done.status == 1
    assert (rows[69]["extrapolated"], rows[70]["extrapolated"]) == ("", "CO2(g)")
    assert (rows[71]["solved"], rows[71]["CO2(g) [mol]"]) == ("false", "")
    assert "zero" in rows[71]["remarks"]
    assert "1 of 142 points not solved, such as point 72" in done.err
    assert "Extrapolated beyond their data, holding Cp: CO2(g)" in done.err


def test_an_impossible_case_leaves_no_file(cli, small_blocks):
    done = cli(
        "equil",
        "CH4=1",
        "-T",
        "500:900:1",
        "--only",
        "H2",
        "--jobs",
        "1",
        "-o",
        "x.csv",
    )
    assert (done.status, os.listdir()) == (2, [])


@pytest.mark.parametrize("name", ["x.csv", "x.parquet"])
def test_an_interrupted_run_resumes_without_redoing_blocks(run, solver, name):
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
    solver.stop = 3
    stopped = run("-o", name)
    assert stopped.status == 130
    assert "150 of 400 points are kept" in stopped.err
    assert os.listdir() == [f"{name}.partial"]
    assert "Resuming after 150 of 400" in run("-o", name).err
    assert (solver.calls, os.listdir()) == (8, [name])
    run("-o", f"whole-{name}")
    assert Path(name).read_bytes() == Path(f"whole-{name}").read_bytes()


@pytest.mark.parametrize(
    ("file", "damage", "kept"),
    [
        ("rows", lambda data: data[:-10], 2),
        ("rows", lambda data: data + b"1,2,", 3),
        ("rows", lambda data: data[:1000] + b"\0" + data[1001:], 0),
        ("journal", lambda data: data[:-1], 2),
        ("journal", lambda data: data + b"[12, \xff", 3),
        ("journal", lambda data: b"", 0),
    ],
)
def test_damaged_blocks_are_solved_again(run, solver, file, damage, kept):
    solver.stop = 3
    run("-o", "x.csv")
    assert Path("x.csv.partial/rows").read_text().startswith("# INCOMPLETE")
    path = Path("x.csv.partial", file)
    path.write_bytes(damage(path.read_bytes()))
    run("-o", "x.csv")
    assert solver.calls == 3 + 8 - kept
    assert Path("x.csv").read_text() == run("--format", "csv").out


@pytest.mark.parametrize("change", [("--units", "C"), ("-P", "1,11"), ("--show", "mass"), ("--omit", "OH")])
def test_blocks_of_another_case_are_not_reused(run, solver, change):
    solver.stop = 3
    run("-o", "x.csv")
    assert "starts afresh" in run("-o", "x.csv", *change).err
    assert Path("x.csv").read_text() == run("--format", "csv", *change).out


def test_blocks_from_other_data_are_not_reused(run, cli, solver):
    solver.stop = 3
    run("-o", "x.csv")
    assert cli("db", "edit", "OH(g)", "--note", "checked").status == 0
    assert "starts afresh" in run("-o", "x.csv").err


def test_another_cases_blocks_are_set_aside_and_found_again(run, solver):
    solver.stop = 3
    run("-o", "x.csv")
    solver.stop = 3 + 2
    assert "now kept in x.csv.partial-1" in run("-o", "x.csv", "--show", "mass").err
    first_again = run("-o", "x.csv")
    assert "now kept in x.csv.partial-2" in first_again.err and "Resuming after 150 of" in first_again.err
    assert (solver.calls, sorted(os.listdir())) == (8 + 2, ["x.csv", "x.csv.partial-2"])
    assert Path("x.csv").read_text() == run("--format", "csv").out
    assert "Resuming after 100 of" in run("-o", "x.csv", "--show", "mass").err
    assert os.listdir() == ["x.csv"]


def test_a_folder_of_the_users_is_not_taken_for_setting_aside(run, solver):
    Path("x.csv.partial-1").mkdir()
    Path("x.csv.partial-1/rows").write_text("mine")
    solver.stop = 1
    run("-o", "x.csv")
    assert "now kept in x.csv.partial-2" in run("-o", "x.csv", "--show", "mass").err
    assert Path("x.csv.partial-1/rows").read_text() == "mine"


def test_a_new_release_resumes(run, solver, monkeypatch):
    solver.stop = 3
    run("-o", "x.csv")
    monkeypatch.setattr(thermoterm, "__version__", "9.9", raising=False)
    assert "Resuming after 150 of" in run("-o", "x.csv").err


def test_a_key_is_spelled_as_the_first_release_spelled_it():
    definition = ProblemDefinition(
        feed=("oil",),
        reactants=(Reactant("oil", "C12H26", -350e3),),
        solutions=(Solution("melt", (Member("NaCl"), Member("NaF", 0, -500.0))),),
    )
    assert stream_key._spelled(definition) == (
        "Definition(feed=('oil',), elements=(), reactants=(Reactant(name='oil', formula='C12H26', "
        "H=-350000.0, T=298.15),), hold='TP', only=None, omit=(), ions=False, solutions=(Solution("
        "name='melt', members=(Member(name='NaCl', a=0.0, b=0.0), Member(name='NaF', a=0, b=-500.0))),), "
        "reactions=None, extrapolate=False, method='default', tolerance=None, max_iterations=None)"
    )


def test_a_field_that_is_added_later_counts_in_a_key_only_when_it_is_used(monkeypatch):
    monkeypatch.setitem(stream_key._SPELLINGS, Member, ("Member", "name a"))
    assert stream_key._spelled(Member("NaF")) == "Member(name='NaF', a=0.0)"
    assert stream_key._spelled(Member("NaF", b=1.0)) == "Member(name='NaF', a=0.0, b=1.0)"


def test_the_reason_in_a_resumed_run_follows_the_units(cli, small_blocks, solver, records):
    command = "equil", "N2=1", "-T", "100:400:1", "--jobs", "1", "--units", "C", "-o", "x.csv"
    solver.stop = 3
    cli(*command)
    said = cli(*command).err
    assert "Resuming" in said and "100 of 301 points not solved" in said and "at -173.15 °C" in said
    assert "at -173.15 °C" in records(Path("x.csv").read_text())[0]["remarks"]


def test_a_file_that_is_replaced_keeps_its_permissions(run):
    Path("x.csv").write_text("old")
    Path("x.csv").chmod(0o640)
    assert run("-o", "x.csv").status == 0
    assert Path("x.csv").stat().st_mode & 0o777 == 0o640 and Path("x.csv").read_text() != "old"


def test_a_file_in_the_way_of_the_checkpoint(run):
    Path("x.csv.partial").write_text("mine")
    done = run("-o", "x.csv")
    assert done.status == 2 and "Cannot write" in done.err
    assert Path("x.csv.partial").read_text() == "mine"


def test_an_older_file_survives_an_interruption(run, solver):
    Path("x.csv").write_text("old")
    solver.stop = 1
    run("-o", "x.csv")
    assert Path("x.csv").read_text() == "old"


def test_interrupted_standard_output_says_so(run, solver):
    solver.stop = 2
    assert run("--format", "csv").out.splitlines()[-1].startswith("# INCOMPLETE")


def test_two_runs_do_not_share_a_file(run):
    Path("x.csv.partial").mkdir()
    with FileLock("x.csv.partial/lock"):
        assert "Another run is writing" in run("-o", "x.csv").err


def test_parquet_holds_what_csv_does(run, cli, records):
    parquet = pytest.importorskip("pyarrow.parquet")
    rows = records(run("-o", "x.parquet", "--format", "csv").out)
    table = parquet.read_table("x.parquet")
    assert table.column_names == list(rows[0])
    assert table["CO(g) [mol]"].to_pylist() == pytest.approx(
        [float(r["CO(g) [mol]"]) for r in rows], rel=1e-11
    )
    assert json.loads(table.schema.metadata[b"thermoterm"])["inputs"]["P"] == "1,10"
    assert cli("equil", "CO2=0,1", "-T", "900", "-o", "small.parquet", "-o", "small.json").status == 1
    assert parquet.read_table("small.parquet")["CO2(g) [mol]"].to_pylist() == [None, pytest.approx(1)]


@pytest.mark.parametrize("flags", [("-o", "x.parquet"), ("--scheduler", "unused")])
def test_without_the_extra(run, monkeypatch, flags):
    monkeypatch.setattr(extra, "find_spec", lambda name: None)
    done = run(*flags)
    assert done.status == 2
    assert "pip install '.[cluster]'" in done.err


def test_a_mistyped_table_is_refused_before_solving(run, monkeypatch):
    monkeypatch.delattr(sweeps.EquilibriumCase, "report")
    assert "Did you mean totals?" in run("-o", "x.csv", "--show", "totls").err
