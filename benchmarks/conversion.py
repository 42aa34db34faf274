"""The errors of conversion, in kelvin. The Gurvich rows need THERMOTERM_CORPUS."""

import os
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from thermoterm import convert
from thermoterm.engine.convert.record import Converted
from thermoterm.engine.formats.writers import FORMATS
from thermoterm.engine.store.store import open_store

OXIDES = ("SiO2", "Fe2O3", "Na2O")


def errors(records: Sequence[Converted]) -> tuple[list[float], list[float]]:
    return [r.mean_error_K or 0 for r in records], [r.max_error_K or 0 for r in records]


def tti_rows() -> None:
    print("| To TTI | Result | Target |\n|---|--:|--:|")
    gases = [entry.name for entry in open_store("nasa").active[0].entries if entry.phase == "gas"]
    close = sum(record.written for record in convert("nasa", "tti", only=gases).records)
    share = f"{close} of {len(gases)}, {close / len(gases):.1%}"
    print(f"| NASA's gases with a mean error within 1 K | {share} | 97% |")
    sources: dict[str, str | Path] = {"NASA": "nasa"}
    if corpus := os.environ.get("THERMOTERM_CORPUS"):
        sources["Gurvich"] = Path(corpus, "data/gurvich/gurvich.ivt.xz")
    for name, source in sources.items():
        for oxide in OXIDES:
            records = convert(source, "tti", only=[oxide]).records
            means, maxima = errors([record for record in records if not record.name.endswith("(g)")])
            worst = f"{max(means):.2f}, {max(maxima):.2f} K"
            print(f"| {oxide} of {name}, worst phase: mean, maximum | {worst} | 1, 3 K |")


def format_rows() -> None:
    print("\n| All of NASA to | Exact | Refitted | Only if forced | Cannot hold | Median mean, maximum |")
    print("|---|--:|--:|--:|--:|--:|")
    for to in FORMATS:
        records = convert("nasa", to).records
        refitted = [r for r in records if r.written and not r.exact]
        unfit = sum(r.mean_error_K is None for r in records)
        counts = [
            sum(r.exact for r in records),
            len(refitted),
            sum(not r.written for r in records) - unfit,
            unfit,
        ]
        typical = "{:.3f}, {:.3f} K".format(*map(median, errors(refitted))) if refitted else ""
        print(f"| {to} | {' | '.join(map(str, counts))} | {typical} |")


def main() -> None:
    tti_rows()
    format_rows()


if __name__ == "__main__":
    main()
