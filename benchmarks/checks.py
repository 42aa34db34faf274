"""How many planted misprints `check` finds and mends, and its time against that of reading.

Needs THERMOTERM_CORPUS, the folder of real data that may not ship. The method was tuned on the files of
TUNING alone. The others are scored, without the records that share coefficients with a tuning file.
"""

import csv
import lzma
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Container, Iterable
from pathlib import Path

from benchmarks import misprints
from benchmarks.misprints import Misprint, Numbers, Subject
from thermoterm.engine.checks.api import check
from thermoterm.engine.formats.text import decode
from thermoterm.engine.store import catalog
from thermoterm.engine.store.store import open_store

TUNING = (
    *("chemkin/gri30-thermo30.dat", "chemkin/konnov-2008-h2.dat", "chemkin/rmg-ethane.inp"),
    *("chemkin/usc-mech-2.txt", "chemkin/lu-nheptane-sk68.dat", "chemkin/llnl-nheptane-3.1.dat"),
    *("cantera-yaml/nasa_gas.yaml", "cantera-yaml/airNASA9.yaml"),
)
MECHANISMS = (
    "burke-2012-h2.inp",
    "sandiego-2015.txt",
    "hashemi-2016.dat",
    "aramco-3.0.therm",
    "creck-soot-452.ckt",
)
BURCAT = "data/burcat/THERM-2016.DAT"
NASA9 = "data/nasa-glenn/thermo.inp.xz"
KINDS: dict[str, Misprint] = {
    "Sign": misprints.sign,
    "Exponent": misprints.exponent,
    "One digit": misprints.one_digit,
    "Swapped digits": misprints.swapped,
    "Dropped digit": misprints.dropped,
    "One digit of the first eight": misprints.any_digit,
    "A random number": misprints.random_number,
}
_FEWEST = 200  # misprints; a small file is spoilt again, differently, until it has had so many
_MOST_ROUNDS = 20
_UNRELATED = """THERMO
XE9                     XE  9               G   300.000  5000.000 1000.00      1
 2.50000000E+00 0.00000000E+00 0.00000000E+00 0.00000000E+00 0.00000000E+00    2
 0.00000000E+00 0.00000000E+00 2.50000000E+00 0.00000000E+00 0.00000000E+00    3
 0.00000000E+00 0.00000000E+00 0.00000000E+00 0.00000000E+00                   4
END
"""  # a made-up cluster, which no file has


def score(subjects: Iterable[Subject], misprint: Misprint, seen: Container[Numbers]) -> Counter[str]:
    total: Counter[str] = Counter()
    for subject in subjects:
        counts: Counter[str] = Counter()
        for seed in range(_MOST_ROUNDS):
            if counts["planted"] < _FEWEST:
                counts += subject.trial(misprint, seed, seen)
        total += counts
    return total


def shares(counts: Counter[str]) -> str:
    return " / ".join(
        f"{100 * counts[key] / max(counts['planted'], 1):.1f}" for key in ("found", "right", "wrong")
    )


def unpacked(path: Path, folder: Path) -> Path:
    text, _ = decode(lzma.decompress(path.read_bytes()), path.name)
    (folder / path.stem).write_text(text, encoding="utf-8", newline="")
    return folder / path.stem


def as_shomate(path: Path, folder: Path) -> Path:
    """Refit a file in Shomate's form, and print seven digits as the NIST WebBook does."""
    sheet = folder / "shomate.csv"
    command = ["convert", str(path), "--to", "shomate", "-o", str(sheet)]
    subprocess.run([sys.executable, "-m", "thermoterm", *command], check=True, capture_output=True)
    rows = list(csv.DictReader(sheet.read_text(encoding="utf-8").splitlines()))
    with sheet.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(row | {key: f"{float(row[key]):#.7g}" for key in "ABCDEFG"} for row in rows)
    return sheet


def print_scores(corpus: Path, folder: Path) -> None:
    """Print the percentages found, rightly fixed and wrongly fixed."""
    (alone := folder / "unrelated.dat").write_text(_UNRELATED, encoding="utf-8")
    tuning = [Subject(corpus / "formats" / name) for name in TUNING]
    seen = set().union(*(subject.intervals for subject in tuning))
    paths = [corpus / "formats/chemkin" / name for name in MECHANISMS]
    mechanisms = [Subject(path) for path in paths]
    # The bundled data hold NASA's own numbers, so the databases are given no other source.
    groups = {
        "Mechanisms": mechanisms,
        "Burcat": [Subject(corpus / BURCAT, alone)],
        "NASA-9": [Subject(unpacked(corpus / NASA9, folder), alone)],
    }
    print(f"| Found / fixed / wrongly fixed, % | {' | '.join(groups)} |\n|---|{'--:|' * len(groups)}")
    for kind, misprint in KINDS.items():
        counts = [score(subjects, misprint, seen) for subjects in groups.values()]
        print(f"| {kind} | {' | '.join(map(shares, counts))} |", flush=True)
    print(f"| Misprints in the last row | {' | '.join(format(count['planted'], ',') for count in counts)} |")

    files = {subject.path.name: [subject] for subject in mechanisms} | {
        "These five, with no other source": [Subject(path, alone) for path in paths],
        "Gurvich": [Subject(unpacked(corpus / "data/gurvich/gurvich.ivt.xz", folder), alone)],
        "Shomate, refitted from hashemi-2016.dat": [Subject(as_shomate(paths[2], folder), alone)],
        "nasa_condensed.yaml": [Subject(corpus / "formats/cantera-yaml/nasa_condensed.yaml", alone)],
        "The tuning files": tuning,
    }
    print("\n| One digit, in | Planted | Found / fixed / wrongly fixed, % |\n|---|--:|--:|")
    for name, subjects in files.items():
        count = score(subjects, misprints.one_digit, () if subjects is tuning else seen)
        print(f"| {name} | {count['planted']:,} | {shares(count)} |", flush=True)


def speed(path: Path) -> tuple[int, float, float]:
    """Return the records, and the least CPU time of five to read a file and then to check what was read."""
    readings, checks = [], []
    for _ in range(5):
        catalog._in_place.cache_clear()
        start = time.process_time()
        open_store(path)
        read = time.process_time()
        checked = check(path).checked
        readings.append(read - start)
        checks.append(time.process_time() - read)
    return checked, min(readings), min(checks)


def main() -> None:
    if not (root := os.environ.get("THERMOTERM_CORPUS")):
        print("The benchmark of checks needs THERMOTERM_CORPUS.")
        return
    corpus = Path(root)
    with tempfile.TemporaryDirectory() as folder:
        print_scores(corpus, Path(folder))
    print("\n| File | Records | Read, s | Check, s | Ratio | Target |\n|---|--:|--:|--:|--:|--:|")
    for name in (BURCAT, NASA9, "data/janaf/janaf-original.tar.gz"):
        records, reading, checking = speed(corpus / name)
        ratio = f"{checking / reading:.2f}"
        print(f"| {Path(name).name} | {records:,} | {reading:.2f} | {checking:.2f} | {ratio} | 2 or less |")


if __name__ == "__main__":
    main()
