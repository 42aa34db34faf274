"""The real files: the counts of their notes, values from Cantera, and published check values."""

import functools
import logging
import re
import warnings

import pytest

from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.cache import source_in_memory
from thermoterm.engine.store.store import Store, open_store

# Records in the file, and how many of them are duplicates.
COUNTS = {
    "formats/chemkin/gri30-thermo30.dat": (53, 0),
    "formats/chemkin/konnov-2008-h2.dat": (13, 0),
    "formats/chemkin/burke-2012-h2.inp": (13, 0),
    "formats/chemkin/rmg-ethane.inp": (27, 0),
    "formats/chemkin/sandiego-2015.txt": (76, 2),
    "formats/chemkin/usc-mech-2.txt": (158, 2),
    "formats/chemkin/hashemi-2016.dat": (175, 0),
    "formats/chemkin/lu-nheptane-sk68.dat": (574, 1),
    "formats/chemkin/llnl-nheptane-3.1.dat": (1527, 86),
    "formats/chemkin/aramco-3.0.therm": (1570, 182),
    "formats/chemkin/creck-soot-452.ckt": (452, 0),
    "formats/chemkin-cantera/dummy-thermo.dat": (19, 0),
    "formats/chemkin-cantera/species-names.inp": (10, 0),
    "formats/chemkin-cantera/thermo_single_Tint.dat": (4, 0),
    "formats/chemkin-cantera/duplicate-thermo.inp": (11, 7),
    "formats/chemkin-cantera/soot-therm.dat": (11, 0),
    "formats/chemkin-cantera/nasa9-test-therm.dat": (3, 0),
    "formats/cantera-yaml/nasa_gas.yaml": (748, 0),
    "formats/cantera-yaml/nasa_condensed.yaml": (382, 0),
    "formats/cantera-yaml/gri30.yaml": (53, 0),
    "formats/cantera-yaml/airNASA9.yaml": (11, 0),
    "cases/phenol/janaf.csv": (16, 0),
    "cases/phenol/nasa9.csv": (29, 0),
    "cases/phenol/pike.csv": (23, 0),
    "cases/phenol/scoggins.csv": (32, 0),
    "data/burcat/BURCAT-2015.THR.xz": (2752, 1),
    "data/burcat/BURCAT-2016-mfix.THR.xz": (2988, 5),
    "data/burcat/THERM-2016.DAT": (2972, 0),
    "data/burcat/NEWNASA-2023.inp.xz": (2388, 4),  # as many as there are second lines
    "data/gurvich/gurvich.ivt.xz": (2110, 0),
    "data/gurvich/ivtanthermo-sample.csv": (21, 0),
    "data/janaf/janaf-original.tar.gz": (1796, 0),
    "data/nasa-glenn/thermo.inp.xz": (2111, 0),
    "data/uranium/UN-review-table.csv": (1, 0),
}


@pytest.fixture(scope="module")
def reading(corpus):
    return functools.cache(lambda name: read_path(corpus / name, ReadOptions()))


@pytest.fixture(scope="module")
def store(reading):
    return functools.cache(lambda name: Store([source_in_memory("file", reading(name))]))


def assert_same_as_cantera(records, path):
    cantera = pytest.importorskip("cantera")
    with warnings.catch_warnings(action="ignore"):
        species = cantera.Species.list_from_file(str(path))
    ours = {record.label: record for record in records}
    assert species
    # Cantera takes the molar mass of USC Mech's graphite for its middle temperature.
    for other in (other for other in species if other.name != "C(S)"):
        record, thermo = ours[other.name], other.thermo
        assert dict(record.formula) == other.composition
        assert (record.curve.limits, record.P0) == (
            (thermo.min_temp, thermo.max_temp),
            thermo.reference_pressure,
        )
        for share in (0.01, 0.13, 0.31, 0.99):
            T = thermo.min_temp + share * (thermo.max_temp - thermo.min_temp)
            expected = [function(T) / 1e3 for function in (thermo.cp, thermo.h, thermo.s)]
            assert record.curve.at(T) == pytest.approx(expected, rel=1e-8, abs=1e-6), record.name


@pytest.mark.parametrize("name", COUNTS)
def test_counts(name, reading):
    records, duplicates = COUNTS[name]
    assert reading(name).summary == f"{records - duplicates} read, {duplicates} duplicate, 0 skipped"


@pytest.mark.parametrize("name", [name for name in COUNTS if re.search("mfix|NEW|ivt|janaf|names|lu-", name)])
def test_each_species_has_a_name_of_its_own_that_finds_it(name, store):
    entries = store(name).active[0].entries
    assert len({entry.name for entry in entries}) == len(entries)
    for entry in (
        entry for at, entry in enumerate(entries) if at % 100 == 0 or re.search("[#@*]", entry.name)
    ):
        assert [substance.name for substance in store(name).select([entry.name])] == [entry.name]
        assert entry.name in [substance.name for substance in store(name).material(entry.name).substances]


@pytest.mark.parametrize(
    "name",
    [
        "burke-2012-h2.inp",
        "konnov-2008-h2.dat",
        "rmg-ethane.inp",
        "sandiego-2015.txt",
        "usc-mech-2.txt",
        "hashemi-2016.dat",
    ],
)
def test_chemkin_values_are_those_of_ck2yaml(name, corpus, reading, tmp_path):
    ck2yaml = pytest.importorskip("cantera.ck2yaml")
    path, out = str(corpus / "formats/chemkin" / name), str(tmp_path / "out.yaml")
    given = {"input_file": path} if name.endswith(".inp") else {"input_file": None, "thermo_file": path}
    logging.disable()
    try:
        ck2yaml.convert(**given, out_name=out, permissive=True, quiet=True)
    finally:
        logging.disable(logging.NOTSET)
    assert_same_as_cantera(reading(f"formats/chemkin/{name}").records, out)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("chemkin-cantera/soot-therm.dat", "chemkin-cantera/soot.yaml"),
        ("chemkin-cantera/nasa9-test-therm.dat", "chemkin-cantera/nasa9-test.yaml"),
        ("chemkin-cantera/species-names.inp", "chemkin-cantera/species-names.yaml"),
        *((f"cantera-yaml/{name}.yaml",) * 2 for name in ("nasa_gas", "nasa_condensed", "gri30", "airNASA9")),
    ],
)
def test_values_are_those_of_canteras_yaml(name, expected, corpus, reading):
    assert_same_as_cantera(reading(f"formats/{name}").records, corpus / "formats" / expected)


def test_transport_is_that_of_canteras_gri30(corpus, reading):
    options = ReadOptions(transport=str(corpus / "formats/chemkin/gri30-transport.dat"))
    ours = read_path(corpus / "formats/chemkin/gri30-thermo30.dat", options)
    theirs = {r.label: r.lennard_jones for r in reading("formats/cantera-yaml/gri30.yaml").records}
    assert len(ours.transport) == 110
    assert {record.label: record.lennard_jones for record in ours.records} == theirs


@pytest.mark.parametrize("name", [name for name in COUNTS if re.search("mfix|ivt|janaf-", name)])
def test_oxygen_at_one_bar(name, store):
    assert pytest.approx(205.149, abs=0.005) == store(name).material("O2(g)").state(298.15).S


def test_a_molar_mass_is_not_a_middle_temperature(store):
    graphite = store("formats/chemkin/usc-mech-2.txt").material("C(S)").state(298.15)
    assert pytest.approx(open_store(["nasa"]).material("C(gr)").state(298.15).S, abs=0.01) == graphite.S


def test_burcat_curves_give_their_stated_enthalpies(reading):
    records = [r for r in reading("data/burcat/BURCAT-2015.THR.xz").records if r.dfH298 and r.covers(298.15)]
    agreeing = [record for record in records if abs(record.state(298.15).H - record.dfH298) < 10]
    assert len(agreeing) > 0.95 * len(records) > 2000


def test_gurvich_check_values(store, corpus, reading):
    gurvich = store("data/gurvich/gurvich.ivt.xz")
    oxide = gurvich.material("Na2O(c)")
    heats = {round(T): oxide.state(T, above=True).H - oxide.state(T).H for T in oxide.transitions}
    assert heats == pytest.approx({1023: 1300, 1243: 9000, 1405: 36000}, abs=5)
    state = gurvich.material("Na2O/s/1").state(298.15)
    assert (state.Cp, state.S) == pytest.approx((69.12, 75.04), abs=0.01)
    rows = (corpus / "data/gurvich/ivtanthermo-sample.csv").read_text().split()[1:]
    stated = {
        cells[0]: (float(cells[6]), float(cells[4]), float(cells[7]))
        for cells in (row.split(",") for row in rows)
    }
    for record in reading("data/gurvich/ivtanthermo-sample.csv").records:
        (Cp, H, S), expected = record.curve.at(298.15), stated[record.label]
        assert (Cp, H / 100, S) == pytest.approx((expected[0], expected[1] / 100, expected[2]), abs=0.1), (
            record.name
        )


def test_janaf_signs_at_room_temperature(store):
    janaf = store("data/janaf/janaf-original.tar.gz")
    enthalpies = {
        name: janaf.material(name).substances[0].dfH298 for name in ("TiCl4(cr)", "N2O4(cr)", "NaCN(cr)")
    }
    assert enthalpies == {"TiCl4(cr)": -815026, "N2O4(cr)": -35046, "NaCN(cr)": -90709}
