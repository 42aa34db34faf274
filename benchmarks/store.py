"""A look-up from the shell in a store of 25,000 records, against the same in the bundled store alone.

With THERMOTERM_CORPUS, NASA, Burcat, JANAF and Gurvich are imported; renamed copies make up the rest.
"""

import os
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

from thermoterm.engine.chemistry.naming import qualified
from thermoterm.engine.formats import toml_source
from thermoterm.engine.store.store import open_store
from thermoterm.engine.userstore.sources import import_file, set_order

RECORDS = 25_000
DATABASES = {
    "glenn": "data/nasa-glenn/thermo.inp.xz",
    "burcat": "data/burcat/BURCAT-2016-mfix.THR.xz",
    "janaf": "data/janaf/janaf-original.tar.gz",
    "gurvich": "data/gurvich/gurvich.ivt.xz",
}
_RUNS = 21
_TARGET = 1.5
# (what, the command in the large store, its counterpart in the bundled one)
_LOOK_UPS = (
    ("A substance", "props CaCO3", "props CaCO3"),
    ("A reaction", "reaction CaCO3=CaO+CO2", "reaction CaCO3=CaO+CO2"),
    ("A search of every source", "find Fe2O3", "find Fe2O3"),
    ("A substance of the last source", "props CO2@padding", "props CO2@nasa"),
    ("A mistyped name", "props methan", "props methan"),
)


def build_padded_store(home: Path) -> int:
    """Fill a folder, fit for THERMOTERM_HOME, up to RECORDS; return how many its sources hold."""
    with _using(home):
        if corpus := os.environ.get("THERMOTERM_CORPUS"):
            for name, file in DATABASES.items():
                import_file(Path(corpus, file), name)
        real = [substance for source in open_store().sources() for substance in source.substances()]
        copies = enumerate(islice(cycle(real), RECORDS - len(real)))
        padding = (replace(s, name=qualified(s.name, f"copy{n}"), label="") for n, s in copies)
        (home / "sources").mkdir(parents=True, exist_ok=True)
        (home / "sources/padding.toml").write_text(toml_source.write(padding, {}), encoding="utf-8")
        return sum(map(len, open_store().sources()))


def seconds(home: Path, arguments: str) -> float:
    """Return the processor time of one command, start-up included."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = spent()
    program, *words = shlex.split(arguments)
    command = [str(Path(sys.executable).with_name(program)), *words]
    done = subprocess.run(command, env=os.environ | {"THERMOTERM_HOME": str(home)}, capture_output=True)
    if done.returncode != (2 if "methan" in arguments else 0):
        raise SystemExit(done.stderr.decode())
    return spent() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bundled, large = Path(folder, "bundled"), Path(folder, "large")
        print(
            f"| Look-up in {build_padded_store(large):,} records | Bundled, ms | Large, ms | Ratio | Target |"
        )
        print("|---|--:|--:|--:|--:|")
        for what, command, counterpart in _LOOK_UPS:
            _row(what, (bundled, f"thermoterm {counterpart}"), (large, f"thermoterm {command}"))
        with _using(large):
            set_order([source.name for source in open_store().sources()])
        _row(
            "A substance, with every source in the default order",
            *((h, "thermoterm props CaCO3") for h in (bundled, large)),
        )


def _row(what: str, *sides: tuple[Path, str]) -> None:
    """The two sides take turns, so that both meet the same load."""
    times = [[seconds(*side) for side in sides] for _ in range(_RUNS + 1)][1:]
    small, large = (statistics.median(column) for column in zip(*times, strict=True))
    print(f"| {what} | {small * 1e3:.0f} | {large * 1e3:.0f} | {large / small:.2f} | {_TARGET} or less |")


@contextmanager
def _using(home: Path) -> Iterator[None]:
    before = os.environ.get("THERMOTERM_HOME")
    os.environ["THERMOTERM_HOME"] = str(home)
    try:
        yield
    finally:
        del os.environ["THERMOTERM_HOME"]
        os.environ.update({"THERMOTERM_HOME": before} if before else {})


if __name__ == "__main__":
    main()
