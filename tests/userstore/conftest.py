import subprocess
import sys

import pytest

from thermoterm.engine.userstore import records
from thermoterm.engine.userstore.fields import Fields


@pytest.fixture
def add():
    """Add a substance with round, made-up numbers."""

    def run(name="CaTiO3(s)", source="", **changes):
        return records.add(Fields(name, **{"dfH": "-1000", "S": "100", "Cp": "90"} | changes), source)

    return run


@pytest.fixture
def user_file(home):
    return home / "sources" / "user.toml"


@pytest.fixture
def start():
    """Start another process on the same store, with `add(name)` defined."""
    prelude = (
        "import os, sys\n"
        "from thermoterm.engine.userstore import fields, records, sources, undo\n"
        "def add(name): records.add(fields.Fields(name, dfH='-1', S='50', Cp='40'))\n"
    )
    started = []

    def run(code, *arguments):
        command = [sys.executable, "-c", prelude + code, *map(str, arguments)]
        started.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()
