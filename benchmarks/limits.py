"""Time and memory at ten times the usual size of each kind of input.

Each command runs in a new process with an empty store, after a warm-up on a small input. Time is CPU time,
and memory is the rise in peak resident size; a rise under 1 MB counts as 1 MB.
"""

import contextlib
import multiprocessing
import os
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path

import thermoterm
from thermoterm.tui.cli.main import main as command

Arguments = Callable[[int], list[str]]
_AIR = "CH4=1 O2=2 N2=7.52"
_SERIAL = count()
_INSTANT = 0.03  # s; quicker commands are repeated


def _new(suffix: str, text: str = "") -> str:
    path = Path(f"file{next(_SERIAL)}{suffix}")
    path.write_text(text)
    return str(path)


def _records(n: int) -> list[str]:
    """NASA's water, under n names."""
    lines = Path("water.dat").read_text().splitlines(keepends=True)
    start = next(i for i, line in enumerate(lines) if line.startswith("H2O"))
    return [f"W{i}".ljust(18) + "".join(lines[start : start + 4])[18:] for i in range(n)]


def _data_file(n: int) -> str:
    return _new(".dat", f"THERMO\n{''.join(_records(n))}END\n")


def _archive(n: int) -> str:
    with zipfile.ZipFile(name := _new(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for index, record in enumerate(_records(n)):
            archive.writestr(f"{index}.dat", f"THERMO\n{record}END\n")
    return name


def _point_rows(n: int) -> list[list[object]]:
    return [["T (K)", "CH4"], *([500 + 2000 * i / n, 0.5 + i % 100 / 100] for i in range(n))]


def _points_csv(n: int) -> str:
    return _new(".csv", "".join(f"{T},{fuel}\n" for T, fuel in _point_rows(n)))


def _points_xlsx(n: int) -> str:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in _point_rows(n):
        sheet.append(row)
    book.save(name := _new(".xlsx"))
    return name


def _equil(*more: str) -> list[str]:
    return ["equil", _AIR, "--jobs", "1", *more]


_INPUTS: list[tuple[str, int, Arguments]] = [
    ("Records searched in place", 2000, lambda n: ["find", "W1", "--source", _data_file(n)]),
    ("Records imported", 1000, lambda n: ["import", _data_file(n), "--name", f"many{n}"]),
    ("Records checked", 1000, lambda n: ["check", _data_file(n)]),
    ("Records converted", 500, lambda n: ["convert", _data_file(n), "--to", "nasa9", "-o", _new(".inp")]),
    ("Files in an archive", 1000, lambda n: ["find", "W1", "--source", _archive(n)]),
    ("Groups in a formula", 16, lambda n: ["balance", f"{'CH2' * n} + O2 = CO2 + H2O"]),
    ("Nested brackets", 2, lambda n: ["balance", f"{'(' * n}CH2{')' * n}2 + O2 = CO2 + H2O"]),
    (
        "Species in an equation",
        6,
        lambda n: ["balance", " + ".join(f"C{i}H4" for i in range(2, n)) + " = C + H2"],
    ),
    ("Temperatures of `props`", 2000, lambda n: ["props", "CO2", "-T", f"300:3000:lin{n}"]),
    ("Temperatures of `reaction`", 2000, lambda n: ["reaction", "H2 = 2 H", "-T", f"300:3000:lin{n}"]),
    ("Points printed", 2000, lambda n: _equil("-T", f"500:3000:lin{n}")),
    ("Points as JSON", 300, lambda n: _equil("-T", f"500:3000:lin{n}", "--format", "json")),
    ("Rows of a workbook of points", 1000, lambda n: _equil("--points", _points_xlsx(n), "--format", "csv")),
    (
        "Rows of a CSV of points, streamed",
        21_000,
        lambda n: _equil("--points", _points_csv(n), "-o", "x.csv"),
    ),
]


def _run(words: list[str]) -> float:
    with open(os.devnull, "w") as sink, contextlib.redirect_stdout(sink), contextlib.redirect_stderr(sink):
        start = time.process_time()
        status = command(words)
        spent = time.process_time() - start
    if status > 1:
        raise SystemExit(f"thermoterm {' '.join(words)[:200]} failed")
    return spent


def _peak() -> float:
    """In MB. Linux's own counter would start from the parent's size."""
    with contextlib.suppress(OSError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _measure(warm_up: list[str], words: list[str]) -> tuple[float, float]:
    os.environ["THERMOTERM_HOME"] = tempfile.mkdtemp(dir=os.getcwd())
    _run(warm_up)
    before, seconds = _peak(), _run(words)
    memory = max(_peak() - before, 1.0)
    return min(_run(words) for _ in range(20)) if seconds < _INSTANT else seconds, memory


def _cost(arguments: Arguments, usual: int, n: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, arguments(min(usual, 20)), arguments(n)).result()


def main() -> None:
    print("| Input | Usual size | Time, s | At ten times | Memory, MB | At ten times | Target |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["THERMOTERM_HOME"] = folder
        thermoterm.convert("nasa", "chemkin", "water.dat", only=["H2O(g)"])
        for what, usual, arguments in _INPUTS:
            (seconds, memory), (more_seconds, more_memory) = (
                _cost(arguments, usual, n) for n in (usual, 10 * usual)
            )
            print(
                f"| {what} | {usual:,} | {seconds:.3f} | {more_seconds / seconds:.1f}× | {memory:.1f} "
                f"| {more_memory / memory:.1f}× | about 10× or less |",
                flush=True,
            )


if __name__ == "__main__":
    main()
