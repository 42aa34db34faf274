"""Fuzz the readers with damaged copies of the samples: python scripts/fuzz_formats.py [SECONDS [SAMPLE...]]

SECONDS is the CPU time for each sample; a SAMPLE may also be any small file. A fault is an error that is
not thermoterm's own, a slow read, or a record that cannot be evaluated, indexed, or stored and read back.
The input that shows each fault is saved in a temporary folder.
"""

import csv
import gzip
import io
import math
import random
import re
import sys
import tarfile
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fuzz_inputs import raising_line

import thermoterm
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.cache import source_in_memory
from thermoterm.engine.store.store import open_store

SAMPLES = Path(__file__).parent.parent / "tests/formats/samples"
SLOW = 2.0  # seconds of CPU for a few kilobytes
PIECES = [  # what a word of a sample may be replaced with
    "",
    *' \t\n\r\0,;.-+&!#"()[{:/',
    *("0", "1", "-1", "0.0", "1e99", "1e-99", "-1e99", "1e999", "nan", "inf", "9" * 400),
    *"²٣−Нİ",
    *("END", "THERMO", "THERMO NASA9", "SPECIES", "G", "E", "g"),
    *("*a", "&a", "- ", "null"),
    *("T (K)", "Cp/R", "H/RT"),
]


def samples() -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each sample, and of a TOML file, workbook and archives made from them."""
    import openpyxl

    for path in sorted(SAMPLES.iterdir()):
        if path.suffix != ".md":
            yield path.name, path.read_bytes()
    records = read_path(SAMPLES / "mechanism.inp", ReadOptions()).records
    records += read_path(SAMPLES / "janaf-melting.txt", ReadOptions()).records
    yield "toml", toml_source.write(records, {"title": "Sample"}).encode()
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO((SAMPLES / "shomate.csv").read_text())):
        book.worksheets[0].append(row)
    book.save(packed)
    yield "xlsx", packed.getvalue()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a/therm.gz", gzip.compress((SAMPLES / "therm.dat").read_bytes()))
        archive.write(SAMPLES / "tran.dat", "a/tran")
    yield "zip", packed.getvalue()
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as tar:
        tar.add(SAMPLES / "janaf-gas.txt", "a/janaf")
    yield "tar", packed.getvalue()[:2048]  # without the padding, where most changes would land


def mutated(data: bytes, rng: random.Random) -> bytes:
    """Damage a file in a few places. In a zip archive or workbook, usually damage one member instead."""
    if data.startswith(b"PK") and rng.random() < 0.7:
        return _with_mutated_member(data, rng)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        data = rng.choice([_change_word, _change_word, _change_line, _change_bytes])(data or b" ", rng)
    return data


def _change_word(data: bytes, rng: random.Random) -> bytes:
    words = list(re.finditer(rb"[\w.+-]+|\W", data))
    start, end = rng.choice(words).span()
    piece = rng.choice(PIECES).encode() if rng.random() < 0.7 else rng.choice(words)[0]
    aligned = piece.rjust(end - start)  # keeps the columns of a fixed-width format
    very_long = piece * 2000 if len(piece) < 9 else piece
    (piece,) = rng.choices([piece, aligned, very_long], weights=[2, 1, 1])
    return data[:start] + piece + data[end:]


def _change_line(data: bytes, rng: random.Random) -> bytes:
    """Delete, double, replace or cut a line, or close up its columns."""
    lines = data.split(b"\n")
    index = rng.randrange(len(lines))
    line = lines[index]
    cut = rng.randrange(len(line) + 1)
    choices = [[], [line, line], [rng.choice(lines)], [line[:cut]], [line[cut:]], [b" ".join(line.split())]]
    lines[index : index + 1] = rng.choice(choices)
    return b"\n".join(lines)


def _change_bytes(data: bytes, rng: random.Random) -> bytes:
    """Change one byte, or cut off the end or the start."""
    index = rng.randrange(len(data))
    one_changed = data[:index] + rng.randbytes(1) + data[index + 1 :]
    return rng.choices([one_changed, data[:index], data[index:]], weights=[6, 1, 1])[0]


def _with_mutated_member(data: bytes, rng: random.Random) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        chosen = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == chosen else old.read(name))
    return packed.getvalue()


def exercise(path: Path) -> None:
    """Read a file, and use whatever was read. Any error that comes out is a fault."""
    start = time.process_time()
    try:
        reading = read_path(path, ReadOptions())
    except ThermotermError:
        reading = None
    assert time.process_time() - start < SLOW, "slow"
    if reading is None:
        return
    if reading.database:
        use_database(path)
    source = source_in_memory("fuzz", reading)
    assert len({entry.name for entry in source.entries}) == len(source), "two species have one name"
    for substance in source.substances():
        for low, high in substance.spans:
            for T in (low, (low + high) / 2, high):
                assert all(map(math.isfinite, substance.state(T))), "a value is not finite"
    stored = toml_source.read(toml_source.write(reading.records, reading.about), "", ReadOptions())
    assert not stored.problems, f"cannot be stored: {stored.problems[0].cause}"


def use_database(path: Path) -> None:
    """List an alloy database, work out its end members, and check it, which builds its phases."""
    for entry in thermoterm.find(sources=[path])[:8]:
        with suppress(ThermotermError):
            open_store([path]).material(entry.name).state(1000.0)
    thermoterm.check(path, against=path)


def fuzz(name: str, data: bytes, seconds: float, folder: Path, faults: set[str]) -> None:
    """Fuzz one sample. Add each new fault to `faults`, and save its input in `folder`."""
    rng, runs, path = random.Random(), 0, folder / "input"
    end = time.process_time() + seconds
    while time.process_time() < end:
        path.write_bytes(mutated(data, rng))
        runs += 1
        try:
            exercise(path)
        except Exception as error:
            line = raising_line(error)
            fault = f"{line} {str(error)[:25]}"
            if fault not in faults:
                faults.add(fault)
                saved = path.rename(folder / f"{len(faults)}-{name}")
                print(f"{saved}: {error!r:.150} at {line}", flush=True)
    print(f"{name}: {runs} runs", flush=True)


def main(seconds: str = "60", *chosen: str) -> int:
    inputs = [(name, data) for name, data in samples() if name in chosen or not chosen]
    inputs += [(path.name, path.read_bytes()) for path in map(Path, chosen) if path.is_file()]
    folder = Path(tempfile.mkdtemp(prefix="fuzz-"))
    faults: set[str] = set()
    for name, data in inputs:
        fuzz(name, data, float(seconds), folder, faults)
    return 1 if faults else 0


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
