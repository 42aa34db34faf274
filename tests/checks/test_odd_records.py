"""Records that are sound but unusual, or faulty in a way that is easily excused."""

import lzma
import tarfile
from dataclasses import replace

import pytest

from thermoterm.engine.checks import check
from thermoterm.engine.formats import toml_source

LOWER = [9.5, 2e-2, -1e-5, 2e-9, -1e-13, 2e5, -10.0]


def chemkin(upper, lower, style="15.8E"):
    fields = "".join(format(x, style) for x in [*upper, *lower])
    cards = [f"{fields[75 * n : 75 * n + 75]:79}{n + 2}" for n in range(3)]
    head = "X                 test  C  10H   2O   3     G   300.000  3000.000 1000.00      1"
    return "\n".join(["THERMO", "   300.000  1000.000  3000.000", head, *cards, "END", ""])


def severities(path):
    return [(finding.rule, finding.severity) for finding in check(path).findings]


def test_a_large_jump_is_an_error_though_the_coefficients_end_in_zeros(tmp_path):
    upper = [17.5, 1e-2, -4e-6, 7e-10, -4e-14, 2e5, -60.0]
    (path := tmp_path / "therm.dat").write_text(chemkin(upper, LOWER))
    assert severities(path) == [("jump", "error")]


@pytest.mark.parametrize(
    ("a6", "style", "expected"),
    [
        (2.05e5, "15.8E", [("jump", "error")]),  # 41.6 kJ/mol
        (2.05e5, "15.2E", [("jump", "warning")]),
        (2.01e5, "15.8E", [("jump", "warning")]),  # the zeros may pad numbers that were rounded
        (2.01e5, "15.2E", []),
    ],
)
def test_printed_zeros_count_as_digits(tmp_path, a6, style, expected):
    text = chemkin([*LOWER[:5], a6, LOWER[6]], LOWER, style)
    (path := tmp_path / "therm.dat.xz").write_bytes(lzma.compress(text.encode()))
    assert severities(path) == expected


@pytest.mark.parametrize("start", [0.0, 1.0])
@pytest.mark.parametrize("name", ["CO2(g)", "N2(g)", "CH4(g)", "MgO(cr)"])
def test_a_sound_fit_that_starts_at_zero_has_one_warning_at_most(nasa, altered, tmp_path, name, start):
    path = tmp_path / "records.toml"
    path.write_text(toml_source.write([altered(nasa[name], 0, Tmin=start)], {}), encoding="utf-8")
    assert severities(path) in ([], [("zero-start", "warning")])


def test_a_fit_from_zero_is_still_judged_above_room_temperature(nasa, altered, findings_of):
    record = altered(nasa["CO2(g)"], 0, Tmin=0.0, coefficients=lambda c: (*c[:2], -c[2], *c[3:]))
    assert findings_of(record)["cp-positive"].severity == "error"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("08-nasa9-no-mass.dat", []),
        ("13a-big-jump.dat", [("jump", "error")]),
        ("13b-shomate-from-zero.yaml", [("zero-start", "warning")]),
    ],
)
def test_small_files(corpus, name, expected):
    assert severities(corpus / "cases/files" / name) == expected


def test_janaf_rows_at_zero_kelvin(corpus, tmp_path):
    """C-066 prints 0 for H(0) − H(298.15). Al-073 has H − H(0) = 12.9 kJ at 100 K, where T·S is 1.5 kJ."""
    with tarfile.open(corpus / "data/janaf/janaf-original.tar.gz") as archive:
        for member in archive:
            if (name := member.name.rpartition("/")[2]) in ("C-066.txt", "Al-073.txt", "C-095.txt"):
                (tmp_path / name).write_bytes(archive.extractfile(member).read())
    found = {(f.substance, f.line) for f in check(tmp_path, rules="enthalpy-positive").errors}
    assert found == {("SiCH3F3(g)", 3), ("NaAlO2(cr)", 3)}


def test_a_record_of_one_enthalpy_is_compared(nasa, findings_of):
    water = replace(nasa["H2O(g)"], curve=None, assigned_T=298.15, H298_H0=None)
    assert not findings_of(replace(water, dfH298=-241_826.0))
    assert findings_of(replace(water, dfH298=-221_826.0))["other-source"].size == pytest.approx(2e4, rel=1e-3)


def test_the_two_butanols_disagree():
    [finding] = check("nasa", only="n-Butanol(g)", rules="other-source").findings
    assert "-251.14 kJ/mol" in finding.message and "-274.6 kJ/mol for 1-butanol(g)" in finding.message
