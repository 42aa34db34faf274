from pathlib import Path

import pytest

from release.running import copy_user_files, read_json

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.json"))


def pytest_generate_tests(metafunc):
    """Run each test for every release. With `@pytest.mark.each(FILE, KEY...)`, run it for each entry there.

    The test then gets the entry's key as `name`, and its value as `recorded`.
    """
    marker = metafunc.definition.get_closest_marker("each")
    if marker:
        runs = [
            pytest.param(release, name, recorded, id=f"{release.name}-{name}")
            for release in RELEASES
            for name, recorded in entries(release, *marker.args).items()
        ]
        metafunc.parametrize(("release", "name", "recorded"), runs)
    elif "release" in metafunc.fixturenames:
        metafunc.parametrize("release", RELEASES, ids=lambda release: release.name)


def entries(release, file, *keys):
    found = read_json(release / file)
    for key in keys:
        found = found[key]
    return found


@pytest.fixture
def user_files(release, home, tmp_path, monkeypatch):
    """Work in a copy of the release's working folder, with a copy of its store."""
    copy_user_files(release, home, tmp_path)
    monkeypatch.chdir(tmp_path)
