"""The processor time of a key in the real app, in an 80x24 pseudo-terminal."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.store import build_padded_store
from benchmarks.terminal import BARE_APP, THERMOTERM, Running

_BACKSPACE, _DOWN, _PAGE_DOWN = "\x7f", "\x1b[B", "\x1b[6~"
_TYPING = [key for word in ("CaCO3", "methane", "Fe2O3", "C4H10") for key in [*word, *_BACKSPACE * len(word)]]
_INTERVAL = 0.12  # s; brisk typing
_ROUNDS = 3


def _typing(command: list[str], ready: str, home: Path | None = None) -> float:
    if home:
        (home / "inputs.toml").write_text('version = 1\nplace = { pane = "species" }\n')
    with Running(command, home) as app:
        app.wait_for(ready)
        app.drain(2)
        return app.cost_of(_TYPING, _INTERVAL)


def _scrolling(folder: Path, rows: int) -> float:
    case = folder / "case.toml"
    case.write_text(f'command = "reaction"\nequation = "N2 + O2 = 2 NO"\nT = "300:3000:lin{rows}"\n')
    with Running([THERMOTERM, "open", str(case)], folder / "bundled") as app:
        app.wait_for("functions")
        app.drain(1)
        app.cost_of(["t", _PAGE_DOWN], 1)
        return app.cost_of([_DOWN] * 60, 0.05)


def _row(what: str, times: list[tuple[float, float]], target: str) -> None:
    a, b = (statistics.median(column) for column in zip(*times, strict=True))
    print(f"| {what} | {a * 1e3:.1f} | {b * 1e3:.1f} | {a / b:.2f} | {target} |")


def main() -> None:
    print("| A key | Ours, ms | Reference, ms | Ratio | Target |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder, bare = Path(name), [sys.executable, "-c", BARE_APP]
        count = build_padded_store(folder / "large")
        ours = [THERMOTERM], f"{count:,} found", folder / "large"
        times = [(_typing(*ours), _typing(bare, "earch")) for _ in range(_ROUNDS)]
        _row(f"Searching {count:,} records, against a bare Textual input", times, "2 or less")
        times = [(_scrolling(folder, 100_000), _scrolling(folder, 100)) for _ in range(_ROUNDS)]
        _row("Scrolling 100,000 rows, against 100", times, "about 1")


if __name__ == "__main__":
    main()
