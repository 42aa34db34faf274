"""How many cores this process may use."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MOST_BY_DEFAULT = 8  # outside a Slurm job, where the machine may be shared
_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
_SPECIAL_STEPS = 0xFFFFFFF0  # Slurm numbers its batch and interactive steps from here up


def allowed_cores() -> int:
    """Return the least of what CPU affinity, Slurm and the quotas of control groups allow."""
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count for count in (affinity, _slurm_cores(), *_quotas()) if count)


def default_cores() -> int:
    """Return how many cores to take when the user has not said."""
    return allowed_cores() if _slurm_cores() else min(allowed_cores(), _MOST_BY_DEFAULT)


def _slurm_cores() -> int | None:
    """Return this process's share of the job's CPUs on this node.

    A batch script or a shell has all of them, and the tasks of an `srun` share them. On a login node,
    `salloc` sets variables that describe other machines, but not SLURM_CPUS_ON_NODE.
    """
    on_node, per_task = _number("SLURM_CPUS_ON_NODE"), _number("SLURM_CPUS_PER_TASK")
    if not on_node:
        is_compute_node = "SLURMD_NODENAME" in os.environ
        return (per_task or _on_this_node("SLURM_JOB_CPUS_PER_NODE")) if is_compute_node else None
    step = _number("SLURM_STEP_ID", _number("SLURM_STEPID"))
    if step is None or step >= _SPECIAL_STEPS or "SLURM_PTY_PORT" in os.environ:
        return on_node
    tasks = _on_this_node("SLURM_STEP_TASKS_PER_NODE") or _on_this_node("SLURM_TASKS_PER_NODE") or 1
    return min(per_task, on_node) if per_task else max(on_node // tasks, 1)


def _number(name: str, default: int | None = None) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if re.fullmatch("[0-9]{1,10}", text) else default


def _on_this_node(name: str) -> int | None:
    """Read this node's count from a list such as `72(x2),36`."""
    node = _number("SLURM_NODEID") or 0
    for count, repeats in re.findall(r"([0-9]{1,6})(?:\(x([0-9]{1,6})\))?", os.environ.get(name, "")):
        node -= int(repeats or 1)
        if node < 0:
            return int(count)
    return None


def _quotas() -> Iterator[int]:
    """Yield the CPU quota of the process's control group and of each group above it, in versions 2 and 1."""
    versions = (
        ("", [""], ["cpu.max"]),
        ("cpu", ["cpu", "cpu,cpuacct", "cpuacct,cpu"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]),
    )
    for controller, mounts, files in versions:
        group = _own_group(controller)
        for folder in (
            _CONTROL_GROUPS / mount / each for mount in mounts for each in (group, *group.parents)
        ):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((folder / name).read_text() for name in files).split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)


def _own_group(controller: str) -> Path:
    """Return the group's path under its mount. Version 2 has one group, whose controller is ""."""
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(",") and ".." not in path.split("/"):
                return Path(path.lstrip("/"))
    return Path()
