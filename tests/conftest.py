import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="session", autouse=True)
def session_home(tmp_path_factory):
    """Keep fixtures of a wider scope out of the real store too."""
    os.environ["THERMOTERM_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch, shared_cache):
    """An empty store for each test; only the cache is shared, for speed."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "cache").symlink_to(shared_cache)
    monkeypatch.setenv("THERMOTERM_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def corpus():
    """The folder of real data that may not ship."""
    folder = os.environ.get("THERMOTERM_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("THERMOTERM_CORPUS is not set")
    return Path(folder)


class Outcome:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def json(self):
        import json

        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: cli("props", "H2O", "--format", "json").json"""
    from thermoterm.tui.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
