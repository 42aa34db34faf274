"""File systems without flock, write-protected files and full disks."""

import errno
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from thermoterm.engine import locking
from thermoterm.engine.sweeps.checkpoint import checkpoint
from thermoterm.engine.sweeps.stream_summary import StreamSummary

fcntl = pytest.importorskip("fcntl")
ADD = ("db", "add", "UN(s)", "--dfH", "-290.3", "--S", "62.68", "--Cp", "47.95")
SWEEP = ("equil", "Ar=1", "-T", "300:2300:0.1", "--source", "nasa", "--jobs", "1")


@pytest.fixture(params=[errno.ENOLCK, errno.EOPNOTSUPP])
def no_flock(request, monkeypatch):
    def flock(*arguments):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", flock)


def test_edits_and_streamed_sweeps_need_no_flock(no_flock, cli, home, tmp_path):
    assert cli(*ADD).status == cli("db", "order", "nasa").status == cli("db", "undo").status == 0
    assert "UN(cr)" in (home / "sources/user.toml").read_text() and not list(home.glob("*.held"))
    assert cli(*SWEEP, "-o", tmp_path / "x.csv").status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["x.csv"]


def test_without_flock_writers_still_take_turns(no_flock, tmp_path):
    (counter := tmp_path / "counter").write_text("0")

    def add_one(_):
        with locking.locked(tmp_path / "lock", timeout=20):
            count = int(counter.read_text())
            time.sleep(0.002)
            counter.write_text(str(count + 1))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_one, range(20)))
    assert counter.read_text() == "20"


def test_without_flock_a_dead_holders_lock_is_taken_over(no_flock, tmp_path):
    with checkpoint(tmp_path / "x.csv", "key", b"T\n") as saved:
        saved.add(b"300\n", StreamSummary())
    lock, held = tmp_path / "x.csv.partial/lock", tmp_path / "x.csv.partial/lock.held"
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as finished:
        finished.wait()
    for holder, age in ((f"{socket.gethostname()} {finished.pid}", 0), ("another-node 1", 100)):
        held.write_text(holder)
        os.utime(held, (time.time() - age,) * 2)
        with checkpoint(tmp_path / "x.csv", "key", b"T\n") as saved:
            assert saved.sizes == [4]
    for holder in (f"{socket.gethostname()} {os.getpid()}", "another-node 1"):
        held.write_text(holder)
        with pytest.raises(locking.BusyError), locking.locked(lock, timeout=0):
            pass


@pytest.mark.parametrize("command", [("props", "CO2"), ("convert", "supplement", "--to", "toml"), SWEEP])
def test_a_write_protected_output_is_left_alone(command, cli, tmp_path):
    (file := tmp_path / "kept.csv").write_text("kept")
    file.chmod(0o444)
    result = cli(*command, "-o", file)
    assert result.status and "write-protected" in result.err
    assert file.read_text() == "kept" and list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("change", [("edit", "UN(cr)", "--dfH", "-1"), ("remove", "user"), ("undo",)])
def test_a_write_protected_source_is_left_alone(change, cli, home):
    cli(*ADD)
    (file := home / "sources/user.toml").chmod(0o444)
    before = file.read_bytes()
    assert "write-protected" in cli("db", *change).err and file.read_bytes() == before
    file.chmod(0o644)
    assert cli("db", "undo").status == 0 and not file.exists()


@pytest.mark.parametrize(
    "command",
    [
        ("props", "CO2", "-T", "300"),
        ("props", "CO2", "-T", "300:900:1"),
        ("convert", "supplement", "--to", "table"),
    ],
)
def test_a_workbook_on_a_full_disk_is_one_plain_error(command, tmp_path):
    """A limit on the size of files fails a write as a full disk does. It would also cut bytecode short."""
    limited = "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048)); "
    program = [sys.executable, "-B", "-c", limited + "runpy.run_module('thermoterm', run_name='__main__')"]
    arguments = [*command, "-o", tmp_path / "x.xlsx", *["--source", "nasa"] * (command[0] == "props")]
    result = subprocess.run([*program, *arguments], capture_output=True, text=True, check=False)
    assert result.returncode and "Cannot write" in result.stderr and "Traceback" not in result.stderr
    assert not list(tmp_path.iterdir())
