"""ChemSage DAT files."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from thermoterm import DataError, equilibrate
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.store import open_store

# Made-up numbers. The melt names B before A, which fixes the sign of its odd term; the solid is given by Cp.
SAMPLE = (Path(__file__).parent.parent / "formats/samples/alloy.dat").read_text()
RT = 8314.5


@pytest.fixture
def sample(tmp_path):
    (tmp_path / "sample.dat").write_text(SAMPLE)
    return {"T": 1000, "sources": [tmp_path / "sample.dat"]}


def ideal(*x):
    return RT * sum(one * np.log(one) for one in x)


def test_an_interaction_keeps_the_order_that_it_is_written_in(sample):
    r = equilibrate(elements={"Ag": 0.3, "Cu": 0.7}, only=["melt"], **sample)
    assert r.G[0] == approx(-1000 + 70 * np.log(1000) + ideal(0.3, 0.7) + 0.21 * (-8000 + 3000 * 0.4))


def test_toops_extrapolation_counts_a_group_together(sample):
    r = equilibrate(elements={"Ag": 0.2, "Cu": 0.5, "Au": 0.3}, only=["toop"], **sample)
    assert r.G[0] == approx(ideal(0.2, 0.5, 0.3) - 9000 * 0.2 * 0.5 * (0.2 + 0.3))


def test_heat_capacities_are_integrated_and_a_dummy_is_no_phase(sample):
    r = equilibrate(elements={"Au": 1}, **sample)
    assert r.H[0] == approx(-50 + 25 * (600 - 298.15) + 1200 + 30 * 400, abs=0.01)
    assert r.S[0] == approx(40 + 25 * np.log(600 / 298.15) + 2 + 30 * np.log(1000 / 600))
    assert not r.warnings


def test_a_model_that_we_lack_is_missed_where_it_could_form(sample):
    assert "SUBQ (quasichemical)" in equilibrate(elements={"Ag": 1, "Cu": 1}, **sample).warnings[0]


def test_a_file_that_ends_too_soon_is_refused(tmp_path):
    (tmp_path / "short.dat").write_text(SAMPLE[: SAMPLE.index(" toop")])
    with pytest.raises(DataError, match="ends too soon"):
        read_path(tmp_path / "short.dat", ReadOptions())


def written(tmp_path, gas="", solutions="", sizes="0", pure=""):
    """Write a file of Ag and Cu. `sizes` has the number of species in the gas and in each solution."""
    terms = "   6   1   2   3   4   5   6\n" * 2
    head = f" Title\n 2 {len(sizes.split())} {sizes} {int(bool(pure))}\n Ag Cu\n 107.87 63.55\n{terms}"
    (tmp_path / "own.dat").write_text(head + gas + solutions + pure)
    return [tmp_path / "own.dat"]


def species(name, atoms, G=0.0):
    return f" {name}\n 1 1 {atoms}\n 6000.0 {G} 0 0 0 0 0\n"


def test_a_gas_gains_its_term_in_pressure(tmp_path):
    sources = written(tmp_path, " gas_ideal\n IDMX\n" + species("Ag", "1.0 0.0", 500.0), sizes="1")
    assert equilibrate(elements={"Ag": 1}, T=1000, P=1e6, sources=sources).G[0] == approx(
        500 + RT * np.log(10)
    )


def test_a_phase_that_is_listed_twice_counts_once(tmp_path):
    melt = " melt\n RKMP\n" + species("Ag", "1.0 0.0") + species("Cu", "0.0 1.0")
    melt += " 2\n 1 2 1\n -4000.0 0 0 0 0 0\n 0\n"
    sources = written(tmp_path, solutions=melt * 2, sizes="0 2 2")
    r = equilibrate(elements={"Ag": 0.5, "Cu": 0.5}, T=1000, sources=sources)
    assert r.G[0] == approx(ideal(0.5, 0.5) - 1000)


def test_sites_are_scaled_and_indices_run_on_across_sublattices(tmp_path):
    phase = " two:4\n SUBL\n" + species("Ag:Ag", "4.0 0.0") + species("Ag:Cu", "1.0 3.0")
    phase += " 2\n 0.25 0.75\n 1 2\n Ag\n Ag Cu\n 1 1\n 1 2\n 3\n 1 2 3 1\n -4000.0 0 0 0 0 0\n 0\n"
    r = equilibrate(
        elements={"Ag": 2.5, "Cu": 1.5}, T=1000, sources=written(tmp_path, solutions=phase, sizes="0 2")
    )
    assert r.G[0] == approx(3 * ideal(0.5, 0.5) - 1000)


def test_a_magnetic_phase_stores_the_inverse_of_the_factor(tmp_path):
    pure = " Ag(s)\n 13 1 1.0 0.0\n 6000.0 0 0 0 0 0 0\n -3000.0 -3.0\n 0.333333333 0.28\n"
    r = equilibrate(elements={"Ag": 1}, T=1000, sources=written(tmp_path, pure=pure))
    A = 518 / 1125 + 11692 / 15975 * (1 / 0.28 - 1)  # Tc is 1000 K and β is 1
    assert r.G[0] == approx(-RT * np.log(2) * (1 / 10 + 1 / 315 + 1 / 1500) / A, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "skipped"),
    [
        *(("AlFeSi_99Liu", []), ("CO", []), ("NobleMetals-Kaye", []), ("CaMnS", ["IONIC_LIQ"])),
        *(("ClAlNa", ["MSSOLN"]), ("CuFeC-Kang", ["LIQUID"]), ("FeTiVO", ["SLAGBSOLN"])),
    ],
)
def test_real_files(corpus, name, skipped):
    reading = read_path(corpus / f"calphad/data/unclear/{name}.dat", ReadOptions())
    assert [issue.name for issue in reading.problems] == skipped and len(reading.database.phases) > 2


def test_one_assessment_gives_the_same_answers_from_dat_and_tdb(corpus):
    """The two files give some phases other parameters, such as bcc and delta, so those are not compared."""
    paths = [corpus / f"calphad/data/unclear/AlFeSi_99Liu.{end}" for end in ("dat", "tdb")]
    elements, T = {"Al": 0.9, "Fe": 0.02, "Si": 0.08}, np.array([500, 800, 1200, 1900])
    dat, tdb = (equilibrate(elements=elements, T=T, sources=[path]) for path in paths)
    assert approx(tdb.G, abs=1) == dat.G
    dat, tdb = (open_store(path).material("Al27Fe13Si10") for path in paths)
    assert [dat.state(one).G for one in T] == approx([tdb.state(one).G for one in T], abs=1)


def test_the_gas_of_a_dat_file_depends_on_pressure(corpus):
    r = equilibrate(elements={"O": 2}, T=1000, P=[1e5, 1e6], sources=[corpus / "calphad/data/unclear/CO.dat"])
    assert r.G[1] - r.G[0] == approx(RT * np.log(10), rel=1e-6)
