"""Fuzz the readers with damaged copies of the samples: python scripts/fuzz_formats.py [SECONDS [SAMPLE...]]

SECONDS is the CPU time for each sample; a SAMPLE may also be any small file. A finding is an error that is
not ours, a slow read, or a record that cannot be evaluated, indexed, or stored and read back. Each is saved.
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
import traceback
import zipfile
from collections.abc import Iterator
from pathlib import Path

from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.cache import source_in_memory

SAMPLES = Path(__file__).parent.parent / "tests/formats/samples"
SLOW = 2.0  # seconds of CPU for a few kilobytes
PIECES = [
    *(
        "",
        " ",
        "\t",
        "\n",
        "\r",
        "\0",
        ",",
        ";",
        ".",
        "-",
        "+",
        "&",
        "!",
        "#",
        '"',
        "(",
        ")",
        "[",
        "{",
        ":",
        "/",
    ),
    *(
        "0",
        "1",
        "-1",
        "0.0",
        "1e99",
        "1e-99",
        "-1e99",
        "1e999",
        "nan",
        "inf",
        "9" * 400,
        "²",
        "٣",
        "−",
        "Н",
        "İ",
    ),
    *(
        "END",
        "THERMO",
        "THERMO NASA9",
        "SPECIES",
        "G",
        "E",
        "g",
        "*a",
        "&a",
        "- ",
        "null",
        "T (K)",
        "Cp/R",
        "H/RT",
    ),
]


def seeds() -> Iterator[tuple[str, bytes]]:
    """The samples, and the formats and containers that are made from them."""
    import openpyxl

    yield from ((path.name, path.read_bytes()) for path in sorted(SAMPLES.iterdir()) if path.suffix != ".md")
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
    yield "tar", packed.getvalue()[:2048]


def mutated(data: bytes, rng: random.Random) -> bytes:
    if data.startswith(b"PK") and rng.random() < 0.7:
        return _with_mutated_member(data, rng)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        data = rng.choice([_change_word, _change_word, _change_line, _change_bytes])(data or b" ", rng)
    return data


def _change_word(data: bytes, rng: random.Random) -> bytes:
    words = list(re.finditer(rb"[\w.+-]+|\W", data))
    start, end = rng.choice(words).span()
    piece = rng.choice(PIECES).encode() if rng.random() < 0.7 else rng.choice(words)[0]
    piece = rng.choice([piece, piece, piece.rjust(end - start), piece * 2000 if len(piece) < 9 else piece])
    return data[:start] + piece + data[end:]


def _change_line(data: bytes, rng: random.Random) -> bytes:
    lines = data.split(b"\n")
    at = rng.randrange(len(lines))
    line, cut = lines[at], rng.randrange(len(lines[at]) + 1)
    choices = [[], [line, line], [rng.choice(lines)], [line[:cut]], [line[cut:]], [b" ".join(line.split())]]
    lines[at : at + 1] = rng.choice(choices)
    return b"\n".join(lines)


def _change_bytes(data: bytes, rng: random.Random) -> bytes:
    at = rng.randrange(len(data))
    return rng.choice([data[:at], data[at:], *[data[:at] + rng.randbytes(1) + data[at + 1 :]] * 6])


def _with_mutated_member(data: bytes, rng: random.Random) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        chosen = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == chosen else old.read(name))
    return packed.getvalue()


def exercise(path: Path) -> None:
    start = time.process_time()
    try:
        reading = read_path(path, ReadOptions())
    except ThermotermError:
        reading = None
    assert time.process_time() - start < SLOW, "slow"
    if reading is None:
        return
    source = source_in_memory("fuzz", reading)
    assert len({entry.name for entry in source.entries}) == len(source), "two species have one name"
    for substance in source.substances():
        for T in (T for low, high in substance.spans for T in (low, (low + high) / 2, high)):
            assert all(map(math.isfinite, substance.state(T))), "a value is not finite"
    stored = toml_source.read(toml_source.write(reading.records, reading.about), "", ReadOptions())
    assert not stored.problems, f"cannot be stored: {stored.problems[0].cause}"


def main() -> int:
    seconds, chosen = float(sys.argv[1]) if sys.argv[1:] else 60, sys.argv[2:]
    folder, findings = Path(tempfile.mkdtemp(prefix="fuzz-")), set()
    own = [(path.name, path.read_bytes()) for path in map(Path, chosen) if path.is_file()]
    for name, data in [*(seed for seed in seeds() if seed[0] in chosen or not chosen), *own]:
        rng, runs, end = random.Random(), 0, time.process_time() + seconds
        while time.process_time() < end:
            (folder / "input").write_bytes(mutated(data, rng))
            runs += 1
            try:
                exercise(folder / "input")
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                if (finding := (place.filename, place.lineno, str(error)[:25])) not in findings:
                    findings.add(finding)
                    saved = (folder / "input").rename(folder / f"{len(findings)}-{name}")
                    print(
                        f"{saved}: {error!r:.150} at {Path(place.filename).name}:{place.lineno}", flush=True
                    )
        print(f"{name}: {runs} runs", flush=True)
    return int(bool(findings))


if __name__ == "__main__":
    raise SystemExit(main())
