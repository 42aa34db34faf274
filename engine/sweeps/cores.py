"""How many cores this process may use."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

_MOST_BY_DEFAULT = 8  # outside a Slurm job, where the machine may be shared
_CONTROL_GROUPS = Path("/sys/fs/cgroup")


def allowed_cores() -> int:
    """Return the least of what CPU affinity, Slurm and a container's quota allow."""
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count for count in (affinity, _slurm_cores(), _container_cores()) if count)


def default_cores() -> int:
    """Return how many cores to take when the user has not said."""
    return allowed_cores() if _slurm_cores() else min(allowed_cores(), _MOST_BY_DEFAULT)


def _slurm_cores() -> int | None:
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE"):
        if count := re.match(r"[1-9][0-9]{0,5}", os.environ.get(name, "")):
            return int(count[0])
    return None


def _container_cores() -> int | None:
    """Read the CPU quota of control groups, version 2 and then version 1."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((_CONTROL_GROUPS / name).read_text() for name in files).split())
            if quota > 0:
                return math.ceil(quota / period)
    return None
