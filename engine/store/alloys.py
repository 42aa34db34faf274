"""The CALPHAD databases that come with thermoterm. They join a calculation only when they are asked for."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from thermoterm.engine.errors import InputError
from thermoterm.engine.store import places
from thermoterm.engine.store.source import Source

if TYPE_CHECKING:
    from thermoterm.engine.calphad.database import Database

BINARIES = "sgte"  # a folder, in which the elements choose the file
FILES = {
    "iron4cd": "iron4cd.TDB",
    "mc_al": "mc_al_v2.032.pycalphad.tdb",
    "mc_fe": "mc_fe_v2.059.pycalphad.tdb",
    "mc_ni": "mc_ni_v2.034.pycalphad.tdb",
}
NAMES = (*FILES, BINARIES)


class BundledAlloys(Source):
    def __init__(self, name: str) -> None:
        super().__init__(name, "", lambda place: ())

    @property
    def is_database(self) -> bool:
        return True

    def database_for(self, elements: Collection[str]) -> Database:
        if self.name != BINARIES:
            return _read(self.name, places.bundled_folder() / "alloys" / FILES[self.name])
        files = binary_files()
        for pair, path in files.items():
            if len(set(elements) & set(pair)) == min(len(set(elements)), 2):
                return _read(f"{BINARIES} {path.stem}", path)
        raise InputError(
            f"{BINARIES} has no assessment of {'-'.join(elements)}. It has {', '.join(map('-'.join, files))}."
        )


@cache
def open_alloys(name: str) -> Source:
    return BundledAlloys(name)


def binary_files() -> dict[tuple[str, ...], Path]:
    """Return each binary assessment by its elements, which start its file's name."""
    paths = sorted((places.bundled_folder() / "alloys" / BINARIES).glob("*.tdb"))
    return {tuple(re.findall("[A-Z][a-z]?", path.name.partition("-")[0])): path for path in paths}


@cache
def _read(name: str, path: Path) -> Database:
    from thermoterm.engine.formats.tdb import read_database

    database = read_database(path.read_text("latin-1"), path.name, name)[0]
    # As each file's header advises.
    if name == "mc_al":
        database.rejected.add("GP_MAT")
        database.fitted_base = "AL", 0.9
    elif name == "mc_fe":
        database.fitted_T = 673.0, 2000.0
    return database
