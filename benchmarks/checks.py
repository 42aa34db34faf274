"""How many planted misprints `check` finds and mends, and its time against that of reading.

Needs THERMOTERM_CORPUS, the folder of real data that may not ship.
"""

import itertools
import os
import random
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from thermoterm.engine.checks.api import check
from thermoterm.engine.store import catalog
from thermoterm.engine.store.store import open_store

MECHANISMS = (
    *("gri30-thermo30.dat", "konnov-2008-h2.dat", "burke-2012-h2.inp", "rmg-ethane.inp", "sandiego-2015.txt"),
    *("usc-mech-2.txt", "hashemi-2016.dat", "lu-nheptane-sk68.dat", "llnl-nheptane-3.1.dat"),
    *("aramco-3.0.therm", "creck-soot-452.ckt"),
)
BURCAT = "data/burcat/THERM-2016.DAT"
_FIELD = re.compile(r" *([ +-]) *(\d?\.\d+)([EeDd])([ +-]\d\d)")
_FEWEST = 300  # misprints; a small file is spoilt again, differently, until it has had so many

Misprint = Callable[[re.Match[str], random.Random], str]


def sign_or_exponent(field: re.Match[str], chance: random.Random) -> str:
    """Half are signs; the rest an exponent that is 1 or 2 off, or has the wrong sign."""
    text, power = field[0], int(field[4])
    if chance.random() < 0.5:
        return ("-" + text.lstrip(" +")).rjust(15) if field[1] != "-" else text.replace("-", " ", 1)
    wrong = chance.choice([power + 1, power - 1, power + 2, power - 2, *[-power] * bool(power)])
    return f"{text[:-3]}{wrong:+03d}"


def one_digit(field: re.Match[str], chance: random.Random) -> str:
    """One of the first three decimals is another digit."""
    text = field[0]
    at = text.index(".") + 1 + chance.randrange(3)
    return text[:at] + chance.choice("0123456789".replace(text[at], "")) + text[at + 1 :]


def garbage(field: re.Match[str], chance: random.Random) -> str:
    """Another number altogether, for which any fix is a wrong one."""
    return f"{_value(field[0]) * chance.choice([-1, 1]) * 10 ** chance.uniform(-1, 1):15.8E}"


def plant(path: Path, misprint: Misprint, seed: int) -> tuple[list[str], dict[int, list[int]]]:
    """Spoil one coefficient, not a zero, of each record. Return the lines, and each record's cards."""
    lines, chance, cards = _lines(path), random.Random(seed), {}
    for record in open_store(path).active[0].records():
        rows = [n for n in range(record.line, min(record.line + 8, len(lines))) if _is_card(lines[n])][:3]
        fields = [(n, at) for n in rows for at in range(0, 75, 15)][:14]
        matches = ((n, at, _FIELD.fullmatch(lines[n][at : at + 15])) for n, at in fields)
        if usable := [(n, at, match) for n, at, match in matches if match and float(match[2])]:
            n, at, match = chance.choice(usable)
            lines[n] = lines[n][:at] + misprint(match, chance) + lines[n][at + 15 :]
            cards[record.line] = rows
    return lines, cards


def trial(path: Path, misprint: Misprint, seed: int) -> Counter[str]:
    """Count the records spoilt, those with a new finding, and those that the copy has right or wrong."""
    original, (lines, cards) = _lines(path), plant(path, misprint, seed)
    before = check(path)
    with tempfile.TemporaryDirectory() as folder:
        spoilt, copy = Path(folder, path.name), Path(folder, "fixed")
        before.write_fixed(copy)
        mended = _lines(copy)  # the file's own misprints may be fixed along with ours
        spoilt.write_bytes("\n".join(lines).encode("latin-1"))
        result = check(spoilt)
        result.write_fixed(copy)
        fixed = _lines(copy)
    old = {(f.line, f.rule, f.message) for f in before.findings}
    found = {f.line for f in result.findings if f.records and (f.line, f.rule, f.message) not in old}
    counts: Counter[str] = Counter()
    for line, rows in cards.items():
        now = _numbers(fixed, rows)
        right = now in (_numbers(original, rows), _numbers(mended, rows))
        counts.update(
            planted=1, found=line in found, right=right, wrong=not right and now != _numbers(lines, rows)
        )
    return counts


def repeated(path: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    seeds = itertools.count()
    while counts["planted"] < _FEWEST:
        counts += trial(path, sign_or_exponent, next(seeds))
    return counts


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
    if not (folder := os.environ.get("THERMOTERM_CORPUS")):
        print("The benchmark of checks needs THERMOTERM_CORPUS.")
        return
    corpus = Path(folder)
    paths = [corpus / "formats/chemkin" / name for name in MECHANISMS]
    print("| Misprints planted in | Planted | Found (98%) | Right fix (90%) | Wrong fix |")
    print("|---|--:|--:|--:|--:|")
    counts = {path.name: repeated(path) for path in paths}
    counts["All mechanisms"] = sum(counts.values(), Counter())
    counts["Burcat"] = trial(corpus / BURCAT, sign_or_exponent, 0)
    counts["Mechanisms, one wrong digit instead"] = sum((trial(p, one_digit, 0) for p in paths), Counter())
    counts["Mechanisms, a random number instead"] = sum((trial(p, garbage, 0) for p in paths), Counter())
    for name, count in counts.items():
        shares = (f"{count[key] / count['planted']:.1%}" for key in ("found", "right", "wrong"))
        print(f"| {name} | {count['planted']:,} | {' | '.join(shares)} |")
    print("\n| File | Records | Read, s | Check, s | Ratio | Target |\n|---|--:|--:|--:|--:|--:|")
    for name in (BURCAT, "data/nasa-glenn/thermo.inp.xz", "data/janaf/janaf-original.tar.gz"):
        records, reading, checking = speed(corpus / name)
        ratio = f"{checking / reading:.2f}"
        print(f"| {Path(name).name} | {records:,} | {reading:.2f} | {checking:.2f} | {ratio} | 2 or less |")


def _lines(path: Path) -> list[str]:
    return path.read_bytes().decode("latin-1").split("\n")


def _is_card(line: str) -> bool:
    return not line.startswith("!") and any(_FIELD.fullmatch(line[at : at + 15]) for at in (0, 15, 30))


def _value(text: str) -> float:
    return float(text.upper().replace("D", "E").replace("E ", "E+"))


def _numbers(lines: list[str], rows: list[int]) -> list[float | str]:
    fields = [lines[n][at : at + 15] for n in rows for at in range(0, 90, 15)]
    return [_value(field) if _FIELD.fullmatch(field) else field for field in fields]


if __name__ == "__main__":
    main()
