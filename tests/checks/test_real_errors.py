"""Published files whose errors were established apart from this program."""

import tarfile

import pytest

from thermoterm.engine.checks import check


def causes(path):
    return {(f.substance.removesuffix("(g)"), f.cause) for f in check(path).errors}


def fixes(path):
    return {f.substance.removesuffix("(g)"): [(e.old, e.new) for e in f.edits] for f in check(path).errors}


def test_scoggins_has_its_ranges_swapped(corpus, tmp_path):
    path = corpus / "cases/phenol/scoggins.csv"
    found = dict(causes(path))
    assert len(found) == 31 and "H" not in found
    assert found.pop("CH") == "swapped ranges and a wrong exponent"
    assert found.pop("C6H6") == "swapped ranges and a lost sign (twice)"
    assert set(found.values()) == {"swapped ranges"}
    correction = check(path).write_fixed(tmp_path / "fixed.csv")
    text = correction.path.read_text()
    assert correction.errors_left == 0
    assert all(
        part in text for part in (",7.09E+04,", "C6H6,300,1000,-5.79E+00,", ",-5.73E+01", ",25376.8442,")
    )


def test_pike_and_nasa9(corpus):
    assert fixes(corpus / "cases/phenol/pike.csv") == {
        "H2O": [(-3.03e2, pytest.approx(-3.03e4))],
        "CH2": [(3.37e-6, pytest.approx(3.37e4))],
        "HCO": [(-2.80e3, 2.80e3)],
        "OH": [],
    }
    assert fixes(corpus / "cases/phenol/nasa9.csv") == {"CH3OH": [(-7.60e5, pytest.approx(-7.60e-5))]}
    assert not check(corpus / "cases/phenol/janaf.csv").errors


def test_janaf_lost_signs_and_log_kf(corpus, tmp_path):
    with tarfile.open(corpus / "data/janaf/janaf-original.tar.gz") as archive:
        for member in archive:
            if (name := member.name.rpartition("/")[2]) in ("Al-010.txt", "B-123.txt", "Cl-161.txt"):
                (tmp_path / name).write_bytes(archive.extractfile(member).read())
    found = {(f.file[-9:], f.rule, f.T): f.fix for f in check(tmp_path).errors}
    assert found.pop(("B-123.txt", "log-kf", 1100)) == "log Kf at 1100 K: 121.802 -> 120.802"
    assert "554.791 -> -554.791" in found["l-010.txt", "table-sign", 400]
    assert {key[1:] for key in found} == {("table-sign", T) for T in (400, 1100, 298.15)}


def test_gurvich_oxygen_jumps(corpus):
    [finding] = check(corpus / "data/gurvich/gurvich.ivt.xz", only="O2").errors
    assert (finding.rule, finding.T) == ("jump", 6000) and "-3.5" in finding.message


def test_gri_mech_has_no_error(corpus):
    assert not check(corpus / "formats/chemkin/gri30-thermo30.dat").errors
