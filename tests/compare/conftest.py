from dataclasses import replace

import pytest

from thermoterm.engine.formats import toml_source
from thermoterm.engine.store.store import open_store


@pytest.fixture
def nasa():
    """Return a NASA record without its common names, moved by dH and dS, with any other changes."""

    def record(record_name, dH=0.0, dS=0.0, **changes):
        (found,) = open_store("nasa").select([record_name])
        curve = found.curve
        moved = tuple(replace(i, h=i.h + dH / curve.scale, s=i.s + dS / curve.scale) for i in curve.intervals)
        changes = {"curve": replace(curve, intervals=moved), "aliases": (), "cas": "", "label": ""} | changes
        return replace(found, **changes)

    return record


@pytest.fixture
def source(tmp_path):
    def write(*records, name="mine.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(toml_source.write(records, {}), encoding="utf-8")
        return str(path)

    return write
