"""Against a real scheduler and worker processes, on the loopback interface only."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from thermoterm.engine.sweeps import cluster
from thermoterm.engine.sweeps.checkpoint import Checkpoint

distributed = pytest.importorskip("distributed")

SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        scheduler.http_server.stop()
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    settings = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", nthreads=1)
    async with distributed.Worker(sys.argv[1], **settings) as worker:
        worker.http_server.stop()
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(serve())
"""


@contextmanager
def started(script, *arguments):
    """The process has no store: its home cannot even be created."""
    environment = os.environ | {"THERMOTERM_HOME": os.devnull}
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            process.address = process.stdout.readline().strip()
            assert process.address.startswith("tcp://127.0.0.1:")
            yield process
        finally:
            process.kill()


def after_blocks(monkeypatch, count, action):
    real = Checkpoint.add

    def add(self, *arguments):
        real(self, *arguments)
        if len(self.sizes) == count:
            action()

    monkeypatch.setattr(Checkpoint, "add", add)


def test_a_cluster_through_its_life(cli, grid, monkeypatch):
    """One cluster serves all the steps, as it takes seconds to start."""
    assert (
        cli("db", "add", "C2O2(g)", "--dfH", "-400", "--S", "250", "--Cp", "60", "-T", "300:3000").status == 0
    )
    case = [*grid, "C2O2"]
    alone, points = (
        cli(*case, "--jobs", "1", "--format", "csv").out,
        cli(*case, "--format", "json").json["points"],
    )
    assert "C2O2(g)" in alone

    with started(SCHEDULER) as scheduler:
        remote = [*case, "--scheduler", scheduler.address]
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "EMPTY_SECONDS", 0.5)
            patch.setattr(cluster, "_LOOK_EVERY", 0.1)
            assert "No worker has joined" in cli(*remote).err

        with started(WORKER, scheduler.address) as doomed, started(WORKER, scheduler.address):
            assert cli(*remote, "--format", "json").json["points"] == points

            after_blocks(monkeypatch, 1, doomed.kill)
            assert cli(*remote, "-o", "x.csv").status == 0
            assert doomed.poll() is not None
            assert Path("x.csv").read_text() == alone

            after_blocks(monkeypatch, 2, scheduler.kill)
            lost = cli(*remote, "-o", "y.csv")
    assert (lost.status, Path("y.csv").exists()) == (2, False)
    assert "was lost" in lost.err
    assert "Resuming after" in cli(*case, "-o", "y.csv").err
    assert Path("y.csv").read_text() == alone


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(cli, grid, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        done = cli(*grid, "--scheduler", f"tcp://127.0.0.1:{port.getsockname()[1]}", "-o", "x.csv")
    assert (done.status, os.listdir()) == (2, [])
    assert done.err.startswith("error: Cannot reach the scheduler")
    assert done.err.count("\n") == 1


def test_a_missing_scheduler_file(cli, grid):
    assert "Cannot reach the scheduler" in cli(*grid, "--scheduler", "absent.json").err
