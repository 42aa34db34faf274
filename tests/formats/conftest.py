from pathlib import Path

import pytest

from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(scope="session")
def sample():
    """The text of a sample, by its name."""
    return lambda name: (SAMPLES / name).read_text(encoding="utf-8")


@pytest.fixture
def read(tmp_path):
    """Read text or bytes through a file whose name does not give the format away."""

    def run(content, name="data", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(path, ReadOptions(**options))

    return run


@pytest.fixture(scope="session")
def values():
    """Everything that decides a reading's results, fit for comparing."""

    def run(reading):
        return [
            (r.name, dict(r.formula), r.phase, r.P0, r.spans, [f"{x:.9g}" for x in ends(r)])
            for r in reading.records
        ]

    def ends(record):
        return [x for span in record.spans for T in span for x in record.state(T)[1:4]]

    return run


@pytest.fixture(scope="session")
def faults():
    return lambda reading: [(problem.kind, problem.line, problem.name) for problem in reading.problems]
