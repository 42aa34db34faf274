"""ChemSage DAT files."""

import numpy as np
import pytest
from pytest import approx

from thermoterm import DataError, equilibrate
from thermoterm.engine.formats.files import read_path
from thermoterm.engine.formats.reading import ReadOptions

# Made-up numbers. The melt names B before A, which fixes the sign of its odd term; the solid is given by Cp.
SAMPLE = """ System Ag-Cu-Au
   3   4   0   2   3   1   3
 Ag                       Cu                       Au
 107.87 63.55 196.97
   6   1   2   3   4   5   6
   6   1   2   3   4   5   6
 melt = a comment
 RKMP
 Ag
   1  1    1.0 0.0 0.0
 6000.0 -1000.0 0 0 0 0 0
 Cu
   4  1    0.0 1.0 0.0
 6000.0 -1000.0 0 0 0 0 0
 1 100.0 99.00
   2
   2   1   2
 -8000.0 0 0 0 0 0
 3000.0 0 0 0 0 0
   0
 toop
 QKTO
 Ag
   1  1    1.0 0.0 0.0
 6000.0 0 0 0 0 0 0
 1.0 1
 Cu
   1  1    0.0 1.0 0.0
 6000.0 0 0 0 0 0 0
 1.0 2
 Au
   1  1    0.0 0.0 1.0
 6000.0 0 0 0 0 0 0
 1.0 1
   2
   1   2   2   1 -9000.0 0 0 0 0 0
   0
 salt
 SUBQ
 AgCu
   1  1    1.0 1.0 0.0
 6000.0 0 0 0 0 0 0
 Au(s)
   7  2    0.0 0.0 1.0
 -50.0 40.0
 600.0 25.0 0.0 0.0 0.0 1200.0
 2000.0 30.0 0.0 0.0 0.0
 Au_gone(s2)
   1  1    0.0 0.0 1.0
 6000.0 9000.0 0 0 0 0 0
 Au                      #
   1  1    0.0 0.0 1.0
 6000.0 -1e6 0 0 0 0 0
"""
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
    folder, T = corpus / "calphad/data/unclear", np.array([500, 800, 1200, 1900])
    for x in ([0.9, 0.02, 0.08], [0.6, 0.2, 0.2]):  # the two files give the iron-rich bcc other parameters
        elements = dict(zip(("Al", "Fe", "Si"), x, strict=True))
        dat, tdb = (
            equilibrate(elements=elements, T=T, sources=[folder / f"AlFeSi_99Liu.{end}"])
            for end in ("dat", "tdb")
        )
        assert approx(tdb.G, abs=1) == dat.G


def test_the_gas_of_a_dat_file_depends_on_pressure(corpus):
    r = equilibrate(elements={"O": 2}, T=1000, P=[1e5, 1e6], sources=[corpus / "calphad/data/unclear/CO.dat"])
    assert r.G[1] - r.G[0] == approx(RT * np.log(10), rel=1e-6)
