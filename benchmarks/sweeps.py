"""A million methane-air points from the shell: cost per point, memory, and a second core.

Times are wall times, less that of the same command for one point. Memory is the peak of the resident
sizes of the command and its workers added together, sampled 20 times a second.
"""

import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

from benchmarks.terminal import THERMOTERM
from thermoterm.engine.sweeps.cores import allowed_cores

_MILLION, _TEN_THOUSAND = (100, 100, 100), (20, 25, 20)


def _run(arguments: list[str], jobs: int, output: str) -> tuple[float, float]:
    """Return seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        command = [THERMOTERM, "equil", *arguments, "--jobs", str(jobs), "-o", str(Path(folder, output))]
        start, peak, workers = time.perf_counter(), 0, []
        with psutil.Popen(command, stderr=subprocess.DEVNULL) as run:
            while run.poll() is None:
                with suppress(psutil.Error):
                    if jobs > 1 and len(workers) < jobs:  # looking for them takes much of a core
                        workers = run.children()
                    peak = max(peak, sum(one.memory_info().rss for one in (run, *workers)))
                time.sleep(0.05)
        if run.returncode:
            raise SystemExit(f"{' '.join(command)} failed")
        return time.perf_counter() - start, peak / 1e6


def _grid(fuels: int, temperatures: int, pressures: int) -> list[str]:
    feed = f"CH4=0.5:2:lin{fuels} O2=2 N2=7.52"
    return [feed, "-T", f"300:3000:lin{temperatures}", "-P", f"0.1:100:log{pressures}"]


def _row(what: str, figure: str, target: str) -> None:
    print(f"| {what} | {figure} | {target} |", flush=True)


def _against_ten_thousand(kind: str) -> None:
    output = f"x.{kind.lower()}"
    start = median(_run(["CH4=1 O2=2 N2=7.52", "-T", "2000"], 1, output)[0] for _ in range(5))
    small = (median(_run(_grid(*_TEN_THOUSAND), 1, output)[0] for _ in range(5)) - start) * 100
    seconds, memory = _run(_grid(*_MILLION), 1, output)
    large = seconds - start
    ratio = f"{large:.0f} / {small:.0f} µs = {large / small:.2f}"
    _row(f"{kind}: cost of a point, a million against 10,000", ratio, "1 or less")
    _row(f"{kind}: memory for a million, one process", f"{memory:.0f} MB", "under 500 MB")


def _two_cores() -> None:
    runs = [[_run(_grid(*_MILLION), jobs, "x.csv") for jobs in (1, 2)] for _ in range(3)]
    one, two = (median(seconds for seconds, _ in column) for column in zip(*runs, strict=True))
    _row("Speed-up on two cores, start included", f"{one:.1f} / {two:.1f} s = {one / two:.2f}", "1.6 or more")
    memory = max(pair[1][1] for pair in runs)
    _row("Memory for a million, two jobs and their parent", f"{memory:.0f} MB", "under 500 MB")


def main() -> None:
    print("| Large sweeps | Measured | Target |\n|---|--:|--:|")
    _against_ten_thousand("CSV")
    _against_ten_thousand("Parquet")
    if allowed_cores() > 1:
        _two_cores()


if __name__ == "__main__":
    main()
