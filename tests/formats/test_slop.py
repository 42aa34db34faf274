"""SUPCRT's slop files, and NIST's file of the NBS tables. The samples are lines of those files."""

import math
from pathlib import Path

import pytest

from thermoterm.engine.formats.files import read_data, read_path
from thermoterm.engine.formats.reading import ReadOptions

SAMPLES = Path(__file__).parent / "samples"


def read(name, old="", new=""):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    assert old in text
    reading = read_data(text.replace(old, new).encode(), name, ReadOptions())
    return {record.name: record for record in reading.records}, reading


def test_a_mineral_follows_maier_and_kelley():
    state = read("slop.dat")[0]["MnS(cr)"].state(1000)
    H = -51000 + 11.4 * (1000 - 298.15) + 0.9e-3 * (1000**2 - 298.15**2)
    S = 19.2 + 11.4 * math.log(1000 / 298.15) + 1.8e-3 * (1000 - 298.15)
    assert state[1:4] == pytest.approx([4.184 * x for x in (13.2, H, S)])


def test_a_transition_adds_its_heat_and_keeps_G():
    quartz = read("slop.dat")[0]["SiO2(cr)"]
    below, above = quartz.state(848), quartz.state(848, above=True)
    steps = [above.H - below.H, above.G - below.G]
    assert steps == pytest.approx([290 * 4.184, 0], abs=1e-6)


def test_what_the_file_does_not_know_is_said():
    records, reading = read("slop.dat")
    assert records["BeO(cr)"].relative_enthalpy
    assert "no heat for the transition at 900 K" in records["Fe3O4(cr)"].notes[0]
    assert records["Hg(L)"].Tmax == 629  # the file runs on into the gas
    assert any("HKF" in note for note in reading.notes)


def test_polymorphs_and_gases_are_named():
    records = read("slop.dat")[0]
    assert records["ZnS(wurtzite)"].aliases == ("wurtzite",) and "ZnS(sphalerite)" in records
    assert records["O2(g)"].is_gas and records["O2(g)"].aliases == ("oxygen",)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("-51000.0", "-51OOO.0", "numbers"),
        ("        1803.00\n", "", "lines of numbers"),
        ("1803.00", "180.3", "upper limit"),
        ("Mn(1)S(1)", "Mn(1)Q(1)", "unknown element"),
    ],
)
def test_a_damaged_block_costs_only_itself(old, new, cause):
    records, reading = read("slop.dat", old, new)
    assert set(read("slop.dat")[0]) - set(records) == {"MnS(cr)"}
    assert cause in reading.problems[0].cause and reading.problems[0].name == "ALABANDITE"


@pytest.mark.parametrize("name, count, skipped", [("slop07.dat", 220, 1), ("slop16.dat", 269, 12)])
def test_the_whole_files_are_read(corpus, name, count, skipped):
    reading = read_path(corpus / "data/slop" / name, ReadOptions())
    pure = [record for record in reading.records if not record.is_solute]
    assert (len(pure), reading.count("skipped")) == (count, skipped)


def test_the_nbs_file_gives_room_temperature_values_and_mends_a_slip():
    records, reading = read("nbs.csv")
    assert records["ZnO(cr)"].state(298.15)[1:4] == pytest.approx((40.25, -348280, 43.64))
    assert records["InI3(cr)"].assigned_T == 298.15
    assert [(problem.kind, problem.name) for problem in reading.problems] == [("repaired", "Inl3")]
    assert set(records) == {"ZnO(cr)", "InI3(cr)", "(KBr)3·2SbBr3(cr)"}


def test_a_bad_nbs_number_costs_only_its_row():
    records, reading = read("nbs.csv", "43.64", "4e.64")
    assert "ZnO(cr)" not in records and len(records) == 2 and reading.count("skipped") == 1
