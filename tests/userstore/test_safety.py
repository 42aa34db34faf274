"""Real kills, a really refused write and real rival processes."""

import os
import shutil
import subprocess
import sys

import pytest

from thermoterm.engine.store.store import open_store
from thermoterm.engine.userstore import journal
from thermoterm.engine.userstore.undo import last_change, undo

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")

# For each line read, forks a child that does the action and is killed before its nth call to the system.
KILLER = """
import signal
import thermoterm.engine.checks, filelock, tomlkit
records.open_store().candidates(["Ca"])
def run(n):
    calls = 0
    def watch(frame, event, function):
        nonlocal calls
        if event == "c_call" and function.__name__ in ("open", "write", "fsync", "replace", "unlink"):
            calls += not isinstance(function.__self__, (str, bytes))
            if calls == n:
                os.kill(os.getpid(), signal.SIGKILL)
    sys.setprofile(watch)
    eval(sys.argv[1])
for line in sys.stdin:
    if not os.fork():
        run(int(line))
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


def content(path):
    return path.read_bytes() if path.exists() else None


@pytest.mark.parametrize("action", ["records.remove('CaTiO3', 'user')", "undo.undo()"])
def test_a_kill_at_any_step_leaves_the_old_or_the_new_state_and_a_true_history(
    home, tmp_path, add, start, user_file, action
):
    add()
    first = content(user_file)
    add("SrTiO3(s)")
    second = content(user_file)
    for folder in ("sources", "history"):
        shutil.copytree(home / folder, tmp_path / folder)
    killer, seen = start(KILLER, action), set()
    for step in range(1, 200):
        print(step, file=killer.stdin, flush=True)
        status = int(killer.stdout.readline())
        assert status in (0, -9)
        now = content(user_file)
        seen.add(now)
        expected = {second: [first, None], first: [None]}.get(now, [second, first, None])
        for earlier in expected:
            undo()
            assert content(user_file) == earlier
        assert last_change() is None
        assert not list(home.glob("[sh]*/.*.part"))
        if status == 0:
            break
        for folder in ("sources", "history"):
            shutil.copytree(tmp_path / folder, home / folder, dirs_exist_ok=True)
    assert status == 0 and step > 4
    assert len(seen) == 2 and second in seen


def test_two_writers_lose_nothing(start):
    code = "input()\nfor n in range(1, 7): add(f'{sys.argv[1]}{n}Xe(s)')"
    writers = [start(code, metal) for metal in ("Ca", "Sr")]
    for writer in writers:
        print(file=writer.stdin, flush=True)
    assert [writer.wait(120) for writer in writers] == [0, 0]
    assert len(open_store("user").active[0]) == len(journal.steps()) == 12


def test_a_write_that_is_cut_short_changes_nothing(home, add, start, user_file):
    add()
    before = content(user_file)
    code = """
import resource, signal
from thermoterm import DataError
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for limit in (0, 100, int(sys.argv[1]) + 1000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, -1))
    try:
        records.edit("CaTiO3", fields.Fields(notes=("x" * 5000,)))
    except DataError as error:
        print(error)
"""
    assert start(code, len(before)).stdout.read().count("Cannot write") == 3
    assert content(user_file) == before
    assert last_change() == "Added CaTiO3(cr) to user"
    assert not list(home.glob("[sh]*/.*.part"))


FULL_DISK = """
import os, pathlib, sys
from thermoterm import DataError
from thermoterm.engine.userstore import fields, records, undo
home = pathlib.Path(os.environ["THERMOTERM_HOME"])
records.add(fields.Fields("CaTiO3(s)", dfH="-1", S="50", Cp="40"))
before = (home / "sources/user.toml").read_bytes()
with open(home / "filler", "wb", buffering=0) as filler:
    filler.write(bytes(2**20))
    for refused in range(99):
        try:
            records.edit("CaTiO3", fields.Fields(notes=("x" * 5000,)))
            break
        except DataError as error:
            assert "No space left" in str(error)
            assert (home / "sources/user.toml").read_bytes() == before
            assert undo.last_change().startswith("Added")
            filler.truncate(filler.seek(0, 2) - 4096)
undo.undo()
assert (home / "sources/user.toml").read_bytes() == before
print(refused)
"""


def test_a_full_disk_changes_nothing(tmp_path, shared_cache):
    """On a small file system that only this test's process can see."""
    (disk := tmp_path / "disk").mkdir()
    mount = 'mount -t tmpfs -o size=128k none "$0" && ln -s "$1" "$0/cache" && shift && exec "$@"'
    private = ["unshare", "-rm", "sh", "-c", mount, disk, shared_cache]
    if not shutil.which("unshare") or subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("cannot make a small file system here")
    environment = os.environ | {"THERMOTERM_HOME": str(disk)}
    done = subprocess.run(
        [*private, sys.executable, "-c", FULL_DISK], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) >= 2
