import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest
import threadpoolctl

from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.errors import Cancelled
from thermoterm.engine.sweeps import cluster, workers
from thermoterm.engine.sweeps.workers import WorkerError, Workers

psutil = pytest.importorskip("psutil")


def answers(calls, jobs=2):
    return Workers(jobs).answers(calls, len(calls), lambda: None)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_answers_equal_those_of_one_process(cli, grid, form):
    one, two = (cli(*grid, "--jobs", jobs, "--format", form) for jobs in (1, 2))
    assert two.status == 0
    if form == "csv":
        assert two.out == one.out and one.out.count("\n") == 401
    else:
        assert two.json["points"] == one.json["points"] and len(one.json["points"]) == 400


def test_a_cross_check_in_several_blocks_is_joined_in_order():
    case = EquilibriumCase(feed="N2O4=1", T="310:344:2", only=("N2O4(g) NO2",), method="gradient", jobs="1")
    columns = {column.name: column.values for column in case.run().tables["cross-check"]().columns}
    assert columns["T"][::2] == list(range(310, 345, 2))
    assert columns["gradient"] == pytest.approx(columns["certified"], abs=1e-4)


def test_notes_on_jobs_that_cannot_help(monkeypatch):
    monkeypatch.setattr(workers, "allowed_cores", lambda: 2)
    assert Workers(2).notes == []
    assert "more jobs (3) than cores allowed here (2)" in Workers(3).notes[0]
    assert "no effect" in Workers(2, "scheduler.json").notes[0]


def test_a_worker_that_cannot_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.raises(WorkerError, match="Cannot start a worker"):
        list(answers([os.getpid] * 2))


def test_a_cluster_worker_of_another_version_refuses():
    with pytest.raises(WorkerError, match=r"but this is 0\.0"):
        cluster._run(pickle.dumps(os.getpid), "0.0")


def test_a_workers_error_arrives_as_it_is(cli, small_blocks):
    done = cli("equil", "Na+=1", "-T", "500:590:1", "--only", "Na", "--jobs", "2")
    assert done.status == 2
    assert "net charge" in done.err


def test_workers_have_one_blas_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    ask = partial(eval, "__import__('numpy') and __import__('threadpoolctl').threadpool_info()")
    for libraries in answers([ask, ask]):
        assert [one["num_threads"] for one in libraries] == [1] * len(libraries)
        assert bool(libraries) == bool(threadpoolctl.threadpool_info())


def test_a_killed_worker_is_replaced():
    with closing(answers([os.getpid] + [partial(pow, 2, n) for n in range(20)])) as found:
        os.kill(next(found), signal.SIGKILL)
        assert list(found) == [2**n for n in range(20)]


def test_workers_that_always_die_give_an_error():
    with pytest.raises(WorkerError, match="keep stopping"):
        list(answers([partial(os._exit, 1)] * 2))


def test_cancelling_from_a_thread_stops_the_workers(small_blocks):
    """As the app runs a case."""
    before, seen = set(psutil.Process().children()), set()

    def progress(done, total):
        seen.update(set(psutil.Process().children()) - before)
        if done:
            raise Cancelled

    case = EquilibriumCase(feed="CO2=1", T="500:2500:1", jobs="2")
    with ThreadPoolExecutor() as threads, pytest.raises(Cancelled):
        threads.submit(case.run, progress).result()
    assert len(seen) == 2
    assert not any(worker.is_running() for worker in seen)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_command_leaves_no_worker_and_can_resume(stop):
    program = str(Path(sys.executable).with_name("thermoterm"))
    command = [program, "equil", "CO2=1", "-T", "500:2500:1", "-P", "1:999:0.1", "--jobs", "2", "-o", "x.csv"]
    journal, deadline = Path("x.csv.partial/journal"), time.monotonic() + 60
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        while not (journal.exists() and journal.read_text().count("\n") > 2) and time.monotonic() < deadline:
            time.sleep(0.02)
        children = psutil.Process(run.pid).children()
        run.send_signal(stop)
        said = run.stderr.read()
    _, left = psutil.wait_procs(children, timeout=2)
    while left and time.monotonic() < deadline:
        left = [worker for worker in left if worker.is_running() and worker.status() != "zombie"]
    assert (len(children), left, os.listdir()) == (2, [], ["x.csv.partial"])
    assert ("the same command resumes" in said) == (stop == signal.SIGTERM)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        first = run.stderr.readline()
        run.terminate()
    assert "Resuming after" in first


@pytest.mark.parametrize("jobs", ["0", "-1", "two", "1.5", "²"])
def test_bad_jobs(cli, jobs):
    assert "whole number" in cli("equil", "CO2=1", "--jobs", jobs).err
