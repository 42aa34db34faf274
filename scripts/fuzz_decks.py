"""Fuzz CEA decks with damaged copies of the bundled ones: python scripts/fuzz_decks.py [SECONDS [DECK...]]

SECONDS is the CPU time in all. Each deck is read, solved and written in every form. A fault is an error that
is not thermoterm's own, or a slow run. The deck that shows each fault is saved in a temporary folder.
"""

import random
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from fuzz_formats import PIECES, mutated
from fuzz_inputs import raising_line

from thermoterm.engine.cases.deck.case import DeckCase
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.store.places import bundled_folder

SLOW = 20.0  # seconds of CPU
WORDS = """rocket fac frozen eq nfz=3 shock inc ref det hp uv ions t=200 p=1e-9 h/r=0 o/f=0,1e9 phi=0,1 r=9
ma=9e9 ac=1.0001 sub=1 sup=1e6 pi/p=1.0001 mach=1,30 wt=0 moles=0 name oxid C(gr) H2O(L) e-
plot transport massf"""


def damaged(data: bytes, rng: random.Random) -> bytes:
    """Put a word of the grammar in a wrong place, or damage the text as the other readers' fuzzer does."""
    lines = [line for line in data.split(b"\n") if line.strip()[:1] not in b"#!"]
    for _ in range(rng.randrange(4)):
        lines[rng.randrange(len(lines))] += b" " + rng.choice([*WORDS.split(), *PIECES[:9]]).encode()
    return mutated(b"\n".join(lines), rng) if rng.random() < 0.5 else b"\n".join(lines)


def exercise(path: Path) -> None:
    start = time.process_time()
    with suppress(ThermotermError):
        report = DeckCase(deck=str(path)).run()
        for build in (
            report.data,
            *report.tables.values(),
            *report.plots.values(),
            *report.documents.values(),
        ):
            build()
    assert time.process_time() - start < SLOW, "slow"


def main(seconds: float, decks: list[Path]) -> int:
    folder, rng, runs = Path(tempfile.mkdtemp(prefix="fuzz-decks-")), random.Random(), 0
    faults: set[str] = set()
    while time.process_time() < seconds:
        path, runs = folder / f"{len(faults)}.inp", runs + 1
        path.write_bytes(damaged(rng.choice(decks).read_bytes(), rng))
        try:
            exercise(path)
        except Exception as error:
            if (place := raising_line(error)) not in faults:
                faults.add(place)
                print(f"{path}: {error!r} at {place}")
    print(f"{runs} decks, {len(faults)} faults")
    return int(bool(faults))


if __name__ == "__main__":
    chosen = [Path(name) for name in sys.argv[2:]] or sorted((bundled_folder() / "decks").glob("*.inp"))
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 60.0, chosen))
