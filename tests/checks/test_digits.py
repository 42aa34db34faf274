"""One wrong, swapped or dropped digit is planted; the corrected copy must be the original again."""

import random
from dataclasses import replace

import numpy as np
import pytest

from thermoterm.engine.checks import check
from thermoterm.engine.checks.coefficients import Coefficients
from thermoterm.engine.checks.fixes.number_text import locate
from thermoterm.engine.formats import toml_source
from thermoterm.engine.store.store import open_store

ALONE = "supplement"  # a source that has none of these species


def misprint(path, right, wrong):
    """Replace one number's text in a file, and return the file's bytes as they were."""
    original = path.read_bytes()
    assert original.count(right.encode()) == 1
    path.write_bytes(original.replace(right.encode(), wrong.encode()))
    return original


def corrected(path, against=ALONE):
    result = check(path, against=against)
    return result.findings, result.write_fixed(path.with_name("fixed" + path.suffix)).path.read_bytes()


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        (" 8.98459677E-03", " 8.98759677E-03", "a wrong digit"),
        (" 2.45919022E-09", " 2.45519022E-09", "a wrong digit"),  # 0.004 R at the join
        ("-4.83719697E+04", "-4.83819697E+04", "a wrong digit"),
        ("-4.87591660E+04", "-4.87491660E+04", "a wrong digit"),
        ("-7.12356269E-06", "-7.13256269E-06", "two transposed digits"),
        (" 4.41437026E-03", "  4.4437026E-03", "a dropped digit"),
        (" 2.45919022E-09", "  .45919022E-09", "a dropped digit"),
        (" 2.45919022E-09", " 0.45919022E-09", "a dropped digit"),
    ],
)
def test_one_digit_of_carbon_dioxide_with_no_other_source(gri, right, wrong, cause):
    original = misprint(gri.write(), right, wrong)
    findings, copy = corrected(gri.path)
    assert {(f.substance, f.cause) for f in findings} == {("CO2(g)", cause)}
    assert copy == original


def test_a_digit_that_hardly_moves_the_join_is_a_warning(gri):
    misprint(gri.write(), " 2.45919022E-09", " 2.45519022E-09")
    [finding] = check(gri.path, against=ALONE).findings
    assert (finding.rule, finding.severity) == ("misprint", "warning")
    assert finding.fix == "a4 of 200-1000 K: 2.45519022E-09 -> 2.45919022E-09"


def test_both_sides_of_the_join_are_named_until_a_witness_decides(gri, tmp_path):
    """a7 of either range could be out by 0.01. A second source with the same numbers knows which."""
    (other := tmp_path / "other.dat").write_text(gri.text())
    original = misprint(gri.write(), " 2.27163806E+00", " 2.28163806E+00")
    [finding], copy = corrected(gri.path)
    assert finding.fix is None and copy == gri.path.read_bytes()
    assert "a7 of 200-1000 K" in finding.message and "a7 of 1000-3500 K" in finding.message
    assert corrected(gri.path, other)[1] == original


def test_an_estimate_is_no_witness(gri, tmp_path):
    records = [replace(record, estimated="a guess") for record in open_store(gri.write()).active[0].records()]
    (other := tmp_path / "estimates.toml").write_text(toml_source.write(records, {}), encoding="utf-8")
    misprint(gri.path, " 2.27163806E+00", " 2.28163806E+00")
    assert [finding.fix for finding in check(gri.path, against=other).findings] == [None]
    shifted = [x + 2e4 * (n % 7 == 5) for n, x in enumerate(gri.numbers["CO2"])]
    assert check(gri.write(CO2=shifted), rules="other-source").findings
    assert not check(gri.path, against=other).findings


def test_a_digit_in_every_record(gri):
    chance, spoilt = random.Random(2), {}
    for name, numbers in gri.numbers.items():
        k = chance.choice([k for k, x in enumerate(numbers) if x])
        text, at = f"{numbers[k]: .8E}", 3 + chance.randrange(3)
        text = text[:at] + chance.choice("0123456789".replace(text[at], "")) + text[at + 1 :]
        spoilt[name] = [*numbers[:k], float(text), *numbers[k + 1 :]]
    findings = check(gri.write(**spoilt)).findings
    fixes = {(f.records[0].label, f"{edit.new:.8E}") for f in findings for edit in f.edits}
    right = {(name, f"{x:.8E}") for name, numbers in gri.numbers.items() for x in numbers}
    assert len({f.substance for f in findings}) >= 0.85 * 53
    assert len(fixes) >= 0.6 * 53 and fixes <= right


@pytest.mark.parametrize("form", ["nasa9", "shomate", "gurvich"])
def test_other_printed_forms(cli, tmp_path, form):
    path = tmp_path / ("co2.csv" if form == "shomate" else "co2.txt")
    cli("convert", "nasa", "--only", "CO2", "--to", form, "-o", str(path))
    coefficients = Coefficients(open_store(path).active[0].records()[0])
    lines, fixed = path.read_text().split("\n"), 0
    for index in np.flatnonzero(coefficients.values):
        edit = coefficients.edit(index, 0.0)
        token = locate(lines, 1, edit)[edit.position]
        line, at = lines[token.line - 1], token.match.start() + token.match[0].index(".") + 2
        spoilt = list(lines)
        spoilt[token.line - 1] = f"{line[:at]}{(int(line[at]) + 5) % 10}{line[at + 1 :]}"
        path.write_text("\n".join(spoilt))
        findings = check(path, against=ALONE).findings
        edits = {(e.coefficient, e.new) for finding in findings for e in finding.edits}
        assert findings, edit
        assert all(new == pytest.approx(edit.old, rel=1e-9) for _, new in edits)
        fixed += bool(edits)
    assert fixed >= 0.6 * np.count_nonzero(coefficients.values)


def test_nasa_tin_dichloride_has_lost_a_digit():
    """Its Cp jumps by 7.0e-5 R at 1000 K, so the T³ term is out by 7.0e-14; no exponent gives that."""
    [finding] = check("nasa", only="SnCl2(g)", rules="misprint").findings
    assert finding.fix.endswith("-7.119067400E-15 -> -7.711906740E-14")
