"""A look-up from the shell, and the app's first frame. Each pair takes turns; medians of wall time."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.terminal import BARE_APP, THERMOTERM, Running

_RUNS = 15
_LEFT_IN_EQUILIBRIUM = 'version = 1\nplace = { pane = "equilibrium" }\nequil = { feed = "CH4=1 H2O=2" }\n'
_CANTERA = "import cantera; print(cantera.Solution('h2o2.yaml').species('H2O').thermo.cp(1000))"


def _command(*words: str) -> float:
    start = time.perf_counter()
    subprocess.run(words, check=True, capture_output=True)
    return time.perf_counter() - start


def _first_frame(*words: str) -> float:
    with Running(list(words)) as app:
        return app.wait_for("earch")


def _restart() -> float:
    with tempfile.TemporaryDirectory() as home:
        Path(home, "inputs.toml").write_text(_LEFT_IN_EQUILIBRIUM)
        with Running([THERMOTERM], Path(home)) as app:
            return app.wait_for("H2O=2")


def _row(what: str, ours: Callable[[], float], theirs: Callable[[], float], target: float) -> None:
    times = [(ours(), theirs()) for _ in range(_RUNS + 1)][1:]
    a, b = (statistics.median(column) for column in zip(*times, strict=True))
    print(f"| {what} | {a * 1e3:.0f} | {b * 1e3:.0f} | {a / b:.2f} | {target} or less |")


def main() -> None:
    def props() -> float:
        return _command(THERMOTERM, "props", "H2O(g)", "-T", "1000")

    python = sys.executable, "-c"
    print("| Start-up | Ours, ms | Theirs, ms | Ratio | Target |\n|---|--:|--:|--:|--:|")
    _row("`props` against a Cantera one-liner", props, lambda: _command(*python, _CANTERA), 1)
    _row("`props` against `import numpy`", props, lambda: _command(*python, "import numpy"), 1.8)
    _row(
        "First frame against a bare Textual app",
        lambda: _first_frame(THERMOTERM),
        lambda: _first_frame(*python, BARE_APP),
        1.5,
    )
    _row("The same, returning to an equilibrium", _restart, lambda: _first_frame(*python, BARE_APP), 1.5)


if __name__ == "__main__":
    main()
