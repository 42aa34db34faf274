"""Importing AramcoMech 3.0 against Cantera's ck2yaml, and the cost of ten times the records.

Whole processes take turns; medians of CPU time. Needs THERMOTERM_CORPUS, the folder of real data.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.terminal import THERMOTERM

_RUNS = 5
_READ = """
import resource, sys, time
from pathlib import Path
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions

read_path(Path(sys.argv[2]), ReadOptions())  # imports the readers
time_before, memory_before = time.process_time(), resource.getrusage(0).ru_maxrss
records = read_path(Path(sys.argv[1]), ReadOptions()).records
print(len(records), time.process_time() - time_before, resource.getrusage(0).ru_maxrss - memory_before)
"""


def _cpu_time(words: Sequence[str]) -> float:
    with tempfile.TemporaryDirectory() as home:
        before = os.times()
        subprocess.run(
            words, check=True, capture_output=True, cwd=home, env=os.environ | {"THERMOTERM_HOME": home}
        )
        after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _import_row(file: Path) -> None:
    ours = [THERMOTERM, "import", str(file), "--name", "aramco"]
    theirs = [sys.executable, "-m", "cantera.ck2yaml", f"--thermo={file}", "--output=out.yaml"]
    theirs += ["--permissive", "--no-validate"]
    times = [(_cpu_time(ours), _cpu_time(theirs)) for _ in range(_RUNS)]
    a, b = (statistics.median(column) for column in zip(*times, strict=True))
    print(f"| `import` of {file.name} against `ck2yaml` | {a:.2f} s | {b:.2f} s | {a / b:.2f} | 1 or less |")


def _growth_rows(file: Path, small: Path) -> None:
    """Each copy of the records gets names of its own, so that none is dropped as a duplicate."""
    text = re.sub(r"(?im)^END.*", "", file.read_text(encoding="latin-1"))
    header = re.compile(r"^(\S{1,17}) (?=.{25,42}G[ 0-9.]{20})", re.MULTILINE)
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            path = Path(folder, "copies")
            path.write_text("\n".join(header.sub(rf"\g<1>{'abcdefghij'[n]}", text) for n in range(copies)))
            output = subprocess.check_output([sys.executable, "-c", _READ, str(path), str(small)])
            costs.append([float(word) for word in output.split()])
    (few, time, memory), (many, more_time, more_memory) = costs
    what = f"{many:,.0f} records against {few:,.0f}"
    print(f"| Time to read {what} | {more_time:.2f} s | {time:.2f} s | {more_time / time:.1f} | about 10 |")
    memory, more_memory = max(memory, 1) / 1024, more_memory / 1024
    ratio = more_memory / memory
    print(f"| Memory for {what} | {more_memory:.0f} MB | {memory:.1f} MB | {ratio:.1f} | about 10 |")


def main() -> None:
    if not (corpus := os.environ.get("THERMOTERM_CORPUS")):
        print("The benchmark of reading needs THERMOTERM_CORPUS.")
        return
    folder = Path(corpus, "formats/chemkin").resolve()
    print("| Reading | Ours | Against | Ratio | Target |\n|---|--:|--:|--:|--:|")
    _import_row(folder / "aramco-3.0.therm")
    _growth_rows(folder / "aramco-3.0.therm", folder / "konnov-2008-h2.dat")


if __name__ == "__main__":
    main()
