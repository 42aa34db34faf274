import csv
import io

import pytest

from thermoterm.engine.sweeps import blocks
from thermoterm.tui.cli import sweeps


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a few hundred points a large sweep."""
    monkeypatch.setattr(blocks, "MOST_POINTS", 50)
    monkeypatch.setattr(sweeps, "STREAM_ABOVE", 100)


@pytest.fixture
def grid(small_blocks):
    """400 points, in 8 blocks."""
    only = ["--only", "CH4", "O2", "N2", "CO", "CO2", "H2", "H2O", "OH", "C"]
    return ["equil", "CH4=0.5:4:lin10 O2=2 N2=7.52", "-T", "500:2500:lin20", "-P", "1,10", *only]


@pytest.fixture
def records():
    return lambda text, **dialect: list(csv.DictReader(io.StringIO(text), **dialect))
