"""What we write reads back as what we reported: in our readers, and in Cantera."""

import lzma
import math
import warnings
from itertools import pairwise

import pytest

from thermoterm import convert
from thermoterm.engine.constants import R
from thermoterm.engine.formats.writers import FORMATS
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.material import Material


def original(name):
    return open_store("nasa").select([name])[0]


def require_as_reported(record, values, kelvin):
    mean, worst = kelvin(original(record.name), values, record.Tmin, record.Tmax)
    assert mean <= 1
    assert mean <= record.mean_error_K * 1.1 + 1e-3, record.name
    assert worst <= record.max_error_K * 1.05 + 1e-3, record.name
    assert worst < 0.01 or not record.exact


@pytest.mark.parametrize(
    ("to", "suffix"), [*((to, "dat") for to in FORMATS), ("table", "xlsx"), ("shomate", "tsv")]
)
def test_our_readers(to, suffix, sample, kelvin, tmp_path):
    conversion = convert("nasa", to, tmp_path / f"out.{suffix}", only=sample, force=True)
    source = open_store(conversion.output).active[0]
    assert not source.problems
    assert len(source) == sum(len(record.written_as) for record in conversion.records)
    for record in conversion.records:
        found = [s for s in source.substances() if s.name == record.name or s.label in record.written_as]
        first, material = original(record.name), Material("", found)
        assert (found[0].name, found[0].formula, found[0].phase) == (first.name, first.formula, first.phase)
        assert material.spans == [(record.Tmin, record.Tmax)]
        require_as_reported(record, lambda T, m=material: m.state(T)[2:4], kelvin)


@pytest.mark.parametrize("to", [to for to in FORMATS if to != "toml"])
def test_a_second_conversion_is_exact(to, sample, tmp_path):
    first = convert("nasa", to, tmp_path / "first", only=sample[:10])
    second = convert(first.output, to)
    assert all(record.exact and record.max_error_K < 1e-4 for record in second.records)


@pytest.mark.parametrize("to", ["chemkin", "cantera"])
def test_the_real_cantera(to, sample, kelvin, tmp_path):
    cantera = pytest.importorskip("cantera")
    conversion = convert("nasa", to, path := tmp_path / "out.yaml", only=sample)
    if to == "chemkin":
        from cantera import ck2yaml

        ck2yaml.convert(None, thermo_file=str(path), out_name=str(path := tmp_path / "ck.yaml"), quiet=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it remarks on the steps at transitions
        species = {s.name: s for s in cantera.Species.list_from_file(str(path))}
    left_out = {record.name for record in conversion.records if not record.written}
    assert left_out == ({"Air(g)", "Fe.947O(cr)"} if to == "chemkin" else set())
    for record in (record for record in conversion.records if record.written):
        parts, source = [species[name].thermo for name in record.written_as], original(record.name)
        assert species[record.written_as[0]].composition == dict(source.formula)

        def values(T, parts=parts, gas=source.is_gas):
            thermo = next(part for part in parts if part.max_temp >= T)
            return thermo.h(T) / 1e3, thermo.s(T) / 1e3 + gas * R * math.log(thermo.reference_pressure / 1e5)

        require_as_reported(record, values, kelvin)


def test_cantera_opens_the_gas_phase_at_the_right_pressure(tmp_path):
    cantera = pytest.importorskip("cantera")
    names = ["O2(g)", "NO(g)", "N2(g)", "D2(g)", "NO+(g)", "e-(g)", "C(gr)"]
    gas = cantera.Solution(str(convert("nasa", "cantera", tmp_path / "air.yaml", only=names).output))
    gas.TPX = 298.15, 1e5, "O2:1"
    assert gas.n_species == 6
    assert gas.entropy_mole / 1e3 == pytest.approx(205.149, abs=1e-3)


def test_rewriting_nasas_file_puts_the_same_values_in_the_same_columns(corpus):
    path = corpus / "data/nasa-glenn/thermo.inp.xz"

    def body(text):
        lines = [line.ljust(80) for line in text.splitlines() if line.strip() and line[0] != "!"]
        return lines[2:]

    def cells(line, *edges):
        texts = [line[a:b].strip() for a, b in pairwise(edges)]
        return [text if text[:1].isalpha() else float(text.replace("D", "E") or 0) for text in texts]

    theirs, ours = body(lzma.decompress(path.read_bytes()).decode()), body(convert(path, "nasa9").text)
    assert len(ours) == len(theirs)
    for a, b in zip(theirs, ours, strict=True):
        if a != b and a[3].isalpha():
            edges = [*(at + width for at in range(10, 50, 8) for width in (0, 2)), 50, 52, 65, 80]
            assert (a[:10], cells(a, *edges)) == (b[:10], cells(b, *edges))
        elif a != b and a[22:28] == "7 -2.0":
            assert (cells(a, 0, 11, 22), a[22:]) == (cells(b, 0, 11, 22), b[22:])
        elif a != b:
            assert cells(a, *range(0, 81, 16)) == cells(b, *range(0, 81, 16))
    assert sum(a != b for a, b in zip(theirs, ours, strict=True)) < len(ours) / 50
