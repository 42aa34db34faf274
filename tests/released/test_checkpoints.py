"""A sweep that was interrupted under a release goes on from where it stopped."""

import json
from pathlib import Path

import numpy as np
import pytest

import thermoterm
from release.running import read_json, run

pytestmark = pytest.mark.usefixtures("user_files")


@pytest.fixture(autouse=True)
def without_display_units(user_files, home):
    """The sweeps were started before the units in the settings were chosen."""
    settings = home / "settings.toml"
    lines = settings.read_text().splitlines(keepends=True)
    settings.write_text("".join(line for line in lines if not line.startswith("units")))


def points_done(name):
    blocks = Path(f"{name}.partial/journal").read_text().splitlines()[1:]
    return sum(json.loads(line)[2]["points"] for line in blocks)


def rows(name):
    if name.endswith(".parquet"):
        from pyarrow import parquet

        table = parquet.read_table(name)
        return np.array([table.column_names, *(list(row.values()) for row in table.to_pylist())], str)
    delimiter = "\t" if name.endswith(".tsv") else ","
    return np.array([line.split(delimiter) for line in Path(name).read_text().splitlines()])


def assert_same_table(name, other):
    """The kept rows were solved on another processor, which may round differently."""
    first, second = rows(name), rows(other)
    assert first.shape == second.shape
    unlike = first != second
    np.testing.assert_allclose(first[unlike].astype(float), second[unlike].astype(float), rtol=1e-7)


def remarks(text):
    return [
        line for line in text.splitlines() if line.startswith(("note", "warning")) and "Resuming" not in line
    ]


@pytest.mark.each("typed.json", "sweeps")
def test_sweep_resumes_and_gives_the_whole_file(name, recorded):
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
    done = points_done(name)
    kept_rows = Path(f"{name}.partial/rows").read_bytes().partition(b"\n")[2]
    resumed = run(f"{recorded} -o {name}")
    assert resumed.status == 0
    assert f"Resuming after {done:,} of" in resumed.err
    assert not list(Path().glob(f"{name}.*"))
    if not name.endswith(".parquet"):
        assert Path(name).read_bytes().partition(b"\n")[2].startswith(kept_rows)

    whole = run(f"{recorded} -o whole-{name}")
    assert_same_table(name, f"whole-{name}")
    assert remarks(resumed.err) == remarks(whole.err)


@pytest.fixture
def sweep(release):
    """The command of a sweep that takes every species that the sources in use offer."""
    return f"{read_json(release / 'typed.json')['sweeps']['all-species.csv']} -o all-species.csv"


def test_a_new_version_number_alone_does_not_discard_the_work(sweep, monkeypatch):
    monkeypatch.setattr(thermoterm, "__version__", "99.0.0")
    assert "Resuming after" in run(sweep).err


def test_work_on_other_data_is_kept_and_explained(sweep):
    """This is what a user meets when a release adds to the default sources."""
    old_rows = Path("all-species.csv.partial/rows").read_bytes()
    assert run("db add 'NaCl2(s)' --dfH -100 --S 100 --Cp 80").status == 0  # made up
    afresh = run(sweep)
    assert afresh.status == 0
    assert "Resuming" not in afresh.err
    (kept,) = [path.parent for path in Path().glob("all-species*/rows") if path.read_bytes() == old_rows]
    assert kept.name in afresh.err

    assert "Resuming after" in run(f"{sweep} --source nasa --source supplement").err
