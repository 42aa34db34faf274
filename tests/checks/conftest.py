from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml

from thermoterm.engine.checks import check
from thermoterm.engine.formats import toml_source
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.curves import Polynomial


@pytest.fixture(scope="session")
def nasa():
    """Bundled records by name."""
    return {
        record.name: record for name in ("chemsep", "nasa") for record in open_store(name).active[0].records()
    }


@pytest.fixture
def findings_of(tmp_path):
    """Check records as a source of their own, and return the findings by rule."""

    def run(*records, **options):
        path = tmp_path / "records.toml"
        path.write_text(toml_source.write(records, {}), encoding="utf-8")
        return {finding.rule: finding for finding in reversed(check(path, **options).findings)}

    return run


@pytest.fixture(scope="session")
def altered():
    """Change fields of one interval of a record, or of all with `index=None`. A field may be a function."""

    def run(record, index, **changes):
        def new(interval):
            return replace(
                interval, **{k: v(getattr(interval, k)) if callable(v) else v for k, v in changes.items()}
            )

        intervals = [new(i) if index in (n, None) else i for n, i in enumerate(record.curve.intervals)]
        return replace(record, curve=Polynomial(tuple(intervals), record.curve.scale))

    return run


class Mechanism:
    """GRI-Mech 3.0 as Cantera ships it; `numbers[name]` has the upper range first, as CHEMKIN does."""

    def __init__(self, species, path):
        self.species, self.path = species, path
        self.numbers = {s["name"]: [*s["thermo"]["data"][1], *s["thermo"]["data"][0]] for s in species}

    def text(self, **changed):
        lines = ["! standard pressure: 1 bar", "THERMO", "   300.000  1000.000  5000.000"]
        for species in self.species:
            name, (low, middle, high) = species["name"], species["thermo"]["temperature-ranges"]
            atoms = "".join(
                f"{symbol.upper():2}{count:3}" for symbol, count in species["composition"].items()
            )
            fields = "".join(f"{x:15.8E}" for x in changed.get(name, self.numbers[name]))
            lines.append(f"{name:24}{atoms:20}G{low:10.3f}{high:10.3f}{middle:8.2f}      1")
            lines += [f"{fields[75 * n : 75 * n + 75]:79}{n + 2}" for n in range(3)]
        return "\r\n".join([*lines, "END", ""])

    def write(self, **changed):
        self.path.write_bytes(self.text(**changed).encode())
        return self.path

    def misprinted(self, name, **edits):
        """Write the file with `a3=f` applied to the fourth number of a species."""
        numbers = list(self.numbers[name])
        for key, edit in edits.items():
            numbers[int(key[1:])] = edit(numbers[int(key[1:])])
        return self.write(**{name: numbers})


@pytest.fixture(scope="session")
def gri_species():
    if not (spec := find_spec("cantera")):
        pytest.skip("Cantera is not installed")
    text = (Path(spec.origin).parent / "data" / "gri30.yaml").read_text()
    return yaml.safe_load(text.partition("\nreactions:")[0].replace("name: NO\n", "name: 'NO'\n"))["species"]


@pytest.fixture
def gri(gri_species, tmp_path):
    return Mechanism(gri_species, tmp_path / "therm.dat")
