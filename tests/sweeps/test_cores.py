"""How many cores are taken, on a machine with 64. The variables are those of Slurm's manual pages."""

import os

import pytest

from thermoterm.engine.sweeps import cores


@pytest.fixture
def counts(monkeypatch, tmp_path):
    def run(slurm="", groups="", files=None):
        pairs = (word.split("=") for word in slurm.split())
        monkeypatch.setattr(os, "environ", {f"SLURM_{name}": value for name, value in pairs})
        monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)), raising=False)
        monkeypatch.setattr(cores, "_CONTROL_GROUPS", tmp_path)
        monkeypatch.setattr(cores, "_OWN_GROUPS", tmp_path / "own")
        for name, text in {"own": groups, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return cores.allowed_cores(), cores.default_cores()

    return run


@pytest.mark.parametrize(
    ("slurm", "allowed", "default"),
    [
        ("", 64, 8),
        ("CPUS_ON_NODE=many", 64, 8),
        ("CPUS_ON_NODE=128", 64, 64),
        ("NTASKS=16 CPUS_PER_TASK=1 CPUS_ON_NODE=16", 16, 16),  # sbatch -n 16 -c 1
        ("NTASKS=16 CPUS_PER_TASK=1 CPUS_ON_NODE=16 STEP_ID=4294967290", 16, 16),  # salloc's shell on a node
        ("CPUS_PER_TASK=4 CPUS_ON_NODE=16 STEP_ID=0 STEP_TASKS_PER_NODE=4", 4, 4),  # srun -n 4 -c 4
        ("CPUS_ON_NODE=12 STEP_ID=1 NODEID=2 STEP_TASKS_PER_NODE=6(x2),4", 3, 3),
        ("JOB_CPUS_PER_NODE=32 CPUS_PER_TASK=32", 64, 8),  # salloc, still on the login node
    ],
)
def test_slurm(slurm, allowed, default, counts):
    assert counts(slurm) == (allowed, default)


@pytest.mark.parametrize(
    ("groups", "files", "allowed"),
    [
        ("", {"cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "200000 100000", "other/cpu.max": "100000 100000"}, 2),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "400000 100000"}, 4),
        ("0::/a", {"a/cpu.max": "max 100000"}, 64),
        (
            "5:cpuset:/x\n4:cpu,cpuacct:/job",
            {"cpu,cpuacct/job/cpu.cfs_quota_us": "500000", "cpu,cpuacct/job/cpu.cfs_period_us": "100000"},
            5,
        ),
        ("4:cpu:/not/mounted", {"cpu/cpu.cfs_quota_us": "600000", "cpu/cpu.cfs_period_us": "100000"}, 6),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_control_groups(groups, files, allowed, counts):
    assert counts(groups=groups, files=files)[0] == allowed
