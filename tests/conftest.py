import json
import os
import re
from pathlib import Path

import pytest

MISSING_PACKAGE = re.compile(r"could not import|not installed|\b(cantera|cea)\b", re.IGNORECASE)


def fail_if_skipped_for_a_package(report):
    """CI installs every optional package, so there a test that skips for want of one has failed."""
    if os.environ.get("THERMOTERM_REQUIRE_EXTRAS") and report.skipped and isinstance(report.longrepr, tuple):
        *_, reason = report.longrepr
        if MISSING_PACKAGE.search(reason):
            report.outcome, report.longrepr = "failed", f"{reason}. THERMOTERM_REQUIRE_EXTRAS forbids that."
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped_for_a_package((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    """A whole module may skip as it is imported."""
    return fail_if_skipped_for_a_package((yield))


@pytest.fixture(scope="session")
def shared_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="session", autouse=True)
def session_home(tmp_path_factory):
    """Keep module and session fixtures, which run before `home`, out of the user's real store."""
    os.environ["THERMOTERM_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch, shared_cache):
    """An empty store for each test; only the cache is shared, for speed."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "cache").symlink_to(shared_cache)
    monkeypatch.setenv("THERMOTERM_HOME", str(folder))
    monkeypatch.delenv("COLUMNS", raising=False)  # pytest-xdist sets it, which would wrap the output
    return folder


@pytest.fixture(scope="session")
def corpus():
    """The folder of real data that may not ship."""
    folder = os.environ.get("THERMOTERM_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("THERMOTERM_CORPUS is not set")
    return Path(folder)


class Outcome:
    """What a command returned and printed."""

    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def json(self):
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
